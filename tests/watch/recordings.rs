//! `rti record` and `rti dump`.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tutti_ambassador::{Bytes, ResignAction};
use tutti_fom::Codec;
use tutti_testkit::{Process, project_root};

use crate::scene::{FEDERATION, RTI, Scene, eventually, refusal, rti, stdout};

pub fn record(scene: &Scene, file: &Path) -> Process {
    let mut recorder = Process::start(Command::new(RTI).args(["record", "--rti", &scene.rti.grpc]).arg(file));
    recorder.wait_for_line("ready to record");
    recorder
}

fn dump(file: &Path, flags: &[&str]) -> String {
    stdout(rti(&[&["dump", file.to_str().unwrap()], flags].concat()))
}

/// These keys of each entry.
pub fn entries(file: &Path, flags: &[&str], keys: &[&str]) -> Value {
    let pick = |line: Value| keys.iter().map(|key| line[key].clone()).collect::<Value>();
    dump(file, flags).lines().map(|line| pick(serde_json::from_str(line).unwrap())).collect()
}

/// The traffic that `fixtures/version-1.db` holds too.
fn play(scene: &Scene) {
    let (body, clerk) = (scene.join("body").regulating(1.0), scene.join("=clerk"));
    let (speed, car) = (body.drives(), body.car("car 1"));
    body.update_attribute_values_with_time(car, [(speed, f64::to_bytes(&-2.5).unwrap())], "tag", 3.0).unwrap();
    body.time_advance_request(5.0).unwrap();
    body.order("Order", "Note", String::to_bytes(&"=1+1,\"x\"".into()).unwrap(), Some(7.0));
    clerk.order("Order.Rush", "Count", vec![0xbe, 0xef], None);
    assert!(clerk.confirmed().update_attribute_values(car, [(speed, vec![0; 8])], Bytes::new()).is_err());
    [body, clerk].iter().for_each(|actor| actor.resign_federation_execution(ResignAction::DeleteObjects).unwrap());
}

fn assert_has_the_play(file: &Path) {
    let all = entries(file, &[], &["federate", "act", "time", "class", "object", "tag", "values"]);
    let error = &all[3][6]["Count"]["error"];
    assert!(error.as_str().unwrap().contains("byte"), "{error}");
    let expected = json!([
        ["body", "register", null, "HLAobjectRoot.Car", "car 1", "", {}],
        ["body", "update", 3.0, "HLAobjectRoot.Car", "car 1", "tag", {"Speed": -2.5}],
        ["body", "send", 7.0, "HLAinteractionRoot.Order", null, "", {"Note": "=1+1,\"x\""}],
        ["=clerk", "send", null, "HLAinteractionRoot.Order.Rush", null, "", {"Count": {"hex": "beef", "error": error}}],
    ]);
    assert_eq!(all, expected);
}

#[test]
fn a_recording_has_what_was_sent_and_ends_with_its_federation() {
    let (scene, folder) = (Scene::new(&[]), tempfile::tempdir().unwrap());
    let file = folder.path().join("plant.db");
    let recorder = record(&scene, &file);
    play(&scene);
    stdout(scene.run(&["destroy", FEDERATION]));
    let (status, output) = recorder.finish();
    assert!(status.success(), "{output}");
    assert_has_the_play(&file);
    assert!(refusal(scene.run(&["record", file.to_str().unwrap()])).contains("exists"));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    let fixture = project_root().join("tests/watch/fixtures/version-1.db");
    if std::env::var_os("UPDATE").is_some() && !fixture.exists() {
        std::fs::copy(&file, fixture).unwrap();
    }
}

#[test]
fn a_recorder_that_is_killed_leaves_a_file_that_opens() {
    let (scene, folder) = (Scene::new(&[]), tempfile::tempdir().unwrap());
    let file = folder.path().join("plant.db");
    let recorder = record(&scene, &file);
    play(&scene);
    eventually("the entries", || (dump(&file, &[]).lines().count() == 4).then_some(()));
    drop(recorder);
    assert_has_the_play(&file);
    assert!(String::from_utf8_lossy(&rti(&["dump", file.to_str().unwrap()]).stderr).contains("cut short"));
}

#[test]
fn a_recording_of_version_1_is_filtered_and_printed() {
    let file = &project_root().join("tests/watch/fixtures/version-1.db");
    assert_has_the_play(file);
    let acts = |flags: &[&str]| entries(file, flags, &["act", "time"]);
    assert_eq!(acts(&["--class", "Order"]), json!([["send", 7.0], ["send", null]]));
    assert_eq!(
        acts(&["--class", "Rush", "--class", "Car", "--until", "2.5"]),
        json!([["register", null], ["send", null]])
    );
    let expected = json!([["update", 3.0], ["request", 5.0], ["grant", 5.0], ["publish", null], ["resign", null]]);
    assert_eq!(acts(&["--all", "--federate", "body", "--from", "3", "--until", "5"]), expected);

    let csv = dump(file, &["--csv"]);
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    let cells = |row: usize| [2, 11, 12].map(|column| &rows[row][column]);
    assert!(csv.starts_with(
        "id,wall_time,federate,federate_time,act,time,microstep,class,object,tag,detail,name,value,error\n"
    ));
    assert_eq!(
        [cells(1), cells(2), cells(3)],
        [["body", "Speed", "-2.5"], ["body", "Note", "'=1+1,\"x\""], ["'=clerk", "Count", "0xbeef"]]
    );
}

#[test]
fn what_cannot_be_dumped_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let good = std::fs::read(project_root().join("tests/watch/fixtures/version-1.db")).unwrap();
    let mut newer = good.clone();
    newer[63] = 2;
    let cases: [(&[u8], &[&str], &str); 6] = [
        (b"", &[], "is not a recording"),
        (&[b'x'; 4096], &[], "is not a recording"),
        (&newer, &[], "has version 2 of the format, and this release reads 1"),
        (&good[..good.len() / 2], &[], "case.db: "),
        (&good, &["--class", "Lorry"], "no class \"Lorry\""),
        (&good, &["--federate", "bdoy"], "no federate \"bdoy\""),
    ];
    for (content, flags, expected) in cases {
        let file = folder.path().join("case.db");
        std::fs::write(&file, content).unwrap();
        let said = refusal(rti(&[&["dump", file.to_str().unwrap()], flags].concat()));
        assert!(said.contains(expected), "{said}");
    }
}
