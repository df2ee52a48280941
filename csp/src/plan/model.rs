//! Reads a model file of the reference engine.

use super::Uses;
use super::document::{Content, Entry, Node, Reader, Spot};
use super::federation::Shared;
use super::series::Purpose;
use crate::Value;
use crate::engine::{Activity, Discipline, Model, Part, Priority, Queue, Route, Sender, Series, Source, Target};

pub(super) const KEYS: [&str; 5] = ["exits", "sinks", "sources", "queues", "activities"];

/// More initial entities than this in one queue are taken for a mistake, rather than filling the memory.
const INITIAL_MAX: u64 = 10_000_000;

pub(super) struct ModelReader<'a> {
    pub reader: &'a Reader,
    pub shared: &'a mut Shared,
    pub uses: Uses,
    pub model: Model,
    /// Where each exit is declared.
    pub exits: Vec<Spot>,
    targets: Vec<(String, Target)>,
}

impl<'a> ModelReader<'a> {
    /// Reads what it can. An element with a fault is left out, and the reader has the reason.
    pub fn read(reader: &'a Reader, shared: &'a mut Shared, root: &Node) -> Self {
        let mut this =
            Self { reader, shared, uses: Uses::default(), model: Model::default(), exits: vec![], targets: vec![] };
        reader.keys(root, "a model", &KEYS);
        let listed = |key: &'static str| {
            let nodes = root.get(key).map_or(&[][..], Node::items).iter();
            nodes.filter_map(move |node| Some((reader.text(node, &format!("each of `{key}`"))?, &node.spot)))
        };
        for (name, spot) in listed("exits") {
            this.declare(name, spot, Target::Exit(this.model.exits.len()));
            this.model.exits.push(name.to_owned());
            this.exits.push(spot.clone());
        }
        for (name, spot) in listed("sinks") {
            this.declare(name, spot, Target::Sink(this.model.sinks.len()));
            this.model.sinks.push(name.to_owned());
        }
        for entry in reader.entries(root.get("queues"), "`queues`") {
            this.declare(&entry.key, &entry.spot, Target::Queue(this.model.queues.len()));
            this.model.queues.push(this.queue(entry));
        }
        for entry in reader.entries(root.get("sources"), "`sources`") {
            let source = this.source(entry);
            this.model.sources.extend(source);
        }
        for entry in reader.entries(root.get("activities"), "`activities`") {
            let activity = this.activity(entry);
            this.model.activities.extend(activity);
        }
        this
    }

    fn declare(&mut self, name: &str, spot: &Spot, target: Target) {
        if self.targets.iter().any(|(known, _)| known == name) {
            self.reader.note(spot.error(format!("`{name}` is already the name of a queue, sink or exit")));
        }
        self.targets.push((name.to_owned(), target));
    }

    fn queue(&self, Entry { key: name, node, .. }: &Entry) -> Queue {
        let (reader, what) = (self.reader, format!("queue `{name}`"));
        reader.keys(node, &what, &["capacity", "initial", "discipline"]);
        let capacity = capacity(reader, node, &what);
        let initial = node.get("initial").and_then(|given| {
            let initial = reader.count(given, &format!("the `initial` of {what}"))?;
            let most = capacity.map_or(INITIAL_MAX, |capacity| INITIAL_MAX.min(capacity as u64));
            if initial > most {
                return reader.refuse(given.spot.error(format!("{what} starts with {initial}, but can hold {most}")));
            }
            Some(initial as usize)
        });
        let discipline = node.get("discipline").and_then(|given| match (given.as_text(), given.get("priority")) {
            (Some("fifo"), _) => Some(Discipline::Fifo),
            (Some("lifo"), _) => Some(Discipline::Lifo),
            (_, Some(attribute)) => {
                reader.keys(given, "a discipline", &["priority"]);
                Some(Discipline::Priority(reader.text(attribute, "the attribute to sort by")?.to_owned()))
            }
            _ => reader.refuse(given.spot.error(format!(
                "the discipline of {what} must be \"fifo\", \"lifo\" or {{ priority = \"attribute\" }}"
            ))),
        });
        let discipline = discipline.unwrap_or(Discipline::Fifo);
        Queue { name: name.clone(), capacity, initial: initial.unwrap_or(0), discipline }
    }

    fn source(&mut self, entry: &Entry) -> Option<Source> {
        let (reader, node, what) = (self.reader, &entry.node, format!("source `{}`", entry.key));
        if node.get("orders").is_some() {
            reader.keys(node, &what, &super::floor::SOURCE_KEYS);
            // It makes nothing but what its orders call for.
            let (sender, every) = (self.sender(entry, &what)?, Series::Cycle(vec![Value::Float(0.0)]));
            self.check_outlets(&sender, node, &what)?;
            return Some(Source { sender, first: 0.0, every, count: Some(0), attributes: Vec::new() });
        }
        reader.keys(node, &what, &["to", "first", "every", "count", "priority", "attributes", "orders"]);
        let sender = self.sender(entry, &what);
        let first = node.get("first").and_then(|first| reader.time(first, &format!("the `first` of {what}")));
        let count = node.get("count").and_then(|count| reader.count(count, &format!("the `count` of {what}")));
        let mut attributes = Vec::new();
        for Entry { key, node, .. } in reader.entries(node.get("attributes"), "`attributes`") {
            let series = self.series(node, &format!("the attribute `{key}` of {what}"), Purpose::Value, false);
            attributes.extend(series.map(|series| (key.clone(), series)));
        }
        let gaps = reader.required(node, &what, "every")?;
        let every = self.series(gaps, &format!("a gap of {what}"), Purpose::Gap, false)?;
        let is_zero = |gap: &Value| gap.as_number() == Some(0.0);
        let stands_still = match &every {
            Series::Cycle(gaps) => gaps.iter().all(is_zero),
            Series::Empirical(gaps) => gaps.iter().all(|(gap, _)| is_zero(gap)),
            _ => false,
        };
        if stands_still && count.is_none() {
            let problem = gaps.spot.error(format!("{what} is a loop that takes no time: all its gaps are 0"));
            reader.note(problem.help("give it a gap above 0, or a `count`"));
        }
        let sender = sender?;
        self.check_outlets(&sender, node, &what)?;
        Some(Source { sender, first: first.unwrap_or(0.0), every, count, attributes })
    }

    fn check_outlets(&self, sender: &Sender, node: &Node, what: &str) -> Option<()> {
        for target in sender.to.targets() {
            if !matches!(target, Target::Queue(index) if self.model.queues[index].capacity.is_none()) {
                let name = self.model.name_of(target);
                let problem = format!("{what} cannot wait, so it must feed an unbounded queue, which `{name}` is not");
                self.reader.note(node.get("to")?.spot.error(problem));
            }
        }
        Some(())
    }

    fn activity(&mut self, entry: &Entry) -> Option<Activity> {
        let (reader, node, what) = (self.reader, &entry.node, format!("activity `{}`", entry.key));
        let keys =
            ["from", "to", "duration", "resource", "priority", "raises", "pauses", "sets", "breakdowns", "controller"];
        reader.keys(node, &what, &keys);
        let from = reader.required(node, &what, "from").and_then(|from| self.inputs(from, &what));
        let sender = self.sender(entry, &what);
        let duration = reader.required(node, &what, "duration");
        let duration =
            duration.and_then(|d| self.series(d, &format!("the duration of {what}"), Purpose::Duration, true));
        let resource = node.get("resource").and_then(|given| {
            let name = reader.text(given, &format!("the resource of {what}"))?;
            self.shared.resource(reader, (name, &given.spot), &what)
        });
        self.uses.seizes.extend(resource);

        let raised = node.get("raises").map_or(&[][..], Node::items).iter();
        let raised = raised.filter_map(|given| reader.text(given, &format!("the event that {what} raises")));
        let raises: Vec<usize> = raised.map(|name| self.shared.raised(name)).collect();
        self.uses.raises.extend(&raises);
        let mut pauses = Vec::new();
        for Entry { key, spot, node } in reader.entries(node.get("pauses"), "`pauses`") {
            let event = self.shared.heard(key, spot);
            self.uses.hears.push(event);
            let length = self.series(node, &format!("the pause of {what}"), Purpose::Gap, false);
            pauses.extend(length.map(|length| (event, length)));
        }
        let writes = reader.entries(node.get("sets"), "`sets`");
        let sets = writes.iter().filter_map(|write| self.write(write, &what)).collect();
        let breakdowns = node.get("breakdowns").and_then(|given| {
            let what = format!("`breakdowns` of {what}");
            reader.keys(given, &what, &["after", "repair"]);
            let [after, repair] = ["after", "repair"].map(|key| {
                self.series(
                    reader.required(given, &what, key)?,
                    &format!("`{key}` in {what}"),
                    Purpose::Duration,
                    false,
                )
            });
            after.zip(repair)
        });
        Some(Activity { sender: sender?, from: from?, duration: duration?, resource, raises, pauses, sets, breakdowns })
    }

    fn inputs(&self, node: &Node, what: &str) -> Option<Vec<usize>> {
        if node.items().is_empty() {
            return self.reader.refuse(node.spot.error(format!("{what} must take from at least one queue")));
        }
        let found = node.items().iter().map(|item| {
            let name = self.reader.text(item, &format!("an input of {what}"))?;
            let queues = self.model.queues.iter().map(|queue| queue.name.as_str());
            self.reader.lookup((name, &item.spot), queues, || format!("{what} takes from the unknown queue `{name}`"))
        });
        found.collect::<Vec<_>>().into_iter().collect()
    }

    fn write(&mut self, Entry { key, spot, node }: &Entry, what: &str) -> Option<(Part, Series)> {
        let part = self.part(key, spot, what)?;
        self.uses.sets.push(part.variable);
        let series = self.series(node, &format!("what {what} writes"), Purpose::Value, true)?;
        let known = match &series {
            Series::Cycle(values) => values.clone(),
            Series::Empirical(values) => values.iter().map(|(value, _)| value.clone()).collect(),
            Series::Random(_) => vec![Value::Float(0.0)],
            Series::Variable(_) | Series::Attribute(_) => Vec::new(),
        };
        let (name, first) = &self.shared.variables[part.variable];
        match known.iter().try_for_each(|value| super::check_write(name, first, &part.path, value)) {
            Ok(()) => Some((part, series)),
            Err(why) => self.reader.refuse(node.spot.error(format!("{what}: {why}"))),
        }
    }

    fn sender(&mut self, Entry { key: name, node, .. }: &Entry, what: &str) -> Option<Sender> {
        let priority = node.get("priority").and_then(|given| {
            let what = format!("the priority of {what}");
            match (&given.content, given.get("variable")) {
                (Content::Scalar(Value::Integer(priority)), _) => Some(Priority::Fixed(*priority)),
                (_, Some(variable)) => {
                    self.reader.keys(given, &what, &["variable"]);
                    self.read_part(variable, &what).map(Priority::Variable)
                }
                _ => self.reader.expected(given, &what, "a whole number or { variable = \"name\" }"),
            }
        });
        let to = self.route(self.reader.required(node, what, "to")?, what)?;
        Some(Sender { name: name.clone(), stream: name.clone(), to, priority: priority.unwrap_or(Priority::Fixed(0)) })
    }

    fn route(&self, node: &Node, what: &str) -> Option<Route> {
        let (reader, route) = (self.reader, format!("the `to` of {what}"));
        let named = |node: &Node| self.target(reader.text(node, &route)?, &node.spot, what);
        if !node.is_table() {
            return named(node).map(Route::Fixed);
        }
        if let Some(chances) = node.get("chance") {
            reader.keys(node, &route, &["chance"]);
            let choices = reader.entries(Some(chances), "`chance`").iter().map(|Entry { key, spot, node }| {
                self.target(key, spot, what).zip(reader.time(node, &format!("the chance of `{key}`")))
            });
            let choices: Vec<_> = choices.collect::<Option<_>>()?;
            if !choices.iter().any(|&(_, chance)| chance > 0.0) {
                return reader.refuse(chances.spot.error(format!("{route} needs a chance above 0")));
            }
            return Some(Route::Chance(choices));
        }
        reader.keys(node, &route, &["chance", "attribute", "cases", "otherwise"]);
        let name = reader.text(reader.required(node, &route, "attribute")?, "the attribute to route by")?.to_owned();
        let cases = reader.entries(Some(reader.required(node, &route, "cases")?), "`cases`").iter();
        let cases = cases.map(|case| Some((case.key.clone(), named(&case.node)?))).collect::<Option<_>>()?;
        Some(Route::Attribute { name, cases, otherwise: node.get("otherwise").and_then(named) })
    }

    fn target(&self, name: &str, spot: &Spot, what: &str) -> Option<Target> {
        let known = self.targets.iter().map(|(name, _)| name.as_str());
        let problem = || format!("{what} sends to `{name}`, which is no queue, sink or exit of its model");
        self.reader.lookup((name, spot), known, problem).map(|index| self.targets[index].1)
    }
}

/// The capacity of a queue. `"unbounded"` lets a sweep take the bound away.
pub(super) fn capacity(reader: &Reader, queue: &Node, what: &str) -> Option<usize> {
    let given = queue.get("capacity").filter(|given| given.as_text() != Some("unbounded"))?;
    reader.count(given, &format!("the capacity of {what}")).map(|count| usize::try_from(count).unwrap_or(usize::MAX))
}
