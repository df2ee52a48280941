//! Internal to Tutti: users' text files, and messages that point into them.

mod charset;
mod diagnostic;

use std::io::Read;
use std::ops::Range;
use std::path::Path;

pub use diagnostic::{Diagnostic, Place, Severity, render};

/// The largest file that is read: fifteen times RPR 2.0 and NETN together.
pub const FILE_BYTES_MAX: usize = 32 << 20;

/// How much of a long line an excerpt shows on each side of the fault, in characters.
const EXCERPT_REACH: usize = 80;

const BLOCK_BYTES: usize = 4096;

/// A user's file as Unicode text, with no byte-order mark and `\n` for each line end.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    guess: Option<Diagnostic>,
    /// How many lines end before each block of the text.
    lines_before: Vec<usize>,
}

impl Source {
    /// Reads and decodes a file, which messages then call by this path.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        Self::decode(path.display().to_string(), &read_bytes(path)?)
    }

    /// Decodes the content of a file: by its byte-order mark, as UTF-8 or UTF-16, by its XML declaration, or else as
    /// Windows-1252 with a [warning](Self::warning).
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let name = name.into();
        if bytes.len() > FILE_BYTES_MAX {
            return Err(too_large(&name));
        }
        let decoded = charset::decode(bytes).map_err(|cause| Diagnostic::error(cause).in_file(&name))?;
        let mut source = Self::new(name, decoded.text);
        if decoded.guessed {
            let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
            let warning = source.warning_at(first..first, "this file is not UTF-8, and was read as Windows-1252");
            source.guess = Some(warning.help("if that is not what you wrote, save the file as UTF-8"));
        }
        Ok(source)
    }

    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let mut lines_before = vec![0];
        for block in text.as_bytes().chunks(BLOCK_BYTES) {
            lines_before.push(lines_before[lines_before.len() - 1] + line_ends(block));
        }
        Self { name: name.into(), text, guess: None, lines_before }
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text. Spans are byte ranges of it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What to tell the user if the code page had to be guessed.
    pub fn warning(&self) -> Option<&Diagnostic> {
        self.guess.as_ref()
    }

    /// An error about a span of the text.
    pub fn error_at(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.place(span))
    }

    /// An error of syntax, with help if the likely cause is one that the excerpt does not show.
    pub fn syntax_error_at(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let place = self.place(span);
        let pasted = place.excerpt.chars().find(|&c| c.is_whitespace() && !c.is_ascii() || "\u{200b}“”‘’".contains(c));
        let help = match pasted {
            _ if self.guess.is_some() && !place.excerpt.is_ascii() => {
                Some("this file is not UTF-8; save it so".to_owned())
            }
            Some(c) => {
                Some(format!("this line has the character U+{:04X}; type plain spaces and quotes", u32::from(c)))
            }
            None => place.excerpt.starts_with("```").then(|| "remove the Markdown fence around the text".to_owned()),
        };
        help.into_iter().fold(Diagnostic::error(message).at(place), Diagnostic::help)
    }

    /// A warning about a span of the text.
    pub fn warning_at(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self.place(span))
    }

    /// The line, column and excerpt of a span. One that is out of range is moved into it.
    pub fn place(&self, span: Range<usize>) -> Place {
        let text = self.text.as_str();
        let start = text.floor_char_boundary(span.start.min(text.trim_end_matches('\n').len()));
        let block = start / BLOCK_BYTES;
        let line = self.lines_before[block] + line_ends(&text.as_bytes()[block * BLOCK_BYTES..start]) + 1;
        let before = text[..start].rsplit('\n').next().unwrap_or_default();
        let after = text[start..].split('\n').next().unwrap_or_default();

        let from = before.char_indices().nth_back(EXCERPT_REACH).map_or(0, |(at, _)| at);
        let lead = before[from..].trim_start();
        let rest = after.char_indices().nth(EXCERPT_REACH).map_or(after, |(at, _)| &after[..at]).trim_end();
        let marked = &rest[..rest.floor_char_boundary(span.end.saturating_sub(start))];
        Place {
            file: self.name.clone(),
            line,
            column: before.chars().count() + 1,
            excerpt: lead.chars().chain(rest.chars()).map(diagnostic::printable).collect(),
            mark: (lead.chars().count(), marked.chars().count().max(1)),
        }
    }
}

fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// The bytes of a file, up to [`FILE_BYTES_MAX`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let name = path.display().to_string();
    let read = || {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(FILE_BYTES_MAX as u64) as usize + 1);
        file.take(FILE_BYTES_MAX as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    match read() {
        Ok(bytes) if bytes.len() > FILE_BYTES_MAX => Err(too_large(&name)),
        Ok(bytes) => Ok(bytes),
        Err(cause) => Err(Diagnostic::error(format!("cannot read {name}: {cause}"))),
    }
}

fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(format!("the file is larger than the limit of {} MiB", FILE_BYTES_MAX >> 20)).in_file(name)
}

/// The candidate that `given` is most likely a misspelling of, if any is close. The first wins a tie.
pub fn did_you_mean<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // This bounds the time that a huge file full of faults can take. It allows for a thousand names of twenty letters.
    const LETTER_PAIRS_MAX: usize = 500_000;
    let mut letter_pairs = 0;
    let given = given.to_lowercase();
    let allowed = (given.chars().count() / 3).clamp(1, 4);
    let is_comparable = |candidate: &str| candidate.len().abs_diff(given.len()) <= 2 * allowed;
    candidates
        .into_iter()
        .take_while(|candidate| {
            letter_pairs += if is_comparable(candidate) { (given.len() + 1) * (candidate.len() + 1) } else { 10 };
            letter_pairs <= LETTER_PAIRS_MAX
        })
        .filter(|candidate| is_comparable(candidate))
        .map(|candidate| (strsim::osa_distance(&given, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
