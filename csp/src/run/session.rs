//! A federate's conversation with the RTI.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::{Bytes, BytesMut};
use tutti_ambassador::{Callback, InteractionClassHandle, OrderType, ParameterHandleValueMap, RtiAmbassador, Tag};

use super::START;
use super::fom::{Class, Note, Parameter};
use super::wire::{Decoder, Encoder, Handles, Notes};
use crate::error::model_error;
use crate::irm::Message;
use crate::live::PACER;
use crate::plan::{Channel, Plan};
use crate::{Context, Error, Ordering, Pacer, Program, Result};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub(crate) enum Request {
    Window(Tag),
    Next(Tag),
}

pub(crate) enum Answer {
    Window { start: Tag, bound: Option<Tag>, quiet_bound: Option<Tag> },
    Grant(Tag),
}

struct Subscription {
    channel: Channel,
    handles: Handles,
    last_element: Arc<str>,
}

pub(crate) struct Session {
    rti: RtiAmbassador,
    pub(super) notes: Notes,
    plan: Arc<Plan>,
    me: usize,
    published: BTreeMap<Channel, Handles>,
    subscribed: BTreeMap<InteractionClassHandle, Subscription>,
    calendar: Option<InteractionClassHandle>,
    buffer: BytesMut,
    last_progress: Instant,
    /// In a paced run it only measures, as the RTI does the holding. The time is the last that it counted.
    pub(super) pacer: Option<(Pacer, f64)>,
    pub(super) round_trips: u64,
    pub(super) waited: Duration,
}

impl Session {
    pub(super) fn new(rti: RtiAmbassador, notes: Notes, plan: Arc<Plan>, me: usize) -> Self {
        Self {
            rti,
            notes,
            plan,
            me,
            published: BTreeMap::new(),
            subscribed: BTreeMap::new(),
            calendar: None,
            buffer: BytesMut::with_capacity(1 << 14),
            last_progress: Instant::now(),
            pacer: None,
            round_trips: 0,
            waited: Duration::ZERO,
        }
    }

    /// Declares what the wiring calls for, and waits until every federate has done so.
    pub(super) fn start(&mut self) -> Result<()> {
        let (rti, plan, me) = (self.rti.clone(), self.plan.clone(), self.me);
        for channel in plan.outgoing(me) {
            let handles = Handles::look_up(&rti, &Class::of_channel(&plan, channel))?;
            rti.publish_interaction_class(handles.class)?;
            self.published.insert(channel, handles);
        }
        let mut heard: Vec<Channel> = plan.incoming(me).into_iter().map(|(channel, _)| channel).collect();
        heard.dedup();
        for channel in heard {
            let handles = Handles::look_up(&rti, &Class::of_channel(&plan, channel))?;
            rti.subscribe_interaction_class(handles.class)?;
            self.subscribed.insert(handles.class, Subscription { channel, handles, last_element: "".into() });
        }
        let has_fellows = plan.federates.iter().filter(|federate| federate.program != Program::Standard).count() > 1;
        if has_fellows {
            self.notes.hear_of_failures()?;
        }
        rti.enable_microsteps()?;
        let mut lookahead = plan.lookahead(me);
        if plan.ordering == Ordering::Calendar && has_fellows {
            let class = rti.get_interaction_class_handle(Class::calendar().name())?;
            rti.publish_interaction_class(class)?;
            rti.subscribe_interaction_class(class)?;
            (self.calendar, lookahead) = (Some(class), Some(0.0));
        } else {
            let upstream = plan.upstream(me).into_iter().map(|sender| plan.federates[sender].name.clone());
            rti.declare_upstream(upstream.chain(plan.live.pace.map(|_| PACER.to_owned())).collect::<Vec<_>>())?;
        }
        if let Some(lookahead) = lookahead {
            rti.enable_time_regulation(lookahead)?;
            wait_for(&rti, &self.notes, |seen| matches!(seen, Callback::TimeRegulationEnabled { .. }).then_some(()))?;
        }
        if self.calendar.is_some() || !self.subscribed.is_empty() || plan.live.pace.is_some() {
            rti.enable_time_constrained()?;
            wait_for(&rti, &self.notes, |seen| matches!(seen, Callback::TimeConstrainedEnabled { .. }).then_some(()))?;
            rti.enable_asynchronous_delivery()?;
        }
        rti.synchronization_point_achieved(START, true)?;
        wait_for(&rti, &self.notes, |seen| match seen {
            Callback::FederationSynchronized { synchronization_point_label: label, .. } => {
                (label == START).then_some(())
            }
            _ => None,
        })?;
        self.pacer = plan.live.pace.map(Pacer::started).transpose()?.map(|pacer| (pacer, f64::NAN));
        Ok(())
    }

    /// Notes how late the federate is at each new time of a paced run.
    pub fn count_step(&mut self, time: f64) {
        if let Some((pacer, last)) = self.pacer.as_mut().filter(|(_, last)| *last != time) {
            pacer.count_step(time);
            *last = time;
        }
    }

    pub fn send(&mut self, tag: Tag, message: &Message) -> Result<()> {
        let channel = message.channel();
        let handles = self.published.get(&channel).ok_or_else(|| model_error!("{channel:?} is not wired"))?;
        let needs_ticket = matches!(channel, Channel::Transfer(link) if self.plan.links[link].is_bounded());
        let mut encoder = Encoder::new(handles, &mut self.buffer);
        encoder.message(message, &self.plan.federates[self.me].name, needs_ticket)?;
        Ok(self.rti.send_interaction_at_tag(handles.class, encoder.values, Bytes::new(), tag)?)
    }

    /// Puts a time on the calendar, which brings every federate to it.
    pub fn announce_time(&self, time: f64) -> Result<()> {
        let Some(class) = self.calendar else { return Ok(()) };
        Ok(self.rti.send_interaction_at_tag(
            class,
            ParameterHandleValueMap::default(),
            Bytes::new(),
            Tag::new(time, 0),
        )?)
    }

    /// Sends the conductor the trace so far, if it is worth a message or the run is over.
    pub fn hand_in_trace(&self, cx: &mut Context, is_over: bool) -> Result<()> {
        cx.recorder.hand_in_trace(is_over, |rows| self.notes.send(Note::Trace, rows))
    }

    /// One round trip, in which each message goes to `receive` with its sender and tag.
    pub fn ask(
        &mut self,
        request: Request,
        reached: f64,
        mut receive: impl FnMut(usize, Tag, Message) -> Result<()>,
    ) -> Result<Answer> {
        let asked = Instant::now();
        if asked - self.last_progress > PROGRESS_INTERVAL {
            self.notes.send(Note::Progress, &reached.to_be_bytes())?;
            self.last_progress = asked;
        }
        match request {
            Request::Window(next) => self.rti.pipelined().safe_window_request(next)?,
            Request::Next(limit) => self.rti.pipelined().next_tag_request(limit)?,
        }
        self.round_trips += 1;
        let answer = loop {
            match self.rti.next_callback(None)? {
                Some(Callback::SafeWindow { start, bound, quiet_bound }) => {
                    break Answer::Window { start, bound, quiet_bound };
                }
                Some(Callback::TagAdvanceGrant { tag }) => break Answer::Grant(tag),
                Some(Callback::ReceiveInteraction { interaction_class, ref parameter_values, timestamp, .. })
                    if let Some(subscription) = self.subscribed.get_mut(&interaction_class) =>
                {
                    let Subscription { channel, handles, last_element } = subscription;
                    let decoder = Decoder { handles, values: parameter_values };
                    let from = sender(&self.plan, *channel, &decoder)?;
                    let Some(stamp) = timestamp.filter(|stamp| stamp.received_order == OrderType::Timestamp) else {
                        let name = &self.plan.federates[from].name;
                        return Err(model_error!(
                            "`{name}` must be time-regulating, and stamp what it sends with a time"
                        ));
                    };
                    let message = decoder.message(*channel, stamp.time.to_f64(), last_element)?;
                    receive(from, Tag::new(stamp.time, stamp.microstep.unwrap_or(0)), message)?;
                }
                Some(other) => heed(&self.notes, &other)?,
                None => {}
            }
        };
        self.waited += asked.elapsed();
        Ok(answer)
    }
}

fn sender(plan: &Plan, channel: Channel, decoder: &Decoder<'_>) -> Result<usize> {
    match channel {
        Channel::Transfer(link) => Ok(plan.links[link].from),
        Channel::Accept(link) | Channel::Room(link) => Ok(plan.links[link].to),
        _ => plan.position(&decoder.text(Parameter::Federate)?.unwrap_or_default()),
    }
}

/// Fails if the callback means that the run is over.
pub(super) fn heed(notes: &Notes, callback: &Callback) -> Result<()> {
    match callback {
        Callback::ConnectionLost { fault_description: why }
        | Callback::FederateResigned { reason_for_resign_description: why } => {
            Err(Error::Stopped(format!("the RTI is lost: {why}")))
        }
        Callback::ReceiveInteraction { interaction_class, parameter_values, .. }
            if let Some((note @ (Note::Stop | Note::Failure), decoder)) =
                notes.read(*interaction_class, parameter_values) =>
        {
            let why = String::from_utf8_lossy(decoder.opaque(Parameter::Content)?);
            let failed = decoder.text(Parameter::Federate)?.filter(|_| note == Note::Failure);
            let who = failed.map(|name| format!("federate `{name}` failed: ")).unwrap_or_default();
            Err(Error::Stopped(format!("the run was stopped: {who}{why}")))
        }
        _ => Ok(()),
    }
}

/// Waits for the callback that `wanted` picks.
pub(super) fn wait_for<T>(rti: &RtiAmbassador, notes: &Notes, wanted: impl Fn(Callback) -> Option<T>) -> Result<T> {
    loop {
        let Some(callback) = rti.next_callback(None)? else { continue };
        heed(notes, &callback)?;
        if let Some(found) = wanted(callback) {
            return Ok(found);
        }
    }
}
