//! The standard level, made from the tables of services and callbacks. `generate.py` writes its Python side.

use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use serde_json::{Value, json};
use tutti_proto::vocabulary::*;

use crate::convert::{Any, Convert, enumerations};
use crate::failure::{duration, is_interrupted, named, wait};

/// Where an RTI is, and how to connect to it.
#[pyclass(frozen, module = "tutti_rti._native")]
pub struct Connector(pub tutti_ambassador::Connector);

#[pymethods]
impl Connector {
    #[new]
    fn new(
        address: String,
        wait_for_rti: f64,
        timeout: Option<f64>,
        credentials: &Any<'_>,
        configuration: &Any<'_>,
    ) -> PyResult<Self> {
        const A_YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        let mut connector = tutti_ambassador::Connector::new(address)
            .wait_for_rti(duration(Some(wait_for_rti))?.unwrap_or(A_YEAR))
            .configuration(Option::from_python(configuration)?.unwrap_or_default())
            .interrupted_by(is_interrupted);
        if let Some(limit) = duration(timeout)? {
            connector = connector.timeout(limit);
        }
        if let Some(credentials) = Option::from_python(credentials)? {
            connector = connector.credentials(credentials);
        }
        Ok(Self(connector))
    }
}

#[pyclass(frozen, module = "tutti_rti._native")]
pub struct Ambassador(std::sync::Mutex<Option<tutti_ambassador::RtiAmbassador>>);

impl From<tutti_ambassador::RtiAmbassador> for Ambassador {
    fn from(rti: tutti_ambassador::RtiAmbassador) -> Self {
        Self(Some(rti).into())
    }
}

impl Ambassador {
    fn rti(&self, py: Python<'_>) -> PyResult<tutti_ambassador::RtiAmbassador> {
        let open = self.0.lock().expect("nothing panics while it is locked").clone();
        open.ok_or_else(|| named(py, "NotConnected", "the connection was closed"))
    }
}

#[pymethods]
impl Ambassador {
    #[new]
    fn new(py: Python<'_>, connector: &Connector) -> PyResult<Self> {
        wait(py, || connector.0.clone().connect()).map(Self::from)
    }

    /// Calls the service whose form has this number.
    fn call<'py>(&self, form: u32, is_awaited: bool, arguments: &Bound<'py, PyTuple>) -> PyResult<Any<'py>> {
        call(&self.rti(arguments.py())?, form, is_awaited, arguments)
    }

    /// The next callback, and whether more have come.
    fn next_callback<'py>(&self, py: Python<'py>, timeout: Option<f64>) -> PyResult<(Option<Any<'py>>, bool)> {
        struct Catcher(Option<Callback>);

        impl tutti_ambassador::FederateAmbassador for Catcher {
            fn callback(&mut self, callback: Callback) {
                self.0 = Some(callback);
            }
        }

        let (rti, timeout, mut caught) = (self.rti(py)?, duration(timeout)?.unwrap_or(Duration::MAX), Catcher(None));
        let has_more = wait(py, || rti.evoke_callback(&mut caught, timeout))?;
        Ok((caught.0.map(|callback| callback_to_python(py, callback)).transpose()?, has_more))
    }

    fn enable_callbacks(&self, py: Python<'_>, is_enabled: bool) -> PyResult<()> {
        self.rti(py).map(|rti| if is_enabled { rti.enable_callbacks() } else { rti.disable_callbacks() })
    }

    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        self.rti(py).map(|rti| rti.flush())
    }

    fn frames_sent(&self, py: Python<'_>) -> PyResult<u64> {
        self.rti(py).map(|rti| rti.frames_sent())
    }

    fn close(&self, py: Python<'_>) {
        let open = self.0.lock().expect("nothing panics while it is locked").take();
        py.detach(|| drop(open));
    }
}

fn argument<T: Convert>(given: Option<Any<'_>>, name: &str) -> PyResult<T> {
    let given = given.ok_or_else(|| PyTypeError::new_err(format!("the argument `{name}` is missing")))?;
    T::from_python(&given).map_err(|error| match error.is_instance_of::<PyTypeError>(given.py()) {
        true => PyTypeError::new_err(format!("the argument `{name}`: {}", error.value(given.py()))),
        false => error,
    })
}

/// Makes one call in the way that its pace allows.
macro_rules! paced {
    ($py:ident, $rti:ident, $is_awaited:ident, Connect $($rest:tt)*) => {{
        let _ = ($rti, $is_awaited);
        Err(named($py, "AlreadyConnected", "an RtiAmbassador connects when it is made"))
    }};
    ($py:ident, $rti:ident, $is_awaited:ident, $name:ident Wait $($call:tt)*) => {{
        let _ = $is_awaited;
        wait($py, || $rti.$($call)*)?.to_python($py)
    }};
    ($py:ident, $rti:ident, $is_awaited:ident, $name:ident Send $($call:tt)*) => {
        match $is_awaited {
            true => wait($py, || $rti.confirmed().$($call)*)?.to_python($py),
            false => wait($py, || $rti.$($call)*)?.to_python($py),
        }
    };
    ($py:ident, $rti:ident, $is_awaited:ident, $name:ident Advance $($call:tt)*) => {
        wait($py, || if $is_awaited { $rti.$($call)* } else { $rti.pipelined().$($call)* })?.to_python($py)
    };
}

type Caller = for<'py> fn(&tutti_ambassador::RtiAmbassador, bool, &Bound<'py, PyTuple>) -> PyResult<Any<'py>>;

macro_rules! services {
    ($($doc:literal $name:ident [$group:ident $clause:literal $guard:ident $pace:ident] $fields:tt
       [$([] $number:literal $method:ident ($($arg:ident: $type:ty),*) $sets:tt -> ($($result:ty)?))*])*) => {
        #[allow(unused_mut, unused_variables, reason = "some services take no argument")]
        fn call<'py>(
            rti: &tutti_ambassador::RtiAmbassador,
            form: u32,
            is_awaited: bool,
            arguments: &Bound<'py, PyTuple>,
        ) -> PyResult<Any<'py>> {
            let caller: Caller = match form {
                $($($number => |rti, is_awaited, arguments| {
                    let (py, mut given) = (arguments.py(), arguments.iter());
                    $(let $arg: $type = argument(given.next(), stringify!($arg))?;)*
                    paced!(py, rti, is_awaited, $name $pace $method($($arg),*))
                },)*)*
                _ => return Err(PyValueError::new_err(format!("no service has the number {form}"))),
            };
            caller(rti, is_awaited, arguments)
        }

        /// The hints of each form's arguments, and that of its result.
        fn hints(form: u32) -> (Vec<String>, String) {
            match form {
                $($($number => (
                    vec![$(<$type>::argument_hint()),*],
                    <tutti_proto::result_type!($($result)?)>::hint(),
                ),)*)*
                _ => unreachable!("the forms come from the same table"),
            }
        }
    };
}

tutti_proto::for_each_service!(services);

macro_rules! callbacks {
    ($($doc:literal $name:ident $group:tt { $($field:ident: $type:ty,)* } $forms:tt)*) => {
        /// An instance of the class of the same name in `tutti_rti.callbacks`.
        pub fn callback_to_python(py: Python<'_>, callback: Callback) -> PyResult<Any<'_>> {
            let name = callback.service().name;
            let fields = match callback {
                $(Callback::$name { $($field),* } => vec![$($field.to_python(py)?),*],)*
                _ => unreachable!("the variants come from the same table"),
            };
            py.import("tutti_rti.callbacks")?.getattr(name)?.call1(PyTuple::new(py, fields)?)
        }

        /// The name and the hint of each field of each callback.
        fn callback_fields() -> Vec<Vec<(&'static str, String)>> {
            vec![$(vec![$((stringify!($field), <$type>::hint())),*]),*]
        }
    };
}

tutti_proto::for_each_callback!(callbacks);

/// The tables of services, callbacks, enumerations and exceptions, as JSON.
#[pyfunction]
pub fn describe_tables() -> String {
    let services = tutti_proto::SERVICES.iter().filter(|service| service.name != "Connect");
    let forms = services.flat_map(|service| service.forms.iter().map(move |form| (service, form)));
    let forms = forms.map(|(service, form)| {
        let (hints, result) = hints(form.number);
        json!({
            "name": form.name,
            "number": form.number,
            "summary": service.summary,
            "group": format!("{:?}", service.group),
            "clause": service.clause,
            "pace": format!("{:?}", service.pace),
            "arguments": form.arguments.iter().map(|(name, _)| name).zip(hints).collect::<Vec<_>>(),
            "result": result,
        })
    });
    let callbacks = tutti_proto::CALLBACKS.iter().zip(callback_fields()).map(|(callback, fields)| {
        json!({ "class": callback.name, "name": callback.forms[0].name, "summary": callback.summary, "arguments": fields })
    });
    let exceptions: Value = ExceptionKind::ALL.iter().map(|kind| kind.name()).collect();
    let (forms, callbacks): (Value, Value) = (forms.collect(), callbacks.collect());
    json!({ "services": forms, "callbacks": callbacks, "enumerations": enumerations(), "exceptions": exceptions })
        .to_string()
}

/// Reads a module for the create and join services. XML goes on as it is; TOML and `.fed` are translated into XML.
#[pyfunction]
pub fn read_fom_module(py: Python<'_>, path: std::path::PathBuf) -> PyResult<Any<'_>> {
    wait(py, || tutti_ambassador::read_fom_module(path))?.to_python(py)
}

/// As `read_fom_module`, from text. Messages call the module `name`.
#[pyfunction]
pub fn fom_module(py: Python<'_>, name: String, text: String) -> PyResult<Any<'_>> {
    wait(py, || tutti_ambassador::fom_module(name, text))?.to_python(py)
}
