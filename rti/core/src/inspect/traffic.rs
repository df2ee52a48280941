//! What federates do, by name and not by handle: enough to show it, and to do it again in another execution.

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::Call::{self, *};
use tutti_proto::{
    AttributeHandle, AttributeSetRegionSetPair, InteractionClassHandle, LogicalTime, ObjectClassHandle,
    ObjectInstanceHandle, ParameterHandleValueMap, Reply, Tag,
};

use super::{Number, View};
use crate::federation::Federation;
use crate::members::Slot;
use crate::objects::Owner;
use crate::time::Ask;
use crate::{Event, Outcome, WallTime};

/// What an [`Entry`] tells of. Recordings store these names, and `docs/recordings.md` gives the fields of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "each is named after its service")]
pub enum Act {
    Join,
    Resign,
    Publish,
    Unpublish,
    Subscribe,
    Unsubscribe,
    PublishDirected,
    SubscribeDirected,
    ChangeOrder,
    Regulate,
    Unregulate,
    Constrain,
    Unconstrain,
    ModifyLookahead,
    DeclareUpstream,
    Request,
    Grant,
    Register,
    Update,
    Send,
    Delete,
    Retract,
    Acquire,
    Divest,
    RegisterPoint,
    AchievePoint,
    Synchronized,
}

/// One thing that a federate did, or was granted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// What it was.
    pub act: Act,
    /// Who did it.
    pub federate: String,
    /// When, by the host's clock.
    pub at: WallTime,
    /// The federate's logical time then.
    pub federate_time: Number,
    /// The timestamp, the time asked for or granted, or the lookahead.
    pub time: Option<Number>,
    /// The microstep that goes with `time`, if one was given.
    pub microstep: Option<u32>,
    /// From the root.
    pub class: Option<String>,
    /// The name of an instance.
    pub object: Option<String>,
    /// Attributes or parameters with their values, or else a list of names with empty ones.
    pub values: Vec<(String, Bytes)>,
    /// The user-supplied tag.
    pub tag: Bytes,
    /// A label, a type, a form or a retraction handle.
    pub detail: Option<String>,
}

impl Entry {
    /// One that has only what every entry has.
    pub fn new(act: Act, federate: &str, at: WallTime, federate_time: Number) -> Self {
        let (federate, values, tag) = (federate.into(), Vec::new(), Bytes::new());
        Self {
            act,
            federate,
            at,
            federate_time,
            time: None,
            microstep: None,
            class: None,
            object: None,
            values,
            tag,
            detail: None,
        }
    }

    fn naming<T: ToString>(self, names: impl IntoIterator<Item = T>) -> Self {
        Self { values: names.into_iter().map(|name| (name.to_string(), Bytes::new())).collect(), ..self }
    }

    fn saying(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    fn timed(self, time: impl Into<Number>) -> Self {
        Self { time: Some(time.into()), ..self }
    }

    /// Bytes are copied, as they are slices of a frame that may be far larger.
    fn stamped(self, tag: &Bytes, time: Option<LogicalTime>, microstep: Option<u32>) -> Self {
        Self { tag: Bytes::copy_from_slice(tag), time: time.map(Number::from), microstep, ..self }
    }

    fn asking(self, ask: Ask, limit: Tag) -> Self {
        let (form, microstep) = match ask {
            Ask::Time => ("time", None),
            Ask::Message => ("message", None),
            Ask::MessageAvailable => ("message_available", None),
            Ask::Flush => ("flush", None),
            Ask::Tag => ("tag", Some(limit.microstep)),
            Ask::Window => ("window", Some(limit.microstep)),
            Ask::TimeAvailable | Ask::Regulation | Ask::Constraint => ("time_available", None),
        };
        Self { microstep, ..self.timed(limit.time).saying(form) }
    }
}

/// Makes one federate's entries. Each method gives none for a handle that is wrong, as the call will then be refused.
#[derive(Clone, Copy)]
struct Scribe<'a>(&'a Federation, Slot);

impl Scribe<'_> {
    fn plain(self, act: Act) -> Entry {
        self.0.entry(self.1, act)
    }

    fn attributes(self, entry: Entry, attributes: impl IntoIterator<Item = AttributeHandle>) -> Option<Entry> {
        let names = attributes.into_iter().map(|it| self.0.catalog.attribute(it).ok().map(|it| &it.name));
        Some(entry.naming(names.collect::<Option<Vec<_>>>()?))
    }

    fn class(self, act: Act, class: ObjectClassHandle, attributes: &[AttributeHandle]) -> Option<Entry> {
        let class = Some(self.0.catalog.object_class(class).ok()?.name.clone());
        self.attributes(Entry { class, ..self.plain(act) }, attributes.iter().copied())
    }

    fn instance(self, act: Act, handle: ObjectInstanceHandle, attributes: &[AttributeHandle]) -> Option<Entry> {
        let object = self.0.objects.get(handle)?;
        Some(Entry { object: Some(object.name(handle).into_owned()), ..self.class(act, object.class, attributes)? })
    }

    fn interaction(self, act: Act, class: InteractionClassHandle) -> Option<Entry> {
        Some(Entry { class: Some(self.0.catalog.interaction_class(class).ok()?.name.clone()), ..self.plain(act) })
    }

    fn directed(self, act: Act, at: ObjectClassHandle, classes: &[InteractionClassHandle]) -> Option<Entry> {
        let names = classes.iter().map(|class| self.0.catalog.interaction_class(*class).ok().map(|it| &it.name));
        Some(self.class(act, at, &[])?.naming(names.collect::<Option<Vec<_>>>()?))
    }

    fn send(self, class: InteractionClassHandle, values: &ParameterHandleValueMap) -> Option<Entry> {
        let named = |(it, value): &(_, Bytes)| {
            Some((self.0.catalog.parameter(*it).ok()?.name.clone(), Bytes::copy_from_slice(value)))
        };
        Some(Entry { values: values.iter().map(named).collect::<Option<_>>()?, ..self.interaction(Act::Send, class)? })
    }

    fn call(self, call: &Call) -> Option<Entry> {
        self.message(call).or_else(|| self.timing(call)).or_else(|| self.declaration(call)).or_else(|| self.other(call))
    }

    fn message(self, call: &Call) -> Option<Entry> {
        Some(match call {
            UpdateAttributeValues { object_instance, attribute_values: values, user_supplied_tag, time, microstep } => {
                let mut entry =
                    self.attributes(self.instance(Act::Update, *object_instance, &[])?, values.iter().map(|it| it.0))?;
                entry
                    .values
                    .iter_mut()
                    .zip(values)
                    .for_each(|(named, (_, value))| named.1 = Bytes::copy_from_slice(value));
                entry.stamped(user_supplied_tag, *time, *microstep)
            }
            SendInteraction { interaction_class, parameter_values, user_supplied_tag, time, microstep } => {
                self.send(*interaction_class, parameter_values)?.stamped(user_supplied_tag, *time, *microstep)
            }
            SendInteractionWithRegions { interaction_class, parameter_values, user_supplied_tag, time, .. } => {
                self.send(*interaction_class, parameter_values)?.stamped(user_supplied_tag, *time, None)
            }
            SendDirectedInteraction {
                interaction_class,
                object_instance,
                parameter_values,
                user_supplied_tag,
                time,
                microstep,
            } => {
                let object = self.instance(Act::Send, *object_instance, &[])?.object;
                Entry {
                    object,
                    ..self.send(*interaction_class, parameter_values)?.stamped(user_supplied_tag, *time, *microstep)
                }
            }
            DeleteObjectInstance { object_instance, user_supplied_tag, time } => {
                self.instance(Act::Delete, *object_instance, &[])?.stamped(user_supplied_tag, *time, None)
            }
            RegisterObjectInstance { object_class, .. } | RegisterObjectInstanceWithRegions { object_class, .. } => {
                self.class(Act::Register, *object_class, &[])?
            }
            Retract { retraction } => self.plain(Act::Retract).saying(retraction.to_string()),
            _ => return None,
        })
    }

    fn timing(self, call: &Call) -> Option<Entry> {
        let request = |ask, time: &LogicalTime| self.plain(Act::Request).asking(ask, Tag::new(*time, 0));
        Some(match call {
            TimeAdvanceRequest { time } => request(Ask::Time, time),
            TimeAdvanceRequestAvailable { time } => request(Ask::TimeAvailable, time),
            NextMessageRequest { time } => request(Ask::Message, time),
            NextMessageRequestAvailable { time } => request(Ask::MessageAvailable, time),
            FlushQueueRequest { time } => request(Ask::Flush, time),
            NextTagRequest { limit } => self.plain(Act::Request).asking(Ask::Tag, *limit),
            SafeWindowRequest { next } => self.plain(Act::Request).asking(Ask::Window, *next),
            EnableTimeRegulation { lookahead } => self.plain(Act::Regulate).timed(*lookahead),
            ModifyLookahead { lookahead } => self.plain(Act::ModifyLookahead).timed(*lookahead),
            DisableTimeRegulation {} => self.plain(Act::Unregulate),
            EnableTimeConstrained {} => self.plain(Act::Constrain),
            DisableTimeConstrained {} => self.plain(Act::Unconstrain),
            DeclareUpstream { federate_names } => self.plain(Act::DeclareUpstream).naming(federate_names),
            _ => return None,
        })
    }

    fn declaration(self, call: &Call) -> Option<Entry> {
        let all_of = |pairs: &[AttributeSetRegionSetPair]| {
            pairs.iter().flat_map(|it| it.attribute_set.to_vec()).collect::<Vec<_>>()
        };
        match call {
            PublishObjectClassAttributes { object_class, attributes } => {
                self.class(Act::Publish, *object_class, attributes)
            }
            UnpublishObjectClass { object_class, attributes } => {
                self.class(Act::Unpublish, *object_class, attributes.as_deref().unwrap_or_default())
            }
            SubscribeObjectClassAttributes { object_class, attributes, .. } => {
                self.class(Act::Subscribe, *object_class, attributes)
            }
            SubscribeObjectClassAttributesWithRegions { object_class, attributes_and_regions, .. } => {
                self.class(Act::Subscribe, *object_class, &all_of(attributes_and_regions))
            }
            UnsubscribeObjectClass { object_class, attributes } => {
                self.class(Act::Unsubscribe, *object_class, attributes.as_deref().unwrap_or_default())
            }
            PublishInteractionClass { interaction_class } => self.interaction(Act::Publish, *interaction_class),
            UnpublishInteractionClass { interaction_class } => self.interaction(Act::Unpublish, *interaction_class),
            SubscribeInteractionClass { interaction_class, .. }
            | SubscribeInteractionClassWithRegions { interaction_class, .. } => {
                self.interaction(Act::Subscribe, *interaction_class)
            }
            UnsubscribeInteractionClass { interaction_class } => self.interaction(Act::Unsubscribe, *interaction_class),
            PublishObjectClassDirectedInteractions { object_class, interaction_classes } => {
                self.directed(Act::PublishDirected, *object_class, interaction_classes)
            }
            SubscribeObjectClassDirectedInteractions { object_class, interaction_classes, .. } => {
                self.directed(Act::SubscribeDirected, *object_class, interaction_classes)
            }
            _ => None,
        }
    }

    fn other(self, call: &Call) -> Option<Entry> {
        Some(match call {
            ChangeAttributeOrderType { object_instance, attributes, order_type } => {
                self.instance(Act::ChangeOrder, *object_instance, attributes)?.saying(format!("{order_type:?}"))
            }
            ChangeDefaultAttributeOrderType { object_class, attributes, order_type } => {
                self.class(Act::ChangeOrder, *object_class, attributes)?.saying(format!("{order_type:?}"))
            }
            ChangeInteractionOrderType { interaction_class, order_type } => {
                self.interaction(Act::ChangeOrder, *interaction_class)?.saying(format!("{order_type:?}"))
            }
            AttributeOwnershipAcquisition { object_instance, desired_attributes, user_supplied_tag } => self
                .instance(Act::Acquire, *object_instance, desired_attributes)?
                .stamped(user_supplied_tag, None, None),
            AttributeOwnershipAcquisitionIfAvailable { object_instance, desired_attributes, user_supplied_tag } => {
                let entry = self.instance(Act::Acquire, *object_instance, desired_attributes)?;
                entry.stamped(user_supplied_tag, None, None).saying("if_available")
            }
            UnconditionalAttributeOwnershipDivestiture { object_instance, attributes, user_supplied_tag }
            | ConfirmDivestiture { object_instance, confirmed_attributes: attributes, user_supplied_tag }
            | AttributeOwnershipDivestitureIfWanted { object_instance, attributes, user_supplied_tag } => {
                self.instance(Act::Divest, *object_instance, attributes)?.stamped(user_supplied_tag, None, None)
            }
            RegisterFederationSynchronizationPoint {
                synchronization_point_label: label,
                user_supplied_tag,
                synchronization_set,
            } => {
                let members = &self.0.members;
                let set = synchronization_set
                    .iter()
                    .flatten()
                    .filter_map(|it| Some(&members[members.with_handle(*it)?].name));
                self.plain(Act::RegisterPoint).naming(set).stamped(user_supplied_tag, None, None).saying(label)
            }
            SynchronizationPointAchieved { synchronization_point_label: label, .. } => {
                self.plain(Act::AchievePoint).saying(label)
            }
            _ => return None,
        })
    }

    /// Adds what only the reply tells.
    fn complete(self, entry: Entry, reply: &Reply) -> Option<Entry> {
        match reply {
            Reply::ObjectInstance(handle) => {
                Some(Entry { object: self.instance(entry.act, *handle, &[])?.object, ..entry })
            }
            Reply::Retraction(Some(retraction)) => Some(entry.saying(retraction.to_string())),
            Reply::Attributes(divested) => self.attributes(entry, divested.iter().copied()),
            _ => Some(entry),
        }
    }

    /// The entries that would bring a newcomer to this federate's declarations and place in time.
    fn present_state(self) -> Vec<Entry> {
        let Self(federation, slot) = self;
        let (member, clock) = (&federation.members[slot], &federation.timeline[slot]);
        let (own, mut entries) = (&member.declarations, vec![federation.joining(slot)]);
        for class in own.published.keys() {
            entries.extend(self.class(Act::Publish, class, &own.published.of(class).collect::<Vec<_>>()));
        }
        for (class, attributes) in &own.subscribed {
            entries.extend(self.class(Act::Subscribe, *class, &attributes.keys().copied().collect::<Vec<_>>()));
        }
        entries.extend(own.published_interactions.iter().filter_map(|class| self.interaction(Act::Publish, *class)));
        entries.extend(own.subscribed_interactions.keys().filter_map(|class| self.interaction(Act::Subscribe, *class)));
        for at in own.published_directed.keys() {
            entries.extend(self.directed(Act::PublishDirected, at, &own.published_directed.of(at).collect::<Vec<_>>()));
        }
        entries
            .extend(clock.upstream.as_ref().map(|_| self.plain(Act::DeclareUpstream).naming(&member.upstream_names)));
        entries.extend(federation.lookahead(slot).ok().map(|lookahead| self.plain(Act::Regulate).timed(lookahead)));
        entries.extend(clock.is_constrained.then(|| self.plain(Act::Constrain)));
        entries
    }
}

impl Federation {
    pub(super) fn entry(&self, slot: Slot, act: Act) -> Entry {
        Entry::new(act, &self.members[slot].name, self.now, self.logical_time(slot).into())
    }

    pub(super) fn joining(&self, slot: Slot) -> Entry {
        self.entry(slot, Act::Join).saying(&self.members[slot].federate_type)
    }

    pub(super) fn granting(&self, slot: Slot) -> Entry {
        let Tag { time, microstep } = self.timeline[slot].now.tag(self.timeline.kind);
        Entry {
            microstep: (microstep != Tag::LAST_MICROSTEP).then_some(microstep),
            ..self.entry(slot, Act::Grant).timed(time)
        }
    }

    fn traffic(&self, entry: Entry) -> Event {
        Event::Traffic { federation: self.name.clone(), entry: Box::new(entry) }
    }

    pub(super) fn emit(&mut self, entry: Entry) {
        self.out.events.push(self.traffic(entry));
    }

    #[cold]
    pub(super) fn handle_tapped_call(&mut self, slot: Slot, call: &mut Call) -> Outcome<Reply> {
        // Before, as the call may delete what it names. The entry goes ahead of all that the call causes.
        let (entry, place) = (Scribe(self, slot).call(call), self.out.events.len());
        let reply = self.handle_call(slot, call)?;
        if let Some(entry) = entry.and_then(|entry| Scribe(self, slot).complete(entry, &reply)) {
            self.out.events.insert(place, self.traffic(entry));
        }
        Ok(reply)
    }
}

impl View<'_> {
    /// The entries with which a recording that begins now must begin: the members, their instances and their times.
    pub fn present_state(self) -> Vec<Entry> {
        let federation = self.federation;
        let slots = federation.members.slots();
        let mut entries: Vec<Entry> = slots.iter().flat_map(|slot| Scribe(federation, *slot).present_state()).collect();
        for (handle, object) in self.instances() {
            if let Owner::Federate(slot) = object.attributes[0].owner {
                entries.extend(Scribe(federation, slot).instance(Act::Register, handle, &[]));
            }
        }
        for slot in slots {
            let (clock, request) = (&federation.timeline[slot], || federation.entry(slot, Act::Request));
            let now = clock.now.tag(self.time_kind());
            let ask = if now.microstep == Tag::LAST_MICROSTEP { Ask::Time } else { Ask::TimeAvailable };
            if now.time.to_f64() > 0.0 {
                entries.extend([request().asking(ask, now), federation.granting(slot)]);
            }
            let pending = clock.request.filter(|_| clock.is_advancing());
            entries.extend(pending.map(|it| request().asking(it.ask, it.asked.tag(self.time_kind()))));
        }
        entries.into_iter().map(|entry| Entry { at: self.now, ..entry }).collect()
    }
}
