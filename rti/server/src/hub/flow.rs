//! Flow control: who must wait because a receiver has too much queued, and who may not be made to wait.
//!
//! Over gRPC a waiting sender gets no more credit. Over the Federate Protocol its socket is not read. A sender is
//! never made to wait for a receiver that is itself waiting for that sender: it overdraws, up to the hard limit.

use tutti_core::{SessionId, WallTime};
use tutti_proto::{Exception, ExceptionKind};

use super::{Attachment, Ending, Hub};
use crate::machine::Framing;

/// How far ahead of the RTI a federate's sends may be.
pub(super) const CREDIT_BYTES: u64 = 1 << 20;
/// A backlog this small holds nobody, whatever the limit: the answer to an acknowledgement is itself a backlog.
const DRAINED_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Flow {
    /// The receivers that it has sent to, and that have too much queued.
    congested: Vec<SessionId>,
    /// Those of them that it waits for.
    pub blockers: Vec<SessionId>,
    /// When it began to wait for them.
    pub since: WallTime,
    /// The credit that it has been told of.
    pub credit: u64,
}

impl Hub {
    /// All that waits in the RTI for this federate.
    pub(super) fn backlog(&self, session: SessionId) -> usize {
        self.outbox_bytes(session) + self.machine.rti.queued_bytes(session)
    }

    fn outbox_bytes(&self, session: SessionId) -> usize {
        self.machine.session(session).map_or(0, |state| state.outbox_bytes)
    }

    /// Notes which receivers of the call just made have too much queued.
    pub(super) fn note_congestion(&mut self, sender: SessionId) {
        for &receiver in self.machine.rti.last_recipients() {
            if receiver != sender && self.backlog(receiver) > self.settings.limits.queued_bytes_slow {
                let congested = &mut self.links[sender.0 as usize].flow.congested;
                if !congested.contains(&receiver) {
                    congested.push(receiver);
                    self.slowed.insert(sender);
                }
            }
        }
    }

    /// Refuses a send that would go past the hard limit, if waiting is no remedy.
    pub(super) fn check_overdraft(&self, sender: SessionId) -> Result<(), Exception> {
        let (flow, limit) = (&self.links[sender.0 as usize].flow, self.settings.limits.queued_bytes_max);
        let Some(&full) = flow.congested.iter().find(|receiver| self.backlog(**receiver) > limit) else {
            return Ok(());
        };
        let ignores_credit =
            |session: &crate::machine::Session| session.framing == Framing::Grpc && session.send_bytes >= flow.credit;
        let name = |session| self.machine.rti.names(session).map_or("a federate that has left", |(_, name)| name);
        let (from, to) = (name(sender), name(full));
        let cause = if self.is_stuck_on(full, sender, &mut Vec::new()) {
            format!("{to} cannot take them while it waits for {from}; advance or take callbacks between sends")
        } else if self.machine.session(sender).is_some_and(ignores_credit) {
            format!("{from} sends beyond its credit")
        } else {
            return Ok(());
        };
        Err(ExceptionKind::RTIinternalError.because(format!(
            "not sent: more than {limit} bytes (this RTI's queued_bytes_max) are queued for {to}, and {cause}"
        )))
    }

    /// Ends a session that goes on calling and acknowledges nothing, since refusing it would only add to its answers.
    pub(super) fn end_if_deaf(&mut self, source: Attachment) {
        let limit = self.settings.limits.queued_bytes_max;
        if self.session(source).is_some_and(|session| session.answer_bytes > limit) {
            let reason = format!(
                "it left more than {limit} bytes of answers (this RTI's queued_bytes_max) unacknowledged; \
                 a federate must take its callbacks"
            );
            self.close(source.session, &Ending::Imposed(&reason));
        }
    }

    /// Decides afresh whom each slowed sender waits for, and releases those that wait for nobody.
    pub(super) fn review_flow(&mut self) {
        let drained = DRAINED_BYTES.max(self.settings.limits.queued_bytes_slow / 2);
        for sender in self.slowed.clone() {
            let mut congested = std::mem::take(&mut self.links[sender.0 as usize].flow.congested);
            congested.retain(|receiver| self.backlog(*receiver) > drained);
            let may_wait_for = |receiver: &SessionId| !self.is_stuck_on(*receiver, sender, &mut Vec::new());
            let blockers: Vec<_> = congested.iter().copied().filter(may_wait_for).collect();
            if congested.is_empty() {
                self.slowed.remove(&sender);
            }
            let link = &mut self.links[sender.0 as usize];
            match link.flow.blockers.first() {
                None => link.flow.since = self.now,
                Some(&blocker) if blockers.is_empty() => {
                    self.machine.rti.note_slowed(sender, blocker, link.flow.since, self.now);
                    link.release();
                }
                Some(_) => {}
            }
            (link.flow.congested, link.flow.blockers) = (congested, blockers);
        }
    }

    /// Whether `receiver`'s backlog cannot shrink until `sender` goes on.
    fn is_stuck_on(&self, receiver: SessionId, sender: SessionId, visited: &mut Vec<SessionId>) -> bool {
        if receiver == sender {
            return true;
        } else if visited.contains(&receiver) {
            return false;
        }
        visited.push(receiver);
        // What has left the core drains as the federate reads, whatever else it waits for.
        let must_advance = self.outbox_bytes(receiver) <= self.settings.limits.queued_bytes_slow / 4;
        let waits_for = |other| other == receiver || (must_advance && self.machine.rti.is_held_by(receiver, other));
        waits_for(sender)
            || self.slowed.iter().filter(|slowed| **slowed != sender).any(|&slowed| {
                let blockers = &self.links[slowed.0 as usize].flow.blockers;
                !blockers.is_empty()
                    && waits_for(slowed)
                    && blockers.iter().any(|blocker| self.is_stuck_on(*blocker, sender, visited))
            })
    }
}
