//! How long RPR 2.0 takes to load beside `xmllint --noout`, and how time and memory grow with the size of a FOM.
//!
//! `cargo bench --package tutti-fom`. Each figure is that of a whole process: the least CPU time of several runs, and
//! its peak resident memory.

#[cfg(target_os = "linux")]
fn main() -> std::process::ExitCode {
    linux::main()
}

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("this benchmark reads /proc, so it runs on Linux only");
}

#[cfg(target_os = "linux")]
mod linux {
    use std::collections::HashSet;
    use std::path::{Path, PathBuf};
    use std::process::{Command, ExitCode, Stdio};

    use tutti_fom::{Model, describe};
    use tutti_testkit::{program, shared};

    const RUNS: usize = 25;
    const CHILD: &str = "--load";

    pub fn main() -> ExitCode {
        let arguments: Vec<String> = std::env::args().skip(1).collect();
        if let Some((_, files)) = arguments.split_first().filter(|(first, _)| *first == CHILD) {
            drop(Model::load(files).unwrap());
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            println!("{}", status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap());
            return ExitCode::SUCCESS;
        }
        let (Some(folder), Some(xmllint)) = (shared("foms/rpr2"), program("xmllint")) else { return ExitCode::SUCCESS };
        let files = folder.read_dir().unwrap().map(|file| file.unwrap().path());
        let rpr: Vec<_> =
            files.filter(|path| path.file_name().unwrap().to_string_lossy().starts_with("RPR-")).collect();

        let (mut theirs, mut ours) = (f64::MAX, f64::MAX);
        for _ in 0..RUNS {
            theirs = theirs.min(measure(Command::new(&xmllint).arg("--noout").args(&rpr)).0);
            ours = ours.min(load(&rpr).0);
        }
        println!("RPR 2.0: {ours:.1} ms, xmllint {theirs:.1} ms, ratio {:.2}", ours / theirs);

        let scratch = tempfile::tempdir().unwrap();
        let copies: Vec<_> = (0..10).flat_map(|copy| renamed(&rpr, copy, scratch.path())).collect();
        let sizes = [0, 1, 2, 5, 10];
        let mut least = sizes.map(|_| (f64::MAX, 0.0));
        for _ in 0..RUNS {
            for (size, least) in sizes.iter().zip(&mut least) {
                let (time, memory) = load(&copies[..size * rpr.len()]);
                *least = (time.min(least.0), memory);
            }
        }
        let per_copy =
            |at: usize| [least[at].0 - least[0].0, least[at].1 - least[0].1].map(|more| more / sizes[at] as f64);
        println!("size  time, ms  memory, MiB  time and memory a copy, against one copy");
        for at in 1..sizes.len() {
            let [time, memory] = [0, 1].map(|which| per_copy(at)[which] / per_copy(1)[which]);
            println!("{:>3}x  {:>8.1}  {:>11.1}  {time:.2}  {memory:.2}", sizes[at], least[at].0, least[at].1);
        }
        let is_linear = (0..2).all(|which| per_copy(sizes.len() - 1)[which] < 1.5 * per_copy(1)[which]);
        if ours < 2.0 * theirs && is_linear { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    /// Milliseconds and MiB.
    fn load(files: &[PathBuf]) -> (f64, f64) {
        let (time, kibibytes) = measure(Command::new(std::env::current_exe().unwrap()).arg(CHILD).args(files));
        (time, kibibytes.trim().parse::<f64>().unwrap() / 1024.0)
    }

    /// The milliseconds of CPU that a command takes, and its output. The kernel keeps the count until it is waited for.
    fn measure(command: &mut Command) -> (f64, String) {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let output = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
        let read = |file: &str| std::fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
        while !read("stat").contains(") Z ") {
            std::thread::yield_now();
        }
        let nanoseconds: f64 = read("schedstat").split(' ').next().unwrap().parse().unwrap();
        assert!(child.wait().unwrap().success());
        (nanoseconds / 1e6, output)
    }

    /// The modules again, with a suffix on the name of each class and datatype, so that copies add up when merged.
    fn renamed(modules: &[PathBuf], copy: usize, folder: &Path) -> Vec<PathBuf> {
        let all = describe::model(&Model::load(modules).unwrap());
        let rows = ["object_classes", "interaction_classes", "datatypes"].map(|key| all[key].as_array().unwrap());
        let own = rows.into_iter().flatten().filter(|row| row["standard"] == false);
        let names: HashSet<_> = own.map(|row| row["name"].as_str().unwrap().rsplit('.').next().unwrap()).collect();
        let rename = |piece: &str| match piece.split_once('>') {
            Some((tag, text)) if names.contains(text) && !tag.starts_with("enumerator") => format!("{piece}{copy}x"),
            _ => piece.to_owned(),
        };
        let write = |module: &PathBuf| {
            let text = String::from_utf8_lossy(&std::fs::read(module).unwrap()).into_owned();
            let path = folder.join(format!("{copy}-{}", module.file_name().unwrap().display()));
            std::fs::write(&path, text.split('<').map(rename).collect::<Vec<_>>().join("<")).unwrap();
            path
        };
        modules.iter().map(write).collect()
    }
}
