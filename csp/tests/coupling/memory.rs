//! A producer that could run far ahead is slowed, so what waits for its consumer does not grow with the run.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use tutti_csp::{Context, Element, Exit, Input, Package, Plan, Result, RunTo};
use tutti_server::{Limits, Server};

use crate::federated_at;

const PARTS: u32 = 30_000;

static SENT: AtomicU32 = AtomicU32::new(0);
static TAKEN: AtomicU32 = AtomicU32::new(0);
static LEAD_MAX: AtomicU32 = AtomicU32::new(0);

/// With an exit it sends a part at every whole time. With none it takes them, far more slowly.
struct Side(Element, Option<Exit>);

impl Package for Side {
    fn put(&mut self, _: Input, _: &mut Context) -> Result<()> {
        let lead = SENT.load(Relaxed) - TAKEN.fetch_add(1, Relaxed);
        LEAD_MAX.fetch_max(lead, Relaxed);
        // Once the last is sent, the lead can only shrink.
        let began = Instant::now();
        while SENT.load(Relaxed) < PARTS && began.elapsed() < Duration::from_micros(150) {}
        Ok(())
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }
}

impl RunTo for Side {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while let Some(out) = self.1.filter(|_| f64::from(SENT.load(Relaxed)) <= time) {
            cx.at(SENT.fetch_add(1, Relaxed).into());
            cx.send(out, cx.entity("a long name, so that few use up the credit ".repeat(5)), self.0.ranked(0))?;
        }
        Ok(())
    }
}

#[test]
fn a_fast_producer_stays_a_bounded_way_ahead_of_a_slow_consumer() {
    let mut limits = Limits::default();
    limits.queued_bytes_slow = 64 << 10;
    let server = Server::builder().limits(limits).start().unwrap();
    let federates = "federates = { fast.external = true, slow.external = true }";
    let link = "links = [{ from = 'fast.out', to = 'slow.in' }]";
    let plan = Plan::parse(&format!("name = 'lead'\nuntil = {}\n{federates}\n{link}", PARTS - 1)).unwrap();
    federated_at(&server.grpc_address(), &plan, |cx| Ok(Box::new(Side(cx.actor("side"), cx.exit("out").ok()))))
        .unwrap();
    assert_eq!(TAKEN.load(Relaxed), PARTS);
    assert!(LEAD_MAX.load(Relaxed) < PARTS / 2, "the producer was {LEAD_MAX:?} parts ahead");
}
