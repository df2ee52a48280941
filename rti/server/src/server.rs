//! The running RTI: one thread for all its federations.

use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::runtime::{Handle, Runtime};
use tokio::sync::Notify;

use crate::console::Console;
use crate::hub::{Hub, SharedHub};
use crate::net::{Door, Listener, fedpro, grpc};
use crate::{Builder, Error};

/// How long a stopping RTI tries to tell its federates so.
const FAREWELL_TIMEOUT: Duration = Duration::from_secs(1);

/// An RTI that runs on a thread of this process. Dropping it stops it.
///
/// ```
/// let server = tutti_server::Server::local()?;
/// let rti = tutti_ambassador::RtiAmbassador::connect(server.grpc_address())?;
/// rti.list_federation_executions()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Server {
    grpc: SocketAddr,
    fedpro: SocketAddr,
    http: Option<SocketAddr>,
    is_tls: bool,
    runtime: Handle,
    stop: Arc<Notify>,
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl Server {
    /// Settings to change before starting one.
    pub fn builder() -> Builder {
        Builder::new()
    }

    /// Starts one on free loopback ports, as a test or a notebook would want.
    pub fn local() -> Result<Self, Error> {
        Self::builder().start()
    }

    pub(crate) fn start(settings: Builder) -> Result<Self, Error> {
        if let Some(folder) = &settings.fom_dir {
            std::fs::read_dir(folder).map_err(Error::file(folder))?;
        }
        let runtime = tokio::runtime::Builder::new_current_thread().max_blocking_threads(4).enable_all().build()?;
        let handle = runtime.handle().clone();
        let stop = Arc::new(Notify::new());
        let (started, addresses) = std::sync::mpsc::channel();
        let stopped = Arc::clone(&stop);
        // All of the runtime's life is on that thread, as the caller's may belong to another runtime.
        let thread = std::thread::Builder::new().name("tutti-rti".into()).spawn(move || {
            let entered = runtime.enter();
            let door = Door::new(&settings)?;
            let grpc = door.listen("grpc", &settings.grpc)?;
            let fedpro = door.listen("fedpro", &settings.fedpro)?;
            drop(entered);
            let http = settings.http.clone();
            let hub = Arc::new(Mutex::new(Hub::new(settings, Arc::clone(&stopped))?));
            let console = http.map(|address| Console::start(&door, &address, &hub)).transpose()?;
            let http = console.as_ref().map(|console| console.address);
            let _ = started.send((grpc.address()?, fedpro.address()?, http, door.is_tls()));
            serve(runtime, [grpc, fedpro], &hub, &stopped);
            drop(console);
            hub.lock().finish()
        })?;
        match addresses.recv() {
            Ok((grpc, fedpro, http, is_tls)) => {
                Ok(Self { grpc, fedpro, http, is_tls, runtime: handle, stop, thread: Some(thread) })
            }
            Err(_) => Err(join(thread).expect_err("the thread ends without its addresses only on an error")),
        }
    }

    /// What a federate connects to for gRPC: `HOST:PORT`, or `grpcs://HOST:PORT` with TLS.
    pub fn grpc_address(&self) -> String {
        format!("{}{}", if self.is_tls { "grpcs://" } else { "" }, self.grpc)
    }

    /// What a federate connects to for the Federate Protocol: `fedpro://HOST:PORT`, or `fedpros://` with TLS.
    pub fn fedpro_address(&self) -> String {
        format!("{}://{}", if self.is_tls { "fedpros" } else { "fedpro" }, self.fedpro)
    }

    /// The console's URL, if it is served.
    pub fn http_address(&self) -> Option<String> {
        self.http.map(|address| format!("{}://{address}", if self.is_tls { "https" } else { "http" }))
    }

    /// From now on, Ctrl-C and a request to terminate stop the RTI in good order, and no longer end the process.
    pub fn stop_on_signals(&self) -> Result<(), Error> {
        let _entered = self.runtime.enter();
        #[cfg(unix)]
        let signals = {
            use tokio::signal::unix::{SignalKind, signal};
            [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]
        };
        #[cfg(windows)]
        let signals = [tokio::signal::windows::ctrl_c()?];
        for mut signal in signals {
            let stop = Arc::clone(&self.stop);
            self.runtime.spawn(async move { signal.recv().await.map(|()| stop.notify_one()) });
        }
        Ok(())
    }

    /// Waits until the RTI stops, on a signal or because it cannot write to its data folder.
    pub fn wait(mut self) -> Result<(), Error> {
        self.thread.take().map_or(Ok(()), join)
    }

    /// Stops the RTI in good order.
    pub fn stop(self) -> Result<(), Error> {
        self.stop.notify_one();
        self.wait()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.notify_one();
        if let Some(Ok(Err(error))) = self.thread.take().map(JoinHandle::join) {
            tracing::error!("{error}");
        }
    }
}

fn join(thread: JoinHandle<Result<(), Error>>) -> Result<(), Error> {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn serve(runtime: Runtime, [grpc, fedpro]: [Listener; 2], hub: &SharedHub, stop: &Notify) {
    runtime.block_on(async {
        tokio::spawn(grpc::serve(grpc, Arc::clone(hub)));
        tokio::spawn(fedpro::serve(fedpro, Arc::clone(hub)));
        let timers = tokio::spawn(run_timers(Arc::clone(hub)));
        let patrol = tokio::spawn(patrol(Arc::clone(hub)));
        stop.notified().await;
        timers.abort();
        patrol.abort();
        hub.lock().hang_up();
        let told = async {
            while hub.lock().has_farewells() {
                // The tick after the last farewell is taken lets it reach its socket.
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        let _ = tokio::time::timeout(FAREWELL_TIMEOUT, told).await;
        // Keeps the sockets that close from here on from being logged as lost federates.
        hub.lock().hang_up();
    });
    runtime.shutdown_background();
}

async fn patrol(hub: SharedHub) {
    loop {
        let rest = hub.lock().patrol();
        tokio::time::sleep(rest).await;
    }
}

async fn run_timers(hub: SharedHub) {
    loop {
        let (pause, sooner) = hub.lock().run_timers();
        let _ = tokio::time::timeout(pause.unwrap_or(Duration::MAX), sooner.notified()).await;
    }
}
