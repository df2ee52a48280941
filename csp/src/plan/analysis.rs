//! What `rti run --check` says about a federation.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use super::{Channel, Plan};
use crate::engine::Target;

/// Which reference models a federation needs, and what couples its federates closely.
#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    federation: String,
    irms: Vec<Need>,
    close_coupling: Vec<Cause>,
    federates: Vec<Standing>,
}

#[derive(Clone, Debug, Serialize)]
struct Need {
    irm: &'static str,
    title: &'static str,
    needed_by: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Cause {
    what: String,
    why: String,
}

#[derive(Clone, Debug, Serialize)]
struct Standing {
    federate: String,
    waits_for: Vec<String>,
    lookahead: Option<f64>,
    closely_coupled: bool,
}

impl Analysis {
    pub(super) fn of(plan: &Plan) -> Self {
        let everyone = 0..plan.federates.len();
        let name = |federate: usize| plan.federates[federate].name.clone();
        let instant: Vec<_> = everyone.clone().map(|federate| plan.instant_upstream(federate)).collect();
        let mut needs: [BTreeSet<String>; 6] = Default::default();
        let mut close_coupling = Vec::new();
        for channel in plan.channels() {
            let senders: Vec<usize> = everyone.clone().filter(|&federate| plan.sends(federate, channel)).collect();
            if !senders.iter().any(|&sender| plan.leaves(sender, channel)) {
                continue;
            }
            let answers = |sender: usize, receiver: usize| {
                sender != receiver
                    && plan.receives(receiver, channel)
                    && instant[sender].contains(&receiver)
                    && instant[receiver].contains(&sender)
            };
            let in_cycle = senders.iter().any(|&sender| everyone.clone().any(|receiver| answers(sender, receiver)));
            let mut why = in_cycle.then(|| "it is part of a cycle of federates that have no lookahead".to_owned());
            let (irm, what) = match channel {
                Channel::Transfer(index) => {
                    let link = &plan.links[index];
                    let (from, to) = plan.ends(link);
                    let what = format!("{from} -> {to}");
                    if let Some(capacity) = plan.inlet(link).capacity {
                        needs[1].insert(what.clone());
                        why = Some(format!("the queue holds {capacity}, so its sender must hear of room at once"));
                    }
                    if feeders(plan, index) > 1 {
                        needs[2].insert(to);
                    }
                    (0, what)
                }
                Channel::Seize(resource) => {
                    let users: Vec<String> = senders.iter().map(|&user| name(user)).collect();
                    why = Some(format!("{} may ask for it at the same time", users.join(", ")));
                    (3, format!("resource {}", plan.resources[resource].0))
                }
                Channel::Raise(event) => (4, format!("event {}", plan.events[event])),
                Channel::Write(variable) => (5, format!("variable {}", plan.variables[variable].0)),
                Channel::Accept(_) | Channel::Room(_) | Channel::Release(_) => continue,
            };
            close_coupling.extend(why.map(|why| Cause { what: what.clone(), why }));
            needs[irm].insert(what);
        }
        let irms = [
            ("A.1", "entity transfer"),
            ("A.2", "bounded queue"),
            ("A.3", "simultaneous arrivals"),
            ("B.1", "shared resource"),
            ("C.1", "shared event"),
            ("D.1", "shared variable"),
        ];
        let needed = irms.into_iter().zip(needs).filter(|(_, by)| !by.is_empty());
        let federates = everyone.map(|federate| Standing {
            federate: name(federate),
            waits_for: plan.upstream(federate).into_iter().map(name).collect(),
            lookahead: plan.lookahead(federate),
            closely_coupled: instant[federate].contains(&federate),
        });
        Self {
            federation: plan.name.clone(),
            irms: needed.map(|((irm, title), by)| Need { irm, title, needed_by: Vec::from_iter(by) }).collect(),
            close_coupling,
            federates: federates.collect(),
        }
    }
}

/// How many elements feed the queue at the end of a link, as far as model files show.
fn feeders(plan: &Plan, link: usize) -> usize {
    let link = &plan.links[link];
    let linked = plan.links.iter().filter(|other| (other.to, other.inlet) == (link.to, link.inlet)).map(|other| {
        let Some(model) = &plan.federates[other.from].model else { return 1 };
        model.exits.iter().position(|exit| *exit == other.exit).map_or(0, |exit| model.feeders(Target::Exit(exit)))
    });
    let own = plan.federates[link.to].model.as_ref().and_then(|model| {
        let queue = model.queues.iter().position(|queue| queue.name == plan.inlet(link).name)?;
        Some(model.feeders(Target::Queue(queue)))
    });
    linked.sum::<usize>() + own.unwrap_or(0)
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![format!("{} is valid.", self.federation), String::new()];
        lines.push(if self.irms.is_empty() { "It needs no reference model." } else { "Reference models:" }.to_owned());
        for Need { irm, title, needed_by } in &self.irms {
            lines.push(format!("  {irm} {title}: {}", needed_by.join(", ")));
        }
        lines.push(String::new());
        let is_loose = self.close_coupling.is_empty();
        lines.push(if is_loose { "Nothing forces close coupling." } else { "Close coupling:" }.to_owned());
        lines.extend(self.close_coupling.iter().map(|Cause { what, why }| format!("  {what}: {why}")));
        lines.extend([String::new(), "Federates:".to_owned()]);
        for Standing { federate, waits_for, closely_coupled, .. } in &self.federates {
            lines.push(match (waits_for.join(", "), closely_coupled) {
                (_, _) if waits_for.is_empty() => format!("  {federate} hears nobody, and runs ahead"),
                (others, true) => format!("  {federate} is closely coupled with {others}"),
                (others, false) => format!("  {federate} follows {others}"),
            });
        }
        lines.iter().try_for_each(|line| writeln!(f, "{}", crate::results::printable(line)))
    }
}
