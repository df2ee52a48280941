//! The table of services. `table.rs` explains a row.

/// Passes every row of the table to the macro `$then`, which must have [`vocabulary`](crate::vocabulary) in scope.
#[macro_export]
macro_rules! for_each_service {
    ($then:ident) => { $crate::table! { $then
        /// Connects to the RTI.
        Connect [Federation "4.2" Any Wait]
            { credentials: Option<Credentials>, rti_configuration: Option<RtiConfiguration> }
            = 1 connect() -> ConfigurationResult
            | 2 connect_with_credentials(credentials: Credentials) -> ConfigurationResult
            | 3 connect_with_configuration(rti_configuration: RtiConfiguration) -> ConfigurationResult
            | 4 connect_with_configuration_and_credentials(
                rti_configuration: RtiConfiguration, credentials: Credentials
            ) -> ConfigurationResult;
        /// Ends the connection of a federate that is not joined.
        Disconnect [Federation "4.3" Any Wait]
            = 5 disconnect();
        /// Creates a federation execution from FOM modules.
        CreateFederationExecution [Federation "4.5" Connected Wait]
            { logical_time_implementation_name: Option<String>, mim_module: Option<FomModule> }
            = 8 create_federation_execution_with_modules(federation_name: String, fom_modules: Vec<FomModule>)
            | 6 create_federation_execution(
                federation_name: String, fom_module: FomModule
            ) { fom_modules = vec![fom_module] }
            | 7 create_federation_execution_with_time(
                federation_name: String, fom_module: FomModule, logical_time_implementation_name: String
            ) { fom_modules = vec![fom_module] }
            | 9 create_federation_execution_with_modules_and_time(
                federation_name: String, fom_modules: Vec<FomModule>, logical_time_implementation_name: String
            )
            | 10 create_federation_execution_with_mim(
                federation_name: String, fom_modules: Vec<FomModule>, mim_module: FomModule
            )
            | 11 create_federation_execution_with_mim_and_time(
                federation_name: String, fom_modules: Vec<FomModule>, mim_module: FomModule,
                logical_time_implementation_name: String
            );
        /// Destroys a federation execution that has no members.
        DestroyFederationExecution [Federation "4.6" Connected Wait]
            = 12 destroy_federation_execution(federation_name: String);
        /// Asks for a report of the federation executions.
        ListFederationExecutions [Federation "4.7" Connected Wait]
            = 13 list_federation_executions();
        /// Asks for a report of the members of a federation execution.
        ListFederationExecutionMembers [Federation "4.9" Connected Wait]
            = 14 list_federation_execution_members(federation_name: String);
        /// Joins a federation execution.
        JoinFederationExecution [Federation "4.11" Connected Wait]
            { additional_fom_modules: Vec<FomModule>, federate_name: Option<String> }
            = 15 join_federation_execution(federate_type: String, federation_name: String) -> JoinResult
            | 16 join_federation_execution_with_modules(
                federate_type: String, federation_name: String, additional_fom_modules: Vec<FomModule>
            ) -> JoinResult
            | 17 join_federation_execution_with_name(
                federate_name: String, federate_type: String, federation_name: String
            ) -> JoinResult
            | 18 join_federation_execution_with_name_and_modules(
                federate_name: String, federate_type: String, federation_name: String,
                additional_fom_modules: Vec<FomModule>
            ) -> JoinResult;
        /// Leaves the federation execution, and says what becomes of what the federate owns.
        ResignFederationExecution [Federation "4.12" Member Wait]
            = 19 resign_federation_execution(resign_action: ResignAction);
        /// Sets a synchronization point for all members, or for some.
        RegisterFederationSynchronizationPoint [Federation "4.14" Active Wait]
            { synchronization_set: Option<FederateHandleSet> }
            = 20 register_federation_synchronization_point(
                synchronization_point_label: String, user_supplied_tag: Bytes
            )
            | 21 register_federation_synchronization_point_with_set(
                synchronization_point_label: String, user_supplied_tag: Bytes, synchronization_set: FederateHandleSet
            );
        /// Says that the federate has reached a synchronization point.
        SynchronizationPointAchieved [Federation "4.17" Active Wait]
            = 22 synchronization_point_achieved(synchronization_point_label: String, successfully: bool);
        /// Starts a save of the federation, now or at a logical time.
        RequestFederationSave [Federation "4.19" Active Wait] { time: Option<LogicalTime> }
            = 23 request_federation_save(label: String)
            | 24 request_federation_save_with_time(label: String, time: LogicalTime);
        /// Says that the federate has begun to save its state.
        FederateSaveBegun [Federation "4.21" NotRestoring Wait]
            = 25 federate_save_begun();
        /// Says how the federate's own save ended.
        FederateSaveComplete [Federation "4.22" NotRestoring Wait] { failed: bool }
            = 26 federate_save_complete()
            | 27 federate_save_not_complete() { failed = true };
        /// Gives up the save in progress.
        AbortFederationSave [Federation "4.24" Member Wait]
            = 28 abort_federation_save();
        /// Asks how far each member is with the save.
        QueryFederationSaveStatus [Federation "4.25" NotRestoring Wait]
            = 29 query_federation_save_status();
        /// Starts a restore from a save.
        RequestFederationRestore [Federation "4.27" Active Wait]
            = 30 request_federation_restore(label: String);
        /// Says how the federate's own restore ended.
        FederateRestoreComplete [Federation "4.31" NotSaving Wait] { failed: bool }
            = 31 federate_restore_complete()
            | 32 federate_restore_not_complete() { failed = true };
        /// Gives up the restore in progress.
        AbortFederationRestore [Federation "4.33" Member Wait]
            = 33 abort_federation_restore();
        /// Asks how far each member is with the restore.
        QueryFederationRestoreStatus [Federation "4.34" NotSaving Wait]
            = 34 query_federation_restore_status();
        /// Lets the federate register instances of a class, and own these attributes.
        PublishObjectClassAttributes [Declaration "5.2" Active Wait]
            = 35 publish_object_class_attributes(object_class: ObjectClassHandle, attributes: AttributeHandleSet);
        /// Ends the publication of a class, or of some of its attributes.
        UnpublishObjectClass [Declaration "5.3" Active Wait] { attributes: Option<AttributeHandleSet> }
            = 36 unpublish_object_class(object_class: ObjectClassHandle)
            | 37 unpublish_object_class_attributes(object_class: ObjectClassHandle, attributes: AttributeHandleSet);
        /// Lets the federate send interactions of a class.
        PublishInteractionClass [Declaration "5.4" Active Wait]
            = 38 publish_interaction_class(interaction_class: InteractionClassHandle);
        /// Ends the publication of an interaction class.
        UnpublishInteractionClass [Declaration "5.5" Active Wait]
            = 39 unpublish_interaction_class(interaction_class: InteractionClassHandle);
        /// Lets the federate direct these interactions at instances of a class.
        PublishObjectClassDirectedInteractions [Declaration "5.6" Active Wait]
            = 40 publish_object_class_directed_interactions(
                object_class: ObjectClassHandle, interaction_classes: InteractionClassHandleSet
            );
        /// Ends the publication of directed interactions.
        UnpublishObjectClassDirectedInteractions [Declaration "5.7" Active Wait]
            { interaction_classes: Option<InteractionClassHandleSet> }
            = 41 unpublish_object_class_directed_interactions(object_class: ObjectClassHandle)
            | 42 unpublish_object_class_directed_interactions_with_set(
                object_class: ObjectClassHandle, interaction_classes: InteractionClassHandleSet
            );
        /// Asks to discover instances of a class, and to reflect these attributes.
        SubscribeObjectClassAttributes [Declaration "5.8" Active Wait]
            { update_rate_designator: Option<String>, passive: bool }
            = 43 subscribe_object_class_attributes(object_class: ObjectClassHandle, attributes: AttributeHandleSet)
            | 44 subscribe_object_class_attributes_with_rate(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet, update_rate_designator: String
            )
            | 45 subscribe_object_class_attributes_passively(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet
            ) { passive = true }
            | 46 subscribe_object_class_attributes_passively_with_rate(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet, update_rate_designator: String
            ) { passive = true };
        /// Ends the subscription to a class, or to some of its attributes.
        UnsubscribeObjectClass [Declaration "5.9" Active Wait] { attributes: Option<AttributeHandleSet> }
            = 47 unsubscribe_object_class(object_class: ObjectClassHandle)
            | 48 unsubscribe_object_class_attributes(object_class: ObjectClassHandle, attributes: AttributeHandleSet);
        /// Asks to receive interactions of a class and its subclasses.
        SubscribeInteractionClass [Declaration "5.10" Active Wait] { passive: bool }
            = 49 subscribe_interaction_class(interaction_class: InteractionClassHandle)
            | 50 subscribe_interaction_class_passively(interaction_class: InteractionClassHandle) { passive = true };
        /// Ends the subscription to an interaction class.
        UnsubscribeInteractionClass [Declaration "5.11" Active Wait]
            = 51 unsubscribe_interaction_class(interaction_class: InteractionClassHandle);
        /// Asks for interactions directed at instances of a class: those it owns part of, or universally.
        SubscribeObjectClassDirectedInteractions [Declaration "5.12" Active Wait] { universally: bool }
            = 52 subscribe_object_class_directed_interactions(
                object_class: ObjectClassHandle, interaction_classes: InteractionClassHandleSet
            )
            | 53 subscribe_object_class_directed_interactions_universally(
                object_class: ObjectClassHandle, interaction_classes: InteractionClassHandleSet
            ) { universally = true };
        /// Ends the subscription to directed interactions.
        UnsubscribeObjectClassDirectedInteractions [Declaration "5.13" Active Wait]
            { interaction_classes: Option<InteractionClassHandleSet> }
            = 54 unsubscribe_object_class_directed_interactions(object_class: ObjectClassHandle)
            | 55 unsubscribe_object_class_directed_interactions_with_set(
                object_class: ObjectClassHandle, interaction_classes: InteractionClassHandleSet
            );
        /// Asks for the sole use of an instance name.
        ReserveObjectInstanceName [Object "6.2" Active Wait]
            = 56 reserve_object_instance_name(object_instance_name: String);
        /// Gives up a reserved name.
        ReleaseObjectInstanceName [Object "6.4" Active Wait]
            = 57 release_object_instance_name(object_instance_name: String);
        /// Asks for the sole use of several instance names.
        ReserveMultipleObjectInstanceNames [Object "6.5" Active Wait]
            = 58 reserve_multiple_object_instance_names(object_instance_names: Vec<String>);
        /// Gives up several reserved names.
        ReleaseMultipleObjectInstanceNames [Object "6.7" Active Wait]
            = 59 release_multiple_object_instance_names(object_instance_names: Vec<String>);
        /// Creates an instance of a published class.
        RegisterObjectInstance [Object "6.8" Active Wait] { object_instance_name: Option<String> }
            = 60 register_object_instance(object_class: ObjectClassHandle) -> ObjectInstanceHandle
            | 61 register_object_instance_with_name(
                object_class: ObjectClassHandle, object_instance_name: String
            ) -> ObjectInstanceHandle;
        /// Sends new values of attributes that the federate owns.
        UpdateAttributeValues [Object "6.10" Active Send] { time: Option<LogicalTime>, microstep: Option<u32> }
            = 62 update_attribute_values(
                object_instance: ObjectInstanceHandle, attribute_values: AttributeHandleValueMap,
                user_supplied_tag: Bytes
            )
            | 63 update_attribute_values_with_time(
                object_instance: ObjectInstanceHandle, attribute_values: AttributeHandleValueMap,
                user_supplied_tag: Bytes, time: LogicalTime
            ) -> Option<MessageRetractionHandle>
            | 1005 update_attribute_values_at_tag(
                object_instance: ObjectInstanceHandle, attribute_values: AttributeHandleValueMap,
                user_supplied_tag: Bytes, at: Tag
            ) { time = at.time, microstep = at.microstep } -> Option<MessageRetractionHandle>;
        /// Sends an interaction.
        SendInteraction [Object "6.12" Active Send] { time: Option<LogicalTime>, microstep: Option<u32> }
            = 64 send_interaction(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                user_supplied_tag: Bytes
            )
            | 65 send_interaction_with_time(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                user_supplied_tag: Bytes, time: LogicalTime
            ) -> Option<MessageRetractionHandle>
            | 1006 send_interaction_at_tag(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                user_supplied_tag: Bytes, at: Tag
            ) { time = at.time, microstep = at.microstep } -> Option<MessageRetractionHandle>;
        /// Sends an interaction that is directed at one instance.
        SendDirectedInteraction [Object "6.14" Active Send] { time: Option<LogicalTime>, microstep: Option<u32> }
            = 66 send_directed_interaction(
                interaction_class: InteractionClassHandle, object_instance: ObjectInstanceHandle,
                parameter_values: ParameterHandleValueMap, user_supplied_tag: Bytes
            )
            | 67 send_directed_interaction_with_time(
                interaction_class: InteractionClassHandle, object_instance: ObjectInstanceHandle,
                parameter_values: ParameterHandleValueMap, user_supplied_tag: Bytes, time: LogicalTime
            ) -> Option<MessageRetractionHandle>
            | 1007 send_directed_interaction_at_tag(
                interaction_class: InteractionClassHandle, object_instance: ObjectInstanceHandle,
                parameter_values: ParameterHandleValueMap, user_supplied_tag: Bytes, at: Tag
            ) { time = at.time, microstep = at.microstep } -> Option<MessageRetractionHandle>;
        /// Removes an instance from the federation.
        DeleteObjectInstance [Object "6.16" Active Wait] { time: Option<LogicalTime> }
            = 68 delete_object_instance(object_instance: ObjectInstanceHandle, user_supplied_tag: Bytes)
            | 69 delete_object_instance_with_time(
                object_instance: ObjectInstanceHandle, user_supplied_tag: Bytes, time: LogicalTime
            ) -> Option<MessageRetractionHandle>;
        /// Makes the federate forget an instance, which it may then discover again.
        LocalDeleteObjectInstance [Object "6.18" Active Wait]
            = 70 local_delete_object_instance(object_instance: ObjectInstanceHandle);
        /// Asks the owners for the present values of an instance's attributes.
        RequestInstanceAttributeValueUpdate [Object "6.21" Active Wait]
            = 71 request_instance_attribute_value_update(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Asks the owners for the present values of attributes of every instance of a class.
        RequestClassAttributeValueUpdate [Object "6.21" Active Wait]
            = 72 request_class_attribute_value_update(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Changes how owned attributes of an instance travel.
        RequestAttributeTransportationTypeChange [Object "6.25" Active Wait]
            = 73 request_attribute_transportation_type_change(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet,
                transportation_type: TransportationTypeHandle
            );
        /// Changes how these attributes travel for instances that the federate comes to own.
        ChangeDefaultAttributeTransportationType [Object "6.27" Active Wait]
            = 74 change_default_attribute_transportation_type(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet,
                transportation_type: TransportationTypeHandle
            );
        /// Asks how an attribute of an instance travels.
        QueryAttributeTransportationType [Object "6.28" Active Wait]
            = 75 query_attribute_transportation_type(
                object_instance: ObjectInstanceHandle, attribute: AttributeHandle
            );
        /// Changes how the federate's interactions of a class travel.
        RequestInteractionTransportationTypeChange [Object "6.30" Active Wait]
            = 76 request_interaction_transportation_type_change(
                interaction_class: InteractionClassHandle, transportation_type: TransportationTypeHandle
            );
        /// Asks how a federate's interactions of a class travel.
        QueryInteractionTransportationType [Object "6.32" Active Wait]
            = 77 query_interaction_transportation_type(
                federate: FederateHandle, interaction_class: InteractionClassHandle
            );
        /// Gives up attributes at once.
        UnconditionalAttributeOwnershipDivestiture [Ownership "7.2" Active Wait]
            = 78 unconditional_attribute_ownership_divestiture(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Offers attributes, and keeps them until another federate wants them.
        NegotiatedAttributeOwnershipDivestiture [Ownership "7.3" Active Wait]
            = 79 negotiated_attribute_ownership_divestiture(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Completes a negotiated divestiture.
        ConfirmDivestiture [Ownership "7.6" Active Wait]
            = 80 confirm_divestiture(
                object_instance: ObjectInstanceHandle, confirmed_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// Asks for attributes, from their owner if they have one.
        AttributeOwnershipAcquisition [Ownership "7.8" Active Wait]
            = 81 attribute_ownership_acquisition(
                object_instance: ObjectInstanceHandle, desired_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// Takes those of the attributes that nobody owns, or that are on offer.
        AttributeOwnershipAcquisitionIfAvailable [Ownership "7.9" Active Wait]
            = 82 attribute_ownership_acquisition_if_available(
                object_instance: ObjectInstanceHandle, desired_attributes: AttributeHandleSet,
                user_supplied_tag: Bytes
            );
        /// Refuses a request to release attributes.
        AttributeOwnershipReleaseDenied [Ownership "7.12" Active Wait]
            = 83 attribute_ownership_release_denied(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            );
        /// Gives up those of the attributes that another federate has asked for, and returns them.
        AttributeOwnershipDivestitureIfWanted [Ownership "7.13" Active Wait]
            = 84 attribute_ownership_divestiture_if_wanted(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, user_supplied_tag: Bytes
            ) -> AttributeHandleSet;
        /// Takes back an offer of attributes.
        CancelNegotiatedAttributeOwnershipDivestiture [Ownership "7.14" Active Wait]
            = 85 cancel_negotiated_attribute_ownership_divestiture(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet
            );
        /// Takes back a request for attributes.
        CancelAttributeOwnershipAcquisition [Ownership "7.15" Active Wait]
            = 86 cancel_attribute_ownership_acquisition(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet
            );
        /// Asks who owns attributes of an instance.
        QueryAttributeOwnership [Ownership "7.17" Active Wait]
            = 87 query_attribute_ownership(object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet);
        /// Whether this federate owns an attribute of an instance.
        IsAttributeOwnedByFederate [Ownership "7.19" Active Wait]
            = 88 is_attribute_owned_by_federate(
                object_instance: ObjectInstanceHandle, attribute: AttributeHandle
            ) -> bool;
        /// Makes the federate one that sends in timestamp order, and so holds others back.
        EnableTimeRegulation [Time "8.2" Active Wait]
            = 89 enable_time_regulation(lookahead: LogicalTimeInterval);
        /// Ends time regulation.
        DisableTimeRegulation [Time "8.4" Active Wait]
            = 90 disable_time_regulation();
        /// Makes the federate one that receives in timestamp order, and so waits for others.
        EnableTimeConstrained [Time "8.5" Active Wait]
            = 91 enable_time_constrained();
        /// Ends the time constraint.
        DisableTimeConstrained [Time "8.7" Active Wait]
            = 92 disable_time_constrained();
        /// Asks to advance to a time, with every message up to and including it.
        TimeAdvanceRequest [Time "8.8" Active Advance]
            = 93 time_advance_request(time: LogicalTime);
        /// Asks to advance to a time, at which more messages may follow.
        TimeAdvanceRequestAvailable [Time "8.9" Active Advance]
            = 94 time_advance_request_available(time: LogicalTime);
        /// Asks to advance to the next message, or to a time if that comes first.
        NextMessageRequest [Time "8.10" Active Advance]
            = 95 next_message_request(time: LogicalTime);
        /// Asks to advance to the next message or a time, at which more messages may follow.
        NextMessageRequestAvailable [Time "8.11" Active Advance]
            = 96 next_message_request_available(time: LogicalTime);
        /// Asks for every queued message at once, safe or not.
        FlushQueueRequest [Time "8.12" Active Advance]
            = 97 flush_queue_request(time: LogicalTime);
        /// Lets receive-order messages arrive while a constrained federate is not advancing.
        EnableAsynchronousDelivery [Time "8.15" Active Wait]
            = 98 enable_asynchronous_delivery();
        /// Holds receive-order messages until the federate advances.
        DisableAsynchronousDelivery [Time "8.16" Active Wait]
            = 99 disable_asynchronous_delivery();
        /// The greatest available logical time, if another federate regulates.
        QueryGalt [Time "8.17" Active Wait]
            = 100 query_galt() -> Option<LogicalTime>;
        /// The federate's logical time.
        QueryLogicalTime [Time "8.18" Active Wait]
            = 101 query_logical_time() -> LogicalTime;
        /// The least timestamp that may yet be received, if there is a bound on it.
        QueryLits [Time "8.19" Active Wait]
            = 102 query_lits() -> Option<LogicalTime>;
        /// Changes the lookahead. A decrease takes effect as the federate advances.
        ModifyLookahead [Time "8.20" Active Wait]
            = 103 modify_lookahead(lookahead: LogicalTimeInterval);
        /// The lookahead in effect.
        QueryLookahead [Time "8.21" Active Wait]
            = 104 query_lookahead() -> LogicalTimeInterval;
        /// Takes back a timestamp-order message.
        Retract [Time "8.22" Active Wait]
            = 105 retract(retraction: MessageRetractionHandle);
        /// Changes the order in which owned attributes of an instance are sent.
        ChangeAttributeOrderType [Time "8.24" Active Wait]
            = 106 change_attribute_order_type(
                object_instance: ObjectInstanceHandle, attributes: AttributeHandleSet, order_type: OrderType
            );
        /// Changes the order in which these attributes are sent for instances that the federate comes to own.
        ChangeDefaultAttributeOrderType [Time "8.25" Active Wait]
            = 107 change_default_attribute_order_type(
                object_class: ObjectClassHandle, attributes: AttributeHandleSet, order_type: OrderType
            );
        /// Changes the order in which the federate's interactions of a class are sent.
        ChangeInteractionOrderType [Time "8.26" Active Wait]
            = 108 change_interaction_order_type(interaction_class: InteractionClassHandle, order_type: OrderType);
        /// Creates a region with these dimensions.
        CreateRegion [DataDistribution "9.2" Active Wait]
            = 109 create_region(dimensions: DimensionHandleSet) -> RegionHandle;
        /// Puts into effect the bounds that were set on these regions.
        CommitRegionModifications [DataDistribution "9.3" Active Wait]
            = 110 commit_region_modifications(regions: RegionHandleSet);
        /// Deletes a region that is not in use.
        DeleteRegion [DataDistribution "9.4" Active Wait]
            = 111 delete_region(region: RegionHandle);
        /// Creates an instance whose attributes are updated in regions.
        RegisterObjectInstanceWithRegions [DataDistribution "9.5" Active Wait]
            { object_instance_name: Option<String> }
            = 112 register_object_instance_with_regions(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>
            ) -> ObjectInstanceHandle
            | 113 register_object_instance_with_name_and_regions(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>,
                object_instance_name: String
            ) -> ObjectInstanceHandle;
        /// Adds regions in which attributes of an instance are updated.
        AssociateRegionsForUpdates [DataDistribution "9.6" Active Wait]
            = 114 associate_regions_for_updates(
                object_instance: ObjectInstanceHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>
            );
        /// Removes regions in which attributes of an instance are updated.
        UnassociateRegionsForUpdates [DataDistribution "9.7" Active Wait]
            = 115 unassociate_regions_for_updates(
                object_instance: ObjectInstanceHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>
            );
        /// Subscribes to attributes where they are updated within regions.
        SubscribeObjectClassAttributesWithRegions [DataDistribution "9.8" Active Wait]
            { update_rate_designator: Option<String> }
            = 116 subscribe_object_class_attributes_with_regions(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>, active: bool
            )
            | 117 subscribe_object_class_attributes_with_regions_and_rate(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>, active: bool,
                update_rate_designator: String
            );
        /// Removes regions from a subscription to attributes.
        UnsubscribeObjectClassAttributesWithRegions [DataDistribution "9.9" Active Wait]
            = 118 unsubscribe_object_class_attributes_with_regions(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>
            );
        /// Subscribes to interactions that are sent within regions.
        SubscribeInteractionClassWithRegions [DataDistribution "9.10" Active Wait]
            = 119 subscribe_interaction_class_with_regions(
                interaction_class: InteractionClassHandle, active: bool, regions: RegionHandleSet
            );
        /// Removes regions from a subscription to interactions.
        UnsubscribeInteractionClassWithRegions [DataDistribution "9.11" Active Wait]
            = 120 unsubscribe_interaction_class_with_regions(
                interaction_class: InteractionClassHandle, regions: RegionHandleSet
            );
        /// Sends an interaction to those whose regions overlap these.
        SendInteractionWithRegions [DataDistribution "9.12" Active Send] { time: Option<LogicalTime> }
            = 121 send_interaction_with_regions(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                regions: RegionHandleSet, user_supplied_tag: Bytes
            )
            | 122 send_interaction_with_regions_and_time(
                interaction_class: InteractionClassHandle, parameter_values: ParameterHandleValueMap,
                regions: RegionHandleSet, user_supplied_tag: Bytes, time: LogicalTime
            ) -> Option<MessageRetractionHandle>;
        /// Asks the owners for the present values of attributes that are updated within regions.
        RequestAttributeValueUpdateWithRegions [DataDistribution "9.13" Active Wait]
            = 123 request_attribute_value_update_with_regions(
                object_class: ObjectClassHandle, attributes_and_regions: Vec<AttributeSetRegionSetPair>,
                user_supplied_tag: Bytes
            );
        /// The handle of the member with this name.
        GetFederateHandle [Support "10.2" Member Wait]
            = 124 get_federate_handle(federate_name: String) -> FederateHandle;
        /// The name of a member.
        GetFederateName [Support "10.3" Member Wait]
            = 125 get_federate_name(federate: FederateHandle) -> String;
        /// The handle of the object class with this name, which may leave out the root.
        GetObjectClassHandle [Support "10.4" Member Wait]
            = 126 get_object_class_handle(object_class_name: String) -> ObjectClassHandle;
        /// The full name of an object class.
        GetObjectClassName [Support "10.5" Member Wait]
            = 127 get_object_class_name(object_class: ObjectClassHandle) -> String;
        /// The class as which the federate knows an instance.
        GetKnownObjectClassHandle [Support "10.6" Member Wait]
            = 128 get_known_object_class_handle(object_instance: ObjectInstanceHandle) -> ObjectClassHandle;
        /// The handle of the known instance with this name.
        GetObjectInstanceHandle [Support "10.7" Member Wait]
            = 129 get_object_instance_handle(object_instance_name: String) -> ObjectInstanceHandle;
        /// The name of a known instance.
        GetObjectInstanceName [Support "10.8" Member Wait]
            = 130 get_object_instance_name(object_instance: ObjectInstanceHandle) -> String;
        /// The handle of an attribute of a class, declared or inherited.
        GetAttributeHandle [Support "10.9" Member Wait]
            = 131 get_attribute_handle(object_class: ObjectClassHandle, attribute_name: String) -> AttributeHandle;
        /// The name of an attribute.
        GetAttributeName [Support "10.10" Member Wait]
            = 132 get_attribute_name(object_class: ObjectClassHandle, attribute: AttributeHandle) -> String;
        /// The updates a second that a rate of the FOM stands for.
        GetUpdateRateValue [Support "10.11" Member Wait]
            = 133 get_update_rate_value(update_rate_designator: String) -> f64;
        /// The most updates a second at which the federate subscribes to an attribute of an instance.
        GetUpdateRateValueForAttribute [Support "10.12" Member Wait]
            = 134 get_update_rate_value_for_attribute(
                object_instance: ObjectInstanceHandle, attribute: AttributeHandle
            ) -> f64;
        /// The handle of the interaction class with this name, which may leave out the root.
        GetInteractionClassHandle [Support "10.13" Member Wait]
            = 135 get_interaction_class_handle(interaction_class_name: String) -> InteractionClassHandle;
        /// The full name of an interaction class.
        GetInteractionClassName [Support "10.14" Member Wait]
            = 136 get_interaction_class_name(interaction_class: InteractionClassHandle) -> String;
        /// The handle of a parameter of a class, declared or inherited.
        GetParameterHandle [Support "10.15" Member Wait]
            = 137 get_parameter_handle(
                interaction_class: InteractionClassHandle, parameter_name: String
            ) -> ParameterHandle;
        /// The name of a parameter.
        GetParameterName [Support "10.16" Member Wait]
            = 138 get_parameter_name(interaction_class: InteractionClassHandle, parameter: ParameterHandle) -> String;
        /// The order type with this name.
        GetOrderType [Support "10.17" Member Wait]
            = 139 get_order_type(order_type_name: String) -> OrderType;
        /// The name of an order type.
        GetOrderName [Support "10.18" Member Wait]
            = 140 get_order_name(order_type: OrderType) -> String;
        /// The handle of the transportation type with this name.
        GetTransportationTypeHandle [Support "10.19" Member Wait]
            = 141 get_transportation_type_handle(transportation_type_name: String) -> TransportationTypeHandle;
        /// The name of a transportation type.
        GetTransportationTypeName [Support "10.20" Member Wait]
            = 142 get_transportation_type_name(transportation_type: TransportationTypeHandle) -> String;
        /// The dimensions that regions for an object class may have.
        GetAvailableDimensionsForObjectClass [Support "10.21" Member Wait]
            = 143 get_available_dimensions_for_object_class(object_class: ObjectClassHandle) -> DimensionHandleSet;
        /// The dimensions that regions for an interaction class may have.
        GetAvailableDimensionsForInteractionClass [Support "10.22" Member Wait]
            = 144 get_available_dimensions_for_interaction_class(
                interaction_class: InteractionClassHandle
            ) -> DimensionHandleSet;
        /// The handle of the dimension with this name.
        GetDimensionHandle [Support "10.23" Member Wait]
            = 145 get_dimension_handle(dimension_name: String) -> DimensionHandle;
        /// The name of a dimension.
        GetDimensionName [Support "10.24" Member Wait]
            = 146 get_dimension_name(dimension: DimensionHandle) -> String;
        /// The first value past the end of a dimension.
        GetDimensionUpperBound [Support "10.25" Member Wait]
            = 147 get_dimension_upper_bound(dimension: DimensionHandle) -> u32;
        /// The dimensions of a region.
        GetDimensionHandleSet [Support "10.26" Active Wait]
            = 148 get_dimension_handle_set(region: RegionHandle) -> DimensionHandleSet;
        /// The bounds of a region in one dimension.
        GetRangeBounds [Support "10.27" Active Wait]
            = 149 get_range_bounds(region: RegionHandle, dimension: DimensionHandle) -> RangeBounds;
        /// Sets the bounds of a region in one dimension, to take effect when committed.
        SetRangeBounds [Support "10.28" Active Wait]
            = 150 set_range_bounds(region: RegionHandle, dimension: DimensionHandle, range_bounds: RangeBounds);
        /// The place of a service group in the `HLAserviceGroup` dimension.
        NormalizeServiceGroup [Support "10.29" Member Wait]
            = 151 normalize_service_group(service_group: ServiceGroup) -> u32;
        /// The place of a federate in the `HLAfederate` dimension.
        NormalizeFederateHandle [Support "10.30" Member Wait]
            = 152 normalize_federate_handle(federate: FederateHandle) -> u32;
        /// The place of an object class in the `HLAobjectClass` dimension.
        NormalizeObjectClassHandle [Support "10.31" Member Wait]
            = 153 normalize_object_class_handle(object_class: ObjectClassHandle) -> u32;
        /// The place of an interaction class in the `HLAinteractionClass` dimension.
        NormalizeInteractionClassHandle [Support "10.32" Member Wait]
            = 154 normalize_interaction_class_handle(interaction_class: InteractionClassHandle) -> u32;
        /// The place of an instance in the `HLAobjectInstance` dimension.
        NormalizeObjectInstanceHandle [Support "10.33" Member Wait]
            = 155 normalize_object_instance_handle(object_instance: ObjectInstanceHandle) -> u32;
        /// Whether the federate is told when to start and stop registering a class.
        GetObjectClassRelevanceAdvisorySwitch [Support "10.34" Active Wait]
            = 156 get_object_class_relevance_advisory_switch() -> bool;
        /// Sets whether the federate is told when to start and stop registering a class.
        SetObjectClassRelevanceAdvisorySwitch [Support "10.35" Active Wait]
            = 157 set_object_class_relevance_advisory_switch(value: bool);
        /// Whether the federate is told when to turn updates on and off.
        GetAttributeRelevanceAdvisorySwitch [Support "10.36" Active Wait]
            = 158 get_attribute_relevance_advisory_switch() -> bool;
        /// Sets whether the federate is told when to turn updates on and off.
        SetAttributeRelevanceAdvisorySwitch [Support "10.37" Active Wait]
            = 159 set_attribute_relevance_advisory_switch(value: bool);
        /// Whether the federate is told when attributes enter and leave its scope.
        GetAttributeScopeAdvisorySwitch [Support "10.38" Active Wait]
            = 160 get_attribute_scope_advisory_switch() -> bool;
        /// Sets whether the federate is told when attributes enter and leave its scope.
        SetAttributeScopeAdvisorySwitch [Support "10.39" Active Wait]
            = 161 set_attribute_scope_advisory_switch(value: bool);
        /// Whether the federate is told when to turn interactions on and off.
        GetInteractionRelevanceAdvisorySwitch [Support "10.40" Active Wait]
            = 162 get_interaction_relevance_advisory_switch() -> bool;
        /// Sets whether the federate is told when to turn interactions on and off.
        SetInteractionRelevanceAdvisorySwitch [Support "10.41" Active Wait]
            = 163 set_interaction_relevance_advisory_switch(value: bool);
        /// Whether messages reach the federate with the regions they were sent in.
        GetConveyRegionDesignatorSetsSwitch [Support "10.42" Active Wait]
            = 164 get_convey_region_designator_sets_switch() -> bool;
        /// Sets whether messages reach the federate with the regions they were sent in.
        SetConveyRegionDesignatorSetsSwitch [Support "10.43" Active Wait]
            = 165 set_convey_region_designator_sets_switch(value: bool);
        /// How the federate is resigned if it is lost.
        GetAutomaticResignDirective [Support "10.44" Active Wait]
            = 166 get_automatic_resign_directive() -> ResignAction;
        /// Sets how the federate is resigned if it is lost.
        SetAutomaticResignDirective [Support "10.45" Active Wait]
            = 167 set_automatic_resign_directive(value: ResignAction);
        /// Whether the federate's calls are reported through the MOM.
        GetServiceReportingSwitch [Support "10.46" Active Wait]
            = 168 get_service_reporting_switch() -> bool;
        /// Sets whether the federate's calls are reported through the MOM.
        SetServiceReportingSwitch [Support "10.47" Active Wait]
            = 169 set_service_reporting_switch(value: bool);
        /// Whether the federate's exceptions are reported through the MOM.
        GetExceptionReportingSwitch [Support "10.48" Active Wait]
            = 170 get_exception_reporting_switch() -> bool;
        /// Sets whether the federate's exceptions are reported through the MOM.
        SetExceptionReportingSwitch [Support "10.49" Active Wait]
            = 171 set_exception_reporting_switch(value: bool);
        /// Whether reports of the federate's calls go to a file instead.
        GetSendServiceReportsToFileSwitch [Support "10.50" Active Wait]
            = 172 get_send_service_reports_to_file_switch() -> bool;
        /// Sets whether reports of the federate's calls go to a file instead.
        SetSendServiceReportsToFileSwitch [Support "10.51" Active Wait]
            = 173 set_send_service_reports_to_file_switch(value: bool);
        /// Whether owners are asked for values as soon as an instance is discovered.
        GetAutoProvideSwitch [Support "10.52" Active Wait]
            = 174 get_auto_provide_switch() -> bool;
        /// Whether subscriptions are applied when a message is delivered, not when it is sent.
        GetDelaySubscriptionEvaluationSwitch [Support "10.53" Active Wait]
            = 175 get_delay_subscription_evaluation_switch() -> bool;
        /// Whether advisories go by the class as which an instance is known.
        GetAdvisoriesUseKnownClassSwitch [Support "10.54" Active Wait]
            = 176 get_advisories_use_known_class_switch() -> bool;
        /// Whether the RTI may deliver between regions that do not strictly overlap.
        GetAllowRelaxedDdmSwitch [Support "10.55" Active Wait]
            = 177 get_allow_relaxed_ddm_switch() -> bool;
        /// Whether a constrained federate is granted time when nobody else regulates.
        GetNonRegulatedGrantSwitch [Support "10.56" Active Wait]
            = 178 get_non_regulated_grant_switch() -> bool;
        /// Makes timestamped callbacks carry their microstep. Tutti's extension, over gRPC.
        EnableMicrosteps [Time "" Active Wait]
            = 1001 enable_microsteps();
        /// Names the only federates whose timestamp order it needs. Tutti's extension, over gRPC.
        DeclareUpstream [Time "" Active Wait]
            = 1002 declare_upstream(federate_names: Vec<String>);
        /// Asks to advance to the next message's tag, or to `limit`. Tutti's extension, over gRPC.
        NextTagRequest [Time "" Active Advance]
            = 1003 next_tag_request(limit: Tag);
        /// Asks for a safe window, having nothing to do before `next`. Tutti's extension, over gRPC.
        SafeWindowRequest [Time "" Active Advance]
            = 1004 safe_window_request(next: Tag);
    } };
}
