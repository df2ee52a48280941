//! Opens a run on an RTI, briefs its federates, and collects what they hand back.

use std::path::Path;
use std::time::{Duration, Instant};

use tutti_ambassador::{Callback, Connector, ExceptionKind, FomModule, ResignAction, RtiAmbassador};

use super::fom::{Note, Parameter};
use super::session::heed;
use super::wire::Notes;
use super::{Brief, PROTOCOL_VERSION, START};
use crate::error::model_error;
use crate::live::Hosted;
use crate::plan::CONDUCTOR;
use crate::results::{FederateOutcome, TraceFile};
use crate::{Error, Outcome, Plan, Program, Result};

/// The longest that the watcher goes uncalled.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// How often the roll is called while federates are known to be coming or going, and otherwise.
const ROLL_CALL_QUICK: Duration = Duration::from_millis(2);
const ROLL_CALL_SLOW: Duration = Duration::from_millis(250);

/// How far a run has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The simulated time that every federate has reached.
    pub time: f64,
    /// The federates that have yet to join.
    pub absent: Vec<String>,
    /// The packages that had joined and not left at the last roll call, which is made several times a second.
    pub present: Vec<String>,
    /// Whether all have finished and resigned. The federation is destroyed next.
    pub is_over: bool,
}

#[derive(Default)]
struct Seat {
    has_joined: bool,
    has_left: bool,
    time: f64,
    outcome: Option<FederateOutcome>,
}

/// Holds one run on an RTI. It is a federate that takes no part in time.
pub struct Conductor {
    rti: RtiAmbassador,
    notes: Notes,
    plan: Plan,
    trace: Option<TraceFile>,
    seats: Vec<Seat>,
    is_announced: bool,
    hosted: Hosted,
}

impl Conductor {
    /// Creates the federation under the plan's name. Its federates can be started before or after this.
    pub fn open(plan: &Plan, connector: Connector, trace: Option<&Path>) -> Result<Self> {
        plan.check()?;
        let plan = plan.with_trace(trace.is_some());
        let trace = trace.map(|path| TraceFile::create(path, &plan)).transpose()?;
        let rti = connector.clone().on_notice(|_| {}).connect()?;
        let module = FomModule::File { name: "tutti-irm.xml".to_owned(), content: plan.fom_module().into() };
        let create = || rti.create_federation_execution_with_time(&plan.name, module.clone(), "HLAfloat64Time");
        if let Err(refusal) = create() {
            if refusal.kind != ExceptionKind::FederationExecutionAlreadyExists {
                return Err(refusal.into());
            }
            // One that nobody is in was left by a run that was killed.
            if rti.destroy_federation_execution(&plan.name).is_err() {
                let name = &plan.name;
                return Err(model_error!(
                    "`{name}` is running on this RTI already; name this run with --set name=OTHER"
                ));
            }
            create()?;
        }
        rti.join_federation_execution_with_name(CONDUCTOR, CONDUCTOR, &plan.name)?;
        let notes = Notes::open(&rti, CONDUCTOR)?;
        let hosted = Hosted::start(&plan, &connector)?;
        let brief = serde_json::to_vec(&Brief { version: PROTOCOL_VERSION, plan: &plan }).map_err(Error::package)?;
        rti.register_federation_synchronization_point(START, brief)?;
        Ok(Self {
            seats: plan.federates.iter().map(|_| Seat::default()).collect(),
            rti,
            notes,
            plan,
            trace,
            is_announced: false,
            hosted,
        })
    }

    /// Starts the run once all have joined, and waits for its end. `watch` is called many times a second, and an error
    /// from it stops the run.
    pub fn collect(mut self, mut watch: impl FnMut(&Progress) -> Result<()>) -> Result<Outcome> {
        let followed = self.follow(&mut watch);
        if let Err(reason) = &followed {
            let _ = self.notes.send(Note::Stop, reason.to_string().as_bytes());
        }
        // An RTI that outlives the run should not keep the federation. If some are still in it, the next run clears it.
        let _ = self.rti.resign_federation_execution(ResignAction::NoAction);
        let live = followed.and_then(|()| self.hosted.finish());
        drop(self.hosted);
        let _ = self.rti.destroy_federation_execution(&self.plan.name);
        let live = live?;
        self.trace.map(TraceFile::finish).transpose()?;
        Ok(Outcome::new(&self.plan, self.seats.into_iter().filter_map(|seat| seat.outcome).collect()).with_live(&live))
    }

    fn follow(&mut self, watch: &mut dyn FnMut(&Progress) -> Result<()>) -> Result<()> {
        let opened = Instant::now();
        let (mut is_started, mut last_roll_call) = (false, opened);
        while !self.seats.iter().all(|seat| seat.has_left) {
            let is_ending = self.reporters().all(|seat| seat.outcome.is_some());
            let is_brisk = (is_started && is_ending) || (!is_started && opened.elapsed() < Duration::from_secs(1));
            let interval = if is_brisk { ROLL_CALL_QUICK } else { ROLL_CALL_SLOW };
            self.listen(interval.min(WATCH_INTERVAL))?;
            let progress = self.progress();
            if let Err(reason) = watch(&progress) {
                // A federate that has exited may have said why, which is the better message.
                self.rti.get_federate_handle(CONDUCTOR).map_or(Ok(()), |_| self.listen(Duration::ZERO))?;
                return Err(reason);
            }
            if !is_started {
                self.hosted.check()?;
            }
            if last_roll_call.elapsed() >= interval {
                self.call_roll()?;
                last_roll_call = Instant::now();
            }
            if self.is_announced && !is_started && self.seats.iter().all(|seat| seat.has_joined) {
                self.rti.synchronization_point_achieved(START, true)?;
                is_started = true;
            }
        }
        // The results are in, so nothing that the watcher finds can spoil them.
        let _ = watch(&self.progress());
        Ok(())
    }

    /// The seats of the federates that hand back results.
    fn reporters(&self) -> impl Iterator<Item = &Seat> {
        let seats = self.seats.iter().zip(&self.plan.federates);
        seats.filter(|(_, federate)| federate.program != Program::Standard).map(|(seat, _)| seat)
    }

    fn progress(&self) -> Progress {
        let absent = self.seats.iter().zip(&self.plan.federates).filter(|(seat, _)| !seat.has_joined);
        let present = self
            .seats
            .iter()
            .zip(&self.plan.federates)
            .filter(|(seat, federate)| seat.has_joined && !seat.has_left && federate.program != Program::Standard);
        Progress {
            present: present.map(|(_, federate)| federate.name.clone()).collect(),
            time: self.reporters().map(|seat| seat.time).reduce(f64::min).unwrap_or(0.0),
            absent: absent.map(|(_, federate)| federate.name.clone()).collect(),
            is_over: self.seats.iter().all(|seat| seat.has_left),
        }
    }

    /// Finds out who has joined and who has left.
    fn call_roll(&mut self) -> Result<()> {
        for index in 0..self.seats.len() {
            if self.seats[index].has_left {
                continue;
            }
            match self.rti.get_federate_handle(&self.plan.federates[index].name) {
                Ok(_) => self.seats[index].has_joined = true,
                Err(refusal) if refusal.kind != ExceptionKind::NameNotFound => return Err(refusal.into()),
                Err(_) => {
                    // All that it sent has come by now.
                    while self.hear(Duration::ZERO)? {}
                    let (seat, federate) = (&mut self.seats[index], &self.plan.federates[index]);
                    seat.has_left = seat.has_joined;
                    if seat.has_left && seat.outcome.is_none() && federate.program != Program::Standard {
                        return Err(Error::Stopped(format!(
                            "federate `{}` left before the end of the run",
                            federate.name
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes in what comes within `patience`.
    fn listen(&mut self, patience: Duration) -> Result<()> {
        let began = Instant::now();
        let mut has_more = self.hear(patience)?;
        while has_more && began.elapsed() < WATCH_INTERVAL {
            has_more = self.hear(Duration::ZERO)?;
        }
        Ok(())
    }

    /// Takes in one callback, and says whether there was one.
    fn hear(&mut self, patience: Duration) -> Result<bool> {
        let Some(callback) = self.rti.next_callback(Some(patience))? else { return Ok(false) };
        heed(&self.notes, &callback)?;
        self.is_announced |= matches!(callback, Callback::AnnounceSynchronizationPoint { .. });
        let Callback::ReceiveInteraction { interaction_class, parameter_values, .. } = &callback else {
            return Ok(true);
        };
        let Some((note, decoder)) = self.notes.read(*interaction_class, parameter_values) else { return Ok(true) };
        let name = decoder.text(Parameter::Federate)?.unwrap_or_default();
        let (index, content) = (self.plan.position(&name)?, decoder.opaque(Parameter::Content)?);
        let seat = &mut self.seats[index];
        match note {
            Note::Progress => seat.time = content.try_into().map_or(seat.time, f64::from_be_bytes),
            Note::Trace => self.trace.as_mut().map_or(Ok(()), |trace| trace.append(index, content))?,
            Note::Outcome => {
                let outcome = serde_json::from_slice(content);
                seat.outcome =
                    Some(outcome.map_err(|why| model_error!("the results of `{name}` cannot be read: {why}"))?);
                seat.time = self.plan.until;
            }
            Note::Failure => {
                return Err(Error::Stopped(format!("federate `{name}` failed: {}", String::from_utf8_lossy(content))));
            }
            Note::Stop => {}
        }
        Ok(true)
    }
}
