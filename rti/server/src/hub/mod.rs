//! Joins the machine to sockets, the clock and the disk. Each socket's task locks the hub, feeds it what it has read,
//! and calls [`Hub::settle`]. All those tasks run on one thread, so nothing is handed over between threads.

mod admission;
mod events;
mod flow;
mod link;
mod prepare;
mod watching;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use bytes::Bytes;
pub(crate) use link::{Attachment, Cursor, Ending};
use link::{Link, REPORT_BYTES};
use parking_lot::Mutex;
use prepare::Need;
pub(crate) use prepare::Slow;
use tokio::sync::Notify;
use tutti_core::{Parsed, Peer, SessionId, WallTime};
use tutti_proto::{Call, Pace};
pub(crate) use watching::Declined;

use crate::machine::{CallInput, Decoded, Framing, Input, Machine, Session, Supplement};
use crate::store::Store;
use crate::{Builder, Error};

pub(crate) type SharedHub = Arc<Mutex<Hub>>;

/// Why a socket gets no session.
pub(crate) enum Refusal {
    TooManyConnections(usize),
    UnknownSession,
    TooLittleHistory,
}

pub(crate) struct Hub {
    pub machine: Machine,
    pub settings: Builder,
    store: Option<Store>,
    /// By session.
    links: Vec<Link>,
    keys: BTreeMap<u64, SessionId>,
    last_serial: u64,
    /// The last output for sockets whose session has ended, by their serial.
    farewells: BTreeMap<u64, Vec<u8>>,
    /// The senders that have a congested receiver.
    slowed: BTreeSet<SessionId>,
    /// The sessions that have not connected, oldest first, and when each must have.
    strangers: VecDeque<(WallTime, SessionId)>,
    watching: watching::Watching,
    /// The clock is the system's at the start, and steady from then on.
    started: (Instant, WallTime),
    now: WallTime,
    /// What the timer task is waiting for, and how to tell it of something sooner.
    timer: (Option<WallTime>, Arc<Notify>),
    /// Why the RTI must stop, and how to tell it to.
    failure: (Option<Error>, Arc<Notify>),
}

impl Hub {
    pub fn new(settings: Builder, stop: Arc<Notify>) -> Result<Self, Error> {
        let limits = settings.limits.federation.clone();
        let (store, machine) = match &settings.data {
            Some(folder) => {
                Store::open(folder, settings.fsync, limits).map(|(store, machine)| (Some(store), machine))?
            }
            None => (None, Machine::new(limits)),
        };
        let system_time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let now = machine.now.max(WallTime(system_time.as_micros() as u64));
        let mut hub = Self {
            keys: machine.sessions().map(|(session, state)| (state.key, session)).collect(),
            machine,
            settings,
            store,
            links: Vec::new(),
            last_serial: 0,
            farewells: BTreeMap::new(),
            slowed: BTreeSet::new(),
            watching: watching::Watching::default(),
            strangers: VecDeque::new(),
            started: (Instant::now(), now),
            now,
            timer: (None, Arc::default()),
            failure: (None, stop),
        };
        for session in hub.keys.values().copied().collect::<Vec<_>>() {
            hub.links.resize_with(hub.links.len().max(session.0 as usize + 1), Link::default);
            hub.start_losing(session);
            hub.note_stranger(session);
        }
        Ok(hub)
    }

    /// Reads the clock. Everything in one batch of input has the same time.
    pub fn tick(&mut self) -> WallTime {
        self.now = WallTime(self.started.1.0 + self.started.0.elapsed().as_micros() as u64);
        self.now
    }

    pub fn apply(&mut self, input: Input) {
        if let Some(store) = &mut self.store {
            store.record(self.now, &input);
        }
        self.machine.apply(self.now, input);
    }

    pub fn open(&mut self, framing: Framing, host: String) -> Result<Attachment, Refusal> {
        self.make_room();
        let limit = self.settings.limits.connections_max;
        if self.keys.len() >= limit {
            tracing::warn!(host, "refused a connection: there are {limit}, which is the limit (connections_max)");
            return Err(Refusal::TooManyConnections(limit));
        }
        let mut key = 0;
        while key == 0 || self.keys.contains_key(&key) {
            key = getrandom::u64().expect("the system gives random numbers");
        }
        let session = self.machine.free_session();
        self.keys.insert(key, session);
        self.links.resize_with(self.links.len().max(session.0 as usize + 1), Link::default);
        self.tick();
        self.apply(Input::Open { session, key, framing, peer: Peer { host, extensions: framing == Framing::Grpc } });
        self.note_stranger(session);
        Ok(self.attach(session, Cursor { sent: 0, is_opening: framing == Framing::Grpc, stale: 0 }))
    }

    /// Gives a session to a new socket. `has` tells from the session the last number that the federate has.
    pub fn resume(
        &mut self,
        framing: Framing,
        key: u64,
        has: impl FnOnce(&Session) -> Option<u64>,
    ) -> Result<Attachment, Refusal> {
        let found = self.keys.get(&key).and_then(|session| Some((*session, self.machine.session(*session)?)));
        let (session, state) = found.filter(|(_, state)| state.framing == framing).ok_or(Refusal::UnknownSession)?;
        let latest = state.latest();
        let sent = has(state).filter(|sent| *sent <= latest).ok_or(Refusal::TooLittleHistory)?;
        let (federation, federate) = self.machine.rti.names(session).unzip();
        tracing::info!(federation, federate, "resumed");
        Ok(self.attach(session, Cursor { sent, is_opening: true, stale: latest }))
    }

    fn attach(&mut self, session: SessionId, cursor: Cursor) -> Attachment {
        self.last_serial += 1;
        let link = &mut self.links[session.0 as usize];
        (link.serial, link.lost_at, link.cursor) = (self.last_serial, None, cursor);
        // Wakes the tasks of an earlier socket too, which then find that they have lost the session.
        link.release();
        Attachment { session, serial: self.last_serial }
    }

    /// The session, while this socket has it.
    pub fn session(&mut self, attachment: Attachment) -> Option<&Session> {
        self.link(attachment)?;
        self.machine.session(attachment.session)
    }

    /// The socket is gone. Its session waits to be resumed.
    pub fn detach(&mut self, attachment: Attachment, cause: &str) {
        self.farewells.remove(&attachment.serial);
        let Some(link) = self.link(attachment) else { return };
        link.serial = 0;
        link.release();
        if let Some((federation, federate)) = self.machine.rti.names(attachment.session) {
            let patience = self.settings.lost_after;
            tracing::warn!(federation, federate, cause, "its connection closed; it has {patience:?} to resume");
        }
        self.tick();
        self.start_losing(attachment.session);
    }

    fn start_losing(&mut self, session: SessionId) {
        let patience = u64::try_from(self.settings.lost_after.as_micros()).unwrap_or(u64::MAX);
        let lost_at = WallTime(self.now.0.saturating_add(patience));
        self.links[session.0 as usize].lost_at = Some(lost_at);
        self.wake_timer_by(lost_at);
    }

    /// Ends a session. Its socket, if it has one, is sent what is left and told why.
    pub fn close(&mut self, session: SessionId, ending: &Ending<'_>) {
        self.let_go(session, Some(ending));
        let Some(state) = self.machine.session(session) else { return };
        self.keys.remove(&state.key);
        self.forget_stranger(session);
        let reason = match ending {
            Ending::Asked => "it closed its session without resigning",
            Ending::Imposed(reason) => reason,
        };
        self.apply(Input::Close { session, reason: reason.into() });
    }

    fn let_go(&mut self, session: SessionId, ending: Option<&Ending<'_>>) {
        let mut link = std::mem::take(&mut self.links[session.0 as usize]);
        self.slowed.remove(&session);
        self.stop_watching(session);
        if let Some(state) = self.machine.session(session).filter(|_| link.serial != 0 && ending.is_some()) {
            link.write(state, ending, self.farewells.entry(link.serial).or_default());
        }
        link.release();
    }

    /// Carries out a call, unless it has a slow part: then it is handed back, for [`Self::finish_slow`].
    pub fn call(&mut self, attachment: Attachment, number: u64, quiet: bool, envelope: Bytes) -> Option<Box<Slow>> {
        let session = attachment.session;
        self.link(attachment)?.unreported_bytes += envelope.len() + 16;
        let mut input = CallInput { session, number, quiet, envelope, supplement: None };
        let mut decoded = self.machine.decode(&input);
        let pace = decoded.as_ref().map_or(Pace::Wait, |call| call.service().pace);
        if pace == Pace::Wait {
            return self.screen_and_call(input, decoded);
        } else if pace == Pace::Send
            && let Err(refusal) = self.check_values(&input, &decoded).and_then(|()| self.check_overdraft(session))
        {
            input.supplement = Some(Box::new(Supplement::Refusal(refusal)));
        }
        self.apply_call(&mut input, &mut decoded, None);
        if pace == Pace::Send {
            self.note_congestion(session);
        }
        None
    }

    /// Only a call that waits for its answer can need rights, or have a slow part.
    #[inline(never)]
    fn screen_and_call(&mut self, mut input: CallInput, mut decoded: Decoded) -> Option<Box<Slow>> {
        let is_connect = self.screen(&mut input, &mut decoded);
        let unrefused = decoded.as_ref().ok().filter(|_| input.supplement.is_none());
        if let Some(need) = unrefused.and_then(|call| self.need_of(input.session, call)) {
            return decoded.ok().map(|call| Box::new(Slow { input, call, parsed: None, need }));
        }
        self.apply_call(&mut input, &mut decoded, None);
        if is_connect {
            self.admit_if_connected(input.session);
        }
        None
    }

    fn need_of(&self, session: SessionId, call: &Call) -> Option<Need> {
        if let Call::RequestFederationRestore { label } = call {
            return Some(Need::Save(self.store.as_ref()?.save_path(self.machine.rti.names(session)?.0, label)));
        }
        Parsed::is_needed(call).then(|| Need::Modules {
            limits: self.machine.rti.limits().clone(),
            fom_dir: self.settings.fom_dir.clone(),
        })
    }

    /// Carries out a call that has been prepared. If another socket has the session by now, it will send it again.
    pub fn finish_slow(&mut self, attachment: Attachment, mut slow: Slow) {
        if self.link(attachment).is_some() {
            self.tick();
            self.apply_call(&mut slow.input, &mut Ok(slow.call), slow.parsed);
        }
    }

    #[inline]
    fn apply_call(&mut self, input: &mut CallInput, decoded: &mut Decoded, parsed: Option<Parsed>) {
        if let Some(store) = &mut self.store {
            store.record_call(self.now, input);
        }
        self.machine.apply_call(self.now, input, decoded, parsed);
    }

    /// Notes how far the federate has got, in both directions.
    pub fn progress(&mut self, attachment: Attachment, received: Option<u64>, acknowledged: u64) {
        let Some(state) = self.session(attachment) else { return };
        let received = received.or(state.received);
        if received != state.received || acknowledged > state.acknowledged {
            self.apply(Input::Progress { session: attachment.session, received, acknowledged });
        }
    }

    /// Follows up a batch of input, which came from `source` if from a socket.
    pub fn settle(&mut self, source: Option<Attachment>) {
        source.into_iter().for_each(|source| self.end_if_deaf(source));
        while let Some(event) = self.machine.rti.poll_event() {
            if let Some(event) = self.watch(event)
                && let Err(error) = events::handle(event, self.store.as_mut())
            {
                self.fail(error);
            }
        }
        if !self.slowed.is_empty() {
            self.review_flow();
        }
        for session in self.machine.due.drain(..) {
            self.links[session.0 as usize].make_due();
        }
        if let Some(link) = source.and_then(|source| self.link(source)).filter(|it| it.unreported_bytes >= REPORT_BYTES)
        {
            link.make_due();
        }
        if let Some(timeout) = self.machine.rti.poll_timeout() {
            self.wake_timer_by(timeout);
        }
    }

    fn wake_timer_by(&mut self, deadline: WallTime) {
        if self.timer.0.is_none_or(|waiting_for| deadline < waiting_for) {
            self.timer.0 = Some(deadline);
            self.timer.1.notify_one();
        }
    }

    /// Does what the clock has made due. It gives how long to wait, and what tells of something sooner.
    pub fn run_timers(&mut self) -> (Option<Duration>, Arc<Notify>) {
        let now = self.tick();
        if self.machine.rti.poll_timeout().is_some_and(|timeout| timeout <= now) {
            self.apply(Input::Timeout);
        }
        for index in 0..self.links.len() {
            if self.links[index].lost_at.is_some_and(|lost_at| lost_at <= now) {
                let reason = format!("its connection stayed closed for {:?}", self.settings.lost_after);
                self.close(SessionId(index as u32), &Ending::Imposed(&reason));
            }
        }
        let others = self.expel_strangers().into_iter().chain(self.machine.rti.poll_timeout());
        self.timer.0 = self.links.iter().filter_map(|link| link.lost_at).chain(others).min();
        self.settle(None);
        (self.timer.0.map(|deadline| deadline.since(now)), Arc::clone(&self.timer.1))
    }

    /// Writes the journal, and says whether output may leave.
    fn commit(&mut self) -> bool {
        if self.failure.0.is_none()
            && let Some(store) = &mut self.store
            && let Err(error) = store.commit(&mut self.machine)
        {
            self.fail(error);
        }
        self.failure.0.is_none()
    }

    fn fail(&mut self, error: Error) {
        self.failure.0.get_or_insert(error);
        self.failure.1.notify_one();
    }

    /// Lets go of every socket. Without a data folder no session can be resumed, so each is told that it is over.
    pub fn hang_up(&mut self) {
        let ending = self.store.is_none().then_some(Ending::Imposed("the RTI was shut down"));
        for index in 0..self.links.len() {
            self.let_go(SessionId(index as u32), ending.as_ref());
        }
    }

    pub fn has_farewells(&self) -> bool {
        !self.farewells.is_empty()
    }

    /// Leaves the data folder with only a snapshot, unless the RTI had to stop.
    pub fn finish(&mut self) -> Result<(), Error> {
        let store = self.store.take();
        match self.failure.0.take() {
            Some(error) => Err(error),
            None => store.map_or(Ok(()), |store| store.close(&self.machine)),
        }
    }
}
