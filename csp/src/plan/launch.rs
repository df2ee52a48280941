//! How `rti run` starts a federate that is a `command` or an `fmu`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::document::{Content, Node, Reader};

/// How long a federate has to join, unless its `join_within` says otherwise.
const JOIN_WITHIN: Duration = Duration::from_secs(60);

/// How to start a federate's process. It stays with whoever read the file, as a command may hold a secret.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Launch {
    /// What to start.
    pub target: LaunchTarget,
    /// The folder to start it in, which is the federation file's.
    pub folder: PathBuf,
    /// How long it has to join.
    pub join_within: Duration,
}

/// What a federate's process runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum LaunchTarget {
    /// A program and its arguments. There is at least one word.
    Command(Vec<String>),
    /// The FMU adapter of the Python package, with this JSON as its instructions.
    Fmu(String),
}

impl Launch {
    pub(super) fn read(reader: &Reader, federate: &Node, folder: &Path, target: Option<LaunchTarget>) -> Option<Self> {
        let seconds = federate.get("join_within").and_then(|seconds| reader.positive(seconds, "`join_within`"));
        let join_within = seconds.map_or(JOIN_WITHIN, |it| Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX));
        Some(Self { target: target?, folder: Path::new(".").join(folder), join_within })
    }

    pub(super) fn is_fmu(&self) -> bool {
        matches!(self.target, LaunchTarget::Fmu(_))
    }
}

pub(super) fn command(reader: &Reader, node: &Node) -> Option<LaunchTarget> {
    if let Some(line) = node.as_text() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let problem = node.spot.error("`command` must be a list of words, as no shell reads it");
        return reader.refuse(problem.help(format!("write command = {words:?}")));
    }
    let Content::Array(items) = &node.content else { return reader.expected(node, "`command`", "a list of words") };
    let Some(program) = items.first() else { return reader.refuse(node.spot.error("`command` names no program")) };
    reader.text(program, "the program of `command`")?;
    let word = |item: &Node| match &item.content {
        // So that a sweep can vary an argument.
        Content::Scalar(number) if number.as_number().is_some() => Some(number.to_string()),
        _ => {
            item.as_text().map(str::to_owned).or_else(|| reader.expected(item, "each of `command`", "a word in quotes"))
        }
    };
    items.iter().map(word).collect::<Option<_>>().map(LaunchTarget::Command)
}
