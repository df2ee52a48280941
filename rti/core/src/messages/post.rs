//! Gives a message its stamp, and queues, holds or delivers it for each receiver.

use std::sync::Arc;

use smallvec::SmallVec;
use tutti_proto::ExceptionKind::InvalidLogicalTime;
use tutti_proto::{
    Callback, Exception, FederateHandle, LogicalTime, MessageRetractionHandle, OrderType, SharedCallback, Tag,
    Timestamp,
};

use super::inbox::{Fit, Parcel, Place};
use super::retraction::retraction_handle;
use crate::Outcome;
use crate::federation::{Federation, RTI};
use crate::members::Slot;
use crate::regions::Extent;
use crate::time::Stamp;

pub(super) type Receivers = SmallVec<[Slot; 16]>;

/// The time that a sender gave, if any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stamping {
    pub time: Option<LogicalTime>,
    pub microstep: Option<u32>,
}

/// One call's message on its way, which may travel as several callbacks.
pub(crate) struct Sending {
    /// None for the RTI itself.
    pub sender: Option<Slot>,
    pub producer: FederateHandle,
    time: Option<LogicalTime>,
    pub(super) stamp: Stamp,
    /// Its number, if any of it goes in timestamp order.
    pub(super) serial: Option<u64>,
    parts: u32,
    /// Who has been sent it so far, if it can be retracted.
    pub(super) receivers: Option<Vec<FederateHandle>>,
    /// The regions of an interaction, for evaluating subscriptions late.
    pub(super) regions: Option<Arc<[Extent]>>,
}

impl Sending {
    /// A message with no time.
    pub fn plain(sender: Option<Slot>, producer: FederateHandle) -> Self {
        Self {
            sender,
            producer,
            time: None,
            stamp: Stamp::ZERO,
            serial: None,
            parts: 0,
            receivers: None,
            regions: None,
        }
    }

    pub fn by_rti() -> Self {
        Self::plain(None, RTI)
    }

    /// The order in which a part that prefers this one is sent.
    pub(super) fn order(&self, preferred: OrderType) -> OrderType {
        if self.serial.is_some() { preferred } else { OrderType::Receive }
    }

    pub(super) fn retraction(&self) -> Option<MessageRetractionHandle> {
        self.serial.map(|serial| retraction_handle(self.producer, serial))
    }
}

/// What differs between the callbacks of those who get the same content.
#[derive(Clone, Copy, PartialEq)]
struct Variant {
    is_ordered: bool,
    sees_microsteps: bool,
}

impl Federation {
    /// Checks a message's time. This must be a sending service's last check, as the message gets its number here.
    #[inline]
    pub fn begin_sending(&mut self, slot: Slot, stamping: Stamping, prefers_order: bool) -> Outcome<Sending> {
        let mut sending = Sending::plain(Some(slot), self.members[slot].handle);
        let Some(time) = stamping.time else { return Ok(sending) };
        let (clock, kind) = (&self.timeline[slot], self.timeline.kind);
        sending.stamp = Stamp::of(time, stamping.microstep.unwrap_or(0), kind)?;
        sending.time = time.to_kind(kind);
        if sending.stamp.microstep == Stamp::LAST {
            return Err(InvalidLogicalTime.because("no message can have the last microstep"));
        }
        let Some(sendable) = clock.sendable(kind).filter(|_| prefers_order) else { return Ok(sending) };
        if stamping.microstep.is_none() && sending.stamp.time == sendable.time {
            sending.stamp = sendable;
        }
        if sending.stamp < sendable || sending.stamp.microstep == Stamp::LAST {
            return Err(too_early(time, sendable.tag(kind)));
        }
        sending.receivers = self.is_retractable(slot, sending.stamp).then(Vec::new);
        self.messages_ordered += 1;
        sending.serial = Some(self.messages_ordered);
        Ok(sending)
    }

    /// Whether this member's subscriptions are looked at only when a message is delivered.
    pub(super) fn evaluates_late(&self, slot: Slot) -> bool {
        self.switches.delay_subscription_evaluation && self.timeline[slot].is_constrained
    }

    /// Sends one callback, whose timestamp is filled in here, to each of `receivers`.
    pub fn post(&mut self, sending: &mut Sending, order: OrderType, message: SharedCallback, receivers: &[Slot]) {
        let Some(&first) = receivers.first() else { return };
        let order = sending.order(order);
        let variant = self.variant(sending, order, first);
        let is_alike = |slot: &Slot| self.variant(sending, order, *slot) == variant;
        if sending.time.is_none() || receivers[1..].iter().all(is_alike) {
            return self.post_alike(sending, order, variant, message, receivers);
        }
        self.post_apart(sending, order, message, receivers.iter().copied().partition(is_alike));
    }

    #[inline(never)]
    fn post_apart(
        &mut self,
        sending: &mut Sending,
        order: OrderType,
        message: SharedCallback,
        (alike, others): (Receivers, Receivers),
    ) {
        self.post(sending, order, message.clone(), &alike);
        self.post(sending, order, message, &others);
    }

    /// All these receivers share one callback, which is encoded once.
    #[inline(always)]
    fn post_alike(
        &mut self,
        sending: &mut Sending,
        order: OrderType,
        variant: Variant,
        mut message: SharedCallback,
        receivers: &[Slot],
    ) {
        let serial = sending.serial.filter(|_| order == OrderType::Timestamp);
        if let Some(time) = sending.time {
            let received_order = if variant.is_ordered { OrderType::Timestamp } else { OrderType::Receive };
            let timestamp = timestamp_of(message.make_mut()).insert(Timestamp::new(time, order, received_order));
            timestamp.microstep = variant.sees_microsteps.then_some(sending.stamp.microstep);
            timestamp.retraction = serial.and(sending.retraction());
        }
        sending.parts += 1;
        let place = sending.sender.zip(serial).filter(|_| variant.is_ordered);
        let place =
            place.map(|(sender, serial)| Place::new(sending.stamp, &self.members[sender].name, serial, sending.parts));
        for (&slot, callback) in receivers.iter().zip(std::iter::repeat_n(message, receivers.len())) {
            let federate = &self.members[slot];
            self.out.recipients.push(federate.link.session);
            if let Some(receivers) = sending.receivers.as_mut().filter(|_| serial.is_some()) {
                receivers.push(federate.handle);
            }
            let fit = match self.evaluates_late(slot) {
                true => Fit::Delayed(sending.regions.clone()),
                false => Fit::Epoch(federate.declarations.epoch),
            };
            let parcel = Parcel { callback, fit, serial };
            match &place {
                Some(place) => self.queue(slot, place.clone(), parcel),
                None => {
                    if let Some(sender) = sending.sender.filter(|_| sending.time.is_some()) {
                        self.note_unordered(sender, slot, order, &parcel.callback);
                    }
                    self.deliver_or_hold(slot, parcel);
                }
            }
        }
    }

    #[inline]
    fn variant(&self, sending: &Sending, order: OrderType, slot: Slot) -> Variant {
        let sees_microsteps = sending.time.is_some() && self.members[slot].sees_microsteps;
        Variant { is_ordered: self.receives_in_order(sending, order, slot), sees_microsteps }
    }

    pub(super) fn receives_in_order(&self, sending: &Sending, order: OrderType, slot: Slot) -> bool {
        let clock = &self.timeline[slot];
        // Only a window with no bound, or a widened upstream, can leave a floor above what a regulator sends.
        order == OrderType::Timestamp
            && clock.is_constrained
            && sending.sender.is_some_and(|sender| clock.hears(sender))
            && sending.stamp >= clock.floor
    }
}

#[cold]
fn too_early(time: LogicalTime, Tag { time: earliest, microstep }: Tag) -> Exception {
    InvalidLogicalTime.because(match microstep {
        0 => format!("it is stamped {time}, and the earliest that this federate may send is {earliest}"),
        Stamp::LAST => format!("it is stamped {time}, and this federate may send only after {earliest}"),
        step => format!("it is stamped {time}, and this federate may send from microstep {step} of {earliest} on"),
    })
}

pub(super) fn timestamp_of(message: &mut Callback) -> &mut Option<Timestamp> {
    match message {
        Callback::ReflectAttributeValues { timestamp, .. }
        | Callback::ReceiveInteraction { timestamp, .. }
        | Callback::ReceiveDirectedInteraction { timestamp, .. }
        | Callback::RemoveObjectInstance { timestamp, .. } => timestamp,
        _ => unreachable!("only messages are posted"),
    }
}

/// Receivers, grouped by what they get.
pub(super) struct Groups<K>(pub SmallVec<[(K, Receivers); 1]>);

impl<K: PartialEq> Groups<K> {
    pub fn new() -> Self {
        Self(SmallVec::new())
    }

    pub fn add(&mut self, key: K, slot: Slot) {
        match self.0.iter_mut().rfind(|(existing, _)| *existing == key) {
            Some((_, receivers)) => receivers.push(slot),
            None => self.0.push((key, Receivers::from_slice(&[slot]))),
        }
    }

    /// Each group with a copy of `content`, of which the last gets the original.
    pub fn each_with<T: Clone>(self, content: T) -> impl Iterator<Item = ((K, Receivers), T)> {
        let copies = std::iter::repeat_n(content, self.0.len());
        self.0.into_iter().zip(copies)
    }
}
