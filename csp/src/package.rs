//! What a simulation package can do, as small traits.
//!
//! Every time in this module is in the package's own unit.

use crate::{Context, Entity, Inlet, Result, SharedEvent, Ticket, Variable};

/// A simulation package with a model loaded. It offers each further ability by returning itself from an `as_` method,
/// and an [`Ordering`](crate::Ordering) refuses a package that lacks the one that it needs.
///
/// At each time the package first runs its own events. Then it is given that time's inputs, one step's worth at a time,
/// and after each step it runs what they caused, without its clock moving.
pub trait Package {
    /// Takes one input at [`Context::now`]. A package whose clock is earlier moves it there first: it has no event of
    /// its own in between.
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()>;

    /// How many more entities a bounded queue could take now. It is asked only of inlets that have a capacity.
    fn room(&mut self, inlet: Inlet, cx: &Context) -> Result<usize> {
        let name = cx.inlet_name(inlet);
        Err(crate::Error::Model(format!("the queue `{name}` has a capacity, but its package cannot tell its room")))
    }

    /// Called once when the run is over, for last records such as [`Context::blocked_on`].
    fn finish(&mut self, _cx: &mut Context) -> Result<()> {
        Ok(())
    }

    /// Needed by `control`.
    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        None
    }

    /// Needed by `permission` and `calendar`, and by `control` for two-way coupling with no delay.
    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        None
    }

    /// Needed by `externalise`.
    fn as_event_list(&mut self) -> Option<&mut dyn EventList> {
        None
    }

    /// Needed by `incremental`.
    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        None
    }

    /// Offered by a package that has the reference models' steps within a time.
    fn as_phases(&mut self) -> Option<&mut dyn Phases> {
        None
    }
}

/// Something that the federation does to a package.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// The entity enters the queue, which has room for it. Simultaneous ones come in their order of priority.
    Arrival(Inlet, Entity),
    /// The entity that was offered under this ticket has a place, which frees its sender.
    Accepted(Ticket),
    /// The unit that was asked for under this ticket is now the package's.
    Granted(Ticket),
    /// The event happens, whichever federate raised it, this one included.
    Event(SharedEvent),
    /// The variable was written, by whichever federate. [`Context::value`] has what stayed.
    Changed(Variable),
}

/// Running to a given time.
pub trait RunTo {
    /// Runs every event up to and including `time`. After inputs it is called again with the same time.
    ///
    /// A package that has no [`NextEvent`] may pass many events in one call, and calls [`Context::at`] for each.
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()>;
}

/// Seeing the next event, and running it alone.
pub trait NextEvent {
    /// The time of the next event of the package's own, if it has one.
    fn next_event(&mut self) -> Result<Option<f64>>;

    /// Runs that event.
    fn step(&mut self, cx: &mut Context) -> Result<()>;

    /// A time before which the package, given no input, will not send, seize, release, raise, write or make room in a
    /// bounded inlet. The later it is, the further others can run without asking.
    fn next_output(&mut self, _cx: &Context) -> Result<Option<f64>> {
        self.next_event()
    }
}

/// Giving up the event list.
pub trait EventList {
    /// Hands over each event scheduled since the last call, as its time and a number that the package knows it by.
    /// From the first call on, the package runs no event unless told to.
    fn take_events(&mut self, events: &mut Vec<(f64, u64)>) -> Result<()>;

    /// Runs an event that was handed over. Those of one time come in the order of their numbers.
    fn execute(&mut self, event: u64, cx: &mut Context) -> Result<()>;
}

/// Advancing in fixed steps.
pub trait Tick {
    /// Advances to `time`, which is 0 at first and then one tick later each time. After inputs it is called again with
    /// the same time. An event that was due between two ticks is reported with [`Context::late`].
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()>;
}

/// Stopping between the steps of one time. The package's own events are then only the End step, and it is never asked
/// to pass over one, so under `control` it needs [`NextEvent`] too.
pub trait Phases {
    /// Whether that phase has anything to do at the present time.
    fn is_due(&mut self, phase: Phase) -> bool;

    /// Does the phase once.
    fn run_phase(&mut self, phase: Phase, cx: &mut Context) -> Result<()>;
}

/// A step of one time that a package takes itself. Seize is the federation's, and shows as [`Input::Granted`].
///
/// A phase that a package does not know is never due in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Sinks, and queues with room, accept what is offered.
    Move,
    /// Free activities take entities.
    Take,
}
