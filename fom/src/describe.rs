//! Internal to Tutti: a model as text and JSON, for `rti fom show` and the console.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use crate::omt::{Column, Row, Table};
use crate::read::toml::{assumed, key_of};
use crate::{Diagnostic, Hierarchy, Id, Model};

/// The tables that the JSON lists as they are, under their keys there.
const LISTS: &[(&str, Table)] = &[
    ("dimensions", Table::Dimension),
    ("transportations", Table::TransportationType),
    ("update_rates", Table::UpdateRate),
    ("synchronizations", Table::Synchronization),
    ("switches", Table::Switch),
    ("tags", Table::Tag),
    ("time", Table::Time),
    ("notes", Table::Note),
];

/// The whole model, with what is assumed where the modules are silent.
pub fn model(model: &Model) -> Value {
    let datatypes = model.datatypes().iter().map(|(_, entry)| datatype_json(&entry.row, entry.is_standard()));
    let mut all = json!({
        "edition": model.edition().to_string(),
        "modules": model.modules().iter().map(|module| module.name()).collect::<Vec<_>>(),
        "object_classes": classes_json(model.objects()),
        "interaction_classes": classes_json(model.interactions()),
    });
    all["datatypes"] = datatypes.collect();
    let rows = model.rows(true);
    for &(key, table) in LISTS {
        all[key] = rows.iter().filter(|row| row.table == table).map(|row| row_json(row)).collect();
    }
    all
}

fn row_json(row: &Row) -> Value {
    let mut object = Map::new();
    object.insert(row.table.key().replace("label", "name"), (*row.name).into());
    for &column in row.table.columns().iter().chain(&[Column::Notes]) {
        let value = |text: &str| match column {
            Column::Values | Column::UpperBound | Column::Size | Column::Rate => {
                text.parse().unwrap_or_else(|_| json!(text))
            }
            Column::Reliable => (text == "Yes").into(),
            Column::Setting | Column::ValueRequired => text.parse::<bool>().map_or_else(|_| text.into(), Value::from),
            _ => text.into(),
        };
        let given = match row.get(column) {
            Some(_) if column.is_list() => Some(row.all(column).map(|text| value(text)).collect()),
            given => given.or_else(|| assumed(row, column)).map(value),
        };
        object.extend(given.map(|value| (column.key().to_owned(), value)));
    }
    for &inner in row.table.inner().iter().filter(|inner| !inner.is_class()) {
        object.insert(key_of(inner).0.to_owned(), row.rows_of(inner).map(|row| row_json(row)).collect());
    }
    object.into()
}

fn datatype_json(row: &Row, standard: bool) -> Value {
    let mut datatype = row_json(row);
    datatype["kind"] = row.table.noun().trim_end_matches(" datatype").into();
    datatype["standard"] = standard.into();
    datatype
}

fn root<C: Id, M: Id>(hierarchy: &Hierarchy<C, M>) -> C {
    hierarchy.class_at(0).expect("every model has both roots")
}

fn members_key(class: &Row) -> &'static str {
    key_of(if class.table == Table::ObjectClass { Table::Attribute } else { Table::Parameter }).0
}

fn class_json<C: Id, M: Id>(hierarchy: &Hierarchy<C, M>, id: C) -> Value {
    let class = hierarchy.class(id);
    let mut object = row_json(&class.row);
    object["name"] = class.qualified_name().into();
    object["standard"] = class.is_standard().into();
    object[members_key(&class.row)] = class.declared().iter().map(|&id| row_json(&hierarchy.member(id).row)).collect();
    object
}

fn classes_json<C: Id, M: Id>(hierarchy: &Hierarchy<C, M>) -> Value {
    hierarchy.descendants(root(hierarchy)).map(|id| class_json(hierarchy, id)).collect()
}

/// Both class trees, with or without the MIM's classes.
pub fn trees(model: &Model, with_mim: bool) -> String {
    format!("{}\n{}", tree(model.objects(), with_mim), tree(model.interactions(), with_mim))
}

fn tree<C: Id, M: Id>(hierarchy: &Hierarchy<C, M>, with_mim: bool) -> String {
    let mut out = String::new();
    for id in hierarchy.descendants(root(hierarchy)) {
        let (class, depth) = (hierarchy.class(id), hierarchy.ancestors(id).count() - 1);
        if with_mim || depth == 0 || hierarchy.descendants(id).any(|below| !hierarchy.class(below).is_standard()) {
            let noun = members_key(&class.row);
            let count = match class.declared().len() {
                0 => String::new(),
                1 => format!("  (1 {})", noun.trim_end_matches('s')),
                count => format!("  ({count} {noun})"),
            };
            _ = writeln!(out, "{}{}{count}", "  ".repeat(depth), class.name());
        }
    }
    printable(&out)
}

/// One class with its inherited members, and every datatype that they use.
#[derive(Debug)]
pub struct ClassView {
    /// For people.
    pub text: String,
    /// For programs.
    pub json: Value,
}

/// The class that a person means by a name. An object class goes before an interaction class of the same name.
pub fn class(model: &Model, name: &str) -> Result<ClassView, Diagnostic> {
    let (object, interaction) = model.classes_called(name)?;
    let view = object.map(|id| class_view(model, model.objects(), id));
    Ok(view.or_else(|| interaction.map(|id| class_view(model, model.interactions(), id))).expect("one was found"))
}

fn class_view<C: Id, M: Id>(model: &Model, hierarchy: &Hierarchy<C, M>, id: C) -> ClassView {
    let class = hierarchy.class(id);
    let members: Vec<_> = hierarchy.members(id).map(|member| hierarchy.member(member)).collect();
    let used = model.types.used_by(members.iter().filter_map(|member| model.datatypes().find(member.datatype()?)));
    let used: Vec<_> = used.into_iter().rev().map(|id| &model.datatypes()[id]).collect();

    let mut json = class_json(hierarchy, id);
    let inherited = members.iter().filter(|member| member.class() != id).map(|member| {
        let mut object = row_json(&member.row);
        object["declared_in"] = hierarchy.class(member.class()).qualified_name().into();
        object
    });
    json["inherited"] = inherited.collect();
    json["datatypes"] = used.iter().map(|entry| datatype_json(&entry.row, entry.is_standard())).collect();

    let mut text = format!("{} {}{}\n", class.row.table.noun(), class.qualified_name(), delivery(&class.row));
    class.semantics().into_iter().for_each(|semantics| _ = writeln!(text, "  {}", one_line(semantics)));
    for directed in hierarchy.ancestors(id).flat_map(|id| hierarchy.class(id).row.rows_of(Table::Directed)) {
        _ = writeln!(text, "  takes the {directed}");
    }
    let type_of =
        |row: &Row| row.get(Column::DataType).map_or("(no datatype)".to_owned(), |name| resolved(model, name));
    let name_width = members.iter().map(|member| member.name().len()).max().unwrap_or(0);
    let type_width = members.iter().map(|member| type_of(&member.row).len()).max().unwrap_or(0).min(60);
    for group in members.chunk_by(|a, b| a.class() == b.class()) {
        _ = writeln!(text, "\n{} of {}", members_key(&class.row), hierarchy.class(group[0].class()).name());
        for member in group {
            let line = format!(
                "  {:name_width$}  {:type_width$}{}",
                member.name(),
                type_of(&member.row),
                delivery(&member.row)
            );
            _ = writeln!(text, "{}", line.trim_end());
        }
    }
    for entry in used.iter().filter(|entry| !entry.is_standard() && !entry.row.rows.is_empty()) {
        _ = writeln!(text, "\n{}", composite(model, &entry.row));
    }
    ClassView { text: printable(&text), json }
}

fn delivery(row: &Row) -> String {
    let columns = [Column::Order, Column::Transportation].into_iter().filter(|c| row.table.columns().contains(c));
    let words = columns.filter_map(|column| row.get_or_default(column));
    words.chain(row.all(Column::Dimensions).map(|name| &**name)).flat_map(|word| ["  ", word]).collect()
}

/// The name of a datatype, and what a simple one or an array comes down to.
fn resolved(model: &Model, name: &str) -> String {
    let Some(entry) = model.datatypes().find(name).map(|id| &model.datatypes()[id]) else {
        return format!("{name} (undefined)");
    };
    let row = &entry.row;
    let inner = row.get(Column::Representation).or(row.get(Column::DataType)).map(|inner| resolved(model, inner));
    match (row.table, inner.filter(|_| !entry.is_standard())) {
        (Table::Array, Some(inner)) => {
            let count = row.get(Column::Cardinality).filter(|count| *count != "Dynamic").unwrap_or_default();
            format!(
                "{name} = {}[{}]",
                if inner.contains(' ') { format!("({inner})") } else { inner },
                count.trim_matches(['[', ']'])
            )
        }
        (Table::Simple | Table::Reference, Some(inner)) => {
            let units = row.get(Column::Units).filter(|units| *units != "NA");
            format!("{name} = {inner}{}", units.map(|units| format!(" in {units}")).unwrap_or_default())
        }
        _ => name.to_owned(),
    }
}

fn composite(model: &Model, row: &Row) -> String {
    const ENUMERATORS_MAX: usize = 12;
    let mut text = format!("{} {}", row.table.noun(), row.name);
    let basis = row.get(Column::Representation).or(row.get(Column::DataType));
    basis.into_iter().for_each(|basis| _ = write!(text, ", by {basis}"));
    let shown = if row.table == Table::Enumerated { ENUMERATORS_MAX } else { usize::MAX };
    for inner in row.rows.iter().take(shown) {
        let datatype = inner.get(Column::DataType).map(|name| resolved(model, name));
        _ = write!(
            text,
            "\n  {}: {}",
            inner.name,
            datatype.as_deref().or(inner.get(Column::Values)).unwrap_or("nothing")
        );
    }
    if row.rows.len() > shown {
        _ = write!(text, "\n  and {} more", row.rows.len() - shown);
    }
    text
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Keeps a file's control characters from driving the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
