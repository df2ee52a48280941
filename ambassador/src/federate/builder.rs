//! How a federate joins.

use std::marker::PhantomData;
use std::path::PathBuf;
use std::time::Duration;

use tutti_fom::{Model, Module};
use tutti_proto::vocabulary::*;

use super::classes::Classes;
use super::member::Member;
use super::modules::{fom_module, read_fom_module, refusal};
use super::{AsyncFederate, Federate, Result, Time};
use crate::blocking::finish;
use crate::link::Waiting;
use crate::{AsyncRtiAmbassador, Connector, RtiAmbassador};

#[derive(Clone, Debug)]
enum Fom {
    File(PathBuf),
    Text { name: String, text: String },
}

#[derive(Clone, Debug, Default)]
struct Options {
    federation: String,
    name: String,
    federate_type: Option<String>,
    foms: Vec<Fom>,
    lookahead: Option<LogicalTimeInterval>,
    is_constrained: Option<bool>,
    time_kind: TimeKind,
    timeout: Option<Duration>,
}

/// The options of a [`Federate`] that has yet to join. [`Federate::builder`] makes one.
#[derive(Clone, Debug)]
#[must_use]
pub struct FederateBuilder<T = f64>(Options, PhantomData<T>);

impl<T: Time> FederateBuilder<T> {
    pub(super) fn new(federation: String, name: String) -> Self {
        Self(Options { federation, name, ..Options::default() }, PhantomData)
    }

    /// Adds a FOM module from a file: XML, TOML or `.fed`.
    ///
    /// The first federate to come creates the federation from its modules, and those of the others are merged in. A
    /// federate with none can only join a federation that exists, and only use generated types.
    pub fn fom(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.foms.push(Fom::File(path.into()));
        self
    }

    /// Adds a FOM module from text, such as that of `include_str!`. Messages call it `name`.
    pub fn fom_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.0.foms.push(Fom::Text { name: name.into(), text: text.into() });
        self
    }

    /// Puts the federate in step with the others. It promises to stamp each message at least this far ahead of its own
    /// time, and gets theirs in timestamp order. With zero, a stamp must still be later than a time it was granted.
    pub fn lookahead(mut self, lookahead: impl Into<LogicalTimeInterval>) -> Self {
        self.0.lookahead = Some(lookahead.into());
        self
    }

    /// Whether the others hold its time back, so that it gets their messages in timestamp order. By default that is so
    /// if it has a lookahead. An observer is constrained and has none; a source that may run ahead is the reverse.
    pub fn constrained(mut self, is_constrained: bool) -> Self {
        self.0.is_constrained = Some(is_constrained);
        self
    }

    /// What kind of federate it is, for reports. The default is its name.
    pub fn federate_type(mut self, federate_type: impl Into<String>) -> Self {
        self.0.federate_type = Some(federate_type.into());
        self
    }

    /// Makes any wait for the RTI or for other federates fail with `TimedOut` after this long. By default none does.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.0.timeout = Some(limit);
        self
    }

    /// Uses `HLAinteger64Time`, and so `i64` for times.
    pub fn integer_time(self) -> FederateBuilder<i64> {
        FederateBuilder(Options { time_kind: TimeKind::Integer, ..self.0 }, PhantomData)
    }

    /// Takes whichever kind of time the federation has, as [`LogicalTime`]. If it creates the federation, it is `kind`.
    pub fn any_time(self, kind: TimeKind) -> FederateBuilder<LogicalTime> {
        FederateBuilder(Options { time_kind: kind, ..self.0 }, PhantomData)
    }

    /// Connects to `HOST[:PORT]`, to `fedpro://HOST[:PORT]` or by a [`Connector`], and joins.
    pub fn join(self, rti: impl Into<Connector>) -> Result<Federate<T>> {
        let member = finish(self.0.join(rti.into(), Waiting::Blocking, T::KIND))?;
        Ok(Federate { rti: RtiAmbassador(member.rti.clone()), member, time: PhantomData })
    }

    /// As [`join`](Self::join), for async code.
    pub async fn join_async(self, rti: impl Into<Connector>) -> Result<AsyncFederate<T>> {
        let member = self.0.join(rti.into(), Waiting::Yielding, T::KIND).await?;
        Ok(AsyncFederate { rti: member.rti.clone(), member, time: PhantomData })
    }
}

impl Options {
    async fn join(self, mut connector: Connector, waiting: Waiting, needed: Option<TimeKind>) -> Result<Member> {
        let (model, modules) = self.read_foms()?;
        if let Some(limit) = self.timeout {
            connector = connector.timeout(limit);
        }
        let rti = connector.open(waiting).await?;
        let handle = self.create_or_join(&rti, modules).await?;
        let mut member = Member::new(rti, (self.federation, self.name, handle), Classes::new(model), self.timeout);
        let kind = member.rti.time_kind();
        if needed.is_some_and(|needed| needed != kind) {
            let advice = if kind == TimeKind::Integer { "with" } else { "without" };
            let details = format!("{} uses {}; join it {advice} integer_time()", member.federation, kind.name());
            return Err(ExceptionKind::CouldNotCreateLogicalTimeFactory.because(details));
        }
        member.enable_time(self.lookahead, self.is_constrained.unwrap_or(self.lookahead.is_some())).await?;
        Ok(member)
    }

    /// The modules are checked here first, so that a fault is shown in the file as it was written.
    fn read_foms(&self) -> Result<(Option<Model>, Vec<FomModule>)> {
        let (mut parsed, mut modules) = (Vec::new(), Vec::new());
        for fom in &self.foms {
            let (module, sent) = match fom {
                Fom::File(path) => (Module::read(path), read_fom_module(path)),
                Fom::Text { name, text } => (Module::parse(name, text), fom_module(name, text)),
            };
            parsed.push(module.map_err(refusal)?);
            modules.push(sent?);
        }
        let model = (!parsed.is_empty()).then(|| Model::new(&parsed)).transpose().map_err(refusal)?;
        Ok((model, modules))
    }

    async fn create_or_join(&self, rti: &AsyncRtiAmbassador, modules: Vec<FomModule>) -> Result<FederateHandle> {
        let (name, federation, time) = (&self.name, &self.federation, self.time_kind.name());
        let federate_type = self.federate_type.as_ref().unwrap_or(name);
        // Others may create the federation, or be the last to leave it, between any two of these calls.
        loop {
            let joining =
                rti.join_federation_execution_with_name_and_modules(name, federate_type, federation, modules.clone());
            match joining.await {
                Ok(joined) => return Ok(joined.federate_handle),
                Err(mut missing) if missing.kind == ExceptionKind::FederationExecutionDoesNotExist => {
                    if modules.is_empty() {
                        missing.details += "; a federate that is given a FOM creates it";
                        return Err(missing);
                    }
                }
                Err(exception) => return Err(exception),
            }
            match rti.create_federation_execution_with_modules_and_time(federation, modules.clone(), time).await {
                Err(exception) if exception.kind != ExceptionKind::FederationExecutionAlreadyExists => {
                    return Err(exception);
                }
                _ => {}
            }
        }
    }
}

impl From<&str> for Connector {
    fn from(address: &str) -> Self {
        Self::new(address)
    }
}

impl From<&String> for Connector {
    fn from(address: &String) -> Self {
        Self::new(address)
    }
}

impl From<String> for Connector {
    fn from(address: String) -> Self {
        Self::new(address)
    }
}

impl From<std::net::SocketAddr> for Connector {
    fn from(address: std::net::SocketAddr) -> Self {
        Self::new(address.to_string())
    }
}
