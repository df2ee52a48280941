//! What is to be generated, and under which names, whatever the language.

use std::collections::HashSet;

use super::Generator;
use super::names::{Scope, upper_camel};
use crate::datatype::Shape;
use crate::omt::{Column, PRIVILEGE_TO_DELETE, Row, Table};
use crate::{DatatypeId, Diagnostic, Hierarchy, Id, Model};

/// Names that generated code needs for itself, in any language.
const RESERVED: &[&str] = &["Self", "Option", "String", "Vec", "None", "True", "False"];

pub(super) struct Plan<'a> {
    pub model: &'a Model,
    pub classes: Vec<ClassPlan<'a>>,
    /// Each after its parts. All are usable.
    pub datatypes: Vec<DatatypeId>,
    /// By datatype id. Names do not depend on which classes are chosen.
    type_names: Vec<String>,
}

pub(super) struct ClassPlan<'a> {
    pub type_name: String,
    pub qualified_name: &'a str,
    /// Its table tells an object class from an interaction class.
    pub row: &'a Row,
    /// Inherited ones first.
    pub members: Vec<MemberPlan<'a>>,
}

pub(super) struct MemberPlan<'a> {
    pub row: &'a Row,
    /// `None` if the FOM does not say how it is encoded, so that it is plain bytes.
    pub datatype: Option<DatatypeId>,
    pub is_optional: bool,
}

impl<'a> Plan<'a> {
    pub fn new(generator: &Generator<'a>) -> Result<Self, Diagnostic> {
        let model = generator.model;
        let chosen: Result<Vec<_>, _> = generator.classes.iter().map(|name| model.classes_called(name)).collect();
        let (objects, interactions): (HashSet<_>, HashSet<_>) = chosen?.into_iter().unzip();

        let mut scope = Scope::new(RESERVED.iter().copied());
        let mut classes = class_plans(generator, model.objects(), &objects, &mut scope);
        classes.extend(class_plans(generator, model.interactions(), &interactions, &mut scope));
        let type_names = model.datatypes().iter().map(|(_, entry)| {
            let name = upper_camel(entry.name());
            scope.claim(if scope.is_free(&name) { name } else { name + "Type" })
        });
        let type_names = type_names.collect();

        let unasked =
            model.datatypes().iter().filter(|(_, entry)| generator.classes.is_empty() && !entry.is_standard());
        let of_members = classes.iter().flat_map(|class| &class.members).filter_map(|member| member.datatype);
        let datatypes =
            model.types.used_by(of_members.chain(unasked.map(|(id, _)| id).filter(|&id| is_usable(model, id))));
        Ok(Self { model, classes, datatypes, type_names })
    }

    pub fn type_name(&self, id: DatatypeId) -> &str {
        &self.type_names[id.index()]
    }

    pub fn row(&self, id: DatatypeId) -> &'a Row {
        &self.model.datatypes()[id].row
    }

    pub fn shape(&self, id: DatatypeId) -> &'a Shape {
        &self.model.types[id].shape
    }

    /// What the FOM says of a definition, as paragraphs of plain text, each on one line.
    pub fn paragraphs(&self, row: &Row) -> Vec<String> {
        let units = row.get(Column::Units).filter(|units| *units != "NA").map(|units| format!("Units: {units}"));
        let prose = prose(self.model, row).chain(units.as_deref()).flat_map(str::lines);
        // Characters that reorder text would make the code read otherwise than it compiles.
        let is_gap = |c: char| {
            c.is_whitespace() || c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        let lines = prose.map(|line| line.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "));
        let mut paragraphs: Vec<String> = Vec::new();
        for line in lines.filter(|line| !matches!(line.as_str(), "" | "NA" | "-NULL-")) {
            match paragraphs.last_mut().filter(|_| line.starts_with(char::is_lowercase)) {
                Some(open) => open.extend([" ", &line]),
                None => paragraphs.push(line),
            }
        }
        paragraphs
    }
}

/// The semantics and the notes of a definition.
fn prose<'a>(model: &'a Model, row: &'a Row) -> impl Iterator<Item = &'a str> {
    row.get(Column::Semantics).into_iter().chain(row.all(Column::Notes).filter_map(|label| model.note(label)))
}

fn is_usable(model: &Model, id: DatatypeId) -> bool {
    !matches!(model.types[id].shape, Shape::Unusable(_))
}

fn class_plans<'a, C: Id, M: Id>(
    generator: &Generator<'a>,
    hierarchy: &'a Hierarchy<C, M>,
    chosen: &HashSet<Option<C>>,
    scope: &mut Scope,
) -> Vec<ClassPlan<'a>> {
    let model = generator.model;
    let member_plan = |row: &'a Row| MemberPlan {
        row,
        datatype: row
            .get(Column::DataType)
            .and_then(|name| model.datatypes().find(name))
            .filter(|&id| is_usable(model, id)),
        is_optional: row.table == Table::Attribute
            || generator.optional_parameters
            || prose(model, row).any(|text| text.to_ascii_lowercase().contains("optional")),
    };
    let mut plans = Vec::new();
    for (id, class) in hierarchy.classes() {
        let mut name = upper_camel(class.name());
        if let Some(parent) = class.parent().filter(|_| !scope.is_free(&name)).map(|parent| hierarchy.class(parent)) {
            let kind = if class.row.table == Table::ObjectClass { "Object" } else { "Interaction" };
            name = if parent.parent().is_some() { upper_camel(parent.name()) + &name } else { name + kind };
        }
        let type_name = scope.claim(name);
        if chosen.contains(&Some(id)) || generator.classes.is_empty() && !class.is_standard() {
            let members = hierarchy.members(id).map(|member| &*hierarchy.member(member).row);
            let members = members.filter(|row| &*row.name != PRIVILEGE_TO_DELETE).map(member_plan).collect();
            plans.push(ClassPlan { type_name, qualified_name: class.qualified_name(), row: &class.row, members });
        }
    }
    plans
}
