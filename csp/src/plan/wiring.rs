//! Who can tell whom what. Subscriptions, lookaheads and the closeness of coupling all follow from this.

use super::{Plan, Program, Protocol};

/// One kind of message about one link or shared thing. Each is an interaction class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Channel {
    Transfer(usize),
    Accept(usize),
    Room(usize),
    Seize(usize),
    Release(usize),
    Raise(usize),
    Write(usize),
}

impl Plan {
    pub(crate) fn channels(&self) -> Vec<Channel> {
        let mut channels = Vec::new();
        for (index, link) in self.links.iter().enumerate() {
            channels.push(Channel::Transfer(index));
            match link.protocol {
                Protocol::Push => {}
                Protocol::Ask => channels.push(Channel::Accept(index)),
                Protocol::Pull => channels.push(Channel::Room(index)),
            }
        }
        channels.extend((0..self.resources.len()).flat_map(|index| [Channel::Seize(index), Channel::Release(index)]));
        channels.extend((0..self.events.len()).map(Channel::Raise));
        channels.extend((0..self.variables.len()).map(Channel::Write));
        channels
    }

    pub(crate) fn sends(&self, federate: usize, channel: Channel) -> bool {
        let uses = &self.federates[federate].uses;
        match channel {
            Channel::Transfer(link) => self.links[link].from == federate,
            Channel::Accept(link) | Channel::Room(link) => self.links[link].to == federate,
            Channel::Seize(resource) | Channel::Release(resource) => uses.seizes.contains(&resource),
            Channel::Raise(event) => uses.raises.contains(&event),
            Channel::Write(variable) => uses.sets.contains(&variable),
        }
    }

    pub(crate) fn receives(&self, federate: usize, channel: Channel) -> bool {
        let uses = &self.federates[federate].uses;
        match channel {
            Channel::Transfer(link) => self.links[link].to == federate,
            Channel::Accept(link) | Channel::Room(link) => self.links[link].from == federate,
            Channel::Seize(resource) | Channel::Release(resource) => uses.seizes.contains(&resource),
            Channel::Raise(event) => uses.hears.contains(&event),
            Channel::Write(variable) => uses.reads.contains(&variable),
        }
    }

    /// Whether anyone but `sender` receives the channel.
    pub(crate) fn leaves(&self, sender: usize, channel: Channel) -> bool {
        match channel {
            Channel::Transfer(link) | Channel::Accept(link) | Channel::Room(link) => {
                self.links[link].from != self.links[link].to
            }
            _ => (0..self.federates.len()).any(|other| other != sender && self.receives(other, channel)),
        }
    }

    /// What the federate can hear from others, and from whom.
    pub(crate) fn incoming(&self, federate: usize) -> Vec<(Channel, usize)> {
        let heard = self.channels().into_iter().filter(|&channel| self.receives(federate, channel));
        let others = (0..self.federates.len()).filter(move |&other| other != federate);
        let senders = |channel| others.clone().filter(move |&other| self.sends(other, channel));
        heard.flat_map(|channel| senders(channel).map(move |sender| (channel, sender))).collect()
    }

    /// What the federate can tell others.
    pub(crate) fn outgoing(&self, federate: usize) -> Vec<Channel> {
        let mut channels = self.channels();
        channels.retain(|&channel| self.sends(federate, channel) && self.leaves(federate, channel));
        channels
    }

    pub(crate) fn upstream(&self, federate: usize) -> Vec<usize> {
        let mut senders: Vec<usize> = self.incoming(federate).into_iter().map(|(_, sender)| sender).collect();
        senders.sort_unstable();
        senders.dedup();
        senders
    }

    /// How long after its cause a message on the channel is stamped. An offer to a bounded queue is made at once,
    /// and travels only when it has a place. A delay that could vanish when added to a time of the run promises nothing.
    fn latency(&self, channel: Channel) -> f64 {
        let least = self.until.next_up() - self.until;
        match channel {
            Channel::Transfer(link) if !self.links[link].is_bounded() && self.links[link].delay >= least => {
                self.links[link].delay
            }
            _ => 0.0,
        }
    }

    /// `None` if the federate tells nobody anything.
    pub(crate) fn lookahead(&self, federate: usize) -> Option<f64> {
        self.outgoing(federate).into_iter().map(|channel| self.latency(channel)).reduce(f64::min)
    }

    /// Whether all that the federate hears comes by the first Move of its time.
    pub(crate) fn hears_early(&self, federate: usize) -> bool {
        if self.federates[federate].program == Program::Live {
            // A task is sent when its job starts, which is after that.
            return false;
        }
        self.incoming(federate).into_iter().all(|(channel, sender)| match self.federates[sender].program {
            Program::Engine => matches!(channel, Channel::Transfer(_) | Channel::Raise(_) | Channel::Write(_)),
            Program::Standard => false,
            _ => self.latency(channel) > 0.0,
        })
    }

    /// The federates from which `federate` can be reached through federates that have no lookahead.
    pub(crate) fn instant_upstream(&self, federate: usize) -> Vec<usize> {
        let (mut found, mut unseen) = (Vec::new(), vec![federate]);
        while let Some(next) = unseen.pop() {
            for sender in self.upstream(next) {
                if !found.contains(&sender) && self.lookahead(sender) == Some(0.0) {
                    found.push(sender);
                    unseen.push(sender);
                }
            }
        }
        found
    }

    /// Whether what the federate sends can come back to it at the same time.
    pub(crate) fn is_closely_coupled(&self, federate: usize) -> bool {
        self.instant_upstream(federate).contains(&federate)
    }
}
