//! A package's way into a run.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tutti_ambassador::{Callback, Connector, ExceptionKind, ResignAction, RtiAmbassador};

use super::fom::Note;
use super::session::wait_for;
use super::wire::Notes;
use super::{Brief, PROTOCOL_VERSION, START, Session};
use crate::error::model_error;
use crate::irm::Coupler;
use crate::ordering::Driver;
use crate::{Context, Error, Package, Plan, Program, Result};

/// How long a federate that is started first waits for its run to be opened.
const PATIENCE: Duration = Duration::from_secs(600);

/// One federate of a run. It gets its wiring, its seed and the ordering from the run's [`Conductor`](crate::Conductor)
/// through the RTI, and hands its trace and statistics back the same way, so it needs no files.
pub struct Member {
    rti: RtiAmbassador,
    session: Session,
    cx: Context,
}

impl Member {
    /// The environment variable with the RTI's address.
    pub const RTI: &str = "TUTTI_RTI";
    /// The environment variable with the federation's name.
    pub const FEDERATION: &str = "TUTTI_FEDERATION";
    /// The environment variable with the federate's name.
    pub const FEDERATE: &str = "TUTTI_FEDERATE";

    /// Joins the run that the environment names, as `rti run` sets it for the federates that it starts.
    pub fn from_env() -> Result<Self> {
        let get = |name| std::env::var(name).map_err(|_| model_error!("{name} is not set; `rti run` sets it"));
        Self::join(Connector::new(get(Self::RTI)?), &get(Self::FEDERATION)?, &get(Self::FEDERATE)?)
    }

    /// Joins as the federate `name`, waiting up to ten minutes for the run to be opened.
    pub fn join(connector: Connector, federation: &str, name: &str) -> Result<Self> {
        let rti = connector.connect()?;
        if !rti.has_extensions() {
            return Err(model_error!("a package needs microsteps, so it must use the RTI's gRPC address"));
        }
        let began = Instant::now();
        while let Err(refusal) = rti.join_federation_execution_with_name(name, "tutti-package", federation) {
            if refusal.kind != ExceptionKind::FederationExecutionDoesNotExist || began.elapsed() > PATIENCE {
                return Err(refusal.into());
            }
            // Not a sleep, so that the connector's check for an interruption goes on.
            rti.next_callback(Some(Duration::from_millis(60)))?;
        }
        let notes = Notes::open(&rti, name)?;
        let brief = wait_for(&rti, &notes, |callback| match callback {
            Callback::AnnounceSynchronizationPoint { synchronization_point_label: label, user_supplied_tag } => {
                (label == START).then_some(user_supplied_tag)
            }
            _ => None,
        })?;
        let briefed = read_brief(&brief).and_then(|plan| Ok((plan.position(name)?, Arc::new(plan))));
        // A stranger that stayed would keep the others from starting.
        let (me, plan) = briefed.inspect_err(|_| drop(rti.resign_federation_execution(ResignAction::NoAction)))?;
        Ok(Self { session: Session::new(rti.clone(), notes, plan.clone(), me), cx: Context::new(plan, me), rti })
    }

    /// The wiring, with which to set the package up.
    pub fn context(&mut self) -> &mut Context {
        &mut self.cx
    }

    /// Waits for the other federates, runs the package to the end, and resigns. A failure ends the whole run.
    pub fn run(mut self, package: &mut dyn Package) -> Result<()> {
        match self.play(package) {
            Ok(()) => Ok(self.rti.resign_federation_execution(ResignAction::NoAction)?),
            Err(error) => {
                self.fail(&error);
                Err(error)
            }
        }
    }

    /// Ends the whole run for that reason, as when the package cannot be set up.
    pub fn fail(self, reason: &dyn std::fmt::Display) {
        // If the RTI is what failed, the conductor finds that out by itself.
        let _ = self.session.notes.send(Note::Failure, reason.to_string().as_bytes());
        let _ = self.rti.resign_federation_execution(ResignAction::NoAction);
    }

    fn play(&mut self, package: &mut dyn Package) -> Result<()> {
        let mut coupler = Coupler::new(package, &mut self.cx)?;
        self.session.start()?;
        let began = Instant::now();
        Driver::new(&mut coupler, &mut self.session).run()?;
        let mut outcome = coupler.finish()?;
        outcome.seconds = began.elapsed().as_secs_f64();
        (outcome.round_trips, outcome.waited_seconds) = (self.session.round_trips, self.session.waited.as_secs_f64());
        if let Some((pacer, _)) = self.session.pacer.as_ref().filter(|_| self.cx.federate().program != Program::Live) {
            outcome.punctuality = Some(pacer.punctuality());
        }
        self.session.hand_in_trace(&mut self.cx, true)?;
        self.session.notes.send(Note::Outcome, &serde_json::to_vec(&outcome).map_err(Error::package)?)
    }
}

pub(super) fn read_brief(json: &[u8]) -> Result<Plan> {
    let unreadable = |why| model_error!("the plan of this run cannot be read: {why}");
    let Brief { version, plan: serde::de::IgnoredAny } = serde_json::from_slice(json).map_err(unreadable)?;
    if version != PROTOCOL_VERSION {
        return Err(model_error!(
            "the run speaks version {version} of the protocol, and this federate {PROTOCOL_VERSION}"
        ));
    }
    Ok(serde_json::from_slice::<Brief<Plan>>(json).map_err(unreadable)?.plan)
}
