//! A federate's time, and how it advances.

use std::fmt;

use tutti_proto::vocabulary::*;

use super::member::Member;
use super::{Event, Result};

/// The type of a [`Federate`](crate::Federate)'s times: `f64`, `i64`, or [`LogicalTime`] for either.
pub trait Time: Copy + fmt::Debug + Into<LogicalTime> + Send + Sync + sealed::Sealed {}

pub(super) mod sealed {
    use super::{LogicalTime, TimeKind};

    pub trait Sealed {
        /// The only kind of time that it can stand for.
        const KIND: Option<TimeKind>;

        fn from_logical(time: LogicalTime) -> Self;
    }
}

impl Time for f64 {}
impl Time for i64 {}
impl Time for LogicalTime {}

impl sealed::Sealed for f64 {
    const KIND: Option<TimeKind> = Some(TimeKind::Float);

    fn from_logical(time: LogicalTime) -> Self {
        time.to_f64()
    }
}

impl sealed::Sealed for i64 {
    const KIND: Option<TimeKind> = Some(TimeKind::Integer);

    fn from_logical(time: LogicalTime) -> Self {
        match time {
            LogicalTime::Integer(integer) => integer,
            LogicalTime::Float(_) => unreachable!("joining checked the kind of time"),
        }
    }
}

impl sealed::Sealed for LogicalTime {
    const KIND: Option<TimeKind> = None;

    fn from_logical(time: LogicalTime) -> Self {
        time
    }
}

/// A request to advance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Advance {
    To(LogicalTime),
    ToNextEvent(LogicalTime),
}

impl Advance {
    pub fn limit(self) -> LogicalTime {
        let (Self::To(limit) | Self::ToNextEvent(limit)) = self;
        limit
    }

    /// Whether the exception of a pipelined call tells of this request. Being the last call, it would be named there.
    fn is_refused_by(self, exception: &Exception) -> bool {
        let service = if matches!(self, Self::To(_)) { "time_advance_request" } else { "next_message_request" };
        let later = exception.details.split_once("more failed after it").map(|(_, later)| later);
        exception.details.starts_with(&format!("an earlier {service} "))
            || later.is_some_and(|later| later.contains(&format!("an earlier {service} ")))
    }
}

impl fmt::Display for Advance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::To(time) => write!(formatter, "advance_to({time})"),
            Self::ToNextEvent(time) => write!(formatter, "next_events({time})"),
        }
    }
}

/// The earliest time that a federate at `time` may stamp on a message, if there is one.
pub(super) fn earliest_stamp(time: LogicalTime, lookahead: LogicalTimeInterval) -> Option<LogicalTime> {
    match (time, lookahead) {
        (LogicalTime::Float(time), _) => Some((time + lookahead.to_f64()).max(time.next_up()).into()),
        (LogicalTime::Integer(time), LogicalTimeInterval::Integer(lookahead)) => {
            time.checked_add(lookahead.max(1)).map(Into::into)
        }
        (LogicalTime::Integer(_), LogicalTimeInterval::Float(_)) => None,
    }
}

impl Member {
    pub async fn enable_time(&mut self, lookahead: Option<LogicalTimeInterval>, is_constrained: bool) -> Result<()> {
        if is_constrained {
            self.rti.enable_time_constrained().await?;
            let is_enabled = |callback: &Callback| matches!(callback, Callback::TimeConstrainedEnabled { .. });
            self.wait_for_callback(is_enabled, "to become time constrained").await?;
        }
        if let Some(lookahead) = lookahead {
            self.rti.enable_time_regulation(lookahead).await?;
            let is_enabled = |callback: &Callback| matches!(callback, Callback::TimeRegulationEnabled { .. });
            self.wait_for_callback(is_enabled, "to become time regulating").await?;
        }
        self.time = self.rti.query_logical_time().await?;
        Ok(())
    }

    pub async fn advance_to<T: Time>(&mut self, time: T) -> Result<Vec<Event<T>>> {
        self.advance(Advance::To(time.into())).await
    }

    pub async fn next_events<T: Time>(&mut self, limit: T) -> Result<Vec<Event<T>>> {
        self.advance(Advance::ToNextEvent(limit.into())).await
    }

    /// A request outlives a wait that fails or is dropped, and the same call takes it up again.
    async fn advance<T: Time>(&mut self, request: Advance) -> Result<Vec<Event<T>>> {
        self.begin_running().await?;
        match self.advance {
            Some((pending, _)) if pending == request => {}
            Some((pending, _)) => {
                let details = format!("{request} cannot begin, as {pending} is unfinished; call that again");
                return Err(ExceptionKind::InTimeAdvancingState.because(details));
            }
            None => {
                match request {
                    Advance::To(time) => self.rti.pipelined().time_advance_request(time).await?,
                    Advance::ToNextEvent(time) => self.rti.pipelined().next_message_request(time).await?,
                }
                self.advance = Some((request, false));
            }
        }
        let deadline = self.deadline();
        while matches!(self.advance, Some((_, false))) {
            match self.hear(deadline).await {
                Ok(true) => {}
                Ok(false) => return Err(self.timed_out(&format!("in {request}")).await),
                Err(exception) => {
                    self.advance.take_if(|_| request.is_refused_by(&exception));
                    return Err(exception);
                }
            }
        }
        let events = self.take_events().await?;
        self.advance = None;
        Ok(events)
    }
}
