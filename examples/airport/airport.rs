//! What the two federates share: the classes of `airport.toml`, and the way to join.

use std::process::ExitCode;

use tutti_ambassador::{Exception, Federate, fom};

fom::object_class! {
    /// An aircraft on its approach.
    pub struct Aircraft {
        /// From the runway, in km.
        pub distance: Option<f64> = "Distance",
    }
}

fom::interaction_class! {
    /// Leave to land.
    pub struct Clearance {
        /// Who may land.
        pub callsign: String = "Callsign",
        /// Where.
        pub runway: i32 = "Runway",
    }
}

/// The end of the run, in seconds.
pub const END: f64 = 600.0;

/// Joins the RTI whose address is the program's argument, and runs `model`.
pub fn run(name: &str, model: fn(Federate) -> Result<(), Exception>) -> ExitCode {
    let rti = std::env::args().nth(1).unwrap_or_else(|| "localhost".into());
    let builder = Federate::builder("airport", name).fom_text("airport.toml", include_str!("airport.toml"));
    match builder.lookahead(1.0).join(rti).and_then(model) {
        Ok(()) => ExitCode::SUCCESS,
        Err(exception) => {
            eprintln!("error: {exception}");
            ExitCode::FAILURE
        }
    }
}
