//! The standard's interface for blocking federates.

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tutti_proto::vocabulary::*;

use crate::asynchronous::{AsyncConfirmed, AsyncPipelined};
use crate::link::Waiting;
use crate::services::{row_methods, views};
use crate::{AsyncRtiAmbassador, Connector, FederateAmbassador, ImmediateDelivery};

/// The result of a future of a blocking connection. Such a future waits by blocking, so one poll completes it.
#[inline]
pub(crate) fn finish<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("a blocking connection never yields"),
    }
}

/// A connection to an RTI, with every service of IEEE 1516.1-2025 under its standard name.
///
/// Clones share the connection, and may be used from any thread and from within callbacks. Dropping the last one
/// closes it, and a federate that is still joined is then resigned by its automatic resign directive.
///
/// **Updates and interactions are pipelined.** They return at once, and leave with the next call that waits, when the
/// buffer fills, or within about a millisecond. If one fails, the next call that waits returns its exception, which
/// names it; that later call is still carried out. [`confirmed`](Self::confirmed) has the forms that wait.
///
/// **Callbacks** come from [`next_callback`](Self::next_callback) as values, or go to a [`FederateAmbassador`], either
/// [evoked](Self::evoke_callback) or [immediately](Self::deliver_immediately).
#[derive(Clone)]
pub struct RtiAmbassador(pub(crate) AsyncRtiAmbassador);

/// The sends of an [`RtiAmbassador`], in the form that waits for its own answer.
pub struct Confirmed<'a>(AsyncConfirmed<'a>);

/// The advance requests of an [`RtiAmbassador`], in the form that does not wait for an answer.
pub struct Pipelined<'a>(AsyncPipelined<'a>);

impl RtiAmbassador {
    /// Connects to the RTI at `HOST[:PORT]` or `fedpro://HOST[:PORT]`. [`Connector`] has the options.
    pub fn connect(address: impl Into<String>) -> Result<Self, Exception> {
        Connector::new(address).connect()
    }

    /// The sends, in the form that waits for its own answer and gives a retraction handle.
    pub fn confirmed(&self) -> Confirmed<'_> {
        Confirmed(self.0.confirmed())
    }

    /// The advance requests, in the form that does not wait for an answer. Waiting for the grant reports a failure.
    /// With these, a step of sends, a request and its grant is one frame each way.
    pub fn pipelined(&self) -> Pipelined<'_> {
        Pipelined(self.0.pipelined())
    }

    /// Waits for the next callback. It gives none if `timeout` passes first.
    pub fn next_callback(&self, timeout: Option<Duration>) -> Result<Option<Callback>, Exception> {
        let connection = &self.0.session.connection;
        match connection.ready_callback() {
            Some(incoming) => incoming.decode(),
            None => finish(connection.next_callback(Waiting::Blocking, timeout))?.map_or(Ok(None), |it| it.decode()),
        }
    }

    /// Waits up to `timeout` for one callback, and passes it to `federate`. It says whether more have come.
    pub fn evoke_callback(
        &self,
        federate: &mut (impl FederateAmbassador + ?Sized),
        timeout: Duration,
    ) -> Result<bool, Exception> {
        finish(self.0.evoke_callback(federate, timeout))
    }

    /// Passes callbacks to `federate` for at least `minimum`, and then while there are more, up to `maximum`. It says
    /// whether more have come.
    pub fn evoke_multiple_callbacks(
        &self,
        federate: &mut (impl FederateAmbassador + ?Sized),
        minimum: Duration,
        maximum: Duration,
    ) -> Result<bool, Exception> {
        finish(self.0.evoke_multiple_callbacks(federate, minimum, maximum))
    }

    /// Passes each callback to `federate` as it comes, on a thread of its own, until the result is stopped or dropped.
    pub fn deliver_immediately<F: FederateAmbassador + Send + 'static>(&self, federate: F) -> ImmediateDelivery<F> {
        ImmediateDelivery::start(self.clone(), federate)
    }

    /// Lets callbacks be delivered again.
    pub fn enable_callbacks(&self) {
        self.0.enable_callbacks();
    }

    /// Holds callbacks back. None is lost.
    pub fn disable_callbacks(&self) {
        self.0.disable_callbacks();
    }

    /// Sends the pipelined calls now, not in about a millisecond.
    pub fn flush(&self) {
        self.0.flush();
    }

    /// How the joined federation represents time.
    pub fn time_kind(&self) -> TimeKind {
        self.0.time_kind()
    }

    /// Whether microsteps and safe windows can be had, which is so over gRPC.
    pub fn has_extensions(&self) -> bool {
        self.0.has_extensions()
    }

    /// What the RTI made of the configuration given when connecting.
    pub fn configuration_result(&self) -> &ConfigurationResult {
        self.0.configuration_result()
    }

    /// What the RTI says that this federate waits for and who holds it, as `rti why` does. It needs gRPC.
    pub fn why_waiting(&self) -> Result<Option<String>, Exception> {
        finish(self.0.why_waiting())
    }

    /// Internal to Tutti: how the `rti` commands ask the RTI.
    #[doc(hidden)]
    pub fn inquire(&self, question: Vec<u8>) -> Result<Vec<u8>, Exception> {
        finish(self.0.session.connection.inquire(Waiting::Blocking, question, None))
    }

    /// How often it has written to the RTI. A federate that pipelines well writes once a step.
    pub fn frames_sent(&self) -> u64 {
        self.0.frames_sent()
    }

    /// How often it has read from the RTI.
    pub fn frames_received(&self) -> u64 {
        self.0.frames_received()
    }
}

macro_rules! blocking_method {
    ($doc:literal $how:ident $pace:ident $number:literal $name:ident ($($arg:ident: $type:ty),*) $result:ty) => {
        #[doc = $doc]
        pub fn $name(&self, $($arg: impl Into<$type>),*) -> Result<$result, Exception> {
            finish(self.0.$name($($arg),*))
        }
    };
}

views!(($) blocking_methods: blocking_method for RtiAmbassador, Confirmed<'_>, Pipelined<'_>);
