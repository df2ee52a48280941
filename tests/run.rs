//! `rti run` and `rti federate`, as real processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tutti_testkit::{Process, Rti, program, project_root, shared};

const RTI: &str = env!("CARGO_BIN_EXE_rti");
const FEDERATES: [&str; 6] = ["head", "camshaft", "conrod", "crank", "block", "assembly"];
const BOUNDED: &str = "assembly.*_buffer.capacity=2";

fn plant() -> PathBuf {
    project_root().join("examples/engine-plant/federation.toml")
}

fn on_plant(command: &str, arguments: &[&str]) -> Command {
    let mut rti = Command::new(RTI);
    rti.arg(command).arg(plant()).args(arguments);
    rti
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}{}", text(&output.stdout), text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
fn run(folder: &Path, arguments: &[&str]) -> String {
    succeeded(on_plant("run", arguments).current_dir(folder).output().unwrap())
}

fn check_reference_models(arguments: &[&str]) {
    let (Some(check), Some(python)) = (shared("models/check.py"), program("python3")) else { return };
    let output =
        Command::new(python).arg(check).args(["--rti", RTI, "--seconds", "120", "--"]).args(arguments).output();
    assert!(succeeded(output.unwrap()).contains("12 passed, 0 failed"));
}

macro_rules! reference_models {
    ($($name:ident: $($argument:literal)*;)*) => {$(
        #[test]
        fn $name() {
            check_reference_models(&[$($argument),*]);
        }
    )*};
}

reference_models! {
    reference_models_sequentially: "--sequential";
    reference_models_under_control: "--ordering" "control";
    reference_models_under_permission: "--ordering" "permission";
    reference_models_under_externalise: "--ordering" "externalise";
    reference_models_under_incremental: "--ordering" "incremental" "--tick" "0.5";
    reference_models_under_calendar: "--ordering" "calendar";
}

#[test]
fn the_plant_gives_the_same_bytes_every_run_and_in_one_process() {
    let folder = tempfile::tempdir().unwrap();
    for bound in ["assembly.*_buffer.capacity=unbounded", BOUNDED] {
        let results = [&[][..], &[], &["--sequential"], &["--seed", "2"]].map(|extra| {
            let tables =
                run(folder.path(), &[&["--until", "400", "--set", bound, "--trace", "trace.csv"], extra].concat());
            (tables, std::fs::read(folder.path().join("trace.csv")).unwrap())
        });
        assert!(results[0] == results[1] && results[0] == results[2] && results[0].1 != results[3].1);
        assert!(["throughput", "blocked", "assembly.crank_buffer"].iter().all(|word| results[0].0.contains(word)));
        assert!(results[0].1.len() > 100_000);
    }
}

#[test]
fn a_sweep_gives_intervals_as_json_csv_and_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let sweeps = ["--sweep", "assembly.*_buffer.capacity=0,5", "--sweep", "links.head.out.delay=0,9"];
    let rest =
        ["--until", "60", "--warm-up", "20", "--replications", "2", "--json", "--csv", "r.csv", "--report", "r.html"];
    let json: Value = serde_json::from_str(&run(folder.path(), &[&sweeps[..], &rest].concat())).unwrap();
    let scenarios = json["scenarios"].as_array().unwrap();
    assert_eq!((scenarios.len(), &scenarios[1]["settings"]["links.head.out.delay"]), (4, &"9".into()));
    let shipped = |scenario: &Value| {
        let elements = scenario["elements"].as_array().unwrap();
        elements.iter().find(|row| row["element"] == "shipped").unwrap()["measures"]["throughput"].clone()
    };
    // With no buffer, only one head at a time can be on its long way.
    assert!(
        shipped(&scenarios[1])["mean"].as_f64() < Some(0.15) && shipped(&scenarios[2])["mean"].as_f64() > Some(0.3)
    );

    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let (mean, half) =
        (shipped(&scenarios[2])["mean"].as_f64().unwrap(), shipped(&scenarios[2])["half_width"].as_f64().unwrap());
    assert!(read("r.csv").contains(&format!("\n5,0,assembly,shipped,sink,throughput,{mean},{half},2\n")));
    let report = read("r.html");
    assert!(["Wiring", "Sweep of", "Queue levels", "class=bar"].iter().all(|part| report.contains(part)));
    assert!(!["<script", "src=", "href=", "http"].iter().any(|outside| report.contains(outside)));
}

/// Version 1 of the model files, the trace, and the results as CSV and JSON.
#[test]
fn stored_formats_stay_as_they_are() {
    let (fixtures, folder) = (project_root().join("csp/tests/fixtures/v1"), tempfile::tempdir().unwrap());
    let mut rti = Command::new(RTI);
    rti.arg("run").arg(fixtures.join("federation.toml")).args([
        "--json",
        "--trace",
        "trace.csv",
        "--csv",
        "results.csv",
    ]);
    let mut json: Value = serde_json::from_str(&succeeded(rti.current_dir(&folder).output().unwrap())).unwrap();
    let read = |folder: &Path, name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    for name in ["trace.csv", "results.csv"] {
        assert_eq!(read(folder.path(), name), read(&fixtures, name), "{name}");
    }
    let stored: Value = serde_json::from_str(&read(&fixtures, "results.json")).unwrap();
    for cost in ["round_trips", "seconds", "federates"] {
        json["scenarios"][0][cost] = stored["scenarios"][0][cost].clone();
    }
    for (key, value) in stored.as_object().unwrap() {
        assert_eq!(&json[key], value, "{key}");
    }
}

#[test]
fn check_names_the_reference_models_and_what_couples_closely() {
    let loose = run(Path::new("."), &["--check"]);
    assert!(loose.contains("A.1 entity") && loose.contains("Nothing forces") && loose.contains("crank hears nobody"));
    let close: Value = serde_json::from_str(&run(Path::new("."), &["--check", "--json", "--set", BOUNDED])).unwrap();
    assert_eq!(close["irms"][1]["irm"], "A.2");
    assert_eq!(close["close_coupling"][0]["what"], "head.out -> assembly.head_buffer");

    let Some(models) = shared("models") else { return };
    for (case, said) in [("a3-priority", "A.3"), ("b1-resource", "B.1"), ("c1-event", "C.1"), ("d1-variable", "D.1")] {
        let output =
            Command::new(RTI).arg("run").arg(models.join(case).join("federation.toml")).arg("--check").output();
        assert!(succeeded(output.unwrap()).contains(said), "{case}");
    }
}

#[test]
fn what_cannot_be_run_is_refused_before_anything_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old.csv"), "kept").unwrap();
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let cases: &[(&[&str], i32, &str)] = &[
        (&["--ordering", "incremental"], 2, "--tick"),
        (&["--tick", "1"], 2, "only for --ordering incremental"),
        (&["--ordering", "contrl"], 2, "control"),
        (&["--until=-1"], 2, "0 or more"),
        (&["--replications", "2"], 2, "a trace is of one run"),
        (&["--set", "until"], 2, "PATH=VALUE"),
        (&["--set", "assembly.hed_buffer.capacity=1"], 1, "did you mean `head_buffer`?"),
        (&["--warm-up", "9600"], 1, "leaves nothing"),
        (&["--report", "absent/report.html"], 1, "cannot write absent/report.html"),
        (&["--rti", &closed], 1, &closed),
        (&["--ordering", "incremental", "--tick", "0.5"], 1, "off the tick of 0.5"),
    ];
    for (arguments, status, cause) in cases {
        let output = on_plant("run", arguments).args(["--trace", "old.csv"]).current_dir(&folder).output().unwrap();
        let errors = text(&output.stderr);
        assert!(output.status.code() == Some(*status) && errors.contains(cause), "{arguments:?}: {errors}");
        assert_eq!((errors.matches("error: ").count(), output.stdout.len()), (1, 0), "{errors}");
        assert_eq!(std::fs::read_to_string(folder.path().join("old.csv")).unwrap(), "kept");
    }
}

#[test]
fn no_result_is_written_over_an_input_or_another_result() {
    let folder = tempfile::tempdir().unwrap();
    let inputs = [("all.toml", "name = 'n'\nuntil = 1\nfederates.a.model = 'a.toml'"), ("a.toml", "[queues.q]")];
    inputs.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    let refusal = |arguments: &[&str]| {
        let output = Command::new(RTI).args(["run", "all.toml"]).args(arguments).current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{arguments:?}");
        text(&output.stderr)
    };
    for option in ["--trace", "--csv", "--report", "--fom-module", "--record"] {
        for (name, content) in inputs {
            assert!(refusal(&[option, &format!("./{name}")]).contains("is one of the inputs"), "{option} {name}");
            assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), content);
        }
        let other = if option == "--csv" { "--trace" } else { "--csv" };
        assert!(refusal(&[option, "new", other, "./new"]).contains("named for two results"), "{option}");
    }
}

#[test]
fn federates_started_by_hand_give_the_result_of_rti_run() {
    let (rti, folder) = (Rti::serve(RTI, &[]), tempfile::tempdir().unwrap());
    let settings = ["--until", "100", "--set", BOUNDED, "--rti", &rti.grpc];
    let start = |(rank, name): (usize, &str)| {
        let mut command = on_plant("federate", &settings);
        if rank % 2 == 0 {
            command.env("SLURM_PROCID", rank.to_string())
        } else {
            command.arg(name)
        };
        Process::start(command.args(["--trace", "hand.csv"]).current_dir(&folder))
    };
    // The one that conducts comes last.
    let processes: Vec<_> = FEDERATES.into_iter().enumerate().rev().map(start).collect();
    let printed: Vec<_> = processes.into_iter().map(Process::finish).collect();
    assert!(printed.iter().all(|(status, _)| status.success()), "{printed:?}");
    // The same RTI then serves a second run of the same name.
    let tables = run(folder.path(), &[&settings[..], &["--trace", "run.csv"]].concat());
    assert!(tables.lines().all(|line| printed[5].1.contains(line)), "{tables}");
    let [by_hand, by_run] = ["hand.csv", "run.csv"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert!(by_hand == by_run);
}

#[cfg(target_os = "linux")]
mod ending {
    use super::*;

    fn children(parent: u32) -> Vec<u32> {
        let threads = std::fs::read_dir(format!("/proc/{parent}/task")).unwrap().flatten();
        let lists: String =
            threads.flat_map(|thread| std::fs::read_to_string(thread.path().join("children"))).collect();
        lists.split_whitespace().map(|id| id.parse().unwrap()).collect()
    }

    /// Empty for a process that has ended, even if nobody has reaped it.
    fn command_line(id: u32) -> String {
        std::fs::read_to_string(format!("/proc/{id}/cmdline")).unwrap_or_default()
    }

    /// Starts a run that would take days, does something to it, and gives what it then printed.
    fn disturbed(disturb: impl FnOnce(&Process, &[u32])) -> (Option<i32>, String) {
        let mut run = Process::start(&mut on_plant("run", &["--until", "1e12", "--set", BOUNDED]));
        run.wait_for_line("of 1000000000000");
        let federates = children(run.id());
        assert_eq!(federates.len(), FEDERATES.len());
        disturb(&run, &federates);
        // The federates hold the run's standard error open, so this waits for them too.
        let (status, printed) = run.finish();
        assert!(federates.iter().all(|&id| command_line(id).is_empty()), "a federate was left behind");
        (status.code(), printed)
    }

    #[test]
    fn ctrl_c_ends_the_run_and_its_federates() {
        let (status, printed) = disturbed(|run, _| run.signal("INT"));
        assert!(status == Some(1) && printed.contains("error: interrupted at time"), "{printed}");
    }

    #[test]
    fn a_federate_that_dies_ends_the_run_by_name() {
        let (status, printed) = disturbed(|_, federates| {
            let crank = federates.iter().find(|&&id| command_line(id).ends_with("\0crank\0")).unwrap();
            assert!(Command::new("kill").args(["-s", "KILL", &crank.to_string()]).status().unwrap().success());
        });
        assert!(status == Some(1) && printed.contains("error: federate `crank`"), "{printed}");
    }

    #[test]
    fn federates_do_not_outlive_a_run_that_is_killed() {
        assert_eq!(disturbed(|run, _| run.signal("KILL")).0, None);
    }
}

#[test]
fn the_benchmarks_of_models_run_and_count_their_round_trips() {
    let bench = |arguments: &[&str]| -> Value {
        let output = Command::new(RTI).arg("bench").args(arguments).args(["--runs", "1", "--json"]).output();
        serde_json::from_str(&succeeded(output.unwrap())).unwrap()
    };
    let ordering = bench(&["ordering", "--count", "100", "--densities", "1"]);
    let trips = |name: &str| {
        let found = ordering["results"].as_array().unwrap().iter().find(|result| result["ordering"] == name);
        found.unwrap()["round_trips"].as_u64().unwrap()
    };
    // 200 events over 2,000 ticks. A federate that is slow also says where it is now and then.
    assert!(trips("control") < 50, "{ordering}");
    assert!(["permission", "externalise"].iter().all(|name| (200..250).contains(&trips(name))), "{ordering}");
    assert!((2000..2200).contains(&trips("incremental")) && trips("calendar") > 400, "{ordering}");
    assert!(bench(&["parallel", "--count", "40", "--work", "0.1"])["per_second"].as_f64() > Some(0.0));
}

#[test]
fn a_folder_stands_for_its_federation_file() {
    let by_folder = Command::new(RTI).arg("run").arg(plant().parent().unwrap()).args(["--until", "50"]).output();
    assert_eq!(succeeded(by_folder.unwrap()), run(&project_root(), &["--until", "50"]));
}
