//! An RTI that is spoken to in lines of text.
//!
//! | Line | Does |
//! | --- | --- |
//! | `a,b FORM ARGUMENTS [as NAME]` | Each makes the call. `as` names the handle that comes back |
//! | `federation a,b [integer] [SWITCH=VALUE]...` | Creates `f` from `base`, and joins these |
//! | `join a,b [evolved]` | Connects and joins `f`, with the name as the type too. A name that begins with `std` has no extensions |
//! | `timed a,b LOOKAHEAD` | Makes them regulating and constrained |
//! | `region a NAME X=1:2...` | Creates and commits a region |
//! | `command a CLASS VALUES` | Publishes and sends an interaction |
//! | `wait SECONDS`, `lose a`, `expel a`, `drop`, `why` | What the host does |
//! | `restart`, `damage LABEL` | Keeps only the saves, as a disk would; flips a bit of one |

use std::collections::{BTreeMap, BTreeSet};

use tutti_core::{Awaited, Event, Limits, Peer, Rti, SessionId, WallTime};
use tutti_proto::*;

use crate::forms::read_call;
use crate::names::{Names, module};
use crate::show::{Show, show_callback};

pub struct Stage {
    pub rti: Rti,
    pub names: Names,
    pub disk: BTreeMap<String, Bytes>,
    /// The forms of the calls that have succeeded and of the callbacks that have come.
    pub exercised: BTreeSet<&'static str>,
    now: WallTime,
    sessions: Vec<String>,
}

impl Stage {
    pub fn new(limits: Limits) -> Self {
        let (disk, exercised) = Default::default();
        Self { rti: Rti::new(limits), names: Names::default(), disk, exercised, now: WallTime(0), sessions: Vec::new() }
    }

    /// Plays lines that must not be refused, and gives what the last one caused.
    pub fn prepare(&mut self, lines: &str) -> Vec<String> {
        let mut output = Vec::new();
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
            output = self.play(line);
            assert!(!output.iter().any(|said| said.contains(" ! ")), "{line}: {output:?}");
        }
        output
    }

    /// All that a line causes.
    pub fn play(&mut self, line: &str) -> Vec<String> {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["federation", members, ref options @ ..] => return self.create(members, options),
            ["join", members, ref options @ ..] => {
                return members.split(',').flat_map(|name| self.join(name, options)).collect();
            }
            ["timed", members, lookahead] => {
                self.prepare(&format!(
                    "{members} enable_time_regulation {lookahead}\n{members} enable_time_constrained"
                ));
            }
            ["region", who, name, ref ranges @ ..] => {
                let ranges = ranges.iter().map(|range| range.split_once('=').unwrap());
                let dimensions: Vec<&str> = ranges.clone().map(|(dimension, _)| dimension).collect();
                self.prepare(&format!("{who} create_region {{{}}} as {name}", dimensions.join(",")));
                ranges.for_each(|(dimension, range)| {
                    drop(self.prepare(&format!("{who} set_range_bounds {name} {dimension} {range}")))
                });
                self.prepare(&format!("{who} commit_region_modifications {{{name}}}"));
            }
            ["command", who, class, values] => {
                self.play(&format!("{who} publish_interaction_class {class}"));
                return self.play(&format!("{who} send_interaction {class} {values}"));
            }
            ["wait", seconds] => {
                let end = WallTime(self.now.0 + (seconds.parse::<f64>().unwrap() * 1e6) as u64);
                while let Some(due) = self.rti.poll_timeout().filter(|due| *due <= end) {
                    self.now = self.now.max(due);
                    self.rti.handle_timeout(self.now);
                }
                self.now = end;
            }
            ["lose", who] => {
                let session = self.session(who);
                self.rti.handle_lost(self.now, session, "its link was cut");
            }
            ["expel", who] => self.rti.expel(self.now, "f", who).unwrap(),
            ["drop"] => self.rti.drop_federation("f", "it was dropped"),
            ["restart"] => self.rti = Rti::new(self.rti.limits().clone()),
            ["damage", label] => {
                let mut bytes = self.disk[label].to_vec();
                *bytes.last_mut().unwrap() ^= 1;
                self.disk.insert(label.into(), bytes.into());
            }
            ["why"] => return self.why(),
            [callers, ref call @ .., "as", name] => return self.call(callers, &call.join(" "), Some(name)),
            [callers, ref call @ ..] => {
                return callers.split(',').flat_map(|who| self.call(who, &call.join(" "), None)).collect();
            }
            [] => {}
        }
        self.drain()
    }

    pub fn session(&mut self, name: &str) -> SessionId {
        if !self.sessions.iter().any(|known| known == name) {
            self.sessions.push(name.into());
        }
        let session = SessionId(self.sessions.iter().position(|known| known == name).unwrap() as u32);
        self.rti.open(session, Peer { host: format!("{name}.example"), extensions: !name.starts_with("std") });
        session
    }

    fn create(&mut self, members: &str, options: &[&str]) -> Vec<String> {
        let switches: Vec<&str> = options.iter().copied().filter(|option| option.contains('=')).collect();
        let switches =
            FomModule::File { name: "switches".into(), content: format!("[switches]\n{}", switches.join("\n")).into() };
        let kind = if options.contains(&"integer") { TimeKind::Integer } else { TimeKind::Float };
        self.prepare("creator connect");
        let creation = Call::CreateFederationExecution {
            federation_name: "f".into(),
            fom_modules: vec![module("base"), switches],
            logical_time_implementation_name: Some(kind.name().into()),
            mim_module: None,
        };
        let creator = self.session("creator");
        self.rti.handle_call(self.now, creator, creation).unwrap();
        self.play(&format!("join {members}"))
    }

    fn join(&mut self, name: &str, options: &[&str]) -> Vec<String> {
        self.play(&format!("{name} connect_with_configuration {}", options.join("")));
        self.play(&format!("{name} join_federation_execution_with_name {name} {name} f"))
    }

    fn call(&mut self, who: &str, words: &str, name: Option<&str>) -> Vec<String> {
        let session = self.session(who);
        self.names.time_kind = self.rti.time_kind(session);
        let (number, call) = read_call(words, &mut self.names);
        if let Call::RequestFederationRestore { label } = &call
            && let Some(bytes) = self.disk.get(label)
        {
            self.rti.offer_save("f", label, bytes.clone());
        }
        let said = match self.rti.handle_call(self.now, session, call) {
            Err(refusal) => {
                Some(format!("{who} ! {}: {}", refusal.kind.name(), refusal.details.lines().next().unwrap()))
            }
            Ok(reply) => {
                self.exercised.insert(Form::of_call(number).unwrap().name);
                match (&reply, name) {
                    (Reply::Joined(joined), _) => {
                        self.names.bind("FederateHandle", who, joined.federate_handle.to_bytes())
                    }
                    (Reply::ObjectInstance(it), Some(name)) => {
                        self.names.bind("ObjectInstanceHandle", name, it.to_bytes())
                    }
                    (Reply::Region(it), Some(name)) => self.names.bind("RegionHandle", name, it.to_bytes()),
                    (Reply::Retraction(Some(it)), Some(name)) => {
                        self.names.bind("MessageRetractionHandle", name, it.to_bytes())
                    }
                    _ => {}
                }
                let shown = reply.show(&self.names);
                (!shown.is_empty() && Some(&*shown) != name).then(|| format!("{who} = {shown}"))
            }
        };
        said.into_iter().chain(self.drain()).collect()
    }

    fn drain(&mut self) -> Vec<String> {
        let mut output = Vec::new();
        while let Some((session, callback)) = self.rti.poll_callback() {
            let who = &self.sessions[session.0 as usize];
            let (form, words) = show_callback(&callback, &self.names);
            self.exercised.insert(form.name);
            output.push(format!("{who}: {words}"));
            if let Callback::FederationRestored {} = *callback {
                let federate_name = self.rti.names(session).unwrap().1.into();
                if let Ok(Reply::Federate(it)) =
                    self.rti.handle_call(self.now, session, Call::GetFederateHandle { federate_name })
                {
                    self.names.bind("FederateHandle", who, it.to_bytes());
                }
            }
        }
        while let Some(event) = self.rti.poll_event() {
            match event {
                Event::Saved { label, bytes, .. } => drop(self.disk.insert(label, bytes)),
                Event::NotRestored { label, reason, .. } => {
                    output.push(format!("log: {label} was not restored: {reason}"))
                }
                Event::ServiceReport { federate, line, .. } => output.push(format!("file of {federate}: {line}")),
                _ => {}
            }
        }
        output
    }

    fn why(&self) -> Vec<String> {
        let waits = self.rti.waits().into_iter().map(|wait| {
            let holders: Vec<String> = wait.held_by.into_iter().map(|holder| holder.federate).collect();
            let awaited = match wait.waiting_for {
                Awaited::Time(time) => format!("time {time}"),
                other => format!("{other:?}"),
            };
            format!("{} waits for {awaited}, held by {{{}}}", wait.federate, holders.join(","))
        });
        waits.collect()
    }
}

/// The RTI as a snapshot would hold it.
pub fn snapshot(rti: &Rti) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(rti, &mut bytes).unwrap();
    bytes
}

pub fn revive(rti: &Rti) -> Rti {
    ciborium::from_reader(&*snapshot(rti)).unwrap()
}

/// Fails unless a file holds this text. With `TUTTI_RECORD=1` it writes the text there, to be reviewed as a diff.
pub fn check_recorded(path: &std::path::Path, text: &str) {
    if std::env::var_os("TUTTI_RECORD").is_some() {
        return std::fs::write(path, text).unwrap();
    }
    let recorded = std::fs::read_to_string(path).unwrap();
    let pairs = recorded.lines().chain(["(the end)"]).zip(text.lines().chain(["(the end)"]));
    for (number, (recorded, now)) in pairs.enumerate() {
        assert_eq!(recorded, now, "{}:{}; TUTTI_RECORD=1 records it anew", path.display(), number + 1);
    }
}
