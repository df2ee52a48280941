//! The names by which conversations know handles.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use tutti_core::{Limits, Peer, Rti, SessionId, WallTime};
use tutti_fom::{Model, Module};
use tutti_proto::*;

/// A module in `fixtures`, or one that no RTI can read.
pub fn module(name: &str) -> FomModule {
    let content = match name {
        "base" => include_str!("fixtures/base.toml"),
        "extra" => include_str!("fixtures/extra.toml"),
        "tiny" => "[interactions.Tick]",
        "mim" => "[objects]",
        "clash" => "interactions.Note.order = 'timestamp'",
        "url" => return FomModule::Url("http://example.invalid/fom.xml".into()),
        _ => "<objectModel",
    };
    FomModule::File { name: name.into(), content: content.into() }
}

/// An attribute or a parameter, as one class has it.
pub struct Member {
    pub class: String,
    pub name: String,
    pub number: u32,
    pub datatype: Option<String>,
}

/// The handles of `base` with `extra` added, as the RTI's own support services give them.
pub struct Fom {
    pub model: Model,
    pub object_classes: Vec<(String, u32)>,
    pub interaction_classes: Vec<(String, u32)>,
    pub attributes: Vec<Member>,
    pub parameters: Vec<Member>,
    pub dimensions: Vec<(String, u32)>,
    pub transportations: Vec<(String, u32)>,
}

pub static FOM: LazyLock<Fom> = LazyLock::new(|| {
    let mut rti = Rti::new(Limits::default());
    rti.open(SessionId(0), Peer::default());
    let mut ask = |line: &str| {
        let call = crate::forms::read_call(line, &mut Names::default()).1;
        rti.handle_call(WallTime(0), SessionId(0), call).unwrap_or_else(|refusal| panic!("{line}: {refusal}"))
    };
    ["connect", "create_federation_execution f base", "join_federation_execution_with_modules t f {extra}"]
        .into_iter()
        .for_each(|line| drop(ask(line)));
    let mut number = |line: String| match ask(&line) {
        Reply::ObjectClass(handle) => handle.number(),
        Reply::InteractionClass(handle) => handle.number(),
        Reply::Attribute(handle) => handle.number(),
        Reply::Parameter(handle) => handle.number(),
        Reply::Dimension(handle) => handle.number(),
        Reply::Transportation(handle) => handle.number(),
        _ => None,
    };
    let modules = ["base", "extra"].map(|name| match module(name) {
        FomModule::File { name, content } => Module::parse(name, content).unwrap(),
        _ => unreachable!(),
    });
    let model = Model::of_both_mims().merge(&modules).unwrap();
    macro_rules! hierarchy {
        ($classes:expr, $class_service:literal, $member_service:literal) => {{
            let (mut classes, mut members) = (Vec::new(), Vec::new());
            for (id, class) in $classes.classes() {
                let class = class.qualified_name().to_owned();
                let handle = number(format!("{} {class}", $class_service)).unwrap();
                for member in $classes.members(id).map(|member| $classes.member(member)) {
                    let (name, datatype) = (member.name().to_owned(), member.datatype().map(str::to_owned));
                    let number = number(format!("{} #{handle} {name}", $member_service)).unwrap();
                    members.push(Member { class: class.clone(), name, number, datatype });
                }
                classes.push((class, handle));
            }
            (classes, members)
        }};
    }
    let (object_classes, attributes) = hierarchy!(model.objects(), "get_object_class_handle", "get_attribute_handle");
    let (interaction_classes, parameters) =
        hierarchy!(model.interactions(), "get_interaction_class_handle", "get_parameter_handle");
    let mut table = |service: &str, names: &[&str]| {
        names.iter().map(|name| (name.to_string(), number(format!("{service} {name}")).unwrap())).collect()
    };
    let dimensions = table("get_dimension_handle", &["X", "Y", "Band", "HLAfederate", "HLAserviceGroup"]);
    let transportations = table("get_transportation_type_handle", &["HLAreliable", "HLAbestEffort", "Carrier"]);
    Fom { model, object_classes, interaction_classes, attributes, parameters, dimensions, transportations }
});

/// The first entry whose qualified name ends with `word`.
pub fn find<'a>(table: &'a [(String, u32)], word: &str) -> Option<&'a (String, u32)> {
    table.iter().find(|(name, _)| name.strip_suffix(word).is_some_and(|start| start.is_empty() || start.ends_with('.')))
}

/// What one conversation has named.
#[derive(Default)]
pub struct Names {
    /// The bytes of the handles of federates, instances, regions and messages, by the handle's type and then by name.
    bound: BTreeMap<(&'static str, String), Vec<u8>>,
    /// The class last mentioned, among whose members a name is looked for first.
    pub class: String,
    pub time_kind: TimeKind,
}

impl Names {
    pub fn bind(&mut self, kind: &'static str, name: &str, bytes: Vec<u8>) {
        self.bound.retain(|(other, _), bound| *other != kind || *bound != bytes);
        self.bound.insert((kind, name.into()), bytes);
    }

    pub fn bytes(&self, kind: &'static str, name: &str) -> Option<&[u8]> {
        self.bound.get(&(kind, name.into())).map(Vec::as_slice)
    }

    pub fn name(&self, kind: &str, bytes: &[u8]) -> Option<&str> {
        self.bound.iter().find(|((other, _), bound)| *other == kind && *bound == bytes).map(|((_, name), _)| &**name)
    }

    pub fn member(&self, members: &[Member], name: &str) -> Option<u32> {
        let mut named = members.iter().filter(|member| member.name == name);
        named.clone().find(|member| member.class == self.class).or_else(|| named.next()).map(|member| member.number)
    }
}
