//! `rti run`.

mod launch;
mod live;
mod observer;
mod options;
mod output;
mod venue;
mod watch;

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use tutti_csp::{Conductor, Error, Outcome, Plan, Scenario, Summary, run_sequential};
use tutti_server::Server;

pub(crate) use launch::Processes;
use observer::Observer;
pub(crate) use options::{Outputs, Settings};
pub(crate) use venue::Venue;
pub(crate) use watch::{Watch, on_interrupt};

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The federation file, or a folder that holds a federation.toml
    #[arg(value_parser = PathBufValueParser::new().map(federation_file))]
    file: PathBuf,
    /// Check the files, say which reference models they need and what couples them closely, and run nothing
    #[arg(long, conflicts_with_all = ["trace", "csv", "report", "record", "replay", "console", "rti"])]
    check: bool,
    /// Write the federation's FOM module to this file, for a federate in another language
    #[arg(long, value_name = "XML")]
    fom_module: Option<PathBuf>,
    /// Run all the models in this process, as one, with no RTI
    #[arg(long, conflicts_with = "rti")]
    sequential: bool,
    /// Use the RTI at this address, rather than one of the run's own
    #[arg(long, value_name = "HOST:PORT")]
    rti: Option<String>,
    /// Run this many times, with successive seeds, and give 95% confidence intervals
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    replications: u32,
    /// Run once for each value; several sweeps give every combination
    #[arg(long, value_name = "PATH=A,B,C", value_parser = options::sweep)]
    sweep: Vec<options::Sweep>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    observer: observer::Options,
}

fn federation_file(path: PathBuf) -> PathBuf {
    if path.is_dir() { path.join("federation.toml") } else { path }
}

pub(crate) fn run(options: Options) -> Result<(), Failure> {
    let Options { file, settings, outputs, replications, .. } = &options;
    let points = options::combinations(&options.sweep);
    let runs = points.len() as u64 * u64::from(*replications);
    if outputs.trace.is_some() && runs > 1 {
        let advice = "a trace is of one run: in place of --sweep and --replications, pick one with --set and --seed";
        return Err(crate::usage(advice));
    }
    // Every point of a sweep is checked before the first is run.
    let plans = points.iter().map(|point| settings.plan(file, point)).collect::<Result<Vec<_>, _>>()?;
    if runs > 1 && plans.iter().any(Plan::takes_live_input) {
        return Err(crate::usage("live input and control mode are for one run, with no --sweep or --replications"));
    }
    outputs.check_distinct(&plans, &[&options.fom_module, &options.observer.record, &options.observer.replay])?;
    plans[0].warnings().iter().for_each(|warning| eprintln!("{warning}"));
    if let Some(path) = &options.fom_module {
        std::fs::write(path, plans[0].fom_module()).map_err(|cause| Error::writing(path, cause))?;
    }
    if options.check {
        let analysis = plans[0].analyse();
        return outputs.print(&analysis);
    }
    outputs.check_paths()?;

    let venue = match &options.rti {
        Some(address) => Some(Venue::at(address.clone())),
        None => (!options.sequential)
            .then(|| Venue::start(options.observer.configure(Server::builder()), &plans[0]))
            .transpose()?,
    };
    let mut observer = Observer::start(&options.observer, venue.as_ref(), &plans[0])?;
    let mut watch = Watch::start(runs)?;
    let mut scenarios = Vec::new();
    for (point, plan) in points.iter().zip(&plans) {
        let mut outcomes = Vec::new();
        for replication in 0..*replications {
            let mut plan = plan.clone();
            plan.seed = plan.seed.wrapping_add(replication.into());
            watch.begin(&plan, venue.as_ref().map(|venue| venue.address.as_str()));
            let trace = outputs.trace.as_deref();
            let outcome = match &venue {
                Some(venue) => run_federated(&plan, file, venue, trace, &mut watch, &mut observer),
                None => run_sequential(&plan, trace, |progress| watch.update(progress)),
            };
            outcomes.push(outcome.map_err(|why| {
                let setting = point.iter().map(|setting| format!(" --set {setting}")).collect::<String>();
                if runs > 1 {
                    format!("{why}\n  in the run with --seed {}{setting}", plan.seed)
                } else {
                    why.to_string()
                }
            })?);
        }
        scenarios.push(Scenario::new(point, &outcomes));
    }
    watch.finish();
    observer.finish()?;
    outputs.write(&Summary::new(&plans[0], scenarios))
}

/// One run, with a process for each federate. None of them outlives the call.
fn run_federated(
    plan: &Plan,
    file: &Path,
    venue: &Venue,
    trace: Option<&Path>,
    watch: &mut Watch,
    observer: &mut Observer<'_>,
) -> Result<Outcome, Error> {
    let conductor = Conductor::open(plan, watch.connector(venue.connector()), trace)?;
    observer.begin(plan, venue)?;
    let federates: Vec<_> = plan.federates().iter().filter(|it| observer.options.runs(it)).cloned().collect();
    let mut processes = Processes::start(plan, &federates, file, venue)?;
    let outcome = conductor.collect(|progress| {
        watch.update(progress)?;
        observer.update(plan, progress)?;
        processes.check(progress)
    });
    processes.finish(outcome, watch)
}

/// Writes to standard output. A reader that has seen enough, as `head` has, is no failure.
pub(crate) fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().lock().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(format!("cannot print: {cause}").into()),
        _ => Ok(()),
    }
}
