//! What moves between packages.

use std::ffi::{CString, c_char};
use std::ptr::{null, null_mut};

use serde::Deserialize;
use serde_json::{Value, json};
use tutti_csp::Entity;

use crate::arguments::{c_text, free, hand_over, place, text};
use crate::member::{TuttiMember, with_context};
use crate::status::{Result, TuttiStatus, misuse};
use crate::values::TuttiValues;

/// A part, a patient or an order: a name, the time at which it entered the system, and attributes.
pub struct TuttiEntity {
    /// Without its attributes.
    pub bare: Entity,
    name: CString,
    attributes: TuttiValues,
}

impl TuttiEntity {
    pub fn new(mut bare: Entity) -> Self {
        let attributes = TuttiValues::new(json!(std::mem::take(&mut bare.attributes)));
        Self { name: c_text(&bare.name), attributes, bare }
    }

    pub fn whole(&self) -> Result<Entity> {
        let mut entity = self.bare.clone();
        let Value::Object(attributes) = &self.attributes.tree else {
            return Err(misuse(format!("the attributes of `{}` are not a record", entity.name)));
        };
        for (name, value) in attributes {
            let value = shared_value(value, || format!("the attribute `{name}` of `{}`", self.bare.name))?;
            entity.attributes.insert(name.clone(), value);
        }
        Ok(entity)
    }
}

pub fn shared_value(value: &Value, what: impl FnOnce() -> String) -> Result<tutti_csp::Value> {
    tutti_csp::Value::deserialize(value).map_err(|_| misuse(format!("{} holds a null, which cannot be sent", what())))
}

/// Makes an entity that enters the system now, to be freed with tutti_entity_free. The trace calls it `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_entity_new(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut *mut TuttiEntity,
) -> TuttiStatus {
    with_context(member, |cx, _| {
        place(result, "result")?.write(hand_over(TuttiEntity::new(cx.entity(text(name, "name")?))));
        Ok(())
    })
}

/// Frees an entity that was made or has arrived. It may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_entity_free(entity: *mut TuttiEntity) {
    free(entity);
}

/// Its name, which lasts as long as it does. NULL gives NULL.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_entity_name(entity: Option<&TuttiEntity>) -> *const c_char {
    entity.map_or(null(), |entity| entity.name.as_ptr())
}

/// Its attributes, to get and to set. They are freed with it. NULL gives NULL.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_entity_attributes(entity: Option<&mut TuttiEntity>) -> *mut TuttiValues {
    entity.map_or(null_mut(), |entity| &mut entity.attributes)
}
