//! Each limit just under and just over, with the RTI's memory capped and another federation running beside.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use tutti_ambassador::ExceptionKind::*;
use tutti_ambassador::*;
use tutti_testkit::{Rti, program};

use crate::raw::padded_module;
use crate::site::*;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

fn capped_at(bytes: usize, site: &Site, arguments: &str) -> Option<Rti> {
    let mut command = Command::new(program("prlimit")?);
    command.current_dir(site.path("")).arg(format!("--data={bytes}")).arg(RTI);
    Some(Rti::serve_with(command, &arguments.split_whitespace().collect::<Vec<_>>()))
}

pub fn capped(site: &Site, arguments: &str) -> Option<Rti> {
    capped_at(96 * MIB, site, arguments)
}

/// Runs a test on each framing, with a new RTI in which two others have joined and must be unharmed.
fn with_limits(arguments: &str, test: impl Fn(&Connector)) {
    let site = Site::new();
    for framing in 0..2 {
        let Some(rti) = capped(&site, arguments) else { return };
        let connector = site.connector(&plain(&rti)[framing]);
        let bystanders = Member::pair(&connector, "others");
        test(&connector);
        exchange(&bystanders, 10);
    }
}

/// The first `count` attempts succeed, and the next is refused by the limit's name.
#[track_caller]
fn allows<T>(count: usize, name: &str, mut attempt: impl FnMut(usize) -> Result<T, Exception>) -> Vec<T> {
    let made = (0..count).map(|index| attempt(index).unwrap()).collect();
    assert_refused(attempt(count), RTIinternalError, name);
    made
}

pub fn save(member: &Member, label: &str) {
    member.rti.request_federation_save(label).unwrap();
    while !matches!(member.next(), Callback::InitiateFederateSave { .. }) {}
    member.rti.federate_save_begun().unwrap();
    member.rti.federate_save_complete().unwrap();
    assert!(matches!(member.next(), Callback::FederationSaved {}));
}

#[test]
fn a_value_of_64_mib_passes_by_default() {
    let site = Site::new();
    let Some(rti) = capped_at(768 * MIB, &site, "") else { return };
    for address in plain(&rti) {
        exchange(&Member::pair(&site.connector(&address), &address), 64 * MIB);
    }
}

#[test]
fn value_bytes() {
    with_limits("--value-bytes-max 1MiB", |connector| {
        let pair = Member::pair(connector, "f");
        let Member { rti, note, body } = &pair[0];
        assert_refused(pair[0].send(vec![0; MIB + 1]), RTIinternalError, "value_bytes_max");
        let tagged = rti.confirmed().send_interaction(*note, [(*body, "")], vec![0; MIB + 1]);
        assert_refused(tagged, RTIinternalError, "value_bytes_max");
        exchange(&pair, MIB);
    });
}

#[test]
fn frame_bytes() {
    with_limits("--frame-bytes-max 1MiB", |connector| {
        let pair = Member::pair(connector, "f");
        exchange(&pair, MIB - 100);
        // The second is more than the RTI has room for.
        for size in [MIB, 120 * MIB] {
            let sender = Member::join(connector.clone(), "f", "too much");
            let refusal = sender.send(vec![0; size]).unwrap_err();
            assert!(refusal.details.contains("frame_bytes_max"), "{refusal}");
        }
        exchange(&pair, 10);
    });
}

#[test]
fn connections() {
    with_limits("--connections-max 4", |connector| {
        let [third, _fourth] = [(); 2].map(|()| connector.clone().connect().unwrap());
        assert_refused(connector.clone().connect(), ConnectionFailed, "connections");
        drop(third);
        connector.clone().connect().unwrap();
    });
}

#[test]
fn federations_and_federates() {
    with_limits("--federations-max 3 --federates-max 2", |connector| {
        let rti = connector.clone().connect().unwrap();
        allows(2, "federations_max", |index| create(&rti, &format!("f{index}")));
        rti.destroy_federation_execution("f0").unwrap();
        create(&rti, "f2").unwrap();
        allows(2, "federates_max", |_| {
            let rti = connector.clone().connect()?;
            rti.join_federation_execution("test", "f2").map(|_| rti)
        });
    });
}

#[test]
fn objects_regions_and_synchronization_points() {
    with_limits("--objects-max 5 --regions-max 4 --synchronization-points-max 3", |connector| {
        let rti = Member::join(connector.clone(), "f", "a").rti;
        let part = rti.get_object_class_handle("Part").unwrap();
        rti.publish_object_class_attributes(part, [rti.get_attribute_handle(part, "body").unwrap()]).unwrap();
        let parts = allows(5, "objects_max", |_| rti.register_object_instance(part));
        rti.delete_object_instance(parts[0], "").unwrap();
        rti.register_object_instance(part).unwrap();
        allows(5, "objects_max", |index| rti.reserve_object_instance_name(format!("name{index}")));
        allows(4, "regions_max", |_| rti.create_region([rti.get_dimension_handle("X")?]));
        let register = |index| rti.register_federation_synchronization_point(format!("point{index}"), "");
        allows(3, "synchronization_points_max", register);
    });
}

#[test]
fn name_bytes() {
    with_limits("--name-bytes-max 40", |connector| {
        let name = |excess: usize| "n".repeat(40 + excess);
        let rti = Member::join(connector.clone(), "f", "a").rti;
        allows(1, "name_bytes_max", |excess| create(&rti, &name(excess)));
        allows(1, "name_bytes_max", |excess| rti.reserve_object_instance_name(name(excess)));
        allows(1, "name_bytes_max", |excess| rti.register_federation_synchronization_point(name(excess), ""));
        let join = |name: String, kind: String| {
            connector.clone().connect()?.join_federation_execution_with_name(name, kind, "f")
        };
        allows(1, "name_bytes_max", |excess| join(name(excess), "type".into()));
        allows(1, "name_bytes_max", |excess| join("b".into(), name(excess)));
        assert_refused(rti.request_federation_save(name(1)), RTIinternalError, "name_bytes_max");
        rti.request_federation_save(name(0)).unwrap();
    });
}

#[test]
fn fom_bytes() {
    with_limits("--fom-bytes-max 100kB", |connector| {
        let rti = connector.clone().connect().unwrap();
        allows(1, "fom_bytes_max", |more| {
            rti.create_federation_execution(format!("f{more}"), padded_module(100_000 - "notes.toml".len() + more))
        });
    });
}

#[test]
fn saves_and_retractions() {
    with_limits("--saves-max 2 --retractions-max 3", |connector| {
        let member = Member::join(connector.clone(), "f", "a");
        let Member { rti, note, body } = &member;
        rti.enable_time_regulation(1.0).unwrap();
        let send = |()| rti.confirmed().send_interaction_with_time(*note, [(*body, "")], "", 9.0).unwrap().unwrap();
        let [forgotten, kept, ..] = [(); 4].map(send);
        assert_refused(rti.retract(forgotten), MessageCanNoLongerBeRetracted, "retractions_max");
        rti.retract(kept).unwrap();

        ["1", "2", "3"].into_iter().for_each(|label| save(&member, label));
        rti.request_federation_restore("1").unwrap();
        assert!(matches!(member.next(), Callback::RequestFederationRestoreFailed { .. }));
        rti.request_federation_restore("2").unwrap();
        assert!(matches!(member.next(), Callback::RequestFederationRestoreSucceeded { .. }));
    });
}

#[test]
fn queued_bytes_that_slow_a_sender() {
    with_limits("--queued-bytes-slow 2MiB", |connector| {
        let ([sender, receiver], sent) = (Member::pair(connector, "f"), AtomicUsize::new(0));
        let note = Bytes::from(vec![0; 256 * KIB]);
        (0..7).for_each(|_| sender.send(note.clone()).unwrap());
        std::thread::scope(|scope| {
            // More than the RTI has room for, were it to take them as fast as they come.
            scope.spawn(|| {
                for _ in 0..500 {
                    sender.send(note.clone()).unwrap();
                    sent.fetch_add(1, Ordering::SeqCst);
                }
            });
            for heard in 0..507 {
                let waiting = (7 + sent.load(Ordering::SeqCst)).saturating_sub(heard) * note.len();
                assert!(waiting <= 4 * MIB, "{waiting} bytes wait");
                receiver.hear();
                (0..3).for_each(|_| drop(receiver.rti.query_logical_time()));
            }
        });
    });
}

#[test]
fn queued_bytes_that_refuse_a_sender() {
    with_limits("--queued-bytes-slow 1MiB --queued-bytes-max 4MiB", |connector| {
        let [sender, receiver] = Member::pair(connector, "f");
        sender.rti.enable_time_regulation(1.0).unwrap();
        receiver.rti.enable_time_constrained().unwrap();
        receiver.next();
        receiver.rti.time_advance_request(5.0).unwrap();
        let values = ParameterHandleValueMap::from([(sender.body, vec![0; 256 * KIB])]);
        let send = |_| sender.rti.confirmed().send_interaction_with_time(sender.note, &values, "", 5.0);
        let sent = allows(16, "queued_bytes_max", send);
        sender.rti.time_advance_request(5.0).unwrap();
        sent.iter().for_each(|_| drop(receiver.hear()));
        assert!(matches!(receiver.next(), Callback::TimeAdvanceGrant { .. }));
    });
}
