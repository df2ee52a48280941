//! A federation and its federates in figures.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tutti_proto::{LogicalTime, LogicalTimeInterval};

use super::why::Graph;
use super::{Explanation, View};
use crate::members::Slot;
use crate::mom::Tally;

/// The most holders that a status names for one waiter.
const HOLDERS_MAX: usize = 8;

/// A time or an interval, which is a plain number in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[allow(missing_docs, reason = "one variant a kind of time")]
pub enum Number {
    Integer(i64),
    Float(f64),
}

macro_rules! converts {
    ($($quantity:ident),*) => {$(
        impl From<$quantity> for Number {
            fn from(quantity: $quantity) -> Self {
                match quantity {
                    $quantity::Integer(integer) => Self::Integer(integer),
                    $quantity::Float(float) => Self::Float(float),
                }
            }
        }

        impl From<Number> for $quantity {
            fn from(number: Number) -> Self {
                match number {
                    Number::Integer(integer) => Self::Integer(integer),
                    Number::Float(float) => Self::Float(float),
                }
            }
        }
    )*};
}

converts!(LogicalTime, LogicalTimeInterval);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        LogicalTime::from(*self).fmt(formatter)
    }
}

/// One federation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FederationStatus {
    /// Its name.
    pub name: String,
    /// `HLAfloat64Time` or `HLAinteger64Time`.
    pub time_type: String,
    /// Whether an operator has paused it.
    pub paused: bool,
    /// How many object instances federates have registered and not deleted.
    pub objects: usize,
    /// In the order of joining.
    pub federates: Vec<FederateStatus>,
    /// The labels of the synchronization points that are pending.
    pub synchronization_points: Vec<String>,
    /// The wiring mistakes that have been noticed.
    pub warnings: Vec<String>,
    /// From the first request to advance to the latest grant.
    pub advancing_seconds: f64,
    /// Who has been waited for, the longest first. Some may have resigned.
    pub waited_for: Vec<Share>,
}

/// How long the others have waited for one federate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the type's description says it")]
pub struct Share {
    pub federate: String,
    pub seconds: f64,
}

/// One federate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FederateStatus {
    /// Its name.
    pub name: String,
    /// The type that it joined as.
    #[serde(rename = "type")]
    pub federate_type: String,
    /// Where it connected from.
    pub host: String,
    /// `running`, `waiting` or `disconnected`.
    pub state: String,
    /// Its logical time.
    pub time: Number,
    /// Its lookahead, if it regulates.
    pub lookahead: Option<Number>,
    /// Whether it is time-constrained.
    pub constrained: bool,
    /// Where its pending advance would be granted.
    pub requested: Option<Number>,
    /// Why it waits. It names at most eight holders.
    pub wait: Option<Explanation>,
    /// Since its last call.
    pub silent_seconds: f64,
    /// Messages that wait for its time.
    pub queued_timestamp_order: usize,
    /// Messages that wait for its next advance.
    pub queued_receive_order: usize,
    /// The bytes of those, and of the callbacks that it has not taken.
    pub queued_bytes: usize,
    /// How many classes it subscribes to.
    pub subscriptions: usize,
    /// Updates and interactions that it has sent.
    pub sent: u64,
    /// Those that it has been given.
    pub received: u64,
    /// Advances that it has been granted.
    pub grants: u64,
}

impl View<'_> {
    /// Everything in figures.
    pub fn status(self) -> FederationStatus {
        let (federation, graph) = (self.federation, Graph::of(self));
        let blame = &federation.watch.blame;
        let present = federation.members.iter().map(|(slot, member)| (&*member.name, blame.score(slot).held));
        let mut held: BTreeMap<&str, Duration> = BTreeMap::new();
        for (name, time) in present.chain(blame.departed()).filter(|(_, time)| !time.is_zero()) {
            *held.entry(name).or_default() += time;
        }
        let share = |(name, time): (&str, Duration)| Share { federate: name.into(), seconds: time.as_secs_f64() };
        let mut waited_for: Vec<Share> = held.into_iter().map(share).collect();
        waited_for.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        FederationStatus {
            name: federation.name.clone(),
            time_type: self.time_kind().name().into(),
            paused: self.is_paused(),
            objects: self.instances().count(),
            federates: federation.members.iter().map(|(slot, _)| self.federate_status(slot, &graph)).collect(),
            synchronization_points: federation.points.keys().cloned().collect(),
            warnings: federation.watch.wiring.warnings.clone(),
            advancing_seconds: blame.span().as_secs_f64(),
            waited_for,
        }
    }

    fn federate_status(self, slot: Slot, graph: &Graph<'_>) -> FederateStatus {
        let (federation, line) = (self.federation, self.line_of(slot));
        let (member, clock) = (&federation.members[slot], &federation.timeline[slot]);
        let wait = graph.node(slot).map(|node| graph.explain(slot, node, HOLDERS_MAX));
        let total = |tallies: [Tally; 3]| tallies.iter().flat_map(|it| member.account.counts(*it)).map(|it| it.2).sum();
        let (queued_receive_order, queued_timestamp_order) = member.inbox.lengths();
        let state = match (line.is_cut, &wait) {
            (true, _) => "disconnected",
            (false, Some(_)) => "waiting",
            (false, None) => "running",
        };
        FederateStatus {
            name: member.name.to_string(),
            federate_type: member.federate_type.clone(),
            host: member.link.host.clone(),
            state: state.into(),
            time: federation.logical_time(slot).into(),
            lookahead: federation.lookahead(slot).ok().map(Number::from),
            constrained: clock.is_constrained,
            requested: clock.target().map(|target| target.logical_time(self.time_kind()).into()),
            wait,
            silent_seconds: self.silence(slot).as_secs_f64(),
            queued_timestamp_order,
            queued_receive_order,
            queued_bytes: member.inbox.bytes() + line.unread_bytes,
            subscriptions: member.declarations.subscribed.len() + member.declarations.subscribed_interactions.len(),
            sent: total([Tally::UpdatesSent, Tally::InteractionsSent, Tally::DirectedSent]),
            received: total([Tally::ReflectionsReceived, Tally::InteractionsReceived, Tally::DirectedReceived]),
            grants: federation.watch.blame.score(slot).grants,
        }
    }
}
