//! From rows to the text of a module.

mod xml;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub(crate) use xml::xml;

/// What a format could not hold: each kind of loss, with the names that suffer it.
#[derive(Default)]
pub(crate) struct Losses(BTreeMap<Cow<'static, str>, Vec<String>>);

impl Losses {
    fn add(&mut self, loss: impl Into<Cow<'static, str>>, name: &str) {
        self.0.entry(loss.into()).or_default().push(name.to_owned());
    }
}
