use tutti_ambassador::ExceptionKind::TimedOut;

use super::*;

#[test]
fn nothing_is_missed_whoever_starts_first() {
    let (_server, address) = start();
    let names = ["a", "b", "c", "d"];
    std::thread::scope(|threads| {
        for (number, name) in (0..).zip(names) {
            let address = &address;
            threads.spawn(move || {
                let mut federate = writer(name, address);
                federate.wait_for(names).unwrap();
                federate.send_at(&Note { number }, 1.0).unwrap();
                let others: Vec<_> = (0..4).filter(|other| *other != number).collect();
                assert_eq!(numbers(&federate.advance_to(1.0).unwrap()), others);
            });
        }
    });
}

#[test]
fn having_joined_is_not_being_ready_and_a_time_out_names_who_is_missing() {
    let (_server, address) = start();
    let (mut ready, _idle) = (writer("ready", &address), writer("idle", &address));
    ready.wait_for(["ready"]).unwrap();
    let mut waiter = builder("waiter").timeout(BRIEFLY).join(&address).unwrap();
    assert_refused(waiter.wait_for(["absent", "ready", "idle"]), TimedOut, "for absent, idle to be ready");
}

#[test]
fn a_federate_that_only_listens_is_ready_too() {
    let (_server, address) = start();
    std::thread::scope(|threads| {
        threads.spawn(|| {
            let mut listener = builder("listener").join(&address).unwrap();
            listener.subscribe::<Note>().unwrap();
            assert_eq!(numbers(&receive(&mut listener, 1)), [7]);
        });
        let mut sender = writer("sender", &address);
        sender.wait_for(["listener"]).unwrap();
        sender.send(&Note { number: 7 }).unwrap();
    });
}

#[test]
fn a_namesake_from_an_earlier_run_does_not_count() {
    let (_server, address) = start();
    let _keeps_it_alive = builder("logger").join(&address).unwrap();
    writer("b", &address).wait_for(["b"]).unwrap();
    let mut second_b = writer("b", &address);
    let mut waiter = builder("a").timeout(BRIEFLY).join(&address).unwrap();
    assert_refused(waiter.wait_for(["b"]), TimedOut, "for b to be ready");
    second_b.wait_for(["a"]).unwrap();
    waiter.wait_for(["b"]).unwrap();
}
