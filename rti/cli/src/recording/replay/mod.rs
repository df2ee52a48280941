//! `rti replay`: each stand-in is a real federate on a thread of its own, which does what its original did.

mod cues;
mod declarations;
mod messages;
mod stand_in;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cues::Cues;
use stand_in::StandIn;
use tutti_ambassador::{Connector, ExceptionKind, FomModule, ObjectInstanceHandle};
use tutti_server::admin::{WallTime, shown};

use super::{Fault, Recording};
use crate::admin::{Client, Target};

/// How often a wait looks around.
const GLANCE: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// The recording
    file: PathBuf,
    /// The federates to stand in for [default: all]
    federates: Vec<String>,
    /// Stand in for all but these, which you run yourself
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "federates")]
    except: Vec<String>,
    /// Join this federation, rather than the recorded one
    #[arg(long, value_name = "NAME")]
    federation: Option<String>,
    /// Do not wait for the recording's other federates to join and subscribe as they did
    #[arg(long)]
    no_wait: bool,
    /// Keep the recorded pace by the wall clock, rather than going as fast as logical time allows
    #[arg(long)]
    real_time: bool,
    #[command(flatten)]
    target: Target,
}

/// What the stand-ins of one replay share.
struct Stage {
    file: PathBuf,
    federation: String,
    connector: Connector,
    /// For a federation that someone else created.
    modules: Vec<FomModule>,
    is_real_time: bool,
    cues: Cues,
    /// The instances that stand-ins have registered, by their recorded names.
    instances: Mutex<HashMap<String, ObjectInstanceHandle>>,
    /// A moment of the replay, and the moment of the recording that it stands for.
    epoch: Mutex<Option<(Instant, WallTime)>>,
    is_stopped: Arc<AtomicBool>,
}

/// Stand-ins at work. Dropping this stops them.
pub(crate) struct Replay {
    stage: Arc<Stage>,
    threads: Vec<JoinHandle<Result<(), Fault>>>,
}

impl Replay {
    /// Stands in for `cast` in a federation that exists, and whose own start keeps them from running ahead.
    pub fn start(
        recording: &Recording,
        cast: &[String],
        connector: Connector,
        federation: &str,
    ) -> Result<Self, Fault> {
        Self::on(Stage::new(recording, Cues::read(recording, cast, &[])?, connector, federation), cast)
    }

    fn on(stage: Stage, cast: &[String]) -> Result<Self, Fault> {
        let mut replay = Self { stage: Arc::new(stage), threads: Vec::new() };
        for name in cast {
            let (stage, name) = (Arc::clone(&replay.stage), name.clone());
            let play = move || {
                StandIn::play(&stage, &name)
                    .map_err(|fault| format!("the stand-in for {}: {fault}", shown(&name)).into())
            };
            replay.threads.push(std::thread::Builder::new().spawn(play)?);
        }
        Ok(replay)
    }

    /// Fails if a stand-in has, and says whether all have finished.
    pub fn check(&mut self) -> Result<bool, Fault> {
        for thread in self.threads.extract_if(.., |thread| thread.is_finished()) {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(self.threads.is_empty())
    }
}

impl Drop for Replay {
    fn drop(&mut self) {
        self.stage.is_stopped.store(true, Ordering::Relaxed);
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Stage {
    fn new(recording: &Recording, cues: Cues, connector: Connector, federation: &str) -> Self {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&is_stopped);
        Self {
            file: recording.path.clone(),
            federation: federation.into(),
            // The live federates are told of their own waits and mistakes, and those are the ones that matter.
            connector: connector.interrupted_by(move || stop.load(Ordering::Relaxed)).on_notice(|_| {}),
            modules: Vec::new(),
            is_real_time: false,
            cues,
            instances: Mutex::default(),
            epoch: Mutex::default(),
            is_stopped,
        }
    }
}

pub(super) fn run(options: &Options) -> Result<(), Fault> {
    let recording = Recording::open(&options.file)?;
    recording.check_federates(&[&options.federates[..], &options.except].concat())?;
    let is_cast = |name: &String| {
        !options.except.contains(name) && (options.federates.is_empty() || options.federates.contains(name))
    };
    let (cast, mut live): (Vec<_>, Vec<_>) = recording.federates()?.into_iter().partition(is_cast);
    if cast.is_empty() {
        return Err(format!("that leaves no federate of {} to stand in for", options.file.display()).into());
    }
    live.retain(|_| !options.no_wait);
    let federation = options.federation.as_ref().unwrap_or(&recording.federation);
    let mut stage =
        Stage::new(&recording, Cues::read(&recording, &cast, &live)?, options.target.connector(), federation);
    stage.is_real_time = options.real_time;

    let is_interrupted = crate::run::on_interrupt()?;
    let rti = options.target.connector().connect()?;
    let modules = recording.modules()?.into_iter().map(|(name, xml)| FomModule::File { name, content: xml.into() });
    let modules: Vec<_> = modules.collect();
    match rti.create_federation_execution_with_modules_and_time(federation, modules.clone(), &recording.time_type) {
        Err(refusal) if refusal.kind == ExceptionKind::FederationExecutionAlreadyExists => stage.modules = modules,
        outcome => outcome?,
    }
    let names: Vec<_> = cast.iter().map(|name| shown(name)).collect();
    eprintln!("standing in for {} in {}", names.join(", "), shown(federation));
    let outcome = direct(Replay::on(stage, &cast)?, &Client::connect(options.target.connector())?, &is_interrupted);
    // It stays while a live federate is in it.
    let _ = rti.destroy_federation_execution(federation);
    outcome.map(|()| eprintln!("replayed to the end"))
}

/// Gives the stand-ins their cues from the live federates, until they have finished.
fn direct(mut replay: Replay, client: &Client, is_interrupted: &AtomicBool) -> Result<(), Fault> {
    let mut told = (Instant::now(), None);
    while !replay.check()? {
        if is_interrupted.load(Ordering::Relaxed) {
            return Err("interrupted".into());
        }
        let stage = &replay.stage;
        if stage.cues.awaited().is_some() {
            client.status(Some(&stage.federation))?.iter().for_each(|status| stage.cues.observe(status));
        }
        match stage.cues.awaited() {
            Some(awaited) if told.1.as_ref() != Some(&awaited) && told.0.elapsed() > Duration::from_secs(1) => {
                eprintln!("waiting for {awaited}, as it did in the recording (--no-wait goes on without)");
                told = (Instant::now(), Some(awaited));
            }
            _ => std::thread::sleep(GLANCE),
        }
    }
    Ok(())
}
