//! What looks on at a run: its console, its recording, stand-ins from an earlier one, and who is waited for most.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use tutti_csp::{Error, Federate, Plan, Progress};
use tutti_server::Builder;
use tutti_server::admin::{Operation, Pause, shown};

use super::Venue;
use crate::Failure;
use crate::admin::Client;
use crate::recording::{Fault, Recorder, Recording, Replay};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Watching")]
pub(crate) struct Options {
    /// Serve the web console while the run lasts, on a free port or at this address
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, require_equals = true,
        default_missing_value = "127.0.0.1:0", conflicts_with_all = ["sequential", "rti"])]
    console: Option<String>,
    /// Begin paused at time 0, to be stepped or resumed from the console
    #[arg(long, requires = "console")]
    paused: bool,
    /// Record the run's traffic in this SQLite file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sequential", "replications", "sweep"])]
    pub record: Option<PathBuf>,
    /// Have this recording stand in for every federate but those of --only
    #[arg(long, value_name = "FILE", requires = "only", conflicts_with_all = ["sequential", "replications", "sweep"])]
    pub replay: Option<PathBuf>,
    /// The federates that really run
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "replay")]
    only: Vec<String>,
}

impl Options {
    pub fn configure(&self, builder: Builder) -> Builder {
        match &self.console {
            Some(address) => builder.http(address).watch(true),
            None => builder,
        }
    }

    /// Whether it is to be started, and not stood in for.
    pub fn runs(&self, federate: &Federate) -> bool {
        self.replay.is_none() || self.only.iter().any(|name| name == federate.name())
    }
}

fn stopped(cause: impl std::fmt::Display) -> Error {
    Error::Stopped(cause.to_string())
}

pub(crate) struct Observer<'a> {
    pub options: &'a Options,
    client: Option<Client>,
    recorder: Option<JoinHandle<Result<(), Fault>>>,
    is_over: Arc<AtomicBool>,
    replay: Option<Replay>,
    /// Over all runs: how long time was advancing, and how long each federate was waited for.
    advancing: f64,
    waited_for: BTreeMap<String, f64>,
}

impl<'a> Observer<'a> {
    pub fn start(options: &'a Options, venue: Option<&Venue>, plan: &Plan) -> Result<Self, Failure> {
        let names: Vec<_> = plan.federates().iter().map(Federate::name).collect();
        if let Some(name) = options.only.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(format!("--only names {name:?}, but the federates are {names:?}").into());
        }
        if let Some(url) = venue.and_then(Venue::console_url) {
            eprintln!("console: {url}");
        }
        let (is_over, mut recorder) = (Arc::new(AtomicBool::new(false)), None);
        if let Some((path, venue)) = options.record.as_ref().zip(venue) {
            let started = Recorder::start(venue.connector(), path, Some(plan.name.clone()), true);
            let (started, is_over) = (started.map_err(stopped)?, Arc::clone(&is_over));
            recorder = Some(std::thread::Builder::new().spawn(move || started.run(&is_over))?);
        }
        // If the RTI cannot be reached, the run itself will say so.
        let client = venue.and_then(|venue| Client::connect(venue.connector()).ok());
        Ok(Self { options, client, recorder, is_over, replay: None, advancing: 0.0, waited_for: BTreeMap::new() })
    }

    /// The federation exists, and no federate has been started yet.
    pub fn begin(&mut self, plan: &Plan, venue: &Venue) -> Result<(), Error> {
        if let Some(client) = self.client.as_ref().filter(|_| self.options.paused) {
            client
                .operate(Operation::Pause { federation: plan.name.clone(), command: Pause::Pause })
                .map_err(stopped)?;
        }
        if let Some(path) = &self.options.replay {
            let absent = plan.federates().iter().filter(|federate| !self.options.runs(federate));
            let cast: Vec<String> = absent.map(|federate| federate.name().into()).collect();
            let recording = Recording::open(path).map_err(stopped)?;
            recording.check_federates(&cast).map_err(stopped)?;
            self.replay = Some(Replay::start(&recording, &cast, venue.connector(), &plan.name).map_err(stopped)?);
        }
        Ok(())
    }

    pub fn update(&mut self, plan: &Plan, progress: &Progress) -> Result<(), Error> {
        // Without the right to observe, the run only lacks its closing line.
        let client = self.client.as_ref().filter(|_| progress.is_over);
        for status in client.and_then(|client| client.status(Some(&plan.name)).ok()).unwrap_or_default() {
            self.advancing += status.advancing_seconds;
            for share in status.waited_for.into_iter().filter(|share| share.federate != tutti_ambassador::PACER) {
                *self.waited_for.entry(share.federate).or_default() += share.seconds;
            }
        }
        self.replay.as_mut().map_or(Ok(true), Replay::check).map(drop).map_err(stopped)
    }

    fn finish_recording(&mut self) -> Result<(), Fault> {
        self.is_over.store(true, Ordering::Relaxed);
        self.recorder.take().map_or(Ok(()), |it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.finish_recording().map_err(stopped)?;
        match self.waited_for.iter().max_by(|a, b| a.1.total_cmp(b.1)) {
            Some((name, seconds)) => {
                let share = 100.0 * seconds / self.advancing.max(*seconds);
                eprintln!("the others waited most for {}: {share:.0}% of the run", shown(name));
            }
            None if self.advancing > 0.0 => eprintln!("no federate had to wait for another"),
            None => {}
        }
        Ok(())
    }
}

/// A run that fails leaves its recording too, which is when one is wanted most.
impl Drop for Observer<'_> {
    fn drop(&mut self) {
        if let Err(fault) = self.finish_recording() {
            eprintln!("warning: {fault}");
        }
    }
}
