//! Writes replies and callbacks as words, much as `forms` reads them. What is absent or empty at the end is left out.

use tutti_proto::wire::{Field, open_envelope};
use tutti_proto::*;

use crate::names::{FOM, Member, Names};

pub trait Show {
    fn show(&self, names: &Names) -> String;
}

macro_rules! show_callback {
    ($($doc:literal $name:ident $row:tt { $($field:ident: $type:ty,)* } $forms:tt)*) => {
        fn arguments(callback: &Callback, names: &Names) -> Vec<String> {
            match callback {
                $(Callback::$name { $($field),* } => vec![$($field.show(names)),*],)*
                _ => unreachable!(),
            }
        }
    };
}

for_each_callback!(show_callback);

/// The form in which it goes on the wire, and its words.
pub fn show_callback(callback: &SharedCallback, names: &Names) -> (&'static Form, String) {
    let number = open_envelope(&callback.shared_envelope()).unwrap().0;
    let form = callback.service().forms.iter().find(|form| form.number == number).unwrap();
    let words = [form.name.to_owned()].into_iter().chain(arguments(callback, names));
    (form, words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}

fn list<'a, T: Show + 'a>(items: impl IntoIterator<Item = &'a T>, names: &Names) -> String {
    format!("{{{}}}", items.into_iter().map(|item| item.show(names)).collect::<Vec<_>>().join(","))
}

fn listed(table: &[(String, u32)], number: Option<u32>) -> String {
    let name = &table.iter().find(|(_, listed)| Some(*listed) == number).unwrap().0;
    name.rsplit('.').next().unwrap().into()
}

fn member(members: &[Member], number: Option<u32>) -> &Member {
    members.iter().find(|member| Some(member.number) == number).unwrap()
}

/// The MOM's values are decoded as its MIM says, by code that shares nothing with the core's encoder.
fn value(member: &Member, bytes: &Bytes, names: &Names) -> String {
    let datatype = member.datatype.as_deref().filter(|_| member.name.starts_with("HLA"));
    let decode = |datatype: &str| FOM.model.decode(datatype, bytes).ok();
    let of_2010 = |datatype| match datatype {
        "HLAargumentList" => "HLAmoduleDesignatorList",
        "HLAtransportationTypeHandle" => "HLAunicodeString",
        _ => datatype,
    };
    let shown = match datatype {
        None => bytes.show(names),
        Some("HLAlogicalTime" | "HLAtimeInterval") if bytes.len() == 12 => {
            LogicalTime::from_bytes(&bytes[4..], names.time_kind).to_string()
        }
        Some(datatype) => {
            let decoded = decode(datatype).or_else(|| decode(of_2010(datatype)));
            decoded.map_or_else(|| format!("(no {datatype}: {bytes:?})"), |value| value.to_string())
        }
    };
    let is_document = shown.contains("<objectModel");
    format!("{}={}", member.name, if is_document { "(XML)" } else { &shown })
}

macro_rules! shows {
    ($($($type:ty),+ = |$it:ident, $names:pat_param| $text:expr;)*) => {$(
        shows!(@each [$($type),+] $it, $names, $text);
    )*};
    (@each [$($type:ty),+] $it:ident, $names:pat_param, $text:expr) => {$(
        impl Show for $type {
            fn show(&self, $names: &Names) -> String {
                let $it = self;
                $text
            }
        }
    )+};
}

shows! {
    String, LogicalTime, LogicalTimeInterval = |it, _| it.to_string();
    Bytes = |it, _| it.escape_ascii().to_string();
    SynchronizationPointFailureReason, SaveFailureReason, RestoreFailureReason = |it, _| format!("{it:?}");
    Tag = |it, _| format!("{}/{}", it.time, if it.microstep == u32::MAX { "end".into() } else { it.microstep.to_string() });
    RangeBounds = |it, _| format!("{}:{}", it.lower, it.upper);
    ObjectClassHandle = |it, _| listed(&FOM.object_classes, it.number());
    InteractionClassHandle = |it, _| listed(&FOM.interaction_classes, it.number());
    DimensionHandle = |it, _| listed(&FOM.dimensions, it.number());
    TransportationTypeHandle = |it, _| listed(&FOM.transportations, it.number());
    AttributeHandle = |it, _| member(&FOM.attributes, it.number()).name.clone();
    ParameterHandle = |it, _| member(&FOM.parameters, it.number()).name.clone();
    FederateHandle, ObjectInstanceHandle, RegionHandle, MessageRetractionHandle = |it, names| {
        names.name(Self::PROTO, &it.to_bytes()).map_or_else(|| format!("#{it}"), str::to_owned)
    };
    (AttributeHandle, Bytes) = |it, names| value(member(&FOM.attributes, it.0.number()), &it.1, names);
    (ParameterHandle, Bytes) = |it, names| value(member(&FOM.parameters, it.0.number()), &it.1, names);
    AttributeHandleSet, DimensionHandleSet, FederateHandleSet, AttributeHandleValueMap, ParameterHandleValueMap = |it, names| list(it, names);
    DimensionAndRange = |it, names| format!("{}={}", it.dimension_handle.show(names), it.range_bounds.show(names));
    FederationExecutionInformation = |it, _| format!("{}:{}", it.federation_execution_name, it.logical_time_implementation_name);
    FederationExecutionMemberInformation = |it, _| format!("{}:{}", it.federate_name, it.federate_type);
    FederateHandleSaveStatusPair = |it, names| format!("{}:{:?}", it.federate_handle.show(names), it.save_status);
    FederateRestoreStatus = |it, _| format!("#{}>#{}:{:?}", it.pre_restore_handle, it.post_restore_handle, it.restore_status);
    Timestamp = |it, names| {
        let at = it.microstep.map_or_else(|| it.time.to_string(), |microstep| Tag::new(it.time, microstep).show(names));
        let retraction = it.retraction.and_then(|handle| names.name("MessageRetractionHandle", &handle.to_bytes()));
        format!("@{at} {:?}>{:?}{}", it.sent_order, it.received_order, retraction.map_or(String::new(), |name| format!(" {name}")))
    };
    Reply = |it, names| match it {
        Reply::Done | Reply::Joined(_) | Reply::Retraction(Some(_)) | Reply::Region(_) => String::new(),
        Reply::Retraction(None) => "not retractable".into(),
        Reply::Attribute(it) => it.show(names),
        Reply::Attributes(it) => it.show(names),
        Reply::Bool(it) => it.to_string(),
        Reply::Configuration(it) => format!("{:?}", it.additional_settings_result_code),
        Reply::Dimension(it) => it.show(names),
        Reply::Dimensions(it) => it.show(names),
        Reply::Federate(it) => it.show(names),
        Reply::InteractionClass(it) => it.show(names),
        Reply::Interval(it) => it.show(names),
        Reply::Number(it) => it.to_string(),
        Reply::ObjectClass(it) => it.show(names),
        Reply::ObjectInstance(it) => it.show(names),
        Reply::Order(it) => format!("{it:?}"),
        Reply::Parameter(it) => it.show(names),
        Reply::Range(it) => it.show(names),
        Reply::Rate(it) => it.to_string(),
        Reply::ResignAction(it) => format!("{it:?}"),
        Reply::Text(it) => it.clone(),
        Reply::Time(it) => it.show(names),
        Reply::TimeQuery(it) => it.map_or("undefined".into(), |time| time.show(names)),
        Reply::Transportation(it) => it.show(names),
    };
}

impl<T: Show> Show for Option<T> {
    fn show(&self, names: &Names) -> String {
        self.as_ref().map_or(String::new(), |it| it.show(names))
    }
}

impl<T: Show> Show for Vec<T> {
    fn show(&self, names: &Names) -> String {
        list(self, names)
    }
}
