//! A stand-in's handles, and its declarations.

use std::collections::HashMap;
use std::hash::Hash;

use tutti_ambassador::{
    AttributeHandle, Exception, InteractionClassHandle, ObjectClassHandle, OrderType, ParameterHandle,
};
use tutti_server::admin::{Act, Entry};

use super::stand_in::{StandIn, required};
use crate::recording::Fault;

#[derive(Default)]
pub(super) struct Handles {
    object_classes: HashMap<String, ObjectClassHandle>,
    interaction_classes: HashMap<String, InteractionClassHandle>,
    attributes: HashMap<(ObjectClassHandle, String), AttributeHandle>,
    parameters: HashMap<(InteractionClassHandle, String), ParameterHandle>,
}

fn cached<K: Hash + Eq, H: Copy>(
    known: &mut HashMap<K, H>,
    key: K,
    ask: impl FnOnce() -> Result<H, Exception>,
) -> Result<H, Fault> {
    match known.get(&key) {
        Some(handle) => Ok(*handle),
        None => Ok(*known.entry(key).or_insert(ask()?)),
    }
}

impl StandIn<'_> {
    pub fn object_class(&mut self, entry: &Entry) -> Result<ObjectClassHandle, Fault> {
        let name = required(entry.class.as_ref())?;
        cached(&mut self.handles.object_classes, name.clone(), || self.rti.get_object_class_handle(name))
    }

    pub fn interaction_class(&mut self, name: &str) -> Result<InteractionClassHandle, Fault> {
        cached(&mut self.handles.interaction_classes, name.into(), || self.rti.get_interaction_class_handle(name))
    }

    /// Those that the entry names, in its order.
    pub fn attributes(&mut self, entry: &Entry) -> Result<Vec<AttributeHandle>, Fault> {
        let class = self.object_class(entry)?;
        let (known, rti) = (&mut self.handles.attributes, &self.rti);
        entry
            .values
            .iter()
            .map(|(name, _)| cached(known, (class, name.clone()), || rti.get_attribute_handle(class, name)))
            .collect()
    }

    pub fn parameters(&mut self, class: InteractionClassHandle, entry: &Entry) -> Result<Vec<ParameterHandle>, Fault> {
        let (known, rti) = (&mut self.handles.parameters, &self.rti);
        entry
            .values
            .iter()
            .map(|(name, _)| cached(known, (class, name.clone()), || rti.get_parameter_handle(class, name)))
            .collect()
    }

    pub fn declare(&mut self, entry: &Entry) -> Result<(), Fault> {
        let (rti, name) = (self.rti.clone(), required(entry.class.as_deref())?);
        let order = if entry.detail.as_deref() == Some("Receive") { OrderType::Receive } else { OrderType::Timestamp };
        if name.starts_with("HLAinteractionRoot") {
            let class = self.interaction_class(name)?;
            return Ok(match entry.act {
                Act::Publish => rti.publish_interaction_class(class),
                Act::Unpublish => rti.unpublish_interaction_class(class),
                Act::Subscribe => rti.subscribe_interaction_class(class),
                Act::Unsubscribe => rti.unsubscribe_interaction_class(class),
                _ => rti.change_interaction_order_type(class, order),
            }?);
        }
        let class = self.object_class(entry)?;
        if let Act::PublishDirected | Act::SubscribeDirected = entry.act {
            let directed =
                entry.values.iter().map(|(name, _)| self.interaction_class(name)).collect::<Result<Vec<_>, _>>()?;
            return Ok(match entry.act {
                Act::PublishDirected => rti.publish_object_class_directed_interactions(class, directed),
                _ => rti.subscribe_object_class_directed_interactions(class, directed),
            }?);
        }
        let attributes = self.attributes(entry)?;
        Ok(match entry.act {
            Act::Publish => rti.publish_object_class_attributes(class, attributes),
            Act::Unpublish if attributes.is_empty() => rti.unpublish_object_class(class),
            Act::Unpublish => rti.unpublish_object_class_attributes(class, attributes),
            Act::Subscribe => rti.subscribe_object_class_attributes(class, attributes),
            Act::Unsubscribe if attributes.is_empty() => rti.unsubscribe_object_class(class),
            Act::Unsubscribe => rti.unsubscribe_object_class_attributes(class, attributes),
            _ if entry.object.is_some() => {
                rti.change_attribute_order_type(self.owned(entry, &attributes)?, attributes, order)
            }
            _ => rti.change_default_attribute_order_type(class, attributes, order),
        }?)
    }
}
