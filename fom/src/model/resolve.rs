//! Resolves the names that definitions use, once all modules are merged.

use std::sync::Arc;

use super::hierarchy::Delivery;
use super::{Catalog, Hierarchy, Id, Model, Order, TransportationId};
use crate::datatype::Types;
use crate::error::Report;
use crate::omt::{Column, Row, Table, Text};
use crate::read::{Syntax, toml::SHORTHANDS};
use crate::{DimensionId, ErrorKind};

struct Resolver<'a> {
    dimensions: &'a Catalog<DimensionId>,
    transportations: &'a Catalog<TransportationId>,
    report: &'a mut Report,
}

impl Model {
    pub(super) fn resolve(&mut self) {
        let mut report = self.merge_report.clone();
        if !report.lacks_module() {
            let (dimensions, transportations) = (&self.dimensions, &self.transportations);
            let mut resolver = Resolver { dimensions, transportations, report: &mut report };
            resolver.hierarchy(&mut self.objects);
            resolver.hierarchy(&mut self.interactions);
            self.resolve_directed(&mut report);
            self.check_datatype_names(&mut report);
            self.types = Arc::new(Types::compile(self, &mut report));
        }
        self.report = report;
    }

    fn resolve_directed(&mut self, report: &mut Report) {
        let interactions = &self.interactions;
        for class in &mut self.objects.classes {
            class.directed.clear();
            for Row { name, .. } in class.row.rows_of(Table::Directed).map(|row| &**row) {
                match interactions.find(name) {
                    Some(id) => class.directed.push(id),
                    None => report.refuse(ErrorKind::Invalid, || {
                        let names = interactions.names();
                        name.error(format!("the interaction class `{name}` is not defined")).suggest(name, names)
                    }),
                }
            }
        }
    }

    /// The RTI never looks inside a value, and many real FOMs name datatypes that they do not define. So this is an
    /// error only in our own format.
    fn check_datatype_names(&self, report: &mut Report) {
        let mut check = |row: &Row| {
            for (_, name) in row.cells.iter().filter(|(column, _)| column.names_datatype()) {
                if self.datatypes.find(name).is_none() {
                    let is_toml = self.modules.iter().any(|m| m.0.syntax == Syntax::Toml && name.is_in(&m.0.source));
                    report.add(is_toml.then_some(ErrorKind::Invalid), || {
                        let short = SHORTHANDS.iter().filter(|_| is_toml).map(|shorthand| shorthand.0);
                        let fault = name.error(format!("the datatype `{name}` of {row} is not defined"));
                        let all: Vec<_> = short.clone().collect();
                        let fault =
                            if is_toml { fault.help(format!("built in are {}", all.join(", "))) } else { fault };
                        fault.suggest(name, short.chain(self.datatypes.names()))
                    });
                }
            }
        };
        self.objects.members.iter().for_each(|member| check(&member.row));
        self.interactions.members.iter().for_each(|member| check(&member.row));
        self.dimensions.iter().for_each(|(_, entry)| check(&entry.row));
        self.datatypes.iter().for_each(|(_, entry)| entry.row.walk(&mut check));
        self.settings.iter().chain(self.synchronizations.iter()).for_each(|(_, entry)| check(&entry.row));
    }
}

impl Resolver<'_> {
    fn hierarchy<C: Id, M: Id>(&mut self, hierarchy: &mut Hierarchy<C, M>) {
        hierarchy.classes.iter_mut().for_each(|class| class.delivery = self.delivery(&class.row));
        hierarchy.members.iter_mut().for_each(|member| member.delivery = self.delivery(&member.row));
        for member in hierarchy.members.iter().filter(|member| !member.is_standard()) {
            let class = hierarchy.class(member.class());
            if let Some(inherited) = class.parent().and_then(|parent| hierarchy.find_member(parent, member.name())) {
                self.report.warn(|| {
                    let message = format!("{} declares {} although it inherits it", class.row, member.row);
                    let fault = member.row.name.warning(message).help("the one that was merged first stands for both");
                    fault.related(hierarchy.member(inherited).row.name.place(), "inherited from here")
                });
            }
        }
    }

    fn delivery(&mut self, row: &Row) -> Delivery {
        let transportation = row.cell(Column::Transportation);
        let transportation =
            transportation.and_then(|name| find(self.transportations, name, "transportation", self.report));
        let dimensions = row.all(Column::Dimensions);
        Delivery {
            order: if row.get(Column::Order) == Some("Receive") { Order::Receive } else { Order::TimeStamp },
            transportation: transportation.unwrap_or(TransportationId::RELIABLE),
            dimensions: dimensions.filter_map(|name| find(self.dimensions, name, "dimension", self.report)).collect(),
        }
    }
}

fn find<I: Id>(catalog: &Catalog<I>, name: &Text, noun: &str, report: &mut Report) -> Option<I> {
    let found = catalog.find(name);
    if found.is_none() {
        report.refuse(ErrorKind::Invalid, || {
            let fault = name.error(format!("the {noun} `{name}` is not defined"));
            fault.help("is a module missing?").suggest(name, catalog.names())
        });
    }
    found
}
