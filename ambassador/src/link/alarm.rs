//! Wakes the standby thread, now or when a pipelined call has lingered long enough.
//!
//! Nearly every buffered call leaves with its caller's next wait, so the point is not to wake the thread. On Linux the
//! caller moves a timer that the thread sleeps on. Elsewhere the thread wakes about once a millisecond to look.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use timer::Timer;

/// The longest that a pipelined call stays in the buffer.
pub(super) const LINGER: Duration = Duration::from_millis(1);

pub(super) struct Alarm {
    timer: Arc<Timer>,
    due: Option<Instant>,
    /// It was rung for something that cannot wait, and must stay so until the thread has woken.
    is_ringing: bool,
}

impl Alarm {
    pub fn new() -> io::Result<Self> {
        Ok(Self { timer: Arc::new(Timer::new()?), due: None, is_ringing: false })
    }

    pub fn ring(&mut self) {
        if !std::mem::replace(&mut self.is_ringing, true) {
            self.due = None;
            self.timer.set(Some(Duration::from_nanos(1)));
        }
    }

    /// Has it ring within [`LINGER`]. Quick steps set it less often than once each.
    pub fn ring_soon(&mut self, now: Instant) {
        if !self.is_ringing && self.due.is_none_or(|due| due < now + LINGER / 2) {
            self.due = Some(now + LINGER);
            self.timer.set(Some(LINGER));
        }
    }

    /// There is nothing left to ring for, so keep it from ringing before `time`.
    pub fn hush_until(&mut self, time: Instant) {
        if self.due.take_if(|due| *due < time).is_some() {
            self.timer.set(None);
        }
    }

    /// What the thread sleeps on, without the session's lock. It calls [`Self::woke`] afterwards.
    pub fn sleeper(&self) -> impl FnOnce(Duration) + use<> {
        let timer = Arc::clone(&self.timer);
        move |longest| timer.wait(longest)
    }

    pub fn woke(&mut self) {
        self.is_ringing = false;
        self.due.take_if(|due| *due <= Instant::now());
    }
}

#[cfg(target_os = "linux")]
mod timer {
    use std::os::fd::OwnedFd;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};

    pub struct Timer(OwnedFd);

    impl Timer {
        pub fn new() -> std::io::Result<Self> {
            let flags = TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC;
            Ok(Self(rustix::time::timerfd_create(TimerfdClockId::Monotonic, flags)?))
        }

        pub fn set(&self, after: Option<Duration>) {
            let it_value = after.and_then(|after| after.try_into().ok()).unwrap_or_default();
            let setting = Itimerspec { it_interval: Timespec::default(), it_value };
            let _ = rustix::time::timerfd_settime(&self.0, TimerfdTimerFlags::empty(), &setting);
        }

        pub fn wait(&self, longest: Duration) {
            let _ = poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Timespec::try_from(longest).ok().as_ref());
            let _ = rustix::io::read(&self.0, &mut [0; 8]);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod timer {
    use std::time::{Duration, Instant};

    use parking_lot::{Condvar, Mutex};

    #[derive(Default)]
    pub struct Timer {
        /// When it is due, and when the sleeping thread will next look.
        times: Mutex<(Option<Instant>, Option<Instant>)>,
        sooner: Condvar,
    }

    impl Timer {
        pub fn new() -> std::io::Result<Self> {
            Ok(Self::default())
        }

        pub fn set(&self, after: Option<Duration>) {
            let (due, look) = &mut *self.times.lock();
            // Cancelling would send the thread to a long sleep, from which the next step would have to wake it.
            *due = after.map(|after| Instant::now() + after).or(*due);
            if due.is_some() && *due < *look {
                self.sooner.notify_one();
            }
        }

        pub fn wait(&self, longest: Duration) {
            let (mut times, end) = (self.times.lock(), Instant::now() + longest);
            while times.0.take_if(|due| *due <= Instant::now()).is_none() && Instant::now() < end {
                let look = times.0.map_or(end, |due| due.min(end));
                times.1 = Some(look);
                self.sooner.wait_until(&mut times, look);
            }
            times.1 = None;
        }
    }
}
