//! The shared scenarios, as a black box over the Federate Protocol.

use std::process::Command;

use tutti_testkit::{Process, Rti, program, shared};

#[test]
fn every_conformance_scenario_passes() {
    let (Some(runner), Some(python)) = (shared("conformance/run.py"), program("python3")) else { return };
    let rti = Rti::serve(env!("CARGO_BIN_EXE_rti"), &["--log", "info"]);
    let (status, output) =
        Process::start(Command::new(python).arg("-B").arg(runner).args(["--address", &rti.fedpro])).finish();
    assert!(status.success() && output.contains("84 passed, 0 failed"), "{output}");
}
