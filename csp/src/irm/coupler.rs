//! One federate's share of the reference models.

use std::collections::VecDeque;

use super::drive::Drive;
use super::gate::{Gate, Origin, Outlet, Pool, Waiting};
use super::{Claim, Message};
use crate::context::{Now, Output};
use crate::error::model_error;
use crate::moment::{Moment, Step};
use crate::plan::{Channel, Program, Protocol};
use crate::results::FederateOutcome;
use crate::{Context, Entity, Inlet, Input, Package, Phase, Result, SharedEvent, Ticket, Value, Variable};

enum Item {
    Message(Message),
    /// This federate's own request, which keeps its ticket.
    Request {
        resource: usize,
        claim: Claim,
        ticket: Ticket,
    },
    /// An entity that has held its place in the queue while it travelled.
    Landing {
        inlet: usize,
        claim: Claim,
        entity: Entity,
    },
    Accepted(Ticket),
}

struct Letter {
    moment: Moment,
    /// The sender's place among the federates by name.
    order: u32,
    item: Item,
}

/// Couples a package to its federation. Whoever drives it executes its moments in order, each once nothing that could
/// change it can still be received, and passes on the `outbox`.
pub(crate) struct Coupler<'a> {
    drive: Drive<'a>,
    pub cx: &'a mut Context,
    /// By moment, then by sender, then as sent.
    inbox: VecDeque<Letter>,
    pub outbox: Vec<(Moment, Message)>,
    gates: Vec<Gate>,
    outlets: Vec<Outlet>,
    pools: Vec<Pool>,
    writes: Vec<Waiting<(usize, String, Value)>>,
    /// The channels on which others can reach this federate.
    heard: Vec<Channel>,
    /// For each link, the offers that were received and are not yet admitted.
    unadmitted: Vec<u32>,
    /// For each link, the stamp of its last entity, before which a package sends no more.
    latest: Vec<Moment>,
    /// The last moment that was executed.
    done: Option<Moment>,
    /// The next moment at which the package, and at which a gate or a pool, has something to do.
    package_next: Moment,
    own_next: Moment,
}

impl<'a> Coupler<'a> {
    pub fn new(package: &'a mut dyn Package, cx: &'a mut Context) -> Result<Self> {
        let (plan, me) = (&cx.plan, cx.me);
        let links = plan.links.iter().enumerate();
        let gate = |inlet: Inlet| {
            let pulled = links.clone().find(|(_, l)| (l.to, l.inlet, l.protocol) == (me, inlet.0, Protocol::Pull));
            Gate {
                is_bounded: cx.capacity(inlet).is_some(),
                pulled: pulled.map(|(link, _)| (link, 0)),
                ..Gate::default()
            }
        };
        let outlets = links.clone().filter(|(_, link)| link.from == me && link.is_bounded());
        let pool = |&resource: &usize| Pool { resource, free: plan.resources[resource].1, ..Pool::default() };
        Ok(Self {
            drive: Drive::new(package, cx)?,
            inbox: VecDeque::new(),
            outbox: Vec::new(),
            gates: cx.inlets().map(gate).collect(),
            outlets: outlets.map(|(link, _)| Outlet { link, ..Outlet::default() }).collect(),
            pools: cx.federate().uses.seizes.iter().map(pool).collect(),
            writes: Vec::new(),
            heard: plan.incoming(me).into_iter().map(|(channel, _)| channel).collect(),
            unadmitted: vec![0; plan.links.len()],
            latest: vec![Moment::start(0.0); plan.links.len()],
            done: None,
            package_next: Moment::start(0.0),
            own_next: Moment::NEVER,
            cx,
        })
    }

    /// The first moment at which there is something to do, by what is known.
    pub fn next(&self) -> Moment {
        self.package_next.min(self.next_coupling())
    }

    /// The first moment at which there is something to do to the package.
    pub fn next_coupling(&self) -> Moment {
        self.inbox.front().map_or(self.own_next, |letter| letter.moment.min(self.own_next))
    }

    /// How many received messages wait for their moment.
    pub fn backlog(&self) -> usize {
        self.inbox.len()
    }

    /// The first moment at which this federate may send, unless it receives more.
    pub fn next_output(&mut self) -> Result<Moment> {
        let package = if self.done.is_some() { self.drive.next_output(self.cx)? } else { self.package_next };
        Ok(package.max(self.package_next).min(self.next_coupling()))
    }

    /// Whether [`Self::next`] is only the soonest that the package could do something, so it may be run further at once.
    pub fn is_blind(&self) -> bool {
        self.drive.is_blind && self.done.is_some()
    }

    /// Whether nothing that has yet to be received could matter by `next`. That moment can then be
    /// executed without asking, and what comes with an earlier stamp afterwards is simply noted.
    pub fn is_deaf(&self, next: Moment) -> bool {
        if self.cx.plan.live.pace.is_some() {
            // It always listens to the pacer.
            return false;
        }
        self.heard.iter().all(|&channel| match channel {
            Channel::Transfer(index) => {
                let link = &self.cx.plan.links[index];
                if !link.is_bounded() {
                    return !self.drive.is_blind && next < self.latest[index];
                }
                let is_next_known = link.single_feeder && self.unadmitted[index] > 0;
                self.done.is_some() && (is_next_known || self.gates[link.inlet].free() == 0)
            }
            Channel::Accept(link) | Channel::Room(link) => {
                self.outlets.iter().all(|outlet| outlet.link != link || outlet.is_answered())
            }
            _ => false,
        })
    }

    /// Takes a message from the federate at position `from`, which may be this one.
    pub fn receive(&mut self, from: usize, moment: Moment, mut message: Message) -> Result<()> {
        let sender = &self.cx.plan.federates[from];
        let order = sender.order;
        let mut may_be_past = false;
        match &mut message {
            Message::Transfer { link: index, entity, .. } => {
                let link = &self.cx.plan.links[*index];
                if sender.program == Program::Standard {
                    entity.rename(&link.rename);
                } else {
                    self.latest[*index] = moment;
                }
                may_be_past = link.is_bounded();
                self.unadmitted[*index] += u32::from(link.is_bounded());
            }
            Message::Accept { link, .. } => self.outlet(*link)?.promised += 1,
            Message::Room { link, limit } => (self.outlet(*link)?.promised, may_be_past) = (*limit, true),
            _ => {}
        }
        let letter = Letter { moment: moment.max(Moment::arrival(moment.time)), order, item: Item::Message(message) };
        match self.done.filter(|&done| letter.moment <= done) {
            None => self.post(letter),
            Some(done) if may_be_past => {
                self.open(letter)?;
                self.plan_own_steps(done);
                Ok(())
            }
            Some(done) => Err(model_error!(
                "`{}` is at {}, and got a message for {} from `{}`{}",
                self.cx.name(),
                done.time,
                moment.time,
                self.cx.plan.federates[from].name,
                if from == self.cx.me {
                    "; to hear itself, a package must give the time of its next event"
                } else {
                    ""
                }
            )),
        }
    }

    fn outlet(&mut self, link: usize) -> Result<&mut Outlet> {
        let found = self.outlets.iter_mut().find(|outlet| outlet.link == link);
        found.ok_or_else(|| model_error!("an answer came for a link to an unbounded queue"))
    }

    fn pool(&mut self, resource: usize) -> Result<&mut Pool> {
        let found = self.pools.iter_mut().find(|pool| pool.resource == resource);
        found.ok_or_else(|| model_error!("a request came for a resource that this federate does not use"))
    }

    fn post(&mut self, mut letter: Letter) -> Result<()> {
        let due = letter.moment.time;
        if due > self.cx.plan.until {
            return Ok(());
        }
        if let Some(tick) = self.drive.ticks.map(|ticks| ticks.at_or_after(due)).filter(|&tick| tick != due) {
            self.cx.note_late(due, tick, |cx| format!("an arrival at `{}`", cx.name()))?;
            letter.moment = Moment::arrival(tick);
        }
        let is_ahead = |other: &Letter| (other.moment, other.order) <= (letter.moment, letter.order);
        if self.inbox.back().is_none_or(is_ahead) {
            self.inbox.push_back(letter);
        } else {
            self.inbox.insert(self.inbox.partition_point(is_ahead), letter);
        }
        Ok(())
    }

    fn post_own(&mut self, moment: Moment, item: Item) -> Result<()> {
        self.post(Letter { moment, order: self.cx.federate().order, item })
    }

    /// Does one step. Within it, what was received takes effect first, then gates and pools, then the package.
    pub fn execute(&mut self, moment: Moment) -> Result<()> {
        if moment.step > Moment::STEPS_MAX {
            let (name, time) = (self.cx.name(), moment.time);
            return Err(model_error!("`{name}` is in a loop that takes no time: time {time} does not come to an end"));
        }
        let is_new_time = self.done.is_none_or(|done| done.time < moment.time);
        let from = self.done.map_or(moment, |done| Moment::start(done.time.next_up()));
        let now = Now { moment, own: self.drive.own(moment.time, self.cx.now) };
        (self.cx.now, self.cx.span) = (now, (if is_new_time { from } else { moment }, now));
        if moment.step == 0 || (is_new_time && !self.drive.has_phases) {
            self.drive.run_events(self.cx)?;
        }
        self.cx.span.0 = moment;
        self.done = Some(moment);

        let mut was_put = false;
        while let Some(letter) = self.inbox.pop_front_if(|letter| letter.moment <= moment) {
            was_put |= self.open(letter)?;
        }
        was_put |= self.apply_writes()?;
        if moment.is(Step::Move) {
            was_put |= self.move_entities(moment)?;
            self.drive.run_phase(Phase::Move, self.cx)?;
        } else if moment.is(Step::Take) {
            self.drive.run_phase(Phase::Take, self.cx)?;
        } else if moment.is(Step::Seize) {
            was_put |= self.grant_units()?;
        }
        if was_put && !self.drive.has_phases {
            self.drive.run_events(self.cx)?;
        }

        if !self.cx.outputs.is_empty() {
            let mut outputs = std::mem::take(&mut self.cx.outputs);
            outputs.drain(..).try_for_each(|(when, output)| self.route(when, output))?;
            self.cx.outputs = outputs;
        }
        self.measure_room(moment)?;
        self.package_next = self.drive.next(self.cx)?;
        self.plan_own_steps(moment);
        Ok(())
    }

    fn plan_own_steps(&mut self, done: Moment) {
        self.own_next = Moment::NEVER;
        if self.gates.iter().any(Gate::can_move) || self.outlets.iter().any(Outlet::can_move) {
            self.own_next = done.next(Step::Move);
        }
        if self.pools.iter().any(Pool::can_grant) {
            self.own_next = self.own_next.min(done.next(Step::Seize));
        }
    }

    fn put(&mut self, input: Input) -> Result<bool> {
        self.drive.package.put(input, self.cx).map(|()| true)
    }

    /// Says whether the package was given anything.
    fn open(&mut self, Letter { moment, order, item }: Letter) -> Result<bool> {
        let since = moment.time;
        match item {
            Item::Accepted(ticket) => return self.put(Input::Accepted(ticket)),
            Item::Landing { inlet, claim, entity } => {
                self.gates[inlet].arrivals.push(Waiting { since, claim, order, item: entity })
            }
            Item::Request { resource, claim, ticket } => {
                self.pool(resource)?.requests.push(Waiting { since, claim, order, item: Some(ticket) });
            }
            Item::Message(Message::Transfer { link, entity, claim }) => {
                let gate = &mut self.gates[self.cx.plan.links[link].inlet];
                if gate.is_bounded {
                    gate.offers.push(Waiting { since, claim, order, item: (entity, Origin::Link(link)) });
                } else {
                    gate.arrivals.push(Waiting { since, claim, order, item: entity });
                }
            }
            Item::Message(Message::Accept { link, ticket }) => {
                let open = self.outlet(link)?.take(ticket);
                let ticket = open.ok_or_else(|| model_error!("offer {ticket} was accepted, but is not open"))?;
                return self.put(Input::Accepted(ticket));
            }
            Item::Message(Message::Room { link, limit }) => self.outlet(link)?.limit = limit,
            Item::Message(Message::Seize { resource, claim }) => {
                self.pool(resource)?.requests.push(Waiting { since, claim, order, item: None });
            }
            Item::Message(Message::Release { resource }) => self.pool(resource)?.free += 1,
            Item::Message(Message::Raise { event }) => return self.put(Input::Event(SharedEvent(event))),
            Item::Message(Message::Write { variable, path, value, claim }) => {
                self.writes.push(Waiting { since, claim, order, item: (variable, path, value) });
            }
        }
        Ok(false)
    }

    /// The lowest rank writes last, so that its value stays.
    fn apply_writes(&mut self) -> Result<bool> {
        if self.writes.is_empty() {
            return Ok(false);
        }
        self.writes.sort_by(|a, b| b.cmp_rank(a));
        let mut changed = Vec::new();
        for Waiting { item: (variable, path, value), claim, .. } in self.writes.drain(..) {
            let Some(part) = self.cx.values[variable].part_mut(&path) else {
                let name = &self.cx.plan.variables[variable].0;
                return Err(model_error!("`{}` writes the part `{path}` of `{name}`, which is gone", claim.element));
            };
            *part = value;
            changed.push(variable);
        }
        changed.sort_unstable();
        changed.dedup();
        changed.into_iter().try_fold(false, |_, variable| self.put(Input::Changed(Variable(variable))))
    }

    fn move_entities(&mut self, now: Moment) -> Result<bool> {
        for index in 0..self.outlets.len() {
            let outlet = &mut self.outlets[index];
            if outlet.can_move() {
                let accepted: Vec<_> = outlet.offers.serve(outlet.limit - outlet.accepted).collect();
                outlet.accepted += accepted.len() as u64;
                accepted
                    .into_iter()
                    .try_for_each(|offer| self.post_own(now.following(), Item::Accepted(offer.item)))?;
            }
        }
        // Every gate's room is that of the step's start, so none lets entities in before all have decided.
        for inlet in 0..self.gates.len() {
            if !self.gates[inlet].offers.is_empty() {
                self.admit(inlet, now)?;
            }
        }
        let mut was_put = false;
        for (inlet, gate) in self.gates.iter_mut().enumerate().filter(|(_, gate)| !gate.arrivals.is_empty()) {
            gate.reserved -= if gate.is_bounded { gate.arrivals.len() } else { 0 };
            for arrival in gate.arrivals.serve(u64::MAX) {
                self.drive.package.put(Input::Arrival(Inlet(inlet), arrival.item), self.cx)?;
            }
            was_put = true;
        }
        Ok(was_put)
    }

    fn admit(&mut self, inlet: usize, now: Moment) -> Result<()> {
        let gate = &mut self.gates[inlet];
        gate.room = self.drive.package.room(Inlet(inlet), self.cx)? as u64;
        let admitted: Vec<_> = gate.offers.serve(gate.free()).collect();
        gate.admitted += admitted.len() as u64;
        gate.reserved += admitted.len() as u64;
        for Waiting { since, claim, order, item: (entity, origin) } in admitted {
            let mut arrival = now.time;
            match origin {
                Origin::Own(ticket) => self.post_own(now.following(), Item::Accepted(ticket))?,
                Origin::Link(link) => {
                    self.unadmitted[link] -= 1;
                    arrival += self.cx.plan.links[link].delay;
                    if self.cx.plan.links[link].protocol == Protocol::Ask {
                        self.send(now.following(), Message::Accept { link, ticket: claim.ticket })?;
                    }
                }
            }
            if arrival > now.time {
                self.post(Letter {
                    moment: Moment::arrival(arrival),
                    order,
                    item: Item::Landing { inlet, claim, entity },
                })?;
            } else {
                self.gates[inlet].arrivals.push(Waiting { since, claim, order, item: entity });
            }
        }
        Ok(())
    }

    fn grant_units(&mut self) -> Result<bool> {
        let mut was_put = false;
        for pool in &mut self.pools {
            for request in pool.requests.serve(pool.free) {
                pool.free -= 1;
                if let Some(ticket) = request.item {
                    self.cx.note_granted(pool.resource);
                    self.drive.package.put(Input::Granted(ticket), self.cx)?;
                    was_put = true;
                }
            }
        }
        Ok(was_put)
    }

    fn measure_room(&mut self, now: Moment) -> Result<()> {
        for (inlet, gate) in self.gates.iter_mut().enumerate().filter(|(_, gate)| gate.is_bounded) {
            gate.room = self.drive.package.room(Inlet(inlet), self.cx)? as u64;
            let limit = gate.admitted + gate.free();
            if let Some((link, told)) = gate.pulled.as_mut().filter(|(_, told)| limit > *told) {
                *told = limit;
                self.outbox.push((now.next(Step::Move), Message::Room { link: *link, limit }));
            }
        }
        Ok(())
    }

    fn route(&mut self, when: Moment, output: Output) -> Result<()> {
        let (since, order) = (when.time, self.cx.federate().order);
        let claim = |priority, Ticket { element, number }| Claim {
            priority,
            element: self.cx.recorder.name(element).clone(),
            ticket: number,
        };
        match output {
            Output::Send { link: index, mut entity, priority, ticket } => {
                let (claim, link) = (claim(priority, ticket), &self.cx.plan.links[index]);
                if !link.rename.is_empty() {
                    entity.rename(&link.rename);
                }
                let mut stamp = when.next(Step::Move);
                if link.is_bounded() {
                    self.outlet(index)?.offers.push(Waiting { since, claim: claim.clone(), order, item: ticket });
                } else {
                    stamp = stamp.max(Moment::arrival(when.time + link.delay));
                }
                self.send(stamp, Message::Transfer { link: index, entity, claim })
            }
            Output::Offer { inlet, entity, priority, ticket } => {
                let (claim, gate) = (claim(priority, ticket), &mut self.gates[inlet.0]);
                if self.done.is_some_and(|done| done.time > since) {
                    return Err(model_error!(
                        "to offer to its own queue, a package must give the time of its next event"
                    ));
                } else if gate.is_bounded {
                    gate.offers.push(Waiting { since, claim, order, item: (entity, Origin::Own(ticket)) });
                } else {
                    gate.arrivals.push(Waiting { since, claim, order, item: entity });
                }
                Ok(())
            }
            Output::Seize { resource, priority, ticket } => {
                let (claim, stamp) = (claim(priority, ticket), when.next(Step::Seize));
                self.tell_others(stamp, Message::Seize { resource, claim: claim.clone() });
                self.post_own(stamp, Item::Request { resource, claim, ticket })
            }
            Output::Release { resource } => self.send(when.next(Step::Seize), Message::Release { resource }),
            Output::Raise { event } => self.send(when.following(), Message::Raise { event }),
            Output::Write { variable, path, value, rank } => {
                let claim = claim(rank.priority, Ticket { element: rank.element, number: 0 });
                self.send(when.following(), Message::Write { variable, path, value, claim })
            }
        }
    }

    fn send(&mut self, stamp: Moment, message: Message) -> Result<()> {
        if self.cx.plan.receives(self.cx.me, message.channel()) {
            self.receive(self.cx.me, stamp, message.clone())?;
        }
        self.tell_others(stamp, message);
        Ok(())
    }

    fn tell_others(&mut self, stamp: Moment, message: Message) {
        if stamp.time <= self.cx.plan.until && self.cx.plan.leaves(self.cx.me, message.channel()) {
            self.outbox.push((stamp, message));
        }
    }

    /// Ends the run, and gives its statistics.
    pub fn finish(&mut self) -> Result<FederateOutcome> {
        let moment = Moment::close(self.cx.plan.until);
        let now = Now { moment, own: self.drive.own(moment.time, self.cx.now) };
        (self.cx.now, self.cx.span) = (now, (moment, now));
        self.drive.package.finish(self.cx)?;
        Ok(self.cx.recorder.finish())
    }
}
