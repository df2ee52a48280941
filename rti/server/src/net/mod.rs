//! The two framings. They decode, call the hub and drain it, and decide no HLA rule.

pub(crate) mod fedpro;
pub(crate) mod grpc;
mod listener;
mod liveness;

use std::sync::Arc;

pub(crate) use listener::Listener;
pub use listener::raise_open_files_limit;
pub(crate) use liveness::Liveness;

use crate::hub::{Attachment, SharedHub, Slow};

/// A batch of output takes no more messages once it is this long.
const BATCH_BYTES: usize = 64 << 10;

/// Detaches a socket from its session when dropped, however its task ends.
struct Hold {
    hub: SharedHub,
    attachment: Attachment,
}

impl Hold {
    fn new(hub: &SharedHub, attachment: Attachment) -> Self {
        Self { hub: Arc::clone(hub), attachment }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.hub.lock().detach(self.attachment, "it could not be written to");
    }
}

/// Prepares a call on another thread, and then carries it out.
async fn run_slow(hub: &SharedHub, attachment: Attachment, mut slow: Box<Slow>) -> Result<(), String> {
    let prepared = tokio::task::spawn_blocking(move || {
        slow.prepare();
        slow
    });
    let slow = prepared.await.map_err(|_| "a bug in the RTI stopped it reading a module")?;
    let mut hub = hub.lock();
    hub.finish_slow(attachment, *slow);
    hub.settle(Some(attachment));
    Ok(())
}
