//! Source code from a model. `plan` decides what is generated and what it is called; each language writes that out.

mod names;
mod plan;
mod python;
mod rust;

use std::path::{Path, PathBuf};

use self::plan::Plan;
use crate::{Diagnostic, Model};

/// Generates types for the classes and datatypes of a model.
///
/// In a `build.rs`:
///
/// ```no_run
/// let model = tutti_fom::Model::load(["airport.toml"])?;
/// tutti_fom::Generator::new(&model).classes(["Aircraft", "Clearance"]).build("airport.rs")?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Then `mod airport { include!(concat!(env!("OUT_DIR"), "/airport.rs")); }` has the types.
#[derive(Clone, Debug)]
#[must_use]
pub struct Generator<'a> {
    model: &'a Model,
    classes: Vec<String>,
    optional_parameters: bool,
    crate_path: String,
}

impl<'a> Generator<'a> {
    /// A generator of every class and datatype that is not the MIM's.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            classes: Vec::new(),
            optional_parameters: false,
            crate_path: "::tutti_ambassador::fom".to_owned(),
        }
    }

    /// Limits it to these classes and the datatypes that they use. A name may be any unambiguous end of a qualified one.
    pub fn classes(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.classes.extend(names.into_iter().map(Into::into));
        self
    }

    /// Makes every parameter optional, not only those whose semantics or notes call them so.
    pub fn optional_parameters(mut self, all: bool) -> Self {
        self.optional_parameters = all;
        self
    }

    /// The path by which Rust code reaches this crate, if that is not `::tutti_ambassador::fom`.
    pub fn crate_path(mut self, path: impl Into<String>) -> Self {
        self.crate_path = path.into();
        self
    }

    /// The text of a Rust module.
    pub fn rust(&self) -> Result<String, Diagnostic> {
        Plan::new(self).map(|plan| rust::write(&plan, &self.crate_path))
    }

    /// The text of a Python module, of dataclasses for the package `tutti_rti`.
    pub fn python(&self) -> Result<String, Diagnostic> {
        Plan::new(self).map(|plan| python::write(&plan))
    }

    /// For a build script: writes a Rust module into `OUT_DIR`, and has Cargo run the script again if a module changes.
    pub fn build(&self, file_name: impl AsRef<Path>) -> Result<PathBuf, Diagnostic> {
        let folder = std::env::var_os("OUT_DIR")
            .ok_or_else(|| Diagnostic::error("OUT_DIR is not set: call this from build.rs"))?;
        let modules = self.model.modules().iter().chain([self.model.mim()]);
        for module in modules.filter(|module| Path::new(module.name()).is_file()) {
            println!("cargo::rerun-if-changed={}", module.name());
        }
        let path = Path::new(&folder).join(file_name);
        let written = std::fs::write(&path, self.rust()?);
        written.map_err(|cause| Diagnostic::error(format!("cannot write {}: {cause}", path.display())))?;
        Ok(path)
    }
}
