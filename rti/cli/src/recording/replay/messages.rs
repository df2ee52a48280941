//! A stand-in's instances, and what it sends.

use std::collections::{BTreeSet, HashMap};

use tutti_ambassador::{
    AttributeHandle, AttributeHandleValueMap, Exception, ExceptionKind, LogicalTime, MessageRetractionHandle,
    ObjectInstanceHandle, ParameterHandleValueMap, Tag,
};
use tutti_server::admin::{Act, Entry};

use super::stand_in::{StandIn, required};
use crate::recording::Fault;

#[derive(Default)]
pub(super) struct Holdings {
    /// The answer to its latest reservation of a name.
    pub is_reserved: Option<bool>,
    /// The instances that it knows, by their recorded names.
    known: HashMap<String, ObjectInstanceHandle>,
    /// What it has asked to own, and has not been seen to.
    sought: BTreeSet<(ObjectInstanceHandle, AttributeHandle)>,
    /// The messages that its original retracted, by their recorded handles, each with its new one once it is sent.
    retracted: HashMap<String, Option<MessageRetractionHandle>>,
}

impl Holdings {
    pub fn will_retract(&mut self, recorded: String) {
        self.retracted.insert(recorded, None);
    }
}

fn unless<T>(kind: ExceptionKind, outcome: Result<T, Exception>) -> Result<Option<T>, Exception> {
    outcome.map(Some).or_else(|refusal| if refusal.kind == kind { Ok(None) } else { Err(refusal) })
}

/// Sends in the form that fits the entry's stamp. It waits only if the message is to be retracted, for its handle.
macro_rules! send {
    ($own:ident, $entry:ident, [$plain:ident, $timed:ident, $tagged:ident]($($argument:expr),*)) => {{
        let (rti, tag) = (&$own.rti, $entry.tag.clone());
        let retraction = $entry.detail.as_ref().and_then(|recorded| $own.holdings.retracted.get_mut(recorded));
        match ($entry.time.map(LogicalTime::from), $entry.microstep, retraction) {
            (None, ..) => rti.$plain($($argument,)* tag)?,
            (Some(time), None, None) => rti.$timed($($argument,)* tag, time)?,
            (Some(time), Some(step), None) => rti.$tagged($($argument,)* tag, Tag::new(time, step))?,
            (Some(time), None, Some(kept)) => *kept = rti.confirmed().$timed($($argument,)* tag, time)?,
            (Some(time), Some(step), Some(kept)) => *kept = rti.confirmed().$tagged($($argument,)* tag, Tag::new(time, step))?,
        }
    }};
}

impl StandIn<'_> {
    pub fn handle_objects(&mut self, entry: &Entry) -> Result<(), Fault> {
        let (rti, tag) = (self.rti.clone(), entry.tag.clone());
        let values = entry.values.iter().map(|(_, value)| value.clone());
        match entry.act {
            Act::Register => self.register(entry)?,
            Act::Update => {
                let attributes = self.attributes(entry)?;
                let instance = self.owned(entry, &attributes)?;
                let values: AttributeHandleValueMap = attributes.into_iter().zip(values).collect();
                send!(
                    self,
                    entry,
                    [update_attribute_values, update_attribute_values_with_time, update_attribute_values_at_tag](
                        instance, values
                    )
                );
            }
            Act::Send => {
                let class = self.interaction_class(required(entry.class.as_deref())?)?;
                let values: ParameterHandleValueMap = self.parameters(class, entry)?.into_iter().zip(values).collect();
                match entry.object.as_ref().map(|_| self.instance(entry)).transpose()? {
                    Some(target) => send!(
                        self,
                        entry,
                        [
                            send_directed_interaction,
                            send_directed_interaction_with_time,
                            send_directed_interaction_at_tag
                        ](class, target, values)
                    ),
                    None => send!(
                        self,
                        entry,
                        [send_interaction, send_interaction_with_time, send_interaction_at_tag](class, values)
                    ),
                }
            }
            Act::Delete => self.delete(entry)?,
            Act::Retract => {
                // One that was sent before the recording began has not been sent again.
                let retraction = self.holdings.retracted.remove(required(entry.detail.as_ref())?).flatten();
                retraction.map_or(Ok(()), |retraction| rti.retract(retraction))?;
            }
            Act::Acquire => {
                let (instance, attributes) = (self.instance(entry)?, self.attributes(entry)?);
                self.holdings.sought.extend(attributes.iter().map(|attribute| (instance, *attribute)));
                match entry.detail {
                    Some(_) => rti.attribute_ownership_acquisition_if_available(instance, attributes, tag)?,
                    None => rti.attribute_ownership_acquisition(instance, attributes, tag)?,
                }
            }
            _ => {
                let attributes = self.attributes(entry)?;
                rti.unconditional_attribute_ownership_divestiture(self.owned(entry, &attributes)?, attributes, tag)?;
            }
        }
        Ok(())
    }

    fn register(&mut self, entry: &Entry) -> Result<(), Fault> {
        let (class, name) = (self.object_class(entry)?, required(entry.object.as_ref())?);
        // The RTI chose such a name, and will choose another.
        let instance = if name.starts_with("HLA") {
            self.rti.register_object_instance(class)?
        } else {
            // It may hold the name still, from an instance that it has deleted.
            let again = self.rti.register_object_instance_with_name(class, name);
            match unless(ExceptionKind::ObjectInstanceNameNotReserved, again)? {
                Some(instance) => instance,
                None => {
                    self.reserve(name)?;
                    self.rti.register_object_instance_with_name(class, name)?
                }
            }
        };
        self.holdings.known.insert(name.clone(), instance);
        self.stage.instances.lock().expect("nothing panics with the lock").insert(name.clone(), instance);
        Ok(())
    }

    fn reserve(&mut self, name: &str) -> Result<(), Fault> {
        self.holdings.is_reserved = None;
        self.rti.reserve_object_instance_name(name)?;
        self.wait_until(|own| Ok(own.holdings.is_reserved.is_some()))?;
        match self.holdings.is_reserved {
            Some(true) => Ok(()),
            _ => Err(format!("another federate holds the instance name {name:?}").into()),
        }
    }

    fn delete(&mut self, entry: &Entry) -> Result<(), Fault> {
        let class = self.object_class(entry)?;
        let privilege = self.rti.get_attribute_handle(class, "HLAprivilegeToDeleteObject")?;
        let instance = self.owned(entry, &[privilege])?;
        let Some(time) = entry.time else { return Ok(self.rti.delete_object_instance(instance, entry.tag.clone())?) };
        let retraction = self.rti.delete_object_instance_with_time(instance, entry.tag.clone(), time)?;
        if let Some(kept) = entry.detail.as_ref().and_then(|recorded| self.holdings.retracted.get_mut(recorded)) {
            *kept = retraction;
        }
        Ok(())
    }

    /// The entry's instance, once this stand-in has discovered it.
    fn instance(&mut self, entry: &Entry) -> Result<ObjectInstanceHandle, Fault> {
        let name = required(entry.object.as_ref())?;
        self.wait_until(|own| {
            if !own.holdings.known.contains_key(name) {
                let registered = own.stage.instances.lock().expect("nothing panics with the lock").get(name).copied();
                let found = match registered {
                    Some(instance) => own.rti.get_known_object_class_handle(instance).map(|_| instance),
                    None => own.rti.get_object_instance_handle(name),
                };
                let found = unless(ExceptionKind::ObjectInstanceNotKnown, found)?;
                own.holdings.known.extend(found.map(|instance| (name.clone(), instance)));
            }
            Ok(own.holdings.known.contains_key(name))
        })?;
        Ok(self.holdings.known[name])
    }

    /// The entry's instance, once those of `attributes` that it has asked for have been handed over.
    pub fn owned(&mut self, entry: &Entry, attributes: &[AttributeHandle]) -> Result<ObjectInstanceHandle, Fault> {
        let instance = self.instance(entry)?;
        for &attribute in attributes {
            if self.holdings.sought.remove(&(instance, attribute))
                && !self.rti.is_attribute_owned_by_federate(instance, attribute)?
            {
                // Its original got it, but may have asked only if it was available, which it was not yet this time.
                let again = self.rti.attribute_ownership_acquisition(instance, [attribute], entry.tag.clone());
                unless(ExceptionKind::FederateOwnsAttributes, again)?;
                self.wait_until(|own| Ok(own.rti.is_attribute_owned_by_federate(instance, attribute)?))?;
            }
        }
        Ok(instance)
    }
}
