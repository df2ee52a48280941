"""Couples a model of any simulation package that can tell the time of its next event, and run that event alone.

Describe the package as a `Package`, make a `Member` of it, open what the federation file wires to it, and run. The
adapters for SimPy and salabim are made of these same parts.

At each time the package runs all its own events. Then it is told what the federation has for it, and runs the events
that this causes, and so on until nothing is left. Whatever it does in one such round takes effect in a later one.
"""

import copy
import itertools
import os
from collections.abc import Callable
from types import TracebackType
from typing import Any, Literal, Protocol, Self, TypedDict, Unpack

from tutti_rti import _native
from tutti_rti._address import rti_address
from tutti_rti._entity import ITEM, Entity, Parts, parts_of
from tutti_rti.errors import CouplingError
from tutti_rti.vocabulary import Credentials

__all__ = ["Entity", "Exit", "Inlet", "Member", "Options", "Package", "SharedEvent", "SharedResource", "SharedVariable"]

FilePath = str | os.PathLike[str]
# The only attribute of an entity that stands for one of the model's own, which never leaves the process.
_OWN = "__own__"


def _nothing(*_: object) -> None:
    pass


def _refuse_past(time: float, now: float) -> None:
    """Fails if a package's clock is past `time`, as when it does not start at zero."""
    if time < now:
        raise CouplingError(f"the federation is at {time}, but the model's clock is at {now} already")


class Package(Protocol):
    """What a simulation package must be able to do."""

    def peek(self) -> float:
        """The time of its next event, or infinity if it has none."""

    def step(self) -> None:
        """Runs that event."""

    def advance(self, time: float) -> None:
        """Moves its clock to exactly `time`, which may be the present. No event lies before it."""


class Options(TypedDict, total=False):
    """The further arguments of a `Member`."""

    rti: str
    """`HOST[:PORT]` of the RTI. The default is `TUTTI_RTI`, or else `localhost`."""
    trace: FilePath
    """Where the first federate of the file writes the run's trace, as CSV."""
    credentials: Credentials
    """Proof of who is connecting."""


class Member:
    """A model's place in a federation. Making one joins.

    Under `rti run` it needs no arguments but the package, and ignores the others: the environment names the run.
    Started by hand, it takes the federation file and its own name there, and the RTI must be up. If no federate has a
    model file, the first one of the file then opens the run, and prints its report.

    Used in a `with` block, it tells the others of an exception that comes before `run`.

    Args:
        package: The package, with its model loaded or still to be built.
        file: The federation file.
        name: This federate's name in that file.
    """

    def __init__(
        self,
        package: Package,
        file: FilePath | None = None,
        name: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._package = package
        for unknown in sorted(options.keys() - Options.__optional_keys__):
            raise TypeError(f"there is no option {unknown!r}, only {', '.join(sorted(Options.__optional_keys__))}")
        federation, federate = os.environ.get("TUTTI_FEDERATION"), os.environ.get("TUTTI_FEDERATE")
        address = rti_address(None if federation and federate else options.get("rti"))
        connector = _native.Connector(address, 0, None, options.get("credentials"), None)
        if federation and federate:
            self._native = _native.Member.join(connector, federation, federate)
        elif file is not None and name is not None:
            self._native = _native.Member.join_by_file(connector, file, name, options.get("trace"))
        else:
            raise CouplingError("start this model with `rti run`, or give it the federation file and its name there")

    @property
    def name(self) -> str:
        """This federate's name."""
        return self._native.name

    @property
    def seed(self) -> int:
        """The seed of this replication, the same in every federate."""
        return self._native.seed

    @property
    def until(self) -> float:
        """The last time of the run. Events at that time do happen."""
        return self._native.until

    def run(self) -> None:
        """Waits for the other federates, and runs the model to the end. An exception in it ends the whole run."""
        try:
            report = self._native.run(self._package.peek, self._package.step, self._package.advance)
        except Exception as error:
            # Only the children of `rti run` have this. It has been told why, and says it once for all.
            if "TUTTI_SEED" in os.environ:
                raise SystemExit(1) from error
            raise
        if report is not None:
            print(report)

    def record(
        self, element: str, event: Literal["create", "start", "end", "fail", "repair", "exit"], item: object
    ) -> None:
        """Notes what happens to an entity now, for the run's trace and statistics.

        A source does `create`, and a sink `exit`. An activity has the rest, and is busy from `start` to `end`.
        """
        name, created, _ = self._parts_of(item, "")
        self._native.record(element, event, (name, created, {}), 0)

    def set_state(
        self, activity: str, state: Literal["busy", "blocked", "starved", "waiting", "broken", "paused"]
    ) -> None:
        """Notes how an activity spends its time from now on, for the statistics."""
        self._native.set_state(activity, state)

    def _parts_of(self, item: object, unnamed: str) -> Parts:
        return parts_of(item, unnamed)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is not None:
            self._native.fail(error)


class Exit:
    """A way out of the model, which a link wires to a queue.

    Attributes:
        is_bounded: Whether that queue has a capacity, so that a sender must wait to be accepted.
    """

    def __init__(self, member: Member, name: str) -> None:
        self._member = member
        self._numbers = itertools.count(1)
        self._port, self.is_bounded = member._native.exit(name)
        self.name = name

    def send(self, item: object, accepted: Callable[[], object] = _nothing, *, priority: int = 0, by: str = "") -> None:
        """Sends an entity, and calls `accepted` once the queue has a place for it: at once, if that is unbounded.

        The entity is an `Entity`, a dict, a dataclass, an object with attributes or a plain value. Of simultaneous ones
        the lowest `priority` goes first, and then the first `by` name, which by default is the exit's.
        """
        parts = self._member._parts_of(item, f"{self.name}#{next(self._numbers)}")
        self._member._native.send(self._port, parts, (by or self.name, priority), accepted)
        if not self.is_bounded:
            accepted()


class Inlet:
    """A queue of the model that links feed. The model keeps the queue itself.

    Args:
        arrive: Puts an entity in the queue: an `Entity`, or the plain value that was sent.
        length: Tells how many are in the queue.

    Attributes:
        capacity: The most that it holds, by the federation file, or `None`.
    """

    def __init__(self, member: Member, name: str, arrive: Callable[[Any], object], length: Callable[[], int]) -> None:
        self._member = member
        self._arrive = arrive
        self._length = length
        self._offered: dict[int, object] = {}
        self._numbers = itertools.count()
        self._port, self.capacity = member._native.inlet(name, self._land, self._room)
        self.name = name

    def _land(self, name: str, created: float, attributes: dict[str, Any]) -> None:
        if _OWN in attributes:
            self._arrive(self._offered.pop(attributes[_OWN]))
        else:
            self._arrive(attributes[ITEM] if attributes.keys() == {ITEM} else Entity(name, attributes, created))

    def _room(self) -> int:
        return max((self.capacity or 0) - self._length(), 0)

    def offer(
        self, item: object, accepted: Callable[[], object] = _nothing, *, priority: int = 0, by: str = ""
    ) -> None:
        """As `Exit.send`, for the model's own entity. It competes with the links', and arrives as it is."""
        number = next(self._numbers)
        self._offered[number] = item
        self._member._native.offer(self._port, ("", None, {_OWN: number}), (by or self.name, priority), accepted)
        if self.capacity is None:
            accepted()

    def note_entry(self, item: object) -> None:
        """Notes that an entity enters the queue, for the trace and the statistics."""
        self._member._native.record(self.name, "enter", (self._member._parts_of(item, "")[0], None, {}), 0)

    def note_departure(self, waited: float) -> None:
        """Notes that an entity whose entry was noted leaves the queue."""
        self._member._native.record(self.name, "leave", ("", None, {}), waited)


class SharedResource:
    """Units that federates share.

    Attributes:
        units: How many there are in all.
    """

    def __init__(self, member: Member, name: str) -> None:
        self._member = member
        self._port, self.units = member._native.resource(name)
        self.name = name

    def seize(self, granted: Callable[[], object], *, priority: int = 0, by: str = "") -> None:
        """Asks for a unit, and calls `granted` when it has one. The oldest request goes first, ties as at an exit."""
        self._member._native.seize(self._port, (by or self.name, priority), granted)

    def release(self) -> None:
        """Gives a unit back."""
        self._member._native.release(self._port)


class SharedEvent:
    """An event that happens in every federate that hears it. `happened` is called each time, whoever raised it."""

    def __init__(self, member: Member, name: str, happened: Callable[[], object] = _nothing) -> None:
        self._member = member
        self._port = member._native.event(name, happened)
        self.name = name

    def trigger(self) -> None:
        """Makes it happen, at this time."""
        self._member._native.trigger(self._port)


class SharedVariable:
    """A value that federates share. `changed` is called with the value that stays after each round of writes."""

    def __init__(self, member: Member, name: str, changed: Callable[[Any], object] = _nothing) -> None:
        self._member = member
        self._changed = changed
        self._port, self._value = member._native.variable(name, self._change)
        self.name = name

    def _change(self, value: object) -> None:
        self._value = value
        self._changed(value)

    @property
    def is_read(self) -> bool:
        """Whether the federation file lets this federate read it."""
        return self._value is not None

    @property
    def value(self) -> Any:
        """Its present value. Assigning to this is `set`."""
        if self._value is None:
            raise CouplingError(f"`{self.name}` is not in the `reads` of `{self._member.name}` in the federation file")
        return copy.deepcopy(self._value)

    @value.setter
    def value(self, value: object) -> None:
        self.set(value)

    def set(self, value: object, *, part: str = "", priority: int = 0, by: str = "") -> None:
        """Writes it, or only the `part` at a path of field names and list positions, such as `"limits.0"`.

        This federate sees a whole value at once. Of simultaneous writes, the one that would go first at an exit stays.
        """
        self._member._native.write(self._port, part, value, (by or self.name, priority))
        if self.is_read and not part:
            self._value = copy.deepcopy(value)
