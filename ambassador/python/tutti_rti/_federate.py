"""The high level: names and values in place of handles and bytes."""

import contextlib
import enum
import os
from collections.abc import Iterable, Iterator, Mapping
from types import TracebackType
from typing import Any, Self, TypeVar

from tutti_rti import _native, _typed
from tutti_rti._address import rti_address
from tutti_rti._ambassador import RtiAmbassador
from tutti_rti._native import Object
from tutti_rti.callbacks import Callback
from tutti_rti.enums import OrderType
from tutti_rti.errors import RTIException
from tutti_rti.vocabulary import Credentials

T = TypeVar("T")
FilePath = str | os.PathLike[str]


def _name(cls: object) -> str:
    return cls if isinstance(cls, str) else _typed.description(cls).name


class EventKind(enum.Enum):
    """What an `Event` tells of."""

    DISCOVERED = "Discovered"
    """An object of a subscribed class exists. Its values come with its updates."""
    UPDATED = "Updated"
    """Some attributes of an object have new values."""
    REMOVED = "Removed"
    """An object was deleted."""
    INTERACTION = "Interaction"
    """An interaction."""
    UPDATE_REQUESTED = "UpdateRequested"
    """Another federate asks for the present values of one of this federate's objects."""
    OTHER = "Other"
    """A callback that answers the standard level, or that the high level has no use for."""


class Event:
    """Something that happened in the federation. Its values are decoded when they are asked for."""

    __slots__ = ("_native",)

    def __init__(self, native: _native.Event) -> None:
        self._native = native

    @property
    def kind(self) -> EventKind:
        """What it tells of."""
        return EventKind(self._native.kind())

    @property
    def time(self) -> float | None:
        """The time that its sender stamped on it."""
        return self._native.time()

    @property
    def is_in_timestamp_order(self) -> bool:
        """Whether it came in timestamp order, and not just as it arrived."""
        return self._native.is_in_timestamp_order()

    @property
    def class_name(self) -> str:
        """The class as which it was subscribed to, qualified but without the root."""
        return self._native.class_name()

    @property
    def object(self) -> Object | None:
        """The object that it is about."""
        return self._native.instance()

    @property
    def sender(self) -> str | None:
        """The name of the federate that sent it, unless that has resigned and the RTI has forgotten it."""
        return self._native.sender()

    @property
    def values(self) -> dict[str, Any]:
        """The attributes or parameters that it carries, under the FOM's names."""
        return self._native.values(None)

    @property
    def callback(self) -> Callback:
        """The standard level's form of it."""
        return self._native.callback()

    def is_a(self, cls: str | type) -> bool:
        """Whether it is about this class, or a subclass."""
        return self._native.is_a(_name(cls))

    def get(self, cls: type[T]) -> T | None:
        """Its values as a generated dataclass, if it is an update or an interaction of that class."""
        if not self.is_a(cls) or self.kind not in (EventKind.UPDATED, EventKind.INTERACTION):
            return None
        return _typed.instance_of(cls, self._native.values(_typed.builder(cls.__module__)))

    def __repr__(self) -> str:
        return repr(self._native)


class Federate:
    """A member of a federation. Making one joins, and leaving its `with` block resigns.

    The first federate to come creates the federation, and the last to leave destroys it. A class is given by name, with
    values as dicts, or as a dataclass from `rti fom gen --python`. Either way the FOM says how values are encoded.

    Updates and interactions return at once. If the RTI refuses one, the next call that waits raises the exception.
    Waiting lets other threads run, and Ctrl-C interrupts it. One thread at a time may use a federate.

    Args:
        federation: The federation's name.
        name: The federate's name, which no other member may have.
        fom: The files of the FOM's modules: XML, TOML or `.fed`.
        fom_text: A module as text.
        rti: `HOST[:PORT]` for gRPC, or `fedpro://HOST[:PORT]` for the Federate Protocol.
            The default is `TUTTI_RTI`, which `rti run` sets, or else `localhost`.
        lookahead: Puts it in step with the others. It promises to stamp each message at least this far ahead of its own
            time, and gets theirs in timestamp order.
        constrained: Whether the others hold its time back. By default that is so if it has a lookahead.
        integer_time: Whether a federation that it creates has `HLAinteger64Time`, and so times that are `int`.
        federate_type: What kind of federate it is, for reports. The default is its name.
        timeout: The seconds after which a wait for the RTI or for other federates raises `TimedOut`.
        wait_for_rti: The seconds for which to keep trying if the RTI is not up yet.
        credentials: Proof of who is connecting.
    """

    def __init__(
        self,
        federation: str,
        name: str,
        *,
        fom: FilePath | Iterable[FilePath] = (),
        fom_text: str | None = None,
        rti: str | None = None,
        lookahead: float | None = None,
        constrained: bool | None = None,
        integer_time: bool = False,
        federate_type: str | None = None,
        timeout: float | None = None,
        wait_for_rti: float = 0,
        credentials: Credentials | None = None,
    ) -> None:
        files = [fom] if isinstance(fom, str | os.PathLike) else list(fom)
        options = {
            "modules": files + ([] if fom_text is None else [("fom_text", fom_text)]),
            "lookahead": lookahead,
            "constrained": constrained,
            "integer_time": integer_time,
            "federate_type": federate_type,
            "timeout": timeout,
        }
        self.federation = federation
        self.name = name
        connector = _native.Connector(rti_address(rti), wait_for_rti, None, credentials, None)
        self._native = _native.Federate(connector, federation, name, options)
        self._time = self._native.time()

    @property
    def time(self) -> float:
        """The time that it was last granted. One that joins a running federation may not start at zero."""
        return self._time

    @property
    def rti(self) -> RtiAmbassador:
        """The standard level underneath. Leave the callbacks to this federate, which gives them as `OTHER` events."""
        return RtiAmbassador._around(self._native.rti())

    def publish(self, *classes: str | type) -> None:
        """Lets it register and update objects of these classes, or send their interactions."""
        for cls in classes:
            self._native.publish(_name(cls))

    def subscribe(self, *classes: str | type, attributes: Iterable[str] | None = None) -> None:
        """Asks for the objects or the interactions of these classes. Those of a subclass come too, as the class."""
        names = [attributes] if isinstance(attributes, str) else None if attributes is None else list(attributes)
        for cls in classes:
            self._native.subscribe(_name(cls), names)

    def unsubscribe(self, *classes: str | type) -> None:
        """Ends subscriptions."""
        for cls in classes:
            self._native.unsubscribe(_name(cls))

    def wait_for(self, *names: str) -> None:
        """Waits until each of these federates is ready: it has called this too, or has begun to advance or to receive.

        Call it after publishing and subscribing. Then nothing sent afterwards is missed, whoever started first.
        """
        self._native.wait_for(names)

    def next_events(self, limit: float) -> list[Event]:
        """Advances to the next timestamped event, or to `limit` if that comes first, and gives the events."""
        return self._heard(self._native.next_events(limit))

    def events(self, until: float) -> Iterator[Event]:
        """Advances from event to event, up to and including `until`. While one is handled, `time` is its time."""
        while self._time < until:
            yield from self.next_events(until)

    def advance_to(self, time: float) -> list[Event]:
        """Advances to `time`, and gives the events up to and including it."""
        return self._heard(self._native.advance_to(time))

    def receive(self, timeout: float | None = None) -> list[Event]:
        """Waits for events without advancing, and gives none if `timeout` seconds pass first.

        This is for a federate that is not constrained: one that is gets messages only while it advances.
        """
        return self._heard(self._native.receive(timeout))

    def _heard(self, outcome: tuple[list[_native.Event], float]) -> list[Event]:
        events, self._time = outcome
        return [Event(event) for event in events]

    def send(self, interaction: object, values: Mapping[str, Any] | None = None, *, at: float | None = None) -> None:
        """Sends an interaction: a dataclass, or a class's name and its values.

        It happens `at` a time, which is at least `time` plus the lookahead. With none it is delivered as it arrives.
        """
        if values is not None and not isinstance(interaction, str):
            raise TypeError("values go with a class's name, as a dataclass holds its own")
        self._native.send(_name(interaction), (values or {}) if isinstance(interaction, str) else interaction, at)

    def register(self, cls: str | type, name: str | None = None) -> Object:
        """Creates an object of a published class. With no name, the RTI chooses one."""
        return self._native.register(_name(cls), name)

    def update(self, instance: Object, values: object, *, at: float | None = None) -> None:
        """Sends the attributes in a dict, or those of a dataclass that are not `None`. `at` is as for `send`."""
        self._native.update(instance, values, at)

    def delete(self, instance: Object, *, at: float | None = None) -> None:
        """Deletes an object. With no time, timestamped updates of it that have not been delivered are lost."""
        self._native.delete(instance, at)

    def request_update(self, cls: str | type) -> None:
        """Asks the owners of all objects of a class for their values. They get `UPDATE_REQUESTED` events."""
        self._native.request_update(_name(cls))

    def set_attribute_order(self, instance: Object, attribute: str, order: OrderType) -> None:
        """Overrides the FOM's order for an attribute of an object."""
        self._native.set_attribute_order(instance, attribute, order)

    def set_interaction_order(self, cls: str | type, order: OrderType) -> None:
        """Overrides the FOM's order for the interactions of a class that it sends."""
        self._native.set_interaction_order(_name(cls), order)

    def resign(self) -> None:
        """Leaves the federation, and raises the exception of any last send that failed. A second call does nothing."""
        self._native.resign()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None) -> None:
        # A failure to resign must not hide the one that ended the block.
        with contextlib.suppress(*([RTIException] if kind else [])):
            self.resign()

    def __repr__(self) -> str:
        return f"<Federate {self.name} in {self.federation} at {self._time}>"
