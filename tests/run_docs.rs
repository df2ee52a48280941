//! Runs the examples in the pages on models and runs.
//!
//! A `toml` or `csv` block whose first line is `# NAME.toml` is a file. In a `console` block each `$ rti` line is run, and every
//! other line but `...` must be in what it prints.

use std::process::Command;

use tutti_testkit::project_root;

fn run_page(name: &str) {
    let (root, folder) = (project_root(), tempfile::tempdir().unwrap());
    let page = std::fs::read_to_string(root.join("docs").join(name)).unwrap();
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let mut lines = block.lines();
        match (lines.next(), lines.clone().next().and_then(|line| line.strip_prefix("# "))) {
            (Some("toml"), Some(file)) => std::fs::write(folder.path().join(file), &block["toml".len()..]).unwrap(),
            (Some("csv"), Some(file)) => {
                std::fs::write(folder.path().join(file), lines.skip(1).collect::<Vec<_>>().join("\n")).unwrap();
            }
            (Some("console"), _) => {
                let mut printed = String::new();
                for line in block.replace("\\\n", "").lines().skip(1).filter(|line| *line != "...") {
                    let Some(words) = line.strip_prefix("$ rti ") else {
                        assert!(printed.contains(line), "{name} has\n{line}\nbut the command printed\n{printed}");
                        continue;
                    };
                    let located =
                        |word: &str| if word.starts_with("examples/") { root.join(word) } else { word.into() };
                    let words = words.split_whitespace().map(|word| located(word.trim_matches('\'')));
                    let output =
                        Command::new(env!("CARGO_BIN_EXE_rti")).args(words).current_dir(&folder).output().unwrap();
                    printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
                    assert!(output.status.success() || block.contains("\nerror: "), "{line}\n{printed}");
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands > 0, "{name} has no example");
}

#[test]
fn models() {
    run_page("models.md");
}

#[test]
fn real_time() {
    run_page("real-time.md");
}

#[test]
fn shop_floor() {
    run_page("shop-floor.md");
}

#[test]
fn runs() {
    run_page("runs.md");
}

#[test]
fn irm_protocol() {
    run_page("irm-protocol.md");
}

#[test]
fn buffer_tutorial() {
    run_page("buffer-tutorial.md");
}
