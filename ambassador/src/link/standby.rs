//! The thread that looks after a session while its federate computes: it sends what was left in the buffer, keeps
//! the session alive, and dials. `alarm` sees that a federate's calls do not wake it.

use std::io;
use std::sync::Arc;
use std::task::Waker;
use std::thread::Builder;
use std::time::{Duration, Instant};

use parking_lot::MutexGuard;

use super::alarm::LINGER;
use super::connection::{Shared, State, Waiting};
use super::line::Line;
use super::socket::Socket;
use crate::address::Protocol;

/// How often it looks for a cut link while the federate is away.
const PATROL: Duration = Duration::from_millis(250);
const HEARTBEAT: Duration = Duration::from_secs(30);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(20);
/// A handshake that breaks off may only have met a poor link, so even the first is tried again for this long.
const HANDSHAKE_RETRIES_FOR: Duration = Duration::from_secs(1);
const REDIAL_PAUSE_MAX: Duration = Duration::from_millis(500);
const STACK_BYTES: usize = 512 << 10;

type Guard<'a> = MutexGuard<'a, State>;

pub(super) fn start(shared: &Arc<Shared>, waiting: Waiting) -> io::Result<()> {
    let spawn = |name: &str, work: fn(&Shared)| {
        let shared = Arc::clone(shared);
        Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(move || work(&shared)).map(drop)
    };
    spawn("tutti-standby", stand_by)?;
    match waiting {
        Waiting::Blocking => Ok(()),
        Waiting::Yielding => spawn("tutti-reader", read_for_tasks),
    }
}

/// Has `waker` woken when anything changes, and no later than `deadline`.
pub(super) fn wake_later(shared: &Shared, state: &mut State, waker: &Waker, deadline: Option<Instant>) {
    if !state.wakers.iter().any(|known| known.will_wake(waker)) {
        state.wakers.push(waker.clone());
    }
    if deadline.is_some_and(|deadline| state.wake_at.is_none_or(|earliest| deadline < earliest)) {
        state.wake_at = deadline;
        state.alarm.ring();
    }
    shared.changed.notify_all();
}

/// Does for async tasks the reading that a blocked thread does for itself, so that any runtime will do.
fn read_for_tasks(shared: &Shared) {
    let mut state = shared.state.lock();
    while state.ledger.ended.is_none() {
        match state.wakers.is_empty() {
            true => shared.changed.wait(&mut state),
            false => shared.turn(&mut state, None),
        }
    }
}

fn stand_by(shared: &Shared) {
    let mut state = shared.state.lock();
    let (mut patrolled, mut heartbeat) = (Instant::now(), Instant::now());
    let mut patrol = PATROL;
    while state.ledger.ended.is_none() {
        if state.line.is_none() {
            connect(shared, &mut state);
            // A link that has just broken may break again before all is sent.
            patrol = LINGER;
            continue;
        }
        let now = Instant::now();
        wake_tasks_that_are_due(shared, &mut state);
        let is_backed_up = state.line.as_ref().is_some_and(Line::is_backed_up);
        if is_backed_up || state.is_buffering {
            shared.write(&mut state);
        }
        if now >= patrolled + patrol {
            (patrolled, patrol) = (now, PATROL.min(patrol * 2));
            if now >= heartbeat + HEARTBEAT {
                heartbeat = now;
                state.ledger.push_heartbeat();
            }
            while !state.ledger.is_inbox_full() && shared.read(&mut state) {}
            state.ledger.owe_any_acknowledgement();
            shared.write(&mut state);
        }
        let retry_at = state.line.as_ref().is_some_and(Line::is_backed_up).then(|| now + LINGER);
        let next = [retry_at, state.wake_at].into_iter().flatten();
        if state.line.is_some() {
            sleep(&mut state, next.fold(patrolled + patrol, Instant::min).saturating_duration_since(now));
        }
    }
    shared.announce(&mut state);
}

fn sleep(state: &mut Guard<'_>, longest: Duration) {
    let sleep = state.alarm.sleeper();
    MutexGuard::unlocked(state, || sleep(longest));
    state.alarm.woke();
}

fn wake_tasks_that_are_due(shared: &Shared, state: &mut State) {
    if state.wake_at.take_if(|wake_at| *wake_at <= Instant::now()).is_some() {
        shared.announce(state);
    }
}

/// Dials until the RTI accepts the session, or ends it.
fn connect(shared: &Shared, state: &mut Guard<'_>) {
    let (address, is_new) = (&shared.address, state.ledger.session == 0);
    let patience = if is_new { shared.settings.wait_for_rti } else { shared.settings.resume_for };
    if !is_new {
        tracing::warn!("the link to the RTI at {address} is cut ({}); resuming", state.last_break);
    }
    let (began, mut pause) = (Instant::now(), Duration::from_millis(2));
    while state.ledger.ended.is_none() {
        let outcome = MutexGuard::unlocked(state, || Socket::dial(address));
        let was_answered = outcome.is_ok();
        match outcome {
            Ok(socket) => shake_hands(shared, state, socket),
            Err(error) => state.last_break = error.to_string(),
        }
        if state.ledger.is_open || (is_new && state.ledger.session != 0) {
            return shared.write(state);
        }
        let may_have_been_cut = was_answered && began.elapsed() < HANDSHAKE_RETRIES_FOR;
        if began.elapsed() >= patience && !may_have_been_cut {
            let cause = &state.last_break;
            let reason = match (is_new, was_answered, address.protocol) {
                (false, ..) => format!("the link to the RTI at {address} was cut, and for {patience:?} after: {cause}"),
                (_, false, _) => {
                    format!("no RTI at {address} ({cause}); start one with `rti serve`, or check the address")
                }
                (_, _, Protocol::Grpc) => format!(
                    "what listens at {address} is not Tutti's gRPC port ({cause}); \
                     for the Federate Protocol write fedpro://{address}"
                ),
                (_, _, Protocol::Fedpro) => format!(
                    "what listens at {address} is not a Federate Protocol port ({cause}); for gRPC leave out fedpro://"
                ),
            };
            return state.ledger.end(reason);
        }
        // The alarm of the last break is no reason to dial sooner.
        let resume_at = Instant::now() + pause;
        while state.ledger.ended.is_none()
            && let Some(left) = resume_at.checked_duration_since(Instant::now())
        {
            sleep(state, left);
        }
        wake_tasks_that_are_due(shared, state);
        pause = (pause * 2).min(REDIAL_PAUSE_MAX);
    }
}

fn shake_hands(shared: &Shared, state: &mut Guard<'_>, socket: Socket) {
    match Line::new(socket, &shared.address, shared.settings.tls.as_ref(), &mut state.ledger) {
        Ok(line) => state.line = Some(line),
        Err(cause) => state.last_break = cause,
    }
    let deadline = Instant::now() + HANDSHAKE_TIMEOUT;
    while state.line.is_some() && !state.ledger.is_open && state.ledger.ended.is_none() {
        match deadline.checked_duration_since(Instant::now()) {
            Some(left) => shared.turn(state, Some(left)),
            None => shared.hang_up(state, format!("it said nothing for {HANDSHAKE_TIMEOUT:?}")),
        }
    }
}
