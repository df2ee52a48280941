//! Holding simulated time to the wall clock.

use std::fmt;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::model_error;

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// Holds a loop to the wall clock. Every deadline is counted from the first step, so errors never add up: after a late
/// step the loop runs without waiting until it has caught up.
///
/// ```
/// let mut pacer = tutti_csp::Pacer::new(100.0)?;
/// for second in 0..5 {
///     pacer.wait_until(second.into()); // and then a federate's advance_to
/// }
/// assert_eq!(pacer.punctuality().steps, 5);
/// # Ok::<(), tutti_csp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pacer {
    pace: f64,
    tolerance: Duration,
    /// When the first step began, and its simulated time.
    origin: Option<(Instant, f64)>,
    punctuality: Punctuality,
}

/// How well a paced loop kept to the wall clock. Lateness is that of a step's beginning, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Punctuality {
    /// How many steps there were.
    pub steps: u64,
    /// How many of them began later than the tolerance.
    pub overruns: u64,
    /// The mean lateness of all steps.
    pub mean_lateness: f64,
    /// The lateness of the worst.
    pub max_lateness: f64,
}

impl Pacer {
    /// How late a step may begin without being an overrun, unless another [tolerance](Self::tolerance) is given.
    const TOLERANCE: Duration = Duration::from_millis(10);

    /// `pace` is the simulated time that passes in one second.
    pub fn new(pace: f64) -> Result<Self> {
        if !(pace.is_finite() && pace > 0.0) {
            return Err(model_error!(
                "the pace is the simulated time in one second, so it must be above 0, not {pace}"
            ));
        }
        Ok(Self { pace, tolerance: Self::TOLERANCE, origin: None, punctuality: Punctuality::default() })
    }

    /// How late a step may begin without being an overrun. The default is 10 ms.
    #[must_use]
    pub fn tolerance(self, tolerance: Duration) -> Self {
        Self { tolerance, ..self }
    }

    /// How long [`wait_until`](Self::wait_until) would wait now, for a loop that has its own way of waiting.
    pub fn time_left(&self, time: f64) -> Duration {
        Duration::try_from_secs_f64(self.seconds_early(time).max(0.0)).unwrap_or(Duration::MAX)
    }

    /// Waits until the wall clock reaches `time`, and counts a step. The first call starts the clock at its `time`.
    pub fn wait_until(&mut self, time: f64) {
        self.origin.get_or_insert_with(|| (Instant::now(), time));
        std::thread::sleep(self.time_left(time));
        self.count_step(time);
    }

    /// The count so far.
    pub fn punctuality(&self) -> Punctuality {
        self.punctuality
    }

    /// One whose clock is at 0 now.
    pub(crate) fn started(pace: f64) -> Result<Self> {
        Ok(Self { origin: Some((Instant::now(), 0.0)), ..Self::new(pace)? })
    }

    /// Waits, and counts no step. `watch` is called many times a second, and its error ends the wait.
    pub(crate) fn wait_watching(&self, time: f64, mut watch: impl FnMut() -> Result<()>) -> Result<()> {
        while self.time_left(time) > WATCH_INTERVAL {
            std::thread::sleep(WATCH_INTERVAL / 2);
            watch()?;
        }
        std::thread::sleep(self.time_left(time));
        watch()
    }

    /// The simulated time that the wall clock has reached.
    pub(crate) fn now(&self) -> f64 {
        self.origin.map_or(0.0, |(instant, time)| time + instant.elapsed().as_secs_f64() * self.pace)
    }

    fn seconds_early(&self, time: f64) -> f64 {
        self.origin.map_or(0.0, |(instant, first)| (time - first) / self.pace - instant.elapsed().as_secs_f64())
    }

    /// Notes that the step at `time` begins now.
    pub(crate) fn count_step(&mut self, time: f64) {
        let lateness = (-self.seconds_early(time)).max(0.0);
        let overruns = u64::from(lateness > self.tolerance.as_secs_f64());
        self.punctuality =
            self.punctuality.and(Punctuality { steps: 1, overruns, mean_lateness: lateness, max_lateness: lateness });
    }
}

impl Punctuality {
    pub(crate) fn and(self, other: Self) -> Self {
        let steps = self.steps + other.steps;
        let total = |part: Self| part.mean_lateness * part.steps as f64;
        Self {
            steps,
            overruns: self.overruns + other.overruns,
            mean_lateness: (total(self) + total(other)) / steps.max(1) as f64,
            max_lateness: self.max_lateness.max(other.max_lateness),
        }
    }
}

impl fmt::Display for Punctuality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { steps, overruns, mean_lateness, max_lateness } = self;
        let (mean, max, plural) = (mean_lateness * 1e3, max_lateness * 1e3, if *overruns == 1 { "" } else { "s" });
        write!(f, "{overruns} overrun{plural} in {steps} steps, ")?;
        write!(f, "which began {mean:.1} ms late on average and {max:.1} ms at most")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_step_moves_no_later_deadline() {
        let mut pacer = Pacer::new(2.0).unwrap();
        pacer.origin = Some((Instant::now() - Duration::from_secs(50), 0.0));
        (0..10).for_each(|time| pacer.wait_until(time.into()));
        let Punctuality { steps, overruns, max_lateness, .. } = pacer.punctuality();
        assert_eq!((steps, overruns), (10, 10));
        assert!(max_lateness >= 50.0);
        assert!(pacer.time_left(2100.0) <= Duration::from_secs(1000));
        assert!(pacer.time_left(2100.0) > Duration::from_secs(900));
    }

    #[test]
    fn a_pace_must_be_a_number_above_zero() {
        assert!([0.0, -1.0, f64::NAN, f64::INFINITY].into_iter().all(|pace| Pacer::new(pace).is_err()));
    }
}
