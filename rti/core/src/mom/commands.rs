//! The interactions by which a federate adjusts, asks about, or acts for another.

use bytes::Bytes;
use tutti_proto::Call::{self, *};
use tutti_proto::ExceptionKind;
use tutti_proto::{
    AttributeHandle, FederateHandle, InteractionClassHandle, LogicalTime, LogicalTimeInterval, ObjectClassHandle,
    ObjectInstanceHandle, OrderType, ResignAction, TransportationTypeHandle,
};

use super::Heading;
use super::encoding::{Reader, integer, text};
use crate::Outcome;
use crate::federation::Federation;
use crate::members::Slot;
use crate::messages::Interaction;

/// Marks an exception as being about a parameter, and not from the service.
const BAD_PARAMETER: ExceptionKind = ExceptionKind::InteractionParameterNotDefined;

/// The parameters of a command, by name.
pub(super) struct Arguments {
    values: Vec<(String, Bytes)>,
    /// Whether a federate of the 2010 edition encoded them.
    is_evolved: bool,
}

impl Arguments {
    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl FnOnce(&mut Reader<'a>) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let Some((_, value)) = self.values.iter().rfind(|(given, _)| given == name) else { return Ok(None) };
        read(&mut Reader(value)).map(Some).ok_or_else(|| bad_parameter(name, "does not decode"))
    }

    pub fn get<'a, T>(&'a self, name: &str, read: impl FnOnce(&mut Reader<'a>) -> Option<T>) -> Outcome<T> {
        self.optional(name, read)?.ok_or_else(|| bad_parameter(name, "is missing"))
    }

    /// The MIM of 2010 numbers these from 1.
    fn resign_action(&self, value: &mut Reader<'_>) -> Option<ResignAction> {
        ResignAction::ALL.get(value.integer()?.checked_sub(self.is_evolved.into())? as usize).copied()
    }

    /// That of 2025 numbers these from 1.
    fn order_type(&self, value: &mut Reader<'_>) -> Option<OrderType> {
        OrderType::ALL.get(value.integer()?.checked_sub((!self.is_evolved).into())? as usize).copied()
    }

    pub fn handle<H>(&self, name: &str, from_bytes: fn(&[u8]) -> H) -> Outcome<H> {
        self.get(name, Reader::opaque).map(from_bytes)
    }
}

pub(super) fn bad_parameter(name: &str, fault: &str) -> tutti_proto::Exception {
    BAD_PARAMETER.because(format!("{name} {fault}"))
}

impl Federation {
    /// Carries out a command. If that fails, the MOM reports it: the call that sent it has succeeded.
    pub fn obey(&mut self, sender: Slot, command: &Interaction) {
        let class = self.catalog[command.class].name.clone();
        let arguments =
            command.values.iter().map(|(parameter, value)| (self.catalog[*parameter].name.clone(), value.clone()));
        let arguments = Arguments { values: arguments.collect(), is_evolved: self.members[sender].link.is_evolved };
        let named = arguments.handle("HLAfederate", FederateHandle::from_bytes);
        let target = named.clone().and_then(|handle| {
            self.members.with_handle(handle).ok_or_else(|| bad_parameter("HLAfederate", "is no joined federate"))
        });
        let about = self.members[*target.as_ref().unwrap_or(&sender)].handle;
        // A federation's own subclass of a command counts as that command.
        let outcome = match class.split('.').collect::<Vec<_>>()[2..] {
            ["HLAfederation", "HLAadjust", "HLAsetSwitches", ..] => self.adjust_federation(&arguments),
            ["HLAfederation", "HLArequest", name, ..] => self.report_on_federation(name, &arguments),
            // This alone may leave the federate out, and then means its sender.
            ["HLAfederate", "HLAadjust", "HLAsetSwitches", ..] if named.is_err() => {
                self.adjust(sender, "HLAsetSwitches", &arguments)
            }
            ["HLAfederate", "HLAadjust", name, ..] => target.and_then(|slot| self.adjust(slot, name, &arguments)),
            ["HLAfederate", "HLArequest", name, ..] => {
                target.and_then(|slot| self.report_on_federate(slot, name, &arguments))
            }
            ["HLAfederate", "HLAservice", name, ..] => target.and_then(|slot| self.act_for(slot, name, &arguments)),
            _ => Ok(()),
        };
        if let Err(exception) = outcome {
            let is_parameter = exception.kind == BAD_PARAMETER;
            let description = if is_parameter { exception.details } else { exception.to_string() };
            let parameters = [
                ("HLAservice", text(&class)),
                ("HLAexception", text(&description)),
                ("HLAparameterError", integer(is_parameter)),
            ];
            self.report(Heading::about(about), "HLAreportMOMexception", parameters.into());
        }
    }

    fn adjust_federation(&mut self, arguments: &Arguments) -> Outcome {
        self.switches.auto_provide = arguments.get("HLAautoProvide", Reader::boolean)?;
        self.federation_changed(&["HLAautoProvide"]);
        Ok(())
    }

    fn adjust(&mut self, slot: Slot, name: &str, arguments: &Arguments) -> Outcome {
        let mut switches = self.members[slot].switches;
        match name {
            "HLAsetTiming" => {
                self.set_report_period(slot, u64::from(arguments.get("HLAreportPeriod", Reader::integer)?) * 1_000_000)
            }
            "HLAmodifyAttributeState" => {
                let object = arguments.handle("HLAobjectInstance", ObjectInstanceHandle::from_bytes)?;
                let attribute = arguments.handle("HLAattribute", AttributeHandle::from_bytes)?;
                self.impose_ownership(slot, object, attribute, arguments.get("HLAattributeState", Reader::boolean)?)?;
            }
            "HLAsetServiceReporting" => {
                switches.service_reporting = arguments.get("HLAreportingState", Reader::boolean)?
            }
            "HLAsetExceptionReporting" => {
                switches.exception_reporting = arguments.get("HLAreportingState", Reader::boolean)?
            }
            "HLAsetSwitches" => {
                for (name, switch) in switches.by_name() {
                    *switch = arguments.optional(name, Reader::boolean)?.unwrap_or(*switch);
                }
                let action = arguments.optional("HLAautomaticResignAction", |value| arguments.resign_action(value))?;
                switches.automatic_resign = action.unwrap_or(switches.automatic_resign);
            }
            _ => {}
        }
        self.set_switches(slot, switches)
    }

    fn act_for(&mut self, slot: Slot, name: &str, arguments: &Arguments) -> Outcome {
        if name == "HLAresignFederationExecution" {
            let (link, reason) = (self.members[slot].link.clone(), "another federate resigned it through the MOM");
            self.resign(slot, arguments.get("HLAresignAction", |value| arguments.resign_action(value))?, Some(reason))?;
            self.tell_resigned(&link, reason);
        } else if let Some(mut call) = self.call_named(name, arguments)? {
            self.serve(slot, &mut call)?;
        }
        Ok(())
    }

    fn transportation_type(&self, value: &mut Reader<'_>, is_evolved: bool) -> Option<TransportationTypeHandle> {
        match is_evolved {
            true => self.catalog.find_transportation(&value.text()?),
            false => value.opaque().map(TransportationTypeHandle::from_bytes),
        }
    }

    fn call_named(&self, name: &str, arguments: &Arguments) -> Outcome<Option<Call>> {
        let kind = self.timeline.kind;
        let class = || arguments.handle("HLAobjectClass", ObjectClassHandle::from_bytes);
        let instance = || arguments.handle("HLAobjectInstance", ObjectInstanceHandle::from_bytes);
        let interaction = || arguments.handle("HLAinteractionClass", InteractionClassHandle::from_bytes);
        let read_attributes = |value: &mut Reader<'_>| value.handles(AttributeHandle::from_bytes);
        let read_interactions = |value: &mut Reader<'_>| value.handles(InteractionClassHandle::from_bytes);
        let read_time = |value: &mut Reader<'_>| value.opaque().map(|bytes| LogicalTime::from_bytes(bytes, kind));
        let attributes = || arguments.get("HLAattributeList", read_attributes);
        let some_attributes = || arguments.optional("HLAattributeList", read_attributes);
        let interactions = || arguments.get("HLAinteractionClassList", read_interactions);
        let some_interactions = || arguments.optional("HLAinteractionClassList", read_interactions);
        let time = || arguments.get("HLAtimeStamp", read_time);
        let lookahead =
            || arguments.get("HLAlookahead", Reader::opaque).map(|it| LogicalTimeInterval::from_bytes(it, kind));
        let is_off = |name| arguments.optional(name, Reader::boolean).map(|given| given == Some(false));
        let order = || arguments.get("HLAsendOrder", |value| arguments.order_type(value));
        let transportation =
            || arguments.get("HLAtransportation", |value| self.transportation_type(value, arguments.is_evolved));
        Ok(Some(match name {
            "HLAsynchronizationPointAchieved" => SynchronizationPointAchieved {
                synchronization_point_label: arguments.get("HLAlabel", Reader::text)?,
                successfully: true,
            },
            "HLAfederateSaveBegun" => FederateSaveBegun {},
            "HLAfederateSaveComplete" => FederateSaveComplete { failed: is_off("HLAsuccessIndicator")? },
            "HLAfederateRestoreComplete" => FederateRestoreComplete { failed: is_off("HLAsuccessIndicator")? },
            "HLApublishObjectClassAttributes" => {
                PublishObjectClassAttributes { object_class: class()?, attributes: attributes()? }
            }
            "HLAunpublishObjectClassAttributes" => {
                UnpublishObjectClass { object_class: class()?, attributes: some_attributes()? }
            }
            "HLApublishInteractionClass" => PublishInteractionClass { interaction_class: interaction()? },
            "HLAunpublishInteractionClass" => UnpublishInteractionClass { interaction_class: interaction()? },
            "HLApublishObjectClassDirectedInteractions" => {
                PublishObjectClassDirectedInteractions { object_class: class()?, interaction_classes: interactions()? }
            }
            "HLAunpublishObjectClassDirectedInteractions" => UnpublishObjectClassDirectedInteractions {
                object_class: class()?,
                interaction_classes: some_interactions()?,
            },
            "HLAsubscribeObjectClassAttributes" => SubscribeObjectClassAttributes {
                object_class: class()?,
                attributes: attributes()?,
                update_rate_designator: None,
                passive: is_off("HLAactive")?,
            },
            "HLAunsubscribeObjectClassAttributes" => {
                UnsubscribeObjectClass { object_class: class()?, attributes: some_attributes()? }
            }
            "HLAsubscribeInteractionClass" => {
                SubscribeInteractionClass { interaction_class: interaction()?, passive: is_off("HLAactive")? }
            }
            "HLAunsubscribeInteractionClass" => UnsubscribeInteractionClass { interaction_class: interaction()? },
            "HLAsubscribeObjectClassDirectedInteractions" => SubscribeObjectClassDirectedInteractions {
                object_class: class()?,
                interaction_classes: interactions()?,
                universally: false,
            },
            "HLAunsubscribeObjectClassDirectedInteractions" => UnsubscribeObjectClassDirectedInteractions {
                object_class: class()?,
                interaction_classes: some_interactions()?,
            },
            "HLAdeleteObjectInstance" => DeleteObjectInstance {
                object_instance: instance()?,
                user_supplied_tag: Bytes::copy_from_slice(
                    arguments.optional("HLAtag", Reader::opaque)?.unwrap_or_default(),
                ),
                time: arguments.optional("HLAtimeStamp", read_time)?,
            },
            "HLAlocalDeleteObjectInstance" => LocalDeleteObjectInstance { object_instance: instance()? },
            "HLArequestAttributeTransportationTypeChange" => RequestAttributeTransportationTypeChange {
                object_instance: instance()?,
                attributes: attributes()?,
                transportation_type: transportation()?,
            },
            "HLArequestInteractionTransportationTypeChange" => RequestInteractionTransportationTypeChange {
                interaction_class: interaction()?,
                transportation_type: transportation()?,
            },
            "HLAunconditionalAttributeOwnershipDivestiture" => UnconditionalAttributeOwnershipDivestiture {
                object_instance: instance()?,
                attributes: attributes()?,
                user_supplied_tag: Bytes::new(),
            },
            "HLAenableTimeRegulation" => EnableTimeRegulation { lookahead: lookahead()? },
            "HLAdisableTimeRegulation" => DisableTimeRegulation {},
            "HLAenableTimeConstrained" => EnableTimeConstrained {},
            "HLAdisableTimeConstrained" => DisableTimeConstrained {},
            "HLAtimeAdvanceRequest" => TimeAdvanceRequest { time: time()? },
            "HLAtimeAdvanceRequestAvailable" => TimeAdvanceRequestAvailable { time: time()? },
            "HLAnextMessageRequest" => NextMessageRequest { time: time()? },
            "HLAnextMessageRequestAvailable" => NextMessageRequestAvailable { time: time()? },
            "HLAflushQueueRequest" => FlushQueueRequest { time: time()? },
            "HLAenableAsynchronousDelivery" => EnableAsynchronousDelivery {},
            "HLAdisableAsynchronousDelivery" => DisableAsynchronousDelivery {},
            "HLAmodifyLookahead" => ModifyLookahead { lookahead: lookahead()? },
            "HLAchangeAttributeOrderType" => ChangeAttributeOrderType {
                object_instance: instance()?,
                attributes: attributes()?,
                order_type: order()?,
            },
            "HLAchangeInteractionOrderType" => {
                ChangeInteractionOrderType { interaction_class: interaction()?, order_type: order()? }
            }
            _ => return Ok(None),
        }))
    }
}
