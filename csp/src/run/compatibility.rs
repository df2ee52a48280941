//! A package keeps the library that it was built with, so a brief and an outcome may gain keys but lose none.

use std::path::PathBuf;

use serde_json::Value;

use super::member::read_brief;
use super::{Brief, PROTOCOL_VERSION};
use crate::results::FederateOutcome;
use crate::{Plan, run_sequential};

fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/fixtures/v1", name].iter().collect()
}

fn assert_covers(new: &Value, old: &Value, path: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => old.iter().for_each(|(key, old)| {
            let path = format!("{path}.{key}");
            assert_covers(new.get(key).unwrap_or_else(|| panic!("{path} is gone")), old, &path);
        }),
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter().zip(old).for_each(|(new, old)| assert_covers(new, old, path));
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

#[test]
fn a_brief_of_version_1_is_still_written_and_read() {
    let plan = Plan::read(fixture("federation.toml"), &[]).unwrap();
    let new = serde_json::to_value(Brief { version: PROTOCOL_VERSION, plan: &plan }).unwrap();
    let old = std::fs::read(fixture("brief.json")).unwrap();
    assert_covers(&new, &serde_json::from_slice(&old).unwrap(), "brief");
    let [read, original] = [&read_brief(&old).unwrap(), &plan]
        .map(|plan| run_sequential(plan, None, |_| Ok(())).unwrap().measure("user", "good", "exited").unwrap());
    assert!(read == original && read > 0.0);
}

#[test]
fn an_outcome_of_version_1_is_still_read() {
    let old = std::fs::read(fixture("outcome.json")).unwrap();
    let outcome: FederateOutcome = serde_json::from_slice(&old).unwrap();
    let new = serde_json::from_slice(&serde_json::to_vec(&outcome).unwrap()).unwrap();
    assert_covers(&new, &serde_json::from_slice(&old).unwrap(), "outcome");
}
