//! The names of instances: 1516.1-2025 §6.2 to §6.7.

use std::sync::Arc;

use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, ObjectInstanceHandle};

use super::{GIVEN_NAME, Objects};
use crate::federation::Federation;
use crate::members::Slot;
use crate::{Outcome, limits};

impl Objects {
    /// The instances that have this name, of which at most one has not been deleted.
    fn named(&self, name: &str) -> impl Iterator<Item = ObjectInstanceHandle> {
        let given =
            name.strip_prefix(GIVEN_NAME).and_then(|number| number.parse().ok()).map(ObjectInstanceHandle::from_number);
        let given = given.filter(|handle| self.get(*handle).is_some_and(|object| object.name(*handle) == name));
        let from = (Arc::from(name), ObjectInstanceHandle::default());
        self.by_name.range(from..).take_while(move |(it, _)| **it == *name).map(|(_, handle)| *handle).chain(given)
    }

    fn is_in_use(&self, name: &str) -> bool {
        self.named(name).any(|handle| self[handle].is_live())
    }

    /// The name of a deleted instance, if another has it now.
    pub fn name_taken_from(&self, deleted: ObjectInstanceHandle) -> Option<&str> {
        self[deleted].name.as_deref().filter(|name| self.is_in_use(name))
    }

    /// The name with which the federate may register an instance.
    pub(super) fn claim(&self, slot: Slot, name: &str) -> Outcome<Arc<str>> {
        if self.is_in_use(name) {
            return Err(ObjectInstanceNameInUse.because(format!("there is already an instance named {name:?}")));
        }
        self.reservation(slot, name).cloned()
    }

    fn reservation(&self, slot: Slot, name: &str) -> Outcome<&Arc<str>> {
        let reservation = self.reserved.get_key_value(name).filter(|(_, holder)| **holder == slot);
        let missing = || ObjectInstanceNameNotReserved.because(format!("this federate has not reserved {name:?}"));
        reservation.map(|(name, _)| name).ok_or_else(missing)
    }
}

impl Federation {
    pub fn reserve_name(&mut self, slot: Slot, object_instance_name: String) -> Outcome {
        let callback = match self.reserve_all(slot, std::slice::from_ref(&object_instance_name))? {
            true => Callback::ObjectInstanceNameReservationSucceeded { object_instance_name },
            false => Callback::ObjectInstanceNameReservationFailed { object_instance_name },
        };
        self.tell(slot, callback);
        Ok(())
    }

    pub fn reserve_names(&mut self, slot: Slot, object_instance_names: Vec<String>) -> Outcome {
        if object_instance_names.is_empty() {
            return Err(NameSetWasEmpty.because("give at least one name"));
        }
        let callback = match self.reserve_all(slot, &object_instance_names)? {
            true => Callback::MultipleObjectInstanceNameReservationSucceeded { object_instance_names },
            false => Callback::MultipleObjectInstanceNameReservationFailed { object_instance_names },
        };
        self.tell(slot, callback);
        Ok(())
    }

    /// Reserves all the names, or none if one is taken.
    fn reserve_all(&mut self, slot: Slot, names: &[String]) -> Outcome<bool> {
        for name in names {
            self.limits.check_name(name)?;
            if name.is_empty() || name.starts_with("HLA") {
                return Err(
                    IllegalName.because(format!("{name:?} is empty, or begins with \"HLA\" as only the RTI's may"))
                );
            }
        }
        let objects = &mut self.objects;
        limits::check(objects.reserved.len() + names.len(), self.limits.objects_max, "reserved names", "objects_max")?;
        let is_free = names.iter().all(|name| !objects.reserved.contains_key(&**name) && !objects.is_in_use(name));
        objects.reserved.extend(names.iter().filter(|_| is_free).map(|name| (Arc::from(&**name), slot)));
        Ok(is_free)
    }

    pub fn release_names(&mut self, slot: Slot, names: &[String]) -> Outcome {
        names.iter().try_for_each(|name| self.objects.reservation(slot, name).map(drop))?;
        for name in names {
            self.objects.reserved.remove(&**name);
        }
        Ok(())
    }

    /// §10.7.
    pub fn find_instance(&self, slot: Slot, name: &str) -> Outcome<ObjectInstanceHandle> {
        let known = self.objects.named(name).filter(|handle| self.objects[*handle].known(slot).is_some()).last();
        known.ok_or_else(|| ObjectInstanceNotKnown.because(format!("it knows no instance named {name:?}")))
    }
}
