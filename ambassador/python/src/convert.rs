//! The arguments and results of services, as the types of `tutti_rti.vocabulary` and `tutti_rti.enums`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyFloat, PyFrozenSet, PyMapping, PyString, PyTuple, PyType};
use tutti_ambassador::*;

pub type Any<'py> = Bound<'py, PyAny>;

pub trait Convert: Sized {
    /// The annotation of a value that Python is given.
    fn hint() -> String;

    /// The annotation of a value that Python gives, which may be wider.
    fn argument_hint() -> String {
        Self::hint()
    }

    fn from_python(object: &Any<'_>) -> PyResult<Self>;

    fn to_python(self, py: Python<'_>) -> PyResult<Any<'_>>;
}

pub fn mistyped<T: Convert>(object: &Any<'_>) -> PyErr {
    let given = object.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("expected {}, not {given}", T::argument_hint()))
}

/// The Python class of a name, which is looked up once.
macro_rules! class {
    ($py:expr, $module:literal, $name:ident) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        CLASS.import($py, concat!("tutti_rti.", $module), stringify!($name))?
    }};
}

/// Implements [`Convert`] from a hint and the bodies of the two conversions.
macro_rules! convert {
    ($(<$generic:ident $(: $bound:path)?>)? for $type:ty, $hint:expr $(, argument $argument:expr)?;
     |$object:ident| $from:expr; |$value:pat_param, $py:ident| $to:expr) => {
        impl$(<$generic: Convert $(+ $bound)?>)? Convert for $type {
            fn hint() -> String {
                $hint.into()
            }

            $(fn argument_hint() -> String {
                $argument.into()
            })?

            fn from_python($object: &Any<'_>) -> PyResult<Self> {
                $from
            }

            fn to_python(self, $py: Python<'_>) -> PyResult<Any<'_>> {
                let $value = self;
                $to
            }
        }
    };
}

macro_rules! plain {
    ($($type:ty: $hint:literal),*) => {$(
        convert!(for $type, $hint; |object| object.extract(); |value, py| value.into_bound_py_any(py));
    )*};
}

plain!(String: "str", bool: "bool", u32: "int", f64: "float");

convert!(for (), "None"; |_object| Ok(()); |(), py| Ok(py.None().into_bound(py)));

convert!(for Bytes, "bytes";
    |object| match (object.cast::<PyBytes>(), object.cast::<PyByteArray>()) {
        (Ok(bytes), _) => Ok(Bytes::copy_from_slice(bytes.as_bytes())),
        (_, Ok(bytes)) => Ok(bytes.to_vec().into()),
        _ => Err(mistyped::<Self>(object)),
    };
    |bytes, py| Ok(PyBytes::new(py, &bytes).into_any())
);

macro_rules! quantities {
    ($($name:ident)*) => {$(
        convert!(for $name, "float";
            |object| match object.cast::<PyFloat>() {
                Ok(float) => Ok(Self::Float(float.value())),
                Err(_) => object.extract().map(Self::Integer).or_else(|_| object.extract().map(Self::Float)),
            };
            |time, py| match time {
                Self::Float(float) => float.into_bound_py_any(py),
                Self::Integer(integer) => integer.into_bound_py_any(py),
            }
        );
    )*};
}

quantities!(LogicalTime LogicalTimeInterval);

macro_rules! handles {
    ($($name:ident)*) => {$(
        convert!(for $name, stringify!($name);
            |object| match object.is_instance(class!(object.py(), "vocabulary", $name))? {
                true => Ok(Self::from_bytes(object.cast::<PyBytes>()?.as_bytes())),
                false => Err(mistyped::<Self>(object)),
            };
            |handle, py| class!(py, "vocabulary", $name).call1((PyBytes::new(py, &handle.to_bytes()),))
        );
    )*};
}

handles! {
    AttributeHandle DimensionHandle FederateHandle InteractionClassHandle MessageRetractionHandle ObjectClassHandle
    ObjectInstanceHandle ParameterHandle RegionHandle TransportationTypeHandle
}

macro_rules! enums {
    ($($name:ident)*) => {
        $(convert!(for $name, stringify!($name);
            |object| match object.is_instance(class!(object.py(), "enums", $name))? {
                true => Ok(Self::ALL[object.getattr("value")?.extract::<usize>()?]),
                false => Err(mistyped::<Self>(object)),
            };
            |value, py| class!(py, "enums", $name).call1((value as usize,))
        );)*

        /// Each enumeration's name, and those of its values in the order of their numbers.
        pub fn enumerations() -> Vec<(&'static str, Vec<String>)> {
            vec![$((stringify!($name), $name::ALL.iter().map(|value| format!("{value:?}")).collect())),*]
        }
    };
}

enums! {
    AdditionalSettingsResultCode OrderType ResignAction RestoreFailureReason RestoreStatus SaveFailureReason SaveStatus
    ServiceGroup SynchronizationPointFailureReason
}

/// An instance of the class with this name, given these fields by keyword.
macro_rules! record {
    ($py:ident, $name:ident, $record:ident, $($field:ident)*) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($field), $record.$field.to_python($py)?)?;)*
        class!($py, "vocabulary", $name).call((), Some(&fields))
    }};
}

/// Each is a named tuple with the same fields, and any tuple will do as an argument.
macro_rules! records {
    ($($name:ident { $($field:ident)* })*) => {$(
        convert!(for $name, stringify!($name);
            |object| {
                let count = [$(stringify!($field)),*].len();
                let tuple = object.cast::<PyTuple>().ok().filter(|tuple| tuple.len() == count);
                let mut fields = tuple.ok_or_else(|| mistyped::<Self>(object))?.iter();
                Ok(Self { $($field: Convert::from_python(&fields.next().expect("they were counted"))?),* })
            };
            |record, py| record!(py, $name, record, $($field)*)
        );
    )*};
}

records! {
    AttributeSetRegionSetPair { attribute_set region_set }
    ConfigurationResult { configuration_used address_used additional_settings_result_code message }
    Credentials { credentials_type data }
    DimensionAndRange { dimension_handle range_bounds }
    FederateHandleSaveStatusPair { federate_handle save_status }
    FederateRestoreStatus { pre_restore_handle post_restore_handle restore_status }
    FederationExecutionInformation { federation_execution_name logical_time_implementation_name }
    FederationExecutionMemberInformation { federate_name federate_type }
    JoinResult { federate_handle logical_time_implementation_name }
    RangeBounds { lower upper }
    RtiConfiguration { configuration_name rti_address additional_settings }
    Tag { time microstep }
}

convert!(for Timestamp, "Timestamp";
    |object| {
        let field = |name| object.getattr(name).map_err(|_| mistyped::<Self>(object));
        let (sent, received) = (field("sent_order")?, field("received_order")?);
        let time = LogicalTime::from_python(&field("time")?)?;
        let mut timestamp = Self::new(time, Convert::from_python(&sent)?, Convert::from_python(&received)?);
        timestamp.microstep = Convert::from_python(&field("microstep")?)?;
        timestamp.retraction = Convert::from_python(&field("retraction")?)?;
        Ok(timestamp)
    };
    |timestamp, py| record!(py, Timestamp, timestamp, time microstep sent_order received_order retraction)
);

convert!(for FomModule, "FomModule";
    |object| match object.is_instance(class!(object.py(), "vocabulary", FomModule))? {
        true => {
            let name = object.getattr("name")?.extract()?;
            Ok(match Option::<Bytes>::from_python(&object.getattr("content")?)? {
                Some(archive) if archive.starts_with(b"PK\x03\x04") => Self::Compressed(archive),
                Some(content) => Self::File { name, content },
                None => Self::Url(name),
            })
        }
        false => Err(mistyped::<Self>(object)),
    };
    |module, py| match module {
        Self::File { name, content } => class!(py, "vocabulary", FomModule).call1((name, content.to_python(py)?)),
        _ => unreachable!("only reading a module gives one to Python"),
    }
);

convert!(<T> for Option<T>, format!("{} | None", T::hint());
    |object| (!object.is_none()).then(|| T::from_python(object)).transpose();
    |option, py| option.map_or_else(|| ().to_python(py), |value| value.to_python(py))
);

fn members<T: Convert>(object: &Any<'_>) -> PyResult<Vec<T>> {
    // Each of these would pass for its own letters or bytes.
    if object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>() {
        return Err(mistyped::<Vec<T>>(object));
    }
    object.try_iter()?.map(|member| T::from_python(&member?)).collect()
}

fn to_members<T: Convert>(members: impl IntoIterator<Item = T>, py: Python<'_>) -> PyResult<Vec<Any<'_>>> {
    members.into_iter().map(|member| member.to_python(py)).collect()
}

convert!(<T> for Vec<T>, format!("list[{}]", T::hint()), argument format!("Iterable[{}]", T::argument_hint());
    |object| members(object);
    |list, py| to_members(list, py)?.into_bound_py_any(py)
);

convert!(<T: Ord> for Set<T>, format!("frozenset[{}]", T::hint()), argument Vec::<T>::argument_hint();
    |object| members(object).map(Self::from);
    |set, py| Ok(PyFrozenSet::new(py, to_members(set, py)?)?.into_any())
);

convert!(<H: Copy> for Values<H>, format!("dict[{}, bytes]", H::hint()),
    argument format!("Mapping[{}, bytes]", H::hint());
    |object| {
        let items = object.cast::<PyMapping>().map_err(|_| mistyped::<Self>(object))?.items()?;
        items.iter().map(|item| Ok((H::from_python(&item.get_item(0)?)?, Bytes::from_python(&item.get_item(1)?)?))).collect()
    };
    |values, py| {
        let dict = PyDict::new(py);
        for (handle, bytes) in &values {
            dict.set_item(handle.to_python(py)?, PyBytes::new(py, bytes))?;
        }
        Ok(dict.into_any())
    }
);
