//! `rti new`. The Python package's tests run what `--python` writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use tutti_testkit::{Process, project_root};

fn rti(folder: &Path, arguments: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rti"));
    let (status, output) = Process::start(command.args(arguments).current_dir(folder).env_remove("TUTTI_SDK")).finish();
    (status.code(), output)
}

#[test]
fn the_model_files_run() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(rti(folder.path(), &["new", "my/factory"]).0, Some(0));
    let (status, output) = rti(folder.path(), &["run", "my/factory/federation.toml"]);
    assert!(status == Some(0) && output.contains("paint.shipped") && !output.contains("warning"), "{output}");
}

#[test]
fn nothing_is_written_if_a_file_is_in_the_way() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paint.toml"), "mine").unwrap();
    let (status, output) = rti(folder.path(), &["new", "."]);
    assert!(status == Some(1) && output.contains("paint.toml exists already"), "{output}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("paint.toml")).unwrap(), "mine");
}

/// Its sources are those of `examples/airport`, which a test runs.
#[test]
fn the_rust_project_names_the_sdk_and_its_own_sources() {
    let folder = tempfile::tempdir().unwrap();
    let describe = |project: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]);
        let described = cargo.current_dir(folder.path().join(project)).output().unwrap().stdout;
        serde_json::from_slice::<serde_json::Value>(&described).unwrap()["packages"][0].take()
    };
    rti(folder.path(), &["new", "near", "--rust"]);
    let near = describe("near");
    assert_eq!(Path::new(near["dependencies"][0]["path"].as_str().unwrap()), project_root().join("ambassador"));
    let sources = near["targets"].as_array().unwrap().iter().map(|target| target["src_path"].as_str().unwrap());
    assert_eq!(sources.filter(|source| Path::new(source).is_file()).count(), 2);

    rti(folder.path(), &["new", "far", "--rust", "--sdk", "file:///srv/tutti"]);
    assert_eq!(describe("far")["dependencies"][0]["source"], "git+file:///srv/tutti");
    let (status, output) = rti(folder.path(), &["new", "lost", "--rust", "--sdk", "nowhere"]);
    assert!(status == Some(1) && output.contains("neither a URL nor a checkout"), "{output}");
}
