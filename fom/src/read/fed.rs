//! The `.fed` format of HLA 1.3.

use std::collections::HashMap;
use std::sync::Arc;

use super::{NESTING_MAX, Reader};
use crate::Edition;
use crate::omt::{BEST_EFFORT, Column, RELIABLE, Row, Table, Text};
use crate::source::{Diagnostic, Source};

/// `(keyword word... (list)...)`
struct List {
    keyword: Text,
    words: Vec<Text>,
    lists: Vec<List>,
}

impl List {
    fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }

    fn name(&self) -> Text {
        self.words.first().cloned().unwrap_or_else(|| self.keyword.respelt(""))
    }
}

/// The dimensions of each routing space.
type Spaces = HashMap<Text, Vec<Text>>;

fn parse(source: &Arc<Source>) -> Result<List, Diagnostic> {
    let text = source.text();
    let (mut open, mut whole): (Vec<List>, _) = (Vec::new(), None);
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            ';' => rest.find('\n'),
            '(' | ')' => Some(1),
            '"' => rest[1..].find('"').map(|end| end + 2),
            _ => rest.find(|c: char| c.is_whitespace() || "();".contains(c)),
        };
        let (start, length) = (text.len() - rest.len(), length.unwrap_or(rest.len()));
        let token = Text::new(source, start..start + length);
        rest = rest[length..].trim_start();
        match (first, open.last_mut()) {
            (';', _) => {}
            (')', None) => return Err(token.error("this `)` closes nothing")),
            (_, None) if whole.is_some() => {
                return Err(token.error("the FED has ended, but more follows").help("look for a `)` too many above"));
            }
            ('(', _) => open.push(List { keyword: token, words: Vec::new(), lists: Vec::new() }),
            (')', Some(_)) => match (open.pop(), open.last_mut()) {
                (list, Some(outer)) => outer.lists.extend(list),
                (list, None) => whole = list,
            },
            (_, None) => return Err(token.error("this is not an HLA 1.3 file, which starts with `(FED`")),
            (_, Some(list)) if &*list.keyword == "(" => list.keyword = token,
            (_, Some(list)) => list.words.push(token.part(token.trim_matches('"'))),
        }
        if let Some(deepest) = open.get(NESTING_MAX) {
            return Err(deepest.keyword.error(format!("parentheses nest deeper than the limit of {NESTING_MAX}")));
        }
    }
    match (open.last(), whole) {
        (Some(list), _) => Err(list.keyword.error("the parentheses do not balance: this one is never closed")),
        (_, Some(fed)) if fed.is("FED") => Ok(fed),
        (_, Some(other)) => Err(other.keyword.error("this is not an HLA 1.3 file, which starts with `(FED`")),
        (_, None) => Err(source.error_at(0..0, "the file holds nothing but comments")),
    }
}

pub(super) fn read(reader: &mut Reader) -> Result<(), Diagnostic> {
    reader.edition = Edition::Hla13;
    let fed = parse(&reader.source)?;
    reader.expect(&fed, 0, &["Federation", "FEDversion", "spaces", "objects", "interactions"]);
    let spaces = reader.spaces(&fed);
    for section in &fed.lists {
        if section.is("Federation") {
            let mut row = reader.row(Table::Identification, section.keyword.respelt(Table::Identification.tag()));
            reader.set(&mut row, Column::Name, section.name());
            reader.rows.push(row);
        } else if section.is("objects") || section.is("interactions") {
            reader.expect(section, 0, &["class"]);
            let table = if section.is("objects") { Table::ObjectClass } else { Table::InteractionClass };
            for class in section.lists.iter().filter(|list| list.is("class")) {
                let row = reader.entry(table, class, &spaces);
                reader.rows.push(row);
            }
        }
    }
    Ok(())
}

impl Reader {
    /// Refuses words past the first few, and lists of other kinds than these.
    fn expect(&mut self, list: &List, words: usize, keywords: &[&str]) {
        let within = &list.keyword;
        if let Some(stray) = list.words.get(words) {
            self.invalid(|| stray.error(format!("the word `{stray}` does not belong in `({within} ...)`")));
        }
        for List { keyword, .. } in list.lists.iter().filter(|list| !keywords.iter().any(|keyword| list.is(keyword))) {
            let message = format!("`({keyword} ...)` does not belong in `({within} ...)`");
            self.invalid(|| keyword.error(message).suggest(keyword, keywords.iter().copied()));
        }
    }

    /// Later editions have no spaces, so a dimension whose name is in two of them is called `Space.Dimension`.
    fn spaces(&mut self, fed: &List) -> Spaces {
        let sections = || fed.lists.iter().filter(|list| list.is("spaces"));
        sections().for_each(|section| self.expect(section, 0, &["space"]));
        let mut uses = HashMap::new();
        for dimension in sections().flat_map(|section| &section.lists).flat_map(|space| &space.lists) {
            *uses.entry(dimension.name()).or_insert(0) += 1;
        }
        let mut spaces = Spaces::new();
        for space in sections().flat_map(|section| &section.lists) {
            self.expect(space, 1, &["dimension"]);
            self.leave_out("the grouping of dimensions into routing spaces");
            let names = spaces.entry(space.name()).or_default();
            for dimension in space.lists.iter().take(NESTING_MAX) {
                self.expect(dimension, 1, &[]);
                let name = dimension.name();
                let name = if uses[&name] > 1 { name.respelt(&format!("{}.{name}", space.name())) } else { name };
                let row = self.row(Table::Dimension, name);
                names.push(row.name.clone());
                self.rows.push(row);
            }
            if let Some(excess) = space.lists.get(NESTING_MAX) {
                self.invalid(|| excess.keyword.error(format!("a space may have {NESTING_MAX} dimensions at most")));
            }
        }
        spaces
    }

    fn entry(&mut self, table: Table, list: &List, spaces: &Spaces) -> Row {
        let mut row = self.row(table, list.name());
        let has_delivery = table.columns().contains(&Column::Order);
        let keyword = |inner: Table| if inner.is_class() { "class" } else { inner.tag() };
        let inner = || table.inner().iter().copied().filter(|&inner| inner != Table::Directed);
        // Some RTIs let a class state a security level, which no edition has.
        let keywords: Vec<_> = inner().map(keyword).chain(table.is_class().then_some("sec_level")).collect();
        self.expect(list, if has_delivery { 4 } else { 1 }, &keywords);
        if has_delivery {
            self.delivery(&mut row, list, spaces);
        }
        for below in &list.lists {
            if let Some(table) = inner().find(|&inner| below.is(keyword(inner))) {
                row.rows.push(Arc::new(self.entry(table, below, spaces)));
            }
        }
        self.close(&row);
        row
    }

    /// `NAME TRANSPORTATION ORDER [SPACE]`
    fn delivery(&mut self, row: &mut Row, list: &List, spaces: &Spaces) {
        let plain = |word: &Text| word.part(word.strip_prefix("FED_").unwrap_or(word));
        let [_, transportation, order, rest @ ..] = &list.words[..] else {
            return self.invalid(|| row.name.error(format!("{row} needs a transportation and an order")));
        };
        self.set(row, Column::Transportation, plain(transportation));
        if !matches!(row.get(Column::Transportation), Some(RELIABLE | BEST_EFFORT)) {
            row.cells.clear();
            let message = format!("{row} has `{transportation}` as its transportation");
            self.invalid(|| transportation.error(message).help("expected reliable or best_effort"));
        }
        self.set(row, Column::Order, plain(order));
        let Some(space) = rest.first() else { return };
        match spaces.get(space) {
            Some(dimensions) => row.cells.extend(dimensions.iter().map(|name| (Column::Dimensions, name.clone()))),
            None => self.invalid(|| {
                let mut names: Vec<&str> = spaces.keys().map(|name| &**name).collect();
                names.sort_unstable();
                space.error(format!("the routing space `{space}` is not declared")).suggest(space, names)
            }),
        }
    }
}
