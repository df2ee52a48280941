//! Python's values as the JSON that the FOM encodes, and back. The datatype decides, so text never passes for a number
//! or for bytes, as it would in JSON.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyDict, PyList, PyMapping, PyMemoryView, PyString};
use serde_json::{Map, Value};
use tutti_ambassador::fom::encoding::Outline;
use tutti_ambassador::fom::{DatatypeId, Model, ValueError};

use crate::convert::Any;

type Fit<T> = Result<T, ValueError>;

fn expected(what: &str, object: &Any<'_>) -> ValueError {
    let shown = object.repr().map(|text| text.to_string()).unwrap_or_default();
    ValueError::new(format!("expected {what}, not {}", &shown[..shown.floor_char_boundary(60)]))
}

fn outline(model: &Model, datatype: Option<DatatypeId>) -> Outline<'_> {
    datatype.map_or(Outline::Bytes, |id| model.outline(id))
}

fn number(object: &Any<'_>) -> Option<Value> {
    let is_float = object.is_instance_of::<pyo3::types::PyFloat>();
    let whole = || object.extract::<i64>().map(Value::from).or_else(|_| object.extract::<u64>().map(Value::from)).ok();
    let float = || {
        object.extract().ok().map(|float: f64| if float.is_finite() { float.into() } else { float.to_string().into() })
    };
    if is_float { float() } else { whole().or_else(float) }
}

fn hexadecimal(object: &Any<'_>) -> Option<Value> {
    let is_bytes = object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>();
    is_bytes.then(|| object.call_method0("hex").and_then(|text| text.extract::<String>()).ok())?.map(Value::from)
}

/// The entries of a mapping, or of a dataclass under the FOM's names.
pub fn entries<'py>(object: &Any<'py>) -> Fit<Vec<(String, Any<'py>)>> {
    let read = |mapping: &Any<'py>| match mapping.cast::<PyDict>() {
        Ok(dict) => dict.iter().map(|(key, value)| Ok((key.extract()?, value))).collect(),
        Err(_) => mapping.cast::<PyMapping>()?.items()?.extract(),
    };
    let of_dataclass = || read(&object.py().import("tutti_rti._typed")?.call_method1("members_of", (object,))?);
    read(object).or_else(|_: PyErr| of_dataclass()).map_err(|_| expected("a dict by name, or a dataclass", object))
}

/// A member with no datatype holds bytes.
pub fn to_json(model: &Model, datatype: Option<DatatypeId>, object: &Any<'_>) -> Fit<Value> {
    let text = || object.extract::<String>().ok().map(Value::from);
    let (converted, what) = match outline(model, datatype) {
        Outline::Integer => (number(object), "a whole number"),
        Outline::Float => (number(object), "a number"),
        Outline::Boolean => (object.extract::<bool>().ok().map(Value::from), "True or False"),
        Outline::Text => (text(), "a str"),
        Outline::Bytes => (hexadecimal(object), "bytes"),
        Outline::Nothing => (Some(Value::Null), ""),
        Outline::Enumeration { .. } => (text().or_else(|| number(object)), "an enumerator's name or number"),
        Outline::Array(element) => {
            let is_other = object.is_instance_of::<PyString>() || object.is_instance_of::<PyDict>();
            let items = object.try_iter().ok().filter(|_| !is_other).ok_or_else(|| expected("a list", object))?;
            let convert = |(index, item): (usize, PyResult<Any<'_>>)| {
                let item = item.map_err(|error| ValueError::new(error.to_string()));
                to_json(model, Some(element), &item?).map_err(|error| error.within(&format!("[{index}]")))
            };
            return items.enumerate().map(convert).collect();
        }
        Outline::Record { fields, .. } => {
            // A field that the record lacks is left for the FOM to refuse, with its suggestion.
            let convert = |(name, value): (String, Any<'_>)| match fields.iter().find(|(field, _)| *field == name) {
                Some((field, id)) => {
                    Ok((name, to_json(model, Some(*id), &value).map_err(|error| error.within(field))?))
                }
                None => Ok((name, Value::Null)),
            };
            return entries(object)?.into_iter().map(convert).collect();
        }
        Outline::Variant { discriminant, .. } => return variant_to_json(model, datatype, discriminant, object),
    };
    converted.ok_or_else(|| expected(what, object))
}

fn variant_to_json(model: &Model, id: Option<DatatypeId>, discriminant: DatatypeId, object: &Any<'_>) -> Fit<Value> {
    let entries = entries(object)?;
    let given = |key: &str| entries.iter().find(|(name, _)| name == key).map(|(_, value)| value);
    let mut record: Map<_, _> = entries.iter().map(|(name, _)| (name.clone(), Value::Null)).collect();
    let tag = given("discriminant").ok_or_else(|| expected("a `discriminant` and a `value`", object))?;
    record["discriminant"] = to_json(model, Some(discriminant), tag).map_err(|error| error.within("discriminant"))?;
    if let Some(value) = given("value").filter(|value| !value.is_none()) {
        record["value"] = match id.and_then(|id| model.alternative(id, &record["discriminant"])) {
            Some(carried) => to_json(model, Some(carried), value).map_err(|error| error.within("value"))?,
            None => value.to_string().into(),
        };
    }
    Ok(record.into())
}

/// Turns decoded values into Python's.
pub struct Reader<'a, 'py> {
    pub py: Python<'py>,
    pub model: &'a Model,
    /// Takes a datatype's name and a plain value, and gives the generated type's.
    pub build: Option<&'a Any<'py>>,
}

impl<'py> Reader<'_, 'py> {
    pub fn read(&self, datatype: Option<DatatypeId>, value: &Value) -> PyResult<Any<'py>> {
        let py = self.py;
        let (name, plain) = match (outline(self.model, datatype), value) {
            (Outline::Float, Value::String(special)) => return special.parse::<f64>()?.into_bound_py_any(py),
            (Outline::Bytes, Value::String(digits)) => {
                return py.get_type::<PyBytes>().call_method1("fromhex", (digits,));
            }
            (Outline::Array(element), Value::Array(items)) => {
                let items: PyResult<Vec<_>> = items.iter().map(|item| self.read(Some(element), item)).collect();
                return Ok(PyList::new(py, items?)?.into_any());
            }
            (Outline::Enumeration { name }, Value::String(_)) => (name, scalar(py, value)?),
            (Outline::Record { name, fields }, _) => {
                let present = fields.into_iter().filter(|(field, _)| value.get(field).is_some());
                (name, self.dict(present.map(|(field, id)| (field, Some(id))), value)?)
            }
            (Outline::Variant { name, discriminant }, _) => {
                let carried = datatype.and_then(|id| self.model.alternative(id, &value["discriminant"]));
                (name, self.dict([("discriminant", Some(discriminant)), ("value", carried)], value)?)
            }
            _ => return scalar(py, value),
        };
        self.build.map_or(Ok(plain.clone()), |build| build.call1((name, plain)))
    }

    pub fn dict<'n>(
        &self,
        fields: impl IntoIterator<Item = (&'n str, Option<DatatypeId>)>,
        values: &Value,
    ) -> PyResult<Any<'py>> {
        let dict = PyDict::new(self.py);
        for (name, datatype) in fields {
            dict.set_item(name, self.read(datatype, &values[name])?)?;
        }
        Ok(dict.into_any())
    }
}

fn scalar<'py>(py: Python<'py>, value: &Value) -> PyResult<Any<'py>> {
    match value {
        Value::Bool(truth) => Ok(PyBool::new(py, *truth).to_owned().into_any()),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Number(number) => match (number.as_i64(), number.as_u64()) {
            (Some(signed), _) => signed.into_bound_py_any(py),
            (_, Some(unsigned)) => unsigned.into_bound_py_any(py),
            _ => number.as_f64().into_bound_py_any(py),
        },
        _ => Ok(py.None().into_bound(py)),
    }
}
