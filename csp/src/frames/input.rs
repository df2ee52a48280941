//! Live input to a frame-stepped model.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Draft, Failure, Frame, Object, Title};
use crate::error::model_error;
use crate::live::{Entry, INPUTS_MAX, Recording};
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
struct About {
    frame_rate: f64,
}

enum Supply {
    Live(Receiver<Value>, Recording),
    Recorded(VecDeque<Entry>),
}

/// An object that publishes what an operator or a device sends, as JSON, in its first step after each value has come.
pub struct LiveInput {
    title: Title,
    supply: Supply,
}

/// The way into a [`LiveInput`], from any thread.
#[derive(Clone, Debug)]
pub struct LiveSender(Sender<Value>);

impl LiveSender {
    /// Hands over a value. It fails once the run is over.
    pub fn send(&self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        let value = serde_json::to_value(value).map_err(|why| model_error!("live input cannot be JSON: {why}"))?;
        self.0.send(value).map_err(|_| Error::Stopped("the run that took this input is over".to_owned()))
    }
}

impl LiveInput {
    /// One that publishes under `title`, and writes each value with its time to a new file.
    pub fn record(frame: &Frame, title: Title, path: impl AsRef<Path>) -> Result<(Self, LiveSender)> {
        let recording = Recording::create(path.as_ref(), &About { frame_rate: frame.exchange.link.terms.frame_rate })?;
        let (sender, receiver) = channel();
        Ok((Self { title, supply: Supply::Live(receiver, recording) }, LiveSender(sender)))
    }

    /// One that publishes each value of such a file in the frame in which it was recorded.
    pub fn replay(frame: &Frame, title: Title, path: impl AsRef<Path>) -> Result<Self> {
        let (About { frame_rate }, entries) = Recording::read(path.as_ref())?;
        if frame_rate != frame.exchange.link.terms.frame_rate {
            return Err(model_error!("{} was recorded at {frame_rate} frames a second", path.as_ref().display()));
        }
        Ok(Self { title, supply: Supply::Recorded(entries.into()) })
    }
}

impl Object for LiveInput {
    fn step(&mut self, frame: &mut Frame) -> Result<(), Failure> {
        match &mut self.supply {
            Supply::Live(receiver, recording) => {
                for value in receiver.try_iter().take(INPUTS_MAX) {
                    recording.add(frame.time(), frame.object(), &value)?;
                    frame.publish(self.title, Draft::json(&value)?)?;
                }
            }
            Supply::Recorded(entries) => {
                while let Some(entry) = entries.pop_front_if(|entry| entry.time <= frame.time()) {
                    frame.publish(self.title, Draft::json(&entry.input)?)?;
                }
            }
        }
        Ok(())
    }
}
