//! What the page asks, at `POST /api`. It is the page's alone, and may change with any release.
//!
//! Under the hub's lock things are only copied. Values are decoded, and JSON is written, after it.

use serde::Deserialize;
use serde_json::{Value, json};
use tutti_core::inspect::View;
use tutti_fom::Model;

use crate::access::{Right, Rights};
use crate::admin::{self, Entry, Operation, Request};
use crate::hub::{Declined, Hub, SharedHub};

const ROWS_MAX: usize = 100;
/// A longer value is cut short, and not decoded.
const VALUE_BYTES_MAX: usize = 4096;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Query {
    /// The names of all federations, and the status of this one or else of the first.
    Overview {
        federation: Option<String>,
    },
    Flows {
        federation: String,
    },
    Objects {
        federation: String,
        filter: String,
        offset: usize,
    },
    Tail {
        federation: String,
        filter: String,
    },
    Model {
        federation: String,
    },
    Operate(Operation),
}

fn one<T>(hub: &mut Hub, rights: &Rights, federation: &str, look: impl FnMut(View<'_>) -> T) -> Result<T, Declined> {
    Ok(hub.observe(rights, Some(federation), look)?.remove(0))
}

fn model(hub: &SharedHub, rights: &Rights, federation: &str) -> Result<Model, Declined> {
    one(&mut hub.lock(), rights, federation, |view| view.model().cloned())?.map_err(|it| Declined::Unknown(it.details))
}

pub(super) fn answer(hub: &SharedHub, rights: &Rights, query: Query) -> Result<String, Declined> {
    let answer = match query {
        Query::Overview { federation } => overview(hub, rights, federation)?,
        Query::Flows { federation } => {
            let flows = one(&mut hub.lock(), rights, &federation, |view| view.flows())?;
            json!(flows)
        }
        Query::Objects { federation, filter, offset } => objects(hub, rights, &federation, &filter, offset)?,
        Query::Tail { federation, filter } => tail(hub, rights, &federation, &filter.to_lowercase())?,
        Query::Model { federation } => tutti_fom::describe::model(&model(hub, rights, &federation)?),
        Query::Operate(operation) => {
            let mut hub = hub.lock();
            hub.serve(rights, Request::Operate(operation))?;
            hub.settle(None);
            Value::Null
        }
    };
    Ok(answer.to_string())
}

fn overview(hub: &SharedHub, rights: &Rights, wanted: Option<String>) -> Result<Value, Declined> {
    let mut hub = hub.lock();
    let names = hub.observe(rights, None, |view| view.name().to_owned())?;
    let chosen = wanted.filter(|wanted| names.contains(wanted)).or_else(|| names.first().cloned());
    let status = chosen.as_ref().map(|name| one(&mut hub, rights, name, |view| view.status())).transpose()?;
    chosen.iter().for_each(|name| _ = hub.feed(name));
    drop(hub);
    let may_administer = chosen.is_some_and(|name| rights.allows(Right::Administer, &name));
    Ok(json!({ "federations": names, "status": status, "may_administer": may_administer }))
}

/// As text, since a browser would round a 64-bit integer.
fn shown(model: &Model, class: &str, member: &str, bytes: &[u8]) -> Value {
    if bytes.len() > VALUE_BYTES_MAX {
        let error = format!("its {} bytes are too many to show; `rti record` keeps them", bytes.len());
        return json!({ "name": member, "text": admin::hex(&bytes[..32]) + "…", "error": error });
    }
    match admin::decode_member(model, class, member, bytes) {
        Ok(value) => json!({ "name": member, "text": value.to_string() }),
        Err(error) => json!({ "name": member, "text": admin::hex(bytes), "error": error }),
    }
}

fn objects(hub: &SharedHub, rights: &Rights, federation: &str, filter: &str, offset: usize) -> Result<Value, Declined> {
    let model = model(hub, rights, federation)?;
    let mut hub = hub.lock();
    let page = one(&mut hub, rights, federation, |view| view.objects(filter, offset, ROWS_MAX))?;
    let feed = hub.feed(federation);
    let values: Vec<_> = page.instances.iter().map(|instance| feed.values_of(&instance.name)).collect();
    drop(hub);
    let instances = page.instances.iter().zip(values).map(|(instance, values)| {
        let attributes = instance.attributes.iter().map(|attribute| {
            let value = values.iter().find(|(name, _)| *name == attribute.name);
            let value = value.map(|(name, bytes)| shown(&model, &instance.class, name, bytes));
            json!({ "name": attribute.name, "owner": attribute.owner, "value": value })
        });
        json!({ "name": instance.name, "class": instance.class, "attributes": attributes.collect::<Value>() })
    });
    Ok(json!({ "total": page.total, "page_size": ROWS_MAX, "instances": instances.collect::<Value>() }))
}

/// The latest interactions that have every word of `filter` in their sender, class, target, tag or values.
fn tail(hub: &SharedHub, rights: &Rights, federation: &str, filter: &str) -> Result<Value, Declined> {
    let model = model(hub, rights, federation)?;
    let tail = {
        let mut hub = hub.lock();
        one(&mut hub, rights, federation, |_| ())?;
        hub.feed(federation).tail()
    };
    let rows = tail.iter().filter_map(|(number, entry)| {
        let Entry { federate, time, microstep, class, object, values, tag, .. } = &**entry;
        let class = class.as_deref()?;
        let values: Vec<Value> = values.iter().map(|(name, bytes)| shown(&model, class, name, bytes)).collect();
        let tag = &tag[..tag.len().min(VALUE_BYTES_MAX)];
        let tag = admin::text_of_tag(tag).map_or_else(|| format!("0x{}", admin::hex(tag)), str::to_owned);
        let below_root = class.split_once('.').map_or(class, |(_, rest)| rest);
        let own = [federate, below_root, object.as_deref().unwrap_or_default(), &tag];
        let texts = own.into_iter().chain(values.iter().filter_map(|value| value["text"].as_str()));
        let text = texts.collect::<Vec<_>>().join(" ").to_lowercase();
        filter.split_whitespace().all(|word| text.contains(word)).then(|| {
            json!({
                "number": number, "federate": federate, "time": time.map(|time| time.to_string()),
                "microstep": microstep, "class": class, "object": object, "tag": tag, "values": values,
            })
        })
    });
    Ok(json!({ "kept": tail.len(), "rows": rows.take(ROWS_MAX).collect::<Value>() }))
}
