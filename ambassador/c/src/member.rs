//! A package's place in a run: joining, taking steps, and leaving.

use std::ffi::c_char;
use std::ops::RangeInclusive;
use std::ptr::null_mut;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use tutti_csp::{Context, Input, Member};

use crate::arguments::{free, given, hand_over, place, text, whereabouts};
use crate::entity::TuttiEntity;
use crate::package::{Loan, Program, Reply, Standing, Turn};
use crate::ports::{Port, Ports, TuttiPort};
use crate::status::{Failure, Result, TuttiStatus, guard, misuse};

/// A simulation package's place in a run.
pub struct TuttiMember {
    stage: Stage,
    ports: Ports,
    is_blind: bool,
    /// What is left of the present step.
    span: RangeInclusive<f64>,
    seed: u64,
    until: f64,
}

enum Stage {
    Wiring(Box<Member>),
    Running(Run),
    Over,
}

struct Run {
    /// The present turn's context.
    loan: Option<Loan>,
    turns: Receiver<Turn>,
    replies: Sender<Reply>,
    ordering: JoinHandle<tutti_csp::Result<()>>,
}

/// What a step asks of the package. A later version may add kinds: skip one that you do not know.
#[repr(C)]
pub enum TuttiStepKind {
    /// The run is over, and its results are handed in.
    TUTTI_STEP_END = 0,
    /// Run your own events, up to and including the step's time.
    TUTTI_STEP_RUN = 1,
    /// The step's entity enters the inlet that is its port.
    TUTTI_STEP_ARRIVAL = 2,
    /// The entity that was sent under the step's ticket has a place. The port is the element that sent it.
    TUTTI_STEP_ACCEPTED = 3,
    /// The unit that was asked for under the step's ticket is yours. The port is the element that asked.
    TUTTI_STEP_GRANTED = 4,
    /// The shared event that is the step's port happens.
    TUTTI_STEP_EVENT = 5,
    /// The shared variable that is the step's port was written.
    TUTTI_STEP_CHANGED = 6,
}
use TuttiStepKind::*;

/// One thing for the package to do. Before any but TUTTI_STEP_RUN it moves its clock to `time`: no event lies between.
#[repr(C)]
pub struct TuttiStep {
    /// What to do.
    pub kind: TuttiStepKind,
    /// What it concerns, or 0.
    pub port: TuttiPort,
    /// When, in the package's unit.
    pub time: f64,
    /// What it answers, or 0.
    pub ticket: u64,
    /// What arrives, which is now the caller's to free, or NULL.
    pub entity: *mut TuttiEntity,
    /// Zero. A later version may give it a meaning, so that the size of this never changes.
    pub reserved: [u64; 4],
}

impl TuttiMember {
    fn context(&mut self) -> Result<(&mut Context, &mut Ports)> {
        match &mut self.stage {
            Stage::Wiring(member) => Ok((member.context(), &mut self.ports)),
            // SAFETY: `next` and `end` take the loan away before they answer.
            Stage::Running(Run { loan: Some(loan), .. }) => Ok((unsafe { loan.context() }, &mut self.ports)),
            _ => Err(misuse("the run is over")),
        }
    }

    fn start(&mut self, next_event: Option<f64>) -> Result {
        let (cx, ports) = self.context()?;
        if let Some(inlet) = cx.inlets().find(|&inlet| ports.find(Port::Inlet(inlet)).is_none()) {
            let why =
                format!("a link feeds the queue `{}`, so open it with tutti_open_inlet first", cx.inlet_name(inlet));
            return Err(misuse(why));
        }
        let Stage::Wiring(member) = std::mem::replace(&mut self.stage, Stage::Over) else { return Ok(()) };
        let ((turns, fetched), (answered, replies)) = (channel(), channel());
        let mut program = Program { turns, replies, next_event, lengths: Default::default() };
        let ordering = std::thread::spawn(move || member.run(&mut program));
        self.is_blind = next_event.is_none();
        self.stage = Stage::Running(Run { loan: None, turns: fetched, replies: answered, ordering });
        Ok(())
    }

    fn next(&mut self, next_event: Option<f64>) -> Result<TuttiStep> {
        let now = self.context()?.0.now();
        if let Some(time) = next_event.filter(|time| time.is_nan() || *time < now) {
            return Err(misuse(format!("the next event cannot be at {time}, as the time is {now}")));
        }
        if matches!(self.stage, Stage::Wiring(_)) {
            // What was done while wiring counts as an event at the start, so the first step runs to that time.
            self.start(next_event.map(|_| 0.0))?;
        } else if next_event.is_none() != self.is_blind {
            return Err(misuse("a run takes all its steps with tutti_next, or all with tutti_next_blind"));
        }
        while let Stage::Running(run) = &mut self.stage {
            if run.loan.take().is_some() {
                let _ = run.replies.send(Ok(Standing { next_event, departures: self.ports.take_departures() }));
            }
            let Ok(Turn { input, time, loan }) = run.turns.recv() else { break };
            run.loan = Some(loan);
            self.span = if self.is_blind && input.is_none() { self.span.end().min(time)..=time } else { time..=time };
            if let Some(step) = self.step(input, time) {
                return Ok(step);
            }
        }
        self.end(None)?;
        Ok(TuttiStep {
            kind: TUTTI_STEP_END,
            port: 0,
            time: self.until,
            ticket: 0,
            entity: null_mut(),
            reserved: [0; 4],
        })
    }

    /// `None` for news of something that the program has not opened.
    fn step(&mut self, input: Option<Input>, time: f64) -> Option<TuttiStep> {
        let step = TuttiStep { kind: TUTTI_STEP_RUN, port: 0, time, ticket: 0, entity: null_mut(), reserved: [0; 4] };
        let Some(input) = input else { return Some(step) };
        let (kind, port, ticket, entity) = match input {
            Input::Arrival(inlet, entity) => {
                self.ports.note_arrival(inlet);
                (TUTTI_STEP_ARRIVAL, Port::Inlet(inlet), 0, Some(entity))
            }
            Input::Accepted(ticket) => (TUTTI_STEP_ACCEPTED, Port::Element(ticket.element()), ticket.number(), None),
            Input::Granted(ticket) => (TUTTI_STEP_GRANTED, Port::Element(ticket.element()), ticket.number(), None),
            Input::Event(event) => (TUTTI_STEP_EVENT, Port::Event(event), 0, None),
            Input::Changed(variable) => (TUTTI_STEP_CHANGED, Port::Variable(variable), 0, None),
            _ => return None,
        };
        let port = self.ports.find(port)?;
        let entity = entity.map_or(null_mut(), |entity| hand_over(TuttiEntity::new(entity)));
        Some(TuttiStep { kind, port, ticket, entity, ..step })
    }

    /// Leaves the run, and ends it for everyone if there is a reason to.
    fn end(&mut self, reason: Option<&str>) -> Result {
        match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Wiring(member) => member.fail(&reason.unwrap_or_default()),
            Stage::Running(Run { replies, ordering, .. }) => {
                let _ = replies.send(Err(reason.unwrap_or_default().to_owned()));
                let outcome = ordering.join().map_err(|panic| Failure::of_panic(&*panic))?;
                outcome.or_else(|error| if reason.is_some() { Ok(()) } else { Err(error) })?;
            }
            Stage::Over => {}
        }
        Ok(())
    }
}

impl Drop for TuttiMember {
    fn drop(&mut self) {
        let _ = self.end(Some("it left before the end of the run"));
    }
}

pub fn with_context(
    member: Option<&mut TuttiMember>,
    call: impl FnOnce(&mut Context, &mut Ports) -> Result,
) -> TuttiStatus {
    guard(|| given(member, "member")?.context().and_then(|(cx, ports)| call(cx, ports)))
}

/// Joins a run, and waits up to ten minutes for it to be opened. Free the result with tutti_member_free.
///
/// Each of the three texts may be NULL, for what `rti run` has set in TUTTI_RTI, TUTTI_FEDERATION and TUTTI_FEDERATE.
/// With no address at all, the RTI is at localhost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_member_join(
    rti: *const c_char,
    federation: *const c_char,
    name: *const c_char,
    result: *mut *mut TuttiMember,
) -> TuttiStatus {
    guard(|| {
        let (result, (connector, federation, name)) = (place(result, "result")?, whereabouts(rti, federation, name)?);
        let mut member = Box::new(Member::join(connector, &federation, &name)?);
        let (seed, until) = (member.context().seed(), member.context().until());
        let stage = Stage::Wiring(member);
        result.write(hand_over(TuttiMember {
            stage,
            ports: Ports::default(),
            is_blind: false,
            span: 0.0..=0.0,
            seed,
            until,
        }));
        Ok(())
    })
}

/// The seed of this replication, the same in every federate. NULL gives 0.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_member_seed(member: Option<&TuttiMember>) -> u64 {
    member.map_or(0, |member| member.seed)
}

/// The last time of the run, in the package's unit. Events at that time do happen. NULL gives 0.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_member_until(member: Option<&TuttiMember>) -> f64 {
    member.map_or(0.0, |member| member.until)
}

unsafe fn next(member: Option<&mut TuttiMember>, next_event: Option<f64>, result: *mut TuttiStep) -> TuttiStatus {
    guard(|| {
        place(result, "result")?.write(given(member, "member")?.next(next_event)?);
        Ok(())
    })
}

/// Says that the last step is done, and waits for the next. The first call starts the run.
/// Any failure but TUTTI_MISUSE has ended the run.
///
/// `next_event` is the time of the package's next event. If it has none, pass INFINITY or any time after the run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_next(
    member: Option<&mut TuttiMember>,
    next_event: f64,
    result: *mut TuttiStep,
) -> TuttiStatus {
    next(member, Some(next_event), result)
}

/// As tutti_next, for a package that cannot tell when its next event is. One TUTTI_STEP_RUN may then pass many events,
/// and the package calls tutti_at for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_next_blind(member: Option<&mut TuttiMember>, result: *mut TuttiStep) -> TuttiStatus {
    next(member, None, result)
}

/// Says that the package has reached `time` within a step. What it then does and records happens at that time.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_at(member: Option<&mut TuttiMember>, time: f64) -> TuttiStatus {
    guard(|| {
        let member = given(member, "member")?;
        let (reached, end) = (*member.span.start(), *member.span.end());
        if !member.span.contains(&time) {
            return Err(misuse(format!("the time {time} is not within this step, which is from {reached} to {end}")));
        }
        member.context()?.0.at(time);
        member.span = time..=end;
        Ok(())
    })
}

/// Ends the whole run. `rti run` prints the reason with this federate's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_member_fail(member: Option<&mut TuttiMember>, reason: *const c_char) -> TuttiStatus {
    guard(|| given(member, "member")?.end(Some(text(reason, "reason")?)))
}

/// Frees a member, which may be NULL. Before TUTTI_STEP_END that makes the run fail.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_member_free(member: *mut TuttiMember) {
    free(member);
}
