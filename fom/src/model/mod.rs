//! The merged object model of a federation.

mod catalog;
mod hierarchy;
mod ids;
mod merge;
mod resolve;
mod switches;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub use catalog::{Catalog, Entry};
pub use hierarchy::{Class, Hierarchy, Interactions, Member, Objects, Order};
pub use ids::{
    AttributeId, DatatypeId, DimensionId, Id, InteractionClassId, ObjectClassId, ParameterId, TransportationId,
    UpdateRateId,
};
pub use switches::{ResignAction, Switch};

use self::ids::RowId;
use self::merge::Merger;
use crate::datatype::Types;
use crate::error::Report;
use crate::omt::{self, Column, Row, Table, Text};
use crate::read::{self, Syntax};
use crate::source::Diagnostic;
use crate::{Edition, Error, Module, write};

/// A MIM and any number of FOM modules, merged and checked.
#[derive(Clone, Debug)]
pub struct Model {
    mim: Module,
    modules: Vec<Module>,
    objects: Objects,
    interactions: Interactions,
    dimensions: Catalog<DimensionId>,
    transportations: Catalog<TransportationId>,
    update_rates: Catalog<UpdateRateId>,
    datatypes: Catalog<DatatypeId>,
    /// Switches, tags and time representations, whose names are fixed and distinct.
    settings: Catalog<RowId>,
    synchronizations: Catalog<RowId>,
    notes: Catalog<RowId>,
    pub(crate) types: Arc<Types>,
    /// What reading and merging found. Names are resolved afresh after each merge.
    merge_report: Report,
    report: Report,
}

impl Model {
    /// Merges modules on top of the standard MIM: that of 2025 if any module is of that edition, else that of 2010.
    pub fn new(modules: &[Module]) -> Result<Self, Error> {
        static BASES: [OnceLock<Model>; 2] = [const { OnceLock::new() }; 2];
        let edition = modules.iter().map(Module::edition).fold(Edition::Ieee2010, Edition::max);
        let base = BASES[usize::from(edition == Edition::Ieee2025)].get_or_init(|| Self::base(read::mim(edition)));
        base.merge(modules)
    }

    /// The standard MIM of 2025 with all that only that of 2010 has, for an RTI that serves federates of both.
    #[doc(hidden)]
    pub fn of_both_mims() -> &'static Self {
        static BOTH: OnceLock<Model> = OnceLock::new();
        BOTH.get_or_init(|| {
            let mut model = Self::base(read::mim(Edition::Ieee2025));
            model.absorb(read::mim(Edition::Ieee2010), true);
            // Where the two differ, 2025 came first and stays.
            model.merge_report = Report::default();
            model.resolve();
            model
        })
    }

    /// Merges modules on top of the given MIM.
    pub fn with_mim(mim: &Module, modules: &[Module]) -> Result<Self, Error> {
        Self::base(mim).merge(modules)
    }

    /// Reads files and merges them like [`new`](Self::new). The error has the problems of all of them.
    pub fn load(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        Self::new(&read_all(paths))
    }

    /// Reads files and merges them like [`with_mim`](Self::with_mim). The error has the problems of all of them.
    pub fn load_with_mim(
        mim: impl AsRef<Path>,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self, Error> {
        Self::with_mim(&read::file(mim.as_ref()), &read_all(paths))
    }

    /// This model with more modules in it. Every id of this one means the same in the result.
    pub fn merge(&self, modules: &[Module]) -> Result<Self, Error> {
        let mut model = self.clone();
        for module in modules {
            let known = || model.modules.iter().filter(|known| known.has_same_text(module));
            let (is_repeat, is_listed) = (known().next().is_some(), known().any(|known| known.name() == module.name()));
            if !is_repeat || module.0.report.lacks_module() {
                model.absorb(module, false);
            }
            model.modules.extend((!is_listed).then(|| module.clone()));
        }
        if model.edition() > model.mim.edition() && model.mim.0.syntax == Syntax::BuiltIn {
            model.borrow_from(read::mim(Edition::Ieee2025));
        }
        model.resolve();
        model.report.verdict().map(|()| model)
    }

    /// Whether merging this module would change nothing, as it is here already under the same name.
    pub fn contains(&self, module: &Module) -> bool {
        self.modules.iter().any(|known| known.name() == module.name() && known.has_same_text(module))
    }

    /// A model of the MIM alone, with no name resolved yet.
    fn base(mim: &Module) -> Self {
        let mut model = Self {
            mim: mim.clone(),
            modules: Vec::new(),
            objects: Hierarchy::new(),
            interactions: Hierarchy::new(),
            dimensions: Catalog::new(),
            transportations: Catalog::new(),
            update_rates: Catalog::new(),
            datatypes: Catalog::new(),
            settings: Catalog::new(),
            synchronizations: Catalog::new(),
            notes: Catalog::new(),
            types: Arc::default(),
            merge_report: Report::default(),
            report: Report::default(),
        };
        // These have the same ids in every model, whatever a user's MIM has or lacks.
        let name = Text::new(&mim.0.source, 0..0);
        let row = |table, words| Row::new(table, Edition::Ieee2010, name.respelt(words));
        let mut root = row(Table::ObjectClass, omt::OBJECT_ROOT);
        root.rows.push(Arc::new(row(Table::Attribute, omt::PRIVILEGE_TO_DELETE)));
        let mut best_effort = row(Table::TransportationType, omt::BEST_EFFORT);
        best_effort.add(Column::Reliable, "No");
        let reliable = row(Table::TransportationType, omt::RELIABLE);
        for row in [root, row(Table::InteractionClass, omt::INTERACTION_ROOT), reliable, best_effort] {
            model.add(&Arc::new(row), true, &mut 0);
        }
        model.absorb(mim, true);
        model
    }

    /// A 2025 module that joins a 2010 federation may count on the datatypes and dimensions of its own MIM.
    fn borrow_from(&mut self, mim: &Module) {
        for row in &mim.0.rows {
            let lacks_datatype = row.table.is_datatype() && self.datatypes.find(&row.name).is_none();
            if lacks_datatype || row.table == Table::Dimension && self.dimensions.find(&row.name).is_none() {
                self.add(row, true, &mut 0);
            }
        }
    }

    fn absorb(&mut self, module: &Module, is_mim: bool) {
        self.merge_report.absorb(&module.0.report);
        let (labels, mut comparisons) = (self.fresh_labels(module), 0);
        for row in &module.0.rows {
            let mut row = row.clone();
            if !labels.is_empty() {
                Arc::make_mut(&mut row).walk_mut(&mut |row| {
                    let own = (row.table == Table::Note).then_some(&mut row.name);
                    let cited = row.cells.iter_mut().filter(|cell| cell.0 == Column::Notes).map(|cell| &mut cell.1);
                    for label in own.into_iter().chain(cited) {
                        *label = labels.get(label).unwrap_or(label).clone();
                    }
                });
            }
            self.add(&row, is_mim, &mut comparisons);
        }
    }

    /// New labels for the notes of a module whose own are taken by other notes.
    fn fresh_labels(&self, module: &Module) -> HashMap<Text, Text> {
        let notes = module.0.rows.iter().filter(|row| row.table == Table::Note);
        let clashing =
            notes.filter(|note| self.note(&note.name).is_some_and(|text| Some(text) != note.get(Column::Semantics)));
        let suffix = self.modules.len() + 1;
        clashing.map(|note| (note.name.clone(), note.name.respelt(&format!("{}_module{suffix}", note.name)))).collect()
    }

    fn add(&mut self, row: &Arc<Row>, is_mim: bool, comparisons: &mut usize) {
        let merger = &mut Merger { report: &mut self.merge_report, is_mim, comparisons };
        match row.table {
            Table::Identification => {}
            Table::ObjectClass => self.objects.merge(None, row, merger),
            Table::InteractionClass => self.interactions.merge(None, row, merger),
            Table::Dimension => self.dimensions.merge(row, merger),
            Table::TransportationType => self.transportations.merge(row, merger),
            Table::UpdateRate => self.update_rates.merge(row, merger),
            Table::Synchronization => self.synchronizations.merge(row, merger),
            Table::Note => self.notes.merge(row, merger),
            Table::Switch | Table::Tag | Table::Time => self.settings.merge(row, merger),
            _ => self.datatypes.merge(row, merger),
        }
    }

    /// The latest edition among the MIM and the modules.
    pub fn edition(&self) -> Edition {
        self.modules.iter().map(Module::edition).fold(self.mim.edition(), Edition::max)
    }

    /// The MIM.
    pub fn mim(&self) -> &Module {
        &self.mim
    }

    /// The modules, in the order of merging.
    pub fn modules(&self) -> &[Module] {
        &self.modules
    }

    /// The object classes and their attributes.
    pub fn objects(&self) -> &Objects {
        &self.objects
    }

    /// The interaction classes and their parameters.
    pub fn interactions(&self) -> &Interactions {
        &self.interactions
    }

    /// The dimensions.
    pub fn dimensions(&self) -> &Catalog<DimensionId> {
        &self.dimensions
    }

    /// The transportation types.
    pub fn transportations(&self) -> &Catalog<TransportationId> {
        &self.transportations
    }

    /// The update rates.
    pub fn update_rates(&self) -> &Catalog<UpdateRateId> {
        &self.update_rates
    }

    /// The datatypes.
    pub fn datatypes(&self) -> &Catalog<DatatypeId> {
        &self.datatypes
    }

    /// What is odd but usable.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.report.diagnostics()
    }

    /// The whole model, the MIM included, as XML of 2025 or else of 2010: the FOM document data.
    pub fn to_fdd(&self, edition: Edition) -> String {
        write::xml(&self.rows(true), edition, &mut write::Losses::default())
    }

    /// The object class and the interaction class that a person means by a name, of which there is at least one.
    pub(crate) fn classes_called(
        &self,
        name: &str,
    ) -> Result<(Option<ObjectClassId>, Option<InteractionClassId>), Diagnostic> {
        let found = (self.objects.find_short(name), self.interactions.find_short(name));
        if found != (None, None) {
            return Ok(found);
        }
        let names = || self.objects.names().chain(self.interactions.names());
        let ending = format!(".{name}");
        let alike: Vec<_> = names().filter(|other| other.starts_with("HLA") && other.ends_with(&ending)).collect();
        Err(match alike.is_empty() {
            true => Diagnostic::error(format!("there is no class `{name}`")).suggest(name, names()),
            false => Diagnostic::error(format!("several classes are called `{name}`"))
                .help(format!("choose among {}", alike.join(", "))),
        })
    }

    pub(crate) fn note(&self, label: &str) -> Option<&str> {
        self.notes[self.notes.find(label)?].semantics()
    }

    /// The model as the rows of one module, with or without what the MIM defines.
    pub(crate) fn rows(&self, with_mim: bool) -> Vec<Arc<Row>> {
        fn flat<I: Id>(catalog: &Catalog<I>, with_mim: bool) -> impl Iterator<Item = Arc<Row>> {
            catalog
                .iter()
                .filter(move |(_, entry)| with_mim || !entry.is_standard())
                .map(|(_, entry)| entry.row.clone())
        }
        let objects = tree(&self.objects, ObjectClassId::ROOT, with_mim);
        (objects.into_iter().chain(tree(&self.interactions, InteractionClassId::ROOT, with_mim)))
            .chain(flat(&self.dimensions, with_mim))
            .chain(flat(&self.transportations, with_mim))
            .chain(flat(&self.update_rates, with_mim))
            .chain(flat(&self.datatypes, with_mim))
            .chain(flat(&self.settings, with_mim))
            .chain(flat(&self.synchronizations, with_mim))
            .chain(flat(&self.notes, with_mim))
            .collect()
    }
}

fn read_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Module> {
    paths.into_iter().map(|path| read::file(path.as_ref())).collect()
}

fn tree<C: Id, M: Id>(hierarchy: &Hierarchy<C, M>, id: C, with_mim: bool) -> Option<Arc<Row>> {
    let class = hierarchy.class(id);
    let mut row = (*class.row).clone();
    let members = class.declared().iter().map(|&member| hierarchy.member(member));
    row.rows.extend(members.filter(|member| with_mim || !member.is_standard()).map(|member| member.row.clone()));
    row.rows.extend(class.subclasses().iter().filter_map(|&subclass| tree(hierarchy, subclass, with_mim)));
    if class.is_standard() && !with_mim {
        let is_added = |text: &Text| class.row.table == Table::ObjectClass && !text.is_beside(&class.row.name);
        row.cells.retain(|(column, text)| *column == Column::Dimensions && is_added(text));
        return (!row.rows.is_empty() || !row.cells.is_empty()).then(|| Arc::new(row));
    }
    Some(Arc::new(row))
}
