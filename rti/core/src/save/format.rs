//! The bytes of a save: `TUTTISAV`, then the version and the CRC-32 of the rest as big-endian u32, then CBOR.

use bytes::Bytes;

use crate::federation::Federation;

const MAGIC: &[u8; 8] = b"TUTTISAV";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 16;

pub(super) fn encode(federation: &Federation) -> Bytes {
    let mut bytes = [&MAGIC[..], &VERSION.to_be_bytes(), &[0; 4]].concat();
    ciborium::into_writer(federation, &mut bytes).expect("a federation can be written to memory");
    let (header, body) = bytes.split_at_mut(HEADER_BYTES);
    header[HEADER_BYTES - 4..].copy_from_slice(&crc32fast::hash(body).to_be_bytes());
    bytes.into_boxed_slice().into()
}

/// The error says what is wrong with the save.
pub(super) fn decode(bytes: &[u8]) -> Result<Box<Federation>, String> {
    let parts = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
    let parts = parts.and_then(|(version, rest)| Some((u32::from_be_bytes(*version), rest.split_first_chunk()?)));
    let (version, (checksum, body)) = parts.ok_or("it is damaged, or is not a save of Tutti's")?;
    if version != VERSION {
        return Err(format!("its format has version {version}, and this release reads version {VERSION}"));
    }
    if u32::from_be_bytes(*checksum) != crc32fast::hash(body) {
        return Err("it is damaged: its checksum is wrong".into());
    }
    ciborium::from_reader(body).map_err(|error| format!("it is damaged: {error}"))
}

/// Stores federations as saves. So one migration serves saves and snapshots alike, and the host need not compile the
/// largest of the serializers a second time.
pub(crate) mod as_saves {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Bytes, Federation, decode, encode};

    type Federations = Vec<Option<Box<Federation>>>;

    pub fn serialize<S: Serializer>(federations: &Federations, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(federations.iter().map(|federation| federation.as_deref().map(encode)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Federations, D::Error> {
        let saves = Vec::<Option<Bytes>>::deserialize(deserializer)?;
        saves.into_iter().map(|save| save.as_deref().map(decode).transpose().map_err(D::Error::custom)).collect()
    }
}
