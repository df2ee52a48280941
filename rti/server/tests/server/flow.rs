//! Flow control, with small limits. Each test sends many times what the limits and all buffers hold.

use std::time::Duration;

use tutti_ambassador::*;
use tutti_server::{Limits, Server};

use crate::member::{Member, both_framings};

const SIZE: usize = 16 << 10;
/// 32 MiB of notes.
const COUNT: u32 = 2048;

/// Runs a test on each framing.
fn with_limit(queued_bytes_max: usize, test: impl Fn(&str, &dyn Fn(&str) -> Member)) {
    let mut limits = Limits::default();
    (limits.queued_bytes_slow, limits.queued_bytes_max) = (512 << 10, queued_bytes_max);
    let server = Server::builder().limits(limits).start().unwrap();
    for address in both_framings(&server) {
        test(&address, &|name| Member::join(&address, &address, name));
    }
}

#[test]
fn a_receiver_that_takes_nothing_stops_its_sender_and_loses_nothing() {
    with_limit(8 << 20, |address, join| {
        let receiver = join("receiver");
        let rti = Connector::new(address).timeout(Duration::from_secs(2)).connect().unwrap();
        rti.join_federation_execution("sender", address).unwrap();
        rti.publish_interaction_class(receiver.note).unwrap();
        let sender = Member { rti, ..receiver.clone() };
        let mut sent = 0;
        let stop = loop {
            // Calls that wait read the socket, and must not pass for having taken the callbacks.
            receiver.rti.query_logical_time().unwrap();
            match sender.send(sent, SIZE) {
                Ok(()) => sent += 1,
                Err(stop) => break stop,
            }
        };
        assert!(stop.kind == ExceptionKind::TimedOut && sent < COUNT / 8, "{stop} after {sent}");
        receiver.hear_all(0..sent);
    });
}

#[test]
fn a_slow_receiver_gets_everything_within_the_limit() {
    with_limit(4 << 20, |_, join| {
        let (sender, receiver) = (join("sender"), join("receiver"));
        std::thread::scope(|scope| {
            scope.spawn(|| (0..COUNT).for_each(|number| sender.send(number, SIZE).unwrap()));
            for number in 0..COUNT {
                assert_eq!(receiver.hear(), number);
                receiver.rti.query_logical_time().unwrap();
            }
        });
        sender.expect_nothing();
    });
}

#[test]
fn a_producer_that_runs_ahead_is_slowed_and_time_goes_on() {
    with_limit(4 << 20, |_, join| {
        let (producer, consumer) = (join("producer"), join("consumer"));
        producer.rti.enable_time_regulation(1.0).unwrap();
        producer.next();
        consumer.use_time();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for number in 0..COUNT {
                    producer.send_at(number, SIZE, f64::from(number + 1)).unwrap();
                    producer.rti.pipelined().time_advance_request(f64::from(number + 1)).unwrap();
                }
                (0..COUNT).for_each(|number| producer.expect_grant(f64::from(number + 1)));
            });
            for number in 0..COUNT {
                consumer.rti.time_advance_request(f64::from(number + 1)).unwrap();
                assert_eq!(consumer.hear(), number);
                consumer.expect_grant(f64::from(number + 1));
            }
        });
    });
}

#[test]
fn a_sender_overdraws_while_its_receiver_waits_for_it() {
    with_limit(64 << 20, |_, join| {
        let (sender, receiver) = (join("sender"), join("receiver"));
        [&sender, &receiver].into_iter().for_each(Member::use_time);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                (0..COUNT).for_each(|number| sender.send_at(number, SIZE, 1.0).unwrap());
                sender.rti.time_advance_request(1.0).unwrap();
            });
            receiver.rti.time_advance_request(1.0).unwrap();
            receiver.hear_all(0..COUNT);
        });
        receiver.expect_grant(1.0);
    });
}

#[test]
fn past_the_hard_limit_the_sender_is_refused_and_both_are_named() {
    with_limit(4 << 20, |_, join| {
        let (sender, receiver) = (join("body"), join("paint"));
        [&sender, &receiver].into_iter().for_each(Member::use_time);
        receiver.rti.time_advance_request(1.0).unwrap();
        let send = |number| {
            sender.rti.confirmed().send_interaction_with_time(sender.note, sender.values(number, SIZE), "", 1.0)
        };
        let (sent, refusal) = (0..COUNT).find_map(|number| Some((number, send(number).err()?))).unwrap();
        assert!(refusal.details.contains("paint cannot take them while it waits for body"), "{refusal}");
        assert!((200..=257).contains(&sent), "{sent} of 16 KiB");
        sender.rti.time_advance_request(1.0).unwrap();
        receiver.hear_all(0..sent);
        receiver.expect_grant(1.0);
    });
}

#[test]
fn a_federate_that_leaves_a_callback_can_call_without_end() {
    with_limit(3 << 20, |_, join| {
        let member = join("member");
        member.rti.list_federation_executions().unwrap();
        (0..60_000).for_each(|number| member.send(number, 4).unwrap());
        member.rti.query_logical_time().unwrap();
    });
}

#[test]
fn a_limit_below_the_sdks_own_batches_only_slows_things() {
    let mut limits = Limits::default();
    limits.queued_bytes_slow = 1;
    let server = Server::builder().limits(limits).start().unwrap();
    for address in both_framings(&server) {
        let [sender, receiver] = ["sender", "receiver"].map(|name| Member::join(&address, &address, name));
        std::thread::scope(|scope| {
            scope.spawn(|| (0..6).for_each(|number| sender.send(number, 300 << 10).unwrap()));
            receiver.hear_all(0..6);
        });
    }
}

#[test]
fn federates_that_flood_each_other_do_not_deadlock() {
    with_limit(64 << 20, |_, join| {
        let members = ["a", "b"].map(join);
        std::thread::scope(|scope| {
            for member in &members {
                scope.spawn(|| {
                    (0..COUNT).for_each(|number| member.send(number, SIZE).unwrap());
                    member.hear_all(0..COUNT);
                });
            }
        });
    });
}
