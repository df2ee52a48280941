//! A time-stepped federate: it tracks three aircraft, and lands each that is cleared.

mod airport;

use airport::{Aircraft, Clearance, END};
use tutti_ambassador::{Exception, Federate};

const SWEEP_SECONDS: f64 = 10.0;
const KM_A_SWEEP: f64 = 1.0;

fn main() -> std::process::ExitCode {
    airport::run("radar", track)
}

fn track(mut radar: Federate) -> Result<(), Exception> {
    radar.publish::<Aircraft>()?;
    radar.subscribe::<Clearance>()?;
    radar.wait_for(["tower"])?;

    let mut tracks = Vec::new();
    for (callsign, distance) in [("SK1415", 20.0), ("LH802", 32.0), ("AY811", 47.0)] {
        tracks.push((radar.register::<Aircraft>(callsign)?, distance));
    }
    while radar.time() < END {
        let next = radar.time() + SWEEP_SECONDS;
        for (aircraft, distance) in &mut tracks {
            *distance -= KM_A_SWEEP;
            radar.update_at(aircraft, &Aircraft { distance: Some(*distance) }, next)?;
        }
        for event in radar.advance_to(next)? {
            let Some(Clearance { callsign, runway }) = event.get()? else { continue };
            println!("{next:>3} s  {callsign} turns to runway {runway}");
            for (aircraft, _) in tracks.extract_if(.., |(aircraft, _)| aircraft.name() == callsign) {
                radar.delete_at(&aircraft, next + 1.0)?;
            }
        }
    }
    radar.resign()
}
