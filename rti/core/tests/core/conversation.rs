//! Plays the files in `conversations`: a line, then everything that it caused. `stage` lists what a line can be.

use std::collections::BTreeSet;
use std::path::Path;

use tutti_core::Limits;
use tutti_proto::{CALLBACKS, SERVICES};

use crate::stage::{Stage, check_recorded};

const CAUSED: &str = "  => ";

/// The file as it would be recorded now. A line that begins with `==` starts afresh.
fn play(script: &str, exercised: &mut BTreeSet<&'static str>) -> String {
    let (mut stage, mut text) = (Stage::new(Limits::default()), String::new());
    for line in script.lines().filter(|line| !line.starts_with(CAUSED)) {
        text += &format!("{line}\n");
        if line.starts_with("==") {
            stage = Stage::new(Limits::default());
        } else if !line.starts_with('#') {
            text.extend(stage.play(line).iter().map(|caused| format!("{CAUSED}{caused}\n")));
            exercised.append(&mut stage.exercised);
        }
    }
    text
}

#[test]
fn conversations_go_as_recorded_and_exercise_every_call_and_callback() {
    let mut exercised = BTreeSet::new();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/core/conversations").read_dir().unwrap() {
        let path = file.unwrap().path();
        check_recorded(&path, &play(&std::fs::read_to_string(&path).unwrap(), &mut exercised));
    }
    let forms = SERVICES.iter().chain(CALLBACKS).flat_map(|service| service.forms).map(|form| form.name);

    let missed: Vec<_> = forms.filter(|name| !exercised.contains(name)).collect();
    assert!(missed.is_empty(), "no conversation exercises {missed:?}");
}

#[test]
fn the_examples_of_the_page_on_time_go_as_written() {
    let path = tutti_testkit::project_root().join("docs/time.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let parts = page.split("```").map(|part| match part.strip_prefix("text\n") {
        Some(script) => format!("text\n{}", play(script, &mut BTreeSet::new())),
        None => part.to_owned(),
    });
    check_recorded(&path, &parts.collect::<Vec<_>>().join("```"));
}
