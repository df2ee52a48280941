//! From bytes as people save them to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded {
    pub text: String,
    /// Nothing in the file named its code page.
    pub guessed: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let mut guessed = false;
    let text = if let Some(text) = utf32(bytes) {
        text?.into()
    } else if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        strictly(encoding, &bytes[mark..])?
    } else if let Some(encoding) = unmarked_utf16(bytes) {
        strictly(encoding, bytes)?
    } else if let Ok(text) = std::str::from_utf8(bytes) {
        // This overrides a declaration, which editors leave behind: legacy text is hardly ever valid UTF-8 by chance.
        match declared(bytes) {
            Ok(Some(encoding)) if !encoding.is_ascii_compatible() => strictly(encoding, bytes)?,
            _ => text.into(),
        }
    } else {
        let encoding = declared(bytes)?;
        guessed = encoding.is_none();
        if guessed && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
            // Partly UTF-8: pasted together from two files, so each stretch is read as what it is.
            let stretches = bytes.utf8_chunks().flat_map(|chunk| {
                [Cow::Borrowed(chunk.valid()), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
            });
            stretches.collect::<String>().into()
        } else {
            strictly(encoding.unwrap_or(WINDOWS_1252), bytes)?
        }
    };
    // DOS editors end a file with Ctrl-Z, and some programs with NUL.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err("this is not a text file: it holds NUL bytes".to_owned());
    }
    Ok(Decoded { text: with_unix_line_ends(text), guessed })
}

fn with_unix_line_ends(text: &str) -> String {
    let mut pieces = text.split('\r');
    let mut clean = String::with_capacity(text.len());
    clean.extend(pieces.next());
    for piece in pieces {
        if !piece.starts_with('\n') {
            clean.push('\n');
        }
        clean.push_str(piece);
    }
    clean
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let (text, _) = encoding.decode_without_bom_handling(bytes);
        let line = text.chars().take_while(|&c| c != char::REPLACEMENT_CHARACTER).filter(|&c| c == '\n').count() + 1;
        format!("the file is marked as {}, but line {line} is not valid in that encoding", encoding.name())
    })
}

fn utf32(bytes: &[u8]) -> Option<Result<String, String>> {
    let unit: fn([u8; 4]) -> u32 = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    Some(text.filter(|_| rest.is_empty()).ok_or_else(|| "the file is marked as UTF-32, but is not".to_owned()))
}

/// Our formats all start with ASCII characters, whose other byte in UTF-16 is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The legacy code page that an XML declaration names.
fn declared(bytes: &[u8]) -> Result<Option<&'static Encoding>, String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).to_ascii_lowercase();
    let label = || head.trim_start().strip_prefix("<?xml")?.split("?>").next()?.split("encoding").nth(1);
    let Some(label) = label().and_then(|rest| rest.split(['"', '\'']).nth(1)) else { return Ok(None) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(encoding) => Ok(Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8)),
        None => Err(format!("the file declares the unknown encoding `{}`; save it as UTF-8", label.escape_debug())),
    }
}
