//! A loopback TCP proxy that cuts connections, and that can be pointed at a restarted server.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Weak};
use std::time::Duration;

#[derive(Default)]
struct State {
    target: String,
    /// The state of the generator that decides when to cut, if it does.
    random: Option<u64>,
    cuts: u64,
    forwarded: u64,
    is_stopped: bool,
    /// The clients' sockets, while they are forwarded.
    open: Vec<Weak<TcpStream>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }
}

/// Forwards connections to a server.
pub struct Proxy {
    address: SocketAddr,
    scheme: &'static str,
    shared: Arc<Shared>,
}

/// The next number of a seeded sequence (SplitMix64).
pub fn next_random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Proxy {
    /// For the RTI at `target`, which may start with `fedpro://`.
    pub fn to(target: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a free port");
        let scheme = if target.starts_with("fedpro://") { "fedpro://" } else { "" };
        let proxy = Self { address: listener.local_addr().expect("bound"), scheme, shared: Arc::default() };
        proxy.retarget(target);
        let shared = Arc::clone(&proxy.shared);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten().take_while(|_| !shared.lock().is_stopped) {
                let target = shared.lock().target.clone();
                let Ok(server) = TcpStream::connect(target) else { continue };
                let (client, server) = (Arc::new(client), Arc::new(server));
                shared.lock().open.push(Arc::downgrade(&client));
                for (from, to) in [(client.clone(), server.clone()), (server, client)] {
                    let shared = Arc::clone(&shared);
                    std::thread::spawn(move || forward(&from, &to, &shared));
                }
            }
        });
        proxy
    }

    /// Cuts each new connection after a number of bytes drawn from `seed`: mostly few, and at times 256 KiB.
    pub fn cutting(self, seed: u64) -> Self {
        self.shared.lock().random = Some(seed);
        self
    }

    /// What federates should connect to.
    pub fn address(&self) -> String {
        format!("{}{}", self.scheme, self.address)
    }

    /// Sends new connections elsewhere.
    pub fn retarget(&self, target: &str) {
        self.shared.lock().target = target.trim_start_matches("fedpro://").to_owned();
    }

    /// Cuts the connections that are open now.
    pub fn cut_all(&self) {
        for client in self.shared.lock().open.drain(..).filter_map(|client| client.upgrade()) {
            let _ = client.shutdown(Shutdown::Both);
        }
    }

    /// How many connections it has cut at random.
    pub fn cuts(&self) -> u64 {
        self.shared.lock().cuts
    }

    /// Waits until this many more bytes have passed, and says whether they did before `is_over`.
    pub fn wait_for_traffic(&self, bytes: u64, mut is_over: impl FnMut() -> bool) -> bool {
        let mut state = self.shared.lock();
        let goal = state.forwarded + bytes;
        while state.forwarded < goal && !is_over() {
            state = self.shared.changed.wait_timeout(state, Duration::from_millis(20)).expect("no holder panics").0;
        }
        state.forwarded >= goal
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.shared.lock().is_stopped = true;
        let _wakes_the_listener = TcpStream::connect(self.address);
    }
}

fn forward(mut from: &TcpStream, mut to: &TcpStream, shared: &Shared) {
    let _ = to.set_nodelay(true);
    let mut budget = shared.lock().random.as_mut().map_or(usize::MAX, |random| {
        let scale = 256 << (next_random(random) % 11);
        (next_random(random) % scale) as usize
    });
    let mut buffer = [0; 16 << 10];
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        let passed = count.min(budget);
        budget -= passed;
        let is_written = to.write_all(&buffer[..passed]).is_ok();
        let mut state = shared.lock();
        state.forwarded += passed as u64;
        state.cuts += u64::from(passed < count);
        shared.changed.notify_all();
        if passed < count || !is_written {
            break;
        }
    }
    let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
}
