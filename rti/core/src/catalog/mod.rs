//! The object model by handle: what the services need of it, in tables.
//!
//! A handle is a place in a table, counted from 1. The tables are saved with the federation, so a handle keeps its meaning
//! when modules are added, and in any later release.

mod build;

use std::collections::BTreeMap;
use std::ops::Index;

use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AttributeHandle, DimensionHandle, Exception, InteractionClassHandle, ObjectClassHandle, OrderType, ParameterHandle,
    ParameterHandleValueMap, TransportationTypeHandle,
};

use crate::Outcome;

/// `HLAprivilegeToDeleteObject`, which comes first in every class.
pub(crate) const PRIVILEGE: AttributeHandle = AttributeHandle::from_number(1);

/// The designator of the update rate that has no limit.
const FULL_RATE: &str = "HLAdefaultUpdateRate";

/// How an attribute or an interaction travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Carriage {
    pub order: OrderType,
    /// The number of its transportation type's handle.
    pub transportation: u16,
}

#[derive(Clone, Copy)]
pub(crate) enum Change {
    Order(OrderType),
    Transportation(u16),
}

impl Carriage {
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Order(order) => self.order = order,
            Change::Transportation(transportation) => self.transportation = transportation,
        }
    }

    pub fn transportation(self) -> TransportationTypeHandle {
        TransportationTypeHandle::from_number(self.transportation.into())
    }
}

/// An update rate of the FOM, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Rate(u16);

impl Rate {
    pub const FULL: Self = Self(0);
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ObjectClass {
    /// From the root.
    pub name: String,
    pub parent: Option<ObjectClassHandle>,
    /// Inherited ones too. They are in the order of their handles, so a module can only append to them.
    pub attributes: Vec<AttributeHandle>,
    pub dimensions: Vec<DimensionHandle>,
    pub directed: Vec<InteractionClassHandle>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Attribute {
    pub name: String,
    pub carriage: Carriage,
    pub is_standard: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct InteractionClass {
    /// From the root.
    pub name: String,
    pub parent: Option<InteractionClassHandle>,
    /// Inherited ones too, in the order of their handles.
    pub parameters: Vec<ParameterHandle>,
    pub dimensions: Vec<DimensionHandle>,
    pub carriage: Carriage,
    /// Whether it is one of the MOM's that the RTI itself receives.
    pub is_management: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub name: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Dimension {
    pub name: String,
    pub upper_bound: u32,
    /// The range of a region that leaves this dimension out.
    pub default_range: Option<(u32, u32)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Transportation {
    pub name: String,
    is_reliable: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Catalog {
    object_classes: Vec<ObjectClass>,
    attributes: Vec<Attribute>,
    interaction_classes: Vec<InteractionClass>,
    parameters: Vec<Parameter>,
    dimensions: Vec<Dimension>,
    transportations: Vec<Transportation>,
    /// Names, with updates a second.
    rates: Vec<(String, f64)>,
    object_class_names: BTreeMap<String, ObjectClassHandle>,
    interaction_class_names: BTreeMap<String, InteractionClassHandle>,
    pub has_default_ranges: bool,
}

/// For each table: indexing by a handle that is known to be good, and a lookup that refuses any other.
macro_rules! tables {
    ($($table:ident[$handle:ident] -> $entry:ident, $lookup:ident or $refusal:ident $what:literal;)*) => {$(
        impl Index<$handle> for Catalog {
            type Output = $entry;

            fn index(&self, handle: $handle) -> &$entry {
                &self.$table[handle.number().expect("the handle has been checked") as usize - 1]
            }
        }

        impl Catalog {
            pub fn $lookup(&self, handle: $handle) -> Outcome<&$entry> {
                let entry = handle.number().and_then(|number| self.$table.get((number as usize).checked_sub(1)?));
                entry.ok_or_else(|| $refusal.because(format!("no {} has the handle {handle}", $what)))
            }
        }
    )*};
}

tables! {
    object_classes[ObjectClassHandle] -> ObjectClass, object_class or ObjectClassNotDefined "object class";
    attributes[AttributeHandle] -> Attribute, attribute or InvalidAttributeHandle "attribute";
    interaction_classes[InteractionClassHandle] -> InteractionClass, interaction_class or InteractionClassNotDefined "interaction class";
    parameters[ParameterHandle] -> Parameter, parameter or InvalidParameterHandle "parameter";
    dimensions[DimensionHandle] -> Dimension, dimension or InvalidDimensionHandle "dimension";
    transportations[TransportationTypeHandle] -> Transportation, transportation or InvalidTransportationTypeHandle "transportation type";
}

impl Catalog {
    /// The class of this name, in which the root may be left out.
    pub fn find_object_class(&self, name: &str) -> Option<ObjectClassHandle> {
        let names = &self.object_class_names;
        names.get(name).or_else(|| names.get(&format!("HLAobjectRoot.{name}"))).copied()
    }

    pub fn find_interaction_class(&self, name: &str) -> Option<InteractionClassHandle> {
        let names = &self.interaction_class_names;
        names.get(name).or_else(|| names.get(&format!("HLAinteractionRoot.{name}"))).copied()
    }

    pub fn find_attribute(&self, class: ObjectClassHandle, name: &str) -> Option<AttributeHandle> {
        self[class].attributes.iter().copied().rfind(|attribute| self[*attribute].name == name)
    }

    pub fn find_parameter(&self, class: InteractionClassHandle, name: &str) -> Option<ParameterHandle> {
        self[class].parameters.iter().copied().rfind(|parameter| self[*parameter].name == name)
    }

    pub fn find_dimension(&self, name: &str) -> Option<DimensionHandle> {
        number_of(self.dimensions.iter().map(|dimension| &dimension.name), name).map(DimensionHandle::from_number)
    }

    pub fn find_transportation(&self, name: &str) -> Option<TransportationTypeHandle> {
        number_of(self.transportations.iter().map(|entry| &entry.name), name).map(TransportationTypeHandle::from_number)
    }

    pub fn find_rate(&self, designator: Option<&str>) -> Outcome<Rate> {
        let Some(name) = designator else { return Ok(Rate::FULL) };
        match number_of(self.rates.iter().map(|(name, _)| name), name) {
            Some(number) => Ok(Rate(number as u16)),
            None if [FULL_RATE, "HLAdefault", ""].contains(&name) => Ok(Rate::FULL),
            None => Err(InvalidUpdateRateDesignator.because(format!("the FOM has no update rate {name:?}"))),
        }
    }

    pub fn rate_name(&self, rate: Rate) -> &str {
        usize::from(rate.0).checked_sub(1).map_or(FULL_RATE, |index| &self.rates[index].0)
    }

    /// Updates a second, which is infinite if there is no limit.
    pub fn hertz(&self, rate: Rate) -> f64 {
        let hertz = usize::from(rate.0).checked_sub(1).map(|index| self.rates[index].1);
        hertz.filter(|hertz| *hertz > 0.0).unwrap_or(f64::INFINITY)
    }

    pub fn fastest(&self, rates: impl IntoIterator<Item = Rate>) -> Option<Rate> {
        let mut fastest = None;
        for rate in rates {
            if rate == Rate::FULL {
                return Some(rate);
            }
            fastest = fastest.filter(|fastest| self.hertz(*fastest) >= self.hertz(rate)).or(Some(rate));
        }
        fastest
    }

    pub fn change_to(&self, transportation: TransportationTypeHandle) -> Outcome<Change> {
        self.transportation(transportation)?;
        Ok(Change::Transportation(transportation.number().unwrap_or_default() as u16))
    }

    pub fn is_reliable(&self, carriage: Carriage) -> bool {
        self[carriage.transportation()].is_reliable
    }

    /// The type that a message's callback names. Clients drop a message that names any but the two standard ones.
    pub fn travels_by(&self, carriage: Carriage) -> TransportationTypeHandle {
        if self.is_reliable(carriage) {
            TransportationTypeHandle::RELIABLE
        } else {
            TransportationTypeHandle::BEST_EFFORT
        }
    }

    /// The class, its superclass, and so on.
    pub fn object_lineage(&self, class: ObjectClassHandle) -> impl Iterator<Item = ObjectClassHandle> + Clone {
        std::iter::successors(Some(class), |class| self[*class].parent)
    }

    pub fn interaction_lineage(&self, class: InteractionClassHandle) -> impl Iterator<Item = InteractionClassHandle> {
        std::iter::successors(Some(class), |class| self[*class].parent)
    }

    /// Where an attribute stands among those of a class that is known to be good.
    pub fn place(&self, class: ObjectClassHandle, attribute: AttributeHandle) -> Outcome<usize> {
        self[class].attributes.binary_search(&attribute).map_err(|_| {
            let name =
                self.attribute(attribute).map_or_else(|_| format!("with the handle {attribute}"), |it| it.name.clone());
            AttributeNotDefined.because(format!("{} has no attribute {name}", self[class].name))
        })
    }

    pub fn check_attributes(&self, class: ObjectClassHandle, attributes: &[AttributeHandle]) -> Outcome {
        self.object_class(class)?;
        attributes.iter().try_for_each(|attribute| self.place(class, *attribute).map(drop))
    }

    pub fn check_parameter(&self, class: InteractionClassHandle, parameter: ParameterHandle) -> Outcome {
        self[class].parameters.binary_search(&parameter).map(drop).map_err(|_| {
            let name =
                self.parameter(parameter).map_or_else(|_| format!("with the handle {parameter}"), |it| it.name.clone());
            InteractionParameterNotDefined.because(format!("{} has no parameter {name}", self[class].name))
        })
    }

    pub fn check_parameters(&self, class: InteractionClassHandle, values: &ParameterHandleValueMap) -> Outcome {
        values.iter().try_for_each(|(parameter, _)| self.check_parameter(class, *parameter))
    }

    /// Leaves only the values of parameters that the class has.
    pub fn keep_parameters(&self, class: InteractionClassHandle, values: &mut ParameterHandleValueMap) {
        let belongs = |(parameter, _): &&(ParameterHandle, _)| self[class].parameters.binary_search(parameter).is_ok();
        if !values.iter().all(|value| belongs(&value)) {
            *values = values.iter().filter(belongs).cloned().collect();
        }
    }

    /// Checks that the FOM lets each of these be directed at instances of `target`.
    pub fn check_directed(&self, target: ObjectClassHandle, classes: &[InteractionClassHandle]) -> Outcome {
        let target = self.object_class(target)?;
        classes.iter().try_for_each(|&class| -> Result<(), Exception> {
            let name = &self.interaction_class(class)?.name;
            if !self.interaction_lineage(class).any(|class| target.directed.contains(&class)) {
                let details =
                    format!("the FOM does not list {name} among the directed interactions of {}", target.name);
                return Err(InteractionClassNotDefined.because(details));
            }
            Ok(())
        })
    }
}

fn number_of<'a>(names: impl Iterator<Item = &'a String>, name: &str) -> Option<u32> {
    names.zip(1..).find_map(|(candidate, number)| (candidate == name).then_some(number))
}
