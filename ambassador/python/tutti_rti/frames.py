"""Frame-stepped models: many objects on each node, which exchange issues of titles.

An issue of one frame can be read in the next, on whichever node, so the placement of objects never changes a result.
Nodes written in Python and in Rust can be mixed.
"""

import contextlib
import json
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, Self, TypeVar

from tutti_rti import _native
from tutti_rti._address import rti_address
from tutti_rti._native import Hole, Issue, Title
from tutti_rti.errors import CouplingError
from tutti_rti.real_time import Punctuality
from tutti_rti.vocabulary import Credentials

__all__ = ["Frame", "Hole", "Issue", "LiveInput", "Node", "Object", "Title"]


def _as_json(value: object) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


class Frame:
    """An object's view of the present frame. It is handed to the object when it is set up, and in each of its steps."""

    def __init__(self, node: "Node", index: int, name: str) -> None:
        self._node = node
        self._native = node._native
        self._index = index
        self.object_name = name

    @property
    def number(self) -> int:
        """The frame's number. The first is 0."""
        return self._node.frame

    @property
    def time(self) -> float:
        """Its simulated time, in seconds."""
        return self.number / self._node._frame_rate

    def own(self, category: str, name: str, *, differentiated: bool = False) -> Title:
        """Adds a title. Each subscriber of a differentiated one gets only the issues that are published `to` it."""
        return self._native.own(self._index, category, name, differentiated)

    def subscribers(self, title: Title) -> list[str]:
        """The names of the objects whose wishes match a title, in order."""
        return self._native.subscribers(self._index, title)

    def publish(self, title: Title, value: object, *, to: str | None = None, delay: int = 0) -> None:
        """Publishes bytes as they are and anything else as JSON, to be read from `delay + 1` frames on."""
        content = bytes(value) if isinstance(value, bytes | bytearray | memoryview) else _as_json(value).encode()
        self._native.publish(self._index, title, content, to, delay)

    def wish(
        self, category: str, title: str | None = None, *, every: int = 1, keep_all: bool = False, delay: int = 0
    ) -> Hole:
        """Adds a wish. One that is made before the first frame holds from that frame, and any other from the next.

        Args:
            category: The category.
            title: The name of one title. By default it is for every title that another object owns or will own.
            every: The pigeon hole is filled only for the frames whose number is a multiple of this.
            keep_all: It keeps every issue until it is taken, rather than the latest of each title.
            delay: Each issue arrives this many frames later than it would.
        """
        return self._native.wish(self._index, (category, title, every, keep_all, delay))

    def issues(self, hole: Hole) -> list[Issue]:
        """What a pigeon hole holds: the latest issue of each title, by title, or else all in their order of arrival."""
        return self._native.issues(self._index, hole, False)

    def take(self, hole: Hole) -> list[Issue]:
        """Empties a pigeon hole, and gives its issues."""
        return self._native.issues(self._index, hole, True)

    def postpone(self, hole: Hole, issue: Issue, frames: int) -> None:
        """Has an issue arrive in a pigeon hole this many frames from now, and at least one."""
        self._native.postpone(self._index, hole, issue, frames)


class Object(Protocol):
    """A part of a frame-stepped model."""

    def step(self, frame: Frame, /) -> None:
        """Reads its pigeon holes, moves on, and publishes."""


class LiveInput:
    """An object that publishes what an operator or a device sends, in its first step after each value has come.

    Args:
        frame: What its set-up was handed.
        title: The title to publish under.
        file: A new file, to which each value is written with its time.
        replay: The file exists, and its values are published in the frames in which they were recorded.
    """

    def __init__(self, frame: Frame, title: Title, file: str | os.PathLike[str], *, replay: bool = False) -> None:
        self._native = frame._native.open_input(frame._index, title, file, replay)

    def send(self, value: object) -> None:
        """Hands over a value that JSON can hold, from any thread."""
        self._native.send(_as_json(value))

    def step(self, frame: Frame, /) -> None:
        """Publishes what has come."""
        frame._native.step_input(frame._index, self._native)


_O = TypeVar("_O", bound=Object)


class Node:
    """A federate on which objects live. Making one joins, and waits for the other nodes.

    All nodes must run the same number of frames. After an exception a node leaves, which stops the others too.

    Args:
        federation: The federation's name. The first node to come creates it.
        name: This node's name.
        nodes: The names of all nodes, with or without this one's.
        frame_rate: The frames in one simulated second, which is the same for all nodes.
        pace: The simulated seconds in one second. By default it runs as fast as it can.
        rti: The RTI's address. The default is `TUTTI_RTI`, which `rti run` sets, or else `localhost`.
        wait_for_rti: How many seconds to keep trying if the RTI is not up yet.
        credentials: Proof of who is connecting.
    """

    def __init__(
        self,
        federation: str,
        name: str,
        *,
        nodes: Iterable[str] = (),
        frame_rate: float = 100,
        pace: float | None = None,
        rti: str | None = None,
        wait_for_rti: float = 0,
        credentials: Credentials | None = None,
    ) -> None:
        address = rti_address(rti)
        connector = _native.Connector(address, wait_for_rti, None, credentials, None)
        names = [nodes] if isinstance(nodes, str) else list(nodes)
        self._native = _native.Exchange(connector, (federation, name, names), frame_rate, pace)
        self._frame_rate = frame_rate
        self._frame = 0
        self._objects: list[tuple[Object, Frame]] = []
        self._is_busy = False
        self._counts: tuple[int, int, float, float] | None = None

    @property
    def frame(self) -> int:
        """The number of the frame that is being stepped, or else of the next."""
        return self._frame

    @property
    def punctuality(self) -> Punctuality | None:
        """How well it has kept its pace, if it has one. A frame that begins a tenth of a frame late is an overrun."""
        counts = self._native.punctuality() or self._counts
        return None if counts is None else Punctuality._of(*counts)

    @contextlib.contextmanager
    def _attempt(self) -> Iterator[None]:
        if self._is_busy:
            raise CouplingError("an object cannot add to its node or run it; do so between two frames")
        self._is_busy = True
        try:
            yield
        except BaseException:
            with contextlib.suppress(CouplingError):
                self.close()
            raise
        finally:
            self._is_busy = False

    def add(self, name: str, set_up: Callable[[Frame], _O], *, period: int = 1) -> _O:
        """Adds the object that `set_up` makes, which is usually its class, before the run or between two frames.

        It is stepped in each frame whose number is a multiple of `period`. No other object may have its name.
        """
        with self._attempt():
            frame = Frame(self, self._native.add(name, period), name)
            made = set_up(frame)
            self._objects.append((made, frame))
            return made

    def run(self, frames: int) -> None:
        """Runs this many more frames."""
        with self._attempt():
            for _ in range(frames):
                for index in self._native.begin_frame():
                    stepped, frame = self._objects[index]
                    try:
                        stepped.step(frame)
                    except Exception as error:
                        error.add_note(f"in the step of `{frame.object_name}` in frame {self._frame}")
                        raise
                self._native.end_frame()
                self._frame += 1

    def close(self) -> None:
        """Resigns. The end of a `with` block does so too."""
        self._counts = self._native.punctuality() or self._counts
        self._native.leave()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
