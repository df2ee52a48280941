//! Cut links.

use std::time::Duration;

use tutti_ambassador::*;
use tutti_server::Server;
use tutti_testkit::Proxy;

use crate::member::{Member, both_framings, step_together};

#[test]
fn every_message_arrives_once_and_in_order_however_the_link_is_cut() {
    let server = Server::local().unwrap();
    for (seed, address) in (0..6).zip(both_framings(&server).iter().cycle()) {
        let proxy = Proxy::to(address).cutting(seed);
        let [a, b] = ["a", "b"].map(|name| Member::join(&proxy.address(), &seed.to_string(), name));
        std::thread::scope(|scope| {
            scope.spawn(|| (0..3000).for_each(|number| a.send(number, 40).unwrap()));
            b.hear_all(0..3000);
        });
        [&a, &b].into_iter().for_each(Member::use_time);
        step_together([&a, &b], 0..300);
        [&a, &b].into_iter().for_each(Member::expect_nothing);
        assert!(proxy.cuts() > 10, "only {} cuts", proxy.cuts());
    }
}

#[test]
fn a_federate_that_does_not_come_back_in_time_is_resigned_and_told_so() {
    let server = Server::builder().lost_after(Duration::ZERO).start().unwrap();
    for address in both_framings(&server) {
        let proxy = Proxy::to(&address);
        let (lost, other) =
            (Member::join(&proxy.address(), &address, "lost"), Member::join(&address, &address, "other"));
        [&lost, &other].into_iter().for_each(Member::use_time);
        other.rti.time_advance_request(10.0).unwrap();
        proxy.retarget("");
        proxy.cut_all();
        other.expect_grant(10.0);
        proxy.retarget(&address);
        let Callback::ConnectionLost { fault_description } = lost.next() else { panic!("not told") };
        assert!(fault_description.contains("no longer knows this federate"), "{fault_description}");
    }
}
