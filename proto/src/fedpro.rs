//! The framing of the IEEE 1516.1-2025 Federate Protocol: a 24-byte header, then a payload.

/// The protocol version.
pub const VERSION: u32 = 1;
/// The length of a header.
pub const HEADER_BYTES: usize = 24;
/// The sequence number that means "none". The others count up to it and wrap.
pub const NO_SEQUENCE: u32 = 0x8000_0000;

/// A line of `additionalSettings` with which a federate lets the RTI hold back the successful responses to its sends
/// and advance requests, until there is something else to send it. A heartbeat fetches them.
pub const DEFER_RESPONSES: &str = "tutti.responses=deferred";

/// The types of frame.
#[allow(missing_docs, reason = "the names are the standard's")]
pub mod kind {
    pub const NEW_SESSION: u32 = 1;
    pub const NEW_SESSION_STATUS: u32 = 2;
    pub const HEARTBEAT: u32 = 3;
    pub const HEARTBEAT_RESPONSE: u32 = 4;
    pub const TERMINATE_SESSION: u32 = 5;
    pub const SESSION_TERMINATED: u32 = 6;
    pub const RESUME_REQUEST: u32 = 10;
    pub const RESUME_STATUS: u32 = 11;
    pub const CALL_REQUEST: u32 = 20;
    pub const CALL_RESPONSE: u32 = 21;
    pub const CALLBACK_REQUEST: u32 = 22;
    pub const CALLBACK_RESPONSE: u32 = 23;
}

/// The answers to a new session or a resume.
#[allow(missing_docs, reason = "the names are the standard's")]
pub mod status {
    pub const SUCCESS: u32 = 0;
    pub const UNSUPPORTED_VERSION: u32 = 1;
    pub const OUT_OF_RESOURCES: u32 = 2;
    pub const INVALID_SESSION: u32 = 1;
    pub const TOO_LITTLE_HISTORY: u32 = 2;
}

/// A frame's header, but for its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The frame's own number.
    pub sequence: u32,
    /// The session's id.
    pub session: u64,
    /// The last number received from the peer.
    pub last_received: u32,
    /// One of [`kind`].
    pub kind: u32,
}

impl Header {
    /// The size that the frame at the start of `bytes` claims, once that much of it is there.
    #[inline]
    pub fn frame_size(bytes: &[u8]) -> Option<usize> {
        word(bytes, 0).map(|size| size as usize)
    }

    /// The header of a whole frame.
    #[inline]
    pub fn read(frame: &[u8]) -> Option<Self> {
        let session = u64::from(word(frame, 2)?) << 32 | u64::from(word(frame, 3)?);
        Some(Self { sequence: word(frame, 1)?, session, last_received: word(frame, 4)?, kind: word(frame, 5)? })
    }

    /// Appends a frame whose payload is `words` and then whatever `rest` appends.
    #[inline]
    pub fn write(self, out: &mut Vec<u8>, words: &[u32], rest: impl FnOnce(&mut Vec<u8>)) {
        let start = out.len();
        let mut header = [0; HEADER_BYTES];
        header[4..8].copy_from_slice(&self.sequence.to_be_bytes());
        header[8..16].copy_from_slice(&self.session.to_be_bytes());
        header[16..20].copy_from_slice(&self.last_received.to_be_bytes());
        header[20..].copy_from_slice(&self.kind.to_be_bytes());
        out.extend_from_slice(&header);
        words.iter().for_each(|word| out.extend_from_slice(&word.to_be_bytes()));
        rest(out);
        let size = (out.len() - start) as u32;
        out[start..start + 4].copy_from_slice(&size.to_be_bytes());
    }
}

/// The big-endian 32-bit word at this index.
#[inline]
pub fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.get(index * 4..)?.first_chunk().map(|word| u32::from_be_bytes(*word))
}

/// The sequence number of the frame that a count, which never wraps, stands for.
#[inline]
pub fn sequence_of(count: u64) -> u32 {
    (count % u64::from(NO_SEQUENCE)) as u32
}

/// The latest count, up to `latest`, that has this sequence number. It is 0 for "none" and for one not reached yet.
#[inline]
pub fn count_of(sequence: u32, latest: u64) -> u64 {
    let behind = sequence_of(latest).wrapping_sub(sequence) % NO_SEQUENCE;
    if sequence >= NO_SEQUENCE { 0 } else { latest.saturating_sub(behind.into()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_survive_the_wrap_of_sequence_numbers() {
        let wrap = u64::from(NO_SEQUENCE);
        for latest in [5, wrap - 1, wrap, wrap + 2, 3 * wrap + 1] {
            for count in latest - 4..=latest {
                assert_eq!(count_of(sequence_of(count), latest), count);
            }
        }
        assert_eq!(count_of(NO_SEQUENCE, wrap + 2), 0);
        assert_eq!(count_of(9, 5), 0);
    }
}
