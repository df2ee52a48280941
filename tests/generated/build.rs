//! Generates a module for each FOM, which ends with a list of its classes for the tests.

mod foms;

use std::fmt::Write;

use tutti_fom::Generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    for (name, _) in foms::FOMS {
        let file = folder.join(name).with_extension("rs");
        let mut code = match foms::load(name) {
            Some(model) => std::fs::read_to_string(Generator::new(&model).crate_path("::tutti_fom").build(&file)?)?,
            None => {
                // Naming a file that never exists makes Cargo look for the FOM again at each build.
                println!("cargo::rerun-if-changed=absent");
                String::new()
            }
        };
        let classes = code.lines().filter_map(|line| Some(line.strip_prefix("    pub struct ")?.split_once(" = ")?.0));
        let checks: Vec<_> = classes.map(|class| format!("crate::check_class::<{class}>")).collect();
        writeln!(code, "pub(crate) const CLASSES: &[fn(&mut crate::Sampler)] = &[{}];", checks.join(", "))?;
        std::fs::write(file, code)?;
    }
    Ok(())
}
