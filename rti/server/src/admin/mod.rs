//! Internal to Tutti: what `rti status`, `rti why`, `rti record` and the console ask of the RTI.
//!
//! Over gRPC a [`Request`] and its answer are CBOR in the asides of an ordinary session, so they have its credentials.
//! Asides have no message numbers and are not journalled. Only an [`Operation`] becomes an input of the machine.

pub(crate) mod feed;
pub(crate) mod recorder;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use tutti_core::WallTime;
pub use tutti_core::inspect::{Act, Entry, Explanation, FederateStatus, FederationStatus, Number, Pause, shown};
use tutti_fom::{Hierarchy, Id, Model};

/// A question or an order. Where the federation is optional, none means all that the asker may observe.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Request {
    /// Answered by a list of [`FederationStatus`].
    Status { federation: Option<String> },
    /// Answered by a list of [`Explanation`].
    Why { federation: Option<String> },
    /// Answered by nothing.
    Operate(Operation),
    /// Begins this session's recording: of a federation that is running, unless `is_next`, or else of the next to be
    /// created. Answered by nothing.
    Record { federation: Option<String>, is_next: bool },
    /// Answered by a list of the recording's next [`Item`]s. The asker has the first `taken`.
    Traffic { taken: u64 },
    /// Ends this session's recording after the items that it has now. Answered by nothing.
    StopRecording,
}

/// What an operator can do. The journal holds these, so their names are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the fields are names")]
pub enum Operation {
    /// Resigns a federate by its automatic directive.
    Resign { federation: String, federate: String },
    /// Ends a federation, whoever is in it.
    Destroy { federation: String },
    /// Pauses, steps or resumes a federation's time.
    Pause { federation: String, command: Pause },
}

impl Operation {
    pub(crate) fn federation(&self) -> &str {
        let (Self::Resign { federation, .. } | Self::Destroy { federation } | Self::Pause { federation, .. }) = self;
        federation
    }
}

/// A part of a recording.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Item {
    /// The first item.
    Begun { federation: String, time_type: String },
    /// A FOM module, as standard XML.
    Module { name: String, xml: String },
    /// Something that a federate did.
    Entry(Box<Entry>),
    /// The last item. Without a fault, the federation was destroyed or the recorder asked to stop.
    Ended { fault: Option<String> },
}

/// The bytes of a request or an answer.
pub fn encode(message: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(message, &mut bytes).expect("a message can be written to memory");
    bytes
}

/// Reads a request or an answer.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    ciborium::from_reader(bytes)
        .map_err(|cause| format!("the RTI and this command may be of different releases: {cause}"))
}

/// Bytes in hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

/// The value of a class's attribute or parameter, decoded by the FOM, or why it cannot be.
pub fn decode_member(model: &Model, class: &str, member: &str, bytes: &[u8]) -> Result<serde_json::Value, String> {
    fn datatype<'a, C: Id, M: Id>(classes: &'a Hierarchy<C, M>, class: &str, member: &str) -> Option<&'a str> {
        classes.member(classes.find_member(classes.find(class)?, member)?).datatype()
    }
    let datatype = datatype(model.objects(), class, member).or_else(|| datatype(model.interactions(), class, member));
    model.decode(datatype.ok_or("the FOM gives it no datatype")?, bytes).map_err(|cause| cause.to_string())
}

/// A user-supplied tag as text, if it is printable UTF-8.
pub fn text_of_tag(tag: &[u8]) -> Option<&str> {
    std::str::from_utf8(tag).ok().filter(|text| !text.contains(char::is_control))
}

/// About how much memory an entry takes.
fn size_of_entry(entry: &Entry) -> usize {
    320 + entry.tag.len() + entry.values.iter().map(|(name, value)| 64 + name.len() + value.len()).sum::<usize>()
}
