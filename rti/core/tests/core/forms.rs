//! Reads a call from words: the name of its form, then its arguments in order. Those left off the end are empty.
//!
//! `{a,b}` is a set, `{a=1}` a map, `5/2` a tag, `10:20` a range, `{a}:{r}+{b}:{s}` attributes with regions, `#7` the
//! handle with that number, and `-` nothing. A value is its own text, or for the MOM `int:7`, `text:abc`, `time:5`,
//! `of:NAME` (a handle) or `list:NAME+NAME`.

use tutti_proto::wire::{Field, Writer};
use tutti_proto::*;

use crate::names::{FOM, Names, find, module};

pub trait Read {
    fn read(word: &str, names: &mut Names) -> Self;
}

/// One overload, with the types of its arguments as the table spells them.
pub struct Overload {
    pub number: u32,
    pub name: &'static str,
    pub types: &'static [&'static str],
    write: fn(&mut dyn Iterator<Item = &str>, &mut Names, &mut Writer<'_>),
}

macro_rules! overloads {
    ($($doc:literal $name:ident $row:tt $fields:tt
       [$([] $number:literal $method:ident($($arg:ident: $type:ty),*) $sets:tt -> $result:tt)*])*) => {
        pub static OVERLOADS: &[Overload] = &[$($(Overload {
            number: $number,
            name: stringify!($method),
            types: &[$(stringify!($type)),*],
            write: |_words, _names, _writer| {
                let mut _field = 0;
                $(
                    _field += 1;
                    <$type>::read(_words.next().unwrap_or("-"), _names).put(_field, _writer);
                )*
            },
        },)*)*];
    };
}

for_each_service!(overloads);

/// It goes by way of the wire, which merges the overloads as it does for any federate.
pub fn read_call(line: &str, names: &mut Names) -> (u32, Call) {
    let mut words = line.split_whitespace();
    let name = words.next().unwrap();
    let overload =
        OVERLOADS.iter().find(|overload| overload.name == name).unwrap_or_else(|| panic!("no call is named {name}"));
    let mut envelope = Vec::new();
    Writer::new(&mut envelope).message(overload.number, |writer| (overload.write)(&mut words, names, writer));
    assert_eq!(words.next(), None, "too many arguments: {line}");
    (overload.number, Call::decode(&envelope.into(), names.time_kind).unwrap())
}

fn items(word: &str) -> impl Iterator<Item = &str> {
    word.trim_matches(['{', '}']).split(',').filter(|item| !["", "-"].contains(item))
}

macro_rules! reads {
    ($($($type:ty),+ = |$word:ident, $names:pat_param| $value:expr;)*) => {$(
        reads!(@each [$($type),+] $word, $names, $value);
    )*};
    (@each [$($type:ty),+] $word:ident, $names:pat_param, $value:expr) => {$(
        impl Read for $type {
            fn read($word: &str, $names: &mut Names) -> Self {
                $value
            }
        }
    )+};
}

fn handle(word: &str, look_up: impl FnOnce() -> Option<Vec<u8>>) -> Vec<u8> {
    match word.strip_prefix('#') {
        Some(number) => number.parse().map_or(Vec::new(), bytes),
        None => look_up().unwrap_or_else(|| panic!("nothing of that kind is named {word}")),
    }
}

fn bytes(number: u32) -> Vec<u8> {
    number.to_be_bytes().into()
}

fn class(word: &str, table: &[(String, u32)], names: &mut Names) -> Option<Vec<u8>> {
    let (name, number) = find(table, word)?;
    names.class = name.clone();
    Some(bytes(*number))
}

fn opaque(content: &[u8]) -> Vec<u8> {
    [&bytes(content.len() as u32), content].concat()
}

/// Whatever has this name, as the MOM encodes a handle.
fn any_handle(word: &str, names: &Names) -> Vec<u8> {
    opaque(&handle(word, || {
        let bound = ["FederateHandle", "ObjectInstanceHandle"].into_iter().find_map(|kind| names.bytes(kind, word));
        let tables = [&FOM.object_classes, &FOM.interaction_classes, &FOM.transportations];
        let listed = tables.into_iter().find_map(|table| find(table, word)).map(|(_, number)| *number);
        bound.map(<[u8]>::to_vec).or(listed.or(names.member(&FOM.attributes, word)).map(bytes))
    }))
}

reads! {
    String = |word, _| if word == "-" { String::new() } else { word.into() };
    bool = |word, _| word.parse().unwrap();
    Bytes = |word, names| match word.split_once(':') {
        Some(("int", number)) => number.parse::<i32>().unwrap().to_be_bytes().to_vec(),
        Some(("text", text)) => FOM.model.encode("HLAunicodeString", &text.into()).unwrap(),
        Some(("time", time)) => opaque(&LogicalTime::read(time, names).to_bytes()),
        Some(("of", name)) => any_handle(name, names),
        Some(("list", list)) => {
            let handles: Vec<_> = list.split('+').map(|name| any_handle(name, names)).collect();
            [bytes(handles.len() as u32), handles.concat()].concat()
        }
        _ => String::read(word, names).into(),
    }.into();
    LogicalTime, LogicalTimeInterval = |word, names| match names.time_kind {
        TimeKind::Float => Self::Float(word.parse().unwrap()),
        TimeKind::Integer => Self::Integer(word.parse().unwrap_or_else(|_| word.parse::<f64>().unwrap() as i64)),
    };
    Tag = |word, names| {
        let (time, microstep) = word.split_once('/').unwrap();
        Tag::new(LogicalTime::read(time, names), if microstep == "end" { u32::MAX } else { microstep.parse().unwrap() })
    };
    RangeBounds = |word, _| word.split_once(':').map(|(lower, upper)| lower.parse().unwrap()..upper.parse().unwrap()).unwrap().into();
    ResignAction, OrderType, ServiceGroup = |word, _| *Self::ALL.iter().find(|value| format!("{value:?}") == word).unwrap();
    FomModule = |word, _| module(word);
    Credentials = |word, _| Credentials { credentials_type: word.into(), data: Bytes::new() };
    RtiConfiguration = |word, _| {
        RtiConfiguration { additional_settings: word.replace("evolved", "API.version=IEEE 1516-2010"), ..Self::default() }
    };
    ObjectClassHandle = |word, names| Self::from_bytes(&handle(word, || class(word, &FOM.object_classes, names)));
    InteractionClassHandle = |word, names| Self::from_bytes(&handle(word, || class(word, &FOM.interaction_classes, names)));
    AttributeHandle = |word, names| Self::from_bytes(&handle(word, || names.member(&FOM.attributes, word).map(bytes)));
    ParameterHandle = |word, names| Self::from_bytes(&handle(word, || names.member(&FOM.parameters, word).map(bytes)));
    DimensionHandle = |word, _| Self::from_bytes(&handle(word, || find(&FOM.dimensions, word).map(|it| bytes(it.1))));
    TransportationTypeHandle = |word, _| Self::from_bytes(&handle(word, || find(&FOM.transportations, word).map(|it| bytes(it.1))));
    FederateHandle, ObjectInstanceHandle, RegionHandle, MessageRetractionHandle = |word, names| {
        Self::from_bytes(&handle(word, || names.bytes(Self::PROTO, word).map(<[u8]>::to_vec)))
    };
    AttributeHandleSet, DimensionHandleSet, FederateHandleSet, InteractionClassHandleSet, RegionHandleSet, Vec<String>, Vec<FomModule> =
        |word, names| items(word).map(|item| Read::read(item, names)).collect();
    AttributeHandleValueMap, ParameterHandleValueMap = |word, names| {
        let pairs = items(word).map(|item| item.split_once('=').unwrap());
        pairs.map(|(key, value)| (Read::read(key, names), Bytes::read(value, names))).collect()
    };
    Vec<AttributeSetRegionSetPair> = |word, names| {
        let pairs = word.split('+').filter_map(|pair| pair.split_once(':'));
        let read = |(attributes, regions)| {
            AttributeSetRegionSetPair { attribute_set: Read::read(attributes, names), region_set: Read::read(regions, names) }
        };
        pairs.map(read).collect()
    };
}
