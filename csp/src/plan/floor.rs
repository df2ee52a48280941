//! Reads what the files say about the world outside: orders, controllers and live input.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use super::document::{Entry, Node, Reader, Spot};
use super::{Federate, Plan, Program, Uses};
use crate::engine::{Model, Route};
use crate::live::{Feed, Live};
use crate::shop::{Binding, Book, Controller, Order, Store};

/// The keys of a source of orders.
pub(super) const SOURCE_KEYS: [&str; 5] = ["to", "priority", "orders", "materials", "sink"];

/// How long a controller may be silent, in seconds, unless its `timeout` says otherwise.
const TIMEOUT: f64 = 30.0;

/// What has been read, and what can be looked up only when all files have been.
#[derive(Default)]
pub(super) struct FloorReader {
    live: Live,
    sinks: Vec<(String, Spot)>,
    order_ids: BTreeSet<String>,
}

impl Federate {
    /// One that a run adds of its own accord.
    pub(crate) fn gateway(name: &str, order: u32) -> Self {
        let (name, program) = (name.to_owned(), Program::Live);
        Self {
            name,
            program,
            launch: None,
            model: None,
            time_unit: 1.0,
            order,
            inlets: Vec::new(),
            uses: Uses::default(),
        }
    }
}

fn topic(reader: &Reader, given: &Node, what: &str) -> Option<String> {
    let text = reader.text(given, what)?;
    if text.contains(['+', '#']) {
        return reader.refuse(given.spot.error(format!("{what} cannot hold the wildcards + and #")));
    }
    Some(text.to_owned())
}

/// Refuses an order with a part that the source could not route, which would leave it half released.
fn check_route(order: &Order, source: &str, route: &Route) -> Result<(), (String, String)> {
    let Route::Attribute { name, cases, otherwise: None } = route else { return Ok(()) };
    let has_case = |value: &Option<String>| cases.iter().any(|(case, _)| Some(case) == value.as_ref());
    let Some(value) = order.values_of(name).into_iter().find(|value| !has_case(value)) else { return Ok(()) };
    let column = if name == "part" { "product" } else { name };
    Err((
        column.to_owned(),
        format!("the source `{source}` has no route for the {name} `{}`", value.unwrap_or_default()),
    ))
}

impl FloorReader {
    pub fn federation(&mut self, reader: &Reader, root: &Node) {
        self.live.broker = root.get("broker").and_then(|given| reader.text(given, "`broker`")).map(str::to_owned);
        for Entry { key: name, node, spot } in reader.entries(root.get("controllers"), "`controllers`") {
            let what = format!("controller `{name}`");
            reader.keys(node, &what, &["topic", "timeout"]);
            let timeout =
                node.get("timeout").and_then(|given| reader.positive(given, &format!("the timeout of {what}")));
            let timeout = Duration::try_from_secs_f64(timeout.unwrap_or(TIMEOUT)).unwrap_or(Duration::MAX);
            let topic = node.get("topic").and_then(|given| topic(reader, given, &format!("the topic of {what}")));
            if topic.is_none() && name.contains(['+', '#']) {
                reader.note(spot.error(format!("{what} needs a `topic`, as its name cannot be part of one")));
            }
            let topic = topic.unwrap_or_else(|| format!("tutti/{name}"));
            self.live.controllers.push(Controller { name: name.clone(), topic, timeout });
        }
    }

    /// The `live` of a federate.
    pub fn feed(&mut self, reader: &Reader, federate: &str, given: &Node) -> Option<()> {
        let what = format!("the `live` of `{federate}`");
        let feed = match (given.as_text(), given.get("topic")) {
            (Some("stdin"), _) if self.live.feeds.iter().any(|(_, feed)| *feed == Feed::StandardInput) => {
                return reader.refuse(given.spot.error("only one federate can read the standard input"));
            }
            (Some("stdin"), _) => Feed::StandardInput,
            (_, Some(name)) => {
                reader.keys(given, &what, &["topic"]);
                Feed::Topic(topic(reader, name, &format!("the topic of `{federate}`"))?)
            }
            _ => return reader.refuse(given.spot.error(format!("{what} must be \"stdin\" or {{ topic = \"NAME\" }}"))),
        };
        self.live.feeds.push((federate.to_owned(), feed));
        Some(())
    }

    /// Adds its orders and controllers to a model, whose file is in `folder`.
    pub fn model(&mut self, reader: &Reader, folder: &Path, root: &Node, model: &mut Model) {
        for Entry { key: activity, node, .. } in root.get("activities").map_or(&[][..], Node::entries) {
            let Some(given) = node.get("controller") else { continue };
            let Some(name) = reader.text(given, &format!("the controller of `{activity}`")) else { continue };
            let known = self.live.controllers.iter().map(|controller| controller.name.as_str());
            let problem = || format!("`{activity}` is bound to the controller `{name}`, which is not in [controllers]");
            reader.lookup((name, &given.spot), known, problem);
            let (activity, controller) = (activity.clone(), name.to_owned());
            model.floor.bindings.push(Binding { activity, controller, is_controlled: false });
        }
        for sender in model.sources.iter().map(|source| &source.sender) {
            let node = root.get("sources").and_then(|sources| sources.get(&sender.name));
            let book = node.and_then(|node| self.book(reader, folder, node, (&sender.name, &sender.to)));
            model.floor.books.extend(book);
        }
    }

    fn book(&mut self, reader: &Reader, folder: &Path, node: &Node, (source, route): (&str, &Route)) -> Option<Book> {
        let what = format!("source `{source}`");
        let path = |key: &str| reader.file(node.get(key)?, &format!("the `{key}` of {what}"), folder);
        let store = Store { orders: path("orders")?, materials: path("materials") };
        for given in reader.required(node, &what, "sink").map_or(&[][..], Node::items) {
            let name = reader.text(given, &format!("the sink of {what}"));
            self.sinks.extend(name.map(|name| (name.to_owned(), given.spot.clone())));
        }
        let (orders, problems) = store.read(|order| match self.order_ids.contains(&order.id) {
            true => Err(("id".to_owned(), format!("another source has an order `{}` too", order.id))),
            false => check_route(order, source, route),
        });
        problems.into_iter().for_each(|problem| reader.note(problem));
        self.order_ids.extend(orders.iter().map(|order| order.id.clone()));
        Some(Book { source: source.to_owned(), orders, store })
    }

    pub fn finish(self, reader: &Reader, mut plan: Plan) -> Plan {
        for (given, spot) in &self.sinks {
            let (mut known, mut is_found) = (Vec::new(), false);
            for (federate, model) in plan.federates.iter_mut().filter_map(|it| Some((&it.name, it.model.as_mut()?))) {
                for sink in &model.sinks {
                    let is_meant = sink == given || format!("{federate}.{sink}") == *given;
                    model.floor.sinks.extend(is_meant.then(|| sink.clone()));
                    is_found |= is_meant;
                    known.push(sink.as_str());
                }
            }
            if !is_found {
                reader.note(spot.error(format!("no model has a sink `{given}`")).suggest(given, known));
            }
        }
        Plan { live: self.live, ..plan }
    }
}
