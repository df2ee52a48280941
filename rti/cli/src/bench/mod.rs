//! `rti bench`. Every benchmark goes through the public SDK with its defaults, to an `rti serve` of its own.

mod frames;
mod host;
mod models;
mod peer;
mod scale;
mod speed;
mod worker;

use serde_json::Value;

use crate::Failure;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Steps a second: each federate updates all the others, and advances by one
    Lockstep(speed::Options),
    /// Hops a second: all wait for their next message, and one at a time sends it
    Token(speed::Options),
    /// Round trips a second between two federates, in receive order
    Pingpong(speed::Options),
    /// Deliveries a second from one federate to all the others, in receive order
    Stream(speed::Options),
    /// Speed-up of frame-stepped objects on two nodes, and with no work their frame rate and their jitter at 100 Hz
    Frames(frames::Options),
    /// Cost of a step with many federates that each hear one neighbour, at a size and at ten times it
    Ring(scale::Options),
    /// Memory for objects of ten attributes, and a late joiner's time to discover them, at two sizes
    Objects(scale::Options),
    /// Cost of an update among many regions, at two sizes
    Regions(scale::Options),
    /// The RTI's memory and CPU when idle, and its memory after many updates, at two sizes
    Soak(scale::Options),
    /// The RTI's memory after many rounds of create, join, resign and destroy, at two sizes
    Churn(scale::Options),
    /// Time and round trips of each ordering, as the share of events from outside grows
    Ordering(models::OrderingOptions),
    /// Two models whose events cost real work, as two federates and in one thread
    Parallel(models::Options),
}

pub(crate) fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Lockstep(options) => speed::run(speed::Workload::Lockstep, &options),
        Command::Token(options) => speed::run(speed::Workload::Token, &options),
        Command::Pingpong(options) => speed::run(speed::Workload::Pingpong, &options),
        Command::Stream(options) => speed::run(speed::Workload::Stream, &options),
        Command::Frames(options) => frames::run(&options),
        Command::Ring(options) => scale::ring(&options),
        Command::Objects(options) => scale::objects(&options),
        Command::Regions(options) => scale::regions(&options),
        Command::Soak(options) => scale::soak(&options),
        Command::Churn(options) => scale::churn(&options),
        Command::Ordering(options) => models::ordering(&options),
        Command::Parallel(options) => models::parallel(&options),
    }
}

/// Prints a result as one line of JSON, or as a line for each figure.
fn report(result: &Value, json: bool) {
    if json {
        return println!("{result}");
    }
    let show = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => format!("{:.2}", number.as_f64().unwrap_or_default()),
        Value::Null => "not measured here".into(),
        other => other.to_string(),
    };
    for (name, value) in result.as_object().into_iter().flatten() {
        let cells = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let cells: String = cells.iter().map(|cell| format!("{:>16}", show(cell))).collect();
        println!("{:<32}{cells}", name.replace('_', " "));
    }
}
