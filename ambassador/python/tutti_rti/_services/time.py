# Written by generate.py, from the tables in proto/.
"""The time services."""

from collections.abc import Iterable
from typing import cast

from tutti_rti._base import Services
from tutti_rti.enums import OrderType
from tutti_rti.vocabulary import (
    AttributeHandle,
    InteractionClassHandle,
    MessageRetractionHandle,
    ObjectClassHandle,
    ObjectInstanceHandle,
    Tag,
)


class TimeServices(Services):
    def enable_time_regulation(self, lookahead: float) -> None:
        """Makes the federate one that sends in timestamp order, and so holds others back. Clause 8.2."""
        self._call(89, True, lookahead)

    def disable_time_regulation(self) -> None:
        """Ends time regulation. Clause 8.4."""
        self._call(90, True)

    def enable_time_constrained(self) -> None:
        """Makes the federate one that receives in timestamp order, and so waits for others. Clause 8.5."""
        self._call(91, True)

    def disable_time_constrained(self) -> None:
        """Ends the time constraint. Clause 8.7."""
        self._call(92, True)

    def time_advance_request(self, time: float, *, wait: bool = True) -> None:
        """Asks to advance to a time, with every message up to and including it. Clause 8.8."""
        self._call(93, wait, time)

    def time_advance_request_available(self, time: float, *, wait: bool = True) -> None:
        """Asks to advance to a time, at which more messages may follow. Clause 8.9."""
        self._call(94, wait, time)

    def next_message_request(self, time: float, *, wait: bool = True) -> None:
        """Asks to advance to the next message, or to a time if that comes first. Clause 8.10."""
        self._call(95, wait, time)

    def next_message_request_available(self, time: float, *, wait: bool = True) -> None:
        """Asks to advance to the next message or a time, at which more messages may follow. Clause 8.11."""
        self._call(96, wait, time)

    def flush_queue_request(self, time: float, *, wait: bool = True) -> None:
        """Asks for every queued message at once, safe or not. Clause 8.12."""
        self._call(97, wait, time)

    def enable_asynchronous_delivery(self) -> None:
        """Lets receive-order messages arrive while a constrained federate is not advancing. Clause 8.15."""
        self._call(98, True)

    def disable_asynchronous_delivery(self) -> None:
        """Holds receive-order messages until the federate advances. Clause 8.16."""
        self._call(99, True)

    def query_galt(self) -> float | None:
        """The greatest available logical time, if another federate regulates. Clause 8.17."""
        return cast("float | None", self._call(100, True))

    def query_logical_time(self) -> float:
        """The federate's logical time. Clause 8.18."""
        return cast("float", self._call(101, True))

    def query_lits(self) -> float | None:
        """The least timestamp that may yet be received, if there is a bound on it. Clause 8.19."""
        return cast("float | None", self._call(102, True))

    def modify_lookahead(self, lookahead: float) -> None:
        """Changes the lookahead. A decrease takes effect as the federate advances. Clause 8.20."""
        self._call(103, True, lookahead)

    def query_lookahead(self) -> float:
        """The lookahead in effect. Clause 8.21."""
        return cast("float", self._call(104, True))

    def retract(self, retraction: MessageRetractionHandle) -> None:
        """Takes back a timestamp-order message. Clause 8.22."""
        self._call(105, True, retraction)

    def change_attribute_order_type(
        self, object_instance: ObjectInstanceHandle, attributes: Iterable[AttributeHandle], order_type: OrderType
    ) -> None:
        """Changes the order in which owned attributes of an instance are sent. Clause 8.24."""
        self._call(106, True, object_instance, attributes, order_type)

    def change_default_attribute_order_type(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle], order_type: OrderType
    ) -> None:
        """Changes the order in which these attributes are sent for instances that the federate comes to own. Clause
        8.25."""
        self._call(107, True, object_class, attributes, order_type)

    def change_interaction_order_type(self, interaction_class: InteractionClassHandle, order_type: OrderType) -> None:
        """Changes the order in which the federate's interactions of a class are sent. Clause 8.26."""
        self._call(108, True, interaction_class, order_type)

    def enable_microsteps(self) -> None:
        """Makes timestamped callbacks carry their microstep. Tutti's extension, over gRPC."""
        self._call(1001, True)

    def declare_upstream(self, federate_names: Iterable[str]) -> None:
        """Names the only federates whose timestamp order it needs. Tutti's extension, over gRPC."""
        self._call(1002, True, federate_names)

    def next_tag_request(self, limit: Tag, *, wait: bool = True) -> None:
        """Asks to advance to the next message's tag, or to `limit`. Tutti's extension, over gRPC."""
        self._call(1003, wait, limit)

    def safe_window_request(self, next: Tag, *, wait: bool = True) -> None:
        """Asks for a safe window, having nothing to do before `next`. Tutti's extension, over gRPC."""
        self._call(1004, wait, next)
