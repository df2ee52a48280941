//! `rti federate`: one federate of a federation file, on an RTI that someone else has started.

use std::path::PathBuf;
use std::time::Duration;

use tutti_ambassador::{Callback, Connector, RtiAmbassador};
use tutti_csp::{Conductor, Engine, Error, Federate, Member, Plan, Program, Scenario, Summary};

use crate::Failure;
use crate::run::{Outputs, Processes, Settings, Venue, Watch};

/// Where cluster schedulers give a process its rank: Open MPI, MPICH, Slurm and a Kubernetes indexed Job.
const RANKS: [&str; 4] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", "JOB_COMPLETION_INDEX"];
/// Where they say how many ranks there are.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

#[derive(clap::Args)]
#[command(
    after_help = "The first federate that has a model file, or else the first with a command or an FMU, conducts \
                        the run: its settings hold for all, and it prints and writes the results. So every federate \
                        can be given the same command line."
)]
pub(crate) struct Options {
    /// The federation file
    file: PathBuf,
    /// The federate; by default, the one at this process's rank among those with a model, a command or an FMU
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
    let is_engine = |federate: &&Federate| *federate.program() == Program::Engine;
    let startable = plan.federates().iter().filter(|federate| is_engine(federate) || federate.launch().is_some());
    let startable: Vec<&str> = startable.map(Federate::name).collect();
    let name = match &options.name {
        Some(name) => plan.federates()[plan.position(name)?].name(),
        None => by_rank(&startable)?,
    };
    if !startable.contains(&name) {
        return Err(format!("`{name}` has no model file: start its own program instead").into());
    }
    let connector = Connector::new(&options.rti);
    // A proxy in front of an RTI that is not up yet takes the connection, and drops it.
    let may_come_up = |details: &str| details.starts_with("no RTI at") || details.starts_with("what listens at");
    match connector.clone().connect() {
        Ok(_) => {}
        Err(absent) if may_come_up(&absent.details) && !options.wait.is_zero() => {
            eprintln!("no RTI at {} yet; trying for {} s", options.rti, options.wait.as_secs_f64());
        }
        Err(failure) => return Err(failure.into()),
    }
    let connector = connector.wait_for_rti(options.wait);
    let first = plan.federates().iter().find(is_engine).map_or(startable[0], Federate::name);
    let federate = &plan.federates()[plan.position(name)?];
    if name == first {
        return conduct(&plan, federate, connector, &options);
    }
    eprintln!("`{name}` joins `{}`, whose results `{first}` prints", plan.name);
    if is_engine(&federate) {
        return Ok(play(Member::join(connector, &plan.name, name)?)?);
    }
    // A standard federate that came first would create the federation itself.
    let (watch, rti) = (Watch::start(1)?, connector.connect()?);
    while !is_open(&rti, &plan.name)? {
        watch.interruption().map_or(Ok(()), Err)?;
        std::thread::sleep(Duration::from_millis(60));
    }
    Ok(start(&plan, federate, &options)?.wait(&watch, None)?)
}

fn is_open(rti: &RtiAmbassador, federation: &str) -> Result<bool, Failure> {
    rti.list_federation_executions()?;
    loop {
        if let Some(Callback::ReportFederationExecutions { report }) = rti.next_callback(None)? {
            return Ok(report.iter().any(|execution| execution.federation_execution_name == federation));
        }
    }
}

fn start(plan: &Plan, federate: &Federate, options: &Options) -> Result<Processes, Error> {
    Processes::start(plan, std::slice::from_ref(federate), &options.file, &Venue::at(options.rti.clone()))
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
    Ok(found.ok_or_else(|| {
        format!("{variable} is {rank}, but only {} federates have a model file, a command or an FMU", names.len())
    })?)
}

/// Runs the federate on a thread or in a process, and collects everyone's results on this thread.
fn conduct(plan: &Plan, federate: &Federate, connector: Connector, options: &Options) -> Result<(), Failure> {
    let outputs = &options.outputs;
    plan.warnings().iter().for_each(|warning| eprintln!("{warning}"));
    outputs.check_distinct(std::slice::from_ref(plan), &[])?;
    outputs.check_paths()?;
    let mut watch = Watch::start(1)?;
    let conductor = Conductor::open(plan, watch.connector(connector.clone()), outputs.trace.as_deref())?;
    watch.begin(plan, None);
    let outcome = if federate.launch().is_some() {
        let mut process = start(plan, federate, options)?;
        let outcome = conductor.collect(|progress| watch.update(progress).and_then(|()| process.check(progress)));
        process.finish(outcome, &watch)?
    } else {
        let (federation, name) = (plan.name.clone(), federate.name().to_owned());
        let mut own = Some(std::thread::spawn(move || play(Member::join(connector, &federation, &name)?)));
        conductor.collect(|progress| match own.take_if(|thread| thread.is_finished()) {
            Some(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => watch.update(progress),
        })?
    };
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
