//! What a caller may do, and in which federations. Sessions keep theirs, so the names here are a stored format.

use serde::{Deserialize, Serialize};
use tutti_proto::{Call, Callback, Exception, ExceptionKind, SharedCallback};

/// Something that a [`Grant`](super::Grant) can allow in a federation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Right {
    /// Create it, join it and destroy it, as a federate.
    Join,
    /// See its state from outside.
    Observe,
    /// Change it from outside, and observe it.
    Administer,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Rights {
    holder: String,
    /// Each with a federation's name, or the start of one and a `*`.
    patterns: Vec<(Right, String)>,
}

impl Rights {
    pub(super) fn none(holder: String) -> Self {
        Self { holder, patterns: Vec::new() }
    }

    pub(super) fn add(&mut self, right: Right, pattern: String) {
        self.patterns.push((right, pattern));
    }

    pub fn holder(&self) -> &str {
        &self.holder
    }

    fn patterns(&self, wanted: Right) -> impl Iterator<Item = &str> {
        let covers = move |right| right == wanted || (right, wanted) == (Right::Administer, Right::Observe);
        self.patterns.iter().filter(move |(right, _)| covers(*right)).map(|(_, pattern)| pattern.as_str())
    }

    pub fn allows(&self, right: Right, federation: &str) -> bool {
        self.patterns(right).any(|pattern| match pattern.strip_suffix('*') {
            Some(start) => federation.starts_with(start),
            None => federation == pattern,
        })
    }

    /// Whether it has the right in every federation that there could be.
    pub fn allows_all(&self, right: Right) -> bool {
        self.patterns(right).any(|pattern| pattern == "*")
    }

    pub fn allows_any(&self, right: Right) -> bool {
        self.patterns(right).next().is_some()
    }

    fn may_know_of(&self, federation: &str) -> bool {
        self.allows(Right::Join, federation) || self.allows(Right::Observe, federation)
    }

    /// Refuses a call about a federation that is out of bounds, in the same words whether or not it exists.
    pub fn check(&self, call: &Call) -> Result<(), Exception> {
        let (action, federation) = match call {
            Call::CreateFederationExecution { federation_name, .. } => ("create", federation_name),
            Call::JoinFederationExecution { federation_name, .. } => ("join", federation_name),
            Call::DestroyFederationExecution { federation_name } => ("destroy", federation_name),
            Call::ListFederationExecutionMembers { federation_name } if !self.may_know_of(federation_name) => {
                ("see", federation_name)
            }
            _ => return Ok(()),
        };
        match self.allows(Right::Join, federation) {
            true => Ok(()),
            false => Err(ExceptionKind::Unauthorized
                .because(format!("the credentials of {:?} give no right to {action} {federation:?}", self.holder))),
        }
    }

    /// Leaves out of a list of federations those that the holder may not know of.
    pub fn narrow(&self, callback: SharedCallback) -> SharedCallback {
        let Callback::ReportFederationExecutions { report } = &*callback else { return callback };
        let known = report.iter().filter(|entry| self.may_know_of(&entry.federation_execution_name));
        Callback::ReportFederationExecutions { report: known.cloned().collect() }.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_right_holds_only_where_it_was_given() {
        let mut rights = Rights::none("a".into());
        rights.add(Right::Join, "plant".into());
        rights.add(Right::Observe, "*".into());
        rights.add(Right::Administer, "line-*".into());
        let held = |name| [Right::Join, Right::Observe, Right::Administer].map(|right| rights.allows(right, name));
        assert_eq!(held("plant"), [true, true, false]);
        assert_eq!(held("plant2"), [false, true, false]);
        assert_eq!(held("line-7"), [false, true, true]);
        assert_eq!(held("*"), [false, true, false]);
        assert!(rights.allows_all(Right::Observe) && !rights.allows_all(Right::Administer));
        assert!(rights.allows_any(Right::Administer) && !Rights::none("b".into()).allows_any(Right::Observe));
    }
}
