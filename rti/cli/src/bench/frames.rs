//! Frame-stepped objects that each publish 512 bytes a frame to all the others, each node a process of its own.

use std::hint::black_box;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};
use serde_json::json;
use tutti_csp::frames::{Draft, Frame, Node, Wish};

use super::host::{self, Host};
use super::speed::{Member, arrive, meet};
use crate::Failure;

const ISSUE: [u8; 512] = [1; 512];
const WORK: Duration = Duration::from_millis(1);
const WORKING_OBJECTS: u64 = 18;
const IDLE_OBJECTS: u64 = 45;
const IDLE_NODES: u64 = 6;

/// The idle objects' frames are so short that this many times as many are timed.
const IDLE_FACTOR: u64 = 10;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// How many nodes share the 18 working objects, to be compared with one
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u64).range(2..=WORKING_OBJECTS))]
    federates: u64,
    /// How many frames each part runs; the unpaced part with no work runs ten times as many
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u64).range(2..=1_000_000))]
    count: u64,
    #[command(flatten)]
    host: host::Options,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Be one node: the address, its index and the trial as JSON.
    #[arg(long, hide = true, num_args = 3)]
    member: Vec<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Trial {
    nodes: u64,
    objects: u64,
    frames: u64,
    /// The rounds of [`work`] in each step.
    rounds: u64,
    pace: Option<f64>,
}

/// What one node measured.
#[derive(Serialize, Deserialize)]
struct Measured {
    started: SystemTime,
    finished: SystemTime,
    /// From the beginning of each frame to that of the next, in seconds.
    intervals: Vec<f64>,
    overruns: u64,
}

/// A fixed amount of computing. Watching the clock instead would let two nodes that share a core seem to work at once.
#[inline(never)]
fn work(rounds: u64) {
    black_box((0..rounds).fold(1_u64, |state, _| black_box(state.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17))));
}

/// The rounds that take [`WORK`] when nothing interrupts them.
fn calibrate() -> u64 {
    const ROUNDS: u64 = 50_000;
    let time = |_| {
        let began = Instant::now();
        work(ROUNDS);
        began.elapsed()
    };
    let mut times: Vec<Duration> = (0..101).map(time).collect();
    times.sort();
    (ROUNDS as f64 * WORK.div_duration_f64(times[times.len() / 2])) as u64
}

pub(super) fn run(options: &Options) -> Result<(), Failure> {
    if let [address, index, trial] = &options.member[..] {
        return take_part(address, index.parse()?, serde_json::from_str(trial)?);
    }
    let (host, frames) = (Host::start(&options.host)?, options.count);
    let working = Trial { nodes: 1, objects: WORKING_OBJECTS, frames, rounds: calibrate(), pace: None };
    let idle = Trial { nodes: IDLE_NODES, objects: IDLE_OBJECTS, frames: frames * IDLE_FACTOR, rounds: 0, pace: None };
    let (alone, _) = measure(&host, working)?;
    let (together, _) = measure(&host, Trial { nodes: options.federates, ..working })?;
    let (idle_rate, _) = measure(&host, idle)?;
    let (paced_rate, paced) = measure(&host, Trial { frames, pace: Some(1.0), ..idle })?;

    let mut jitters: Vec<f64> =
        paced.iter().flat_map(|node| &node.intervals).map(|it| (it - 0.01).abs() * 1e6).collect();
    jitters.sort_by(f64::total_cmp);
    let jitter = |share: f64| jitters[((jitters.len() - 1) as f64 * share).round() as usize];
    let result = json!({
        "workload": "frames",
        "transport": options.host.transport,
        "federates": options.federates,
        "count": frames,
        "one_node_per_second": alone,
        "per_second": together,
        "speedup": together / alone,
        "efficiency": together / alone / options.federates as f64,
        "no_work_per_second": idle_rate,
        "paced_per_second": paced_rate,
        "jitter_median_us": jitter(0.5),
        "jitter_p99_us": jitter(0.99),
        "jitter_max_us": jitter(1.0),
        "overruns": paced.iter().map(|node| node.overruns).max(),
    });
    super::report(&result, options.json);
    Ok(())
}

/// The frames a second, and what each node measured.
fn measure(host: &Host, trial: Trial) -> Result<(f64, Vec<Measured>), Failure> {
    let mut members = Vec::new();
    for index in 0..trial.nodes {
        let mut command = crate::own_command()?;
        command.args([
            "bench",
            "frames",
            "--member",
            &host.address,
            &index.to_string(),
            &serde_json::to_string(&trial)?,
        ]);
        members.push(Member::start(&mut command)?);
    }
    let lines = meet(&mut members)?;
    let measured: Vec<Measured> = lines.iter().map(|line| serde_json::from_str(line)).collect::<Result<_, _>>()?;
    let started = measured.iter().map(|it| it.started).min().ok_or("no nodes")?;
    let finished = measured.iter().map(|it| it.finished).max().ok_or("no nodes")?;
    Ok((trial.frames as f64 / finished.duration_since(started)?.as_secs_f64(), measured))
}

fn take_part(address: &str, index: u64, Trial { nodes, objects, frames, rounds, pace }: Trial) -> Result<(), Failure> {
    let mut beginnings = Vec::new();
    let names = (0..nodes).map(|node| format!("n{node}"));
    let mut node = Node::builder("frames", format!("n{index}")).nodes(names).pace(pace).join(address)?;
    // Its name makes it the first to be stepped.
    let clock = |_: &mut Frame| {
        beginnings.push(SystemTime::now());
        Ok(())
    };
    node.add(&format!("clock {index}"), 1, |_| Ok(clock))?;
    for name in (index..objects).step_by(nodes as usize).map(|object| format!("object {object}")) {
        node.add(&name, 1, |frame| {
            let (title, hole) = (frame.own("load", &name)?, frame.wish(Wish::category("load"))?);
            Ok(move |frame: &mut Frame| {
                let is_fresh =
                    |issue: &&tutti_csp::frames::Issue| issue.frame() + 1 == frame.number() && issue.bytes() == ISSUE;
                let fresh = frame.issues(hole)?.iter().filter(is_fresh).count() as u64;
                if frame.number() > 0 && fresh != objects - 1 {
                    return Err(format!("it has {fresh} fresh issues, and should have {}", objects - 1).into());
                }
                work(rounds);
                Ok(frame.publish(title, Draft::bytes(ISSUE.to_vec()))?)
            })
        })?;
    }
    // The last frame only marks the end of the one before it.
    node.run(frames + 1)?;
    let overruns = node.punctuality().map_or(0, |punctuality| punctuality.overruns);
    node.finish()?;
    let interval = |pair: &[SystemTime]| pair[1].duration_since(pair[0]).unwrap_or_default().as_secs_f64();
    let intervals = beginnings.windows(2).map(interval).collect();
    let measured = Measured { started: beginnings[0], finished: beginnings[frames as usize], intervals, overruns };
    arrive(&serde_json::to_string(&measured)?)
}
