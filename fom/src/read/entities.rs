//! XML's character references, and the entities that a document declares in its own text.

use std::borrow::Cow;
use std::collections::HashMap;

/// The most text that all uses of declared entities may produce, in bytes.
const EXPANSION_BYTES_MAX: usize = 1 << 20;

/// How deep entities may refer to entities.
const DEPTH_MAX: usize = 8;

#[derive(Default)]
pub(super) struct Entities<'a> {
    /// `None` for an entity that lives in another file.
    declared: HashMap<&'a str, Option<&'a str>>,
    expanded: usize,
}

impl<'a> Entities<'a> {
    pub fn declare(&mut self, doctype: &'a str) {
        let uncommented = doctype.split("<!--").map(|part| part.split_once("-->").map_or(part, |(_, after)| after));
        for declaration in uncommented.flat_map(|part| part.split("<!ENTITY").skip(1)) {
            let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace) else { continue };
            let value =
                ['"', '\''].iter().find_map(|&quote| rest.trim_start().strip_prefix(quote)?.split(quote).next());
            self.declared.entry(name).or_insert(value);
        }
    }

    pub fn expand(&mut self, text: &'a str) -> Result<Cow<'a, str>, String> {
        if !text.contains('&') {
            return Ok(text.into());
        }
        let mut expanded = String::new();
        self.expand_into(&mut expanded, text, 0).map(|()| expanded.into())
    }

    fn expand_into(&mut self, out: &mut String, mut text: &str, depth: usize) -> Result<(), String> {
        while let Some((before, rest)) = text.split_once('&') {
            let (name, after) =
                rest.split_once(';').ok_or("an `&` starts no entity; write `&amp;` for an ampersand")?;
            out.push_str(before);
            text = after;
            if let Some(c) = character(name) {
                out.push(c);
                continue;
            }
            let value = self.declared.get(name).ok_or_else(|| format!("`&{name};` is no known entity or character"))?;
            let value = value.ok_or_else(|| format!("`&{name};` is an external entity, and those are never opened"))?;
            self.expanded += value.len() + 1;
            if depth >= DEPTH_MAX || self.expanded > EXPANSION_BYTES_MAX {
                let mebibytes = EXPANSION_BYTES_MAX >> 20;
                return Err(format!("entities expand past the limit of {DEPTH_MAX} levels or {mebibytes} MiB"));
            }
            if value.contains('<') {
                return Err(format!("the entity `&{name};` holds markup, which must be written out in place"));
            }
            self.expand_into(out, value, depth + 1)?;
        }
        out.push_str(text);
        Ok(())
    }
}

fn character(name: &str) -> Option<char> {
    let code = match name {
        "amp" => return Some('&'),
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => name.strip_prefix('#')?,
    };
    let code = code.strip_prefix(['x', 'X']).map_or_else(|| code.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?).filter(|&c| c != '\0')
}
