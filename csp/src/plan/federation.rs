//! Reads a federation file, and wires its federates together.

use std::collections::BTreeMap;
use std::path::Path;

use tutti_fom::source::{Diagnostic, Source, render};

use super::document::{Content, Entry, Node, Reader, Spot};
use super::floor::FloorReader;
use super::model::{ModelReader, capacity};
use super::overrides::{Override, Setting};
use super::{CONDUCTOR, Federate, InletPlan, Launch, Link, Plan, Program, Protocol, Uses, fmu, launch};
use crate::engine::Target;
use crate::{Error, Ordering, Result, Value};

const KEYS: [&str; 11] = [
    "version",
    "name",
    "until",
    "warm_up",
    "seed",
    "federates",
    "links",
    "resources",
    "variables",
    "broker",
    "controllers",
];

/// The version of the federation and model files that this release reads.
const VERSION: u64 = 1;

/// The keys that say what runs a federate. It has exactly one, though `standard` may go with `command`.
const PROGRAMS: [&str; 6] = ["model", "command", "fmu", "external", "standard", "live"];

/// The keys in which a federate with no model file declares what that file would show.
const PORTS: [&str; 6] = ["queues", "resources", "raises", "hears", "sets", "reads"];

/// What federates share, as far as it has been read.
#[derive(Default)]
pub(super) struct Shared {
    pub resources: Vec<(String, u64)>,
    pub variables: Vec<(String, Value)>,
    events: Vec<String>,
    heard: Vec<(usize, Spot)>,
    raised: Vec<usize>,
}

impl Shared {
    pub fn resource(&self, reader: &Reader, given: (&str, &Spot), what: &str) -> Option<usize> {
        let known = self.resources.iter().map(|(name, _)| name.as_str());
        reader.lookup(given, known, || format!("{what} needs the resource `{}`, which is not in [resources]", given.0))
    }

    pub fn variable(&self, reader: &Reader, given: (&str, &Spot), what: &str) -> Option<usize> {
        let known = self.variables.iter().map(|(name, _)| name.as_str());
        reader.lookup(given, known, || format!("{what} uses the variable `{}`, which is not in [variables]", given.0))
    }

    fn event(&mut self, name: &str) -> usize {
        self.events.iter().position(|known| known == name).unwrap_or_else(|| {
            self.events.push(name.to_owned());
            self.events.len() - 1
        })
    }

    pub fn raised(&mut self, name: &str) -> usize {
        let event = self.event(name);
        self.raised.push(event);
        event
    }

    pub fn heard(&mut self, name: &str, spot: &Spot) -> usize {
        let event = self.event(name);
        self.heard.push((event, spot.clone()));
        event
    }
}

/// A federate while its links are being read.
struct Draft {
    federate: Federate,
    /// Every queue that a link could feed.
    queues: Vec<InletPlan>,
    exits: Vec<Spot>,
}

struct FederationReader<'a> {
    reader: &'a Reader,
    folder: &'a Path,
    shared: Shared,
    floor: FloorReader,
    /// Each override, and whether it has matched anything yet.
    settings: Vec<(Setting<'a>, bool)>,
    /// Every key of every file, for suggestions.
    names: Vec<String>,
}

/// Model files are looked for in `folder`.
pub(super) fn read(source: Result<Source, Diagnostic>, folder: &Path, overrides: &[Override]) -> Result<Plan> {
    let reader = Reader::default();
    let settings = overrides.iter().filter_map(|given| given.parse().map_err(|problem| reader.note(problem)).ok());
    let plan = FederationReader {
        reader: &reader,
        folder,
        shared: Shared::default(),
        floor: FloorReader::default(),
        settings: settings.map(|setting| (setting, false)).collect(),
        names: Vec::new(),
    }
    .plan(source);
    match (plan, reader.finish()) {
        (Some(plan), (errors, warnings)) if errors.is_empty() => {
            Ok(Plan { warnings: warnings.iter().map(|warning| render([warning])).collect(), ..plan })
        }
        (_, (errors, _)) => Err(Error::input(&errors)),
    }
}

impl FederationReader<'_> {
    fn open(&mut self, source: Result<Source, Diagnostic>) -> Option<Node> {
        if let Some(warning) = source.as_ref().ok().and_then(Source::warning) {
            self.reader.note(warning.clone());
        }
        let root = source.and_then(Node::parse).map_err(|problem| self.reader.note(problem)).ok()?;
        let mut unseen = vec![&root];
        while let Some(node) = unseen.pop() {
            self.names.extend(node.entries().iter().map(|entry| entry.key.clone()));
            unseen.extend(node.entries().iter().map(|entry| &entry.node));
        }
        Some(root)
    }

    fn plan(mut self, source: Result<Source, Diagnostic>) -> Option<Plan> {
        let (reader, what) = (self.reader, "the federation");
        let mut root = self.open(source)?;
        for (setting, matched) in &mut self.settings {
            *matched = KEYS.contains(&setting.keys[0]) && setting.apply_to_federation(&mut root);
        }
        if let Some(version) = root.get("version").filter(|given| reader.count(given, "`version`") > Some(VERSION)) {
            return reader.refuse(version.spot.error(format!("this release reads files up to version {VERSION}")));
        }
        if root.get("federates").is_none() && super::model::KEYS.iter().any(|key| root.get(key).is_some()) {
            let problem = root.spot.error("this is a model, not a federation");
            return reader.refuse(problem.help("run the federation file that names it"));
        }
        reader.keys(&root, what, &KEYS);
        let name = reader.required(&root, what, "name").and_then(|name| reader.text(name, "`name`"));
        let until = reader.required(&root, what, "until").and_then(|until| reader.time(until, "`until`"));
        let warm_up = root.get("warm_up").and_then(|warm_up| reader.time(warm_up, "`warm_up`"));
        let seed = root.get("seed").and_then(|seed| reader.count(seed, "`seed`"));
        for Entry { key, node, .. } in reader.entries(root.get("resources"), "`resources`") {
            let units = reader.count(node, &format!("the resource `{key}`"));
            if units == Some(0) {
                reader.note(
                    node.spot.warning(format!("the resource `{key}` has no units, so what needs it never starts")),
                );
            }
            self.shared.resources.push((key.clone(), units.unwrap_or(0)));
        }
        for entry in reader.entries(root.get("variables"), "`variables`") {
            self.check_name(entry, "a variable");
            self.shared.variables.push((entry.key.clone(), entry.node.value()));
        }

        self.floor.federation(reader, &root);
        let listed = reader.required(&root, what, "federates")?;
        let drafts: Vec<_> = reader.entries(Some(listed), "`federates`").iter().map(|e| self.federate(e)).collect();
        let mut drafts: Vec<Draft> = drafts.into_iter().collect::<Option<_>>()?;
        if drafts.is_empty() {
            reader.note(listed.spot.error("the federation has no federates"));
        }
        for (setting, _) in self.settings.iter().filter(|(_, matched)| !matched) {
            reader.note(setting.unmatched(&self.names));
        }
        for (event, spot) in self.shared.heard.iter().filter(|(event, _)| !self.shared.raised.contains(event)) {
            let (name, raised) = (&self.shared.events[*event], self.shared.raised.iter());
            let warning = spot.warning(format!("nothing raises the event `{name}`"));
            reader.note(warning.suggest(name, raised.map(|&event| self.shared.events[event].as_str())));
        }
        let links = self.links(root.get("links").map_or(&[], Node::items), &mut drafts);
        let mut federates: Vec<Federate> = drafts.into_iter().map(|draft| draft.federate).collect();
        settle_names(&mut federates);
        let plan = Plan {
            name: name?.to_owned(),
            until: until?,
            warm_up: warm_up.unwrap_or(0.0),
            seed: seed.unwrap_or(1),
            ordering: Ordering::default(),
            tick: None,
            allow_late: false,
            traced: false,
            federates,
            links,
            resources: self.shared.resources,
            events: self.shared.events,
            variables: self.shared.variables,
            live: Default::default(),
            warnings: Vec::new(),
            files: reader.files.take(),
        };
        Some(self.floor.finish(reader, plan))
    }

    fn check_name(&self, Entry { key, spot, .. }: &Entry, what: &str) {
        if key.is_empty() || key.contains('.') || key.contains(char::is_control) {
            self.reader.note(spot.error(format!("the name of {what} cannot be empty, or hold a dot or a line break")));
        }
    }

    fn federate(&mut self, entry: &Entry) -> Option<Draft> {
        let (reader, node, what) = (self.reader, &entry.node, format!("federate `{}`", entry.key));
        self.check_name(entry, "a federate");
        if [CONDUCTOR, crate::live::PACER, crate::shop::ROUTER].contains(&entry.key.as_str())
            || entry.key.starts_with("HLA")
        {
            reader.note(entry.spot.error(format!("the name `{}` is reserved", entry.key)));
        }
        let mut given: Vec<&Entry> = node.entries().iter().filter(|it| PROGRAMS.contains(&it.key.as_str())).collect();
        given.retain(|entry| entry.key != "command" || node.get("standard").is_none());
        let [program] = given[..] else {
            reader.keys(node, &what, &[&PROGRAMS[..], &PORTS, &fmu::KEYS[1..]].concat());
            return reader.refuse(entry.spot.error(format!("{what} needs exactly one of {}", PROGRAMS.join(", "))));
        };
        let time_unit = node.get("time_unit").and_then(|unit| reader.positive(unit, &format!("the unit of {what}")));
        let federate = Federate {
            name: entry.key.clone(),
            program: Program::Engine,
            launch: None,
            model: None,
            time_unit: time_unit.unwrap_or(1.0),
            order: 0,
            inlets: Vec::new(),
            uses: Uses::default(),
        };
        let mut draft = Draft { federate, queues: Vec::new(), exits: Vec::new() };
        match program.key.as_str() {
            "model" => {
                reader.keys(node, &what, &["model", "time_unit"]);
                self.model(&program.node, &mut draft)?;
            }
            "live" => {
                reader.keys(node, &what, &["live", "raises", "sets"]);
                draft.federate.program = Program::Live;
                self.ports(node, &what, &mut draft);
                self.floor.feed(reader, &entry.key, &program.node)?;
            }
            "fmu" => {
                let fmu = fmu::read(reader, &self.shared, self.folder, node, &what)?;
                draft.federate.launch = Launch::read(reader, node, self.folder, Some(fmu.target));
                draft.federate.program = if fmu.uses.is_some() { Program::External } else { Program::Standard };
                draft.federate.uses = fmu.uses.unwrap_or_default();
            }
            key if key != "command" && !matches!(program.node.content, Content::Scalar(Value::Boolean(true))) => {
                return reader.refuse(program.node.spot.error(format!("`{key}` can only be true")));
            }
            "standard" => {
                reader.keys(node, &format!("the standard {what}"), &["standard", "command", "join_within"]);
                draft.federate.program = Program::Standard;
            }
            key => {
                reader.keys(node, &what, &[&[key, "time_unit", "join_within"][..], &PORTS].concat());
                draft.federate.program = Program::External;
                self.ports(node, &what, &mut draft);
            }
        }
        if let Some(words) = node.get("command") {
            draft.federate.launch = Launch::read(reader, node, self.folder, launch::command(reader, words));
        } else if let Some(limit) = node.get("join_within").filter(|_| draft.federate.is_started_by_hand()) {
            reader.note(limit.spot.error("`join_within` is only for a `command` or an `fmu`"));
        }
        let Uses { seizes, raises, hears, sets, reads } = &mut draft.federate.uses;
        for list in [seizes, raises, hears, sets, reads] {
            list.sort_unstable();
            list.dedup();
        }
        Some(draft)
    }

    fn model(&mut self, file: &Node, draft: &mut Draft) -> Option<()> {
        let path = self.reader.file(file, "`model`", self.folder)?;
        let source = Source::read(&path).map_err(|problem| match problem.place() {
            None => suggest_neighbour(file.spot.error(problem.message()), &path),
            Some(_) => problem,
        });
        let mut root = self.open(source)?;
        if root.entries().is_empty() {
            let problem = file.spot.error(format!("the model {} is empty", path.display()));
            return self
                .reader
                .refuse(problem.help("a model has `sources`, `queues`, `activities`, `sinks` or `exits`"));
        }
        for (setting, matched) in &mut self.settings {
            *matched |= setting.apply_to_model(&draft.federate.name, &mut root);
        }
        let mut read = ModelReader::read(self.reader, &mut self.shared, &root);
        self.floor.model(self.reader, path.parent().unwrap_or(self.folder), &root, &mut read.model);
        let queues = read.model.queues.iter();
        draft.queues = queues.map(|queue| InletPlan { name: queue.name.clone(), capacity: queue.capacity }).collect();
        (draft.federate.model, draft.federate.uses, draft.exits) = (Some(read.model), read.uses, read.exits);
        Some(())
    }

    fn ports(&mut self, node: &Node, what: &str, draft: &mut Draft) {
        let (reader, shared) = (self.reader, &mut self.shared);
        for Entry { key, node, .. } in reader.entries(node.get("queues"), "`queues`") {
            let what = format!("queue `{key}`");
            reader.keys(node, &what, &["capacity"]);
            draft.queues.push(InletPlan { name: key.clone(), capacity: capacity(reader, node, &what) });
        }
        let listed = |key: &'static str| {
            let items = node.get(key).map_or(&[][..], Node::items).iter();
            items.filter_map(move |item| Some((reader.text(item, &format!("each of `{key}`"))?, &item.spot)))
        };
        draft.federate.uses = Uses {
            seizes: listed("resources").filter_map(|given| shared.resource(reader, given, what)).collect(),
            sets: listed("sets").filter_map(|given| shared.variable(reader, given, what)).collect(),
            reads: listed("reads").filter_map(|given| shared.variable(reader, given, what)).collect(),
            raises: listed("raises").map(|(name, _)| shared.raised(name)).collect(),
            hears: listed("hears").map(|(name, spot)| shared.heard(name, spot)).collect(),
        };
    }

    fn links(&self, nodes: &[Node], drafts: &mut [Draft]) -> Vec<Link> {
        let mut links: Vec<Link> = Vec::new();
        for node in nodes {
            let Some(link) = self.link(node, drafts) else { continue };
            if links.iter().any(|other| (other.from, &other.exit) == (link.from, &link.exit)) {
                let problem = node.get("from").unwrap_or(node).spot.error("this exit has a link already");
                self.reader.note(problem.help("an exit leads to one queue; add another exit, and route between them"));
            }
            links.push(link);
        }
        // A faulty link would make its exit look unwired as well.
        for (from, Draft { federate, exits, .. }) in drafts.iter().enumerate().filter(|_| links.len() == nodes.len()) {
            for (exit, spot) in federate.model.iter().flat_map(|model| &model.exits).zip(exits) {
                if !links.iter().any(|link| link.from == from && link.exit == *exit) {
                    let name = &federate.name;
                    let problem = spot.error(format!("the exit `{exit}` of `{name}` is not wired to a queue"));
                    self.reader.note(problem.help(format!("add [[links]] with from = \"{name}.{exit}\"")));
                }
            }
        }
        let ends: Vec<_> = links.iter().map(|link| (link.to, link.inlet)).collect();
        for link in links.iter_mut().filter(|link| link.from != link.to) {
            let receiver = &drafts[link.to].federate;
            let InletPlan { name, capacity } = &receiver.inlets[link.inlet];
            // Room, once announced, must stay: nobody else may fill it, and with no buffer a pause would take it away.
            let is_private = receiver.model.as_ref().is_some_and(|model| {
                let queue = model.queues.iter().position(|queue| queue.name == *name);
                queue.is_some_and(|queue| model.feeders(Target::Queue(queue)) == 0)
            });
            if *capacity > Some(0)
                && is_private
                && ends.iter().filter(|&&end| end == (link.to, link.inlet)).count() == 1
            {
                link.protocol = Protocol::Pull;
            }
        }
        links
    }

    /// The federate and the name that one end of a link spells.
    fn end<'n>(&self, link: &'n Node, key: &str, drafts: &[Draft]) -> Option<(usize, &'n str, &'n Spot)> {
        let node = self.reader.required(link, "a link", key)?;
        let text = self.reader.text(node, &format!("the `{key}` of a link"))?;
        let Some((federate, name)) = text.split_once('.').filter(|(_, name)| !name.is_empty()) else {
            let form = if key == "from" { "federate.exit" } else { "federate.queue" };
            return self.reader.refuse(node.spot.error(format!("write the `{key}` of a link as \"{form}\"")));
        };
        let known = drafts.iter().map(|draft| draft.federate.name.as_str());
        let found = self.reader.lookup((federate, &node.spot), known, || format!("there is no federate `{federate}`"));
        Some((found?, name, &node.spot))
    }

    fn link(&self, node: &Node, drafts: &mut [Draft]) -> Option<Link> {
        let reader = self.reader;
        reader.keys(node, "a link", &["from", "to", "delay", "rename"]);
        let delay = node.get("delay").and_then(|delay| reader.time(delay, "the delay of a link")).unwrap_or(0.0);
        let mut rename: Vec<(String, String)> = Vec::new();
        for Entry { key, node, .. } in reader.entries(node.get("rename"), "`rename`") {
            let Some(new) = reader.text(node, "a new name") else { continue };
            if let Some((other, _)) = rename.iter().find(|(_, taken)| taken == new) {
                reader.note(node.spot.error(format!("`{other}` and `{key}` cannot both be renamed to `{new}`")));
            }
            rename.push((key.clone(), new.to_owned()));
        }
        let ((from, exit, exit_spot), (to, queue, queue_spot)) =
            self.end(node, "from", drafts).zip(self.end(node, "to", drafts))?;

        let Federate { name, model, launch, .. } = &drafts[from].federate;
        if launch.as_ref().is_some_and(Launch::is_fmu) {
            return reader.refuse(exit_spot.error(format!("`{name}` is an FMU, and has no exits")));
        }
        let mut single_feeder = false;
        if let Some(model) = model {
            let known = model.exits.iter().map(String::as_str);
            let index = reader.lookup((exit, exit_spot), known, || format!("`{name}` has no exit `{exit}`"))?;
            single_feeder = model.feeders(Target::Exit(index)) <= 1;
        }
        let Draft { federate: receiver, queues, .. } = &mut drafts[to];
        if receiver.program == Program::Live {
            return reader.refuse(queue_spot.error(format!("`{}` gives live input, and has no queues", receiver.name)));
        }
        if receiver.launch.as_ref().is_some_and(Launch::is_fmu) {
            return reader.refuse(queue_spot.error(format!("`{}` is an FMU, and has no queues", receiver.name)));
        }
        // Only a bounded queue has to be declared for a package that has no model file.
        if receiver.model.is_some() {
            let known = queues.iter().map(|queue| queue.name.as_str());
            reader.lookup((queue, queue_spot), known, || format!("`{}` has no queue `{queue}`", receiver.name))?;
        }
        let capacity = queues.iter().find(|known| known.name == queue).and_then(|known| known.capacity);
        let inlet = receiver.inlets.iter().position(|inlet| inlet.name == queue).unwrap_or_else(|| {
            receiver.inlets.push(InletPlan { name: queue.to_owned(), capacity });
            receiver.inlets.len() - 1
        });
        if capacity.is_some() && drafts[from].federate.program == Program::Standard {
            let problem = queue_spot.error(format!("a standard federate cannot feed the bounded queue `{queue}`"));
            reader.note(problem.help("waiting for room needs microsteps, which standard HLA does not have"));
        }
        let protocol = if capacity.is_some() { Protocol::Ask } else { Protocol::Push };
        Some(Link { from, exit: exit.to_owned(), to, inlet, delay, rename, protocol, single_feeder })
    }
}

/// Suggests a file beside the one at `path`, if that is missing.
fn suggest_neighbour(problem: Diagnostic, path: &Path) -> Diagnostic {
    let Some(given) = path.file_name().filter(|_| !path.exists()) else { return problem };
    let entries = path.with_file_name(".").read_dir().into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    problem.suggest(&given.to_string_lossy(), names.iter().map(String::as_str))
}

/// Works out what depends on all the names: the federates' order, and whose random stream needs a longer name.
fn settle_names(federates: &mut [Federate]) {
    let mut names: Vec<String> = federates.iter().map(|federate| federate.name.clone()).collect();
    names.sort();
    let mut bearers = BTreeMap::<String, usize>::new();
    for sender in federates.iter().flat_map(|federate| &federate.model).flat_map(|model| model.senders()) {
        *bearers.entry(sender.name.clone()).or_default() += 1;
    }
    for Federate { name, order, model, .. } in federates {
        *order = names.partition_point(|other| other < name) as u32;
        for sender in model.iter_mut().flat_map(|model| model.senders_mut()).filter(|sender| bearers[&sender.name] > 1)
        {
            sender.stream = format!("{name}.{}", sender.name);
        }
    }
}
