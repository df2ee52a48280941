//! Python's values as those of entities and shared variables, and back.

use std::collections::BTreeMap;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString, PyTuple};
use tutti_csp::Value;

use crate::convert::Any;

/// A list that holds itself must not overflow the stack.
const DEPTH_MAX: usize = 32;

/// `place` is what an error calls the value.
pub fn from_python(object: &Any<'_>, place: &dyn Fn() -> String) -> PyResult<Value> {
    convert(object, place, 0)
}

pub fn record_from_python(
    fields: &Bound<'_, PyDict>,
    place: &dyn Fn() -> String,
    depth: usize,
) -> PyResult<BTreeMap<String, Value>> {
    let convert_field = |(key, value): (Any<'_>, Any<'_>)| {
        let not_text = |_| PyTypeError::new_err(format!("{} has the key {key}, which is not a str", place()));
        let name: String = key.extract().map_err(not_text)?;
        let value = convert(&value, &|| format!("{}.{name}", place()), depth + 1)?;
        Ok((name, value))
    };
    fields.iter().map(convert_field).collect()
}

fn convert(object: &Any<'_>, place: &dyn Fn() -> String, depth: usize) -> PyResult<Value> {
    if depth > DEPTH_MAX {
        Err(PyValueError::new_err(format!("{} nests deeper than {DEPTH_MAX} levels", place())))
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Ok(Value::Boolean(truth.is_true()))
    } else if let Ok(float) = object.cast::<PyFloat>() {
        let finite = Some(float.value()).filter(|number| number.is_finite()).map(Value::Float);
        finite.ok_or_else(|| PyValueError::new_err(format!("{} is {float}, which is not a finite number", place())))
    } else if object.is_instance_of::<PyString>() {
        object.extract().map(Value::Text)
    } else if let Ok(fields) = object.cast::<PyDict>() {
        record_from_python(fields, place, depth).map(Value::Record)
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        let items = object.try_iter()?.enumerate();
        let items = items.map(|(index, item)| convert(&item?, &|| format!("{}[{index}]", place()), depth + 1));
        items.collect::<PyResult<_>>().map(Value::Array)
    } else if let Ok(integer) = object.extract() {
        Ok(Value::Integer(integer))
    } else if let Ok(plain) = object.call_method0("tolist") {
        // NumPy's numbers and arrays.
        convert(&plain, place, depth + 1)
    } else {
        let (kind, allowed) = (object.get_type().name()?, "a bool, a 64-bit int, a float, a str, a list or a dict");
        Err(PyTypeError::new_err(format!("{} is a {kind}, but only {allowed} can cross to another federate", place())))
    }
}

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Any<'py>> {
    match value {
        Value::Boolean(truth) => truth.into_bound_py_any(py),
        Value::Integer(integer) => integer.into_bound_py_any(py),
        Value::Float(float) => float.into_bound_py_any(py),
        Value::Array(items) => {
            items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Record(fields) => record_to_python(py, fields),
        text => text.to_string().into_bound_py_any(py),
    }
}

pub fn record_to_python<'py>(py: Python<'py>, fields: &BTreeMap<String, Value>) -> PyResult<Any<'py>> {
    let dict = PyDict::new(py);
    fields.iter().try_for_each(|(name, value)| dict.set_item(name, to_python(py, value)?))?;
    Ok(dict.into_any())
}
