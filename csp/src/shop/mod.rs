//! Simulation as the controller of a shop floor: orders, and the router that passes tasks to controllers.
//!
//! In control mode a plan gains a router federate, and ordinary links to and from each federate that has a controlled
//! activity or a sink of orders. So tasks and confirmations are ordered as any entities are, and can be replayed.

mod dispatch;
mod ledger;
mod message;
mod orders;
mod router;
mod sheet;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tutti_fom::source::Diagnostic;

pub(crate) use message::{Request, Task, Verdict, pack, unpack};
pub(crate) use orders::{Order, Piece, Store};
pub(crate) use router::{Router, ShopReport};

use crate::error::model_error;
use crate::plan::{Federate, InletPlan, Link, Protocol};
use crate::{Error, Plan, Program, Result};

/// The name of the router federate, and of the exit and the inlet by which a model reaches it.
pub(crate) const ROUTER: &str = "tutti-router";

/// What a model file says about the shop floor.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Floor {
    pub books: Vec<Book>,
    pub bindings: Vec<Binding>,
    /// The sinks at which orders are finished.
    pub sinks: Vec<String>,
}

/// The open orders of one source, in the order of their release.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Book {
    pub source: String,
    pub orders: Vec<Order>,
    #[serde(skip)]
    pub store: Store,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Binding {
    pub activity: String,
    pub controller: String,
    pub is_controlled: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Controller {
    pub name: String,
    /// Its tasks go to `TOPIC/tasks`, and it answers on `TOPIC/replies`.
    pub topic: String,
    pub timeout: Duration,
}

impl Plan {
    /// Switches activities from their modelled durations to their controllers. Each name is `ACTIVITY`,
    /// `FEDERATE.ACTIVITY`, or `all` for every activity that has a controller. The run then needs a pace.
    pub fn control(&mut self, activities: &[impl AsRef<str>]) -> Result<()> {
        for given in activities.iter().map(AsRef::as_ref) {
            let (mut known, mut is_found) = (Vec::new(), false);
            for (federate, floor) in self.floors_mut() {
                for binding in &mut floor.bindings {
                    let in_full = format!("{federate}.{}", binding.activity);
                    let is_meant = ["all", &binding.activity, &in_full].contains(&given);
                    (binding.is_controlled, is_found) = (binding.is_controlled || is_meant, is_found || is_meant);
                    known.push(binding.activity.clone());
                }
            }
            if !is_found {
                let problem = Diagnostic::error(format!("no activity `{given}` has a controller"));
                let problem = problem.help("bind one with `controller = \"NAME\"` in its model file");
                return Err(Error::input(&[problem.suggest(given, known.iter().map(String::as_str))]));
            }
            self.wire_router();
        }
        Ok(())
    }

    fn wire_router(&mut self) {
        let router = self.federates.iter().position(|federate| federate.name == ROUTER).unwrap_or_else(|| {
            let order = self.federates.iter().filter(|federate| federate.name.as_str() < ROUTER).count() as u32;
            self.federates.iter_mut().filter(|other| other.order >= order).for_each(|other| other.order += 1);
            self.federates.push(Federate::gateway(ROUTER, order));
            self.federates.len() - 1
        });
        for index in 0..router {
            let Some(floor) = self.federates[index].model.as_ref().map(|model| &model.floor) else { continue };
            let is_controlled = floor.bindings.iter().any(|binding| binding.is_controlled);
            if is_controlled || !floor.sinks.is_empty() {
                self.connect(index, ROUTER.to_owned(), router);
            }
            if is_controlled {
                self.connect(router, self.federates[index].name.clone(), index);
            }
        }
    }

    fn connect(&mut self, from: usize, exit: String, to: usize) {
        if self.links.iter().any(|link| (link.from, link.to) == (from, to)) {
            return;
        }
        let inlets = &mut self.federates[to].inlets;
        let inlet = inlets.iter().position(|inlet| inlet.name == ROUTER).unwrap_or_else(|| {
            inlets.push(InletPlan { name: ROUTER.to_owned(), capacity: None });
            inlets.len() - 1
        });
        let (rename, protocol) = (Vec::new(), Protocol::Push);
        self.links.push(Link { from, exit, to, inlet, delay: 0.0, rename, protocol, single_feeder: false });
    }

    pub(crate) fn floors(&self) -> impl Iterator<Item = (&str, &Floor)> {
        self.federates.iter().filter_map(|federate| Some((federate.name.as_str(), &federate.model.as_ref()?.floor)))
    }

    pub(crate) fn floors_mut(&mut self) -> impl Iterator<Item = (&str, &mut Floor)> {
        self.federates.iter_mut().filter_map(|it| Some((it.name.as_str(), &mut it.model.as_mut()?.floor)))
    }

    /// The activities that are in control mode, by their full names.
    pub(crate) fn controlled(&self) -> Vec<String> {
        let bindings = self.floors().flat_map(|(federate, floor)| floor.bindings.iter().map(move |it| (federate, it)));
        bindings
            .filter(|(_, it)| it.is_controlled)
            .map(|(federate, it)| format!("{federate}.{}", it.activity))
            .collect()
    }

    /// The open orders, by the full names of their sources.
    pub(crate) fn orders(&self) -> BTreeMap<String, Vec<Order>> {
        let books = self.floors().flat_map(|(federate, floor)| floor.books.iter().map(move |book| (federate, book)));
        books.map(|(federate, book)| (format!("{federate}.{}", book.source), book.orders.clone())).collect()
    }

    /// Puts back what [`orders`](Self::orders) gave for an earlier run.
    pub(crate) fn restore_orders(&mut self, orders: &BTreeMap<String, Vec<Order>>) -> Result<()> {
        for (federate, floor) in self.floors_mut() {
            for book in &mut floor.books {
                let source = format!("{federate}.{}", book.source);
                book.orders =
                    orders.get(&source).ok_or_else(|| model_error!("it has no orders for `{source}`"))?.clone();
            }
        }
        Ok(())
    }

    /// Whether orders are all that ever enters the model.
    fn has_only_orders(&self) -> bool {
        self.federates.iter().all(|federate| match &federate.model {
            Some(model) => {
                model.sources.len() == model.floor.books.len() && model.queues.iter().all(|queue| queue.initial == 0)
            }
            None => federate.program == Program::Live && federate.name == ROUTER,
        })
    }
}
