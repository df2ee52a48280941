//! How cost and memory grow. Each benchmark runs at a tenth of a size and at the size, and reports both.

use std::sync::Barrier;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tutti_ambassador::{
    AttributeHandle, AttributeSetRegionSetPair, Exception, ObjectInstanceHandle, RegionHandle, RtiAmbassador,
};

use super::host::{self, Host};
use super::peer::{self, Peer, TAG, payload};
use crate::Failure;

const FEDERATION: &str = "bench";

/// A failure that may come from another thread.
type Fault = Box<dyn std::error::Error + Send + Sync>;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The larger of the two sizes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(20..))]
    size: Option<u32>,
    #[command(flatten)]
    host: host::Options,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

/// Measures each size on a fresh RTI, and reports each figure as a pair.
fn at_two_sizes(
    name: &str,
    usual_size: u32,
    options: &Options,
    measure: impl Fn(&Host, u32) -> Result<Value, Fault>,
) -> Result<(), Failure> {
    let size = options.size.unwrap_or(usual_size);
    let mut result = json!({ "workload": name, "transport": options.host.transport, "size": [size / 10, size] });
    let mut figures = Vec::new();
    for size in [size / 10, size] {
        figures.push(measure(&Host::start(&options.host)?, size).map_err(|fault| fault as Failure)?);
    }
    for name in figures[0].as_object().into_iter().flat_map(|figures| figures.keys()) {
        result[name] = json!([figures[0][name], figures[1][name]]);
    }
    result["per_second"] = figures[1]["rate"].clone();
    super::report(&result, options.json);
    Ok(())
}

/// Times some work, by the clock and by the RTI's CPU, for each of `units`.
fn timed(host: &Host, units: u32, work: impl FnOnce() -> Result<(), Fault>) -> Result<Value, Fault> {
    let (began, cpu_before) = (Instant::now(), host.cpu_time());
    work()?;
    let (taken, cpu) =
        (began.elapsed(), host.cpu_time().zip(cpu_before).map(|(after, before)| after.saturating_sub(before)));
    let each = |total: Duration| total.as_secs_f64() * 1e6 / f64::from(units);
    Ok(json!({
        "rate": 1e6 / each(taken),
        "us_each": each(taken),
        "rti_cpu_us_each": cpu.map(each),
        "rti_megabytes": host.megabytes(),
        "rti_peak_megabytes": host.peak_megabytes(),
    }))
}

fn join_new_federation(host: &Host, federates: u32) -> Result<Vec<Peer>, Exception> {
    peer::create(&RtiAmbassador::connect(&host.address)?, FEDERATION)?;
    (0..federates as usize).map(|index| Peer::join(&host.address, FEDERATION, index)).collect()
}

/// A region of one cell, in a square grid.
fn cell(rti: &RtiAmbassador, index: u32) -> Result<RegionHandle, Exception> {
    let (x, y) = (rti.get_dimension_handle("X")?, rti.get_dimension_handle("Y")?);
    let region = rti.create_region([x, y])?;
    for (dimension, place) in [(x, index % 100), (y, index / 100)] {
        rti.set_range_bounds(region, dimension, place * 10..place * 10 + 10)?;
    }
    rti.commit_region_modifications([region])?;
    Ok(region)
}

fn within(attribute: AttributeHandle, region: RegionHandle) -> Vec<AttributeSetRegionSetPair> {
    vec![AttributeSetRegionSetPair { attribute_set: [attribute].into(), region_set: [region].into() }]
}

fn register_in_cell(peer: &Peer, name: &str, index: u32) -> Result<(ObjectInstanceHandle, AttributeHandle), Exception> {
    let (class, attribute) = peer.attribute("Placed", name)?;
    peer.rti.publish_object_class_attributes(class, [attribute])?;
    Ok((peer.rti.register_object_instance_with_regions(class, within(attribute, cell(&peer.rti, index)?))?, attribute))
}

fn subscribe_in_cell(peer: &Peer, name: &str, index: u32) -> Result<(), Exception> {
    let (class, attribute) = peer.attribute("Placed", name)?;
    peer.rti.subscribe_object_class_attributes_with_regions(class, within(attribute, cell(&peer.rti, index)?), true)
}

/// The unit is one step of one federate. The federates are threads of this process.
pub(super) fn ring(options: &Options) -> Result<(), Failure> {
    const STEPS: u32 = 100;
    tutti_server::raise_open_files_limit();
    at_two_sizes("ring", 1000, options, |host, size| {
        let mut members = Vec::new();
        for (index, mut peer) in (0..).zip(join_new_federation(host, size)?) {
            subscribe_in_cell(&peer, "timed", (index + 1) % size)?;
            let sent = register_in_cell(&peer, "timed", index)?;
            peer.use_time()?;
            members.push((peer, sent));
        }
        let start = Barrier::new(members.len() + 1);
        let figures = std::thread::scope(|scope| {
            let step_all = |(peer, (object, attribute)): &mut (Peer, (ObjectInstanceHandle, AttributeHandle))| {
                start.wait();
                (1..=STEPS).map(f64::from).try_for_each(|step| {
                    peer.rti.update_attribute_values_with_time(*object, [(*attribute, payload())], TAG, step)?;
                    peer.rti.pipelined().time_advance_request(step)?;
                    peer.granted().map(drop)
                })
            };
            let threads: Vec<_> = members.iter_mut().map(|member| scope.spawn(move || step_all(member))).collect();
            timed(host, size * STEPS, || {
                start.wait();
                threads.into_iter().try_for_each(|thread| Ok(thread.join().map_err(|_| "a federate panicked")??))
            })
        })?;
        members.iter_mut().try_for_each(|(peer, _)| peer.check_received(STEPS.into()))?;
        Ok(figures)
    })
}

/// The unit is one discovery by the late joiner.
pub(super) fn objects(options: &Options) -> Result<(), Failure> {
    at_two_sizes("objects", 100_000, options, |host, size| {
        let owner = join_new_federation(host, 1)?.remove(0);
        let class = owner.rti.get_object_class_handle("Wide")?;
        let attributes = (0..10).map(|index| owner.rti.get_attribute_handle(class, format!("a{index}")));
        let attributes = attributes.collect::<Result<Vec<_>, _>>()?;
        owner.rti.publish_object_class_attributes(class, attributes.clone())?;
        (0..size).try_for_each(|_| owner.rti.register_object_instance(class).map(drop))?;
        let (megabytes, mut joiner) = (host.megabytes(), Peer::join(&host.address, FEDERATION, 1)?);
        let mut figures = timed(host, size, || {
            joiner.rti.subscribe_object_class_attributes(class, attributes)?;
            while joiner.discovered < size.into() {
                joiner.take()?;
            }
            Ok(())
        })?;
        figures["rti_megabytes_before_joiner"] = json!(megabytes);
        Ok(figures)
    })
}

/// Streams receive-order updates from one federate to another, and checks that each arrives.
fn stream(
    sender: &RtiAmbassador,
    objects: &[(ObjectInstanceHandle, AttributeHandle)],
    receiver: &mut Peer,
    count: u32,
) -> Result<(), Fault> {
    std::thread::scope(|scope| {
        let receiving = scope.spawn(|| receiver.receive_until(count.into()));
        for &(object, attribute) in objects.iter().cycle().take(count as usize) {
            sender.update_attribute_values(object, [(attribute, payload())], TAG)?;
        }
        sender.query_logical_time()?;
        Ok::<_, Fault>(receiving.join().map_err(|_| "a federate panicked")??)
    })?;
    receiver.check_received(count.into())
}

/// The unit is one update, which matches one of the subscriber's regions.
pub(super) fn regions(options: &Options) -> Result<(), Failure> {
    at_two_sizes("regions", 10_000, options, |host, size| {
        let updates = options.size.map_or(500_000, |size| size.saturating_mul(50));
        let [sender, receiver] = &mut join_new_federation(host, 2)?[..] else { unreachable!("two have joined") };
        (0..size).try_for_each(|index| subscribe_in_cell(receiver, "plain", index))?;
        let objects = (0..100).map(|index| register_in_cell(sender, "plain", index * size / 100));
        let objects = objects.collect::<Result<Vec<_>, _>>()?;
        timed(host, updates, || stream(&sender.rti, &objects, receiver, updates))
    })
}

/// The unit is one update.
pub(super) fn soak(options: &Options) -> Result<(), Failure> {
    const IDLE: Duration = Duration::from_millis(500);
    at_two_sizes("soak", 10_000_000, options, |host, size| {
        let [sender, receiver] = &mut join_new_federation(host, 2)?[..] else { unreachable!("two have joined") };
        subscribe_in_cell(receiver, "plain", 0)?;
        let objects = [register_in_cell(sender, "plain", 0)?];
        let idle = timed(host, 1, || {
            std::thread::sleep(IDLE);
            Ok(())
        })?;
        let mut figures = timed(host, size, || stream(&sender.rti, &objects, receiver, size))?;
        figures["idle_megabytes"] = idle["rti_megabytes"].clone();
        figures["idle_cpu_percent"] =
            json!(idle["rti_cpu_us_each"].as_f64().map(|us| us / IDLE.as_micros() as f64 * 100.0));
        Ok(figures)
    })
}

/// The unit is one round.
pub(super) fn churn(options: &Options) -> Result<(), Failure> {
    at_two_sizes("churn", 10_000, options, |host, size| {
        let rti = RtiAmbassador::connect(&host.address)?;
        timed(host, size, || {
            for round in 0..size {
                let federation = format!("round-{round}");
                peer::create(&rti, &federation)?;
                let peer = Peer::join(&host.address, &federation, 0)?;
                register_in_cell(&peer, "plain", 0)?;
                peer.leave()?;
                rti.destroy_federation_execution(federation)?;
            }
            Ok(())
        })
    })
}
