//! The layout that journals and snapshots share: a line that names the format, then checksummed records.
//!
//! A record is the payload's length (u64), the payload's CRC-32 (u32), the CRC-32 of those twelve bytes (u32), and the
//! payload. Integers are little-endian. The header's own checksum tells a damaged length from a record cut short.

pub(super) const VERSION: u32 = 1;
pub(super) const HEADER_BYTES: usize = 16;

pub(super) fn first_line(kind: &str) -> String {
    format!("tutti {kind} {VERSION}\n")
}

/// What follows the first line.
pub(super) fn after_first_line<'a>(kind: &str, file: &'a [u8]) -> Result<&'a [u8], String> {
    file.strip_prefix(first_line(kind).as_bytes()).ok_or_else(|| {
        let line = file.split(|byte| *byte == b'\n').next().and_then(|line| str::from_utf8(line).ok());
        match line.and_then(|line| line.strip_prefix(&format!("tutti {kind} "))?.parse::<u32>().ok()) {
            Some(version) => {
                format!("it is in version {version} of the format, and this RTI reads {VERSION}; use a later Tutti")
            }
            None => format!("it is not a Tutti {kind}"),
        }
    })
}

/// Fills in the header of a record, for which its first bytes were left free.
pub(super) fn seal(record: &mut [u8]) {
    let (header, payload) = record.split_at_mut(HEADER_BYTES);
    header[..8].copy_from_slice(&(payload.len() as u64).to_le_bytes());
    header[8..12].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    let own = crc32fast::hash(&header[..12]);
    header[12..].copy_from_slice(&own.to_le_bytes());
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The file ends within it, as when the writer was stopped.
    Torn,
    Damaged,
}

/// Takes the next record's payload.
pub(super) fn take<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8], Fault> {
    let (header, after) = rest.split_first_chunk::<HEADER_BYTES>().ok_or(Fault::Torn)?;
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte));
    if number(&header[12..]) != u64::from(crc32fast::hash(&header[..12])) {
        // After a power cut a file can be longer than what reached the disk, and the rest reads as zeros.
        return Err(if rest.iter().all(|byte| *byte == 0) { Fault::Torn } else { Fault::Damaged });
    }
    let length = usize::try_from(number(&header[..8])).map_err(|_| Fault::Damaged)?;
    let (payload, after) = after.split_at_checked(length).ok_or(Fault::Torn)?;
    if number(&header[8..12]) != u64::from(crc32fast::hash(payload)) {
        return Err(Fault::Damaged);
    }
    *rest = after;
    Ok(payload)
}
