//! Reports of the services that a federate calls and is called with, and of its exceptions.

use std::sync::Arc;

use bytes::Bytes;
use tutti_proto::{Argument, Call, Callback, FederateHandle, Reply, Service};

use super::Heading;
use super::encoding::{integer, list, record, text};
use crate::federation::Federation;
use crate::members::Federate;
use crate::switches::FederateSwitches;
use crate::{Event, Outcome};

/// The values of `HLAargumentType`, by the table's name for a type or the name of a kind of reply.
const ARGUMENT_TYPES: &[(u32, &[&str])] = &[
    (0, &["AttributeHandle", "Attribute"]),
    (1, &["AttributeHandleSet", "Attributes"]),
    (2, &["AttributeHandleValueMap"]),
    (4, &["Vec<AttributeSetRegionSetPair>"]),
    (6, &["bool", "Bool"]),
    (10, &["DimensionHandle", "Dimension"]),
    (11, &["DimensionHandleSet", "Dimensions"]),
    (15, &["FederateHandle", "Federate"]),
    (17, &["Vec<FederateHandleSaveStatusPair>"]),
    (18, &["FederateHandleSet"]),
    (20, &["Vec<FederateRestoreStatus>"]),
    (27, &["InteractionClassHandle", "InteractionClass"]),
    (28, &["InteractionClassHandleSet"]),
    (31, &["LogicalTime", "Time", "Timestamp", "Tag"]),
    (32, &["LogicalTimeInterval", "Interval"]),
    (33, &["MessageRetractionHandle"]),
    (34, &["Done"]),
    (35, &["u32", "Number", "Rate"]),
    (36, &["ObjectClassHandle", "ObjectClass"]),
    (37, &["ObjectInstanceHandle", "ObjectInstance"]),
    (38, &["OrderType", "Order"]),
    (39, &["ParameterHandle", "Parameter"]),
    (40, &["ParameterHandleValueMap"]),
    (41, &["RangeBounds", "Range"]),
    (42, &["RegionHandle", "Region"]),
    (43, &["RegionHandleSet", "Vec<ConveyedRegion>"]),
    (44, &["ResignAction"]),
    (45, &["RestoreFailureReason"]),
    (48, &["SaveFailureReason"]),
    (50, &["ServiceGroup"]),
    (54, &["Vec<String>"]),
    (56, &["SynchronizationPointFailureReason"]),
    (58, &["TimeQuery"]),
    (59, &["TransportationTypeHandle", "Transportation"]),
    (60, &["Bytes"]),
    (62, &["Retraction"]),
];
const STRING_TYPE: u32 = 53;

macro_rules! callback_arguments {
    ($($doc:literal $name:ident $clause:tt { $($field:ident: $type:ty,)* } $forms:tt)*) => {
        fn arguments_of(callback: &Callback) -> Vec<Argument<'_>> {
            match callback {
                $(Callback::$name { $($field),* } => {
                    vec![$(Argument { name: stringify!($field), type_name: stringify!($type), value: $field }),*]
                })*
                _ => Vec::new(),
            }
        }
    };
}

tutti_proto::for_each_callback!(callback_arguments);

/// An argument as text.
struct Described {
    name: &'static str,
    type_name: String,
    value: String,
}

impl Described {
    /// None for an optional argument that was left out.
    fn supplied(argument: &Argument<'_>) -> Option<Self> {
        let (mut type_name, mut value) = (argument.type_name.replace(' ', ""), format!("{:?}", argument.value));
        if let Some(inner) = type_name.strip_prefix("Option<").and_then(|rest| rest.strip_suffix('>')) {
            value = value.strip_prefix("Some(")?.strip_suffix(')')?.into();
            type_name = inner.into();
        }
        Some(Self { name: argument.name, type_name, value })
    }

    fn returned(reply: &Reply) -> Self {
        let shown = format!("{reply:?}");
        let (kind, value) = shown.strip_suffix(')').and_then(|rest| rest.split_once('(')).unwrap_or((&shown, ""));
        Self { name: "result", type_name: kind.into(), value: value.into() }
    }

    /// `HLAargument`, or in the MIM of 2010 the value alone.
    fn encode(&self, is_evolved: bool) -> Bytes {
        let known = ARGUMENT_TYPES.iter().find(|(_, names)| names.contains(&&*self.type_name));
        let kind = known.map_or(STRING_TYPE, |(number, _)| *number);
        if is_evolved { text(&self.value) } else { record([integer(kind), text(self.name), text(&self.value)]) }
    }
}

/// The federate of one invocation, as it was before it: by the time of the report it may have resigned.
pub(crate) struct Invoker {
    handle: FederateHandle,
    name: Arc<str>,
    switches: FederateSwitches,
    serial: u64,
}

impl Invoker {
    pub fn if_reported(federate: &mut Federate) -> Option<Self> {
        let (switches, serial) = (federate.switches, federate.account.services_reported);
        federate.account.services_reported += u64::from(switches.service_reporting);
        let is_reported = switches.service_reporting || switches.exception_reporting;
        is_reported.then(|| Self { handle: federate.handle, name: federate.name.clone(), switches, serial })
    }
}

impl Federation {
    pub fn report_call(&mut self, invoker: &Invoker, call: &Call, outcome: &Outcome<Reply>) {
        if let Some(exception) = outcome.as_ref().err().filter(|_| invoker.switches.exception_reporting) {
            let parameters =
                vec![("HLAservice", text(call.service().name)), ("HLAexception", text(&exception.to_string()))];
            self.report(Heading::about(invoker.handle), "HLAreportException", parameters);
        }
        self.report_invocation(invoker, call.service(), &call.arguments(), outcome);
    }

    /// Reports the callbacks that this input has caused, but not those that these reports cause in turn.
    pub fn report_callbacks(&mut self) {
        if self.out.unreported.is_empty() {
            return;
        }
        for (receiver, callback) in std::mem::take(&mut self.out.unreported) {
            let slot = self.members.with_handle(receiver);
            if let Some(invoker) = slot.and_then(|slot| Invoker::if_reported(&mut self.members[slot])) {
                self.report_invocation(&invoker, callback.service(), &arguments_of(&callback), &Ok(Reply::Done));
            }
        }
        self.out.unreported.clear();
    }

    fn report_invocation(
        &mut self,
        invoker: &Invoker,
        service: &Service,
        arguments: &[Argument<'_>],
        outcome: &Outcome<Reply>,
    ) {
        let Invoker { handle: about, switches, serial, .. } = *invoker;
        if !switches.service_reporting {
            return;
        }
        let supplied: Vec<Described> = arguments.iter().filter_map(Described::supplied).collect();
        let returned = Described::returned(outcome.as_ref().unwrap_or(&Reply::Done));
        let exception = outcome.as_ref().err().map(ToString::to_string).unwrap_or_default();
        if switches.reports_to_file {
            let supplied: Vec<String> = supplied.iter().map(|it| format!("{}: {}", it.name, it.value)).collect();
            let result = if outcome.is_ok() { returned.value } else { format!("{exception:?}") };
            let line = format!("{serial} {}({}) {result}", service.name, supplied.join(", ")).trim_end().to_owned();
            let (federation, federate) = (self.name.clone(), invoker.name.to_string());
            return self.out.events.push(Event::ServiceReport { federation, federate, line });
        }
        for is_evolved in [false, true] {
            let parameters = vec![
                ("HLAservice", text(service.name)),
                ("HLAsuccessIndicator", integer(outcome.is_ok())),
                ("HLAsuppliedArguments", list(supplied.iter().map(|argument| argument.encode(is_evolved)))),
                ("HLAexception", text(&exception)),
                ("HLAserialNumber", integer(serial)),
            ];
            let own = if is_evolved {
                vec![("HLAreturnedArguments", list((!returned.value.is_empty()).then(|| returned.encode(true))))]
            } else {
                let group = Bytes::copy_from_slice(&(service.group as u16).to_be_bytes());
                vec![("HLAserviceType", group), ("HLAreturnedArgument", returned.encode(false))]
            };
            let heading = Heading { about: Some(about), group: Some(service.group), evolved: Some(is_evolved) };
            self.report(heading, "HLAreportServiceInvocation", [parameters, own].concat());
        }
    }
}
