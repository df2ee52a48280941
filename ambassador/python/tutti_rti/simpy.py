"""Couples a SimPy model to a federation.

env = simpy.Environment()
site = Coupling(env)
waiting = site.queue("waiting")  # where it had simpy.Store(env)
...
site.run()                       # where it had env.run(until=480)
"""

from collections import deque
from collections.abc import Callable
from typing import Any, NoReturn, Self, Unpack

from tutti_rti import coupling
from tutti_rti.errors import CouplingError

try:
    import simpy
    from simpy.resources.resource import Release, Request
    from simpy.resources.store import StoreGet
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("SimPy is missing: pip install 'tutti-rti[simpy]'", name=missing.name) from missing

__all__ = ["Coupling", "Event", "Exit", "Offer", "Queue", "Resource", "Variable"]


class _Package:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env

    def peek(self) -> float:
        return self.env.peek()

    def step(self) -> None:
        self.env.step()

    def advance(self, time: float) -> None:
        coupling._refuse_past(time, self.env.now)
        # A timeout would land on now + (time - now), which need not be `time`. A clock that counts in ints stays so.
        if time > self.env.now:
            self.env._now = int(time) if isinstance(self.env.now, int) and time.is_integer() else time


class Offer(simpy.Event):
    """What `put` gives: it happens when the queue has a place for the item."""

    def cancel(self) -> None:
        """Does nothing once it is accepted. Before that it is an error, as the other federate may be accepting it."""
        if not self.triggered:
            raise CouplingError("an entity that was offered to a linked queue cannot be taken back")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *failure: object) -> None:
        if kind is not GeneratorExit:
            self.cancel()


class Exit(simpy.Store):
    """The end of a store into which this model puts, and from which another gets."""

    def __init__(self, env: simpy.Environment, member: coupling.Member, name: str, priority: int) -> None:
        super().__init__(env)
        self._exit = coupling.Exit(member, name)
        self._priority = priority

    def put(self, item: object, *, priority: int | None = None, by: str = "") -> Offer:  # type: ignore[override]
        """Sends an item. Of simultaneous ones the lowest `priority` goes first, and then the first `by` name."""
        offer = Offer(self._env)
        self._exit.send(item, offer.succeed, priority=self._priority if priority is None else priority, by=by)
        return offer

    def get(self) -> NoReturn:
        """Always fails: the items are in another federate."""
        raise CouplingError(f"`{self._exit.name}` is an exit, so only the model at its other end can get from it")


class Queue(simpy.Store):
    """A store into which other models put. This one may too. Its capacity is that in the federation file."""

    def __init__(
        self, env: simpy.Environment, member: coupling.Member, name: str, make: Callable[..., object] | None
    ) -> None:
        self._inlet = coupling.Inlet(member, name, self._arrive, lambda: len(self.items))
        if self._inlet.capacity == 0:
            raise CouplingError(f"the queue `{name}` has the capacity 0, which a SimPy store cannot have")
        super().__init__(env, self._inlet.capacity or float("inf"))
        self._make = make
        self._entry_times: deque[float] = deque()

    def _arrive(self, item: object) -> None:
        self._enter(self._make(**item) if self._make and isinstance(item, coupling.Entity) else item)

    def _enter(self, item: object) -> None:
        self.items.append(item)
        self._entry_times.append(self._env.now)
        self._inlet.note_entry(item)
        self._trigger_get(None)

    def put(self, item: object, *, priority: int = 0, by: str = "") -> Offer:  # type: ignore[override]
        """Puts one of this model's own items. In a bounded queue it competes for room, as at an exit."""
        offer = Offer(self._env)
        if self._inlet.capacity is None:
            offer.succeed()
            self._enter(item)
        else:
            self._inlet.offer(item, offer.succeed, priority=priority, by=by)
        return offer

    def _do_get(self, event: StoreGet) -> bool | None:
        # Any that the model placed in `items` at the start are in front, and have no entry.
        if self.items and len(self._entry_times) >= len(self.items):
            self._inlet.note_departure(self._env.now - self._entry_times.popleft())
        return super()._do_get(event)


class Resource(simpy.Resource):
    """A resource whose units all federates share. `count`, `users` and `queue` tell of this model's requests alone."""

    def __init__(self, env: simpy.Environment, member: coupling.Member, name: str) -> None:
        self._shared = coupling.SharedResource(member, name)
        super().__init__(env, self._shared.units)

    def request(self, priority: int = 0, *, by: str = "") -> Request:
        """Asks for a unit. The oldest request goes first, then the lowest `priority`, and then the first `by` name."""
        request = Request(self)
        self._shared.seize(lambda: self._grant(request), priority=priority, by=by)
        return request

    def _grant(self, request: Request) -> None:
        if request not in self.put_queue:
            # It was cancelled, so the unit goes to the next in line at this same time.
            self._shared.release()
            return
        self.put_queue.remove(request)
        self.users.append(request)
        request.usage_since = self._env.now
        request.succeed()

    def _do_put(self, event: Request) -> None:
        """Only the federation grants."""

    def _do_get(self, event: Release) -> None:
        if event.request in self.users:
            self._shared.release()
        super()._do_get(event)


class _Recurring:
    """A SimPy event happens once, so each time has one of its own."""

    def __init__(self, env: simpy.Environment) -> None:
        self.next = env.event()

    def happen(self, value: object = None) -> None:
        happening, self.next = self.next, self.next.env.event()
        happening.succeed(value)


class Event:
    """An event that happens in every federate that hears it, any number of times."""

    def __init__(self, env: simpy.Environment, member: coupling.Member, name: str) -> None:
        self._times = _Recurring(env)
        self._shared = coupling.SharedEvent(member, name, self._times.happen)

    def succeed(self) -> None:
        """Makes it happen, at this time."""
        self._shared.trigger()

    def wait(self) -> simpy.Event:
        """The next time that it happens, to yield or to combine with `|`."""
        return self._times.next


class Variable(coupling.SharedVariable):
    """A value that federates share. Read and assign `value`."""

    def __init__(self, env: simpy.Environment, member: coupling.Member, name: str) -> None:
        self._writes = _Recurring(env)
        super().__init__(member, name, self._writes.happen)

    def changed(self) -> simpy.Event:
        """The next time that any federate writes it. The event's value is the new one."""
        return self._writes.next


class Coupling(coupling.Member):
    """A SimPy model's place in a federation. Making one joins. `coupling.Member` explains the arguments."""

    def __init__(
        self,
        env: simpy.Environment,
        file: coupling.FilePath | None = None,
        name: str | None = None,
        **options: Unpack[coupling.Options],
    ) -> None:
        super().__init__(_Package(env), file, name, **options)
        self.env = env

    def exit(self, name: str, *, priority: int = 0) -> Exit:
        """The exit of that name, in place of a `simpy.Store` that the model puts into."""
        return Exit(self.env, self, name, priority)

    def queue(self, name: str, *, make: Callable[..., Any] | None = None) -> Queue:
        """The linked queue of that name, in place of a `simpy.Store` that the model gets from.

        A plain value arrives as it was sent. Anything else arrives as an `Entity`, or as `make(**attributes)`.
        """
        return Queue(self.env, self, name, make)

    def resource(self, name: str) -> Resource:
        """The shared resource of that name, in place of a `simpy.Resource`."""
        return Resource(self.env, self, name)

    def event(self, name: str) -> Event:
        """The shared event of that name."""
        return Event(self.env, self, name)

    def variable(self, name: str) -> Variable:
        """The shared variable of that name."""
        return Variable(self.env, self, name)
