//! The table of callbacks. `table.rs` explains a row.

/// Passes every row of the table to the macro `$then`, which must have [`vocabulary`](crate::vocabulary) in scope.
#[macro_export]
macro_rules! for_each_callback {
    ($then:ident) => { $crate::table! { $then
        /// The connection to the RTI is gone for good.
        ConnectionLost [Federation "4.4"]
            = 1 connection_lost(fault_description: String);
        /// The federation executions that exist.
        ReportFederationExecutions [Federation "4.8"]
            = 2 report_federation_executions(report: Vec<FederationExecutionInformation>);
        /// The members of a federation execution.
        ReportFederationExecutionMembers [Federation "4.10"]
            = 3 report_federation_execution_members(
                federation_name: String, report: Vec<FederationExecutionMemberInformation>
            );
        /// The federation execution whose members were asked for does not exist.
        ReportFederationExecutionDoesNotExist [Federation "4.10"]
            = 4 report_federation_execution_does_not_exist(federation_name: String);
        /// The RTI has resigned this federate.
        FederateResigned [Federation "4.13"]
            = 5 federate_resigned(reason_for_resign_description: String);
        /// The synchronization point was registered.
        SynchronizationPointRegistrationSucceeded [Federation "4.15"]
            = 6 synchronization_point_registration_succeeded(synchronization_point_label: String);
        /// The synchronization point was refused.
        SynchronizationPointRegistrationFailed [Federation "4.15"]
            = 7 synchronization_point_registration_failed(
                synchronization_point_label: String, reason: SynchronizationPointFailureReason
            );
        /// There is a synchronization point for this federate to achieve.
        AnnounceSynchronizationPoint [Federation "4.16"]
            = 8 announce_synchronization_point(synchronization_point_label: String, user_supplied_tag: Bytes);
        /// Everyone has achieved the synchronization point.
        FederationSynchronized [Federation "4.18"]
            = 9 federation_synchronized(synchronization_point_label: String, failed_to_sync_set: FederateHandleSet);
        /// The federate should save its state now.
        InitiateFederateSave [Federation "4.20"] { time: Option<LogicalTime> }
            = 10 initiate_federate_save(label: String)
            | if time 11 initiate_federate_save_with_time(label: String, time: LogicalTime);
        /// The save succeeded everywhere.
        FederationSaved [Federation "4.23"]
            = 12 federation_saved();
        /// The save failed.
        FederationNotSaved [Federation "4.23"]
            = 13 federation_not_saved(reason: SaveFailureReason);
        /// How far each member is with the save.
        FederationSaveStatusResponse [Federation "4.26"]
            = 14 federation_save_status_response(response: Vec<FederateHandleSaveStatusPair>);
        /// The restore will go ahead.
        RequestFederationRestoreSucceeded [Federation "4.28"]
            = 15 request_federation_restore_succeeded(label: String);
        /// The restore cannot be made.
        RequestFederationRestoreFailed [Federation "4.28"]
            = 16 request_federation_restore_failed(label: String);
        /// A restore has begun.
        FederationRestoreBegun [Federation "4.29"]
            = 17 federation_restore_begun();
        /// The federate should restore the state that was saved under this name.
        InitiateFederateRestore [Federation "4.30"]
            = 18 initiate_federate_restore(
                label: String, federate_name: String, post_restore_federate_handle: FederateHandle
            );
        /// The restore succeeded everywhere.
        FederationRestored [Federation "4.32"]
            = 19 federation_restored();
        /// The restore failed.
        FederationNotRestored [Federation "4.29"]
            = 20 federation_not_restored(reason: RestoreFailureReason);
        /// How far each member is with the restore.
        FederationRestoreStatusResponse [Federation "4.35"]
            = 21 federation_restore_status_response(response: Vec<FederateRestoreStatus>);
        /// Someone now wants instances of this class.
        StartRegistrationForObjectClass [Declaration "5.14"]
            = 22 start_registration_for_object_class(object_class: ObjectClassHandle);
        /// Nobody wants instances of this class any more.
        StopRegistrationForObjectClass [Declaration "5.15"]
            = 23 stop_registration_for_object_class(object_class: ObjectClassHandle);
        /// Someone now wants interactions of this class.
        TurnInteractionsOn [Declaration "5.16"]
            = 24 turn_interactions_on(interaction_class: InteractionClassHandle);
        /// Nobody wants interactions of this class any more.
        TurnInteractionsOff [Declaration "5.17"]
            = 25 turn_interactions_off(interaction_class: InteractionClassHandle);
        /// The name is reserved for this federate.
        ObjectInstanceNameReservationSucceeded [Object "6.3"]
            = 26 object_instance_name_reservation_succeeded(object_instance_name: String);
        /// The name is taken.
        ObjectInstanceNameReservationFailed [Object "6.3"]
            = 27 object_instance_name_reservation_failed(object_instance_name: String);
        /// The names are reserved for this federate.
        MultipleObjectInstanceNameReservationSucceeded [Object "6.6"]
            = 28 multiple_object_instance_name_reservation_succeeded(object_instance_names: Vec<String>);
        /// The names could not be reserved.
        MultipleObjectInstanceNameReservationFailed [Object "6.6"]
            = 29 multiple_object_instance_name_reservation_failed(object_instance_names: Vec<String>);
        /// An instance of a subscribed class exists.
        DiscoverObjectInstance [Object "6.9"]
            = 30 discover_object_instance(
                object_instance: ObjectInstanceHandle, object_class: ObjectClassHandle, object_instance_name: String,
                producing_federate: FederateHandle
            );
        /// New values of an instance's attributes.
        ReflectAttributeValues [Object "6.11"] { timestamp: Option<Timestamp> }
            = 31 reflect_attribute_values(
                object_instance: ObjectInstanceHandle, attribute_values: AttributeHandleValueMap,
                user_supplied_tag: Bytes, transportation_type: TransportationTypeHandle,
                producing_federate: FederateHandle, optional_sent_regions: Option<Vec<ConveyedRegion>>
            )
            | if timestamp 32 reflect_attribute_values_with_time(
                object_instance: ObjectInstanceHandle, attribute_values: AttributeHandleValueMap,
                user_supplied_tag: Bytes, transportation_type: TransportationTypeHandle,
                producing_federate: FederateHandle, optional_sent_regions: Option<Vec<ConveyedRegion>>,
                timestamp: Timestamp
            );
        /// An interaction.
        ReceiveInteraction [Object "6.13"] { timestamp: Option<Timestamp> }
            = 33 receive_interaction(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                user_supplied_tag: Bytes, transportation_type: TransportationTypeHandle,
                producing_federate: FederateHandle, optional_sent_regions: Option<Vec<ConveyedRegion>>
            )
            | if timestamp 34 receive_interaction_with_time(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                user_supplied_tag: Bytes, transportation_type: TransportationTypeHandle,
                producing_federate: FederateHandle, optional_sent_regions: Option<Vec<ConveyedRegion>>,
                timestamp: Timestamp
            );
        /// An interaction that is directed at an instance.
        ReceiveDirectedInteraction [Object "6.15"] { timestamp: Option<Timestamp> }
            = 35 receive_directed_interaction(
                interaction_class: InteractionClassHandle, object_instance: ObjectInstanceHandle,
                parameter_values: ParameterHandleValueMap, user_supplied_tag: Bytes,
                transportation_type: TransportationTypeHandle, producing_federate: FederateHandle
            )
            | if timestamp 36 receive_directed_interaction_with_time(
                interaction_class: InteractionClassHandle, object_instance: ObjectInstanceHandle,
                parameter_values: ParameterHandleValueMap, user_supplied_tag: Bytes,
                transportation_type: TransportationTypeHandle, producing_federate: FederateHandle,
                timestamp: Timestamp
            );
        /// An instance was deleted.
        RemoveObjectInstance [Object "6.17"] { timestamp: Option<Timestamp> }
            = 37 remove_object_instance(
                object_instance: ObjectInstanceHandle, user_supplied_tag: Bytes, producing_federate: FederateHandle
            )
            | if timestamp 38 remove_object_instance_with_time(
                object_instance: ObjectInstanceHandle, user_supplied_tag: Bytes, producing_federate: FederateHandle,
                timestamp: Timestamp
            );
        /// Updates of these attributes will now be reflected.
        AttributesInScope [Object "6.19"]
            = 39 attributes_in_scope(object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet);
        /// Updates of these attributes will no longer be reflected.
        AttributesOutOfScope [Object "6.20"]
            = 40 attributes_out_of_scope(object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet);
        /// Someone asks for the present values of these attributes.
        ProvideAttributeValueUpdate [Object "6.22"]
            = 41 provide_attribute_value_update(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Someone now wants updates of these attributes.
        TurnUpdatesOnForObjectInstance [Object "6.23"] { update_rate_designator: Option<String> }
            = 42 turn_updates_on_for_object_instance(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet
            )
            | if update_rate_designator 43 turn_updates_on_for_object_instance_with_rate(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, update_rate_designator: String
            );
        /// Nobody wants updates of these attributes any more.
        TurnUpdatesOffForObjectInstance [Object "6.24"]
            = 44 turn_updates_off_for_object_instance(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet
            );
        /// These attributes now travel as was asked.
        ConfirmAttributeTransportationTypeChange [Object "6.26"]
            = 45 confirm_attribute_transportation_type_change(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet,
                transportation_type: TransportationTypeHandle
            );
        /// How an attribute of an instance travels.
        ReportAttributeTransportationType [Object "6.29"]
            = 46 report_attribute_transportation_type(
                object_instance: ObjectInstanceHandle, attribute: AttributeHandle,
                transportation_type: TransportationTypeHandle
            );
        /// Interactions of this class now travel as was asked.
        ConfirmInteractionTransportationTypeChange [Object "6.31"]
            = 47 confirm_interaction_transportation_type_change(
                interaction_class: InteractionClassHandle, transportation_type: TransportationTypeHandle
            );
        /// How a federate's interactions of a class travel.
        ReportInteractionTransportationType [Object "6.33"]
            = 48 report_interaction_transportation_type(
                federate: FederateHandle, interaction_class: InteractionClassHandle,
                transportation_type: TransportationTypeHandle
            );
        /// These attributes are on offer.
        RequestAttributeOwnershipAssumption [Ownership "7.4"]
            = 49 request_attribute_ownership_assumption(
                object_instance: ObjectInstanceHandle, offered_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// Someone wants the attributes on offer, so their divestiture can be confirmed.
        RequestDivestitureConfirmation [Ownership "7.5"]
            = 50 request_divestiture_confirmation(
                object_instance: ObjectInstanceHandle, released_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// The federate now owns these attributes.
        AttributeOwnershipAcquisitionNotification [Ownership "7.7"]
            = 51 attribute_ownership_acquisition_notification(
                object_instance: ObjectInstanceHandle, secured_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// These attributes could not be had.
        AttributeOwnershipUnavailable [Ownership "7.10"]
            = 52 attribute_ownership_unavailable(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Someone asks for attributes that this federate owns.
        RequestAttributeOwnershipRelease [Ownership "7.11"]
            = 53 request_attribute_ownership_release(
                object_instance: ObjectInstanceHandle, candidate_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// The request for these attributes is withdrawn.
        ConfirmAttributeOwnershipAcquisitionCancellation [Ownership "7.16"]
            = 54 confirm_attribute_ownership_acquisition_cancellation(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet
            );
        /// Who owns these attributes.
        InformAttributeOwnership [Ownership "7.18"]
            = 55 inform_attribute_ownership(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, federate: FederateHandle
            );
        /// Nobody owns these attributes.
        AttributeIsNotOwned [Ownership "7.18"]
            = 56 attribute_is_not_owned(object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet);
        /// The RTI owns these attributes.
        AttributeIsOwnedByRti [Ownership "7.18"]
            = 57 attribute_is_owned_by_rti(object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet);
        /// The federate now regulates, from this time.
        TimeRegulationEnabled [Time "8.3"]
            = 58 time_regulation_enabled(time: LogicalTime);
        /// The federate is now constrained, from this time.
        TimeConstrainedEnabled [Time "8.6"]
            = 59 time_constrained_enabled(time: LogicalTime);
        /// The queue was flushed, and the federate is at this time.
        FlushQueueGrant [Time "8.13"]
            = 60 flush_queue_grant(time: LogicalTime, optimistic_time: LogicalTime);
        /// The federate is at this time.
        TimeAdvanceGrant [Time "8.14"]
            = 61 time_advance_grant(time: LogicalTime);
        /// A message that was delivered has been taken back.
        RequestRetraction [Time "8.23"]
            = 62 request_retraction(retraction: MessageRetractionHandle);
        /// The federate is at this tag, and has all its messages. Tutti's extension, over gRPC.
        TagAdvanceGrant [Time ""]
            = 1001 tag_advance_grant(tag: Tag);
        /// It is at `start`. Nothing comes before `bound`, nor before `quiet_bound` unless it sends. Tutti's extension.
        SafeWindow [Time ""]
            = 1002 safe_window(start: Tag, bound: Option<Tag>, quiet_bound: Option<Tag>);
    } };
}
