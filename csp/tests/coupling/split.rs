//! However a network is split, and however its messages are delayed, the result is the single model's.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tutti_csp::{Ordering, Plan};
use tutti_server::Server;

use crate::network::Network;
use crate::{Files, engine, federated, federated_at, ordered, sequential};

/// `TUTTI_NETWORKS=5000` makes a longer search.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("TUTTI_NETWORKS").map_or(usual, |count| count.parse().unwrap())
}

/// A trace's rows without their federate, in an order that does not depend on it.
fn rows(trace: &str) -> Vec<String> {
    let without_federate = |line: &str| {
        let fields: Vec<_> = line.splitn(3, ',').collect();
        format!("{},{}", fields[0], fields[2])
    };
    let mut rows: Vec<_> = trace.lines().map(without_federate).collect();
    rows.sort_by_cached_key(|row| (row.split(',').next().unwrap().parse().map(f64::to_bits).ok(), row.clone()));
    rows
}

/// An address that leads to `target`, and holds up some of what passes by up to two milliseconds.
fn delaying_proxy(target: String) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let relay = |mut from: TcpStream, mut to: TcpStream, seed: u64| {
        to.set_nodelay(true).unwrap();
        std::thread::spawn(move || {
            let (mut random, mut buffer) = (ChaCha8Rng::seed_from_u64(seed), [0; 4096]);
            let chance = random.random_range(0.0..0.3);
            while let Ok(count @ 1..) = from.read(&mut buffer) {
                if random.random_bool(chance) {
                    std::thread::sleep(Duration::from_micros(random.random_range(0..2000)));
                }
                if to.write_all(&buffer[..count]).is_err() {
                    break;
                }
            }
            let _ = to.shutdown(Shutdown::Write);
        });
    };
    std::thread::spawn(move || {
        for (near, seed) in listener.incoming().flatten().zip((0..).step_by(2)) {
            let Ok(far) = TcpStream::connect(&target) else { return };
            relay(near.try_clone().unwrap(), far.try_clone().unwrap(), seed);
            relay(far, near, seed + 1);
        }
    });
    address
}

#[test]
fn a_split_network_has_the_trace_of_the_unsplit_one() {
    let mut events = 0;
    for seed in seeds(300) {
        let mut network = Network::new(seed);
        let whole = sequential(&network.files(40.0, &[0; 5]).plan()).unwrap();
        let split = network.random_split(4);
        let parts = sequential(&network.files(40.0, &split).plan()).unwrap();
        let (got, wanted) = (rows(&parts.trace), rows(&whole.trace));
        assert!(got == wanted, "seed {seed}: {:?}", got.iter().zip(&wanted).find(|(got, wanted)| got != wanted));
        events += whole.trace.lines().count();
    }
    assert!(events as u64 > 100 * seeds(300).end, "the networks are too idle to show much: {events} events");
}

#[test]
fn delayed_messages_and_the_ordering_never_change_a_byte_of_the_trace() {
    let server = Server::local().unwrap();
    let address = delaying_proxy(server.grpc_address());
    for seed in seeds(48) {
        let mut network = Network::new(seed);
        let split = network.random_split(4);
        let mut plan = network.files(20.0, &split).plan();
        plan.name = format!("network-{seed}");
        let expected = sequential(&plan).unwrap().trace;
        // `control` has the most shortcuts, so it runs every network.
        let others = Ordering::ALL[1..].iter().filter(|&&other| other != Ordering::Incremental || network.is_on_ticks);
        for &ordering in [&Ordering::Control].into_iter().chain(others.cycle().nth(seed as usize / 3)) {
            let run = federated_at(&address, &ordered(&plan, ordering), engine);
            let trace = run.unwrap_or_else(|error| panic!("seed {seed}, {ordering}: {error}")).trace;
            let difference = trace.lines().zip(expected.lines()).find(|(got, wanted)| got != wanted);
            assert!(trace == expected, "seed {seed}, {ordering}: {difference:?}");
        }
    }
}

#[test]
fn a_delay_too_small_to_move_the_clock_works_under_every_ordering() {
    let machine = |initial| {
        format!(
            "exits = ['out']\nqueues.q.initial = {initial}\nactivities.m = {{ from = 'q', to = 'out', duration = 1 }}"
        )
    };
    // The second moves the clock at first, and no longer from time 2 on.
    for delay in [1e-300, f64::EPSILON] {
        let federation = format!(
            "name = 'loop'\nuntil = 8\nfederates = {{ a.model = 'a.toml', b.model = 'b.toml' }}
            links = [{{ from = 'a.out', to = 'b.q', delay = {delay:e} }}, {{ from = 'b.out', to = 'a.q' }}]"
        );
        let plan = Files::new(&federation, &[("a", machine(2)), ("b", machine(1))]).plan();
        let expected = sequential(&plan).unwrap().trace;
        for &ordering in Ordering::ALL.iter().filter(|&&ordering| ordering != Ordering::Incremental) {
            let run = federated(&ordered(&plan, ordering), engine);
            assert_eq!(run.unwrap_or_else(|error| panic!("{delay:e}, {ordering}: {error}")).trace, expected);
        }
    }
}

fn plant(overrides: &[&str]) -> Plan {
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    Plan::read(tutti_testkit::project_root().join("examples/engine-plant/federation.toml"), &overrides).unwrap()
}

#[test]
fn a_window_covers_many_events_and_a_bounded_link_costs_about_a_round_trip_a_part() {
    let trips = |plan: &Plan| {
        let run = federated(plan, engine).unwrap();
        assert!(run.trace == sequential(plan).unwrap().trace);
        run.outcome.round_trips()
    };
    // Five lines make a part every two minutes each.
    let (unbounded, parts) = (plant(&["until=400"]), 1000);
    let (control, permission) = (trips(&unbounded), trips(&ordered(&unbounded, Ordering::Permission)));
    assert!(permission > parts && control * 10 < permission, "{control} against {permission}");
    let bounded = trips(&plant(&["until=400", "assembly.*_buffer.capacity=3"]));
    assert!(bounded < 2 * parts, "{bounded} round trips");
}
