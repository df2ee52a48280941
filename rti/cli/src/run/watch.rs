//! Shows a run's progress on standard error, and notices Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use tutti_ambassador::Connector;
use tutti_csp::{Error, Plan, Progress};

use crate::Failure;

/// With no terminal for a bar, progress is a line this often.
const LINE_INTERVAL: Duration = Duration::from_secs(2);

/// The bar's resolution within one run.
const STEPS: u64 = 1000;

/// A flag that Ctrl-C and a request to terminate set, in place of ending the process.
pub(crate) fn on_interrupt() -> std::io::Result<Arc<AtomicBool>> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // A second Ctrl-C ends the process there and then.
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&is_interrupted))?;
        signal_hook::flag::register(signal, Arc::clone(&is_interrupted))?;
    }
    Ok(is_interrupted)
}

pub(crate) struct Watch {
    bar: ProgressBar,
    is_interrupted: Arc<AtomicBool>,
    started: Instant,
    last_line: (Instant, String),
    runs: u64,
    begun: u64,
    until: f64,
    time: f64,
}

impl Watch {
    pub fn start(runs: u64) -> Result<Self, Failure> {
        let is_interrupted = on_interrupt()?;
        let bar = ProgressBar::new(runs * STEPS).with_style(ProgressStyle::with_template("{bar:30} {elapsed}  {msg}")?);
        let started = Instant::now();
        Ok(Self {
            bar,
            is_interrupted,
            started,
            last_line: (started, String::new()),
            runs,
            begun: 0,
            until: 0.0,
            time: 0.0,
        })
    }

    /// Lets Ctrl-C end a wait for the RTI too.
    pub fn connector(&self, connector: Connector) -> Connector {
        let is_interrupted = Arc::clone(&self.is_interrupted);
        connector.interrupted_by(move || is_interrupted.load(Ordering::Relaxed))
    }

    /// Begins the next run. `address` is the RTI's, if there is one.
    pub fn begin(&mut self, plan: &Plan, address: Option<&str>) {
        (self.begun, self.until, self.time) = (self.begun + 1, plan.until, 0.0);
        let by_hand = plan.federates().iter().filter(|federate| federate.is_started_by_hand());
        for (federate, address) in by_hand.zip(std::iter::repeat(address).map_while(|address| address)) {
            let (name, federation) = (federate.name(), &plan.name);
            self.bar.suspend(|| eprintln!("start `{name}` by hand: it joins `{federation}` at {address}"));
        }
    }

    pub fn update(&mut self, progress: &Progress) -> Result<(), Error> {
        self.time = progress.time;
        let mut message = match &progress.absent[..] {
            [] => format!("time {} of {}", self.shown_time(), self.until),
            absent => format!("waiting for {} to join", absent.join(", ")),
        };
        if self.runs > 1 {
            message = format!("run {} of {}, {message}", self.begun, self.runs);
        }
        if !self.bar.is_hidden() {
            self.bar
                .set_position(self.begun.saturating_sub(1) * STEPS + (self.time / self.until * STEPS as f64) as u64);
            self.bar.set_message(message);
        } else if self.last_line.0.elapsed() > LINE_INTERVAL && message != self.last_line.1 {
            eprintln!("{message}");
            self.last_line = (Instant::now(), message);
        }
        self.interruption().map_or(Ok(()), Err)
    }

    fn shown_time(&self) -> String {
        format!("{:.*}", if self.until < 100.0 { 2 } else { 0 }, self.time)
    }

    pub fn interruption(&self) -> Option<Error> {
        let stopped = || Error::Stopped(format!("interrupted at time {} of {}", self.shown_time(), self.until));
        self.is_interrupted.load(Ordering::Relaxed).then(stopped)
    }

    pub fn finish(self) {
        self.bar.finish_and_clear();
        let runs = if self.runs > 1 { format!(" {} times", self.runs) } else { String::new() };
        eprintln!("reached time {}{runs} in {:.2} s", self.until, self.started.elapsed().as_secs_f64());
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
