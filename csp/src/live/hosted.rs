//! The federates that run on threads beside a run's conductor: its pacer, and its gateways.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use tutti_ambassador::{Callback, Connector, ResignAction, RtiAmbassador};

use super::gateway::{Gateway, Supply};
use super::operator::Operator;
use super::{About, Desk, LiveReport, PACER, Pacer, Recording};
use crate::error::model_error;
use crate::run::START;
use crate::shop::{ROUTER, Router};
use crate::{Member, Plan, Program, Result};

/// How often the pacer moves the federation's bound on.
const BEAT: Duration = Duration::from_millis(1);

/// Under this name a report has the lateness of the slowest regulating federate, as standard ones tell none.
const SLOWEST: &str = "(slowest)";

/// Dropping it ends the threads.
#[derive(Default)]
pub(crate) struct Hosted {
    /// Ends any wait for the RTI.
    is_stopped: Arc<AtomicBool>,
    /// Has the pacer resign, after which the run goes on at full speed.
    is_released: Arc<AtomicBool>,
    /// A failure of a gateway reaches the conductor as any federate's does.
    threads: Vec<JoinHandle<Result<LiveReport>>>,
}

impl Hosted {
    /// Call it once the federation exists, and before its start is announced.
    pub fn start(plan: &Plan, connector: &Connector) -> Result<Self> {
        let mut hosted = Self::default();
        let is_stopped = hosted.is_stopped.clone();
        let connector = connector.clone().interrupted_by(move || is_stopped.load(Relaxed));
        let is_released = hosted.is_released.clone();

        let operators = plan.live.feeds.iter().map(|(name, feed)| Ok((name, Operator::open(plan, feed)?)));
        let operators: Vec<_> = operators.collect::<Result<_>>()?;
        let run = match &plan.live.replay {
            Some(replay) => replay.0.run.clone(),
            None => format!("{:x}", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros()),
        };
        let controlled = plan.controlled();
        if !controlled.is_empty() && plan.live.replay.is_none() && plan.live.pace.is_none() {
            return Err(model_error!("controllers work in real time, so control mode needs a pace"));
        }
        let router = (!controlled.is_empty()).then(|| Router::open(plan, plan.looks(), &run, is_released.clone()));
        let router = router.transpose()?;
        let recording = plan.live.record.as_ref().filter(|_| plan.live.replay.is_none()).map(|path| {
            let (federation, seed, until) = (plan.name.clone(), plan.seed, plan.until);
            let about =
                About { federation, seed, until, step: plan.looks().length, run, controlled, orders: plan.orders() };
            Recording::create(path, &about)
                .map(Arc::new)
                .inspect(|_| eprintln!("live input is recorded in {}", path.display()))
        });
        let recording = recording.transpose()?;

        for (name, operator) in operators {
            hosted.host(plan, &connector, (name, operator), &recording, |_| LiveReport::default());
        }
        if let Some(router) = router {
            hosted.host(plan, &connector, (ROUTER, router), &recording, |router| LiveReport::of_shop(router.report()));
        }
        if let Some(pace) = plan.live.pace {
            let rti = connector.connect()?;
            rti.join_federation_execution_with_name(PACER, PACER, &plan.name)?;
            let watches = plan.federates.iter().any(|federate| federate.program == Program::Standard);
            hosted.threads.push(std::thread::spawn(move || {
                let report = hold(&rti, pace, watches, || is_released.load(Relaxed));
                let _ = rti.resign_federation_execution(ResignAction::NoAction);
                report
            }));
        }
        Ok(hosted)
    }

    fn host<D: Desk + Send + 'static>(
        &mut self,
        plan: &Plan,
        connector: &Connector,
        (name, mut desk): (&str, D),
        recording: &Option<Arc<Recording>>,
        report: fn(D) -> LiveReport,
    ) {
        let supply = match &plan.live.replay {
            Some(replay) => Supply::Recorded(replay.1.iter().filter(|entry| entry.source == name).cloned().collect()),
            None => Supply::Live { looks: plan.looks(), next: Some(0.0), recording: recording.clone() },
        };
        let (connector, federation, name) = (connector.clone(), plan.name.clone(), name.to_owned());
        self.threads.push(std::thread::spawn(move || {
            Member::join(connector, &federation, &name)?.run(&mut Gateway::new(&mut desk, supply))?;
            Ok(report(desk))
        }));
    }

    /// Before the start, fails if a thread has, as it may have had no way to tell the conductor.
    pub fn check(&mut self) -> Result<()> {
        match self.threads.iter().position(JoinHandle::is_finished) {
            Some(failed) => outcome(self.threads.remove(failed)).map(drop),
            None => Ok(()),
        }
    }

    /// After a run that has come to its end, waits for the threads, and gives what they have to report.
    pub fn finish(&mut self) -> Result<LiveReport> {
        self.is_released.store(true, Relaxed);
        let reports: Vec<_> = self.threads.drain(..).map(outcome).collect();
        reports.into_iter().try_fold(LiveReport::default(), |all, report| Ok(all.and(&report?)))
    }
}

impl Drop for Hosted {
    fn drop(&mut self) {
        self.is_stopped.store(true, Relaxed);
        let _ = self.finish();
    }
}

fn outcome(thread: JoinHandle<Result<LiveReport>>) -> Result<LiveReport> {
    thread.join().unwrap_or_else(|_| Err(model_error!("a thread of the conductor has panicked")))
}

fn wait_for(rti: &RtiAmbassador, is_it: impl Fn(&Callback) -> bool) -> Result<()> {
    while !rti.next_callback(None)?.as_ref().is_some_and(&is_it) {}
    Ok(())
}

/// Regulates with the wall clock's time. If it `watches`, it also sees how far behind that the others are.
fn hold(rti: &RtiAmbassador, pace: f64, watches: bool, is_over: impl Fn() -> bool) -> Result<LiveReport> {
    wait_for(rti, |seen| match seen {
        Callback::AnnounceSynchronizationPoint { synchronization_point_label: label, .. } => label == START,
        _ => false,
    })?;
    rti.enable_time_regulation(0.0)?;
    wait_for(rti, |seen| matches!(seen, Callback::TimeRegulationEnabled { .. }))?;
    rti.synchronization_point_achieved(START, true)?;
    wait_for(rti, |seen| matches!(seen, Callback::FederationSynchronized { .. }))?;
    let mut pacer = Pacer::started(pace)?;
    // A step of the others is counted when their bound is seen to have moved on from it.
    let mut standing: Option<f64> = None;
    while !is_over() {
        rti.pipelined().time_advance_request(pacer.now())?;
        wait_for(rti, |seen| matches!(seen, Callback::TimeAdvanceGrant { .. }))?;
        if watches {
            let bound = rti.query_galt()?.map(|time| time.to_f64());
            standing.filter(|&time| Some(time) != bound).into_iter().for_each(|time| pacer.count_step(time));
            standing = bound;
        }
        std::thread::sleep(BEAT);
    }
    Ok(if watches { LiveReport::of_pace(SLOWEST, pacer.punctuality()) } else { LiveReport::default() })
}
