//! `rti serve` as an operator meets it.

use std::process::Command;

use tutti_ambassador::{Callback, RtiAmbassador, fom_module};
use tutti_testkit::{Process, Rti};

const RTI: &str = env!("CARGO_BIN_EXE_rti");

#[test]
fn a_port_in_use_is_said_in_one_line_with_what_to_do() {
    let first = Rti::serve(RTI, &[]);
    let (status, output) = Process::start(Command::new(RTI).args(["serve", "--grpc", &first.grpc])).finish();
    assert_eq!((status.code(), output.lines().count()), (Some(1), 1), "{output}");
    assert!(output.contains(&format!("{} is in use", first.grpc)) && output.contains("--grpc"), "{output}");
}

#[cfg(unix)]
#[test]
fn the_log_has_names_as_text_and_ctrl_c_stops_it_cleanly() {
    let mut server = Rti::serve(RTI, &[]);
    let rti = RtiAmbassador::connect(&server.grpc).unwrap();
    rti.create_federation_execution("airport", fom_module("f.toml", "[interactions.Ping]").unwrap()).unwrap();
    rti.join_federation_execution_with_name("tower\n\u{1b}[2J", "control", "airport").unwrap();
    let line = server.process.wait_for_line("joined");
    assert!(line.contains(r#"federation="airport" federate="tower\n\u{1b}[2J""#), "{line}");
    server.process.signal("INT");
    assert!(matches!(rti.next_callback(None), Ok(Some(Callback::ConnectionLost { .. }))));
    let (status, output) = server.process.finish();
    assert!(status.success() && output.trim_end().ends_with("stopped"), "{output}");
}
