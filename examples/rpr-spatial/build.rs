//! Generates `Aircraft` and its datatypes from the RPR FOM 2.0 modules in the folder that `RPR_FOM` names.

use std::error::Error;
use std::path::PathBuf;

use tutti_fom::{Format, Generator, Model};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(has_rpr)");
    println!("cargo::rerun-if-env-changed=RPR_FOM");
    let named = std::env::var_os("RPR_FOM");
    let folder = PathBuf::from(named.clone().unwrap_or("../../../shared/foms/rpr2".into()));
    if named.is_none() && !folder.exists() {
        // Naming a file that never exists makes Cargo look for the folder again at each build.
        println!("cargo::rerun-if-changed=absent");
        return Ok(());
    }
    let files = folder.read_dir().map_err(|cause| format!("cannot read {}: {cause}", folder.display()))?.flatten();
    let modules = files.filter(|file| file.file_name().to_string_lossy().starts_with("RPR-"));
    let mut modules: Vec<_> = modules.map(|file| file.path()).collect();
    modules.sort();

    let model = Model::load(modules)?;
    let code = Generator::new(&model).classes(["Aircraft"]).build("rpr.rs")?;
    // The federate carries its FOM with it, as one module.
    std::fs::write(code.with_extension("xml"), model.convert(Format::Xml2010).text)?;
    println!("cargo::rustc-cfg=has_rpr");
    Ok(())
}
