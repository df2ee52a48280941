//! The classes that a federate has named, with their handles and datatypes.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;
use tutti_fom::source::did_you_mean;
use tutti_fom::{Hierarchy, Id, Model, TypedClass, ValueError};
use tutti_proto::vocabulary::*;

use super::Result;
use super::member::Member;

const PRIVILEGE_TO_DELETE: &str = "HLAprivilegeToDeleteObject";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Object,
    Interaction,
}

impl Kind {
    fn nouns(self) -> (&'static str, &'static str) {
        match self {
            Self::Object => ("object class", "attribute"),
            Self::Interaction => ("interaction class", "parameter"),
        }
    }
}

/// A class as the federate's code names it.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub name: &'a str,
    pub kind: Option<Kind>,
    /// None for all that the FOM gives it.
    pub members: Option<&'a [&'a str]>,
}

impl<'a> Wanted<'a> {
    pub fn of<C: TypedClass>(kind: Option<Kind>) -> Self {
        Self { name: C::NAME, kind, members: Some(C::MEMBERS) }
    }

    pub fn named(name: &'a str, kind: Option<Kind>) -> Self {
        Self { name, kind, members: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ClassHandle {
    Object(ObjectClassHandle),
    Interaction(InteractionClassHandle),
}

impl ClassHandle {
    pub fn kind(self) -> Kind {
        if matches!(self, Self::Object(_)) { Kind::Object } else { Kind::Interaction }
    }

    pub fn object(self) -> ObjectClassHandle {
        if let Self::Object(handle) = self { handle } else { ObjectClassHandle::default() }
    }

    pub fn interaction(self) -> InteractionClassHandle {
        if let Self::Interaction(handle) = self { handle } else { InteractionClassHandle::default() }
    }
}

/// An attribute or a parameter. It has the handle of the one, and the invalid handle of the other.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub name: String,
    pub attribute: AttributeHandle,
    pub parameter: ParameterHandle,
}

#[derive(Clone, Debug)]
pub(super) struct Class {
    pub handle: ClassHandle,
    /// Qualified, without the root.
    pub name: Arc<str>,
    /// Those whose handles have been asked for.
    pub fields: Vec<Field>,
    positions: HashMap<String, usize>,
    /// The members that the federate's FOM gives the class, in order, if it has the class.
    declared: Option<Vec<String>>,
    datatypes: HashMap<String, String>,
    is_complete: bool,
    model: Option<Arc<Model>>,
}

/// A qualified name without its root.
pub(super) fn below_root(name: &str) -> &str {
    name.strip_prefix("HLAobjectRoot.").or_else(|| name.strip_prefix("HLAinteractionRoot.")).unwrap_or(name)
}

fn hint<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    did_you_mean(given, known).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

fn needs_fom(class: &str) -> Exception {
    let advice = "give its module to the builder, or use a generated type";
    ExceptionKind::NameNotFound.because(format!("this federate has no FOM that describes `{class}`: {advice}"))
}

impl Class {
    fn new(handle: ClassHandle, name: &str, model: Option<Arc<Model>>) -> Self {
        fn members<C: Id, M: Id>(tree: &Hierarchy<C, M>, class: &str) -> Option<Vec<(String, String)>> {
            let members = tree.members(tree.find(class)?).map(|member| tree.member(member));
            Some(members.map(|it| (it.name().to_owned(), it.datatype().unwrap_or("NA").to_owned())).collect())
        }
        let members = model.as_ref().and_then(|model| match handle.kind() {
            Kind::Object => members(model.objects(), name),
            Kind::Interaction => members(model.interactions(), name),
        });
        let declared = members.as_ref().map(|members| {
            members.iter().map(|(name, _)| name.clone()).filter(|name| name != PRIVILEGE_TO_DELETE).collect()
        });
        Self {
            handle,
            name: below_root(name).into(),
            fields: Vec::new(),
            positions: HashMap::new(),
            declared,
            datatypes: members.into_iter().flatten().filter(|(_, datatype)| datatype != "NA").collect(),
            is_complete: false,
            model,
        }
    }

    pub fn position(&self, member: &str) -> Option<usize> {
        self.positions.get(member).copied()
    }

    pub fn field(&self, member: &str) -> Result<&Field> {
        self.position(member).map(|position| &self.fields[position]).ok_or_else(|| self.no_such_member(member))
    }

    pub fn no_such_member(&self, member: &str) -> Exception {
        let hint = hint(member, self.declared.iter().flatten().map(String::as_str));
        let noun = self.handle.kind().nouns().1;
        ExceptionKind::NameNotFound.because(format!("`{}` has no {noun} `{member}`{hint}", self.name))
    }

    pub fn declares(&self, member: &str) -> bool {
        self.position(member).is_some() || self.declared.iter().flatten().any(|declared| declared == member)
    }

    /// The handles of these attributes, or of all.
    pub fn attributes(&self, names: Option<&[&str]>) -> Result<AttributeHandleSet> {
        let handle = |name: &str| Ok(self.field(name)?.attribute);
        match names {
            Some(names) => names.iter().map(|name| handle(name)).collect(),
            None => self.declared.iter().flatten().map(|name| handle(name)).collect(),
        }
    }

    /// A member with no datatype holds bytes, written as those of any array of bytes are.
    pub fn datatype(&self, member: &str) -> Option<&str> {
        self.datatypes.get(member).map(String::as_str)
    }

    pub fn encode_typed<C: TypedClass, H>(&self, values: &C, handle: fn(&Field) -> H) -> Result<Values<H>> {
        let encoded = values.encode().map_err(|error| ExceptionKind::CouldNotEncode.because(error.to_string()))?;
        encoded.into_iter().map(|(at, bytes)| Ok((handle(self.field(C::MEMBERS[at])?), bytes))).collect()
    }

    pub fn encode_dynamic<H>(&self, values: &Value, handle: fn(&Field) -> H) -> Result<Values<H>> {
        let Some(values) = values.as_object() else {
            let details = format!("the values of `{}` must be a JSON object, not {values}", self.name);
            return Err(ExceptionKind::CouldNotEncode.because(details));
        };
        values.iter().map(|(name, value)| Ok((handle(self.field(name)?), self.encode(name, value)?))).collect()
    }

    fn encode(&self, member: &str, value: &Value) -> Result<Vec<u8>> {
        let model = self.model.as_ref().ok_or_else(|| needs_fom(&self.name))?;
        let encoded = match self.datatype(member) {
            Some(datatype) => model.encode(datatype, value),
            None => model.encode("HLAopaqueData", value).map(|mut counted| counted.split_off(4)),
        };
        encoded.map_err(|error| self.misfit(ExceptionKind::CouldNotEncode, member, error))
    }

    pub fn decode(&self, member: &str, bytes: &[u8]) -> Result<Value> {
        let model = self.model.as_ref().filter(|_| self.declared.is_some()).ok_or_else(|| needs_fom(&self.name))?;
        let decoded = match self.datatype(member) {
            Some(datatype) => model.decode(datatype, bytes),
            None => model.decode("HLAopaqueData", &[&(bytes.len() as u32).to_be_bytes(), bytes].concat()),
        };
        decoded.map_err(|error| self.misfit(ExceptionKind::CouldNotDecode, member, error))
    }

    fn misfit(&self, kind: ExceptionKind, member: &str, error: ValueError) -> Exception {
        let datatype = self.datatype(member).unwrap_or("none");
        kind.because(format!("{} (the datatype of {member} is {datatype})", error.within(member).within(&self.name)))
    }
}

pub(super) struct Classes {
    model: Option<Arc<Model>>,
    by_handle: HashMap<ClassHandle, Arc<Class>>,
    /// By the names that were asked for: with no kind, as object classes, and as interaction classes.
    by_name: [HashMap<String, ClassHandle>; 3],
}

impl Classes {
    pub fn new(model: Option<Model>) -> Self {
        Self { model: model.map(Arc::new), by_handle: HashMap::new(), by_name: Default::default() }
    }

    pub fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }

    pub fn get(&self, handle: ClassHandle) -> Option<&Arc<Class>> {
        self.by_handle.get(&handle)
    }

    /// The qualified name that the FOM gives a class of this kind.
    fn qualify(&self, name: &str, kind: Kind) -> Option<&str> {
        let (objects, interactions) = (self.model()?.objects(), self.model()?.interactions());
        match kind {
            Kind::Object => objects.find_short(name).map(|id| objects.class(id).qualified_name()),
            Kind::Interaction => interactions.find_short(name).map(|id| interactions.class(id).qualified_name()),
        }
    }

    fn not_found(&self, wanted: Wanted<'_>) -> Exception {
        fn names<C: Id, M: Id>(tree: &Hierarchy<C, M>) -> Vec<(&str, &str)> {
            tree.classes().map(|(_, class)| (class.name(), below_root(class.qualified_name()))).collect()
        }
        let Wanted { name, kind, .. } = wanted;
        let mut known = Vec::new();
        if let Some(model) = self.model() {
            known.extend(names(model.objects()).into_iter().filter(|_| kind != Some(Kind::Interaction)));
            known.extend(names(model.interactions()).into_iter().filter(|_| kind != Some(Kind::Object)));
        }
        let namesakes: Vec<_> = known.iter().filter(|(short, _)| *short == name).map(|(_, long)| *long).collect();
        ExceptionKind::NameNotFound.because(if namesakes.is_empty() {
            let hint = hint(name, known.iter().flat_map(|&(short, long)| [short, long]));
            format!("the federation has no {} `{name}`{hint}", kind.map_or("class", |kind| kind.nouns().0))
        } else {
            format!("several classes are called `{name}`; write one of {}", namesakes.join(", "))
        })
    }
}

/// Turns the RTI's answer that a name is unknown into none.
pub(super) fn if_found<T>(answer: Result<T>) -> Result<Option<T>> {
    match answer {
        Err(exception) if exception.kind == ExceptionKind::NameNotFound => Ok(None),
        answer => answer.map(Some),
    }
}

impl Member {
    /// The class, with the handles of the wanted members. The RTI is asked only the first time.
    pub async fn bind(&mut self, wanted: Wanted<'_>) -> Result<Arc<Class>> {
        let table = wanted.kind.map_or(0, |kind| kind as usize + 1);
        let handle = match self.classes.by_name[table].get(wanted.name) {
            Some(handle) => *handle,
            None => {
                let handle = self.look_up(wanted).await?;
                self.classes.by_name[table].insert(wanted.name.to_owned(), handle);
                handle
            }
        };
        self.bind_members(handle, wanted.members).await
    }

    async fn look_up(&mut self, wanted: Wanted<'_>) -> Result<ClassHandle> {
        let mut found = Vec::new();
        for kind in
            [Kind::Object, Kind::Interaction].into_iter().filter(|&kind| wanted.kind.is_none_or(|it| it == kind))
        {
            let name = self.classes.qualify(wanted.name, kind).unwrap_or(wanted.name);
            let handle = match kind {
                Kind::Object => self.rti.get_object_class_handle(name).await.map(ClassHandle::Object),
                Kind::Interaction => self.rti.get_interaction_class_handle(name).await.map(ClassHandle::Interaction),
            };
            found.extend(if_found(handle)?.map(|handle| (handle, name.to_owned())));
        }
        let (handle, name) = match found.as_slice() {
            [only] => only,
            [] => return Err(self.classes.not_found(wanted)),
            [(_, object), (_, interaction), ..] => {
                let (object, interaction) = (below_root(object), below_root(interaction));
                let choice = format!("write HLAobjectRoot.{object} or HLAinteractionRoot.{interaction}");
                let details = format!("`{}` is an object class and an interaction class; {choice}", wanted.name);
                return Err(ExceptionKind::NameNotFound.because(details));
            }
        };
        let model = self.classes.model.clone();
        self.classes.by_handle.entry(*handle).or_insert_with(|| Arc::new(Class::new(*handle, name, model)));
        Ok(*handle)
    }

    pub async fn bind_members(&mut self, handle: ClassHandle, members: Option<&[&str]>) -> Result<Arc<Class>> {
        let Some(class) = self.classes.get(handle) else {
            return Err(ExceptionKind::ObjectInstanceNotKnown.because("this object is from another federate's events"));
        };
        let mut missing: Vec<&str> = match members {
            Some(members) => members.iter().copied().filter(|name| class.position(name).is_none()).collect(),
            None if class.is_complete => Vec::new(),
            None => class.declared.as_ref().ok_or_else(|| needs_fom(&class.name))?.iter().map(|it| &**it).collect(),
        };
        if missing.is_empty() {
            return Ok(class.clone());
        }
        missing.retain(|name| class.position(name).is_none());
        let mut grown = Class { is_complete: class.is_complete || members.is_none(), ..Class::clone(class) };
        for name in missing {
            let handles = match handle {
                ClassHandle::Object(class) => {
                    self.rti.get_attribute_handle(class, name).await.map(|it| (it, ParameterHandle::default()))
                }
                ClassHandle::Interaction(class) => {
                    self.rti.get_parameter_handle(class, name).await.map(|it| (AttributeHandle::default(), it))
                }
            };
            let (attribute, parameter) = if_found(handles)?.ok_or_else(|| grown.no_such_member(name))?;
            grown.positions.insert(name.to_owned(), grown.fields.len());
            grown.fields.push(Field { name: name.to_owned(), attribute, parameter });
        }
        let grown = Arc::new(grown);
        self.classes.by_handle.insert(handle, grown.clone());
        Ok(grown)
    }
}
