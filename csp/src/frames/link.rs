//! A node as a federate. Batches are timestamped interactions, and the RTI's grant is the end of the frame.

use std::fmt::Write;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_ambassador::{
    Callback, Connector, Federate, InteractionClassHandle, ParameterHandle, ParameterHandleValueMap,
};

use crate::error::model_error;
use crate::{Error, Result};

/// The version of the batches.
const VERSION: u32 = 1;

/// What all nodes must agree on. It is the first batch of each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Terms {
    version: u32,
    pub frame_rate: f64,
    /// In the order of their names.
    pub nodes: Vec<String>,
}

impl Terms {
    pub fn new(frame_rate: f64, mut nodes: Vec<String>) -> Self {
        nodes.sort();
        nodes.dedup();
        Self { version: VERSION, frame_rate, nodes }
    }

    /// A class for the batches to each node, and one for a batch that is the same for all.
    fn fom(&self) -> String {
        let mut fom =
            "[interactions.TuttiBatch.parameters]\nContent = \"bytes\"\n[interactions.TuttiBatch.ToAll]\n".to_owned();
        for node in 0..self.nodes.len() {
            let _ = writeln!(fom, "[interactions.TuttiBatch.To{node}]");
        }
        fom
    }
}

pub(super) struct Link {
    federate: Federate,
    pub terms: Terms,
    pub me: usize,
    to_all: InteractionClassHandle,
    to_each: Vec<InteractionClassHandle>,
    content: ParameterHandle,
}

impl Link {
    /// Frame `n` is at the time `n / frame_rate`. Two rounds come before the end of frame 0, each at this share of a
    /// frame after the last: the terms, and the first titles and wishes.
    pub const ROUND: f64 = 0.25;

    pub fn join(connector: Connector, federation: &str, name: &str, terms: Terms) -> Result<Self> {
        let me = terms.nodes.partition_point(|node| node.as_str() < name);
        let builder = Federate::builder(federation, name).federate_type("tutti-node");
        let builder =
            builder.fom_text("tutti-frames.toml", terms.fom()).lookahead(Self::ROUND / 2.0 / terms.frame_rate);
        let mut federate = builder.join(connector)?;
        if federate.time() > 0.0 {
            return Err(model_error!(
                "`{federation}` is at {} already, and a node must be there from 0",
                federate.time()
            ));
        }
        let rti = federate.rti().clone();
        let mut publish = |class: &str| {
            federate.publish_class(class)?;
            rti.get_interaction_class_handle(format!("HLAinteractionRoot.{class}"))
        };
        let to_all = publish("TuttiBatch.ToAll")?;
        let to_each = (0..terms.nodes.len()).map(|node| publish(&format!("TuttiBatch.To{node}")));
        let to_each = to_each.collect::<Result<_, _>>()?;
        if terms.nodes.len() > 1 {
            federate.subscribe_class("TuttiBatch.ToAll")?;
            federate.subscribe_class(&format!("TuttiBatch.To{me}"))?;
        }
        federate.wait_for(&terms.nodes)?;
        let content = rti.get_parameter_handle(to_all, "Content")?;
        let mut link = Self { federate, terms, me, to_all, to_each, content };
        link.agree()?;
        Ok(link)
    }

    fn agree(&mut self) -> Result<()> {
        let own = serde_json::to_vec(&self.terms).map_err(Error::package)?;
        for (node, batch) in self.swap(vec![own; self.terms.nodes.len()], Self::ROUND)? {
            if serde_json::from_slice::<Terms>(&batch).ok().as_ref() != Some(&self.terms) {
                return Err(self.disagreement(&self.terms.nodes[node]));
            }
        }
        Ok(())
    }

    fn disagreement(&self, other: &str) -> Error {
        let Terms { frame_rate, nodes, .. } = &self.terms;
        let (name, nodes) = (self.federate.name(), nodes.join(", "));
        model_error!("`{name}` has the nodes {nodes} at {frame_rate} frames a second, and `{other}` has other settings")
    }

    /// Sends each other node its batch, waits for the beginning of `frame`, and gives each other node's batch.
    pub fn swap(&mut self, batches: Vec<Vec<u8>>, frame: f64) -> Result<Vec<(usize, Bytes)>> {
        let time = frame / self.terms.frame_rate;
        let mut sends: Vec<_> = self.to_each.iter().copied().zip(batches).collect();
        sends.remove(self.me);
        if sends.windows(2).all(|pair| pair[0].1 == pair[1].1) {
            sends.truncate(1);
            sends.iter_mut().for_each(|(class, _)| *class = self.to_all);
        }
        for (class, batch) in sends {
            let length = u32::try_from(batch.len()).map_err(|_| model_error!("one frame's issues exceed 4 GB"))?;
            let mut values = ParameterHandleValueMap::default();
            values.push(self.content, Bytes::from([&length.to_be_bytes(), &batch[..]].concat()));
            self.federate.rti().send_interaction_with_time(class, values, Bytes::new(), time)?;
        }

        let mut received = Vec::new();
        for event in self.federate.advance_to(time)? {
            let Callback::ReceiveInteraction { parameter_values, .. } = event.callback() else { continue };
            let Some(batch) = parameter_values.get(self.content).filter(|batch| batch.len() >= 4) else { continue };
            let sender = event.sender().unwrap_or_default();
            match self.terms.nodes.iter().position(|node| node == sender) {
                Some(node) if event.time() == Some(time) => received.push((node, batch.slice(4..))),
                _ => return Err(self.disagreement(sender)),
            }
        }
        // Every node sends in every frame, so that the run cannot go on without one and give another result.
        let is_missing = |&node: &usize| node != self.me && !received.iter().any(|(sender, _)| *sender == node);
        match (0..self.terms.nodes.len()).find(is_missing).map(|node| &self.terms.nodes[node]) {
            None => Ok(received),
            Some(node) if frame == Self::ROUND => Err(self.disagreement(node)),
            Some(node) => Err(Error::Stopped(format!("the node `{node}` left in frame {}", frame.ceil() - 1.0))),
        }
    }

    pub fn leave(self) -> Result<()> {
        Ok(self.federate.resign()?)
    }
}
