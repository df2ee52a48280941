//! Aircraft, radars and a radio link at 100 Hz, on any number of nodes.

mod objects;
mod plot;

use std::path::PathBuf;

use clap::Parser;
use objects::{Flight, Log, Point, SWEEP};
use tutti_csp::frames::{Failure, Node};
use tutti_server::Server;

const RADARS: [(&str, Point); 2] = [("west radar", [-5.0, -3.0]), ("east radar", [5.5, -2.0])];

const FLIGHTS: [(&str, Flight); 3] = [
    ("airliner", Flight { takes_off: 0, from: [-7.5, 4.5], heading: 90.0, turn: 0.0 }),
    ("freighter", Flight { takes_off: 0, from: [8.0, 6.0], heading: 255.0, turn: -0.5 }),
    ("trainer", Flight { takes_off: 500, from: [-0.5, -5.5], heading: 75.0, turn: -3.2 }),
];

/// Aircraft, radars and a radio link at 100 Hz. It writes log.csv and tracks.svg.
#[derive(Parser)]
struct Options {
    /// Spread the objects over this many nodes
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..))]
    nodes: u16,
    /// Be only this node, counted from 0, rather than all of them
    #[arg(long, requires = "rti")]
    node: Option<u16>,
    /// Use the RTI at this address, rather than one of its own
    #[arg(long)]
    rti: Option<String>,
    /// How long to simulate
    #[arg(long, default_value_t = 60)]
    seconds: u32,
    /// Keep to the wall clock, or a multiple of it
    #[arg(long)]
    pace: Option<f64>,
    /// The folder for the two files
    #[arg(long, default_value = ".")]
    out: PathBuf,
}

fn run_node(me: u16, rti: &str, options: &Options) -> Result<(), Failure> {
    let mut log = Log::default();
    let names = (0..options.nodes).map(|node| format!("node {node}"));
    let mut node = Node::builder("air picture", format!("node {me}")).nodes(names).pace(options.pace).join(rti)?;

    // The objects are dealt out to the nodes in turn. Any other placement gives the same log.
    let mut turns = (0..options.nodes).cycle();
    let mut is_mine = || turns.next() == Some(me);
    let is_logging = is_mine();
    if is_logging {
        node.add("logger", 1, |frame| objects::logger(frame, &mut log))?;
    }
    for (name, flight) in FLIGHTS.into_iter().filter(|_| is_mine()) {
        node.add(name, 1, |_| Ok(objects::aircraft(flight)))?;
    }
    for (name, site) in RADARS.into_iter().filter(|_| is_mine()) {
        node.add(name, SWEEP, |frame| objects::radar(frame, site))?;
    }
    if is_mine() {
        node.add("line of sight", 10, objects::line_of_sight)?;
    }
    if is_mine() {
        node.add("radio", 1, objects::radio)?;
    }

    node.run(u64::from(options.seconds) * 100)?;
    node.punctuality().iter().for_each(|punctuality| eprintln!("node {me}: {punctuality}"));
    node.finish()?;
    if is_logging {
        let rows = log.rows.join("\n");
        std::fs::create_dir_all(&options.out)?;
        std::fs::write(options.out.join("log.csv"), format!("frame,source,aircraft,seen_in_frame,x,y\n{rows}\n"))?;
        std::fs::write(options.out.join("tracks.svg"), plot::svg(&log))?;
        println!("{} plots of {} aircraft are in log.csv and tracks.svg", log.plots.len(), log.tracks.len());
    }
    Ok(())
}

fn main() -> Result<(), Failure> {
    let options = &Options::parse();
    let server = options.rti.is_none().then(Server::local).transpose()?;
    let rti = &options.rti.clone().or(server.as_ref().map(Server::grpc_address)).unwrap_or_default();
    let nodes = options.node.map_or(0..=options.nodes - 1, |node| node..=node);
    std::thread::scope(|scope| {
        let threads: Vec<_> = nodes.map(|node| scope.spawn(move || run_node(node, rti, options))).collect();
        threads.into_iter().try_for_each(|thread| thread.join().expect("a node does not panic"))
    })
}
