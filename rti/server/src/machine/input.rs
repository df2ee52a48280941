//! All that can change the machine. These are what the journal holds, so their names are a stored format.

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_core::{Peer, SessionId};
use tutti_proto::{Exception, FomModule};

use super::Framing;
use crate::access::Rights;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Input {
    Open {
        session: SessionId,
        key: u64,
        framing: Framing,
        peer: Peer,
    },
    Call(CallInput),
    /// The federate has sent messages up to `received`, and has those up to `acknowledged`.
    Progress {
        session: SessionId,
        received: Option<u64>,
        acknowledged: u64,
    },
    Heartbeat {
        session: SessionId,
        sequence: u32,
    },
    Close {
        session: SessionId,
        reason: String,
    },
    Timeout,
    Operate(crate::admin::Operation),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct CallInput {
    pub session: SessionId,
    pub number: u64,
    /// Success goes unanswered.
    pub quiet: bool,
    pub envelope: Bytes,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub supplement: Option<Box<Supplement>>,
}

/// What the server found or decided for a call, from things that a replay cannot consult.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Supplement {
    /// It is answered with this, and never reaches the core.
    Refusal(Exception),
    /// These stand for those of its modules that are not files, in order, the MIM last.
    Modules(Vec<FomModule>),
    /// The stored save that it asks to restore.
    Save(Bytes),
    /// What the credentials of a connect allow. They have been taken out of its envelope.
    Rights(Rights),
}
