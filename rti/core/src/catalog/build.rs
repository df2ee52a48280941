//! Copies into the catalog what a merged model has added.

use tutti_fom::{DimensionId, Model, Order, TransportationId};
use tutti_proto::{
    AttributeHandle, DimensionHandle, InteractionClassHandle, ObjectClassHandle, OrderType, ParameterHandle,
};

use super::{Attribute, Carriage, Catalog, Dimension, InteractionClass, ObjectClass, Parameter, Transportation};

/// Rates and transportation types are numbered in 16 bits, as every attribute of every instance has one of each.
const SHORT_TABLE_MAX: usize = u16::MAX as usize;

impl Catalog {
    pub fn extend(&mut self, model: &Model) {
        let narrow = |bound: u64| u32::try_from(bound).unwrap_or(u32::MAX);
        for (_, dimension) in model.dimensions().iter() {
            if self.find_dimension(dimension.name()).is_none() {
                let default_range = dimension.default_range().map(|range| (narrow(range.start), narrow(range.end)));
                let upper_bound = dimension.upper_bound().map_or(u32::MAX, narrow);
                self.has_default_ranges |= default_range.is_some();
                self.dimensions.push(Dimension { name: dimension.name().into(), upper_bound, default_range });
            }
        }
        for (_, entry) in model.transportations().iter().take(SHORT_TABLE_MAX) {
            if self.find_transportation(entry.name()).is_none() {
                self.transportations
                    .push(Transportation { name: entry.name().into(), is_reliable: entry.is_reliable() });
            }
        }
        for (_, rate) in model.update_rates().iter().take(SHORT_TABLE_MAX) {
            if self.rates.iter().all(|(name, _)| name != rate.name()) {
                self.rates.push((rate.name().into(), rate.rate()));
            }
        }
        self.extend_interactions(model);
        self.extend_objects(model);
    }

    fn extend_interactions(&mut self, model: &Model) {
        let classes = model.interactions();
        for (id, class) in classes.classes() {
            let name = class.qualified_name();
            let parent =
                class.parent().map(|parent| self.interaction_class_names[classes.class(parent).qualified_name()]);
            let known = self.interaction_class_names.get(name).copied();
            let own = known.into_iter().chain(parent).flat_map(|class| self[class].parameters.iter().copied());
            let mut parameters: Vec<ParameterHandle> = own.collect();
            for member in class.declared().iter().map(|member| classes.member(*member)) {
                if known.and_then(|class| self.find_parameter(class, member.name())).is_none() {
                    self.parameters.push(Parameter { name: member.name().into() });
                    parameters.push(ParameterHandle::from_number(self.parameters.len() as u32));
                }
            }
            let is_command = [".HLAadjust.", ".HLArequest.", ".HLAservice."].iter().any(|group| name.contains(group));
            let entry = InteractionClass {
                name: name.into(),
                parent,
                parameters: sorted(parameters),
                dimensions: self.dimension_handles(model, classes.dimensions(id)),
                carriage: self.carriage(model, class.order(), class.transportation()),
                is_management: is_command && name.starts_with("HLAinteractionRoot.HLAmanager."),
            };
            let number = put(&mut self.interaction_classes, known.and_then(InteractionClassHandle::number), entry);
            self.interaction_class_names.insert(name.into(), InteractionClassHandle::from_number(number));
        }
    }

    fn extend_objects(&mut self, model: &Model) {
        let classes = model.objects();
        for (id, class) in classes.classes() {
            let name = class.qualified_name();
            let parent = class.parent().map(|parent| self.object_class_names[classes.class(parent).qualified_name()]);
            let known = self.object_class_names.get(name).copied();
            let own = known.into_iter().chain(parent).flat_map(|class| self[class].attributes.iter().copied());
            let mut attributes: Vec<AttributeHandle> = own.collect();
            for member in class.declared().iter().map(|member| classes.member(*member)) {
                if known.and_then(|class| self.find_attribute(class, member.name())).is_none() {
                    let carriage = self.carriage(model, member.order(), member.transportation());
                    self.attributes.push(Attribute {
                        name: member.name().into(),
                        carriage,
                        is_standard: member.is_standard(),
                    });
                    attributes.push(AttributeHandle::from_number(self.attributes.len() as u32));
                }
            }
            let directed =
                classes.directed_interactions(id).map(|class| model.interactions().class(class).qualified_name());
            let entry = ObjectClass {
                name: name.into(),
                parent,
                attributes: sorted(attributes),
                dimensions: self.dimension_handles(model, classes.dimensions(id)),
                directed: directed.map(|name| self.interaction_class_names[name]).collect(),
            };
            let number = put(&mut self.object_classes, known.and_then(ObjectClassHandle::number), entry);
            self.object_class_names.insert(name.into(), ObjectClassHandle::from_number(number));
        }
    }

    fn dimension_handles(&self, model: &Model, ids: Vec<DimensionId>) -> Vec<DimensionHandle> {
        sorted(ids.into_iter().filter_map(|id| self.find_dimension(model.dimensions()[id].name())).collect())
    }

    fn carriage(&self, model: &Model, order: Order, transportation: TransportationId) -> Carriage {
        let handle = self.find_transportation(model.transportations()[transportation].name());
        Carriage {
            order: if order == Order::TimeStamp { OrderType::Timestamp } else { OrderType::Receive },
            transportation: handle.and_then(|handle| handle.number()).unwrap_or(1) as u16,
        }
    }
}

/// Replaces the entry with this number, or appends one, and gives its number.
fn put<T>(table: &mut Vec<T>, number: Option<u32>, entry: T) -> u32 {
    match number {
        Some(number) => table[number as usize - 1] = entry,
        None => table.push(entry),
    }
    number.unwrap_or(table.len() as u32)
}

fn sorted<T: Ord>(mut handles: Vec<T>) -> Vec<T> {
    handles.sort_unstable();
    handles.dedup();
    handles
}
