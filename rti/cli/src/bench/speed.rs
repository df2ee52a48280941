//! The four workloads on which RTIs are compared, each federate a process of its own.
//!
//! The processes meet through their standard input and output, outside the RTI under test.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdout, Stdio};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};
use serde_json::json;
use tutti_ambassador::{Exception, RtiAmbassador};

use super::host::{self, Host, Owned};
use super::peer::{self, Peer, TAG, payload};
use crate::Failure;

/// How far ahead each hop of the token is.
const TOKEN_GAP: u64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Workload {
    Lockstep,
    Token,
    Pingpong,
    Stream,
}

impl Workload {
    fn name_and_usual_count(self) -> (&'static str, u64) {
        match self {
            Self::Lockstep => ("lockstep", 10_000),
            Self::Token => ("token", 10_000),
            Self::Pingpong => ("pingpong", 10_000),
            Self::Stream => ("stream", 1_000_000),
        }
    }
}

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How many federates take part
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u64).range(2..=1000))]
    federates: u64,
    /// How many steps, hops, round trips or updates
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    #[command(flatten)]
    host: host::Options,
    /// Measure the RTI that runs at this address, and start none
    #[arg(long, value_name = "ADDRESS", conflicts_with = "host")]
    rti: Option<String>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Be one federate: the address, the federation and the index.
    #[arg(long, hide = true, num_args = 3)]
    member: Vec<String>,
}

/// What one federate measured.
#[derive(Serialize, Deserialize)]
struct Measured {
    started: SystemTime,
    finished: SystemTime,
    /// Of its rounds: steps, waits for the token, or round trips.
    median: Option<Duration>,
    p99: Option<Duration>,
    /// Sent and received.
    frames: [u64; 2],
}

pub(super) fn run(workload: Workload, options: &Options) -> Result<(), Failure> {
    let (name, usual_count) = workload.name_and_usual_count();
    let (federates, count) = (options.federates, options.count.unwrap_or(usual_count));
    if let [address, federation, index] = &options.member[..] {
        let index = index.parse()?;
        return take_part(Peer::join(address, federation, index as usize)?, &Job { workload, federates, count, index });
    } else if workload == Workload::Pingpong && federates != 2 {
        return Err("pingpong is between two federates".into());
    }
    let host = options.rti.is_none().then(|| Host::start(&options.host)).transpose()?;
    let address = host.as_ref().map(|host| &host.address).or(options.rti.as_ref()).ok_or("no RTI")?;
    let federation = format!("bench-{}", std::process::id());
    let rti = RtiAmbassador::connect(address)?;
    peer::create(&rti, &federation)?;
    let mut members = Vec::new();
    for index in 0..federates {
        let mut command = crate::own_command()?;
        command.args(["bench", name, "--federates", &federates.to_string(), "--count", &count.to_string()]);
        members.push(Member::start(command.args(["--member", address, &federation, &index.to_string()]))?);
    }
    meet(&mut members)?;
    let measured: Vec<Measured> =
        meet(&mut members)?.iter().map(|line| serde_json::from_str(line)).collect::<Result<_, _>>()?;
    meet(&mut members)?;
    rti.destroy_federation_execution(federation)?;

    let started = measured.iter().map(|it| it.started).min().ok_or("no federates")?;
    let finished = measured.iter().map(|it| it.finished).max().ok_or("no federates")?;
    let rate = count as f64 / finished.duration_since(started)?.as_secs_f64();
    let microseconds = |duration: Option<Duration>| duration.map(|duration| duration.as_secs_f64() * 1e6);
    let per_second = match workload {
        Workload::Pingpong => 1e6 / microseconds(measured[0].median).ok_or("no round trips")?,
        Workload::Stream => rate * (federates - 1) as f64,
        _ => rate,
    };
    let result = json!({
        "workload": name,
        "transport": if rti.has_extensions() { host::Transport::Grpc } else { host::Transport::Fedpro },
        "federates": federates,
        "count": count,
        "per_second": per_second,
        "median_us": microseconds(measured[0].median),
        "p99_us": microseconds(measured[0].p99),
        "frames_sent_by_first": measured[0].frames[0],
        "frames_received_by_first": measured[0].frames[1],
    });
    super::report(&result, options.json);
    Ok(())
}

pub(super) struct Member {
    process: Owned,
    said: BufReader<ChildStdout>,
}

impl Member {
    pub fn start(command: &mut std::process::Command) -> Result<Self, Failure> {
        let mut process = Owned(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        Ok(Self { said: BufReader::new(process.0.stdout.take().ok_or("no pipe to a federate")?), process })
    }
}

/// Hears a line from each member, and then lets them all go on.
pub(super) fn meet(members: &mut [Member]) -> Result<Vec<String>, Failure> {
    let mut lines = vec![String::new(); members.len()];
    for (index, member) in members.iter_mut().enumerate() {
        if member.said.read_line(&mut lines[index])? == 0 {
            return Err(format!("federate f{index} failed").into());
        }
    }
    for input in members.iter_mut().filter_map(|member| member.process.0.stdin.as_mut()) {
        input.write_all(b"\n")?;
    }
    Ok(lines)
}

/// A member's side of [`meet`].
pub(super) fn arrive(line: &str) -> Result<(), Failure> {
    println!("{line}");
    match std::io::stdin().read_line(&mut String::new())? {
        0 => Err("the benchmark was stopped".into()),
        _ => Ok(()),
    }
}

struct Job {
    workload: Workload,
    federates: u64,
    count: u64,
    index: u64,
}

/// Sends one message, stamped with the time if there is one.
type Sender = Box<dyn Fn(Option<f64>) -> Result<(), Exception>>;

fn declare(peer: &Peer, workload: Workload) -> Result<Sender, Exception> {
    let rti = peer.rti.clone();
    if let Workload::Lockstep | Workload::Stream = workload {
        let (class, attribute) =
            peer.attribute("Thing", if workload == Workload::Stream { "plain" } else { "timed" })?;
        rti.publish_object_class_attributes(class, [attribute])?;
        rti.subscribe_object_class_attributes(class, [attribute])?;
        let object = rti.register_object_instance(class)?;
        return Ok(Box::new(move |time| match time {
            Some(time) => rti.update_attribute_values_with_time(object, [(attribute, payload())], TAG, time),
            None => rti.update_attribute_values(object, [(attribute, payload())], TAG),
        }));
    }
    let class = rti.get_interaction_class_handle(if workload == Workload::Token { "Token" } else { "Ping" })?;
    let parameter = rti.get_parameter_handle(class, "data")?;
    rti.publish_interaction_class(class)?;
    rti.subscribe_interaction_class(class)?;
    Ok(Box::new(move |time| match time {
        Some(time) => rti.send_interaction_with_time(class, [(parameter, payload())], TAG, time),
        None => rti.send_interaction(class, [(parameter, payload())], TAG),
    }))
}

fn take_part(mut peer: Peer, job: &Job) -> Result<(), Failure> {
    let send = declare(&peer, job.workload)?;
    if let Workload::Lockstep | Workload::Token = job.workload {
        peer.use_time()?;
    }
    arrive("ready")?;
    let (started, frames_before) = (SystemTime::now(), [peer.rti.frames_sent(), peer.rti.frames_received()]);
    let mut rounds = Rounds { last: Instant::now(), taken: Vec::new() };
    let expected = work(&mut peer, &send, job, &mut rounds)?;
    let finished = SystemTime::now();
    let frames = [peer.rti.frames_sent() - frames_before[0], peer.rti.frames_received() - frames_before[1]];
    rounds.taken.sort_unstable();
    let percentile = |percent: usize| rounds.taken.get(rounds.taken.len() * percent / 100).copied();
    arrive(&serde_json::to_string(&Measured {
        started,
        finished,
        median: percentile(50),
        p99: percentile(99),
        frames,
    })?)?;
    peer.check_received(expected).map_err(|error| error as Failure)?;
    peer.leave()?;
    arrive("left")
}

struct Rounds {
    last: Instant,
    taken: Vec<Duration>,
}

impl Rounds {
    fn end_one(&mut self) {
        let began = std::mem::replace(&mut self.last, Instant::now());
        self.taken.push(self.last - began);
    }
}

/// Gives how many messages it should have received.
fn work(peer: &mut Peer, send: &Sender, job: &Job, rounds: &mut Rounds) -> Result<u64, Exception> {
    let &Job { workload, federates, count, index } = job;
    match workload {
        Workload::Lockstep => {
            for step in 1..=count {
                send(Some(step as f64))?;
                peer.rti.pipelined().time_advance_request(step as f64)?;
                peer.granted()?;
                rounds.end_one();
            }
            Ok(count * (federates - 1))
        }
        Workload::Token => {
            let (mut hop, mut sent) = (0, 0);
            while hop <= count {
                if hop < count && hop % federates == index {
                    send(Some(((hop + 1) * TOKEN_GAP) as f64))?;
                    sent += 1;
                }
                peer.rti.pipelined().next_message_request(((count + 1) * TOKEN_GAP) as f64)?;
                hop = peer.granted()? as u64 / TOKEN_GAP;
                rounds.end_one();
            }
            Ok(count - sent)
        }
        Workload::Pingpong => {
            for trip in 1..=count {
                (index == 0).then(|| send(None)).transpose()?;
                peer.receive_until(trip)?;
                (index == 1).then(|| send(None)).transpose()?;
                rounds.end_one();
            }
            Ok(count)
        }
        Workload::Stream if index == 0 => (0..count).try_for_each(|_| send(None)).map(|()| 0),
        Workload::Stream => peer.receive_until(count).map(|()| count),
    }
}
