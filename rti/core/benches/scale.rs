//! What the core alone costs, each case at a size and at ten times it: `cargo bench -p tutti-core [-- CASE]`.

use std::time::Instant;

use tutti_core::{Limits, Peer, Rti, SessionId, WallTime};
use tutti_proto::*;

const FOM: &str = "
    [objects.Thing]
    dimensions = ['X', 'Y']
    attributes = { a0 = 'bytes', a1 = 'bytes', a2 = 'bytes', a3 = 'bytes', a4 = 'bytes', a5 = 'bytes', a6 = 'bytes', a7 = 'bytes', a8 = 'bytes', a9 = 'bytes' }
    [interactions.Ping]
    dimensions = ['X']
    [dimensions]
    X = 100000
    Y = 100000
";

/// Makes a call and gives its result, which must be of the kind named.
macro_rules! ask {
    ($bench:expr, $who:expr, $call:expr => $kind:ident) => {{
        let Reply::$kind(result) = $bench.call($who, $call) else { unreachable!() };
        result
    }};
}

struct Bench {
    rti: Rti,
    callbacks: usize,
}

impl Bench {
    fn new(federates: u32) -> Self {
        let mut bench = Self { rti: Rti::new(Limits::default()), callbacks: 0 };
        for who in 0..federates {
            bench.rti.open(SessionId(who), Peer { host: String::new(), extensions: true });
            bench.call(who, Call::Connect { credentials: None, rti_configuration: None });
        }
        bench.create_and_join(federates);
        bench
    }

    fn create_and_join(&mut self, federates: u32) {
        let (federation_name, logical_time_implementation_name) = ("f".to_owned(), None);
        let fom_modules = vec![FomModule::File { name: "scale".into(), content: FOM.into() }];
        self.call(
            0,
            Call::CreateFederationExecution {
                federation_name,
                fom_modules,
                logical_time_implementation_name,
                mim_module: None,
            },
        );
        for who in 0..federates {
            let (federate_type, federation_name, federate_name) = ("t".into(), "f".into(), Some(who.to_string()));
            self.call(
                who,
                Call::JoinFederationExecution {
                    federate_type,
                    federation_name,
                    additional_fom_modules: Vec::new(),
                    federate_name,
                },
            );
        }
    }

    fn call(&mut self, who: u32, call: Call) -> Reply {
        let reply = self.rti.handle_call(WallTime(0), SessionId(who), call).unwrap();
        self.callbacks += std::iter::from_fn(|| self.rti.poll_callback()).count();
        while self.rti.poll_event().is_some() {}
        reply
    }

    fn thing(&mut self) -> (ObjectClassHandle, AttributeHandleSet) {
        let object_class =
            ask!(self, 0, Call::GetObjectClassHandle { object_class_name: "Thing".into() } => ObjectClass);
        let attribute = |index| ask!(self, 0, Call::GetAttributeHandle { object_class, attribute_name: format!("a{index}") } => Attribute);
        let attributes: AttributeHandleSet = (0..10).map(attribute).collect();
        self.call(0, Call::PublishObjectClassAttributes { object_class, attributes: attributes.clone() });
        (object_class, attributes)
    }

    fn subscribe(&mut self, who: u32, object_class: ObjectClassHandle, attributes: AttributeHandleSet) {
        self.call(
            who,
            Call::SubscribeObjectClassAttributes {
                object_class,
                attributes,
                update_rate_designator: None,
                passive: false,
            },
        );
    }

    /// A square, or with one coordinate a stretch of `X`.
    fn region(&mut self, who: u32, corner: &[u32], size: u32) -> RegionHandleSet {
        let named =
            |name: &&str| ask!(self, who, Call::GetDimensionHandle { dimension_name: (*name).into() } => Dimension);
        let dimensions: Vec<_> = ["X", "Y"][..corner.len()].iter().map(named).collect();
        let region = ask!(self, who, Call::CreateRegion { dimensions: dimensions.clone().into() } => Region);
        for (dimension, &lower) in dimensions.into_iter().zip(corner) {
            self.call(who, Call::SetRangeBounds { region, dimension, range_bounds: (lower..lower + size).into() });
        }
        self.call(who, Call::CommitRegionModifications { regions: [region].into() });
        [region].into()
    }

    fn update(&mut self, object_instance: ObjectInstanceHandle, attribute: AttributeHandle, time: Option<LogicalTime>) {
        let (attribute_values, user_supplied_tag) = ([(attribute, "value")].into(), Bytes::new());
        self.call(
            0,
            Call::UpdateAttributeValues { object_instance, attribute_values, user_supplied_tag, time, microstep: None },
        );
    }

    /// Nanoseconds for each of `count` things, which must cause `callbacks` in all.
    fn time(&mut self, count: usize, callbacks: usize, work: impl FnOnce(&mut Self)) -> f64 {
        let (start, before) = (Instant::now(), self.callbacks);
        work(self);
        assert_eq!(self.callbacks - before, callbacks);
        start.elapsed().as_nanos() as f64 / count as f64
    }
}

/// Each federate sends to one neighbour, and then asks for the next step.
fn lockstep(federates: u32, declares: bool, advance: fn(f64) -> Call) -> f64 {
    let mut bench = Bench::new(federates);
    let interaction_class =
        ask!(bench, 0, Call::GetInteractionClassHandle { interaction_class_name: "Ping".into() } => InteractionClass);
    let mut mouths = Vec::new();
    for who in 0..federates {
        let neighbour = (who + 1) % federates;
        mouths.push(bench.region(who, &[who], 1));
        let regions = bench.region(who, &[neighbour], 1);
        bench.call(who, Call::PublishInteractionClass { interaction_class });
        bench.call(who, Call::SubscribeInteractionClassWithRegions { interaction_class, active: true, regions });
        bench.call(who, Call::EnableTimeRegulation { lookahead: 1.0.into() });
        bench.call(who, Call::EnableTimeConstrained {});
        if declares {
            bench.call(who, Call::DeclareUpstream { federate_names: vec![neighbour.to_string()] });
        }
    }
    let steps = 200_000 / federates;
    let count = (steps * federates) as usize;
    bench.time(count, 2 * count, |bench| {
        for time in (1..=steps).map(f64::from) {
            for (who, regions) in (0..).zip(mouths.iter().cloned()) {
                let (parameter_values, user_supplied_tag) = Default::default();
                let at = Some(time.into());
                bench.call(
                    who,
                    Call::SendInteractionWithRegions {
                        interaction_class,
                        parameter_values,
                        regions,
                        user_supplied_tag,
                        time: at,
                    },
                );
                bench.call(who, advance(time));
            }
        }
    })
}

fn registered(objects: u32) -> (Bench, ObjectClassHandle, AttributeHandleSet) {
    let mut bench = Bench::new(2);
    let (object_class, attributes) = bench.thing();
    (0..objects)
        .for_each(|_| drop(bench.call(0, Call::RegisterObjectInstance { object_class, object_instance_name: None })));
    (bench, object_class, attributes)
}

/// One federate sends updates to all the others: in receive order, or else one a step in timestamp order.
fn fan_out(receivers: u32, is_timed: bool) -> f64 {
    let mut bench = Bench::new(1 + receivers);
    let (object_class, attributes) = bench.thing();
    let object =
        ask!(bench, 0, Call::RegisterObjectInstance { object_class, object_instance_name: None } => ObjectInstance);
    bench.call(0, Call::EnableTimeRegulation { lookahead: 1.0.into() });
    for who in 1..=receivers {
        bench.subscribe(who, object_class, attributes.clone());
        if is_timed {
            bench.call(who, Call::EnableTimeConstrained {});
        }
    }
    let (count, advancers) = (100_000, if is_timed { 1 + receivers } else { 0 });
    bench.time(count as usize, (count * (receivers + advancers)) as usize, |bench| {
        for time in (1..=count).map(|step| LogicalTime::from(f64::from(step))) {
            bench.update(object, attributes[0], is_timed.then_some(time));
            (0..advancers).for_each(|who| drop(bench.call(who, Call::TimeAdvanceRequest { time })));
        }
    })
}

fn late_discovery(objects: u32) -> f64 {
    let (mut bench, object_class, attributes) = registered(objects);
    bench.time(objects as usize, objects as usize, |bench| bench.subscribe(1, object_class, attributes))
}

/// Four subscribers share a grid of regions, and each update touches one of them.
fn regional_update(regions: u32) -> f64 {
    let mut bench = Bench::new(5);
    let (object_class, attribute_set) = bench.thing();
    let pairs = |region_set| vec![AttributeSetRegionSetPair { attribute_set: attribute_set.clone(), region_set }];
    let corner = |index: u32| [index % regions.isqrt() * 10, index / regions.isqrt() * 10];
    for index in 0..regions {
        let attributes_and_regions = pairs(bench.region(1 + index % 4, &corner(index), 10));
        let call = Call::SubscribeObjectClassAttributesWithRegions {
            object_class,
            attributes_and_regions,
            active: true,
            update_rate_designator: None,
        };
        bench.call(1 + index % 4, call);
    }
    let register = |index| {
        let attributes_and_regions = pairs(bench.region(0, &corner(index), 5));
        ask!(bench, 0, Call::RegisterObjectInstanceWithRegions { object_class, attributes_and_regions, object_instance_name: None } => ObjectInstance)
    };
    let objects: Vec<_> = (0..regions).step_by(regions as usize / 100).map(register).collect();
    let count = 200_000;
    bench.time(count, count, |bench| {
        objects.iter().cycle().take(count).for_each(|object| bench.update(*object, attribute_set[0], None))
    })
}

/// Megabytes more than `before`, where the system says.
fn resident(before: f64) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim_end_matches("kB").trim().parse().ok());
    kilobytes.unwrap_or(f64::NAN) / 1024.0 - before
}

/// A late joiner's discoveries all exist at once, until the host has sent them.
fn object_memory(objects: u32, is_discovered: bool) -> f64 {
    let before = resident(0.0);
    let (mut bench, object_class, attributes) = registered(objects);
    if is_discovered {
        bench.subscribe(1, object_class, attributes);
    }
    resident(before)
}

/// The sender regulates and never advances, so every message stays retractable.
fn update_memory(updates: u32) -> f64 {
    let before = resident(0.0);
    let (mut bench, object_class, attributes) = registered(0);
    let object =
        ask!(bench, 0, Call::RegisterObjectInstance { object_class, object_instance_name: None } => ObjectInstance);
    bench.subscribe(1, object_class, attributes.clone());
    bench.call(0, Call::EnableTimeRegulation { lookahead: 1.0.into() });
    (0..updates).for_each(|_| bench.update(object, attributes[0], Some(9.0.into())));
    resident(before)
}

fn federation_memory(rounds: u32) -> f64 {
    let (before, mut bench) = (resident(0.0), Bench::new(1));
    for _ in 0..rounds {
        bench.call(0, Call::ResignFederationExecution { resign_action: ResignAction::NoAction });
        bench.call(0, Call::DestroyFederationExecution { federation_name: "f".into() });
        bench.create_and_join(1);
    }
    resident(before)
}

type Case = (&'static str, &'static str, u32, fn(u32) -> f64);

const CASES: &[Case] = &[
    ("time-advance", "ns a federate and step", 100, |size| {
        lockstep(size, false, |time| Call::TimeAdvanceRequest { time: time.into() })
    }),
    ("next-message", "ns a federate and step", 100, |size| {
        lockstep(size, false, |_| Call::NextMessageRequest { time: 1e9.into() })
    }),
    ("window", "ns a federate and step", 100, |size| {
        lockstep(size, false, |_| Call::SafeWindowRequest { next: Tag::new(1e9, 0) })
    }),
    ("upstream-window", "ns a federate and step", 100, |size| {
        lockstep(size, true, |_| Call::SafeWindowRequest { next: Tag::new(1e9, 0) })
    }),
    ("stream", "ns an update, by receivers", 1, |size| fan_out(size, false)),
    ("timed-stream", "ns a step, by receivers", 1, |size| fan_out(size, true)),
    ("late-discovery", "ns an object", 10_000, late_discovery),
    ("regional-update", "ns an update", 1000, regional_update),
    ("object-memory", "MB", 10_000, |size| object_memory(size, false)),
    ("discovery-memory", "MB", 10_000, |size| object_memory(size, true)),
    ("update-memory", "MB", 1_000_000, update_memory),
    ("federation-memory", "MB", 1000, federation_memory),
];

/// Each measurement has a process of its own, so that none finds memory that another has freed.
fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, unit, size, measure) in CASES.iter().filter(|case| words.first().is_none_or(|word| word == case.0)) {
        if let Some(size) = words.get(1) {
            return print!("{}", measure(size.parse().unwrap()));
        }
        let [small, large] = [*size, size * 10].map(|size| -> f64 {
            let run = std::process::Command::new(std::env::current_exe().unwrap())
                .args([name, &*size.to_string()])
                .output()
                .unwrap();
            String::from_utf8_lossy(&run.stdout)
                .parse()
                .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&run.stderr)))
        });
        println!(
            "{name:18} {small:8.1} at {size:<8} {large:8.1} at {:<9} {:5.2} times   ({unit})",
            size * 10,
            large / small
        );
    }
}
