//! A federate on which objects live.

use std::time::Duration;

use tutti_ambassador::Connector;

use super::link::{Link, Terms};
use super::{Exchange, Frame, Traffic};
use crate::error::model_error;
use crate::{Error, Pacer, Punctuality, Result};

/// A paced frame that begins later than this share of a frame is an overrun.
const TOLERANCE: f64 = 0.1;

/// Why an object cannot go on. Any error converts to it with `?`.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A part of a frame-stepped model. A closure that takes a [`Frame`] is one.
///
/// Objects that share nothing but issues give the same result wherever they are placed.
pub trait Object {
    /// Reads its pigeon holes, moves on, and publishes.
    fn step(&mut self, frame: &mut Frame) -> Result<(), Failure>;
}

impl<F: FnMut(&mut Frame) -> Result<(), Failure>> Object for F {
    fn step(&mut self, frame: &mut Frame) -> Result<(), Failure> {
        self(frame)
    }
}

/// The options of a [`Node`] that has yet to join.
#[derive(Clone, Debug)]
#[must_use]
pub struct NodeBuilder {
    federation: String,
    name: String,
    nodes: Vec<String>,
    frame_rate: f64,
    pace: Option<f64>,
}

impl NodeBuilder {
    /// The names of all the federation's nodes, with or without this one's. By default it is alone.
    pub fn nodes(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { nodes: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The frames in one simulated second, which is the same for all nodes. The default is 100.
    pub fn frame_rate(self, frame_rate: f64) -> Self {
        Self { frame_rate, ..self }
    }

    /// Holds it to this many simulated seconds in one second. By default it runs as fast as it can.
    pub fn pace(self, pace: impl Into<Option<f64>>) -> Self {
        Self { pace: pace.into(), ..self }
    }

    /// Connects, joins, and waits for the other nodes. The first to come creates the federation.
    pub fn join<'a>(self, rti: impl Into<Connector>) -> Result<Node<'a>> {
        Ok(Node { exchange: self.open(rti.into())?, objects: Vec::new(), has_failed: false })
    }

    #[doc(hidden)]
    pub fn open(mut self, connector: Connector) -> Result<Exchange> {
        let rate = self.frame_rate;
        if !(rate.is_normal() && rate > 0.0) {
            return Err(model_error!("the frame rate must be above 0, not {rate}"));
        }
        let tolerance = |pace: f64| Duration::try_from_secs_f64(TOLERANCE / (rate * pace)).unwrap_or(Duration::MAX);
        let pacer = self.pace.map(|pace| Pacer::new(pace).map(|pacer| pacer.tolerance(tolerance(pace)))).transpose()?;
        self.nodes.push(self.name.clone());
        Ok(Exchange::new(Link::join(connector, &self.federation, &self.name, Terms::new(rate, self.nodes))?, pacer))
    }
}

/// A federate on which objects live, which may borrow for `'a`. All nodes must run the same number of frames.
///
/// After an error it cannot go on. Dropping it resigns, which stops the other nodes too.
pub struct Node<'a> {
    exchange: Exchange,
    objects: Vec<Box<dyn Object + 'a>>,
    has_failed: bool,
}

impl<'a> Node<'a> {
    /// Begins the node `name` of a federation.
    pub fn builder(federation: impl Into<String>, name: impl Into<String>) -> NodeBuilder {
        NodeBuilder {
            federation: federation.into(),
            name: name.into(),
            nodes: Vec::new(),
            frame_rate: 100.0,
            pace: None,
        }
    }

    /// Adds the object that `set_up` makes, before the run or between two frames. It is stepped in each frame whose
    /// number is a multiple of `period`. No other object of the federation may have its name.
    pub fn add<O: Object + 'a>(
        &mut self,
        name: &str,
        period: u64,
        set_up: impl FnOnce(&mut Frame) -> Result<O, Failure>,
    ) -> Result<()> {
        self.attempt(|node| {
            let number = node.exchange.add(name, period)?;
            let mut frame = node.exchange.view(number);
            node.objects.push(Box::new(set_up(&mut frame).map_err(|why| blame(&frame, why))?));
            Ok(())
        })
    }

    /// Runs this many more frames.
    pub fn run(&mut self, frames: u64) -> Result<()> {
        self.attempt(|Self { exchange, objects, .. }| {
            for _ in 0..frames {
                for number in exchange.begin_frame()? {
                    let mut frame = exchange.view(number);
                    objects[number].step(&mut frame).map_err(|why| blame(&frame, why))?;
                }
                exchange.end_frame()?;
            }
            Ok(())
        })
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.has_failed {
            return Err(Error::Stopped("this node has failed, and cannot go on".to_owned()));
        }
        work(self).inspect_err(|_| self.has_failed = true)
    }

    /// The number of the next frame.
    pub fn frame(&self) -> u64 {
        self.exchange.frame()
    }

    /// How well it has kept its pace, if it has one. A frame that begins a tenth of a frame late is an overrun.
    pub fn punctuality(&self) -> Option<Punctuality> {
        self.exchange.punctuality()
    }

    /// What it has sent to other nodes.
    pub fn traffic(&self) -> Traffic {
        self.exchange.traffic()
    }

    /// Resigns as dropping it does, but returns any error.
    pub fn finish(self) -> Result<()> {
        self.exchange.leave()
    }
}

fn blame(frame: &Frame, why: Failure) -> Error {
    model_error!("`{}` failed in frame {}: {why}", frame.object(), frame.number())
}
