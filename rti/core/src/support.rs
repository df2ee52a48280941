//! Names and handles: 1516.1-2025 §10.2 to §10.33.

use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AttributeHandle, Exception, FederateHandle, InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle,
    OrderType, ParameterHandle, TransportationTypeHandle,
};

use crate::Outcome;
use crate::catalog::{InteractionClass, ObjectClass, Rate};
use crate::federation::{Federation, RTI};
use crate::members::Slot;
use crate::objects::Owner;

pub(crate) fn order_name(order: OrderType) -> &'static str {
    if order == OrderType::Timestamp { "TimeStamp" } else { "Receive" }
}

pub(crate) fn order_named(name: &str) -> Outcome<OrderType> {
    let order = OrderType::ALL.iter().copied().find(|order| order_name(*order) == name);
    order.ok_or_else(|| InvalidOrderName.because(format!("{name:?} is neither \"Receive\" nor \"TimeStamp\"")))
}

/// The result of looking up a name.
pub(crate) fn found<T>(handle: Option<T>, what: &str, name: &str) -> Outcome<T> {
    handle.ok_or_else(|| NameNotFound.because(format!("there is no {what} named {name:?}")))
}

impl Federation {
    /// The support services have their own exception for a class that does not exist.
    pub fn valid_object_class(&self, class: ObjectClassHandle) -> Outcome<&ObjectClass> {
        self.catalog.object_class(class).map_err(|refusal| Exception::new(InvalidObjectClassHandle, refusal.details))
    }

    pub fn valid_interaction_class(&self, class: InteractionClassHandle) -> Outcome<&InteractionClass> {
        self.catalog
            .interaction_class(class)
            .map_err(|refusal| Exception::new(InvalidInteractionClassHandle, refusal.details))
    }

    pub fn check_federate_handle(&self, handle: FederateHandle) -> Outcome {
        match self.members.has_issued(handle) {
            true => Ok(()),
            false => Err(InvalidFederateHandle.because(format!("no federate has ever had the handle {handle}"))),
        }
    }

    pub fn check_instance_handle(&self, handle: ObjectInstanceHandle) -> Outcome {
        match self.objects.has_issued(handle) {
            true => Ok(()),
            false => Err(InvalidObjectInstanceHandle.because(format!("no instance has ever had the handle {handle}"))),
        }
    }

    pub fn federate_name(&self, handle: FederateHandle) -> Outcome<String> {
        // Federates look up whoever produced a message, and that may be the RTI.
        if handle == RTI {
            return Ok("HLArti".into());
        }
        self.check_federate_handle(handle)?;
        let name = self.members.with_handle(handle).map(|slot| self.members[slot].name.to_string());
        name.ok_or_else(|| {
            FederateHandleNotKnown.because(format!("the federate with the handle {handle} has resigned"))
        })
    }

    pub fn attribute_handle(&self, class: ObjectClassHandle, name: &str) -> Outcome<AttributeHandle> {
        let what = format!("attribute of {}", self.valid_object_class(class)?.name);
        found(self.catalog.find_attribute(class, name), &what, name)
    }

    pub fn attribute_name(&self, class: ObjectClassHandle, attribute: AttributeHandle) -> Outcome<String> {
        self.valid_object_class(class)?;
        let name = &self.catalog.attribute(attribute)?.name;
        self.catalog.place(class, attribute).map(|_| name.clone())
    }

    pub fn parameter_handle(&self, class: InteractionClassHandle, name: &str) -> Outcome<ParameterHandle> {
        let what = format!("parameter of {}", self.valid_interaction_class(class)?.name);
        found(self.catalog.find_parameter(class, name), &what, name)
    }

    pub fn parameter_name(&self, class: InteractionClassHandle, parameter: ParameterHandle) -> Outcome<String> {
        self.valid_interaction_class(class)?;
        let name = &self.catalog.parameter(parameter)?.name;
        self.catalog.check_parameter(class, parameter).map(|()| name.clone())
    }

    pub fn transportation_handle(&self, name: &str) -> Outcome<TransportationTypeHandle> {
        let missing = || InvalidTransportationName.because(format!("there is no transportation type named {name:?}"));
        self.catalog.find_transportation(name).ok_or_else(missing)
    }

    /// Updates a second, or 0 for no limit.
    pub fn rate_value(&self, rate: Option<Rate>) -> f64 {
        rate.map(|rate| self.catalog.hertz(rate)).filter(|hertz| hertz.is_finite()).unwrap_or(0.0)
    }

    /// For an attribute's owner, the fastest rate that anyone wants. For any other federate, that of its own subscription.
    pub fn attribute_rate(&self, slot: Slot, handle: ObjectInstanceHandle, attribute: AttributeHandle) -> Outcome<f64> {
        self.places(slot, handle, [attribute])?;
        let (object, class) = self.known(slot, handle)?;
        let (owner, mut matcher) = (self.state_of(object, attribute).owner, self.matcher(object));
        if owner == Owner::Federate(slot) {
            return Ok(self.rate_value(self.wanted_rate(object, attribute, slot, &mut matcher)));
        }
        let subscription = self.members[slot].declarations.subscribed.get(&class).and_then(|it| it.get(&attribute));
        Ok(self.rate_value(
            subscription.and_then(|it| matcher.rate(slot, it, object.update_regions(attribute, owner), false)),
        ))
    }
}
