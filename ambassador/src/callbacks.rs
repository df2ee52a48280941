//! The federate's side of the standard's interface.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use tutti_proto::vocabulary::*;

use crate::RtiAmbassador;

macro_rules! define_trait {
    ($($doc:literal $name:ident $group:tt { $($field:ident: $type:ty,)* }
       [[] $number:literal $method:ident $($rest:tt)*])*) => {
        /// Receives callbacks. Each has a default that does nothing.
        ///
        /// The overloads of a callback are one method, so that none is missed: a message that was sent with a time has
        /// a `timestamp`.
        #[allow(unused_variables, clippy::too_many_arguments, reason = "the signatures are the standard's")]
        pub trait FederateAmbassador {
            /// Gets every callback, and passes it to its method.
            fn callback(&mut self, callback: Callback) {
                match callback {
                    $(Callback::$name { $($field),* } => self.$method($($field),*),)*
                    _ => {}
                }
            }

            /// With immediate delivery, gets the exception of a pipelined call if no other call has returned it.
            fn pipelined_call_failed(&mut self, exception: Exception) {
                eprintln!("warning: {exception}");
            }

            $(
                #[doc = $doc]
                fn $method(&mut self, $($field: $type),*) {}
            )*
        }
    };
}

tutti_proto::for_each_callback!(define_trait);

/// The thread that delivers callbacks as they come. Dropping this stops it.
#[must_use = "delivery stops when this is dropped"]
pub struct ImmediateDelivery<F> {
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<F>>,
}

impl<F: FederateAmbassador + Send + 'static> ImmediateDelivery<F> {
    pub(crate) fn start(rti: RtiAmbassador, mut federate: F) -> Self {
        const STOP_CHECK: Duration = Duration::from_millis(100);
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = Arc::clone(&is_stopped);
        let thread = std::thread::spawn(move || {
            while !stop.load(Ordering::Relaxed) {
                match rti.next_callback(Some(STOP_CHECK)) {
                    Ok(Some(callback)) => federate.callback(callback),
                    Ok(None) => {}
                    Err(exception) if exception.kind == ExceptionKind::NotConnected => break,
                    Err(exception) => federate.pipelined_call_failed(exception),
                }
            }
            federate
        });
        Self { is_stopped, thread: Some(thread) }
    }

    /// Stops delivery, and gives the federate back. A panic in one of its callbacks continues here.
    pub fn stop(mut self) -> F {
        self.is_stopped.store(true, Ordering::Relaxed);
        let thread = self.thread.take().expect("only stopping and dropping take the thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl<F> Drop for ImmediateDelivery<F> {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
