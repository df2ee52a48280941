//! The bounded plant under real schedulers, and on several hosts.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use tutti_testkit::{Process, Proxy, Rti, program, shared, skip, trace_rows};

use crate::site::*;

const FEDERATES: usize = 6;

fn plant() -> Option<PathBuf> {
    shared("models/engine-plant-bounded/federation.toml")
}

fn assert_same_trace(trace: &str, expected: &Path) {
    assert!(trace_rows(trace.as_ref()) == trace_rows(expected), "the trace differs");
}

fn finish_all(ranks: impl IntoIterator<Item = Process>) {
    for (status, output) in ranks.into_iter().map(Process::finish) {
        assert!(status.success(), "{output}");
    }
}

#[test]
fn the_plant_runs_under_mpirun() {
    let (Some(plant), Some(mpirun)) = (plant(), program("mpirun")) else { return };
    let site = Site::new();
    let rti = site.serve("--token-file plant.token");
    let mut command = Command::new(mpirun);
    command.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "plm", "isolated"]);
    command.args(["--mca", "oob_tcp_if_include", "lo", "-n", &FEDERATES.to_string(), "-x", "TUTTI_TOKEN"]);
    command.args([RTI, "federate"]).arg(&plant).args(["--rti", &rti.grpc, "--trace", &site.path("trace.csv")]);
    succeed(command.env("TUTTI_TOKEN", PLANT).stdin(std::process::Stdio::null()));
    assert_same_trace(&site.path("trace.csv"), &plant.with_file_name("expected.csv"));
}

#[test]
fn ranks_wait_for_the_rti_and_share_no_disk() {
    let Some(plant) = plant() else { return };
    for variable in ["SLURM_PROCID", "JOB_COMPLETION_INDEX"] {
        let folders = [(); FEDERATES].map(|()| Site::new());
        let proxy = Proxy::to("");
        let start = |(rank, folder): (usize, &Site)| {
            let mut command = folder.rti();
            command.arg("federate").arg(&plant).args(["--trace", "trace.csv"]).env("TUTTI_RTI", proxy.address());
            Process::start(command.env(variable, rank.to_string()))
        };
        let mut ranks: Vec<_> = folders.iter().enumerate().map(start).collect();
        ranks.iter_mut().for_each(|rank| drop(rank.wait_for_line("yet; trying for")));
        let rti = Rti::serve(RTI, &[]);
        proxy.retarget(&rti.grpc);
        finish_all(ranks);
        assert_same_trace(&folders[0].path("trace.csv"), &plant.with_file_name("expected.csv"));
    }
}

#[test]
fn a_job_of_the_wrong_size_says_so() {
    let Some(plant) = plant() else { return };
    let nobody = Proxy::to("");
    for (rank, size, words) in [("6", "7", "only 6 federates"), ("0", "4", "someone to start block, assembly")] {
        let mut command = Command::new(RTI);
        command.arg("federate").arg(&plant).args(["--wait", "0", "--rti", &nobody.address()]);
        command.env("OMPI_COMM_WORLD_RANK", rank).env("OMPI_COMM_WORLD_SIZE", size);
        let (status, output) = Process::start(&mut command).finish();
        assert!(status.code() == Some(1) && output.contains(words), "{output}");
    }
}

/// Network namespaces on one bridge, with no way out. Host 0 has the bridge, and host N the address 10.0.0.N+1.
struct Hosts(Vec<String>);

impl Hosts {
    fn new(count: usize) -> Option<Self> {
        program("ip")?;
        let mut hosts = Self(Vec::new());
        for host in 0..count {
            let name = format!("tutti-{}-{host}", std::process::id());
            if !Command::new("ip").args(["netns", "add", &name]).output().unwrap().status.success() {
                skip("making network namespaces needs root");
                return None;
            }
            hosts.0.push(name.clone());
            if host == 0 {
                hosts.ip(0, "link add eth0 type bridge");
            } else {
                hosts.ip(0, &format!("link add to{host} up master eth0 type veth peer name eth0 netns {name}"));
            }
            for step in [&format!("address add 10.0.0.{}/24 dev eth0", host + 1), "link set eth0 up", "link set lo up"]
            {
                hosts.ip(host, step);
            }
        }
        Some(hosts)
    }

    fn ip(&self, host: usize, words: &str) {
        succeed(Command::new("ip").args(["-n", &self.0[host]]).args(words.split(' ')));
    }

    fn rti(&self, host: usize, site: &Site) -> Command {
        let mut command = Command::new("ip");
        command.args(["netns", "exec", &self.0[host], RTI]).current_dir(site.path(""));
        command
    }
}

impl Drop for Hosts {
    fn drop(&mut self) {
        self.0.iter().for_each(|name| drop(Command::new("ip").args(["netns", "delete", name]).status()));
    }
}

/// Waits until the bridge has had this many bytes from a host.
fn wait_for_traffic(rti: &Rti, host: usize, bytes: u64) {
    let (began, link) = (Instant::now(), format!("to{host}:"));
    let received = || {
        let table = std::fs::read_to_string(format!("/proc/{}/net/dev", rti.process.id())).unwrap();
        table.split_once(&link).unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    while received() < bytes {
        assert!(began.elapsed() < PATIENCE, "only {} bytes came", received());
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn the_plant_runs_across_hosts_over_tls_through_a_partition() {
    let (Some(plant), Some(site), Some(hosts)) = (plant(), Site::with_certificates("10.0.0.1"), Hosts::new(4)) else {
        return;
    };
    let arguments = format!("--grpc 0.0.0.0:0 --fedpro 0.0.0.0:0 --token-file plant.token {TLS} --lost-after 120");
    let mut rti = Rti::serve_with(hosts.rti(0, &site), &arguments.split(' ').collect::<Vec<_>>());
    let address = encrypted(&rti)[0].replace("0.0.0.0", "10.0.0.1");
    let start = |rank: usize| {
        let mut command = hosts.rti(1 + rank % 3, &site);
        command.arg("federate").arg(&plant).args(["--rti", &address, "--until", "3000", "--trace", "trace.csv"]);
        command.envs([("TUTTI_TLS_CA", "ca.pem"), ("TUTTI_TOKEN", PLANT), ("SLURM_PROCID", &rank.to_string())]);
        Process::start(&mut command)
    };
    let ranks: Vec<_> = (0..FEDERATES).map(start).collect();

    // Off the bridge, a host's packets vanish without a word to either end.
    wait_for_traffic(&rti, 3, 60_000);
    hosts.ip(0, "link set to3 nomaster");
    (0..2).for_each(|_| drop(rti.process.wait_for_line("its connection closed")));
    hosts.ip(0, "link set to3 master eth0");
    (0..2).for_each(|_| drop(rti.process.wait_for_line("resumed")));
    finish_all(ranks);

    succeed(site.rti().arg("run").arg(&plant).args(["--sequential", "--until", "3000", "--trace", "expected.csv"]));
    assert_same_trace(&site.path("trace.csv"), site.path("expected.csv").as_ref());
}

#[test]
fn insecure_lets_other_hosts_in_with_a_warning() {
    let (site, Some(unshare)) = (Site::new(), program("unshare")) else { return };
    if !Command::new(&unshare).args(["--net", "true"]).output().unwrap().status.success() {
        return skip("making a network namespace needs root");
    }
    let mut command = Command::new(unshare);
    command
        .args(["--net", RTI, "serve", "--grpc", "0.0.0.0:0", "--fedpro", "0.0.0.0:0", "--http", "0.0.0.0:0"])
        .current_dir(site.path(""));
    let mut rti = Process::start(command.env("TUTTI_INSECURE", "1"));
    rti.wait_for_line("other machines can reach --grpc");
    rti.wait_for_line("listening");
}
