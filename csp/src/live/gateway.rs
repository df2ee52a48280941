//! The package of a federate through which live input enters.

use std::collections::VecDeque;
use std::sync::Arc;

use serde_json::Value;

use super::{Entry, Recording, warn};
use crate::error::model_error;
use crate::irm::Ticks;
use crate::{Context, Entity, EventList, Input, NextEvent, Package, Result, RunTo, Tick};

/// What one kind of input means. Only [`poll`](Self::poll) may let the outside world affect the run, as a replay puts
/// the recording in its place.
pub(crate) trait Desk {
    /// What has come since the last call, or `None` if nothing ever will.
    fn poll(&mut self) -> Option<Vec<Value>>;

    /// Passes an input on to the federation, or refuses it and does nothing.
    fn apply(&mut self, input: &Value, cx: &mut Context) -> Result<()>;

    /// Takes an entity that a link has brought.
    fn receive(&mut self, _entity: Entity, _cx: &mut Context) -> Result<()> {
        Ok(())
    }
}

pub(super) enum Supply {
    Live { looks: Ticks, next: Option<f64>, recording: Option<Arc<Recording>> },
    Recorded(VecDeque<Entry>),
}

pub(super) struct Gateway<'a> {
    desk: &'a mut dyn Desk,
    supply: Supply,
    /// Under `externalise`, whether the next event has been handed over.
    is_handed_over: bool,
}

impl<'a> Gateway<'a> {
    pub fn new(desk: &'a mut dyn Desk, supply: Supply) -> Self {
        Self { desk, supply, is_handed_over: false }
    }
}

impl NextEvent for Gateway<'_> {
    fn next_event(&mut self) -> Result<Option<f64>> {
        Ok(match &self.supply {
            Supply::Live { next, .. } => *next,
            Supply::Recorded(entries) => entries.front().map(|entry| entry.time),
        })
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        let now = cx.now();
        match &mut self.supply {
            Supply::Live { looks, next, recording } => {
                let inputs = self.desk.poll();
                *next = inputs.as_ref().map(|_| looks.at_or_after(now.next_up()));
                for input in inputs.into_iter().flatten() {
                    match self.desk.apply(&input, cx) {
                        Ok(()) => {
                            recording.as_ref().map_or(Ok(()), |recording| recording.add(now, cx.name(), input))?
                        }
                        Err(why) => warn(&format!("`{}` ignores {input}: {why}", cx.name())),
                    }
                }
            }
            Supply::Recorded(entries) => {
                let Some(Entry { time, input, .. }) = entries.pop_front() else { return Ok(()) };
                if time < now {
                    cx.note_late(time, now, |_| "a recorded input".to_owned())?;
                }
                let applied = self.desk.apply(&input, cx);
                applied
                    .map_err(|why| model_error!("the recorded input {input} at {time} does not fit this run: {why}"))?;
            }
        }
        Ok(())
    }
}

impl RunTo for Gateway<'_> {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while self.next_event()?.is_some_and(|next| next <= time) {
            self.step(cx)?;
        }
        Ok(())
    }
}

impl Tick for Gateway<'_> {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.run_to(time, cx)
    }
}

impl EventList for Gateway<'_> {
    fn take_events(&mut self, events: &mut Vec<(f64, u64)>) -> Result<()> {
        if !std::mem::replace(&mut self.is_handed_over, true) {
            events.extend(self.next_event()?.map(|time| (time, 0)));
        }
        Ok(())
    }

    fn execute(&mut self, _: u64, cx: &mut Context) -> Result<()> {
        self.is_handed_over = false;
        self.step(cx)
    }
}

impl Package for Gateway<'_> {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        if let Input::Arrival(_, entity) = input { self.desk.receive(entity, cx) } else { Ok(()) }
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }

    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        Some(self)
    }

    fn as_event_list(&mut self) -> Option<&mut dyn EventList> {
        Some(self)
    }

    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        Some(self)
    }
}
