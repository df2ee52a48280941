# Written by generate.py, from the tables in proto/.
"""A class for each callback. Its overloads are one class, with `None` for what is absent."""

from dataclasses import dataclass

from tutti_rti.enums import RestoreFailureReason, SaveFailureReason, SynchronizationPointFailureReason
from tutti_rti.vocabulary import (
    AttributeHandle,
    DimensionAndRange,
    FederateHandle,
    FederateHandleSaveStatusPair,
    FederateRestoreStatus,
    FederationExecutionInformation,
    FederationExecutionMemberInformation,
    InteractionClassHandle,
    MessageRetractionHandle,
    ObjectClassHandle,
    ObjectInstanceHandle,
    ParameterHandle,
    Tag,
    Timestamp,
    TransportationTypeHandle,
)


@dataclass(frozen=True)
class Callback:
    """Something that the RTI tells a federate."""


@dataclass(frozen=True)
class ConnectionLost(Callback):
    """The connection to the RTI is gone for good."""

    fault_description: str


@dataclass(frozen=True)
class ReportFederationExecutions(Callback):
    """The federation executions that exist."""

    report: list[FederationExecutionInformation]


@dataclass(frozen=True)
class ReportFederationExecutionMembers(Callback):
    """The members of a federation execution."""

    federation_name: str
    report: list[FederationExecutionMemberInformation]


@dataclass(frozen=True)
class ReportFederationExecutionDoesNotExist(Callback):
    """The federation execution whose members were asked for does not exist."""

    federation_name: str


@dataclass(frozen=True)
class FederateResigned(Callback):
    """The RTI has resigned this federate."""

    reason_for_resign_description: str


@dataclass(frozen=True)
class SynchronizationPointRegistrationSucceeded(Callback):
    """The synchronization point was registered."""

    synchronization_point_label: str


@dataclass(frozen=True)
class SynchronizationPointRegistrationFailed(Callback):
    """The synchronization point was refused."""

    synchronization_point_label: str
    reason: SynchronizationPointFailureReason


@dataclass(frozen=True)
class AnnounceSynchronizationPoint(Callback):
    """There is a synchronization point for this federate to achieve."""

    synchronization_point_label: str
    user_supplied_tag: bytes


@dataclass(frozen=True)
class FederationSynchronized(Callback):
    """Everyone has achieved the synchronization point."""

    synchronization_point_label: str
    failed_to_sync_set: frozenset[FederateHandle]


@dataclass(frozen=True)
class InitiateFederateSave(Callback):
    """The federate should save its state now."""

    label: str
    time: float | None


@dataclass(frozen=True)
class FederationSaved(Callback):
    """The save succeeded everywhere."""


@dataclass(frozen=True)
class FederationNotSaved(Callback):
    """The save failed."""

    reason: SaveFailureReason


@dataclass(frozen=True)
class FederationSaveStatusResponse(Callback):
    """How far each member is with the save."""

    response: list[FederateHandleSaveStatusPair]


@dataclass(frozen=True)
class RequestFederationRestoreSucceeded(Callback):
    """The restore will go ahead."""

    label: str


@dataclass(frozen=True)
class RequestFederationRestoreFailed(Callback):
    """The restore cannot be made."""

    label: str


@dataclass(frozen=True)
class FederationRestoreBegun(Callback):
    """A restore has begun."""


@dataclass(frozen=True)
class InitiateFederateRestore(Callback):
    """The federate should restore the state that was saved under this name."""

    label: str
    federate_name: str
    post_restore_federate_handle: FederateHandle


@dataclass(frozen=True)
class FederationRestored(Callback):
    """The restore succeeded everywhere."""


@dataclass(frozen=True)
class FederationNotRestored(Callback):
    """The restore failed."""

    reason: RestoreFailureReason


@dataclass(frozen=True)
class FederationRestoreStatusResponse(Callback):
    """How far each member is with the restore."""

    response: list[FederateRestoreStatus]


@dataclass(frozen=True)
class StartRegistrationForObjectClass(Callback):
    """Someone now wants instances of this class."""

    object_class: ObjectClassHandle


@dataclass(frozen=True)
class StopRegistrationForObjectClass(Callback):
    """Nobody wants instances of this class any more."""

    object_class: ObjectClassHandle


@dataclass(frozen=True)
class TurnInteractionsOn(Callback):
    """Someone now wants interactions of this class."""

    interaction_class: InteractionClassHandle


@dataclass(frozen=True)
class TurnInteractionsOff(Callback):
    """Nobody wants interactions of this class any more."""

    interaction_class: InteractionClassHandle


@dataclass(frozen=True)
class ObjectInstanceNameReservationSucceeded(Callback):
    """The name is reserved for this federate."""

    object_instance_name: str


@dataclass(frozen=True)
class ObjectInstanceNameReservationFailed(Callback):
    """The name is taken."""

    object_instance_name: str


@dataclass(frozen=True)
class MultipleObjectInstanceNameReservationSucceeded(Callback):
    """The names are reserved for this federate."""

    object_instance_names: list[str]


@dataclass(frozen=True)
class MultipleObjectInstanceNameReservationFailed(Callback):
    """The names could not be reserved."""

    object_instance_names: list[str]


@dataclass(frozen=True)
class DiscoverObjectInstance(Callback):
    """An instance of a subscribed class exists."""

    object_instance: ObjectInstanceHandle
    object_class: ObjectClassHandle
    object_instance_name: str
    producing_federate: FederateHandle


@dataclass(frozen=True)
class ReflectAttributeValues(Callback):
    """New values of an instance's attributes."""

    object_instance: ObjectInstanceHandle
    attribute_values: dict[AttributeHandle, bytes]
    user_supplied_tag: bytes
    transportation_type: TransportationTypeHandle
    producing_federate: FederateHandle
    optional_sent_regions: list[list[DimensionAndRange]] | None
    timestamp: Timestamp | None


@dataclass(frozen=True)
class ReceiveInteraction(Callback):
    """An interaction."""

    interaction_class: InteractionClassHandle
    parameter_values: dict[ParameterHandle, bytes]
    user_supplied_tag: bytes
    transportation_type: TransportationTypeHandle
    producing_federate: FederateHandle
    optional_sent_regions: list[list[DimensionAndRange]] | None
    timestamp: Timestamp | None


@dataclass(frozen=True)
class ReceiveDirectedInteraction(Callback):
    """An interaction that is directed at an instance."""

    interaction_class: InteractionClassHandle
    object_instance: ObjectInstanceHandle
    parameter_values: dict[ParameterHandle, bytes]
    user_supplied_tag: bytes
    transportation_type: TransportationTypeHandle
    producing_federate: FederateHandle
    timestamp: Timestamp | None


@dataclass(frozen=True)
class RemoveObjectInstance(Callback):
    """An instance was deleted."""

    object_instance: ObjectInstanceHandle
    user_supplied_tag: bytes
    producing_federate: FederateHandle
    timestamp: Timestamp | None


@dataclass(frozen=True)
class AttributesInScope(Callback):
    """Updates of these attributes will now be reflected."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class AttributesOutOfScope(Callback):
    """Updates of these attributes will no longer be reflected."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class ProvideAttributeValueUpdate(Callback):
    """Someone asks for the present values of these attributes."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class TurnUpdatesOnForObjectInstance(Callback):
    """Someone now wants updates of these attributes."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]
    update_rate_designator: str | None


@dataclass(frozen=True)
class TurnUpdatesOffForObjectInstance(Callback):
    """Nobody wants updates of these attributes any more."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class ConfirmAttributeTransportationTypeChange(Callback):
    """These attributes now travel as was asked."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]
    transportation_type: TransportationTypeHandle


@dataclass(frozen=True)
class ReportAttributeTransportationType(Callback):
    """How an attribute of an instance travels."""

    object_instance: ObjectInstanceHandle
    attribute: AttributeHandle
    transportation_type: TransportationTypeHandle


@dataclass(frozen=True)
class ConfirmInteractionTransportationTypeChange(Callback):
    """Interactions of this class now travel as was asked."""

    interaction_class: InteractionClassHandle
    transportation_type: TransportationTypeHandle


@dataclass(frozen=True)
class ReportInteractionTransportationType(Callback):
    """How a federate's interactions of a class travel."""

    federate: FederateHandle
    interaction_class: InteractionClassHandle
    transportation_type: TransportationTypeHandle


@dataclass(frozen=True)
class RequestAttributeOwnershipAssumption(Callback):
    """These attributes are on offer."""

    object_instance: ObjectInstanceHandle
    offered_attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class RequestDivestitureConfirmation(Callback):
    """Someone wants the attributes on offer, so their divestiture can be confirmed."""

    object_instance: ObjectInstanceHandle
    released_attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class AttributeOwnershipAcquisitionNotification(Callback):
    """The federate now owns these attributes."""

    object_instance: ObjectInstanceHandle
    secured_attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class AttributeOwnershipUnavailable(Callback):
    """These attributes could not be had."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class RequestAttributeOwnershipRelease(Callback):
    """Someone asks for attributes that this federate owns."""

    object_instance: ObjectInstanceHandle
    candidate_attributes: frozenset[AttributeHandle]
    user_supplied_tag: bytes


@dataclass(frozen=True)
class ConfirmAttributeOwnershipAcquisitionCancellation(Callback):
    """The request for these attributes is withdrawn."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class InformAttributeOwnership(Callback):
    """Who owns these attributes."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]
    federate: FederateHandle


@dataclass(frozen=True)
class AttributeIsNotOwned(Callback):
    """Nobody owns these attributes."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class AttributeIsOwnedByRti(Callback):
    """The RTI owns these attributes."""

    object_instance: ObjectInstanceHandle
    attributes: frozenset[AttributeHandle]


@dataclass(frozen=True)
class TimeRegulationEnabled(Callback):
    """The federate now regulates, from this time."""

    time: float


@dataclass(frozen=True)
class TimeConstrainedEnabled(Callback):
    """The federate is now constrained, from this time."""

    time: float


@dataclass(frozen=True)
class FlushQueueGrant(Callback):
    """The queue was flushed, and the federate is at this time."""

    time: float
    optimistic_time: float


@dataclass(frozen=True)
class TimeAdvanceGrant(Callback):
    """The federate is at this time."""

    time: float


@dataclass(frozen=True)
class RequestRetraction(Callback):
    """A message that was delivered has been taken back."""

    retraction: MessageRetractionHandle


@dataclass(frozen=True)
class TagAdvanceGrant(Callback):
    """The federate is at this tag, and has all its messages. Tutti's extension, over gRPC."""

    tag: Tag


@dataclass(frozen=True)
class SafeWindow(Callback):
    """It is at `start`. Nothing comes before `bound`, nor before `quiet_bound` unless it sends. Tutti's extension."""

    start: Tag
    bound: Tag | None
    quiet_bound: Tag | None
