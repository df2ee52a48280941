# Written by generate.py, from the tables in proto/.
"""The federate's side of the standard's interface."""

from tutti_rti._base import Dispatcher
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


class FederateAmbassador(Dispatcher):
    """Receives callbacks. Override those that matter: each does nothing by default."""

    def connection_lost(self, fault_description: str) -> None:
        """The connection to the RTI is gone for good."""

    def report_federation_executions(self, report: list[FederationExecutionInformation]) -> None:
        """The federation executions that exist."""

    def report_federation_execution_members(
        self, federation_name: str, report: list[FederationExecutionMemberInformation]
    ) -> None:
        """The members of a federation execution."""

    def report_federation_execution_does_not_exist(self, federation_name: str) -> None:
        """The federation execution whose members were asked for does not exist."""

    def federate_resigned(self, reason_for_resign_description: str) -> None:
        """The RTI has resigned this federate."""

    def synchronization_point_registration_succeeded(self, synchronization_point_label: str) -> None:
        """The synchronization point was registered."""

    def synchronization_point_registration_failed(
        self, synchronization_point_label: str, reason: SynchronizationPointFailureReason
    ) -> None:
        """The synchronization point was refused."""

    def announce_synchronization_point(self, synchronization_point_label: str, user_supplied_tag: bytes) -> None:
        """There is a synchronization point for this federate to achieve."""

    def federation_synchronized(
        self, synchronization_point_label: str, failed_to_sync_set: frozenset[FederateHandle]
    ) -> None:
        """Everyone has achieved the synchronization point."""

    def initiate_federate_save(self, label: str, time: float | None) -> None:
        """The federate should save its state now."""

    def federation_saved(self) -> None:
        """The save succeeded everywhere."""

    def federation_not_saved(self, reason: SaveFailureReason) -> None:
        """The save failed."""

    def federation_save_status_response(self, response: list[FederateHandleSaveStatusPair]) -> None:
        """How far each member is with the save."""

    def request_federation_restore_succeeded(self, label: str) -> None:
        """The restore will go ahead."""

    def request_federation_restore_failed(self, label: str) -> None:
        """The restore cannot be made."""

    def federation_restore_begun(self) -> None:
        """A restore has begun."""

    def initiate_federate_restore(
        self, label: str, federate_name: str, post_restore_federate_handle: FederateHandle
    ) -> None:
        """The federate should restore the state that was saved under this name."""

    def federation_restored(self) -> None:
        """The restore succeeded everywhere."""

    def federation_not_restored(self, reason: RestoreFailureReason) -> None:
        """The restore failed."""

    def federation_restore_status_response(self, response: list[FederateRestoreStatus]) -> None:
        """How far each member is with the restore."""

    def start_registration_for_object_class(self, object_class: ObjectClassHandle) -> None:
        """Someone now wants instances of this class."""

    def stop_registration_for_object_class(self, object_class: ObjectClassHandle) -> None:
        """Nobody wants instances of this class any more."""

    def turn_interactions_on(self, interaction_class: InteractionClassHandle) -> None:
        """Someone now wants interactions of this class."""

    def turn_interactions_off(self, interaction_class: InteractionClassHandle) -> None:
        """Nobody wants interactions of this class any more."""

    def object_instance_name_reservation_succeeded(self, object_instance_name: str) -> None:
        """The name is reserved for this federate."""

    def object_instance_name_reservation_failed(self, object_instance_name: str) -> None:
        """The name is taken."""

    def multiple_object_instance_name_reservation_succeeded(self, object_instance_names: list[str]) -> None:
        """The names are reserved for this federate."""

    def multiple_object_instance_name_reservation_failed(self, object_instance_names: list[str]) -> None:
        """The names could not be reserved."""

    def discover_object_instance(
        self,
        object_instance: ObjectInstanceHandle,
        object_class: ObjectClassHandle,
        object_instance_name: str,
        producing_federate: FederateHandle,
    ) -> None:
        """An instance of a subscribed class exists."""

    def reflect_attribute_values(
        self,
        object_instance: ObjectInstanceHandle,
        attribute_values: dict[AttributeHandle, bytes],
        user_supplied_tag: bytes,
        transportation_type: TransportationTypeHandle,
        producing_federate: FederateHandle,
        optional_sent_regions: list[list[DimensionAndRange]] | None,
        timestamp: Timestamp | None,
    ) -> None:
        """New values of an instance's attributes."""

    def receive_interaction(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: dict[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        transportation_type: TransportationTypeHandle,
        producing_federate: FederateHandle,
        optional_sent_regions: list[list[DimensionAndRange]] | None,
        timestamp: Timestamp | None,
    ) -> None:
        """An interaction."""

    def receive_directed_interaction(
        self,
        interaction_class: InteractionClassHandle,
        object_instance: ObjectInstanceHandle,
        parameter_values: dict[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        transportation_type: TransportationTypeHandle,
        producing_federate: FederateHandle,
        timestamp: Timestamp | None,
    ) -> None:
        """An interaction that is directed at an instance."""

    def remove_object_instance(
        self,
        object_instance: ObjectInstanceHandle,
        user_supplied_tag: bytes,
        producing_federate: FederateHandle,
        timestamp: Timestamp | None,
    ) -> None:
        """An instance was deleted."""

    def attributes_in_scope(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """Updates of these attributes will now be reflected."""

    def attributes_out_of_scope(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """Updates of these attributes will no longer be reflected."""

    def provide_attribute_value_update(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle], user_supplied_tag: bytes
    ) -> None:
        """Someone asks for the present values of these attributes."""

    def turn_updates_on_for_object_instance(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: frozenset[AttributeHandle],
        update_rate_designator: str | None,
    ) -> None:
        """Someone now wants updates of these attributes."""

    def turn_updates_off_for_object_instance(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """Nobody wants updates of these attributes any more."""

    def confirm_attribute_transportation_type_change(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: frozenset[AttributeHandle],
        transportation_type: TransportationTypeHandle,
    ) -> None:
        """These attributes now travel as was asked."""

    def report_attribute_transportation_type(
        self,
        object_instance: ObjectInstanceHandle,
        attribute: AttributeHandle,
        transportation_type: TransportationTypeHandle,
    ) -> None:
        """How an attribute of an instance travels."""

    def confirm_interaction_transportation_type_change(
        self, interaction_class: InteractionClassHandle, transportation_type: TransportationTypeHandle
    ) -> None:
        """Interactions of this class now travel as was asked."""

    def report_interaction_transportation_type(
        self,
        federate: FederateHandle,
        interaction_class: InteractionClassHandle,
        transportation_type: TransportationTypeHandle,
    ) -> None:
        """How a federate's interactions of a class travel."""

    def request_attribute_ownership_assumption(
        self,
        object_instance: ObjectInstanceHandle,
        offered_attributes: frozenset[AttributeHandle],
        user_supplied_tag: bytes,
    ) -> None:
        """These attributes are on offer."""

    def request_divestiture_confirmation(
        self,
        object_instance: ObjectInstanceHandle,
        released_attributes: frozenset[AttributeHandle],
        user_supplied_tag: bytes,
    ) -> None:
        """Someone wants the attributes on offer, so their divestiture can be confirmed."""

    def attribute_ownership_acquisition_notification(
        self,
        object_instance: ObjectInstanceHandle,
        secured_attributes: frozenset[AttributeHandle],
        user_supplied_tag: bytes,
    ) -> None:
        """The federate now owns these attributes."""

    def attribute_ownership_unavailable(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle], user_supplied_tag: bytes
    ) -> None:
        """These attributes could not be had."""

    def request_attribute_ownership_release(
        self,
        object_instance: ObjectInstanceHandle,
        candidate_attributes: frozenset[AttributeHandle],
        user_supplied_tag: bytes,
    ) -> None:
        """Someone asks for attributes that this federate owns."""

    def confirm_attribute_ownership_acquisition_cancellation(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """The request for these attributes is withdrawn."""

    def inform_attribute_ownership(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle], federate: FederateHandle
    ) -> None:
        """Who owns these attributes."""

    def attribute_is_not_owned(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """Nobody owns these attributes."""

    def attribute_is_owned_by_rti(
        self, object_instance: ObjectInstanceHandle, attributes: frozenset[AttributeHandle]
    ) -> None:
        """The RTI owns these attributes."""

    def time_regulation_enabled(self, time: float) -> None:
        """The federate now regulates, from this time."""

    def time_constrained_enabled(self, time: float) -> None:
        """The federate is now constrained, from this time."""

    def flush_queue_grant(self, time: float, optimistic_time: float) -> None:
        """The queue was flushed, and the federate is at this time."""

    def time_advance_grant(self, time: float) -> None:
        """The federate is at this time."""

    def request_retraction(self, retraction: MessageRetractionHandle) -> None:
        """A message that was delivered has been taken back."""

    def tag_advance_grant(self, tag: Tag) -> None:
        """The federate is at this tag, and has all its messages. Tutti's extension, over gRPC."""

    def safe_window(self, start: Tag, bound: Tag | None, quiet_bound: Tag | None) -> None:
        """It is at `start`. Nothing comes before `bound`, nor before `quiet_bound` unless it sends. Tutti's
        extension."""
