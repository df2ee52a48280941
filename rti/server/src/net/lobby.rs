//! Unfinished handshakes: a socket waits here from when it is accepted until its caller is known.
//!
//! When the lobby is full the oldest goes, not the newest. A real federate is through in milliseconds, so those who
//! hold sockets open cannot keep it out, nor keep one that was cut off from resuming.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// Where credentials are needed, the largest frame from a caller that has shown none.
pub(crate) const STRANGER_FRAME_BYTES: usize = 64 << 10;
/// And how much is read from it, the TLS handshake included. The rest waits until it is known.
const STRANGER_BYTES: usize = 2 * STRANGER_FRAME_BYTES;

pub(crate) fn too_large_for_a_stranger(size: usize) -> String {
    format!(
        "it sent a frame of {size} bytes before it had connected, and the limit until then is {STRANGER_FRAME_BYTES}"
    )
}

pub(super) struct Lobby {
    capacity: usize,
    patience: Duration,
    allowance: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    last_number: u64,
    /// In order of arrival.
    waiting: BTreeMap<u64, Guest>,
    /// How many have had to make room since that was last logged.
    displaced: usize,
}

struct Guest {
    arrived: Instant,
    allowance: usize,
    wakers: [Option<Waker>; 2],
}

impl Drop for Guest {
    /// Has its socket's tasks find out that it was admitted, or put out.
    fn drop(&mut self) {
        self.wakers.iter_mut().filter_map(Option::take).for_each(Waker::wake);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Read,
    Write,
}

impl Lobby {
    pub fn new(capacity: usize, patience: Duration, needs_credentials: bool) -> Arc<Self> {
        let allowance = if needs_credentials { STRANGER_BYTES } else { usize::MAX };
        Arc::new(Self { capacity, patience, allowance, state: Mutex::default() })
    }

    pub fn enter(self: &Arc<Self>, peer: SocketAddr) -> Pass {
        let mut state = self.state.lock();
        if state.waiting.len() >= self.capacity {
            state.waiting.pop_first();
            state.displaced += 1;
            if state.displaced == 1 {
                let limit = self.capacity;
                tracing::warn!("{limit} handshakes are unfinished, the limit (handshakes_max); closing the oldest");
            }
        }
        state.last_number += 1;
        let number = state.last_number;
        state
            .waiting
            .insert(number, Guest { arrived: Instant::now(), allowance: self.allowance, wakers: [None, None] });
        Pass(Arc::new(Ticket { lobby: Arc::clone(self), number, peer, is_admitted: AtomicBool::new(false) }))
    }

    /// Puts out those whose time is over.
    pub async fn patrol(self: Arc<Self>) {
        loop {
            tokio::time::sleep(self.expel_overdue()).await;
        }
    }

    fn expel_overdue(&self) -> Duration {
        let mut state = self.state.lock();
        while let Some(oldest) = state.waiting.first_entry() {
            match self.patience.checked_sub(oldest.get().arrived.elapsed()) {
                Some(left) => return left,
                None => drop(oldest.remove()),
            }
        }
        state.displaced = 0;
        self.patience
    }
}

/// A socket's place in the lobby.
#[derive(Clone)]
pub(crate) struct Pass(Arc<Ticket>);

struct Ticket {
    lobby: Arc<Lobby>,
    number: u64,
    peer: SocketAddr,
    is_admitted: AtomicBool,
}

impl Pass {
    pub fn peer(&self) -> SocketAddr {
        self.0.peer
    }

    /// The caller is known, so the socket may stay.
    pub fn admit(&self) {
        if !self.0.is_admitted.swap(true, Ordering::Relaxed) {
            self.leave();
        }
    }

    #[inline]
    pub fn is_admitted(&self) -> bool {
        self.0.is_admitted.load(Ordering::Relaxed)
    }

    pub(super) fn leave(&self) {
        self.0.lobby.state.lock().waiting.remove(&self.0.number);
    }

    /// Ready when a socket that has not been admitted may be used, and an error once it has been put out.
    pub(super) fn poll_turn(&self, context: &Context<'_>, direction: Direction) -> Poll<io::Result<()>> {
        let mut state = self.0.lobby.state.lock();
        match state.waiting.get_mut(&self.0.number) {
            Some(guest) => {
                guest.wakers[direction as usize] = Some(context.waker().clone());
                if direction == Direction::Read && guest.allowance == 0 { Poll::Pending } else { Poll::Ready(Ok(())) }
            }
            None if self.is_admitted() => Poll::Ready(Ok(())),
            None => Poll::Ready(Err(io::Error::new(ErrorKind::TimedOut, "it did not finish its handshake"))),
        }
    }

    /// How much more may be read.
    pub(super) fn allowance(&self) -> usize {
        self.0.lobby.state.lock().waiting.get(&self.0.number).map_or(usize::MAX, |guest| guest.allowance)
    }

    pub(super) fn spend(&self, bytes: usize) {
        if let Some(guest) = self.0.lobby.state.lock().waiting.get_mut(&self.0.number) {
            guest.allowance = guest.allowance.saturating_sub(bytes);
        }
    }
}
