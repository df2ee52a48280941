//! `rti run --pace`, and live input.

use std::io::Write;
use std::time::{Duration, Instant};

use tutti_testkit::Process;

use crate::{Mosquitto, Site};

const ORDERINGS: [&str; 5] = ["control", "permission", "externalise", "calendar", "incremental --tick 0.25"];

/// A source that hears nobody, and a receiver behind a bounded queue, with an operator who can reach both.
fn line(live: &str) -> Site {
    let federation = format!(
        r#"name = "line"
        until = 20
        variables.speed = 2
        federates.a.model = "a.toml"
        federates.b.model = "b.toml"
        federates.operator = {{ live = {live}, raises = ["lunch"], sets = ["speed"] }}
        links = [{{ from = "a.out", to = "b.waiting" }}, {{ from = "operator.rush", to = "b.waiting" }}]"#
    );
    let a = r#"exits = ["out"]
        sources.part = { to = "raw", every = 3 }
        queues.raw = {}
        activities.cut = { from = "raw", to = "out", duration = 1 }"#;
    let b = r#"sinks = ["done"]
        queues.waiting.capacity = 1
        activities.paint = { from = "waiting", to = "done", duration = { variable = "speed" }, pauses.lunch = 1 }"#;
    Site::new(&[("federation.toml", &federation), ("a.toml", a), ("b.toml", b)])
}

#[test]
fn a_paced_run_takes_its_time_and_has_the_same_result_under_every_ordering() {
    let site = line("'stdin'");
    let unpaced = site.trace("");
    for ordering in ORDERINGS {
        let scenario = site.run(&format!("--pace 50 --json --trace trace.csv --ordering {ordering}")).scenario();
        assert_eq!(site.read("trace.csv"), unpaced, "{ordering}");
        assert!(scenario["pace"]["a"]["steps"].as_u64() >= Some(14), "{scenario}");
    }
}

#[test]
fn even_a_federate_that_hears_nobody_is_held() {
    let model = "sinks = ['done']\nsources.part = { to = 'raw', every = 1 }\nqueues.raw = {}\n\
                 activities.cut = { from = 'raw', to = 'done', duration = 1 }";
    let site =
        Site::new(&[("federation.toml", "name = 'one'\nuntil = 10\nfederates.a.model = 'a.toml'"), ("a.toml", model)]);
    for how in ["--sequential", "--ordering control", "--ordering permission"] {
        let began = Instant::now();
        let printed = site.run(&format!("--pace 15 {how}")).stdout;
        assert!(began.elapsed() >= Duration::from_secs_f64(10.0 / 15.0), "{how}");
        assert!(printed.contains(" in 11 steps"), "{printed}");
    }
}

#[test]
fn a_pace_that_cannot_be_kept_is_reported_and_skips_nothing() {
    let site = line("'stdin'");
    let unpaced = site.trace("--until 500");
    let scenario = site.run("--until 500 --pace 1e9 --json --trace trace.csv").scenario();
    assert!(site.read("trace.csv") == unpaced);
    assert!(scenario["pace"]["b"]["overruns"].as_u64() > Some(0), "{scenario}");
}

#[test]
fn an_operators_session_is_recorded_and_repeats_at_full_speed() {
    let (site, (stdin, mut typing)) = (line("'stdin'"), std::io::pipe().unwrap());
    let mut run = Process::start(site.command("--pace 8 --trace live.csv --record-input session.jsonl").stdin(stdin));
    // Each complaint shows that the lines before it have entered.
    writeln!(typing, "set speed 1\nsend rsh").unwrap();
    assert!(run.wait_for_line("ignores").contains("did you mean `rush`"));
    writeln!(typing, "send rush {{\"colour\": \"red\"}}\nraise lunch\nset speed fast\ndance").unwrap();
    assert!(run.wait_for_line("ignores").contains("holds a number, not text"));
    let (status, printed) = run.finish();
    assert!(status.success() && printed.contains("the commands are"), "{printed}");

    let (live, recording) = (site.read("live.csv"), site.read("session.jsonl"));
    assert_eq!(recording.lines().count(), 4, "{recording}");
    assert!(live.contains("b,done,exit,operator#1") && live != site.trace(""), "{live}");
    for ordering in &ORDERINGS[..4] {
        assert_eq!(site.trace(&format!("--replay-input session.jsonl --ordering {ordering}")), live, "{ordering}");
    }
    site.refuses("--pace 8 --record-input session.jsonl", &["cannot write session.jsonl"]);
    assert_eq!(site.read("session.jsonl"), recording);
}

#[test]
fn a_device_gives_input_over_mqtt() {
    let Some(broker) = Mosquitto::start() else { return };
    let site = line("{ topic = 'line/button' }");
    let mut run = Process::start(
        &mut site.command(&format!("--pace 10 --trace live.csv --record-input device.jsonl {}", broker.option())),
    );
    run.wait_for_line("live input is recorded");
    let (device, mut connection) =
        rumqttc::Client::new(rumqttc::MqttOptions::new("button", "127.0.0.1", broker.port), 4);
    device.publish("line/button", rumqttc::QoS::AtLeastOnce, false, "send rush").unwrap();
    assert!(
        connection.iter().any(|event| matches!(event.unwrap(), rumqttc::Event::Incoming(rumqttc::Packet::PubAck(_))))
    );
    assert!(run.finish().0.success());
    assert!(site.read("live.csv").contains("b,done,exit,operator#1"));
    assert_eq!(site.trace("--replay-input device.jsonl"), site.read("live.csv"));
}

#[test]
fn a_bad_recording_is_refused_by_its_line_and_a_torn_last_line_is_not() {
    let site = line("'stdin'");
    let about = r#""about":{"federation":"line","seed":1,"until":20,"step":0.1,"run":"1","controlled":[],"orders":{}}"#;
    let header = |version: u32| format!("{{\"format\":\"tutti-live-input\",\"version\":{version},{about}}}\n");
    let entry = |source: &str, input: &str| format!("{{\"time\":1,\"source\":\"{source}\",\"input\":\"{input}\"}}\n");
    for (content, expected) in [
        ("time,input\n".to_owned(), "r.jsonl:1: this is not a recording"),
        (header(2), "r.jsonl:1: this recording has version 2"),
        (header(1) + "{}\n", "r.jsonl:2: this is not an input"),
        (header(1) + &entry("pilot", "send rush"), "`pilot` takes no live input here"),
        (header(1) + &entry("operator", "send gone"), "does not fit this run"),
    ] {
        site.write("r.jsonl", content);
        site.refuses("--replay-input r.jsonl", &[expected]);
    }
    site.write("r.jsonl", header(1) + &entry("operator", "send rush") + "{\"time\":2,\"sou");
    assert!(site.trace("--replay-input r.jsonl").contains("\n1,operator,operator,create,operator#1\n"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_paced_run_at_once() {
    let (site, (stdin, mut typing)) = (line("'stdin'"), std::io::pipe().unwrap());
    let mut run = Process::start(site.command("--pace 0.001").stdin(stdin));
    writeln!(typing, "dance").unwrap();
    run.wait_for_line("ignores");
    run.signal("INT");
    let (status, printed) = run.finish();
    assert!(!status.success() && printed.contains("error: "), "{printed}");
}
