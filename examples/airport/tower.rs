//! An event-driven federate: it clears each aircraft that comes near.

mod airport;

use std::collections::HashSet;

use airport::{Aircraft, Clearance, END};
use tutti_ambassador::{Exception, Federate};

const NEAR_KM: f64 = 10.0;

fn main() -> std::process::ExitCode {
    airport::run("tower", control)
}

fn control(mut tower: Federate) -> Result<(), Exception> {
    tower.subscribe::<Aircraft>()?;
    tower.publish::<Clearance>()?;
    tower.wait_for(["radar"])?;

    let mut cleared = HashSet::new();
    while tower.time() < END {
        for event in tower.next_events(END)? {
            if let (Some(aircraft), Some(Aircraft { distance: Some(distance) })) = (event.object(), event.get()?)
                && distance <= NEAR_KM
                && cleared.insert(aircraft.clone())
            {
                println!("{:>3} s  {aircraft} is {distance} km out, and cleared to land", tower.time());
                tower.send_at(&Clearance { callsign: aircraft.to_string(), runway: 27 }, tower.time() + 1.0)?;
            }
        }
    }
    tower.resign()
}
