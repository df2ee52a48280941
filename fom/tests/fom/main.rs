//! Tests of the public interface.

mod convert;
mod limits;
mod merge;
mod mim;
mod read;
mod toml;
mod values;
mod vectors;

use serde_json::Value;
use tutti_fom::{Error, Model, Module, describe};

const EVERYTHING: &str = include_str!("../fixtures/toml/format-1.toml");

/// Merges modules of any format, which are called `a`, `b` and so on.
fn load(texts: &[&str]) -> Result<Model, Error> {
    let modules = texts.iter().zip('a'..).map(|(text, name)| Module::parse(name, text));
    Model::new(&modules.collect::<Result<Vec<_>, _>>()?)
}

fn model(texts: &[&str]) -> Model {
    load(texts).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_refused(texts: &[&str], parts: &[&str]) {
    let message = load(texts).map(|_| ()).expect_err("the modules were accepted").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in:\n{message}");
}

fn xml(year: u32, body: &str) -> String {
    format!("<objectModel xmlns='http://standards.ieee.org/IEEE1516-{year}'>{body}</objectModel>")
}

/// All that a model says, whatever its files are called and in whatever order its datatypes stand.
fn content(model: &Model) -> Value {
    let mut content = describe::model(model);
    content.as_object_mut().unwrap().retain(|key, _| key != "modules");
    for key in ["datatypes", "switches", "tags", "time"] {
        content[key].as_array_mut().unwrap().sort_by_key(|row| row["name"].to_string());
    }
    content
}
