//! The hand-started pair of SDK federates in `examples/airport`.

use tutti_testkit::{Process, Rti, project_root};

const RTI: &str = env!("CARGO_BIN_EXE_rti");

fn start(example: &str, address: &str) -> Process {
    Process::start(tutti_testkit::example(RTI, example).arg(address))
}

#[test]
fn the_pair_prints_what_its_readme_shows_over_either_protocol() {
    let rti = Rti::serve(RTI, &[]);
    let readme = std::fs::read_to_string(project_root().join("examples/airport/README.md")).unwrap();
    for address in [rti.grpc.clone(), format!("fedpro://{}", rti.fedpro)] {
        let (radar, tower) = (start("radar", &address), start("tower", &rti.grpc));
        let ((radar_status, radar), (tower_status, tower)) = (radar.finish(), tower.finish());
        assert!(radar_status.success() && tower_status.success(), "{radar}{tower}");
        assert!(readme.contains(&format!("```text\n{tower}```")), "{tower}");
        let turns = [(110, "SK1415"), (230, "LH802"), (380, "AY811")];
        assert_eq!(radar, turns.map(|(time, callsign)| format!("{time} s  {callsign} turns to runway 27\n")).concat());
    }
}
