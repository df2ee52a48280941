//! Names the cycles of full queues in which a run has ended.

use std::collections::{BTreeMap, BTreeSet};

use super::FederateOutcome;
use crate::Plan;

/// A federate's position, and the name of one of its elements.
type Place<'a> = (usize, &'a str);

/// Each cycle as its activities and queues in turn, from its first activity round to that again.
pub(super) fn cycles(plan: &Plan, outcomes: &[FederateOutcome]) -> Vec<Vec<String>> {
    let mut blocked: BTreeMap<Place<'_>, Place<'_>> = BTreeMap::new();
    for outcome in outcomes {
        let Ok(federate) = plan.position(&outcome.name) else { continue };
        for (name, target) in outcome.elements.iter().filter_map(|e| Some((e.name.as_str(), e.blocked_on.as_deref()?)))
        {
            let link = plan.links.iter().find(|link| link.from == federate && link.exit == target);
            blocked.insert((federate, name), link.map_or((federate, target), |l| (l.to, &plan.inlet(l).name)));
        }
    }
    let takers = |(federate, queue): Place<'_>| -> Vec<Place<'_>> {
        let Some(model) = &plan.federates[federate].model else { return Vec::new() };
        let takers = model.activities.iter().filter(|taker| taker.from.iter().any(|&q| model.queues[q].name == queue));
        takers.map(|taker| (federate, taker.sender.name.as_str())).collect()
    };
    // An activity may yet move while anything that takes from its queue may.
    while let Some((&live, _)) = blocked.iter().find(|&(_, &queue)| {
        let takers = takers(queue);
        takers.is_empty() || takers.iter().any(|taker| !blocked.contains_key(taker))
    }) {
        blocked.remove(&live);
    }

    let (mut seen, mut cycles) = (BTreeSet::new(), Vec::new());
    let name = |(federate, name): Place<'_>| format!("{}.{name}", plan.federates[federate].name);
    for &first in blocked.keys() {
        let (mut path, mut activity) = (Vec::new(), first);
        while seen.insert(activity) {
            path.push(activity);
            activity = takers(blocked[&activity])[0];
        }
        if let Some(start) = path.iter().position(|&visited| visited == activity) {
            let round = path[start..].iter().flat_map(|&activity| [activity, blocked[&activity]]);
            cycles.push(round.chain([activity]).map(name).collect());
        }
    }
    cycles
}
