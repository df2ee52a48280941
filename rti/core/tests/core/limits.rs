//! Each limit, just under and just over; and what the host is told for flow control.

use tutti_core::Limits;

use crate::stage::{Stage, snapshot};

fn limited(set: impl FnOnce(&mut Limits)) -> Stage {
    let mut limits = Limits::default();
    set(&mut limits);
    let mut stage = Stage::new(limits);
    stage.prepare(
        "federation a,b\na publish_object_class_attributes Vehicle {position}\na publish_interaction_class Ping",
    );
    stage
}

fn check(mut stage: Stage, under: &str, over: &str, setting: &str) {
    stage.prepare(under);
    let before = snapshot(&stage.rti);
    let output = stage.play(over);
    assert!(output[0].contains("RTIinternalError") && output[0].contains(setting), "{output:?}");
    assert!(snapshot(&stage.rti) == before);
}

#[test]
fn a_call_past_a_limit_is_refused_by_its_name() {
    let (create, register, region) =
        ("a create_federation_execution", "a register_object_instance Vehicle", "a create_region {X}");
    check(
        limited(|it| it.federations_max = 2),
        &format!("{create} g base"),
        &format!("{create} h base"),
        "federations_max",
    );
    check(limited(|it| it.federates_max = 3), "join c\nd connect", "d join_federation_execution t f", "federates_max");
    check(limited(|it| it.objects_max = 1), register, register, "objects_max");
    check(
        limited(|it| it.objects_max = 1),
        "a reserve_object_instance_name x",
        "a reserve_object_instance_name y",
        "objects_max",
    );
    check(limited(|it| it.regions_max = 1), region, region, "regions_max");
    let point = "a register_federation_synchronization_point";
    check(
        limited(|it| it.synchronization_points_max = 1),
        &format!("{point} x"),
        &format!("{point} y"),
        "synchronization_points_max",
    );
    check(limited(|it| it.name_bytes_max = 3), &format!("{point} abc"), &format!("{point} abcd"), "name_bytes_max");
    let bytes = include_str!("fixtures/base.toml").len() + "base".len() + "switches[switches]\n".len();
    check(
        limited(|it| it.fom_bytes_max = bytes),
        "c connect",
        "c join_federation_execution_with_modules t f {extra}",
        "fom_bytes_max",
    );
}

#[test]
fn a_sender_that_runs_far_ahead_takes_no_memory_for_each_message() {
    let mut stage = limited(|limits| limits.retractions_max = 10);
    stage.prepare("b subscribe_interaction_class Ping\na enable_time_regulation 1\na send_interaction_with_time Ping {} - 50 as first");
    let mut size_after = |count| {
        (0..count).for_each(|_| drop(stage.prepare("a send_interaction_with_time Ping {} - 50 as last")));
        snapshot(&stage.rti).len()
    };
    assert_eq!(size_after(300), size_after(300));
    assert_eq!(stage.play("a retract last"), ["b: request_retraction last"]);
    assert!(stage.play("a retract first")[0].contains("retractions_max"));
}

#[test]
fn only_the_latest_saves_stay_in_memory() {
    let mut stage = limited(|limits| limits.saves_max = 1);
    for label in ["one", "two"] {
        stage.prepare(&format!(
            "a request_federation_save {label}\na,b federate_save_begun\na,b federate_save_complete"
        ));
    }
    stage.disk.clear();
    assert_eq!(stage.play("a request_federation_restore one")[0], "a: request_federation_restore_failed one");
    assert_eq!(stage.play("a request_federation_restore two")[0], "a: request_federation_restore_succeeded two");
}

#[test]
fn the_host_learns_who_got_a_message_what_is_queued_and_who_holds_whom() {
    let mut stage = limited(|_| {});
    stage.prepare("join c\nb subscribe_interaction_class Ping\ntimed a,b 1");
    let [a, b, c] = ["a", "b", "c"].map(|name| stage.session(name));
    stage.prepare(&format!("a send_interaction_with_time Ping {{n={}}} - 5", "x".repeat(1000)));
    assert_eq!(stage.rti.last_recipients(), [b]);
    assert!((1000..2000).contains(&stage.rti.queued_bytes(b)));

    stage.prepare("b time_advance_request 5\nc register_federation_synchronization_point_with_set p - {b,c}");
    stage.prepare("c synchronization_point_achieved p true");
    let held = [(b, a), (c, b), (c, a), (a, b), (b, c)].map(|(waiter, other)| stage.rti.is_held_by(waiter, other));
    assert_eq!(held, [true, true, true, false, false]);

    stage.prepare("a time_advance_request 5");
    assert_eq!((stage.rti.queued_bytes(b), stage.rti.is_held_by(c, a)), (0, false));
}
