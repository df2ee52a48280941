//! Waiting without the interpreter's lock, and turning failures into Python's exceptions.

use std::cell::RefCell;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tutti_ambassador::{Exception, ExceptionKind};

thread_local! {
    /// What a signal's handler raised during this thread's wait, usually `KeyboardInterrupt`.
    static INTERRUPTION: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Runs the handlers of any signals that have come, and says whether one raised an exception.
pub fn is_interrupted() -> bool {
    let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
    raised.map(|raised| INTERRUPTION.set(Some(raised))).is_some()
}

/// The exception that ended this thread's wait, if one did.
pub fn take_interruption() -> Option<PyErr> {
    INTERRUPTION.take()
}

/// An exception of a class in `tutti_rti.exceptions`.
pub fn named(py: Python<'_>, class: &str, details: &str) -> PyErr {
    let made = py.import("tutti_rti.exceptions").and_then(|module| module.call_method1(class, (details,)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn raise(py: Python<'_>, exception: &Exception) -> PyErr {
    let interruption = take_interruption().filter(|_| exception.kind == ExceptionKind::Interrupted);
    interruption.unwrap_or_else(|| named(py, exception.kind.name(), &exception.details))
}

/// Makes a call that may wait, while other Python threads run.
pub fn wait<T: Send>(py: Python<'_>, call: impl FnOnce() -> Result<T, Exception> + Send) -> PyResult<T> {
    py.detach(call).map_err(|exception| raise(py, &exception))
}

/// A time-out in seconds. Infinity is as good as none.
pub fn duration(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    let convert = |seconds: f64| {
        Duration::try_from_secs_f64(seconds)
            .map_err(|_| PyValueError::new_err(format!("cannot wait {seconds} seconds")))
    };
    seconds.filter(|seconds| *seconds != f64::INFINITY).map(convert).transpose()
}
