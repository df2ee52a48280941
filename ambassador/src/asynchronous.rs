//! The standard's interface for async federates. The blocking one is a shell around it.

use std::sync::Arc;
use std::time::Duration;

use tutti_proto::vocabulary::*;
use tutti_proto::{Pace, write_fields};

use crate::link::{Connection, Waiting};
use crate::services::{row_methods, views};
use crate::{Connector, FederateAmbassador};

/// [`RtiAmbassador`](crate::RtiAmbassador) for async code, on any runtime.
///
/// A thread of its own reads the socket and wakes the task, so a step costs a thread switch more than a blocking one.
/// Dropping a future loses no callback. A call whose future was dropped may still be carried out.
#[derive(Clone)]
pub struct AsyncRtiAmbassador {
    pub(crate) session: Arc<Session>,
    waiting: Waiting,
}

pub(crate) struct Session {
    pub connection: Connection,
    configuration_result: ConfigurationResult,
}

/// The sends of an [`AsyncRtiAmbassador`], in the form that waits for its own answer.
pub struct AsyncConfirmed<'a>(&'a AsyncRtiAmbassador);

/// The advance requests of an [`AsyncRtiAmbassador`], in the form that does not wait for an answer.
pub struct AsyncPipelined<'a>(&'a AsyncRtiAmbassador);

impl AsyncRtiAmbassador {
    pub(crate) fn new(connection: Connection, waiting: Waiting, configuration_result: ConfigurationResult) -> Self {
        Self { session: Arc::new(Session { connection, configuration_result }), waiting }
    }

    /// Connects to the RTI at `HOST[:PORT]` or `fedpro://HOST[:PORT]`. [`Connector`] has the options.
    pub async fn connect(address: impl Into<String>) -> Result<Self, Exception> {
        Connector::new(address).connect_async().await
    }

    /// The sends, in the form that waits for its own answer and gives a retraction handle.
    pub fn confirmed(&self) -> AsyncConfirmed<'_> {
        AsyncConfirmed(self)
    }

    /// The advance requests, in the form that does not wait for an answer. Waiting for the grant reports a failure.
    pub fn pipelined(&self) -> AsyncPipelined<'_> {
        AsyncPipelined(self)
    }

    /// Waits for the next callback. It gives none if `timeout` passes first.
    pub async fn next_callback(&self, timeout: Option<Duration>) -> Result<Option<Callback>, Exception> {
        let connection = &self.session.connection;
        match connection.ready_callback() {
            Some(incoming) => incoming.decode(),
            None => connection.next_callback(self.waiting, timeout).await?.map_or(Ok(None), |it| it.decode()),
        }
    }

    /// Waits up to `timeout` for one callback, and passes it to `federate`. It says whether more have come.
    pub async fn evoke_callback(
        &self,
        federate: &mut (impl FederateAmbassador + ?Sized),
        timeout: Duration,
    ) -> Result<bool, Exception> {
        if let Some(callback) = self.next_callback(Some(timeout)).await? {
            federate.callback(callback);
        }
        Ok(self.session.connection.has_callback())
    }

    /// Passes callbacks to `federate` for at least `minimum`, and then while there are more, up to `maximum`. It says
    /// whether more have come.
    pub async fn evoke_multiple_callbacks(
        &self,
        federate: &mut (impl FederateAmbassador + ?Sized),
        minimum: Duration,
        maximum: Duration,
    ) -> Result<bool, Exception> {
        let began = std::time::Instant::now();
        while let Some(callback) = self.next_callback(Some(minimum.saturating_sub(began.elapsed()))).await? {
            federate.callback(callback);
            if began.elapsed() >= maximum.max(minimum) {
                break;
            }
        }
        Ok(self.session.connection.has_callback())
    }

    /// Lets callbacks be delivered again.
    pub fn enable_callbacks(&self) {
        self.session.connection.enable_callbacks(true);
    }

    /// Holds callbacks back. None is lost.
    pub fn disable_callbacks(&self) {
        self.session.connection.enable_callbacks(false);
    }

    /// Sends the pipelined calls now, not in about a millisecond.
    pub fn flush(&self) {
        self.session.connection.flush();
    }

    /// How the joined federation represents time.
    pub fn time_kind(&self) -> TimeKind {
        self.session.connection.time_kind()
    }

    /// Whether microsteps and safe windows can be had, which is so over gRPC.
    pub fn has_extensions(&self) -> bool {
        self.session.connection.has_extensions()
    }

    /// What the RTI made of the configuration given when connecting.
    pub fn configuration_result(&self) -> &ConfigurationResult {
        &self.session.configuration_result
    }

    /// How often it has written to the RTI. A federate that pipelines well writes once a step.
    pub fn frames_sent(&self) -> u64 {
        self.session.connection.writes()
    }

    /// How often it has read from the RTI.
    pub fn frames_received(&self) -> u64 {
        self.session.connection.reads()
    }

    /// What the RTI says that this federate waits for and who holds it, as `rti why` does. It needs gRPC.
    pub async fn why_waiting(&self) -> Result<Option<String>, Exception> {
        self.session.connection.why_waiting(self.waiting).await
    }

    pub(crate) async fn explained(&self, timed_out: Exception) -> Exception {
        self.session.connection.explained(self.waiting, timed_out).await
    }

    fn ambassador(&self) -> &Self {
        self
    }
}

impl AsyncConfirmed<'_> {
    fn ambassador(&self) -> &AsyncRtiAmbassador {
        self.0
    }
}

impl AsyncPipelined<'_> {
    fn ambassador(&self) -> &AsyncRtiAmbassador {
        self.0
    }
}

macro_rules! async_method {
    ($doc:literal $how:ident $pace:ident $number:literal $name:ident ($($arg:ident: $type:ty),*) $result:ty) => {
        #[doc = $doc]
        pub async fn $name(&self, $($arg: impl Into<$type>),*) -> Result<$result, Exception> {
            $(let $arg: $type = $arg.into();)*
            let AsyncRtiAmbassador { session, waiting } = self.ambassador();
            let arguments = |_writer: &mut tutti_proto::wire::Writer<'_>| write_fields!(_writer; $(&$arg),*);
            async_method!(@$how session.connection, *waiting, ($number, Pace::$pace), arguments)
        }
    };
    (@call $connection:expr, $waiting:expr, $form:expr, $arguments:expr) => {
        $connection.call($waiting, $form, $arguments).await
    };
    (@push $connection:expr, $waiting:expr, $form:expr, $arguments:expr) => {
        $connection.push($waiting, $form, true, $arguments).await.map(drop)
    };
}

views!(($) async_methods: async_method for AsyncRtiAmbassador, AsyncConfirmed<'_>, AsyncPipelined<'_>);
