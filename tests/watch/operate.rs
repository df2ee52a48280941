//! `rti status`, and what an operator can do.

use serde_json::json;
use tutti_ambassador::{Callback, LogicalTime};

use crate::scene::{FEDERATION, Scene, refusal, stdout};

#[test]
fn status_has_times_states_and_queues() {
    let scene = Scene::new(&[]);
    assert_eq!(stdout(scene.run(&["status"])), "No federation is running.\n");
    let (body, paint) = (scene.join("body").regulating(1.5), scene.join("paint").constrained());
    paint.subscribes("Order");
    body.time_advance_request(10.0).unwrap();
    [60.0, 70.0].iter().for_each(|time| body.order("Order", "Count", vec![0; 4], Some(*time)));
    paint.time_advance_request(50.0).unwrap();

    let status = scene.json("status");
    let keys = ["name", "time", "lookahead", "state", "requested", "queued_timestamp_order", "sent", "sent_per_second"];
    let figures = |index: usize| json!(keys.map(|key| &status[0]["federates"][index][key]));
    assert_eq!(figures(0), json!(["body", 10.0, 1.5, "running", null, 0, 2, 0.0]));
    assert_eq!(figures(1), json!(["paint", 0.0, null, "waiting", 50.0, 2, 0, 0.0]));
    let text = stdout(scene.run(&["status"]));
    assert!(text.starts_with("plant: 2 federates, 0 objects, HLAfloat64Time\n"), "{text}");
    assert!(text.ends_with("s for time, held by body\n"), "{text}");
}

#[test]
fn resigning_the_holder_frees_the_others_and_destroying_ends_them() {
    let scene = Scene::new(&[]);
    let (body, paint) = (scene.join("body").regulating(1.0), scene.join("paint").constrained());
    paint.time_advance_request(50.0).unwrap();
    assert!(refusal(scene.run(&["resign", FEDERATION, "bdoy"])).contains(r#""bdoy" has not joined "plant""#));
    stdout(scene.run(&["resign", FEDERATION, "body"]));
    body.hear("FederateResigned");
    paint.hear("TimeAdvanceGrant");

    stdout(scene.run(&["destroy", FEDERATION]));
    let Callback::ConnectionLost { fault_description } = paint.hear("ConnectionLost") else { unreachable!() };
    assert!(fault_description.contains("operator"));
    assert!(refusal(scene.run(&["destroy", FEDERATION])).contains("no federation is named"));
}

#[test]
fn a_pause_holds_grants_and_outlives_a_crash_as_an_expulsion_does() {
    let data = tempfile::tempdir().unwrap();
    let flags = ["--data", data.path().to_str().unwrap()];
    let scene = Scene::new(&flags);
    let (body, _stuck) = (scene.join("body").regulating(1.0).constrained(), scene.join("stuck").regulating(1.0));
    let time = || body.query_logical_time().unwrap();
    stdout(scene.run(&["pause", FEDERATION]));
    stdout(scene.run(&["resign", FEDERATION, "stuck"]));
    body.time_advance_request(1.0).unwrap();
    assert_eq!(time(), LogicalTime::from(0.0));
    assert!(body.why_waiting().unwrap().unwrap().ends_with("to reach 1. An operator has paused the federation."));
    stdout(scene.run(&["step", FEDERATION]));
    body.time_advance_request(2.0).unwrap();
    assert_eq!(time(), LogicalTime::from(1.0));

    let address = scene.rti.grpc.clone();
    drop(scene);
    let scene = Scene::new(&[&flags[..], &["--grpc", &address]].concat());
    assert_eq!(time(), LogicalTime::from(1.0));
    stdout(scene.run(&["resume", FEDERATION]));
    assert_eq!(time(), LogicalTime::from(2.0));
}
