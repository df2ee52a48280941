//! Wakes the standby thread, now or when a pipelined call has lingered long enough.
//!
//! Nearly every buffered call leaves with its caller's next wait, so the point is not to wake the thread. On Linux the
//! caller moves a timer that the thread sleeps on. Elsewhere the thread wakes about once a millisecond to look.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use timer::Timer;

/// A pipelined call stays in the buffer for at most one and a half of these, and for one on average.
pub(super) const LINGER: Duration = Duration::from_millis(1);
const LINGER_NANOS: u64 = LINGER.as_nanos() as u64;

/// Its times are nanoseconds on the timer's clock.
pub(super) struct Alarm {
    timer: Arc<Timer>,
    due: Option<u64>,
    /// When it was last asked to ring soon.
    asked_at: u64,
    /// At the caller's present pace, it will ring before it is moved again.
    is_outpaced: bool,
    /// It was rung for something that cannot wait, and must stay so until the thread has woken.
    is_ringing: bool,
}

/// Always a whole millisecond, so that the federates of one host share their deadlines. The kernel then reprograms the
/// hardware's timer once for them all, which in a virtual machine costs as much as sending a frame.
fn deadline_after(now: u64) -> u64 {
    (now + LINGER_NANOS / 2).next_multiple_of(LINGER_NANOS)
}

impl Alarm {
    pub fn new() -> io::Result<Self> {
        Ok(Self { timer: Arc::new(Timer::new()?), due: None, asked_at: 0, is_outpaced: false, is_ringing: false })
    }

    pub fn ring(&mut self) {
        if !std::mem::replace(&mut self.is_ringing, true) {
            self.due = None;
            self.timer.set(Some(self.timer.now()));
        }
    }

    /// Has it ring in about [`LINGER`]. Quick steps set it less often than once each.
    #[inline]
    pub fn ring_soon(&mut self) {
        let now = self.timer.now();
        let (due, step) = (deadline_after(now), now.saturating_sub(std::mem::replace(&mut self.asked_at, now)));
        self.is_outpaced = now + step + step / 4 > due;
        if !self.is_ringing && self.due.replace(due) != Some(due) {
            self.timer.set(Some(due));
        }
    }

    /// There is nothing left to ring for. Stopping the timer is worth its cost only if it would likely ring.
    #[inline]
    pub fn hush(&mut self) {
        if self.is_outpaced && self.due.take().is_some() {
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
        self.due.take_if(|due| *due <= self.timer.now());
    }
}

#[cfg(target_os = "linux")]
mod timer {
    use std::os::fd::OwnedFd;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::time::{ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, clock_gettime};

    const SECOND: u64 = 1_000_000_000;

    pub struct Timer(OwnedFd);

    impl Timer {
        pub fn new() -> std::io::Result<Self> {
            let flags = TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC;
            Ok(Self(rustix::time::timerfd_create(TimerfdClockId::Monotonic, flags)?))
        }

        #[inline]
        pub fn now(&self) -> u64 {
            let Timespec { tv_sec, tv_nsec } = clock_gettime(ClockId::Monotonic);
            tv_sec as u64 * SECOND + tv_nsec as u64
        }

        pub fn set(&self, due: Option<u64>) {
            let due = due.unwrap_or(0);
            let it_value = Timespec { tv_sec: (due / SECOND) as _, tv_nsec: (due % SECOND) as _ };
            let setting = Itimerspec { it_interval: Timespec::default(), it_value };
            let _ = rustix::time::timerfd_settime(&self.0, TimerfdTimerFlags::ABSTIME, &setting);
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

    pub struct Timer {
        origin: Instant,
        /// When it is due, and when the sleeping thread will next look.
        times: Mutex<(Option<Instant>, Option<Instant>)>,
        sooner: Condvar,
    }

    impl Timer {
        pub fn new() -> std::io::Result<Self> {
            Ok(Self { origin: Instant::now(), times: Mutex::default(), sooner: Condvar::new() })
        }

        pub fn now(&self) -> u64 {
            self.origin.elapsed().as_nanos() as u64
        }

        pub fn set(&self, new_due: Option<u64>) {
            let (due, look) = &mut *self.times.lock();
            // Cancelling would send the thread to a long sleep, from which the next step would have to wake it.
            *due = new_due.map(|due| self.origin + Duration::from_nanos(due)).or(*due);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deadline_is_a_whole_millisecond_about_one_ahead() {
        for now in (0..3 * LINGER_NANOS).step_by(9973) {
            let due = deadline_after(now);
            assert!(
                due.is_multiple_of(LINGER_NANOS) && (LINGER_NANOS / 2..LINGER_NANOS * 3 / 2).contains(&(due - now))
            );
        }
    }
}
