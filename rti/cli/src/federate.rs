//! `rti federate`: one federate of a federation file, on an RTI that someone else has started.

use std::path::PathBuf;
use std::time::Duration;

use tutti_ambassador::{Connector, ExceptionKind};
use tutti_csp::{Conductor, Engine, Error, Member, Plan, Program, Scenario, Summary};

use crate::Failure;
use crate::run::{Outputs, Settings, Watch};

/// Where cluster schedulers give a process its rank: Open MPI, MPICH, Slurm and a Kubernetes indexed Job.
const RANKS: [&str; 4] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", "JOB_COMPLETION_INDEX"];
/// Where they say how many ranks there are.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

#[derive(clap::Args)]
#[command(after_help = "The first federate that has a model file conducts the run: its settings hold for all, and it \
                        prints and writes the results. So every federate can be given the same command line.")]
pub(crate) struct Options {
    /// The federation file
    file: PathBuf,
    /// The federate; by default, the one at this process's rank among those that have a model file
    name: Option<String>,
    /// The RTI's address
    #[arg(long, value_name = "HOST:PORT", env = Member::RTI)]
    rti: String,
    /// Keep trying this long if the RTI is not up yet
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = crate::serve::seconds)]
    wait: Duration,
    /// Started by `rti run`, which conducts
    #[arg(long, hide = true)]
    launched: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn run(options: Options) -> Result<(), Failure> {
    if options.launched {
        return run_launched();
    }
    let plan = options.settings.plan(&options.file, &[])?;
    let engines = plan.federates().iter().filter(|federate| *federate.program() == Program::Engine);
    let engines: Vec<&str> = engines.map(|federate| federate.name()).collect();
    let name = match &options.name {
        Some(name) => plan.federates()[plan.position(name)?].name(),
        None => by_rank(&engines)?,
    };
    if !engines.contains(&name) {
        return Err(format!("`{name}` has no model file: start its own program instead").into());
    }
    let connector = Connector::new(&options.rti);
    match connector.clone().connect() {
        Err(absent) if absent.details.starts_with("no RTI") && !options.wait.is_zero() => {
            eprintln!("no RTI at {} yet; trying for {} s", options.rti, options.wait.as_secs_f64());
        }
        // A proxy in front of an RTI that is not up yet may take the connection and drop it.
        Err(failure) if failure.kind != ExceptionKind::ConnectionFailed => return Err(failure.into()),
        _ => {}
    }
    let connector = connector.wait_for_rti(options.wait);
    if name == engines[0] {
        return conduct(&plan, name, connector, &options.outputs);
    }
    eprintln!("`{name}` joins `{}`, whose results `{}` prints", plan.name, engines[0]);
    Ok(play(Member::join(connector, &plan.name, name)?)?)
}

fn by_rank<'a>(names: &[&'a str]) -> Result<&'a str, Failure> {
    let Some((variable, rank)) = RANKS.iter().find_map(|variable| Some((variable, std::env::var(variable).ok()?)))
    else {
        return Err(crate::usage(format!("name the federate to run: one of {}", names.join(", "))));
    };
    let size = SIZES.iter().find_map(|variable| std::env::var(variable).ok()?.parse().ok());
    if let Some(missing @ [_, ..]) = size.filter(|_| rank == "0").and_then(|size: usize| names.get(size..)) {
        eprintln!("warning: the job has too few ranks, so the run waits for someone to start {}", missing.join(", "));
    }
    let found = rank.parse().ok().and_then(|rank: usize| names.get(rank).copied());
    Ok(found.ok_or_else(|| format!("{variable} is {rank}, but only {} federates have a model file", names.len()))?)
}

/// Runs the federate on a thread, and collects everyone's results on this one.
fn conduct(plan: &Plan, name: &str, connector: Connector, outputs: &Outputs) -> Result<(), Failure> {
    plan.warnings().iter().for_each(|warning| eprintln!("{warning}"));
    outputs.check_paths()?;
    let mut watch = Watch::start(1)?;
    let conductor = Conductor::open(plan, watch.connector(connector.clone()), outputs.trace.as_deref())?;
    let (federation, name) = (plan.name.clone(), name.to_owned());
    let mut own = Some(std::thread::spawn(move || play(Member::join(connector, &federation, &name)?)));
    watch.begin(plan, None);
    let outcome = conductor.collect(|progress| match own.take_if(|thread| thread.is_finished()) {
        Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        None => watch.update(progress),
    })?;
    watch.finish();
    outputs.write(&Summary::new(plan, vec![Scenario::new(&[], &[outcome])]))
}

fn run_launched() -> Result<(), Failure> {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(1);
    });
    if play(Member::from_env()?).is_err() {
        // `rti run` has been told why, and says it once.
        std::process::exit(1);
    }
    Ok(())
}

fn play(mut member: Member) -> Result<(), Error> {
    match Engine::new(member.context()) {
        Ok(mut engine) => member.run(&mut engine),
        Err(error) => {
            member.fail(&error);
            Err(error)
        }
    }
}
