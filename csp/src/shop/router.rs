//! The federate between the models and the shop floor. It knows where each order stands.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::dispatch::{Dispatcher, Reply, Status};
use super::ledger::Ledger;
use super::{ROUTER, Request, Task, Verdict, pack, unpack};
use crate::error::model_error;
use crate::irm::Ticks;
use crate::live::{Desk, warn};
use crate::{Context, Element, Entity, Error, Plan, Result};

/// What became of the orders and tasks of a run in control mode.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct ShopReport {
    tasks_done: u64,
    finished: Vec<String>,
    open: Vec<String>,
    /// Those of the open orders that reached their sink, but with work that was only simulated.
    simulated: Vec<String>,
    /// The tasks that were with their controllers when the run ended.
    unanswered: Vec<String>,
    pub failures: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Open,
    Failed,
    Simulated,
    Finished,
}

struct Standing {
    book: usize,
    parts_left: u64,
    is_simulated: bool,
    stage: Stage,
}

pub(crate) struct Router {
    /// A replay has neither a dispatcher nor ledgers.
    dispatcher: Option<Dispatcher>,
    ledgers: Vec<Ledger>,
    looks: Ticks,
    run: String,
    element: Option<Element>,
    orders: BTreeMap<String, Standing>,
    tasks: BTreeMap<String, Task>,
    /// Set to let the run leave the wall clock, if it can be known that no more tasks will come.
    release: Option<Arc<AtomicBool>>,
    report: ShopReport,
}

impl Router {
    pub fn open(plan: &Plan, looks: Ticks, run: &str, release: Arc<AtomicBool>) -> Result<Self> {
        let (is_live, books) = (plan.takes_live_input(), || plan.floors().flat_map(|(_, floor)| &floor.books));
        let standings = books().enumerate().flat_map(|(book, it)| {
            let standing = move |parts_left| Standing { book, parts_left, is_simulated: false, stage: Stage::Open };
            it.orders.iter().map(move |order| (order.id.clone(), standing(order.parts())))
        });
        Ok(Self {
            dispatcher: is_live.then(|| Dispatcher::connect(plan)).transpose()?,
            ledgers: books().filter(|_| is_live).map(|book| Ledger::open(&book.store.orders)).collect::<Result<_>>()?,
            looks,
            run: run.to_owned(),
            element: None,
            orders: standings.collect(),
            tasks: BTreeMap::new(),
            release: (plan.has_only_orders() && books().next().is_some()).then_some(release),
            report: ShopReport::default(),
        })
    }

    fn answer(&mut self, task: Task, is_done: bool, cx: &mut Context) -> Result<()> {
        let verdict = Verdict { activity: task.activity, ends: self.looks.at_or_after(cx.now().next_up()), is_done };
        let rank = self.element.get_or_insert_with(|| cx.actor(ROUTER)).ranked(0);
        cx.send(cx.exit(&task.federate)?, pack(&verdict, cx)?, rank).map(drop)
    }

    fn take(&mut self, mut task: Task, cx: &mut Context) -> Result<()> {
        match task.order.as_ref().and_then(|order| self.orders.get(order)) {
            // No machine works for an order that cannot be finished.
            Some(standing) if standing.stage == Stage::Failed => return self.answer(task, false, cx),
            Some(_) => {}
            None => (task.id, task.order) = (format!("{}/{}", self.run, task.id), None),
        }
        if self.tasks.contains_key(&task.id) {
            return Err(model_error!("two entities give the task id `{}`", task.id));
        }
        self.dispatcher.iter_mut().for_each(|dispatcher| dispatcher.add(&task));
        self.tasks.insert(task.id.clone(), task);
        Ok(())
    }

    fn count_exit(&mut self, order: &str, parts: u64, is_simulated: bool) -> Result<()> {
        let Some(standing) = self.orders.get_mut(order).filter(|it| it.stage == Stage::Open) else { return Ok(()) };
        standing.parts_left = standing.parts_left.saturating_sub(parts);
        standing.is_simulated |= is_simulated;
        if standing.parts_left > 0 {
            return Ok(());
        }
        standing.stage = if standing.is_simulated { Stage::Simulated } else { Stage::Finished };
        match self
            .ledgers
            .get_mut(standing.book)
            .filter(|_| !standing.is_simulated)
            .map(|it| it.finish(order))
            .transpose()?
        {
            Some(true) => eprintln!("order {} is finished", crate::results::printable(order)),
            Some(false) => warn(&format!("order {order} is complete, but someone else has finished or removed it")),
            None => {}
        }
        Ok(())
    }

    pub fn report(mut self) -> ShopReport {
        let at = |wanted: &dyn Fn(Stage) -> bool| {
            self.orders.iter().filter(|(_, it)| wanted(it.stage)).map(|(order, _)| order.clone()).collect()
        };
        if let Some(broker) = self.dispatcher.as_ref().map(|it| &it.broker).filter(|broker| !broker.is_connected) {
            self.report.failures.push(format!("the MQTT broker at {} did not come back", broker.address));
        }
        ShopReport {
            finished: at(&|stage| stage == Stage::Finished),
            open: at(&|stage| stage != Stage::Finished),
            simulated: at(&|stage| stage == Stage::Simulated),
            unanswered: self.tasks.into_keys().collect(),
            ..self.report
        }
    }
}

impl Desk for Router {
    fn poll(&mut self) -> Option<Vec<Value>> {
        if let Some(release) = &self.release
            && self.tasks.is_empty()
            && self.orders.values().all(|standing| standing.stage != Stage::Open)
        {
            release.store(true, Relaxed);
            return None;
        }
        Some(self.dispatcher.as_mut()?.poll().iter().filter_map(|reply| serde_json::to_value(reply).ok()).collect())
    }

    fn apply(&mut self, input: &Value, cx: &mut Context) -> Result<()> {
        let Reply { id, status, reason } = Reply::deserialize(input).map_err(Error::package)?;
        let task = self.tasks.remove(&id).ok_or_else(|| model_error!("no such task is open"))?;
        if status == Status::Done {
            self.report.tasks_done += 1;
            return self.answer(task, true, cx);
        }
        let what = match (status, reason) {
            (Status::Silent, timeout) => format!("was silent for {} on the task `{id}`", timeout.unwrap_or_default()),
            (_, Some(reason)) => format!("refused the task `{id}` ({reason})"),
            (_, None) => format!("refused the task `{id}`"),
        };
        let mut failure = format!("the controller `{}` {what}", task.controller);
        if let Some(order) = &task.order {
            failure += &format!("; order {order} stays open");
            self.orders.entry(order.clone()).and_modify(|standing| standing.stage = Stage::Failed);
        }
        warn(&failure);
        self.report.failures.push(failure);
        self.answer(task, false, cx)
    }

    fn receive(&mut self, entity: Entity, cx: &mut Context) -> Result<()> {
        match unpack(&entity)? {
            Request::Task(task) => self.take(task, cx),
            Request::Exit { order, parts, is_simulated } => self.count_exit(&order, parts, is_simulated),
        }
    }
}

impl ShopReport {
    pub fn lines(&self) -> Vec<String> {
        /// How many names a sentence lists.
        const LISTED_MAX: usize = 10;
        let listed = |title: &str, names: &[String]| {
            let more = if names.len() > LISTED_MAX { ", ..." } else { "" };
            (!names.is_empty()).then(|| format!("{title}: {}{more}", names[..names.len().min(LISTED_MAX)].join(", ")))
        };
        let (tasks, finished, open) = (self.tasks_done, self.finished.len(), self.open.len());
        let lines = [
            Some(format!("Control: {tasks} tasks done, {finished} orders finished, {open} open")),
            listed("Open orders", &self.open),
            listed("Of those, complete only in simulation", &self.simulated),
            listed("Tasks still with their controllers", &self.unanswered),
        ];
        lines.into_iter().flatten().collect()
    }
}
