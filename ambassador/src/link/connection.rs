//! Calls and waits. A thread that waits reads the socket itself, so a step involves no other thread.

use std::future::poll_fn;
use std::io::Write;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};
use tutti_proto::wire::{Field, Writer};
use tutti_proto::{Exception, ExceptionKind, FIRST_EXTENSION, Form, Pace, TimeKind, decode_response};

use super::alarm::Alarm;
use super::line::Line;
use super::{Broken, Incoming, Ledger, standby};
use crate::address::{Address, Protocol};
use crate::connect::Settings;

/// How often a wait asks whether it is interrupted, or whether callbacks are enabled again.
const GLANCE: Duration = Duration::from_millis(50);
/// How long a call that has timed out waits to be told why.
const EXPLANATION_TIMEOUT: Duration = Duration::from_secs(2);
/// How long dropping a connection waits for the RTI to confirm what was sent.
const GOODBYE_TIMEOUT: Duration = Duration::from_secs(10);

/// How a connection's futures wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Waiting {
    /// They block the thread, and so are ready when first polled.
    Blocking,
    /// They yield, and a thread of the connection's own wakes them.
    Yielding,
}

pub(super) struct State {
    pub ledger: Ledger,
    pub line: Option<Line>,
    pub last_break: Broken,
    /// Some thread waits on the socket, so no other may read it.
    pub is_watched: bool,
    /// Some pipelined call has not left, and the alarm is set for it.
    pub is_buffering: bool,
    pub alarm: Alarm,
    writes: u64,
    reads: u64,
    pub wakers: Vec<Waker>,
    pub wake_at: Option<Instant>,
    callbacks_enabled: bool,
}

pub(super) struct Shared {
    pub address: Address,
    pub settings: Settings,
    pub state: Mutex<State>,
    /// Tells waiting threads that the state has changed.
    pub changed: Condvar,
}

type Guard<'a> = MutexGuard<'a, State>;

impl Shared {
    pub fn write(&self, state: &mut State) {
        state.is_buffering = false;
        match state.line.as_mut().map(|line| line.write(&mut state.ledger)) {
            Some(Ok(wrote)) => state.writes += u64::from(wrote),
            Some(Err(cause)) => self.hang_up(state, cause),
            None => {}
        }
        if state.line.as_ref().is_some_and(Line::is_backed_up) {
            state.alarm.ring_soon();
        }
    }

    /// Reads once unless another thread is about to, and says whether anything came.
    pub fn read(&self, state: &mut State) -> bool {
        let Some(line) = state.line.as_mut().filter(|_| !state.is_watched) else { return false };
        let outcome = line.read(&mut state.ledger);
        self.follow_read(state, outcome)
    }

    fn follow_read(&self, state: &mut State, outcome: Result<bool, Broken>) -> bool {
        let came = outcome.unwrap_or_else(|cause| {
            self.hang_up(state, cause);
            false
        });
        state.reads += u64::from(came);
        if !state.ledger.asides.notices.is_empty() {
            self.pass_on_notices(state);
        }
        self.announce(state);
        came
    }

    #[cold]
    fn pass_on_notices(&self, state: &mut State) {
        for notice in state.ledger.asides.notices.drain(..) {
            match &self.settings.on_notice {
                Some(take) => take(&notice),
                None => _ = writeln!(std::io::stderr(), "warning: {notice}"),
            }
        }
    }

    pub fn hang_up(&self, state: &mut State, cause: Broken) {
        (state.line, state.ledger.is_open, state.last_break) = (None, false, cause);
        state.alarm.ring();
        self.announce(state);
    }

    pub fn announce(&self, state: &mut State) {
        self.changed.notify_all();
        while let Some(waker) = state.wakers.pop() {
            waker.wake();
        }
    }

    /// Sends what is ready, and blocks until something may have changed.
    pub fn turn(&self, state: &mut Guard<'_>, timeout: Option<Duration>) {
        self.write(state);
        let State { line, is_watched, alarm, .. } = &mut **state;
        let Some(line) = line.as_mut().filter(|_| !*is_watched) else {
            return match timeout {
                Some(timeout) => drop(self.changed.wait_for(state, timeout)),
                None => self.changed.wait(state),
            };
        };
        if !line.is_backed_up() {
            alarm.hush();
        }
        let mut watch = line.watch();
        *is_watched = true;
        MutexGuard::unlocked(state, || watch.wait(timeout));
        let state = &mut **state;
        state.is_watched = false;
        let outcome = state.line.as_mut().map_or(Ok(false), |line| line.read_watched(watch, &mut state.ledger));
        self.follow_read(state, outcome);
    }
}

/// A session, which ends in good order when this is dropped.
pub(crate) struct Connection {
    shared: Arc<Shared>,
}

impl Connection {
    /// Starts dialling. A failure shows in the first call.
    pub fn open(address: Address, settings: Settings, waiting: Waiting) -> Result<Self, Exception> {
        let no_thread = |error| {
            ExceptionKind::ConnectionFailed.because(format!("could not start the connection's thread: {error}"))
        };
        let state = Mutex::new(State {
            ledger: Ledger::new(address.protocol),
            line: None,
            last_break: Broken::new(),
            is_watched: false,
            is_buffering: false,
            alarm: Alarm::new().map_err(no_thread)?,
            writes: 0,
            reads: 0,
            wakers: Vec::new(),
            wake_at: None,
            callbacks_enabled: true,
        });
        let shared = Arc::new(Shared { address, settings, state, changed: Condvar::new() });
        let connection = Self { shared };
        standby::start(&connection.shared, waiting).map_err(no_thread)?;
        Ok(connection)
    }

    pub fn time_kind(&self) -> TimeKind {
        self.shared.state.lock().ledger.time_kind
    }

    pub fn writes(&self) -> u64 {
        self.shared.state.lock().writes
    }

    pub fn reads(&self) -> u64 {
        self.shared.state.lock().reads
    }

    pub fn has_extensions(&self) -> bool {
        self.shared.address.protocol == Protocol::Grpc
    }

    pub fn has_callback(&self) -> bool {
        let state = self.shared.state.lock();
        state.callbacks_enabled && state.ledger.has_callback()
    }

    pub fn enable_callbacks(&self, enabled: bool) {
        let mut state = self.shared.state.lock();
        state.callbacks_enabled = enabled;
        self.shared.announce(&mut state);
    }

    /// Sends what is buffered now.
    pub fn flush(&self) {
        self.shared.write(&mut self.shared.state.lock());
    }

    /// Makes a call and waits for its answer.
    pub async fn call<T: Field>(
        &self,
        waiting: Waiting,
        (form, pace): (u32, Pace),
        arguments: impl FnOnce(&mut Writer<'_>),
    ) -> Result<T, Exception> {
        let number = self.push(waiting, (form, pace), false, arguments).await?;
        let awaited = Awaited { shared: &self.shared, number };
        let answered = self.wait(waiting, self.shared.settings.timeout, |state| {
            let envelope = state.ledger.take_answer(number)?;
            Some((decode_response(&envelope, state.ledger.time_kind), state.ledger.take_failure()))
        });
        let (own, earlier) = answered.await?.ok_or_else(|| self.timed_out("the RTI did not answer", form))?;
        std::mem::forget(awaited);
        let Some(mut earlier) = earlier else { return own };
        earlier.details += &match own {
            Ok(_) => format!("; this {} was carried out", name_of(form)),
            Err(own) => format!("; this {} failed too, with {own}", name_of(form)),
        };
        Err(earlier)
    }

    /// Queues a call, after waiting for flow control if it is a send. A `quiet` one is answered only if it fails.
    pub async fn push(
        &self,
        waiting: Waiting,
        (form, pace): (u32, Pace),
        quiet: bool,
        arguments: impl FnOnce(&mut Writer<'_>),
    ) -> Result<u64, Exception> {
        if form >= FIRST_EXTENSION && !self.has_extensions() {
            let name = name_of(form);
            return Err(ExceptionKind::RTIinternalError.because(format!("{name} is Tutti's extension, and needs gRPC")));
        }
        let mut arguments = Some(arguments);
        let pushed = self.wait(waiting, self.shared.settings.timeout, |state| {
            if pace == Pace::Send && !state.ledger.has_room() {
                return None;
            }
            let number = state.ledger.push_call(form, pace, quiet, arguments.take()?);
            if state.ledger.is_batch_full() {
                self.shared.write(state);
                self.shared.read(state);
            } else if quiet && !std::mem::replace(&mut state.is_buffering, true) {
                state.alarm.ring_soon();
            }
            Some(number)
        });
        match pushed.await? {
            Some(number) => number,
            None => Err(self.explained(waiting, self.timed_out("a slow receiver held up", form)).await),
        }
    }

    /// Puts a question to the RTI beside the calls, and waits for the answer.
    pub async fn inquire(
        &self,
        waiting: Waiting,
        question: Vec<u8>,
        timeout: Option<Duration>,
    ) -> Result<Vec<u8>, Exception> {
        if !self.has_extensions() {
            return Err(ExceptionKind::RTIinternalError.because("only Tutti's gRPC port can be asked this"));
        }
        let number = self.shared.state.lock().ledger.asides.ask(question);
        let timeout = timeout.or(self.shared.settings.timeout);
        let answer = self.wait(waiting, timeout, |state| state.ledger.asides.take_answer(number)).await;
        self.shared.state.lock().ledger.asides.abandon(number);
        match answer?.ok_or_else(|| ExceptionKind::TimedOut.because("the RTI did not answer"))? {
            answer if answer.is_refusal => {
                Err(ExceptionKind::RTIinternalError.because(String::from_utf8_lossy(&answer.content)))
            }
            answer => Ok(answer.content),
        }
    }

    pub async fn why_waiting(&self, waiting: Waiting) -> Result<Option<String>, Exception> {
        let sentence = self.inquire(waiting, Vec::new(), Some(EXPLANATION_TIMEOUT)).await?;
        Ok((!sentence.is_empty()).then(|| String::from_utf8_lossy(&sentence).into_owned()))
    }

    /// Adds to a time-out what the RTI says of the wait, if it says anything.
    pub async fn explained(&self, waiting: Waiting, mut timed_out: Exception) -> Exception {
        if let Ok(Some(sentence)) = self.why_waiting(waiting).await {
            timed_out.details += &format!(": {sentence}");
        }
        timed_out
    }

    /// The next callback, or none at the time-out. It is large once decoded, so that is left until it has been handed up.
    pub async fn next_callback(
        &self,
        waiting: Waiting,
        timeout: Option<Duration>,
    ) -> Result<Option<Incoming>, Exception> {
        let next = self.wait(waiting, timeout, |state| match state.ledger.take_failure() {
            Some(failure) => Some(Err(failure)),
            None => self.take_callback(state).map(Ok),
        });
        next.await?.transpose()
    }

    /// The next callback if it is here already, as most are. This spares them the machinery of a wait.
    #[inline]
    pub fn ready_callback(&self) -> Option<Incoming> {
        let mut state = self.shared.state.lock();
        if state.ledger.has_failure() { None } else { self.take_callback(&mut state) }
    }

    #[inline]
    fn take_callback(&self, state: &mut State) -> Option<Incoming> {
        let callback = state.callbacks_enabled.then(|| state.ledger.take_callback())??;
        if state.ledger.owes_acknowledgement() {
            self.shared.write(state);
        }
        Some(callback)
    }

    fn timed_out(&self, what: &str, form: u32) -> Exception {
        let limit = self.shared.settings.timeout.unwrap_or_default();
        ExceptionKind::TimedOut.because(format!("for {limit:?}, {what} {}", name_of(form)))
    }

    /// Drives the connection until `ready` gives something, or the time-out passes.
    async fn wait<T>(
        &self,
        waiting: Waiting,
        timeout: Option<Duration>,
        mut ready: impl FnMut(&mut State) -> Option<T>,
    ) -> Result<Option<T>, Exception> {
        let shared = &*self.shared;
        // Set at the first turn, so that a call that need not wait never reads the clock.
        let mut deadline = None;
        poll_fn(|context| {
            let mut state = shared.state.lock();
            loop {
                if let Some(value) = ready(&mut state) {
                    return Poll::Ready(Ok(Some(value)));
                } else if let Some(ended) = &state.ledger.ended {
                    return Poll::Ready(Err(ended.clone()));
                }
                let is_first_turn = deadline.is_none();
                let deadline = *deadline.get_or_insert_with(|| timeout.and_then(|it| Instant::now().checked_add(it)));
                let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
                if left == Some(Duration::ZERO) {
                    if !is_first_turn {
                        return Poll::Ready(Ok(None));
                    }
                    shared.write(&mut state);
                    shared.read(&mut state);
                } else if waiting == Waiting::Yielding {
                    shared.write(&mut state);
                    standby::wake_later(shared, &mut state, context.waker(), deadline);
                    return Poll::Pending;
                } else if let Err(interrupted) = self.block(&mut state, left) {
                    return Poll::Ready(Err(interrupted));
                }
            }
        })
        .await
    }

    fn block(&self, state: &mut Guard<'_>, left: Option<Duration>) -> Result<(), Exception> {
        let interrupt = self.shared.settings.interrupt.as_ref();
        if interrupt.is_none() && state.callbacks_enabled {
            self.shared.turn(state, left);
            return Ok(());
        }
        let received = state.ledger.received;
        self.shared.turn(state, Some(left.map_or(GLANCE, |left| left.min(GLANCE))));
        // Asked only when nothing came, since it may be costly: Python's needs the interpreter's lock.
        if let Some(is_interrupted) = interrupt
            && state.ledger.received == received
            && MutexGuard::unlocked(state, || is_interrupted())
        {
            return Err(ExceptionKind::Interrupted.because("the wait was interrupted"));
        }
        Ok(())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock();
        state.ledger.push_goodbye();
        let deadline = Instant::now() + GOODBYE_TIMEOUT;
        while state.ledger.ended.is_none()
            && (state.ledger.is_open || state.ledger.has_unconfirmed_sends())
            && let Some(left) = deadline.checked_duration_since(Instant::now())
        {
            self.shared.turn(&mut state, Some(left));
        }
        if state.ledger.has_surprising_failure()
            && let Some(failure) = state.ledger.take_failure()
        {
            // There is no later call to return it from, and it must not go unseen.
            eprintln!("warning: a federate closed its connection before it learnt of {failure}");
        }
        state.ledger.end("the connection was closed".into());
        self.shared.hang_up(&mut state, Broken::new());
    }
}

/// Forgets an answer if its caller stops waiting for it.
struct Awaited<'a> {
    shared: &'a Shared,
    number: u64,
}

impl Drop for Awaited<'_> {
    fn drop(&mut self) {
        self.shared.state.lock().ledger.abandon(self.number);
    }
}

fn name_of(form: u32) -> &'static str {
    Form::of_call(form).map_or("call", |form| form.name)
}
