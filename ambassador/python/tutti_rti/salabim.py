"""Couples a salabim model to a federation, whether it is yieldless or not.

    env = sim.Environment()
    site = Coupling(env)
    waiting = site.queue("waiting")  # where it had sim.Store("waiting")
    ...
    site.run()                       # where it had env.run(till=480)

salabim's components work stores and resources through their private fields, so this module has to as well.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

from tutti_rti import coupling
from tutti_rti._entity import Parts
from tutti_rti.errors import CouplingError

try:
    import greenlet  # noqa: F401 (salabim needs it, and does not declare it)
    import salabim as sim
except ModuleNotFoundError as missing:
    advice = f"{missing.name} is missing: pip install 'tutti-rti[salabim]'"
    raise ModuleNotFoundError(advice, name=missing.name) from missing

__all__ = ["Coupling", "Event", "Exit", "Queue", "Resource", "Variable"]

# The public attributes that salabim itself gives a component.
_SALABIMS_OWN = {"env", "status", "mode", "oneof_request", "frame"}


class _Package:
    def __init__(self, env: sim.Environment) -> None:
        self.env = env
        # A store or a resource is not told when a component starts to wait for it, so each looks after every step.
        self.after_step: list[Callable[[], None]] = []

    def prepare(self) -> None:
        self.env.end_on_empty_eventlist = False
        if self.env._yieldless:
            # Components yield to this greenlet. Once it has ended they yield to its parent, the caller of step.
            self.env._glet.switch()
        self.look_around()

    def look_around(self) -> None:
        for look in self.after_step:
            look()

    def peek(self) -> float:
        return float(self.env.peek())

    def step(self) -> None:
        if self.env._pendingstandbylist:
            self.env._current_component = self.env.main()
        self.env.step()
        self.look_around()

    def advance(self, time: float) -> None:
        coupling._refuse_past(time, self.env._now)
        self.env._now = time
        self.env._current_component = self.env.main()
        # What the federation does next is an event to those on standby.
        self.env._pendingstandbylist += self.env._standbylist
        self.env._standbylist = []


class Exit(sim.Store):
    """The end of a store to which this model's components send, and from which another model takes."""

    def __init__(self, site: "Coupling", name: str) -> None:
        self._exit = coupling.Exit(site, name)
        # With no room here, a sender waits until the other end has accepted its item.
        super().__init__(name, capacity=0 if self._exit.is_bounded else sim.inf, env=site.env)
        self._senders: dict[sim.Component, object] = {}
        site._steps.after_step.append(self._send)

    def _send(self) -> None:
        while len(self):
            priority = self.head().priority(self)
            self._exit.send(self.pop(), priority=_whole(priority))
        line = self.to_store_requesters()
        if any(_place(sender, line) is not place for sender, place in self._senders.items()):
            raise CouplingError(f"an entity that was offered to `{self.name()}` cannot be taken back")
        for sender in list(line):
            if sender not in self._senders:
                if len(sender._to_stores) > 1:
                    raise CouplingError(f"{sender.name()} offers one entity to `{self.name()}` and to another store")
                self._senders[sender] = _place(sender, line)
                priority = _whole(sender.priority(line))
                self._exit.send(sender._to_store_item, partial(self._free, sender), priority=priority, by=sender.name())

    def _free(self, sender: sim.Component) -> None:
        del self._senders[sender]
        sender.activate()
        # Activating counts as giving up.
        sender._failed, sender._to_store_item, sender._to_store_store = False, None, self


class Queue(sim.Store):
    """A store to which other models send. Its capacity is that in the federation file."""

    def __init__(self, site: "Coupling", name: str, make: type[sim.Component]) -> None:
        self._inlet = coupling.Inlet(site, name, self._arrive, self.__len__)
        if self._inlet.capacity == 0:
            raise CouplingError(f"the queue `{name}` has the capacity 0, so nothing can enter a salabim store")
        super().__init__(name, capacity=self._inlet.capacity or sim.inf, env=site.env)
        self._make = make
        self._arguments = inspect.signature(make.setup).parameters.keys()
        self._entries_noted = 0
        self._tally_stay, self.length_of_stay.tally = self.length_of_stay.tally, self._note_departure
        site._steps.after_step.append(self._note_own_entries)

    def _arrive(self, item: object) -> None:
        entity = item if isinstance(item, coupling.Entity) else coupling.Entity(str(item), {"value": item})
        arguments = {key: value for key, value in entity.items() if key in self._arguments}
        component = self._make(name=entity._name, env=self.env, **arguments)
        vars(component).update({key: value for key, value in entity.items() if key != "name"}, _created=entity._created)
        if self.available_quantity() < 1:
            raise CouplingError(f"the model filled a place in `{self.name()}` that was held for {component.name()}")
        self._entries_noted += 1
        self._inlet.note_entry(component)
        component.enter(self)

    def _note_own_entries(self) -> None:
        while self._entries_noted < self.number_of_arrivals:
            self._entries_noted += 1
            self._inlet.note_entry("")

    def _note_departure(self, waited: float) -> None:
        self._note_own_entries()
        self._inlet.note_departure(waited)
        self._tally_stay(waited)


class Resource(sim.Resource):
    """A resource whose units all federates share, one unit a request. Its monitors tell of this model alone."""

    def __init__(self, site: "Coupling", name: str) -> None:
        self._shared = coupling.SharedResource(site, name)
        super().__init__(name, capacity=self._shared.units, env=site.env)
        # salabim honours a request by this alone, so it is zero except while the federation grants one.
        self._capacity = 0
        self._held = 0
        self._asked: dict[sim.Component, object] = {}
        site._steps.after_step.append(self._ask)

    def _ask(self) -> None:
        line = self.requesters()
        self._asked = {who: place for who, place in self._asked.items() if _place(who, line) is place}
        for who in list(line):
            if who not in self._asked:
                if dict(who._requests) != {self: 1}:
                    raise CouplingError(
                        f"{who.name()} must ask for one unit of `{self.name()}`, and for nothing with it"
                    )
                place = self._asked[who] = _place(who, line)
                priority = _whole(who.priority(line))
                self._shared.seize(partial(self._grant, who, place), priority=priority, by=who.name())

    def _grant(self, who: sim.Component, place: object) -> None:
        self._held += 1
        if _place(who, self.requesters()) is place:
            self._capacity = self._shared.units
            who._tryrequest()
            self._capacity = 0
        self._tryrequest()

    def _tryrequest(self) -> None:
        """salabim calls this after a release. Units that nobody here claims go back to the federation."""
        while self._held > self._claimed_quantity:
            self._held -= 1
            self._shared.release()
        self.occupancy.tally(self._held / self._shared.units)
        self.available_quantity.tally(self._shared.units - self._held)


class Event(sim.State):
    """A state that is triggered in every federate that hears it. Components `wait` for it."""

    def __init__(self, site: "Coupling", name: str) -> None:
        super().__init__(name, env=site.env)
        self._shared = coupling.SharedEvent(site, name, super().trigger)

    def trigger(self) -> None:
        """Makes it happen, at this time."""
        self._shared.trigger()


class Variable(sim.State):
    """A state whose value federates share."""

    def __init__(self, site: "Coupling", name: str) -> None:
        self._shared = coupling.SharedVariable(site, name, super().set)
        super().__init__(name, value=self._shared.value if self._shared.is_read else None, env=site.env)

    def set(self, value: Any = True, *, priority: int = 0, by: str = "") -> None:
        """Writes it. Of simultaneous writes, that of the lowest `priority` stays, then of the first `by` name."""
        self._shared.set(value, priority=priority, by=by)
        super().set(value)


def _place(component: sim.Component, line: sim.Queue) -> object:
    """What tells one wait of a component from its next one in the same line."""
    return component._member(line)


def _whole(priority: float) -> int:
    if priority != int(priority):
        raise CouplingError(f"a priority that crosses to other federates must be a whole number, not {priority}")
    return int(priority)


class Coupling(coupling.Member):
    """A salabim model's place in a federation. Making one joins. `coupling.Member` explains the arguments."""

    def __init__(
        self,
        env: sim.Environment,
        file: coupling.FilePath | None = None,
        name: str | None = None,
        **options: Unpack[coupling.Options],
    ) -> None:
        self._steps = _Package(env)
        super().__init__(self._steps, file, name, **options)
        self.env = env

    def exit(self, name: str) -> Exit:
        """The exit of that name, in place of a `sim.Store` for `to_store`. A component's own attributes go with it."""
        return Exit(self, name)

    def queue(self, name: str, *, make: type[sim.Component] = sim.Component) -> Queue:
        """The linked queue of that name, in place of a `sim.Store` for `from_store`.

        Each arrival is a new `make`, with the entity's name and attributes. Its `setup` gets those that it takes.
        """
        return Queue(self, name, make)

    def resource(self, name: str) -> Resource:
        """The shared resource of that name, in place of a `sim.Resource`."""
        return Resource(self, name)

    def event(self, name: str) -> Event:
        """The shared event of that name, in place of a `sim.State` that is triggered."""
        return Event(self, name)

    def variable(self, name: str) -> Variable:
        """The shared variable of that name, in place of a `sim.State` that is set."""
        return Variable(self, name)

    def run(self) -> None:
        """Waits for the other federates, and runs the model to the end, with no animation."""
        self._steps.prepare()
        super().run()

    def _parts_of(self, item: object, unnamed: str) -> Parts:
        name, created, attributes = super()._parts_of(item, unnamed)
        if not isinstance(item, sim.Component):
            return name, created, attributes
        own = {key: value for key, value in attributes.items() if key not in _SALABIMS_OWN}
        return item.name(), vars(item).get("_created"), own
