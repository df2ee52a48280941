//! The conductor of a run whose federates are all started by hand, on a thread of one of them.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use tutti_ambassador::Connector;
use tutti_csp::{Conductor, Error, Plan, Program, Result, Scenario, Summary};

/// Dropping it ends the run, unless that is over.
pub struct Host {
    thread: Option<JoinHandle<Result<String>>>,
    is_dropped: Arc<AtomicBool>,
}

impl Host {
    /// `rti federate` conducts if any federate has a model file. Otherwise the first package of the file does.
    pub fn start_if_first(plan: &Plan, name: &str, connector: Connector, trace: Option<&Path>) -> Result<Option<Self>> {
        plan.position(name)?;
        let mut packages = plan.federates().iter().filter(|federate| *federate.program() != Program::Standard);
        let has_engine = plan.federates().iter().any(|federate| *federate.program() == Program::Engine);
        if has_engine || packages.next().is_none_or(|first| first.name() != name) {
            return Ok(None);
        }
        plan.warnings().iter().for_each(|warning| eprintln!("{warning}"));
        // The thread must never need the interpreter's lock, which whoever drops this may hold.
        let conductor = Conductor::open(plan, connector.interrupted_by(|| false), trace)?;
        let (plan, is_dropped) = (plan.clone(), Arc::new(AtomicBool::new(false)));
        let (stop, left) = (is_dropped.clone(), format!("federate `{name}` ended before the run did"));
        let thread = std::thread::spawn(move || {
            let watch = |_: &_| if stop.load(Ordering::Relaxed) { Err(Error::Stopped(left.clone())) } else { Ok(()) };
            let outcome = conductor.collect(watch)?;
            Ok(Summary::new(&plan, vec![Scenario::new(&[], &[outcome])]).to_string().trim_end().to_owned())
        });
        Ok(Some(Self { thread: Some(thread), is_dropped }))
    }

    /// Waits for the other federates to end.
    pub fn report(mut self) -> Result<String> {
        let thread = self.thread.take().expect("only this and dropping take the thread");
        while !thread.is_finished() {
            if crate::failure::is_interrupted() {
                self.thread = Some(thread);
                return Err(Error::Stopped("interrupted".into()));
            }
            std::thread::park_timeout(std::time::Duration::from_millis(5));
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
