"""The handles and records in the standard's services. A time is a `float`, or an `int` with `HLAinteger64Time`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from tutti_rti.enums import AdditionalSettingsResultCode, OrderType, RestoreStatus, SaveStatus

__all__ = [
    "AttributeHandle",
    "AttributeSetRegionSetPair",
    "ConfigurationResult",
    "Credentials",
    "DimensionAndRange",
    "DimensionHandle",
    "FederateHandle",
    "FederateHandleSaveStatusPair",
    "FederateRestoreStatus",
    "FederationExecutionInformation",
    "FederationExecutionMemberInformation",
    "FomModule",
    "InteractionClassHandle",
    "JoinResult",
    "MessageRetractionHandle",
    "ObjectClassHandle",
    "ObjectInstanceHandle",
    "ParameterHandle",
    "RangeBounds",
    "RegionHandle",
    "RtiConfiguration",
    "Tag",
    "Timestamp",
    "TransportationTypeHandle",
]


class _Handle(bytes):
    """A handle is its own encoding, so `bytes(handle)` and `AttributeHandle(encoded)` pass it between federates."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({int.from_bytes(self)})"

    __str__ = __repr__


class AttributeHandle(_Handle):
    """Designates an attribute of an object class."""


class DimensionHandle(_Handle):
    """Designates a dimension."""


class FederateHandle(_Handle):
    """Designates a joined federate."""


class InteractionClassHandle(_Handle):
    """Designates an interaction class."""


class MessageRetractionHandle(_Handle):
    """Designates a timestamped message, so that it can be retracted."""


class ObjectClassHandle(_Handle):
    """Designates an object class."""


class ObjectInstanceHandle(_Handle):
    """Designates an object instance."""


class ParameterHandle(_Handle):
    """Designates a parameter of an interaction class."""


class RegionHandle(_Handle):
    """Designates a region."""


class TransportationTypeHandle(_Handle):
    """Designates a transportation type."""


class RangeBounds(NamedTuple):
    """A range along a dimension, which leaves out `upper`."""

    lower: int
    upper: int


class AttributeSetRegionSetPair(NamedTuple):
    """Attributes, and the regions that go with each of them."""

    attribute_set: Iterable[AttributeHandle]
    region_set: Iterable[RegionHandle]


class ConfigurationResult(NamedTuple):
    """What the RTI made of an `RtiConfiguration`."""

    configuration_used: bool
    address_used: bool
    additional_settings_result_code: AdditionalSettingsResultCode
    message: str


class DimensionAndRange(NamedTuple):
    """The extent of a region in one dimension."""

    dimension_handle: DimensionHandle
    range_bounds: RangeBounds


class FederateHandleSaveStatusPair(NamedTuple):
    """How far one federate is with a save."""

    federate_handle: FederateHandle
    save_status: SaveStatus


class FederateRestoreStatus(NamedTuple):
    """How far one federate is with a restore."""

    pre_restore_handle: FederateHandle
    post_restore_handle: FederateHandle
    restore_status: RestoreStatus


class FederationExecutionInformation(NamedTuple):
    """One running federation execution."""

    federation_execution_name: str
    logical_time_implementation_name: str


class FederationExecutionMemberInformation(NamedTuple):
    """One member of a federation execution."""

    federate_name: str
    federate_type: str


class JoinResult(NamedTuple):
    """What joining gives."""

    federate_handle: FederateHandle
    logical_time_implementation_name: str


class RtiConfiguration(NamedTuple):
    """Settings that a federate gives when it connects."""

    configuration_name: str = ""
    rti_address: str = ""
    additional_settings: str = ""


class Tag(NamedTuple):
    """A time, and a step within it."""

    time: float
    microstep: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Timestamp:
    """What comes with a message that was sent with a time."""

    time: float
    microstep: int | None
    sent_order: OrderType
    received_order: OrderType
    retraction: MessageRetractionHandle | None


class Credentials(NamedTuple):
    """Proof of who is connecting: its kind, such as `HLAplainTextPassword`, and the proof as that kind encodes it."""

    credentials_type: str
    data: bytes

    @classmethod
    def password(cls, password: str) -> Self:
        """The standard's `HLAplainTextPassword`."""
        units = password.encode("utf-16-be")
        return cls("HLAplainTextPassword", (len(units) // 2).to_bytes(4) + units)

    @classmethod
    def bearer_token(cls, token: str) -> Self:
        """A bearer token."""
        return cls("TuttiBearerToken", token.encode())

    def __repr__(self) -> str:
        return f"Credentials({self.credentials_type!r}, ...)"


@dataclass(frozen=True)
class FomModule:
    """A FOM module on its way to the RTI. `read_fom_module` and `fom_module` make one from any format.

    The content is XML or a ZIP archive. With none, the name is that of a module which the RTI has.
    """

    name: str
    content: bytes | None = field(default=None, repr=False)
