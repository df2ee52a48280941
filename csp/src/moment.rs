//! A time, and a step within it.

use std::cmp::Ordering;

use crate::Phase;

/// A time and a step. Step 0 is End; then Move, Take and Seize repeat as 1, 2, 3, then 4, 5, 6 and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub time: f64,
    pub step: u32,
}

/// The steps that repeat, by the number of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Move = 1,
    Take = 2,
    Seize = 3,
}

impl From<Phase> for Step {
    fn from(phase: Phase) -> Self {
        match phase {
            Phase::Move => Self::Move,
            Phase::Take => Self::Take,
        }
    }
}

impl Moment {
    /// A time that needs more steps than this is taken for a loop that takes no time.
    pub const STEPS_MAX: u32 = 100_000;
    pub const NEVER: Self = Self::start(f64::INFINITY);

    /// The End step of a time.
    pub const fn start(time: f64) -> Self {
        Self { time, step: 0 }
    }

    /// The first Move of a time, in which whatever has travelled arrives.
    pub const fn arrival(time: f64) -> Self {
        Self { time, step: 1 }
    }

    /// After every step of a time.
    pub const fn close(time: f64) -> Self {
        Self { time, step: 2 * Self::STEPS_MAX }
    }

    pub fn following(self) -> Self {
        Self { step: self.step.saturating_add(1), ..self }
    }

    /// The first later step of that kind.
    pub fn next(self, kind: Step) -> Self {
        Self { step: self.step + 1 + (kind as u32 + 2 - self.step % 3) % 3, ..self }
    }

    pub fn is(self, kind: Step) -> bool {
        self.step > 0 && self.step % 3 == kind as u32 % 3
    }
}

impl Eq for Moment {}

impl Ord for Moment {
    fn cmp(&self, other: &Self) -> Ordering {
        self.time.total_cmp(&other.time).then(self.step.cmp(&other.step))
    }
}

impl PartialOrd for Moment {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn next_is_the_first_later_step_of_its_kind() {
        for step in 0..12 {
            for kind in [Step::Move, Step::Take, Step::Seize] {
                let first = (step + 1..).map(|step| Moment { time: 1.0, step }).find(|later| later.is(kind));
                assert_eq!(Some(Moment { time: 1.0, step }.next(kind)), first);
            }
        }
    }
}
