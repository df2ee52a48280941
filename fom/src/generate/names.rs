//! From the names in a FOM to identifiers.

use std::collections::{HashMap, HashSet};

/// Hands out identifiers that differ from each other and from some reserved words.
pub(super) struct Scope {
    taken: HashSet<String>,
    /// How often each identifier was asked for in vain.
    clashes: HashMap<String, usize>,
}

impl Scope {
    pub fn new<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: reserved.into_iter().map(str::to_owned).collect(), clashes: HashMap::new() }
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name)
    }

    /// The name itself if it is free, or else with a number.
    pub fn claim(&mut self, name: String) -> String {
        let mut candidate = name.clone();
        while !self.taken.insert(candidate.clone()) {
            let count = self.clashes.entry(name.clone()).or_insert(1);
            *count += 1;
            let joint = if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            candidate = format!("{name}{joint}{count}");
        }
        candidate
    }
}

/// The runs of digits and of Latin or Cyrillic letters. A name with none is spelt by its code points.
fn pieces(name: &str) -> Vec<String> {
    let is_kept =
        |c: char| c.is_ascii_alphanumeric() || matches!(c, 'À'..='ž' | 'А'..='я') && c.is_alphabetic() && c != 'ŉ';
    let pieces: Vec<String> =
        name.split(|c| !is_kept(c)).filter(|piece| !piece.is_empty()).map(str::to_owned).collect();
    if pieces.is_empty() { name.chars().map(|c| format!("u{:x}", u32::from(c))).collect() } else { pieces }
}

/// `DRM_FPW` becomes `DrmFpw`; `SpatialFPStruct` stays as it is.
pub(super) fn upper_camel(name: &str) -> String {
    let mut out = String::new();
    for piece in pieces(name) {
        if piece.starts_with(|c: char| c.is_ascii_digit()) && out.chars().last().is_none_or(|c| c.is_ascii_digit()) {
            out.push(if out.is_empty() { 'N' } else { '_' });
        }
        let piece = if piece.chars().any(char::is_lowercase) { piece } else { piece.to_lowercase() };
        let mut letters = piece.chars();
        out.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
    }
    out
}

/// `IsPartOf` becomes `is_part_of`, `RFModulation` `rf_modulation`, and `HLAfederate` `hla_federate`.
pub(super) fn snake(name: &str) -> String {
    let name = name.strip_prefix("HLA").map_or(name.to_owned(), |rest| format!("HLA_{rest}"));
    let mut out = String::new();
    for piece in pieces(&name) {
        let letters: Vec<char> = piece.chars().collect();
        for (at, letter) in letters.iter().enumerate() {
            let starts_word =
                |before: &char| !before.is_uppercase() || letters.get(at + 1).is_some_and(|c| c.is_lowercase());
            if !out.is_empty() && letters[..at].last().is_none_or(|before| letter.is_uppercase() && starts_word(before))
            {
                out.push('_');
            }
            out.extend(letter.to_lowercase());
        }
    }
    if out.starts_with(|c: char| c.is_ascii_digit()) { format!("n{out}") } else { out }
}
