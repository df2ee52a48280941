//! The two class trees: object classes with attributes, and interaction classes with parameters.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ids::{AttributeId, DimensionId, Id, InteractionClassId, ObjectClassId, ParameterId, TransportationId};
use super::merge::Merger;
use crate::omt::{Column, Row, Table, Text};
use crate::read::NAME_BYTES_MAX;
use crate::{Edition, ErrorKind};

/// The order in which messages are delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// As they arrive.
    Receive,
    /// By timestamp.
    TimeStamp,
}

/// The object classes and their attributes.
pub type Objects = Hierarchy<ObjectClassId, AttributeId>;
/// The interaction classes and their parameters.
pub type Interactions = Hierarchy<InteractionClassId, ParameterId>;

/// A tree of classes `C` with members `M`. Passing it an id of another model may panic.
#[derive(Clone, Debug)]
pub struct Hierarchy<C, M> {
    pub(super) classes: Vec<Class<C, M>>,
    pub(super) members: Vec<Member<C>>,
    /// By qualified name without the root.
    by_path: HashMap<Arc<str>, C>,
}

/// How an attribute or an interaction travels.
#[derive(Clone, Debug)]
pub(super) struct Delivery {
    pub order: Order,
    pub transportation: TransportationId,
    pub dimensions: Vec<DimensionId>,
}

impl Default for Delivery {
    fn default() -> Self {
        Self { order: Order::TimeStamp, transportation: TransportationId::RELIABLE, dimensions: Vec::new() }
    }
}

/// An object class or an interaction class.
#[derive(Clone, Debug)]
pub struct Class<C, M> {
    /// Its columns and its directed interactions.
    pub(crate) row: Arc<Row>,
    qualified_name: Arc<str>,
    parent: Option<C>,
    subclasses: Vec<C>,
    declared: Vec<M>,
    by_name: HashMap<Text, M>,
    standard: bool,
    /// The first definition with members from before 2025, which all others of that time must repeat.
    closed_by: Option<Arc<Row>>,
    pub(super) delivery: Delivery,
    pub(super) directed: Vec<InteractionClassId>,
}

/// An attribute or a parameter.
#[derive(Clone, Debug)]
pub struct Member<C> {
    pub(crate) row: Arc<Row>,
    class: C,
    standard: bool,
    pub(super) delivery: Delivery,
}

impl<C: Id, M: Id> Hierarchy<C, M> {
    pub(super) fn new() -> Self {
        Self { classes: Vec::new(), members: Vec::new(), by_path: HashMap::new() }
    }

    /// The class of this qualified name, in which the root may be left out.
    pub fn find(&self, name: &str) -> Option<C> {
        let root = self.classes[0].name();
        let below = |root: &str| match name.strip_prefix(root)? {
            "" => Some(C::from_index(0)),
            rest => self.by_path.get(rest.strip_prefix('.')?).copied(),
        };
        // HLA 1.3 calls the roots `ObjectRoot` and `InteractionRoot`.
        let legacy = if root.ends_with("objectRoot") { "ObjectRoot" } else { "InteractionRoot" };
        below(root).or_else(|| self.by_path.get(name).copied()).or_else(|| below(legacy))
    }

    /// The class that a person means by a name: as [`find`](Self::find), or else the only one whose qualified name ends so.
    pub fn find_short(&self, name: &str) -> Option<C> {
        self.find(name).or_else(|| {
            let ends_so =
                |class: &Class<C, M>| class.qualified_name.strip_suffix(name).is_some_and(|s| s.ends_with('.'));
            let mut found = self.classes().filter(|(_, class)| ends_so(class));
            found.next().filter(|_| found.next().is_none()).map(|(id, _)| id)
        })
    }

    /// The short and the qualified name of each class, as candidates for a misspelt one.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.classes.iter().flat_map(|class| {
            let qualified = class.qualified_name();
            [class.name(), qualified.split_once('.').map_or(qualified, |parts| parts.1), qualified]
        })
    }

    /// The member of this name that a class declares or inherits.
    pub fn find_member(&self, class: C, name: &str) -> Option<M> {
        // Where a name is declared twice on the way to the root, the older id stands for both.
        self.ancestors(class).filter_map(|class| self.class(class).by_name.get(name).copied()).min()
    }

    /// A class.
    pub fn class(&self, id: C) -> &Class<C, M> {
        &self.classes[id.index()]
    }

    /// A member.
    pub fn member(&self, id: M) -> &Member<C> {
        &self.members[id.index()]
    }

    /// The class id with this index, if there is one.
    pub fn class_at(&self, index: usize) -> Option<C> {
        (index < self.classes.len()).then(|| C::from_index(index))
    }

    /// The member id with this index, if there is one.
    pub fn member_at(&self, index: usize) -> Option<M> {
        (index < self.members.len()).then(|| M::from_index(index))
    }

    /// All classes, by id. A class comes after its superclass.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = (C, &Class<C, M>)> {
        self.classes.iter().enumerate().map(|(index, class)| (C::from_index(index), class))
    }

    /// The class itself, its superclass, and so on to the root.
    pub fn ancestors(&self, class: C) -> impl Iterator<Item = C> {
        std::iter::successors(Some(class), |&class| self.class(class).parent)
    }

    /// The class itself and all below it, each before its subclasses.
    pub fn descendants(&self, class: C) -> impl Iterator<Item = C> {
        let mut due = vec![class];
        std::iter::from_fn(move || due.pop().inspect(|&class| due.extend(self.class(class).subclasses.iter().rev())))
    }

    /// Whether `class` is `ancestor` or inherits from it.
    pub fn is_a(&self, class: C, ancestor: C) -> bool {
        self.ancestors(class).any(|class| class == ancestor)
    }

    /// Whether a class declares or inherits a member.
    pub fn has_member(&self, class: C, member: M) -> bool {
        self.is_a(class, self.member(member).class)
    }

    /// The members that a class inherits, from the root down, and then those that it declares.
    pub fn members(&self, class: C) -> impl Iterator<Item = M> {
        let chain: Vec<C> = self.ancestors(class).collect();
        let declared = chain.into_iter().rev().flat_map(|class| self.class(class).declared.iter().copied());
        declared.filter(move |&member| self.find_member(class, self.member(member).name()) == Some(member))
    }

    /// The dimensions that regions may use with a class: those of it, its superclasses and their members, by id.
    pub fn dimensions(&self, class: C) -> Vec<DimensionId> {
        let members = self.ancestors(class).flat_map(|class| &self.class(class).declared);
        self.with_class_dimensions(class, members.flat_map(|&member| &self.member(member).delivery.dimensions))
    }

    fn with_class_dimensions<'a>(&'a self, class: C, more: impl Iterator<Item = &'a DimensionId>) -> Vec<DimensionId> {
        let of_classes = self.ancestors(class).flat_map(|class| &self.class(class).delivery.dimensions);
        let mut dimensions: Vec<_> = of_classes.chain(more).copied().collect();
        dimensions.sort_unstable();
        dimensions.dedup();
        dimensions
    }

    pub(super) fn merge(&mut self, parent: Option<C>, row: &Arc<Row>, merger: &mut Merger<'_>) {
        let Some(id) = self.find_or_add(parent, row, merger) else { return };
        let class = &mut self.classes[id.index()];
        let mut head = row.head();
        head.rows.extend(row.rows_of(Table::Directed).cloned());
        merger.definition(&mut class.row, class.standard, &Arc::new(head));
        if row.edition < Edition::Ieee2025 && !class.standard && member_rows(row).next().is_some() {
            let first = class.closed_by.get_or_insert_with(|| row.clone());
            compare_members(first, row, merger);
        }
        for row in member_rows(row) {
            if let Some(known) = class.by_name.get(&row.name) {
                let member = &mut self.members[known.index()];
                merger.definition(&mut member.row, member.standard, row);
            } else {
                let member = M::from_index(self.members.len());
                class.by_name.insert(row.name.clone(), member);
                class.declared.push(member);
                let (row, standard) = (row.clone(), merger.is_mim);
                self.members.push(Member { row, class: id, standard, delivery: Delivery::default() });
            }
        }
        row.rows_of(row.table).for_each(|subclass| self.merge(Some(id), subclass, merger));
    }

    fn find_or_add(&mut self, parent: Option<C>, row: &Row, merger: &mut Merger<'_>) -> Option<C> {
        let id = C::from_index(self.classes.len());
        let qualified_name = match parent {
            None if self.classes.is_empty() => row.name.to_string(),
            None => return Some(C::from_index(0)),
            Some(parent) => {
                let name = format!("{}.{}", self.class(parent).qualified_name, row.name);
                if name.len() > NAME_BYTES_MAX {
                    let message = format!("the qualified name is longer than the limit of {NAME_BYTES_MAX} bytes");
                    merger.report.refuse(ErrorKind::Invalid, || row.name.error(message));
                    return None;
                }
                let path = &name[self.classes[0].qualified_name.len() + 1..];
                if let Some(&known) = self.by_path.get(path) {
                    let other = self.class(known);
                    if other.parent != Some(parent) {
                        let clash = || row.name.error(format!("two different classes are called `{name}`"));
                        let clash = || clash().related(other.row.name.place(), "the other");
                        merger.report.refuse(ErrorKind::Inconsistent, clash);
                    }
                    return (other.parent == Some(parent)).then_some(known);
                }
                self.by_path.insert(path.into(), id);
                self.classes[parent.index()].subclasses.push(id);
                name
            }
        };
        self.classes.push(Class {
            row: Arc::new(Row::new(row.table, row.edition, row.name.clone())),
            qualified_name: qualified_name.into(),
            parent,
            subclasses: Vec::new(),
            declared: Vec::new(),
            by_name: HashMap::new(),
            standard: merger.is_mim,
            closed_by: None,
            delivery: Delivery::default(),
            directed: Vec::new(),
        });
        Some(id)
    }
}

fn member_rows(class: &Row) -> impl Iterator<Item = &Arc<Row>> {
    class.rows.iter().filter(|row| matches!(row.table, Table::Attribute | Table::Parameter))
}

fn compare_members(first: &Arc<Row>, again: &Arc<Row>, merger: &mut Merger<'_>) {
    if Arc::ptr_eq(first, again) || !merger.may_compare(first, again) {
        return;
    }
    for (has, lacks) in [(again, first), (first, again)] {
        let names: HashSet<&Text> = member_rows(lacks).map(|row| &row.name).collect();
        if let Some(member) = member_rows(has).find(|row| !names.contains(&row.name)) {
            return merger.report.refuse(ErrorKind::Inconsistent, || {
                let fault = member.name.error(format!("{has} is defined twice, and only once with {member}"));
                let rule = "before 1516-2025 a repeated class must be the same; put additions in a subclass";
                fault.related(lacks.name.place(), "defined without it here").help(rule)
            });
        }
    }
}

impl Objects {
    /// The dimensions that regions may use with one attribute of a class: the attribute's own (2010) and those of the
    /// class and its superclasses (2025), by id.
    pub fn attribute_dimensions(&self, class: ObjectClassId, attribute: AttributeId) -> Vec<DimensionId> {
        self.with_class_dimensions(class, self.member(attribute).delivery.dimensions.iter())
    }

    /// The interaction classes that may be directed at instances of a class, the inherited ones included.
    pub fn directed_interactions(&self, class: ObjectClassId) -> impl Iterator<Item = InteractionClassId> {
        self.ancestors(class).flat_map(|class| self.class(class).directed.iter().copied())
    }
}

impl<C: Id, M: Id> Class<C, M> {
    /// Its own name, such as `Aircraft`.
    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// Its name from the root, such as `HLAobjectRoot.Platform.Aircraft`.
    pub fn qualified_name(&self) -> &str {
        &self.qualified_name
    }

    /// Its superclass. Only the root has none.
    pub fn parent(&self) -> Option<C> {
        self.parent
    }

    /// Its direct subclasses.
    pub fn subclasses(&self) -> &[C] {
        &self.subclasses
    }

    /// The members that it declares itself.
    pub fn declared(&self) -> &[M] {
        &self.declared
    }

    /// What the FOM says that it means.
    pub fn semantics(&self) -> Option<&str> {
        self.row.get(Column::Semantics)
    }

    /// Whether the MIM defines it.
    pub fn is_standard(&self) -> bool {
        self.standard
    }
}

impl Class<InteractionClassId, ParameterId> {
    /// The order in which it is delivered, unless its sender changes that.
    pub fn order(&self) -> Order {
        self.delivery.order
    }

    /// How it is carried, unless its sender changes that.
    pub fn transportation(&self) -> TransportationId {
        self.delivery.transportation
    }
}

impl<C: Id> Member<C> {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// The class that declares it.
    pub fn class(&self) -> C {
        self.class
    }

    /// The name of its datatype, if the FOM gives one.
    pub fn datatype(&self) -> Option<&str> {
        self.row.get(Column::DataType)
    }

    /// What the FOM says that it means.
    pub fn semantics(&self) -> Option<&str> {
        self.row.get(Column::Semantics)
    }

    /// Whether the MIM defines it.
    pub fn is_standard(&self) -> bool {
        self.standard
    }
}

impl Member<ObjectClassId> {
    /// The order in which its updates are delivered, unless its owner changes that.
    pub fn order(&self) -> Order {
        self.delivery.order
    }

    /// How its updates are carried, unless its owner changes that.
    pub fn transportation(&self) -> TransportationId {
        self.delivery.transportation
    }
}
