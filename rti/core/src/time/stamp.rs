//! Logical time as the core computes with it: exact, totally ordered, and the same for both time types.

use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::{InvalidLogicalTime, InvalidLookahead};
use tutti_proto::{LogicalTime, LogicalTimeInterval, Tag, TimeKind};

use crate::Outcome;

/// A time or an interval that is not negative. For floats these are the bits, which sort as the values do.
pub(crate) type Ticks = i64;

/// A time and a microstep. As a bound, it is the earliest stamp that a message may still have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub time: Ticks,
    pub microstep: u32,
}

impl Stamp {
    /// No message has this microstep, so as a bound it says "nothing more at this time".
    pub const LAST: u32 = u32::MAX;
    pub const ZERO: Self = Self::start_of(0);
    /// The bound when nothing can come any more.
    pub const NEVER: Self = Self::end_of(Ticks::MAX);

    pub const fn start_of(time: Ticks) -> Self {
        Self { time, microstep: 0 }
    }

    pub const fn end_of(time: Ticks) -> Self {
        Self { time, microstep: Self::LAST }
    }

    /// Reads a federate's time, with a microstep.
    pub fn of(time: LogicalTime, microstep: u32, kind: TimeKind) -> Outcome<Self> {
        let time = match time.to_kind(kind) {
            Some(LogicalTime::Integer(integer)) => integer,
            Some(LogicalTime::Float(float)) if float.is_finite() => ticks(float),
            _ => return Err(InvalidLogicalTime.because(format!("{time} is no {}", kind.name()))),
        };
        Ok(Self { time, microstep })
    }

    pub fn logical_time(self, kind: TimeKind) -> LogicalTime {
        match kind {
            TimeKind::Integer => LogicalTime::Integer(self.time),
            TimeKind::Float => LogicalTime::Float(float(self.time.min(final_time(kind)))),
        }
    }

    pub fn tag(self, kind: TimeKind) -> Tag {
        Tag::new(self.logical_time(kind), self.microstep)
    }

    /// The bound that closes this stamp.
    pub fn closed(self) -> Self {
        Self { microstep: self.microstep.saturating_add(1), ..self }
    }

    /// The earliest stamp that a federate may send if it could send at `self` but for its lookahead.
    ///
    /// A lookahead so small that adding it changes nothing acts as zero, and overflow means never.
    pub fn after(self, lookahead: Ticks, kind: TimeKind) -> Self {
        let sum = match kind {
            TimeKind::Integer => self.time.checked_add(lookahead),
            TimeKind::Float => Some(float(self.time) + float(lookahead)).filter(|sum| sum.is_finite()).map(ticks),
        };
        sum.map_or(Self::NEVER, |time| self.max(Self::start_of(time)))
    }
}

pub(crate) fn read_lookahead(lookahead: LogicalTimeInterval, kind: TimeKind) -> Outcome<Ticks> {
    match lookahead.to_kind(kind) {
        Some(LogicalTimeInterval::Integer(integer)) if integer >= 0 => Ok(integer),
        Some(LogicalTimeInterval::Float(float)) if float >= 0.0 && float.is_finite() => Ok(ticks(float)),
        _ => Err(InvalidLookahead.because(format!("{lookahead} is negative, or no interval of {}", kind.name()))),
    }
}

pub(crate) fn interval(length: Ticks, kind: TimeKind) -> LogicalTimeInterval {
    match kind {
        TimeKind::Integer => LogicalTimeInterval::Integer(length),
        TimeKind::Float => LogicalTimeInterval::Float(float(length)),
    }
}

/// The interval from `earlier` to `later`.
pub(crate) fn difference(later: Ticks, earlier: Ticks, kind: TimeKind) -> Ticks {
    match kind {
        TimeKind::Integer => later - earlier,
        TimeKind::Float => ticks(float(later.min(final_time(kind))) - float(earlier)),
    }
}

/// The greatest time that a federate can name.
fn final_time(kind: TimeKind) -> Ticks {
    match kind {
        TimeKind::Integer => Ticks::MAX,
        TimeKind::Float => ticks(f64::MAX),
    }
}

fn float(ticks: Ticks) -> f64 {
    f64::from_bits(ticks.cast_unsigned())
}

/// Negative values give negative ticks, which every caller refuses or merely carries along.
fn ticks(value: f64) -> Ticks {
    // Adding zero turns -0.0 into 0.0.
    (value + 0.0).to_bits().cast_signed()
}
