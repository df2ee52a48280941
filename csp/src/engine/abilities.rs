//! The reference engine as a package. It has every ability, so it runs under every ordering.

use std::cmp::Reverse;

use super::Engine;
use super::elements::Stage;
use crate::{Context, EventList, Inlet, Input, NextEvent, Package, Phase, Phases, Result, RunTo, Tick};

impl Package for Engine {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        match input {
            Input::Arrival(inlet, entity) if Some(inlet) == self.floor.from_router => self.hear_verdict(&entity, cx),
            Input::Arrival(inlet, entity) => self.enter(self.inlets[inlet.index()], entity, cx),
            Input::Accepted(ticket) => {
                self.free(self.activity_of(ticket.element()), cx);
                Ok(())
            }
            Input::Granted(ticket) => self.start(self.activity_of(ticket.element()), cx),
            Input::Event(event) => self.pause(event, cx),
            Input::Changed(_) => Ok(()),
        }
    }

    fn room(&mut self, inlet: Inlet, cx: &Context) -> Result<usize> {
        Ok(self.room_in(self.inlets[inlet.index()], cx.now()))
    }

    fn finish(&mut self, cx: &mut Context) -> Result<()> {
        for activity in &self.activities {
            if let Stage::Offering(target) | Stage::Asking(target) = activity.stage {
                cx.blocked_on(activity.sender.element, self.model.name_of(target));
            }
        }
        Ok(())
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

    fn as_phases(&mut self) -> Option<&mut dyn Phases> {
        Some(self)
    }
}

impl RunTo for Engine {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.end(time, cx)
    }
}

impl Tick for Engine {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.end(time, cx)
    }
}

impl NextEvent for Engine {
    fn next_event(&mut self) -> Result<Option<f64>> {
        Ok(self.next_time())
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        self.events.pop().map_or(Ok(()), |Reverse((_, event))| self.happen(event, cx))
    }

    fn next_output(&mut self, cx: &Context) -> Result<Option<f64>> {
        let is_unsettled = self.is_due(Phase::Move) || self.is_due(Phase::Take);
        let next_change = if is_unsettled { Some(cx.now()) } else { self.next_time() };
        let each = self.exposed.iter().filter_map(|&index| match self.activities[index].stage {
            Stage::Working(end) | Stage::Repairing(end) => Some(end),
            Stage::Free | Stage::Offering(_) => next_change,
            Stage::Seizing | Stage::Controlled | Stage::Asking(_) => None,
        });
        Ok(each.reduce(f64::min))
    }
}

impl EventList for Engine {
    fn take_events(&mut self, events: &mut Vec<(f64, u64)>) -> Result<()> {
        events.extend(self.events.drain().map(|Reverse((bits, event))| (f64::from_bits(bits), event)));
        Ok(())
    }

    fn execute(&mut self, event: u64, cx: &mut Context) -> Result<()> {
        self.happen(event, cx)
    }
}

impl Phases for Engine {
    fn is_due(&mut self, phase: Phase) -> bool {
        match phase {
            Phase::Move => !(self.filling.is_empty() && self.leaving.is_empty()),
            Phase::Take => !self.stirred.is_empty(),
        }
    }

    fn run_phase(&mut self, phase: Phase, cx: &mut Context) -> Result<()> {
        match phase {
            Phase::Move => self.move_entities(cx),
            Phase::Take => self.take(cx),
        }
    }
}
