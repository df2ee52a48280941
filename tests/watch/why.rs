//! Each way to stall a federation, and the names that `rti why` gives.

use std::time::Duration;

use serde_json::{Value, json};
use tutti_ambassador::{Bytes, ExceptionKind, Federate, ParameterHandleValueMap};
use tutti_testkit::project_root;

use crate::scene::{Actor, FEDERATION, FOM, PATIENCE, Scene, eventually, refusal, stdout};

/// Each waiter with what it waits for and its holders, in order of name.
fn waits(scene: &Scene) -> Value {
    let all = scene.json("why");
    let each = all.as_array().unwrap().iter().map(|wait| {
        assert_eq!(wait["federation"], FEDERATION);
        let mut holders = wait["held_by"].as_array().unwrap().clone();
        holders.sort_by_key(Value::to_string);
        json!([wait["federate"], wait["waiting_for"], holders])
    });
    each.collect()
}

/// With every number of seconds as `12 s`, as the manual has it.
fn timeless(text: &str) -> String {
    let words: Vec<&str> = text.split(' ').collect();
    let is_span = |at: usize| {
        words.get(at + 1).is_some_and(|unit| unit.trim_end().trim_end_matches('.') == "s" || unit.starts_with("s.\n"))
    };
    (0..words.len()).map(|at| if is_span(at) { "12" } else { words[at] }).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_manual_shows(scene: &Scene, federate: &str) {
    let said = timeless(&stdout(scene.run(&["why"])));
    let line = said.lines().find(|line| line.starts_with(federate)).unwrap();
    let manual = std::fs::read_to_string(project_root().join("docs/watching.md")).unwrap();
    assert!(manual.lines().any(|shown| shown == line), "the manual lacks: {line}");
}

fn achieve(actors: &[&Actor], label: &str) {
    actors[0].register_federation_synchronization_point(label, Bytes::new()).unwrap();
    actors.iter().for_each(|actor| actor.synchronization_point_achieved(label, true).unwrap());
}

#[test]
fn time_is_held_by_the_regulator_that_lags() {
    let scene = Scene::new(&[]);
    assert_eq!(stdout(scene.run(&["why"])), "No federate is waiting for another.\n");
    let (body, ahead) = (scene.join("body").regulating(1.0), scene.join("ahead").regulating(1.0));
    let paint = scene.join("paint").constrained();
    body.time_advance_request(10.0).unwrap();
    ahead.time_advance_request(99.0).unwrap();
    paint.time_advance_request(50.0).unwrap();
    assert_eq!(waits(&scene), json!([["paint", "time", ["body"]]]));
    let expected = "paint has waited 12 s to reach 50. It is held by body, which is at 10 with lookahead 1 and has made no call for 12 s.\n";
    assert_eq!(timeless(&stdout(scene.run(&["why", FEDERATION]))), expected);
    assert_manual_shows(&scene, "paint");
    assert!(refusal(scene.run(&["why", "plnat"])).contains(r#"no federation is named "plnat""#));

    body.time_advance_request(50.0).unwrap();
    assert_eq!(waits(&scene), json!([]));
    let status = scene.json("status");
    assert_eq!(status[0]["waited_for"].as_array().unwrap().len(), 1);
    assert_eq!(status[0]["waited_for"][0]["federate"], "body");
}

#[test]
fn a_chain_is_followed_to_the_one_who_must_act() {
    let scene = Scene::new(&[]);
    let [press, body] = ["press", "body"].map(|name| scene.join(name));
    let (body, paint) = (body.regulating(1.0), scene.join("paint").constrained());
    let set = [press.get_federate_handle("press").unwrap(), press.get_federate_handle("body").unwrap()];
    body.register_federation_synchronization_point_with_set("shift", Bytes::new(), set).unwrap();
    body.synchronization_point_achieved("shift", true).unwrap();
    paint.time_advance_request(50.0).unwrap();
    assert_eq!(waits(&scene), json!([["body", "synchronization", ["press"]], ["paint", "time", ["press"]]]));
    assert_manual_shows(&scene, "paint");
}

#[test]
fn a_cycle_is_shown_as_one() {
    let scene = Scene::new(&[]);
    let (body, paint) = (scene.join("body").regulating(1.0), scene.join("paint").constrained());
    achieve(&[&body], "shift");
    paint.time_advance_request(50.0).unwrap();
    assert_eq!(waits(&scene), json!([["body", "synchronization", ["paint"]], ["paint", "time", ["body"]]]));
    assert_eq!(scene.json("why")[1]["cycle"], json!(["paint", "body"]));
    assert_manual_shows(&scene, "paint");
}

#[test]
fn waiters_for_time_who_hear_each_other_are_no_cycle() {
    let scene = Scene::new(&[]);
    let line = [("a", vec!["b"]), ("b", vec!["a", "idle"]), ("idle", vec![])].map(|(name, upstream)| {
        let actor = scene.join(name).regulating(0.0).constrained();
        actor.declare_upstream(upstream.into_iter().map(String::from).collect::<Vec<_>>()).unwrap();
        actor
    });
    line[..2].iter().for_each(|actor| actor.next_tag_request(tutti_ambassador::Tag::new(9.0, 0)).unwrap());
    assert_eq!(waits(&scene), json!([["a", "time", ["idle"]], ["b", "time", ["idle"]]]));
    assert!(!stdout(scene.run(&["why"])).contains("cycle"));
}

#[test]
fn a_point_a_save_and_a_restore_are_held_by_those_who_have_not_finished() {
    let scene = Scene::new(&[]);
    let all = ["a", "b", "c"].map(|name| scene.join(name));
    let [a, b, c] = &all;
    achieve(&[a], "go");
    assert_eq!(waits(&scene), json!([["a", "synchronization", ["b", "c"]]]));
    [b, c].iter().for_each(|actor| actor.synchronization_point_achieved("go", true).unwrap());

    let save = |actor: &Actor| actor.federate_save_begun().and_then(|()| actor.federate_save_complete()).unwrap();
    a.request_federation_save("noon").unwrap();
    [a, b].into_iter().for_each(save);
    assert_eq!(waits(&scene), json!([["a", "save", ["c"]], ["b", "save", ["c"]]]));
    save(c);

    a.request_federation_restore("noon").unwrap();
    c.federate_restore_complete().unwrap();
    assert_eq!(waits(&scene), json!([["c", "restore", ["a", "b"]]]));
}

#[test]
fn ownership_is_held_by_the_owner() {
    let scene = Scene::new(&[]);
    let [owner, taker, _bystander] = ["owner", "taker", "bystander"].map(|name| scene.join(name));
    let speed = [owner.drives(), taker.drives()][0];
    taker.attribute_ownership_acquisition(owner.car("car 7"), [speed], Bytes::new()).unwrap();
    assert_eq!(waits(&scene), json!([["taker", "ownership", ["owner"]]]));
    assert!(
        stdout(scene.run(&["why"]))
            .contains(r#"to own attributes of "car 7". It is held by owner, which has not released"#)
    );
}

#[test]
fn a_sender_is_held_by_a_receiver_that_takes_no_callbacks_and_its_time_out_says_so() {
    let scene = Scene::new(&[]);
    let slow = scene.join("slow");
    slow.subscribes("Chat");
    let fast = Actor::join(scene.connector().timeout(Duration::from_secs(3)), "fast");
    let (class, tag) = (fast.publishes("Chat"), Bytes::from(vec![0; 256 << 10]));
    let send = || fast.send_interaction(class, ParameterHandleValueMap::default(), tag.clone()).err();
    // On a loaded machine a send may time out earlier, for want of a processor.
    let timed_out = eventually("flow control", || {
        std::iter::repeat_with(send).flatten().next().filter(|it| it.details.contains("held"))
    });
    assert_eq!(timed_out.kind, ExceptionKind::TimedOut);
    assert!(timed_out.details.contains("to send more. It is held by slow, which has not taken"), "{timed_out}");
    assert_eq!(waits(&scene), json!([["fast", "flow_control", ["slow"]]]));
}

#[test]
fn a_long_wait_is_told_once_in_both_logs_and_in_the_time_out() {
    let mut scene = Scene::new(&["--explain-after", "0.1"]);
    let body = scene.join("body\u{1b}[2J").regulating(1.0);
    let (notices, heard) = std::sync::mpsc::channel();
    let connector = scene.connector().on_notice(move |notice| drop(notices.send(notice.to_owned())));
    let paint = Federate::builder(FEDERATION, "paint").fom_text("plant.toml", FOM).lookahead(1.0);
    let mut paint = paint.timeout(Duration::from_secs(3)).join(connector).unwrap();
    let timed_out = paint.advance_to(50.0).unwrap_err();

    let cause = r#"to reach 50. It is held by "body\u{1b}[2J", which is at 0 with lookahead 1"#;
    assert!(timed_out.kind == ExceptionKind::TimedOut && timed_out.details.contains(cause), "{timed_out}");
    let notice = heard.recv_timeout(PATIENCE).unwrap();
    assert!(notice.starts_with("paint has waited") && notice.contains(cause), "{notice}");
    assert!(scene.rti.process.wait_for_line("has waited").contains(&notice));
    assert!(heard.try_recv().is_err());
    assert!(!stdout(scene.run(&["status"])).contains('\u{1b}'));
    drop(body);
    paint.advance_to(50.0).unwrap();
}
