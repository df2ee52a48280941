//! The two framings. They decode, call the hub and drain it, and decide no HLA rule.

pub(crate) mod fedpro;
pub(crate) mod grpc;
mod grpc_gate;
mod listener;
mod liveness;
mod lobby;
mod socket;
mod tls;
mod websocket;

use std::sync::Arc;

pub use listener::raise_open_files_limit;
pub(crate) use listener::{Door, Listener};
pub(crate) use lobby::{Pass, STRANGER_FRAME_BYTES, too_large_for_a_stranger};
pub(crate) use socket::Socket;
pub(crate) use tls::TlsFiles;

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
