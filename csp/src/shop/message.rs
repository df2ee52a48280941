//! What a model and the router tell each other, as entities on their links.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::model_error;
use crate::{Context, Entity, Error, Result, Value};

#[derive(Serialize, Deserialize)]
pub(crate) enum Request {
    Task(Task),
    /// An entity that holds this many parts of an order has reached the order's sink.
    Exit {
        order: String,
        parts: u64,
        is_simulated: bool,
    },
}

/// A job of a controlled activity.
#[derive(Serialize, Deserialize)]
pub(crate) struct Task {
    pub id: String,
    pub controller: String,
    pub federate: String,
    pub activity: String,
    pub entity: String,
    pub order: Option<String>,
    /// The modelled one, in the federation's unit.
    pub duration: f64,
    pub attributes: BTreeMap<String, Value>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub activity: String,
    /// When the job ends, in the federation's unit. It is a little ahead, as every job ends in an End step.
    pub ends: f64,
    pub is_done: bool,
}

const MESSAGE: &str = "message";

pub(crate) fn pack(message: &impl Serialize, cx: &Context) -> Result<Entity> {
    let mut entity = cx.entity(super::ROUTER);
    entity.attributes.insert(MESSAGE.to_owned(), Value::Text(serde_json::to_string(message).map_err(Error::package)?));
    Ok(entity)
}

pub(crate) fn unpack<T: DeserializeOwned>(entity: &Entity) -> Result<T> {
    let json = entity.attributes.get(MESSAGE).map(Value::to_string).unwrap_or_default();
    serde_json::from_str(&json).map_err(|why| model_error!("a message on a link of the router cannot be read: {why}"))
}
