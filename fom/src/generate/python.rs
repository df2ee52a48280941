//! A plan as Python dataclasses. They hold no encodings: the SDK takes those from the FOM as it runs.

use std::collections::HashSet;
use std::fmt::Write;

use super::names::{Scope, snake};
use super::plan::{ClassPlan, Plan};
use crate::DatatypeId;
use crate::datatype::Shape;
use crate::encoding::Outline;
use crate::omt::Row;

/// Python's keywords, and the types that a field of the same name would hide.
const RESERVED: &str = "and as assert async await bool break bytes class continue def del elif else except finally \
    float for from global if import in int is lambda list nonlocal not or pass raise return self str try while with yield";
const LINE_MAX: usize = 120;

/// A field of a dataclass.
struct Slot<'a> {
    fom_name: &'a str,
    hint: String,
    is_optional: bool,
    row: Option<&'a Row>,
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    out: String,
}

pub(super) fn write(plan: &Plan<'_>) -> String {
    let mut writer = Writer { plan, out: String::new() };
    plan.datatypes.iter().for_each(|&id| writer.datatype(id));
    plan.classes.iter().for_each(|class| writer.class(class));
    let uses = |words: &str, import: &'static str| if writer.out.contains(words) { import } else { "" };
    [
        "\"\"\"Generated from a FOM by `rti fom gen --python`. Change the FOM, not this file.\"\"\"\n\n",
        uses("\n@dataclasses.", "import dataclasses\n"),
        uses("(enum.StrEnum):\n", "import enum\n"),
        uses("\n@fom_type(", "\nfrom tutti_rti import fom_type\n"),
        &writer.out,
    ]
    .concat()
}

/// A string literal. JSON's escapes are Python's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl<'a> Writer<'a> {
    fn hint(&self, id: DatatypeId) -> String {
        if let Shape::Alias(inner) = self.plan.shape(id) {
            return self.hint(*inner);
        }
        match self.plan.model.outline(id) {
            Outline::Integer => "int".into(),
            Outline::Float => "float".into(),
            Outline::Boolean => "bool".into(),
            Outline::Text => "str".into(),
            Outline::Bytes => "bytes".into(),
            Outline::Nothing => "None".into(),
            Outline::Array(element) => format!("list[{}]", self.hint(element)),
            // Other modules and other federates may know more values.
            Outline::Enumeration { .. } => format!("{} | int", self.plan.type_name(id)),
            Outline::Record { .. } | Outline::Variant { .. } => self.plan.type_name(id).into(),
        }
    }

    /// Writes a docstring, if the FOM has anything to say.
    fn docstring(&mut self, row: &Row, otherwise: Option<String>) {
        let mut paragraphs = self.plan.paragraphs(row);
        paragraphs.extend(otherwise.filter(|_| paragraphs.is_empty()));
        let mut lines: Vec<String> = Vec::new();
        for paragraph in paragraphs {
            let escaped = paragraph.replace('\\', "\\\\").replace('"', "\\\"");
            lines.extend((!lines.is_empty()).then(String::new));
            lines.push(if lines.is_empty() { "    \"\"\"" } else { "    " }.to_owned());
            for (at, word) in escaped.split(' ').enumerate() {
                match lines.last_mut().filter(|line| at == 0 || line.len() + word.len() + 4 < LINE_MAX) {
                    Some(line) => line.extend([if at == 0 { "" } else { " " }, word]),
                    None => lines.push(format!("    {word}")),
                }
            }
        }
        match lines.as_slice() {
            [] => {}
            [only] => _ = writeln!(self.out, "{only}\"\"\""),
            several => _ = writeln!(self.out, "{}\n    \"\"\"", several.join("\n")),
        }
    }

    fn open(&mut self, arguments: &[String], head: &str, row: &Row) {
        let mut decorator = format!("@fom_type({})", arguments.join(", "));
        if decorator.len() > LINE_MAX {
            decorator = format!("@fom_type(\n    {},\n)", arguments.join(",\n    "));
        }
        _ = writeln!(self.out, "\n\n{decorator}\n{head}:");
        self.docstring(row, Some(format!("The {} {}.", row.table.noun(), row.name.escape_debug())));
    }

    fn dataclass(&mut self, type_name: &str, fom_name: &str, row: &Row, slots: &[Slot<'_>]) {
        let mut scope = Scope::new([]);
        let names = slots.iter().map(|slot| {
            let name = snake(slot.fom_name);
            scope.claim(if RESERVED.split(' ').any(|word| word == name) { name + "_" } else { name })
        });
        let names: Vec<_> = names.collect();
        let renamed = names.iter().zip(slots).filter(|(name, slot)| *name != slot.fom_name);
        let renamed = renamed.map(|(name, slot)| format!("{name}={}", quoted(slot.fom_name)));
        let arguments: Vec<_> = [quoted(fom_name)].into_iter().chain(renamed).collect();
        self.open(&arguments, &format!("@dataclasses.dataclass(kw_only=True)\nclass {type_name}"), row);
        self.out.extend((!slots.is_empty()).then_some('\n'));
        for (name, Slot { hint, is_optional, row, .. }) in names.iter().zip(slots) {
            let default = if !is_optional {
                ""
            } else if hint == "None" {
                " = None"
            } else {
                " | None = None"
            };
            _ = writeln!(self.out, "    {name}: {hint}{default}");
            row.iter().for_each(|row| self.docstring(row, None));
        }
    }

    fn class(&mut self, class: &ClassPlan<'a>) {
        let slots = class.members.iter().map(|member| Slot {
            fom_name: &member.row.name,
            hint: member.datatype.map_or_else(|| "bytes".into(), |id| self.hint(id)),
            is_optional: member.is_optional,
            row: Some(member.row),
        });
        self.dataclass(&class.type_name, class.qualified_name, class.row, &slots.collect::<Vec<_>>());
    }

    fn datatype(&mut self, id: DatatypeId) {
        let (type_name, row) = (self.plan.type_name(id), self.plan.row(id));
        match self.plan.shape(id) {
            Shape::Enum(enumeration) => {
                self.open(&[quoted(&row.name)], &format!("class {type_name}(enum.StrEnum)"), row);
                self.out.extend((!enumeration.enumerators.is_empty()).then_some('\n'));
                let (mut scope, mut seen) = (Scope::new([]), HashSet::new());
                for (name, _) in enumeration.enumerators.iter().filter(|(name, _)| seen.insert(name)) {
                    _ = writeln!(self.out, "    {} = {}", scope.claim(snake(name).to_uppercase()), quoted(name));
                }
            }
            Shape::Record(fields) => {
                let slots = fields.iter().zip(&row.rows).map(|(field, row)| Slot {
                    fom_name: &field.name,
                    hint: self.hint(field.datatype),
                    is_optional: false,
                    row: Some(row),
                });
                let slots: Vec<_> = slots.filter(|slot| slot.hint != "None").collect();
                self.dataclass(type_name, &row.name, row, &slots);
            }
            Shape::Variant(variant) => {
                let mut seen = HashSet::from(["None".to_owned()]);
                let hints =
                    variant.alternatives.iter().filter_map(|alternative| Some(self.hint(alternative.datatype?)));
                let parts: Vec<_> = hints.filter(|hint| seen.insert(hint.clone())).collect();
                let hint = if parts.is_empty() { "None".into() } else { parts.join(" | ") };
                let slots = [
                    Slot {
                        fom_name: "discriminant",
                        hint: self.hint(variant.discriminant),
                        is_optional: false,
                        row: None,
                    },
                    Slot { fom_name: "value", hint, is_optional: true, row: None },
                ];
                self.dataclass(type_name, &row.name, row, &slots);
            }
            _ => {}
        }
    }
}
