//! A whole federation in one thread, with no RTI.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::Progress;
use crate::error::model_error;
use crate::irm::Coupler;
use crate::live::LiveReport;
use crate::moment::Moment;
use crate::results::TraceFile;
use crate::{Context, Engine, Outcome, Pacer, Package, Plan, Result};

/// How many steps pass between two calls of the watcher.
const WATCH_STEPS: u64 = 1 << 14;

/// Runs every model of a plan as one sequential simulation: always the earliest step of any. `watch` is called now and
/// then, and an error from it stops the run.
pub fn run_sequential(
    plan: &Plan,
    trace: Option<&Path>,
    watch: impl FnMut(&Progress) -> Result<()>,
) -> Result<Outcome> {
    if let Some(federate) = plan.federates.iter().find(|federate| federate.model.is_none()) {
        return Err(model_error!(
            "`{}` is a program of its own, so it cannot run in one process with the others",
            federate.name
        ));
    }
    run_sequential_with(plan, trace, |cx| Ok(Box::new(Engine::new(cx)?)), watch)
}

/// As [`run_sequential`], with the package that `load` makes for each federate.
pub fn run_sequential_with<'a>(
    plan: &Plan,
    trace: Option<&Path>,
    load: impl FnMut(&mut Context) -> Result<Box<dyn Package + 'a>>,
    mut watch: impl FnMut(&Progress) -> Result<()>,
) -> Result<Outcome> {
    plan.check()?;
    if !plan.controlled().is_empty() {
        return Err(model_error!("control mode needs an RTI, as its router is a federate"));
    }
    let (began, plan) = (Instant::now(), Arc::new(plan.with_trace(trace.is_some())));
    let mut trace = trace.map(|path| TraceFile::create(path, &plan)).transpose()?;
    let mut contexts: Vec<_> = (0..plan.federates.len()).map(|me| Context::new(plan.clone(), me)).collect();
    let mut packages: Vec<_> = contexts.iter_mut().map(load).collect::<Result<_>>()?;
    let couplers = packages.iter_mut().zip(&mut contexts).map(|(package, cx)| Coupler::new(&mut **package, cx));
    let mut couplers: Vec<_> = couplers.collect::<Result<_>>()?;
    let mut hand_in = |index: usize, coupler: &mut Coupler<'_>, is_over: bool| match &mut trace {
        Some(trace) => coupler.cx.recorder.hand_in_trace(is_over, |rows| trace.append(index, rows)),
        None => Ok(()),
    };

    let mut nexts: Vec<Moment> = couplers.iter().map(Coupler::next).collect();
    let (mut sent, mut steps) = (Vec::new(), 0);
    let mut pacer = plan.live.pace.map(Pacer::started).transpose()?;
    while let Some((from, &moment)) = nexts.iter().enumerate().min_by_key(|&(_, moment)| moment)
        && moment.time <= plan.until
    {
        if let Some(pacer) = pacer.as_mut().filter(|_| moment.step == 0) {
            pacer.wait_watching(moment.time, || watch(&Progress { time: moment.time, ..Progress::default() }))?;
            pacer.count_step(moment.time);
        }
        let coupler = &mut couplers[from];
        coupler
            .execute(moment)
            .map_err(|why| model_error!("federate `{}` failed: {why}", plan.federates[from].name))?;
        if coupler.is_blind() {
            return Err(model_error!("a sequential run needs the time of the next event of `{}`", coupler.cx.name()));
        }
        hand_in(from, coupler, false)?;
        nexts[from] = coupler.next();
        std::mem::swap(&mut sent, &mut coupler.outbox);
        for (stamp, message) in sent.drain(..) {
            for to in (0..couplers.len()).filter(|&to| to != from && plan.receives(to, message.channel())) {
                couplers[to].receive(from, stamp, message.clone())?;
                nexts[to] = couplers[to].next();
            }
        }
        steps += 1;
        if steps % WATCH_STEPS == 0 {
            watch(&Progress { time: moment.time, ..Progress::default() })?;
        }
    }

    let mut live = LiveReport::default();
    if let Some(pacer) = &pacer {
        pacer.wait_watching(plan.until, || watch(&Progress { time: plan.until, ..Progress::default() }))?;
        live = LiveReport::of_pace(&plan.name, pacer.punctuality());
    }
    let mut outcomes = Vec::new();
    for (index, coupler) in couplers.iter_mut().enumerate() {
        outcomes.push(coupler.finish()?);
        outcomes[index].seconds = began.elapsed().as_secs_f64();
        hand_in(index, coupler, true)?;
    }
    trace.map(TraceFile::finish).transpose()?;
    Ok(Outcome::new(&plan, outcomes).with_live(&live))
}
