//! `rti fom`, from outside.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tutti_testkit::{program, project_root, shared};

const RTI: &str = env!("CARGO_BIN_EXE_rti");

/// The exit status, standard output and standard error of `rti fom WORDS`.
fn fom(folder: &Path, words: &str) -> (i32, String, String) {
    let output = Command::new(RTI).arg("fom").args(words.split(' ')).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn the_corpus_of_real_foms_passes() {
    let (Some(check), Some(python)) = (shared("foms/check.py"), program("python3")) else { return };
    let output = Command::new(python).arg(check).args(["--rti", RTI]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), "43 passed, 0 failed");
}

#[test]
fn a_starter_is_clean_and_replaces_no_file() {
    let folder = folder_with(&[("mine.toml", "# mine")]);
    for file in ["new.toml", "new.xml"] {
        assert_eq!(fom(folder.path(), &format!("new {file}")).0, 0);
        assert_eq!(fom(folder.path(), &format!("check --strict {file}")).0, 0);
    }
    assert_eq!(fom(folder.path(), "show new.toml"), fom(folder.path(), "show new.xml"));
    assert_eq!(fom(folder.path(), "new mine.toml").0, 1);
    assert_eq!(fom(folder.path(), "convert --to toml mine.toml -o ./mine.toml").0, 1);
    assert_eq!(std::fs::read_to_string(folder.path().join("mine.toml")).unwrap(), "# mine");
}

#[test]
fn check_reports_the_problems_of_all_modules_in_one_pass() {
    let first = "[objects.Car.attributes]\nSpeed = 'f64'\nName = 'strng'\n[dimensions]\nLane = 0";
    let second = "[objects.Car.attributes]\nSpeed = 'f32'\nName = 'strng'";
    let folder = folder_with(&[("a.toml", first), ("b.toml", second), ("c.xml", "<objectModel>")]);
    let places = |modules: &str| {
        let (status, report, _) = fom(folder.path(), &format!("check --json {modules}"));
        let report: Value = serde_json::from_str(&report).unwrap();
        assert_eq!((status, &report["ok"]), (1, &json!(false)));
        let place = |problem: &Value| format!("{}:{}", problem["file"].as_str().unwrap_or("none"), problem["line"]);
        report["problems"].as_array().unwrap().iter().map(place).collect::<Vec<_>>()
    };
    assert_eq!(places("a.toml b.toml"), ["a.toml:5", "b.toml:2", "a.toml:3"]);
    assert_eq!(places("c.xml a.toml missing.xml b.toml"), ["c.xml:1", "a.toml:5", "none:null", "b.toml:2"]);
}

#[test]
fn a_warning_fails_only_a_strict_check() {
    let folder = folder_with(&[("a.toml", "[objects.'A.B']")]);
    let (status, _, said) = fom(folder.path(), "check a.toml");
    assert!(status == 0 && said.starts_with("warning: `A.B` is read as one class"), "{said}");
    assert_eq!(fom(folder.path(), "check --strict a.toml").0, 1);
    assert_eq!(fom(folder.path(), "check").0, 2);
}

#[test]
fn a_class_is_found_by_any_unambiguous_end_of_its_name() {
    let folder = folder_with(&[("a.toml", "objects = { Car.Van.attributes.Load = 'f64', Train.Van = {} }")]);
    let class: Value = serde_json::from_str(&fom(folder.path(), "show a.toml --json --class Car.Van").1).unwrap();
    assert_eq!(
        (&class["attributes"][0]["name"], &class["inherited"][0]["declared_in"]),
        (&json!("Load"), &json!("HLAobjectRoot"))
    );
    assert!(fom(folder.path(), "show a.toml --class Van").2.contains("HLAobjectRoot.Car.Van, HLAobjectRoot.Train.Van"));
    assert!(fom(folder.path(), "gen a.toml --class Trian").2.contains("did you mean `Train`?"));
    let code = fom(folder.path(), "gen a.toml --class Train.Van").1;
    assert!(code.contains("pub struct TrainVan") && !code.contains("Load"), "{code}");
}

#[test]
fn a_mim_of_ones_own_replaces_the_standard_one() {
    let folder = folder_with(&[("a.toml", "[objects.Car]"), ("mim.toml", "[objects.HLAmanager.Own]")]);
    let tree = fom(folder.path(), "show --all --mim mim.toml a.toml").1;
    assert_eq!(tree, "HLAobjectRoot  (1 attribute)\n  HLAmanager\n    Own\n  Car\n\nHLAinteractionRoot\n");
}

/// A `toml` block is saved under the name in its first line, and checked if it has none. A `console` block is run; a
/// line `...` in it stands for any lines.
#[test]
fn the_examples_in_the_docs_run() {
    for page in ["fom.md", "fom-toml.md", "fom-codegen.md"] {
        let text = std::fs::read_to_string(project_root().join("docs").join(page)).unwrap();
        let folder = folder_with(&[]);
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if language == "toml" {
                let name = block.strip_prefix("# ").and_then(|rest| rest.lines().next());
                std::fs::write(folder.path().join(name.unwrap_or("block.toml")), block).unwrap();
                let (status, _, said) = fom(folder.path(), "check --strict block.toml");
                assert!(name.is_some() || status == 0, "{page}: {said}");
            }
            for (words, shown) in
                block.split("$ rti fom ").filter(|_| language == "console").filter_map(|run| run.split_once('\n'))
            {
                let (_, output, said) = fom(folder.path(), words);
                let printed = said + &output;
                let is_shown = if shown.contains("...\n") {
                    shown.split("...\n").all(|part| printed.contains(part))
                } else {
                    printed == shown
                };
                assert!(is_shown, "{page}: rti fom {words} printed:\n{printed}");
            }
        }
    }
}
