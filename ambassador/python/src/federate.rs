//! The `Federate` level.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde_json::Value;
use tutti_ambassador::fom::{DatatypeId, Hierarchy, Id, Model};
use tutti_ambassador::{self as sdk, Exception, LogicalTime, LogicalTimeInterval, OrderType, TimeKind};

use crate::convert::{Any, Convert};
use crate::failure::{duration, named, raise, wait};
use crate::standard::{Ambassador, Connector, callback_to_python};
use crate::values::{Reader, entries, to_json};

type Joined = sdk::Federate<LogicalTime>;

/// A module's file, or its name and text.
#[derive(FromPyObject)]
enum Fom {
    Text(String, String),
    File(PathBuf),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options<'py> {
    modules: Vec<Fom>,
    lookahead: Any<'py>,
    constrained: Option<bool>,
    integer_time: bool,
    federate_type: Option<String>,
    timeout: Option<f64>,
}

#[pyclass(module = "tutti_rti._native")]
pub struct Federate {
    joined: Option<Joined>,
    model: Arc<Model>,
}

/// An object of the federation.
#[pyclass(frozen, eq, hash, module = "tutti_rti")]
#[derive(PartialEq, Hash)]
pub struct Object(sdk::Object);

#[pymethods]
impl Object {
    /// Its name, which no other object in the federation has.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The class as which this federate knows it, qualified but without the root.
    #[getter]
    fn class_name(&self) -> &str {
        self.0.class()
    }

    /// Its handle, for the standard level.
    #[getter]
    fn handle<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        self.0.handle().to_python(py)
    }

    fn __repr__(&self) -> String {
        format!("<{} {}>", self.0.class(), self.0)
    }
}

/// Converts each value by its member's datatype. A name that the FOM lacks is left for the SDK to refuse.
fn to_values<C: Id, M: Id>(model: &Model, tree: &Hierarchy<C, M>, class: &str, values: &Any<'_>) -> PyResult<Value> {
    let refuse = |details: String| named(values.py(), "CouldNotEncode", &details);
    let id = tree.find_short(class);
    let convert = |(name, value): (String, Any<'_>)| {
        let Some(member) = id.and_then(|id| tree.find_member(id, &name)) else { return Ok((name, Value::Null)) };
        let datatype = tree.member(member).datatype();
        match to_json(model, find(model, datatype), &value) {
            Ok(converted) => Ok((name, converted)),
            Err(error) => {
                let (error, datatype) = (error.within(&name).within(class), datatype.unwrap_or("none"));
                Err(refuse(format!("{error} (the datatype of {name} is {datatype})")))
            }
        }
    };
    entries(values).map_err(|error| refuse(error.within(class).to_string()))?.into_iter().map(convert).collect()
}

fn find(model: &Model, datatype: Option<&str>) -> Option<DatatypeId> {
    model.datatypes().find(datatype?)
}

impl Federate {
    fn with<T: Send>(
        &mut self,
        py: Python<'_>,
        call: impl FnOnce(&mut Joined) -> Result<T, Exception> + Send,
    ) -> PyResult<T> {
        let resigned = || named(py, "FederateNotExecutionMember", "this federate has resigned");
        let joined = self.joined.as_mut().ok_or_else(resigned)?;
        wait(py, || call(joined))
    }

    /// The events, and the time after them.
    fn hear<'py>(
        &mut self,
        py: Python<'py>,
        call: impl FnOnce(&mut Joined) -> Result<Vec<sdk::Event<LogicalTime>>, Exception> + Send,
    ) -> PyResult<(Vec<Event>, Any<'py>)> {
        let (events, time) = self.with(py, |joined| Ok((call(joined)?, joined.time())))?;
        Ok((events.into_iter().map(|event| Event { event, model: self.model.clone() }).collect(), time.to_python(py)?))
    }
}

#[pymethods]
impl Federate {
    #[new]
    fn new(
        py: Python<'_>,
        connector: &Connector,
        federation: &str,
        name: &str,
        options: Options<'_>,
    ) -> PyResult<Self> {
        let kind = if options.integer_time { TimeKind::Integer } else { TimeKind::Float };
        let mut builder = sdk::Federate::builder(federation, name).any_time(kind);
        for module in options.modules {
            builder = match module {
                Fom::Text(name, text) => builder.fom_text(name, text),
                Fom::File(path) => builder.fom(path),
            };
        }
        if let Some(lookahead) = Option::<LogicalTimeInterval>::from_python(&options.lookahead)? {
            builder = builder.lookahead(lookahead);
        }
        if let Some(is_constrained) = options.constrained {
            builder = builder.constrained(is_constrained);
        }
        if let Some(limit) = duration(options.timeout)? {
            builder = builder.timeout(limit);
        }
        builder = builder.federate_type(options.federate_type.as_deref().unwrap_or(name));
        let joined = wait(py, || builder.join(connector.0.clone()))?;
        let model = joined.model().cloned().or_else(|| Model::new(&[]).ok()).expect("the standard MIM is a model");
        Ok(Self { joined: Some(joined), model: Arc::new(model) })
    }

    fn time<'py>(&mut self, py: Python<'py>) -> PyResult<Any<'py>> {
        self.with(py, |joined| Ok(joined.time()))?.to_python(py)
    }

    fn rti(&mut self, py: Python<'_>) -> PyResult<Ambassador> {
        self.with(py, |joined| Ok(joined.rti().clone().into()))
    }

    fn publish(&mut self, py: Python<'_>, class_name: &str) -> PyResult<()> {
        self.with(py, |joined| joined.publish_class(class_name))
    }

    fn subscribe(&mut self, py: Python<'_>, class_name: &str, attributes: Option<Vec<String>>) -> PyResult<()> {
        self.with(py, |joined| match &attributes {
            Some(names) => {
                joined.subscribe_attributes(class_name, &names.iter().map(String::as_str).collect::<Vec<_>>())
            }
            None => joined.subscribe_class(class_name),
        })
    }

    fn unsubscribe(&mut self, py: Python<'_>, class_name: &str) -> PyResult<()> {
        self.with(py, |joined| joined.unsubscribe_class(class_name))
    }

    fn wait_for(&mut self, py: Python<'_>, names: Vec<String>) -> PyResult<()> {
        self.with(py, |joined| joined.wait_for(names))
    }

    fn next_events<'py>(&mut self, limit: &Any<'py>) -> PyResult<(Vec<Event>, Any<'py>)> {
        let time = LogicalTime::from_python(limit)?;
        self.hear(limit.py(), |joined| joined.next_events(time))
    }

    fn advance_to<'py>(&mut self, time: &Any<'py>) -> PyResult<(Vec<Event>, Any<'py>)> {
        let limit = LogicalTime::from_python(time)?;
        self.hear(time.py(), |joined| joined.advance_to(limit))
    }

    fn receive<'py>(&mut self, py: Python<'py>, timeout: Option<f64>) -> PyResult<(Vec<Event>, Any<'py>)> {
        let timeout = duration(timeout)?;
        self.hear(py, |joined| joined.receive(timeout))
    }

    fn send(&mut self, py: Python<'_>, class_name: &str, values: &Any<'_>, at: &Any<'_>) -> PyResult<()> {
        let values = to_values(&self.model, self.model.interactions(), class_name, values)?;
        match Option::from_python(at)? {
            Some(time) => self.with(py, |joined| joined.send_values_at(class_name, &values, time)),
            None => self.with(py, |joined| joined.send_values(class_name, &values)),
        }
    }

    fn register(&mut self, py: Python<'_>, class_name: &str, name: Option<&str>) -> PyResult<Object> {
        self.with(py, |joined| joined.register_class(class_name, name)).map(Object)
    }

    fn update(&mut self, py: Python<'_>, instance: &Object, values: &Any<'_>, at: &Any<'_>) -> PyResult<()> {
        let values = to_values(&self.model, self.model.objects(), instance.0.class(), values)?;
        match Option::from_python(at)? {
            Some(time) => self.with(py, |joined| joined.update_values_at(&instance.0, &values, time)),
            None => self.with(py, |joined| joined.update_values(&instance.0, &values)),
        }
    }

    fn delete(&mut self, py: Python<'_>, instance: &Object, at: &Any<'_>) -> PyResult<()> {
        match Option::from_python(at)? {
            Some(time) => self.with(py, |joined| joined.delete_at(&instance.0, time)),
            None => self.with(py, |joined| joined.delete(&instance.0)),
        }
    }

    fn request_update(&mut self, py: Python<'_>, class_name: &str) -> PyResult<()> {
        self.with(py, |joined| joined.request_update(class_name))
    }

    fn set_attribute_order(&mut self, instance: &Object, attribute: &str, order: &Any<'_>) -> PyResult<()> {
        let (py, order) = (order.py(), OrderType::from_python(order)?);
        self.with(py, |joined| joined.set_attribute_order(&instance.0, attribute, order))
    }

    fn set_interaction_order(&mut self, class_name: &str, order: &Any<'_>) -> PyResult<()> {
        let (py, order) = (order.py(), OrderType::from_python(order)?);
        self.with(py, |joined| joined.set_interaction_order(class_name, order))
    }

    fn resign(&mut self, py: Python<'_>) -> PyResult<()> {
        self.joined.take().map_or(Ok(()), |joined| wait(py, || joined.resign()))
    }
}

#[pyclass(frozen, module = "tutti_rti._native")]
pub struct Event {
    event: sdk::Event<LogicalTime>,
    model: Arc<Model>,
}

#[pymethods]
impl Event {
    fn kind(&self) -> String {
        format!("{:?}", self.event.kind())
    }

    fn time<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        self.event.time().to_python(py)
    }

    fn is_in_timestamp_order(&self) -> bool {
        self.event.is_in_timestamp_order()
    }

    fn class_name(&self) -> &str {
        self.event.class()
    }

    fn instance(&self) -> Option<Object> {
        self.event.object().cloned().map(Object)
    }

    fn sender(&self) -> Option<&str> {
        self.event.sender()
    }

    fn is_a(&self, class_name: &str) -> bool {
        self.event.is_a(class_name)
    }

    fn values<'py>(&self, py: Python<'py>, build: Option<&Any<'py>>) -> PyResult<Any<'py>> {
        let values = self.event.values().map_err(|exception| raise(py, &exception))?;
        let names = values.as_object().into_iter().flat_map(serde_json::Map::keys);
        let members = names.map(|name| (name.as_str(), find(&self.model, self.event.datatype(name))));
        Reader { py, model: &self.model, build }.dict(members, &values)
    }

    fn callback<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        callback_to_python(py, self.event.callback().clone())
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.event)
    }
}
