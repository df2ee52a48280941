//! Tells a host that has vanished from a federate that has only stopped, as at a breakpoint.
//!
//! Only the peer's kernel is asked, never its process. TCP keepalive covers an idle socket. It is silent while data is
//! unacknowledged, and `TCP_USER_TIMEOUT` would also end a live peer whose buffer is full, so on Linux a patrol looks
//! for sockets whose retransmissions or window probes go unanswered.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpStream;

/// A socket whose host has been silent this long is closed, which starts `--lost-after`.
const SILENCE_MAX: Duration = Duration::from_secs(10);
const PROBE_INTERVAL: Duration = Duration::from_secs(1);

/// The descriptors of the open sockets.
#[derive(Clone, Default)]
pub(crate) struct Liveness(Arc<Mutex<BTreeSet<i32>>>);

/// Keeps a socket in the patrol. It must be dropped before the socket is.
pub(crate) struct Watched(Liveness, i32);

impl Liveness {
    pub fn watch(&self, stream: &TcpStream) -> Watched {
        let keepalive = TcpKeepalive::new().with_time(SILENCE_MAX / 2).with_interval(PROBE_INTERVAL).with_retries(5);
        let _ = SockRef::from(stream).set_tcp_keepalive(&keepalive);
        #[cfg(unix)]
        let descriptor = std::os::fd::AsRawFd::as_raw_fd(stream);
        #[cfg(not(unix))]
        let descriptor = 0;
        self.0.lock().insert(descriptor);
        Watched(self.clone(), descriptor)
    }

    #[cfg(target_os = "linux")]
    pub async fn patrol(self) {
        loop {
            tokio::time::sleep(SILENCE_MAX / 4).await;
            self.0.lock().iter().copied().for_each(close_if_unanswered);
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub async fn patrol(self) {}
}

impl Drop for Watched {
    fn drop(&mut self) {
        self.0.0.lock().remove(&self.1);
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "no safe wrapper gives TCP_INFO")]
fn close_if_unanswered(socket: i32) {
    let mut length = size_of::<libc::tcp_info>() as libc::socklen_t;
    // SAFETY: `tcp_info` is plain integers, and the kernel writes at most `length` bytes of it. The descriptor is open,
    // as its `Watched` takes the lock that the caller holds before the socket closes.
    unsafe {
        let mut info: libc::tcp_info = std::mem::zeroed();
        if libc::getsockopt(socket, libc::IPPROTO_TCP, libc::TCP_INFO, (&raw mut info).cast(), &mut length) == 0
            && (info.tcpi_retransmits > 1 || info.tcpi_probes > 1)
            && Duration::from_millis(info.tcpi_last_ack_recv.into()) > SILENCE_MAX
        {
            libc::shutdown(socket, libc::SHUT_RDWR);
        }
    }
}
