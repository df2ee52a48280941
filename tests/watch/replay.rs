//! One federate against stand-ins for the others.

use std::process::Command;

use serde_json::json;
use tutti_ambassador::Bytes;
use tutti_testkit::{Process, example, project_root, shared, trace_rows};

use crate::recordings::{entries, record};
use crate::scene::{FEDERATION, RTI, Scene, refusal, rti, stdout};

#[track_caller]
fn output_of(process: Process) -> String {
    let (status, output) = process.finish();
    assert!(status.success(), "{output}");
    output
}

#[test]
fn a_federate_gives_its_original_trace_against_a_replay_of_the_others() {
    let cases = [
        ("engine-plant", "assembly", "control"),
        ("engine-plant-bounded", "assembly", "control"),
        ("b1-resource", "east", "permission"),
    ];
    for (case, live, ordering) in cases {
        let Some(models) = shared(&format!("models/{case}")) else { return };
        let folder = tempfile::tempdir().unwrap();
        let run = |trace: &str, flags: &[&str]| {
            let mut command = Command::new(RTI);
            command.current_dir(&folder).arg("run").arg(models.join("federation.toml"));
            let output =
                output_of(Process::start(command.args(["--ordering", ordering, "--trace", trace]).args(flags)));
            assert!(!output.contains("warning"), "{output}");
            std::fs::read_to_string(folder.path().join(trace)).unwrap()
        };
        let original = run("original.csv", &["--record", "run.db"]);
        assert_eq!(trace_rows(&folder.path().join("original.csv")), trace_rows(&models.join("expected.csv")));
        assert_eq!(run("again.csv", &["--replay", "run.db", "--only", live]), original, "{case}");
    }
}

#[test]
fn the_manuals_commands_run() {
    let folder = tempfile::tempdir().unwrap();
    let manual = std::fs::read_to_string(project_root().join("docs/recordings.md")).unwrap();
    let first_example = manual.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    for line in first_example.lines() {
        let line = line.replace("examples/", &format!("{}/examples/", project_root().display()));
        stdout(Command::new(RTI).current_dir(&folder).args(line.split(' ').skip(1)).output().unwrap());
    }
    let [first, again] = ["first.csv", "again.csv"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert!(first.len() > 1000 && first == again);
}

#[test]
fn either_of_the_airports_federates_runs_against_a_stand_in_for_the_other() {
    let (scene, folder) = (Scene::new(&[]), tempfile::tempdir().unwrap());
    let file = folder.path().join("airport.db");
    let (recorder, names) = (record(&scene, &file), ["radar", "tower"]);
    let mut commands = names.map(|name| example(RTI, name));
    let originals = commands.each_mut().map(|command| Process::start(command.arg(&scene.rti.grpc))).map(output_of);
    output_of(recorder);
    for ((live, command), original) in names.into_iter().zip(&mut commands).zip(originals) {
        let mut replay = Process::start(Command::new(RTI).arg("replay").arg(&file).args([
            "--except",
            live,
            "--rti",
            &scene.rti.grpc,
        ]));
        replay.wait_for_line("standing in");
        assert_eq!(output_of(Process::start(command)), original);
        output_of(replay);
    }
    let unknown = rti(&["replay", file.to_str().unwrap(), "pilot"]);
    assert!(refusal(unknown).contains("no federate \"pilot\""));
}

#[cfg(unix)]
#[test]
fn a_recording_begun_midway_replays_with_its_handovers_and_retractions() {
    let (scene, folder) = (Scene::new(&[]), tempfile::tempdir().unwrap());
    let [first, again] = ["first.db", "again.db"].map(|name| folder.path().join(name));
    let [body, paint] = ["body", "paint"].map(|name| scene.join(name).regulating(1.0));
    let (speed, _, car) = (body.drives(), paint.drives(), body.car("car 1"));
    body.time_advance_request(10.0).unwrap();

    let recorder = record(&scene, &first);
    let values = |byte| [(speed, vec![byte; 8])];
    let regretted = body.confirmed().update_attribute_values_with_time(car, values(1), Bytes::new(), 20.0).unwrap();
    body.retract(regretted.unwrap()).unwrap();
    paint.attribute_ownership_acquisition(car, [speed], Bytes::new()).unwrap();
    body.attribute_ownership_divestiture_if_wanted(car, [speed], Bytes::new()).unwrap();
    paint.hear("AttributeOwnershipAcquisitionNotification");
    paint.confirmed().update_attribute_values_with_time(car, values(2), Bytes::new(), 30.0).unwrap();
    paint.register_federation_synchronization_point("end", Bytes::new()).unwrap();
    [&paint, &body].iter().for_each(|actor| actor.synchronization_point_achieved("end", true).unwrap());
    recorder.signal("INT");
    output_of(recorder);
    stdout(scene.run(&["destroy", FEDERATION]));

    let recorder = record(&scene, &again);
    stdout(scene.run(&["replay", first.to_str().unwrap()]));
    output_of(recorder);
    for name in ["body", "paint"] {
        let deeds = |file| entries(file, &["--all", "--federate", name], &["act", "time", "object", "values"]);
        let (mut expected, replayed) = (deeds(&first), deeds(&again));
        expected.as_array_mut().unwrap().push(json!(["resign", null, null, {}]));
        assert_eq!(replayed, expected);
    }
}
