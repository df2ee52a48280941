//! A C program as a [`Package`].
//!
//! The orderings call a package, but a commercial one owns its main loop, and can only call a library. So the ordering
//! runs on a thread of its own, and each of its calls becomes a [`Turn`] that the program fetches. The two never run
//! at once.

use std::collections::HashMap;
use std::ptr::NonNull;
use std::sync::mpsc::{Receiver, Sender};

use tutti_csp::{Context, Error, Inlet, Input, NextEvent, Package, Result, RunTo, Tick};

/// What the ordering asks of the program.
pub struct Turn {
    /// `None` to run its own events.
    pub input: Option<Input>,
    pub time: f64,
    pub loan: Loan,
}

/// The context of an ordering that is blocked until it gets a [`Reply`], or the channel closes.
pub struct Loan(NonNull<Context>);

// SAFETY: it stands for a `&mut Context`, which the bound shows may be sent.
unsafe impl Send for Loan where Context: Send {}

impl Loan {
    /// Whoever holds the loan drops it before answering the turn or closing the channel.
    pub unsafe fn context(&mut self) -> &mut Context {
        self.0.as_mut()
    }
}

/// How the program stands after a turn.
pub struct Standing {
    /// `None` if it cannot tell, and infinity if it has none.
    pub next_event: Option<f64>,
    /// The bounded queues that an entity has left, once for each.
    pub departures: Vec<Inlet>,
}

/// Or why the program gives up.
pub type Reply = std::result::Result<Standing, String>;

pub struct Program {
    pub turns: Sender<Turn>,
    pub replies: Receiver<Reply>,
    pub next_event: Option<f64>,
    pub lengths: HashMap<Inlet, usize>,
}

impl Program {
    fn take_turn(&mut self, input: Option<Input>, time: f64, cx: &mut Context) -> Result<()> {
        let _ = self.turns.send(Turn { input, time, loan: Loan(cx.into()) });
        let standing = self.replies.recv().map_err(Error::package)?.map_err(Error::package)?;
        self.next_event = standing.next_event;
        for inlet in standing.departures {
            self.lengths.entry(inlet).and_modify(|length| *length -= 1);
        }
        Ok(())
    }
}

impl Package for Program {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        if let Input::Arrival(inlet, _) = input {
            *self.lengths.entry(inlet).or_default() += 1;
        }
        self.take_turn(Some(input), cx.now(), cx)
    }

    fn room(&mut self, inlet: Inlet, cx: &Context) -> Result<usize> {
        Ok(cx.capacity(inlet).unwrap_or(0).saturating_sub(self.lengths.get(&inlet).copied().unwrap_or(0)))
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }

    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        self.next_event.is_some().then_some(self)
    }

    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        Some(self)
    }
}

impl NextEvent for Program {
    fn next_event(&mut self) -> Result<Option<f64>> {
        Ok(self.next_event.filter(|time| time.is_finite()))
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        self.take_turn(None, cx.now(), cx)
    }
}

impl RunTo for Program {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        if self.next_event.is_none() {
            return self.take_turn(None, time, cx);
        }
        while let Some(event) = self.next_event.filter(|event| *event <= time) {
            cx.at(event);
            self.step(cx)?;
        }
        Ok(())
    }
}

impl Tick for Program {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.run_to(time, cx)
    }
}
