//! Mistakes of wiring.

use serde_json::json;
use tutti_ambassador::{Bytes, ParameterHandleValueMap, ResignAction};

use crate::scene::{Actor, Scene, eventually, stdout};

fn warnings(scene: &Scene) -> serde_json::Value {
    scene.json("status")[0]["warnings"].take()
}

#[test]
fn what_nobody_subscribes_to_is_told_once_to_its_sender_and_the_log() {
    let mut scene = Scene::new(&[]);
    let (notices, heard) = std::sync::mpsc::channel();
    let body = Actor::join(scene.connector().on_notice(move |notice| drop(notices.send(notice.to_owned()))), "body");
    let (speed, car) = (body.drives(), body.car("car 1"));
    for _ in 0..2 {
        body.order("Order", "Count", vec![0; 4], None);
        body.confirmed().update_attribute_values(car, [(speed, vec![0; 8])], Bytes::new()).unwrap();
    }
    let expected = [
        "body sends Order, but no other federate has subscribed to it.",
        "body updates Car, but no other federate has subscribed to what it publishes of that class.",
    ];
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), expected);
    scene.rti.process.wait_for_line(expected[0]);
    assert!(stdout(scene.run(&["status"])).contains(&format!("warning: {}", expected[1])));
}

#[test]
fn what_nobody_publishes_is_told_after_a_while_or_at_resigning() {
    let expected = json!(["paint subscribes to Chat, but no other federate has published it."]);
    let scene = Scene::new(&["--explain-after", "0.1"]);
    let paint = scene.join("paint");
    paint.subscribes("Chat");
    assert_eq!(eventually("a warning", || Some(warnings(&scene)).filter(|it| *it != json!([]))), expected);

    let scene = Scene::new(&["--explain-after", "1000"]);
    let paint = scene.join("paint");
    paint.subscribes("Chat");
    paint.resign_federation_execution(ResignAction::NoAction).unwrap();
    assert_eq!(warnings(&scene), expected);
}

#[test]
fn a_stamp_that_orders_nothing_is_told_with_the_reason() {
    let scene = Scene::new(&[]);
    let (loose, body, paint) = (scene.join("loose"), scene.join("body").regulating(1.0), scene.join("paint"));
    ["Order", "Chat"].iter().for_each(|class| paint.subscribes(class));
    loose.order("Order", "Count", vec![0; 4], Some(5.0));
    body.order("Order", "Count", vec![0; 4], Some(5.0));
    let nothing = ParameterHandleValueMap::default();
    body.confirmed().send_interaction_with_time(body.publishes("Chat"), nothing, Bytes::new(), 5.0).unwrap();
    let expected = json!([
        "loose stamps Order with a time, but paint gets it in receive order: loose is not time-regulating.",
        "body stamps Order with a time, but paint gets it in receive order: paint is not time-constrained.",
        "body stamps Chat with a time, but paint gets it in receive order: its order type is Receive, in the FOM or as body has changed it.",
    ]);
    assert_eq!(warnings(&scene), expected);
}

#[test]
fn sound_wiring_gets_no_warning_even_as_the_federation_breaks_up() {
    let scene = Scene::new(&["--explain-after", "1000"]);
    let body = scene.join("body").regulating(1.0);
    let [early, late] = ["early", "late"].map(|name| scene.join(name).constrained());
    [&early, &late].iter().for_each(|actor| actor.subscribes("Order"));
    body.order("Order.Rush", "Count", vec![0; 4], Some(5.0));
    [early, late].iter().for_each(|actor| actor.resign_federation_execution(ResignAction::NoAction).unwrap());
    body.order("Order.Rush", "Count", vec![0; 4], Some(6.0));
    let last = scene.join("last");
    last.subscribes("Order");
    [body, last].iter().for_each(|actor| actor.resign_federation_execution(ResignAction::NoAction).unwrap());
    assert_eq!(warnings(&scene), json!([]));
}
