//! From XML text to a tree of elements. Nothing outside the text is ever opened.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use quick_xml::errors::IllFormedError;
use quick_xml::events::{BytesStart, Event};

use super::NESTING_MAX;
use super::entities::Entities;
use crate::omt::Text;
use crate::source::{Diagnostic, Source};

/// The most elements and attributes of a file.
const NODES_MAX: usize = 2_000_000;

/// The most attributes of one element.
const ATTRIBUTES_MAX: usize = 256;

/// An element or an attribute: the editions differ in which of the two they use, and real files mix them.
pub(super) struct Node<'a> {
    /// Without its prefix.
    pub name: &'a str,
    pub is_attribute: bool,
    content: Cow<'a, str>,
    pub children: Vec<Node<'a>>,
}

impl Node<'_> {
    pub fn name(&self, source: &Arc<Source>) -> Text {
        Text::new(source, span_of(source, self.name))
    }

    pub fn has_text(&self) -> bool {
        !self.content.trim().is_empty()
    }

    pub fn text(&self, source: &Arc<Source>) -> Text {
        match &self.content {
            Cow::Borrowed(text) if !text.is_empty() => Text::new(source, span_of(source, text)),
            text => self.name(source).respelt(text),
        }
    }
}

/// Where a slice of the source's text stands in it.
fn span_of(source: &Source, part: &(impl AsRef<[u8]> + ?Sized)) -> Range<usize> {
    let start = part.as_ref().as_ptr() as usize - source.text().as_ptr() as usize;
    start..start + part.as_ref().len()
}

struct Parser<'a> {
    source: &'a Source,
    entities: Entities<'a>,
    /// Prefixes of other namespaces than the HLA's, in which tools may keep what they like.
    foreign: HashSet<&'a str>,
    /// The open elements, and whether each is kept.
    open: Vec<(Node<'a>, bool)>,
    root: Option<Node<'a>>,
    nodes: usize,
}

pub(super) fn parse(source: &Source) -> Result<Node<'_>, Diagnostic> {
    let text = source.text();
    let mut events = quick_xml::Reader::from_str(text);
    let mut parser = Parser {
        source,
        entities: Entities::default(),
        foreign: HashSet::new(),
        open: Vec::new(),
        root: None,
        nodes: 0,
    };
    loop {
        let start = events.buffer_position() as usize;
        let event = events.read_event().map_err(|fault| parser.explain(&fault, events.error_position() as usize))?;
        let span = start..events.buffer_position() as usize;
        let raw = text.get(span.clone()).unwrap_or_default();
        match event {
            Event::Start(tag) => parser.start(&tag)?,
            Event::Empty(tag) => parser.start(&tag).map(|()| parser.end())?,
            Event::End(_) => parser.end(),
            Event::Text(piece) => parser.append(text[span_of(source, &*piece)].into(), span)?,
            Event::CData(piece) => parser.append(text[span_of(source, &*piece)].into(), span)?,
            Event::GeneralRef(_) => {
                let piece = parser.entities.expand(raw).map_err(|cause| source.error_at(span.clone(), cause))?;
                parser.append(piece, span)?;
            }
            Event::DocType(_) => parser.entities.declare(raw),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            Event::Eof => break,
        }
    }
    if let Some((node, _)) = parser.open.last() {
        let cut = source.error_at(text.len()..text.len(), format!("the file ends inside `<{}>`", node.name));
        return Err(cut.related(source.place(span_of(source, node.name)), "opened here"));
    }
    parser.root.ok_or_else(|| source.error_at(0..0, "the file has no XML element"))
}

impl<'a> Parser<'a> {
    fn slice(&self, bytes: &[u8]) -> &'a str {
        self.source.text().get(span_of(self.source, bytes)).unwrap_or(&self.source.text()[..0])
    }

    fn start(&mut self, tag: &BytesStart<'a>) -> Result<(), Diagnostic> {
        let full_name = self.slice(tag.name().0);
        let fault = |message: String| self.source.error_at(span_of(self.source, full_name), message);
        if self.open.len() >= NESTING_MAX + 8 {
            return Err(fault(format!("elements nest deeper than the limit of {}", NESTING_MAX + 8)));
        }
        if self.root.is_some() {
            return Err(fault("the document has ended, but another element follows".to_owned()));
        }
        let (prefix, name) = full_name.rsplit_once(':').unwrap_or(("", full_name));
        let mut node = Node { name, is_attribute: false, content: "".into(), children: Vec::new() };
        let mut kept = true;
        for (count, attribute) in tag.attributes().enumerate() {
            let attribute = attribute.map_err(|_| {
                fault(format!("`<{name}>` has a malformed or repeated attribute")).help("write each as name=\"value\"")
            })?;
            if count >= ATTRIBUTES_MAX {
                return Err(fault(format!("`<{name}>` has more attributes than the limit of {ATTRIBUTES_MAX}")));
            }
            let (key, value) = (self.slice(attribute.key.0), self.slice(&attribute.value));
            let (key_prefix, key) = key.rsplit_once(':').unwrap_or(("", key));
            let declares = if key == "xmlns" { Some("") } else { (key_prefix == "xmlns").then_some(key) };
            if let Some(declared) = declares {
                if self.open.is_empty() && declared == prefix {
                    let name = self.slice(&attribute.key.0[.."xmlns".len()]);
                    node.children.push(Node { name, is_attribute: true, content: value.into(), children: Vec::new() });
                } else if !value.contains("1516") && !value.is_empty() {
                    kept &= declared != prefix;
                    self.foreign.extend((!declared.is_empty()).then_some(declared));
                }
            } else if key_prefix.is_empty() || key_prefix == prefix {
                let content = self.entities.expand(value);
                let content = content.map_err(|cause| self.source.error_at(span_of(self.source, value), cause))?;
                node.children.push(Node { name: key, is_attribute: true, content, children: Vec::new() });
            }
        }
        self.nodes += 1 + node.children.len();
        if self.nodes > NODES_MAX {
            return Err(fault(format!("the file has more elements and attributes than the limit of {NODES_MAX}")));
        }
        self.open.push((node, kept && (prefix.is_empty() || !self.foreign.contains(prefix))));
        Ok(())
    }

    fn end(&mut self) {
        let Some((node, kept)) = self.open.pop() else { return };
        match self.open.last_mut() {
            Some((parent, _)) => parent.children.extend(kept.then_some(node)),
            None => self.root = Some(node),
        }
    }

    fn append(&mut self, piece: Cow<'a, str>, span: Range<usize>) -> Result<(), Diagnostic> {
        let is_blank = || piece.trim_ascii_start().is_empty();
        match self.open.last_mut() {
            Some((node, _)) if !node.content.is_empty() => node.content.to_mut().push_str(&piece),
            _ if is_blank() => {}
            Some((node, _)) => node.content = piece,
            None => {
                let start = span.end - piece.trim_start().len().min(span.len());
                return Err(self.source.error_at(start..span.end, "this is not XML: text stands outside any element"));
            }
        }
        Ok(())
    }

    fn explain(&self, fault: &quick_xml::Error, at: usize) -> Diagnostic {
        let error = |message: String| self.source.error_at(at..at + 1, message);
        match (fault, self.open.last()) {
            (quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }), Some((open, _))) => {
                error(format!("found `</{found}>` where `</{expected}>` is due"))
                    .related(self.source.place(span_of(self.source, open.name)), "opened here")
            }
            (quick_xml::Error::IllFormed(IllFormedError::UnclosedReference), _) => {
                error("this `&` starts no entity".to_owned()).help("write `&amp;` for an ampersand")
            }
            _ => error(format!("this is not well-formed XML: {fault}")),
        }
    }
}
