//! TOML as a tree that knows where each part came from, and the reading of typed values from it.

use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use tutti_fom::source::{Diagnostic, Source};

use crate::Value;

const BACKSLASH_HELP: &str = "in double quotes a backslash begins an escape; write a path with `/`";

/// A stretch of a file, or of an override.
#[derive(Clone)]
pub(super) struct Spot {
    pub source: Rc<Source>,
    pub span: Range<usize>,
}

impl Spot {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error_at(self.span.clone(), message)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        self.source.warning_at(self.span.clone(), message)
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub spot: Spot,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Scalar(Value),
    Array(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone)]
pub(super) struct Entry {
    pub key: String,
    pub spot: Spot,
    pub node: Node,
}

impl Node {
    pub fn parse(source: Source) -> Result<Self, Diagnostic> {
        let source = Rc::new(source);
        let table = DeTable::parse(source.text()).map_err(|fault| {
            let span = fault.span().unwrap_or_default();
            let line = source.text().get(..span.start).and_then(|before| before.rsplit('\n').next());
            let problem = source.syntax_error_at(span, format!("this is not valid TOML: {}", fault.message()));
            let is_after_backslash = line.and_then(|line| line.rsplit_once('"')).is_some_and(|it| it.1.contains('\\'));
            if is_after_backslash { problem.help(BACKSLASH_HELP) } else { problem }
        })?;
        Self::convert(&Spanned::new(0..0, DeValue::Table(table.into_inner())), &source, 0)
    }

    /// `offset` is where in `source` the parsed text begins.
    pub fn convert(value: &Spanned<DeValue<'_>>, source: &Rc<Source>, offset: usize) -> Result<Self, Diagnostic> {
        let at = |span: Range<usize>| Spot { source: source.clone(), span: span.start + offset..span.end + offset };
        let spot = at(value.span());
        let content = match value.get_ref() {
            DeValue::String(text) => Content::Scalar(Value::Text(text.to_string())),
            DeValue::Boolean(flag) => Content::Scalar(Value::Boolean(*flag)),
            DeValue::Integer(digits) => match i64::from_str_radix(digits.as_str(), digits.radix()) {
                Ok(number) => Content::Scalar(Value::Integer(number)),
                Err(_) => return Err(spot.error("this number is too large")),
            },
            DeValue::Float(digits) => match digits.as_str().parse::<f64>() {
                // Adding zero turns -0.0 into 0.0, which would otherwise sort before it.
                Ok(number) if number.is_finite() => Content::Scalar(Value::Float(number + 0.0)),
                _ => return Err(spot.error("a number must be finite")),
            },
            DeValue::Datetime(_) => return Err(spot.error("a time is a plain number, not a date or a time of day")),
            DeValue::Array(items) => {
                Content::Array(items.iter().map(|item| Self::convert(item, source, offset)).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (key, value) in table {
                    let node = Self::convert(value, source, offset)?;
                    entries.push(Entry { key: key.get_ref().to_string(), spot: at(key.span()), node });
                }
                entries.sort_by_key(|entry| entry.spot.span.start);
                Content::Table(entries)
            }
        };
        Ok(Self { spot, content })
    }

    pub fn entries(&self) -> &[Entry] {
        if let Content::Table(entries) = &self.content { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    pub fn is_table(&self) -> bool {
        matches!(self.content, Content::Table(_))
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Content::Scalar(Value::Text(text)) = &self.content { Some(text) } else { None }
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(&self) -> &[Self] {
        if let Content::Array(items) = &self.content { items } else { std::slice::from_ref(self) }
    }

    pub fn value(&self) -> Value {
        match &self.content {
            Content::Scalar(value) => value.clone(),
            Content::Array(items) => Value::Array(items.iter().map(Self::value).collect()),
            Content::Table(entries) => Value::Record(entries.iter().map(|e| (e.key.clone(), e.node.value())).collect()),
        }
    }
}

/// Gathers every problem of one pass over the files. A method that gives `None` has noted why.
#[derive(Default)]
pub(super) struct Reader {
    problems: RefCell<Vec<Diagnostic>>,
    /// Every file that the documents name.
    pub files: RefCell<Vec<PathBuf>>,
}

impl Reader {
    pub fn note(&self, problem: Diagnostic) {
        let mut problems = self.problems.borrow_mut();
        // Several federates may share one model file.
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }

    pub fn refuse<T>(&self, problem: Diagnostic) -> Option<T> {
        self.note(problem);
        None
    }

    /// The errors, and the warnings.
    pub fn finish(self) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
        self.problems.into_inner().into_iter().partition(Diagnostic::is_error)
    }

    pub fn expected<T>(&self, node: &Node, what: &str, wanted: &str) -> Option<T> {
        let found = match &node.content {
            Content::Scalar(value @ (Value::Integer(_) | Value::Float(_))) => value.to_string(),
            Content::Scalar(Value::Text(text)) if text.is_empty() => "empty text".to_owned(),
            Content::Scalar(value) => value.kind().to_owned(),
            Content::Array(items) => format!("a list of {}", items.len()),
            Content::Table(_) => "a table".to_owned(),
        };
        self.refuse(node.spot.error(format!("{what} must be {wanted}, not {found}")))
    }

    /// The entries of a table with keys of the user's choice, which may be absent.
    pub fn entries<'a>(&self, node: Option<&'a Node>, what: &str) -> &'a [Entry] {
        if let Some(node) = node.filter(|node| !node.is_table()) {
            self.expected::<()>(node, what, "a table");
        }
        node.map_or(&[], Node::entries)
    }

    /// Refuses any key but those that are known.
    pub fn keys(&self, node: &Node, what: &str, known: &[&str]) {
        for entry in self.entries(Some(node), what).iter().filter(|entry| !known.contains(&entry.key.as_str())) {
            let problem = entry.spot.error(format!("{what} has no key `{}`", entry.key));
            self.note(problem.help(format!("its keys are {}", known.join(", "))).suggest(&entry.key, known.to_vec()));
        }
    }

    pub fn required<'a>(&self, node: &'a Node, what: &str, key: &str) -> Option<&'a Node> {
        // A misspelt key has been reported as such.
        let keys = node.entries().iter().map(|entry| entry.key.as_str());
        if node.is_table() && tutti_fom::source::did_you_mean(key, keys).is_none() {
            self.note(node.spot.error(format!("{what} needs `{key}`")));
        }
        node.get(key)
    }

    pub fn text<'a>(&self, node: &'a Node, what: &str) -> Option<&'a str> {
        node.as_text().filter(|text| !text.is_empty()).or_else(|| self.expected(node, what, "a name in quotes"))
    }

    /// The path of a file that is named relative to `folder`.
    pub fn file(&self, node: &Node, what: &str, folder: &Path) -> Option<PathBuf> {
        let name = self.text(node, what)?;
        if name.contains(char::is_control) {
            return self.refuse(node.spot.error(format!("{what} holds a control character")).help(BACKSLASH_HELP));
        }
        let path = folder.join(name);
        self.files.borrow_mut().push(path.clone());
        Some(path)
    }

    pub fn number(&self, node: &Node, what: &str, wanted: &str, fits: impl Fn(f64) -> bool) -> Option<f64> {
        node.value().as_number().filter(|&number| fits(number)).or_else(|| self.expected(node, what, wanted))
    }

    pub fn positive(&self, node: &Node, what: &str) -> Option<f64> {
        self.number(node, what, "a number above 0", |number| number > 0.0)
    }

    pub fn time(&self, node: &Node, what: &str) -> Option<f64> {
        self.number(node, what, "a number of 0 or more", |number| number >= 0.0)
    }

    pub fn count(&self, node: &Node, what: &str) -> Option<u64> {
        match node.content {
            Content::Scalar(Value::Integer(count @ 0..)) => Some(count.unsigned_abs()),
            _ => self.expected(node, what, "a whole number of 0 or more"),
        }
    }

    /// The position of `name` among the `known`.
    pub fn lookup<'a>(
        &self,
        (name, spot): (&str, &Spot),
        known: impl Iterator<Item = &'a str> + Clone,
        problem: impl FnOnce() -> String,
    ) -> Option<usize> {
        let found = known.clone().position(|known| known == name);
        found.or_else(|| self.refuse(spot.error(problem()).suggest(name, known)))
    }
}
