//! Status codes, the last error, and the guard that keeps a panic from crossing into C.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use tutti_ambassador::{Exception, ExceptionKind};

use crate::arguments::c_text;

/// How a call went. A later version may add further failures.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TuttiStatus {
    /// It did what was asked.
    TUTTI_OK = 0,
    /// There is no such value, or no further event.
    TUTTI_ABSENT = 1,
    /// An argument is wrong, or the call comes at the wrong time. Nothing has changed.
    TUTTI_MISUSE = 2,
    /// The RTI, the FOM or the federation file does not allow it. The text starts with the HLA exception, if it is one.
    TUTTI_REFUSED = 3,
    /// A wait reached the federate's `timeout`. The same call takes it up again.
    TUTTI_TIMED_OUT = 4,
    /// The RTI cannot be reached.
    TUTTI_DISCONNECTED = 5,
    /// The run was ended from outside, as by another federate's failure.
    TUTTI_STOPPED = 6,
    /// A bug in Tutti. The object can only be freed.
    TUTTI_INTERNAL = 7,
}
use TuttiStatus::*;

#[derive(Debug)]
pub struct Failure(pub TuttiStatus, pub String);

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub fn misuse(why: impl Into<String>) -> Failure {
    Failure(TUTTI_MISUSE, why.into())
}

impl Failure {
    pub fn of_panic(panic: &(dyn Any + Send)) -> Self {
        let why = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        Self(TUTTI_INTERNAL, format!("a bug in Tutti: {}", why.unwrap_or("a panic")))
    }
}

fn status_of(exception: &Exception) -> TuttiStatus {
    match exception.kind {
        ExceptionKind::TimedOut => TUTTI_TIMED_OUT,
        ExceptionKind::ConnectionFailed | ExceptionKind::NotConnected => TUTTI_DISCONNECTED,
        _ => TUTTI_REFUSED,
    }
}

impl From<Exception> for Failure {
    fn from(exception: Exception) -> Self {
        Self(status_of(&exception), exception.to_string())
    }
}

impl From<tutti_csp::Error> for Failure {
    fn from(error: tutti_csp::Error) -> Self {
        let status = match &error {
            tutti_csp::Error::Stopped(_) => TUTTI_STOPPED,
            tutti_csp::Error::Rti(cause) => cause.downcast_ref().map_or(TUTTI_REFUSED, status_of),
            _ => TUTTI_REFUSED,
        };
        Self(status, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// The body of every function that can fail.
pub fn guard(call: impl FnOnce() -> Result) -> TuttiStatus {
    let outcome = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| Err(Failure::of_panic(&*panic)));
    let Err(Failure(status, why)) = outcome else { return TUTTI_OK };
    // The slot is gone if this is called from an `atexit` handler.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_text(&why)));
    status
}

/// Why the last call on this thread that failed did so, or "". The text lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_text() {
        let last = || unsafe { std::ffi::CStr::from_ptr(tutti_last_error()) }.to_owned();
        assert_eq!((guard(|| panic!("plain")), &*last()), (TUTTI_INTERNAL, c"a bug in Tutti: plain"));
        assert_eq!((guard(|| std::panic::panic_any(7)), &*last()), (TUTTI_INTERNAL, c"a bug in Tutti: a panic"));
    }
}
