//! Reads an `fmu` federate into instructions for the adapter in the Python package.

use std::path::Path;

use serde::Serialize;
use serde_json::{Map, json};

use super::Uses;
use super::document::{Entry, Node, Reader};
use super::federation::Shared;
use super::launch::LaunchTarget;
use crate::Value;

pub(super) const KEYS: [&str; 8] =
    ["fmu", "step", "inputs", "outputs", "parameters", "fom", "time_unit", "join_within"];

/// The version of the instructions. The adapter may be of another release than `rti`.
const VERSION: u32 = 1;

/// What one of an FMU's variables is wired to.
#[derive(Serialize)]
#[serde(untagged)]
enum Wire<'a> {
    Variable {
        #[serde(skip)]
        index: usize,
        variable: &'a str,
        part: &'a str,
        first: Value,
    },
    Attribute {
        class: &'a str,
        object: &'a str,
        attribute: &'a str,
    },
}

pub(super) struct Fmu {
    pub target: LaunchTarget,
    /// The shared variables that it sets and reads; `None` if it is wired to attributes, as a standard federate.
    pub uses: Option<Uses>,
}

pub(super) fn read(reader: &Reader, shared: &Shared, folder: &Path, node: &Node, what: &str) -> Option<Fmu> {
    reader.keys(node, what, &KEYS);
    let file = |node: &Node, what: &str| {
        let name = reader.text(node, what)?;
        match folder.join(name).metadata() {
            Ok(_) => Some(name.to_owned()),
            Err(cause) => {
                reader.refuse(node.spot.error(format!("cannot read {}: {cause}", folder.join(name).display())))
            }
        }
    };
    let path = file(node.get("fmu")?, "`fmu`");
    let modules: Vec<_> = node.get("fom").map_or(&[][..], Node::items).iter().map(|it| file(it, "`fom`")).collect();
    let step = node.get("step").and_then(|step| reader.positive(step, "`step`"));
    let parameters =
        reader.entries(node.get("parameters"), "`parameters`").iter().map(|Entry { key, node, .. }| {
            if node.is_table() {
                let problem = node.spot.error(format!("the parameter `{key}` must be a value, not a table"));
                reader.note(problem.help("put a name that has a dot in quotes"));
            }
            (key.clone(), json!(node.value()))
        });
    let parameters: Map<_, _> = parameters.collect();

    let is_standard = node.get("fom").is_some();
    let [inputs, outputs] = ["inputs", "outputs"].map(|key| {
        let entries = reader.entries(node.get(key), &format!("`{key}`")).iter();
        entries.filter_map(|entry| Some((entry, wire(reader, shared, entry, is_standard)?))).collect::<Vec<_>>()
    });
    for (at, (entry, wire)) in outputs.iter().enumerate() {
        if let Some((other, _)) = outputs[..at].iter().find(|(_, other)| json!(other) == json!(wire)) {
            reader.note(entry.node.spot.error(format!("the output `{}` is wired to this already", other.key)));
        }
    }
    let variables = |wires: &[(&Entry, Wire)]| {
        let indices =
            wires.iter().map(|(_, wire)| if let Wire::Variable { index, .. } = wire { Some(*index) } else { None });
        indices.flatten().collect()
    };
    let by_name = |wires: &[(&Entry, Wire)]| -> Map<_, _> {
        wires.iter().map(|(entry, wire)| (entry.key.clone(), json!(wire))).collect()
    };
    let instructions = json!({
        "version": VERSION,
        "path": path?,
        "step": step,
        "time_unit": node.get("time_unit").and_then(|unit| unit.value().as_number()).unwrap_or(1.0),
        "parameters": parameters,
        "fom": modules.into_iter().collect::<Option<Vec<_>>>()?,
        "inputs": by_name(&inputs),
        "outputs": by_name(&outputs),
    });
    let uses = Uses { reads: variables(&inputs), sets: variables(&outputs), ..Uses::default() };
    Some(Fmu { target: LaunchTarget::Fmu(instructions.to_string()), uses: (!is_standard).then_some(uses) })
}

fn wire<'a>(reader: &Reader, shared: &Shared, entry: &'a Entry, is_standard: bool) -> Option<Wire<'a>> {
    let (node, what) = (&entry.node, format!("the FMU's `{}`", entry.key));
    if node.is_table() != is_standard {
        let problem = match is_standard {
            true => format!("{what} must be wired to an attribute, as this federate has a `fom`"),
            false => format!("{what} must be wired to a shared variable, as this federate has no `fom`"),
        };
        let forms = r#"a variable is "level", an attribute { class = "Tank", object = "north", attribute = "Level" }"#;
        return reader.refuse(node.spot.error(problem).help(format!("{forms}; a key that has a dot needs quotes")));
    }
    if is_standard {
        let keys = ["class", "object", "attribute"];
        reader.keys(node, &what, &keys);
        let [class, object, attribute] =
            keys.map(|key| reader.text(reader.required(node, &what, key)?, &format!("`{key}`")));
        return Some(Wire::Attribute { class: class?, object: object?, attribute: attribute? });
    }
    let path = reader.text(node, &what)?;
    let (variable, part) = path.split_once('.').unwrap_or((path, ""));
    let index = shared.variable(reader, (variable, &node.spot), &what)?;
    match shared.variables[index].1.part(part) {
        Some(first) => Some(Wire::Variable { index, variable, part, first: first.clone() }),
        None => reader.refuse(node.spot.error(format!("the variable `{variable}` has no part `{part}`"))),
    }
}
