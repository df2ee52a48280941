//! What is published.

use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::model_error;

/// What tells one title from all others, and who owns it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Masthead {
    pub category: String,
    pub name: String,
    pub owner: String,
    pub is_differentiated: bool,
}

/// An issue that has yet to be [published](super::Frame::publish).
#[derive(Clone, Debug)]
#[must_use]
pub struct Draft {
    pub(super) content: Bytes,
    pub(super) subscriber: Option<String>,
    pub(super) delay: u64,
}

impl Draft {
    /// One that holds these bytes.
    pub fn bytes(content: impl Into<Bytes>) -> Self {
        Self { content: content.into(), subscriber: None, delay: 0 }
    }

    /// One that holds a value as JSON, which objects written in Python read too. Finite numbers are kept exactly.
    pub fn json(value: &(impl Serialize + ?Sized)) -> Result<Self> {
        serde_json::to_vec(value).map(Self::bytes).map_err(|why| model_error!("an issue cannot be JSON: {why}"))
    }

    /// Addresses an issue of a differentiated title to one object.
    pub fn to(self, subscriber: impl Into<String>) -> Self {
        Self { subscriber: Some(subscriber.into()), ..self }
    }

    /// Makes it arrive this many frames later than it would.
    pub fn delayed(self, frames: u64) -> Self {
        Self { delay: frames, ..self }
    }
}

/// One issue of a title. Clones share it.
#[derive(Clone, Debug)]
pub struct Issue(pub(super) Arc<Printed>);

#[derive(Debug)]
pub(super) struct Printed {
    pub masthead: Arc<Masthead>,
    pub frame: u64,
    /// Counts its owner's issues, from 1.
    pub serial: u64,
    pub draft: Draft,
}

impl Issue {
    /// The category of its title.
    pub fn category(&self) -> &str {
        &self.0.masthead.category
    }

    /// The name of its title.
    pub fn title(&self) -> &str {
        &self.0.masthead.name
    }

    /// The object that published it.
    pub fn publisher(&self) -> &str {
        &self.0.masthead.owner
    }

    /// The frame in which it was published.
    pub fn frame(&self) -> u64 {
        self.0.frame
    }

    /// What it holds.
    pub fn bytes(&self) -> &[u8] {
        &self.0.draft.content
    }

    /// What it holds, read as JSON.
    pub fn json<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        serde_json::from_slice(self.bytes()).map_err(|why| {
            let (category, title, frame) = (self.category(), self.title(), self.frame());
            model_error!("the issue of `{category}/{title}` from frame {frame} is not what was expected: {why}")
        })
    }

    pub(super) fn is_delayed(&self) -> bool {
        self.0.draft.delay > 0
    }
}
