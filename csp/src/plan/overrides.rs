//! Values from the command line, put in place of what the files say.

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use toml::de::DeValue;
use tutti_fom::source::{Diagnostic, Source};

use super::document::{Content, Entry, Node, Spot};
use crate::Value;

/// `path=value`: a value in place of the one in a file.
///
/// The path is a key of the federation file (`resources.fitters`, `links.body.out.delay`), or a federate's name and a
/// key of its model (`paint.queues.waiting.capacity`, or `paint.waiting.capacity`). A `*` matches any part of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    path: String,
    value: String,
}

impl Override {
    /// One override for each value of `path=a,b,c`. Commas inside brackets, braces and quotes do not separate.
    #[doc(hidden)]
    pub fn sweep(text: &str) -> Result<Vec<Self>, String> {
        let Self { path, value: list } = text.parse()?;
        let (mut depth, mut quoted) = (0, false);
        let values = list.split(|c| {
            quoted ^= c == '"';
            depth += if quoted { 0 } else { i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}')) };
            c == ',' && depth == 0 && !quoted
        });
        values.map(|value| format!("{path}={value}").parse()).collect()
    }

    /// What is set.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The value, as it was written.
    pub fn value(&self) -> &str {
        &self.value
    }

    pub(super) fn parse(&self) -> Result<Setting<'_>, Diagnostic> {
        let source = Rc::new(Source::decode("the command line", self.to_string().as_bytes())?);
        let start = self.path.len() + 1;
        let node = match DeValue::parse(&self.value) {
            Ok(value) => Node::convert(&value, &source, start)?,
            // The shell has taken the quotes of a name.
            Err(_) => Node {
                spot: Spot { source: source.clone(), span: start..start + self.value.len() },
                content: Content::Scalar(Value::Text(self.value.clone())),
            },
        };
        Ok(Setting { keys: self.path.split('.').collect(), spot: Spot { source, span: 0..self.path.len() }, node })
    }
}

impl FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(path, value)| (path.trim(), value.trim())) {
            Some((path, value)) if !value.is_empty() && path.split('.').all(|key| !key.is_empty()) => {
                Ok(Self { path: path.to_owned(), value: value.to_owned() })
            }
            _ => Err("write it as PATH=VALUE, such as paint.queues.waiting.capacity=3".to_owned()),
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.path, self.value)
    }
}

/// An override, ready to apply.
pub(super) struct Setting<'a> {
    pub keys: Vec<&'a str>,
    spot: Spot,
    node: Node,
}

impl Setting<'_> {
    /// Applies it to the federation file, and says whether anything matched.
    pub fn apply_to_federation(&self, root: &mut Node) -> bool {
        let ["links", federate, exit, rest @ ..] = self.keys.as_slice() else { return self.set(root, &self.keys) };
        let Content::Table(entries) = &mut root.content else { return false };
        let Some(Content::Array(links)) = entries.iter_mut().find(|e| e.key == "links").map(|e| &mut e.node.content)
        else {
            return false;
        };
        let pattern = format!("{federate}.{exit}");
        let chosen = |link: &Node| link.get("from").and_then(Node::as_text).is_some_and(|from| matches(&pattern, from));
        links.iter_mut().filter(|link| chosen(link)).map(|link| self.set(link, rest)).filter(|&set| set).count() > 0
    }

    /// Applies it to the model of the federate of that name, and says whether anything matched.
    pub fn apply_to_model(&self, federate: &str, root: &mut Node) -> bool {
        match self.keys.as_slice() {
            [first, ..] if !matches(first, federate) => false,
            [_, rest @ ..] if rest.first().is_some_and(|key| super::model::KEYS.contains(key)) => self.set(root, rest),
            [_, rest @ ..] if rest.len() > 1 => self.set(root, &[&["*"], rest].concat()),
            _ => false,
        }
    }

    /// A resource or variable that the file lacks is one that no model uses, so its name must be misspelt.
    fn may_add(&self) -> bool {
        !matches!(self.keys[0], "resources" | "variables")
    }

    /// Only the last key of a path may be new, and reading the file then judges it.
    fn set(&self, node: &mut Node, keys: &[&str]) -> bool {
        let Some((key, rest)) = keys.split_first() else {
            *node = self.node.clone();
            return true;
        };
        match &mut node.content {
            Content::Table(entries) => {
                if rest.is_empty()
                    && !key.contains('*')
                    && self.may_add()
                    && !entries.iter().any(|entry| entry.key == *key)
                {
                    entries.push(Entry { key: (*key).to_owned(), spot: self.spot.clone(), node: self.node.clone() });
                }
                let chosen = entries.iter_mut().filter(|entry| matches(key, &entry.key));
                chosen.map(|entry| self.set(&mut entry.node, rest)).filter(|&set| set).count() > 0
            }
            Content::Array(items) => {
                key.parse().ok().and_then(|at: usize| items.get_mut(at)).is_some_and(|item| self.set(item, rest))
            }
            Content::Scalar(_) => false,
        }
    }

    /// The error for a path that leads nowhere. `names` are those that the files have.
    pub fn unmatched(&self, names: &[String]) -> Diagnostic {
        let problem = self.spot.error(format!("nothing in the files matches `{}`", self.keys.join(".")));
        let problem = problem.help("a path looks like paint.queues.waiting.capacity or resources.fitters");
        match self.keys.iter().find(|key| !names.iter().any(|name| matches(key, name))) {
            Some(key) => problem.suggest(key, names.iter().map(String::as_str)),
            None => problem,
        }
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let Some(rest) = name.strip_prefix(head) else { return false };
    (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| matches(tail, rest)))
}
