//! The FOM module of a federation: the reference models' classes, with a subclass for each link and shared thing.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::plan::{Channel, Plan};

/// The version that the FOM module gives for itself.
const MODULE_VERSION: u32 = 1;

/// A parameter of one of the module's classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parameter {
    Entity,
    Created,
    Attributes,
    Priority,
    Element,
    Ticket,
    Limit,
    Federate,
    Part,
    Value,
    Content,
}

impl Parameter {
    pub const COUNT: usize = Self::Content as usize + 1;

    pub fn name(self) -> String {
        format!("{self:?}")
    }

    fn datatype(self) -> &'static str {
        match self {
            Self::Created => "HLAfloat64Time",
            Self::Priority | Self::Ticket | Self::Limit => "TuttiInteger",
            Self::Content => "HLAopaqueData",
            _ => "HLAunicodeString",
        }
    }
}

/// What a federate and the conductor tell each other, outside simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Note {
    Progress,
    Trace,
    Outcome,
    Failure,
    Stop,
}

impl Note {
    pub const ALL: [Self; 5] = [Self::Progress, Self::Trace, Self::Outcome, Self::Failure, Self::Stop];
}

/// An interaction class, by its path below `HLAinteractionRoot`. The first two names are the family's.
pub(super) struct Class {
    path: Vec<String>,
    pub parameters: &'static [Parameter],
}

impl Class {
    fn new(family: [&str; 2], names: &[&str], parameters: &'static [Parameter]) -> Self {
        Self {
            path: family.map(str::to_owned).into_iter().chain(names.iter().map(|n| escape(n))).collect(),
            parameters,
        }
    }

    pub fn of_channel(plan: &Plan, channel: Channel) -> Self {
        use Parameter::*;
        let link = |index: usize| [plan.federates[plan.links[index].from].name.as_str(), &plan.links[index].exit];
        let irm = |family, names: &[&str], parameters| Self::new(["IRM", family], names, parameters);
        match channel {
            Channel::Transfer(at) => {
                irm("Transfer", &link(at), &[Entity, Created, Attributes, Priority, Element, Ticket])
            }
            Channel::Accept(at) => irm("Accept", &link(at), &[Ticket]),
            Channel::Room(at) => irm("Room", &link(at), &[Limit]),
            Channel::Seize(at) => irm("Seize", &[&plan.resources[at].0], &[Federate, Priority, Element]),
            Channel::Release(at) => irm("Release", &[&plan.resources[at].0], &[Federate]),
            Channel::Raise(at) => irm("Raise", &[&plan.events[at]], &[Federate]),
            Channel::Write(at) => irm("Write", &[&plan.variables[at].0], &[Federate, Priority, Element, Part, Value]),
        }
    }

    /// Under `calendar`, it is stamped with the sender's next time, and so brings everyone to that time.
    pub fn calendar() -> Self {
        Self::new(["IRM", "Calendar"], &[], &[])
    }

    pub fn of_note(note: Note) -> Self {
        Self::new(["Run", "Note"], &[&format!("{note:?}")], &[Parameter::Federate, Parameter::Content])
    }

    pub fn name(&self) -> String {
        format!("HLAinteractionRoot.{}", self.path.join("."))
    }
}

/// A user's name as an OMT name: any character that cannot stand where it does becomes `_x` HEX `_`.
fn escape(name: &str) -> String {
    let is_reserved =
        name.get(..3).is_some_and(|head| head.eq_ignore_ascii_case("hla")) || name.eq_ignore_ascii_case("na");
    let mut escaped = String::new();
    for (at, c) in name.char_indices() {
        let fits = match c {
            _ if at == 0 && is_reserved => false,
            '_' => !name[at..].starts_with("_x"),
            '0'..='9' | '-' => at > 0,
            _ => c.is_ascii_alphabetic(),
        };
        if fits {
            escaped.push(c);
        } else {
            let _ = write!(escaped, "_x{:X}_", u32::from(c));
        }
    }
    escaped
}

#[derive(Default)]
struct Tree {
    parameters: &'static [Parameter],
    subclasses: BTreeMap<String, Tree>,
}

impl Tree {
    fn write(&self, name: &str, order: &str, depth: usize, xml: &mut String) {
        let (indent, order) = ("  ".repeat(depth), if name == "Run" && depth == 3 { "Receive" } else { order });
        let sharing = if self.subclasses.is_empty() { "PublishSubscribe" } else { "Neither" };
        let _ = writeln!(xml, "{indent}<interactionClass>\n{indent}  <name>{name}</name>");
        // The root is the MIM's, and only named here.
        if depth > 2 {
            let delivery = format!("<transportation>HLAreliable</transportation><order>{order}</order>");
            let _ = writeln!(xml, "{indent}  <sharing>{sharing}</sharing>{delivery}");
        }
        for parameter in self.parameters {
            let (name, datatype) = (parameter.name(), parameter.datatype());
            let _ =
                writeln!(xml, "{indent}  <parameter><name>{name}</name><dataType>{datatype}</dataType></parameter>");
        }
        self.subclasses.iter().for_each(|(name, tree)| tree.write(name, order, depth + 1, xml));
        let _ = writeln!(xml, "{indent}</interactionClass>");
    }
}

impl Plan {
    /// The federation's FOM module, in the XML of IEEE 1516.2-2010.
    pub fn fom_module(&self) -> String {
        let mut root = Tree::default();
        let channels = self.channels().into_iter().map(|channel| Class::of_channel(self, channel));
        for class in channels.chain([Class::calendar()]).chain(Note::ALL.map(Class::of_note)) {
            let mut tree = &mut root;
            for (depth, name) in class.path.into_iter().enumerate() {
                tree = tree.subclasses.entry(name).or_default();
                if depth == 1 {
                    tree.parameters = class.parameters;
                }
            }
        }
        let mut classes = String::new();
        root.write("HLAinteractionRoot", "TimeStamp", 2, &mut classes);
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification><name>Tutti IRM</name><type>FOM</type><version>{}</version></modelIdentification>
  <interactions>
{classes}  </interactions>
  <dataTypes>
    <simpleDataTypes>
      <simpleData>
        <name>TuttiInteger</name><representation>HLAinteger64BE</representation>
        <units>NA</units><resolution>1</resolution><accuracy>Perfect</accuracy>
      </simpleData>
    </simpleDataTypes>
  </dataTypes>
</objectModel>
"#,
            MODULE_VERSION
        )
    }
}
