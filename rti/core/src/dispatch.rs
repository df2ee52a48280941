//! From a member's call to the method that serves it.

use std::mem::{replace, take};

use tutti_proto::Call::{self, *};
use tutti_proto::{DimensionHandleSet, Guard, MessageRetractionHandle, Reply, ServiceGroup};

use crate::Outcome;
use crate::catalog::Change;
use crate::federation::Federation;
use crate::members::Slot;
use crate::messages::{Interaction, Stamping};
use crate::mom::Invoker;
use crate::ownership::Subject;
use crate::support::{found, order_name, order_named};
use crate::time::Ask;

impl Federation {
    #[inline]
    pub fn handle_call(&mut self, slot: Slot, call: &mut Call) -> Outcome<Reply> {
        let federate = &mut self.members[slot];
        let last_call = replace(&mut federate.link.last_call, self.now);
        let reported = Invoker::if_reported(federate).map(|invoker| Box::new((invoker, call.clone())));
        let outcome = self.serve(slot, call);
        if outcome.is_err() {
            self.members[slot].link.last_call = last_call;
        }
        if let Some(reported) = reported {
            self.report_call(&reported.0, &reported.1, &outcome);
        }
        outcome
    }

    /// Serves a call that the federate made, or that the MOM makes in its name, and may take its arguments.
    ///
    /// The services of every step are served here, with the call left in place: it is too large to move cheaply.
    pub fn serve(&mut self, slot: Slot, call: &mut Call) -> Outcome<Reply> {
        let service = call.service();
        if matches!(service.guard, Guard::Active | Guard::NotSaving) {
            self.checkpoints.check_not_saving()?;
        }
        if matches!(service.guard, Guard::Active | Guard::NotRestoring) {
            self.checkpoints.check_not_restoring()?;
        }
        reply(match *call {
            UpdateAttributeValues {
                object_instance,
                ref mut attribute_values,
                ref mut user_supplied_tag,
                time,
                microstep,
            } => {
                let content = (attribute_values, user_supplied_tag);
                return sent(Stamping { time, microstep }, |at| self.update(slot, object_instance, content, at));
            }
            SendInteraction {
                interaction_class: class,
                ref mut parameter_values,
                ref mut user_supplied_tag,
                time,
                microstep,
            } => {
                let interaction = Interaction { class, values: take(parameter_values), tag: take(user_supplied_tag) };
                return sent(Stamping { time, microstep }, |at| self.send_interaction(slot, interaction, None, at));
            }
            TimeAdvanceRequest { time } => self.request_time(slot, Ask::Time, time),
            TimeAdvanceRequestAvailable { time } => self.request_time(slot, Ask::TimeAvailable, time),
            NextMessageRequest { time } => self.request_time(slot, Ask::Message, time),
            NextMessageRequestAvailable { time } => self.request_time(slot, Ask::MessageAvailable, time),
            FlushQueueRequest { time } => self.request_time(slot, Ask::Flush, time),
            NextTagRequest { limit } => self.request_advance(slot, Ask::Tag, limit),
            SafeWindowRequest { next } => self.request_advance(slot, Ask::Window, next),
            _ => return self.serve_by_group(slot, replace(call, Disconnect {})),
        })
    }

    #[inline(never)]
    fn serve_by_group(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        match call.service().group {
            ServiceGroup::Federation => reply(self.serve_federation(slot, call)),
            ServiceGroup::Declaration => reply(self.serve_declaration(slot, call)),
            ServiceGroup::Object => self.serve_object(slot, call),
            ServiceGroup::Ownership => self.serve_ownership(slot, call),
            ServiceGroup::Time => self.serve_time(slot, call),
            ServiceGroup::DataDistribution => self.serve_regions(slot, call),
            ServiceGroup::Support => self.serve_support(slot, call),
        }
    }

    fn serve_federation(&mut self, slot: Slot, call: Call) -> Outcome {
        match call {
            ResignFederationExecution { resign_action } => self.resign(slot, resign_action, None)?,
            RegisterFederationSynchronizationPoint {
                synchronization_point_label: label,
                user_supplied_tag: tag,
                synchronization_set: set,
            } => {
                self.register_point(slot, label, &tag, &set.unwrap_or_default())?;
            }
            SynchronizationPointAchieved { synchronization_point_label: label, successfully } => {
                self.achieve_point(slot, &label, successfully)?
            }
            RequestFederationSave { label, time } => self.request_save(slot, label, time)?,
            FederateSaveBegun {} => self.save_begun(slot)?,
            FederateSaveComplete { failed } => self.save_complete(slot, failed)?,
            AbortFederationSave {} => self.abort_save()?,
            QueryFederationSaveStatus {} => self.query_save_status(slot),
            RequestFederationRestore { label } => self.request_restore(slot, label),
            FederateRestoreComplete { failed } => self.restore_complete(slot, failed)?,
            AbortFederationRestore {} => self.abort_restore()?,
            QueryFederationRestoreStatus {} => self.query_restore_status(slot),
            other => misplaced(&other),
        }
        Ok(())
    }

    fn serve_declaration(&mut self, slot: Slot, call: Call) -> Outcome {
        match call {
            PublishObjectClassAttributes { object_class, attributes } => {
                self.publish_attributes(slot, object_class, &attributes)
            }
            UnpublishObjectClass { object_class, attributes } => {
                self.unpublish_attributes(slot, object_class, attributes.as_deref())
            }
            PublishInteractionClass { interaction_class } => self.publish_interaction(slot, interaction_class, true),
            UnpublishInteractionClass { interaction_class } => self.publish_interaction(slot, interaction_class, false),
            PublishObjectClassDirectedInteractions { object_class, interaction_classes } => {
                self.publish_directed(slot, object_class, &interaction_classes)
            }
            UnpublishObjectClassDirectedInteractions { object_class, interaction_classes } => {
                self.unpublish_directed(slot, object_class, interaction_classes.as_deref())
            }
            SubscribeObjectClassAttributes { object_class, attributes, update_rate_designator: rate, passive } => {
                self.subscribe_attributes(slot, object_class, &attributes, !passive, rate.as_deref())
            }
            UnsubscribeObjectClass { object_class, attributes } => {
                self.unsubscribe_attributes(slot, object_class, attributes.as_deref())
            }
            SubscribeInteractionClass { interaction_class, passive } => {
                self.subscribe_interaction(slot, interaction_class, None, !passive)
            }
            UnsubscribeInteractionClass { interaction_class } => {
                self.unsubscribe_interaction(slot, interaction_class, None)
            }
            SubscribeObjectClassDirectedInteractions { object_class, interaction_classes, universally } => {
                self.subscribe_directed(slot, object_class, &interaction_classes, universally)
            }
            UnsubscribeObjectClassDirectedInteractions { object_class, interaction_classes } => {
                self.unsubscribe_directed(slot, object_class, interaction_classes.as_deref())
            }
            other => misplaced(&other),
        }
    }

    fn serve_object(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        match call {
            SendDirectedInteraction {
                interaction_class: class,
                object_instance,
                parameter_values: values,
                user_supplied_tag: tag,
                time,
                microstep,
            } => {
                let interaction = Interaction { class, values, tag };
                sent(Stamping { time, microstep }, |at| self.send_directed(slot, interaction, object_instance, at))
            }
            DeleteObjectInstance { object_instance, user_supplied_tag: tag, time } => {
                sent(Stamping { time, microstep: None }, |at| self.delete(slot, object_instance, tag, at))
            }
            ReserveObjectInstanceName { object_instance_name: name } => reply(self.reserve_name(slot, name)),
            ReleaseObjectInstanceName { object_instance_name: name } => reply(self.release_names(slot, &[name])),
            ReserveMultipleObjectInstanceNames { object_instance_names: names } => {
                reply(self.reserve_names(slot, names))
            }
            ReleaseMultipleObjectInstanceNames { object_instance_names: names } => {
                reply(self.release_names(slot, &names))
            }
            RegisterObjectInstance { object_class, object_instance_name: name } => {
                reply(self.register(slot, object_class, name.as_deref(), &[]))
            }
            LocalDeleteObjectInstance { object_instance } => reply(self.delete_locally(slot, object_instance)),
            RequestInstanceAttributeValueUpdate { object_instance, attributes, user_supplied_tag: tag } => {
                reply(self.request_instance_update(slot, object_instance, &attributes, &tag))
            }
            RequestClassAttributeValueUpdate { object_class, attributes, user_supplied_tag: tag } => {
                reply(self.request_class_update(slot, object_class, &attributes, &tag))
            }
            RequestAttributeTransportationTypeChange { object_instance, attributes, transportation_type } => {
                reply(self.change_attribute_transportation(slot, object_instance, attributes, transportation_type))
            }
            ChangeDefaultAttributeTransportationType { object_class, attributes, transportation_type } => reply(
                self.change_defaults(slot, object_class, &attributes, self.catalog.change_to(transportation_type)?),
            ),
            QueryAttributeTransportationType { object_instance, attribute } => {
                reply(self.query_attribute_transportation(slot, object_instance, attribute))
            }
            RequestInteractionTransportationTypeChange { interaction_class, transportation_type } => {
                reply(self.change_interaction_transportation(slot, interaction_class, transportation_type))
            }
            QueryInteractionTransportationType { federate, interaction_class } => {
                reply(self.query_interaction_transportation(slot, federate, interaction_class))
            }
            other => misplaced(&other),
        }
    }

    fn serve_ownership(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        let of = |&handle, attributes| Subject { slot, handle, attributes };
        match &call {
            UnconditionalAttributeOwnershipDivestiture { object_instance, attributes, user_supplied_tag } => {
                reply(self.divest_unconditionally(of(object_instance, attributes), user_supplied_tag))
            }
            NegotiatedAttributeOwnershipDivestiture { object_instance, attributes, user_supplied_tag } => {
                reply(self.offer(of(object_instance, attributes), user_supplied_tag))
            }
            ConfirmDivestiture { object_instance, confirmed_attributes, user_supplied_tag } => {
                reply(self.confirm_divestiture(of(object_instance, confirmed_attributes), user_supplied_tag))
            }
            AttributeOwnershipAcquisition { object_instance, desired_attributes, user_supplied_tag } => {
                reply(self.acquire(of(object_instance, desired_attributes), user_supplied_tag, false))
            }
            AttributeOwnershipAcquisitionIfAvailable { object_instance, desired_attributes, user_supplied_tag } => {
                reply(self.acquire(of(object_instance, desired_attributes), user_supplied_tag, true))
            }
            AttributeOwnershipReleaseDenied { object_instance, attributes, user_supplied_tag } => {
                reply(self.deny_release(of(object_instance, attributes), user_supplied_tag))
            }
            AttributeOwnershipDivestitureIfWanted { object_instance, attributes, user_supplied_tag } => {
                reply(self.divest_if_wanted(of(object_instance, attributes), user_supplied_tag))
            }
            CancelNegotiatedAttributeOwnershipDivestiture { object_instance, attributes } => {
                reply(self.cancel_offer(of(object_instance, attributes)))
            }
            CancelAttributeOwnershipAcquisition { object_instance, attributes } => {
                reply(self.cancel_acquisition(of(object_instance, attributes)))
            }
            QueryAttributeOwnership { object_instance, attributes } => {
                reply(self.query_ownership(of(object_instance, attributes)))
            }
            IsAttributeOwnedByFederate { object_instance, attribute } => {
                reply(self.owns(slot, *object_instance, *attribute))
            }
            other => misplaced(other),
        }
    }

    fn serve_time(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        match call {
            EnableTimeRegulation { lookahead } => self.enable_regulation(slot, lookahead)?,
            DisableTimeRegulation {} => self.disable_regulation(slot)?,
            EnableTimeConstrained {} => self.enable_constraint(slot)?,
            DisableTimeConstrained {} => self.disable_constraint(slot)?,
            EnableAsynchronousDelivery {} => self.set_asynchronous(slot, true)?,
            DisableAsynchronousDelivery {} => self.set_asynchronous(slot, false)?,
            EnableMicrosteps {} => self.members[slot].sees_microsteps = true,
            DeclareUpstream { federate_names } => self.declare_upstream(slot, federate_names)?,
            QueryGalt {} => return Ok(self.galt(slot).into()),
            QueryLogicalTime {} => return Ok(self.logical_time(slot).into()),
            QueryLits {} => return Ok(self.lits(slot).into()),
            QueryLookahead {} => return reply(self.lookahead(slot)),
            ModifyLookahead { lookahead } => self.modify_lookahead(slot, lookahead)?,
            Retract { retraction } => self.retract(slot, retraction)?,
            ChangeAttributeOrderType { object_instance, attributes, order_type } => {
                self.change_attributes(slot, object_instance, &attributes, Change::Order(order_type))?;
            }
            ChangeDefaultAttributeOrderType { object_class, attributes, order_type } => {
                self.change_defaults(slot, object_class, &attributes, Change::Order(order_type))?;
            }
            ChangeInteractionOrderType { interaction_class, order_type } => {
                self.change_interaction(slot, interaction_class, Change::Order(order_type))?;
            }
            other => misplaced(&other),
        }
        Ok(Reply::Done)
    }

    fn serve_regions(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        match call {
            CreateRegion { dimensions } => reply(self.create_region(slot, &dimensions)),
            CommitRegionModifications { regions } => reply(self.commit_regions(slot, &regions)),
            DeleteRegion { region } => reply(self.delete_region(slot, region)),
            RegisterObjectInstanceWithRegions {
                object_class,
                attributes_and_regions: pairs,
                object_instance_name: name,
            } => reply(self.register(slot, object_class, name.as_deref(), &pairs)),
            AssociateRegionsForUpdates { object_instance, attributes_and_regions: pairs } => {
                reply(self.associate(slot, object_instance, &pairs, true))
            }
            UnassociateRegionsForUpdates { object_instance, attributes_and_regions: pairs } => {
                reply(self.associate(slot, object_instance, &pairs, false))
            }
            SubscribeObjectClassAttributesWithRegions {
                object_class,
                attributes_and_regions: pairs,
                active,
                update_rate_designator: rate,
            } => reply(self.subscribe_attributes_in_regions(slot, object_class, &pairs, active, rate.as_deref())),
            UnsubscribeObjectClassAttributesWithRegions { object_class, attributes_and_regions: pairs } => {
                reply(self.unsubscribe_attributes_in_regions(slot, object_class, &pairs))
            }
            SubscribeInteractionClassWithRegions { interaction_class, active, regions } => {
                reply(self.subscribe_interaction(slot, interaction_class, Some(&regions), active))
            }
            UnsubscribeInteractionClassWithRegions { interaction_class, regions } => {
                reply(self.unsubscribe_interaction(slot, interaction_class, Some(&regions)))
            }
            SendInteractionWithRegions {
                interaction_class: class,
                parameter_values: values,
                regions,
                user_supplied_tag: tag,
                time,
            } => {
                let interaction = Interaction { class, values, tag };
                sent(Stamping { time, microstep: None }, |at| {
                    self.send_interaction(slot, interaction, Some(&regions), at)
                })
            }
            RequestAttributeValueUpdateWithRegions {
                object_class,
                attributes_and_regions: pairs,
                user_supplied_tag: tag,
            } => reply(self.request_update_in_regions(slot, object_class, &pairs, &tag)),
            other => misplaced(&other),
        }
    }

    fn serve_support(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        let catalog = &self.catalog;
        Ok(match call {
            GetFederateHandle { federate_name: name } => {
                self.members[found(self.members.named(&name), "joined federate", &name)?].handle.into()
            }
            GetFederateName { federate } => self.federate_name(federate)?.into(),
            GetObjectClassHandle { object_class_name: name } => {
                found(catalog.find_object_class(&name), "object class", &name)?.into()
            }
            GetObjectClassName { object_class } => self.valid_object_class(object_class)?.name.clone().into(),
            GetKnownObjectClassHandle { object_instance } => self.known(slot, object_instance)?.1.into(),
            GetObjectInstanceHandle { object_instance_name: name } => self.find_instance(slot, &name)?.into(),
            GetObjectInstanceName { object_instance: it } => self.known(slot, it)?.0.name(it).into_owned().into(),
            GetAttributeHandle { object_class, attribute_name: name } => {
                self.attribute_handle(object_class, &name)?.into()
            }
            GetAttributeName { object_class, attribute } => self.attribute_name(object_class, attribute)?.into(),
            GetUpdateRateValue { update_rate_designator: name } => {
                self.rate_value(Some(catalog.find_rate(Some(&name))?)).into()
            }
            GetUpdateRateValueForAttribute { object_instance, attribute } => {
                self.attribute_rate(slot, object_instance, attribute)?.into()
            }
            GetInteractionClassHandle { interaction_class_name: name } => {
                found(catalog.find_interaction_class(&name), "interaction class", &name)?.into()
            }
            GetInteractionClassName { interaction_class } => {
                self.valid_interaction_class(interaction_class)?.name.clone().into()
            }
            GetParameterHandle { interaction_class, parameter_name: name } => {
                self.parameter_handle(interaction_class, &name)?.into()
            }
            GetParameterName { interaction_class, parameter } => {
                self.parameter_name(interaction_class, parameter)?.into()
            }
            GetOrderType { order_type_name } => order_named(&order_type_name)?.into(),
            GetOrderName { order_type } => order_name(order_type).to_owned().into(),
            GetTransportationTypeHandle { transportation_type_name: name } => self.transportation_handle(&name)?.into(),
            GetTransportationTypeName { transportation_type: it } => catalog.transportation(it)?.name.clone().into(),
            GetAvailableDimensionsForObjectClass { object_class } => {
                DimensionHandleSet::from(self.valid_object_class(object_class)?.dimensions.clone()).into()
            }
            GetAvailableDimensionsForInteractionClass { interaction_class } => {
                DimensionHandleSet::from(self.valid_interaction_class(interaction_class)?.dimensions.clone()).into()
            }
            GetDimensionHandle { dimension_name: name } => {
                found(catalog.find_dimension(&name), "dimension", &name)?.into()
            }
            GetDimensionName { dimension } => catalog.dimension(dimension)?.name.clone().into(),
            GetDimensionUpperBound { dimension } => catalog.dimension(dimension)?.upper_bound.into(),
            GetDimensionHandleSet { region } => self.region_dimensions(slot, region)?.into(),
            GetRangeBounds { region, dimension } => self.range(slot, region, dimension)?.into(),
            SetRangeBounds { region, dimension, range_bounds } => {
                self.set_range(slot, region, dimension, range_bounds)?.into()
            }
            NormalizeServiceGroup { service_group } => (service_group as u32).into(),
            NormalizeFederateHandle { federate: it } => normalized(self.check_federate_handle(it), it.number())?,
            NormalizeObjectClassHandle { object_class: it } => normalized(self.valid_object_class(it), it.number())?,
            NormalizeInteractionClassHandle { interaction_class: it } => {
                normalized(self.valid_interaction_class(it), it.number())?
            }
            NormalizeObjectInstanceHandle { object_instance: it } => {
                normalized(self.check_instance_handle(it), it.number())?
            }
            other => self.serve_switches(slot, other)?,
        })
    }

    fn serve_switches(&mut self, slot: Slot, call: Call) -> Outcome<Reply> {
        let mut own = self.members[slot].switches;
        match call {
            GetObjectClassRelevanceAdvisorySwitch {} => return Ok(own.object_class_relevance.into()),
            GetAttributeRelevanceAdvisorySwitch {} => return Ok(own.attribute_relevance.into()),
            GetAttributeScopeAdvisorySwitch {} => return Ok(own.attribute_scope.into()),
            GetInteractionRelevanceAdvisorySwitch {} => return Ok(own.interaction_relevance.into()),
            GetConveyRegionDesignatorSetsSwitch {} => return Ok(own.convey_regions.into()),
            GetAutomaticResignDirective {} => return Ok(own.automatic_resign.into()),
            GetServiceReportingSwitch {} => return Ok(own.service_reporting.into()),
            GetExceptionReportingSwitch {} => return Ok(own.exception_reporting.into()),
            GetSendServiceReportsToFileSwitch {} => return Ok(own.reports_to_file.into()),
            GetAutoProvideSwitch {} => return Ok(self.switches.auto_provide.into()),
            GetDelaySubscriptionEvaluationSwitch {} => return Ok(self.switches.delay_subscription_evaluation.into()),
            GetAdvisoriesUseKnownClassSwitch {} => return Ok(self.switches.advisories_use_known_class.into()),
            GetAllowRelaxedDdmSwitch {} => return Ok(self.switches.allow_relaxed_ddm.into()),
            GetNonRegulatedGrantSwitch {} => return Ok(self.switches.non_regulated_grant.into()),
            SetObjectClassRelevanceAdvisorySwitch { value } => own.object_class_relevance = value,
            SetAttributeRelevanceAdvisorySwitch { value } => own.attribute_relevance = value,
            SetAttributeScopeAdvisorySwitch { value } => own.attribute_scope = value,
            SetInteractionRelevanceAdvisorySwitch { value } => own.interaction_relevance = value,
            SetConveyRegionDesignatorSetsSwitch { value } => own.convey_regions = value,
            SetAutomaticResignDirective { value } => own.automatic_resign = value,
            SetServiceReportingSwitch { value } => own.service_reporting = value,
            SetExceptionReportingSwitch { value } => own.exception_reporting = value,
            SetSendServiceReportsToFileSwitch { value } => own.reports_to_file = value,
            other => misplaced(&other),
        }
        reply(self.set_switches(slot, own))
    }
}

fn reply(outcome: Outcome<impl Into<Reply>>) -> Outcome<Reply> {
    outcome.map(Into::into)
}

/// Only the forms that give a time have a result.
fn sent(stamping: Stamping, send: impl FnOnce(Stamping) -> Outcome<Option<MessageRetractionHandle>>) -> Outcome<Reply> {
    let retraction = send(stamping)?;
    Ok(if stamping.time.is_some() { retraction.into() } else { Reply::Done })
}

fn normalized<T>(check: Outcome<T>, number: Option<u32>) -> Outcome<Reply> {
    check.map(|_| number.unwrap_or_default().into())
}

fn misplaced(call: &Call) -> ! {
    unreachable!("{} is not served under the group that its row gives", call.service().name)
}
