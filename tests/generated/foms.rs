//! The FOMs that code is generated from.

use std::path::Path;

use tutti_fom::Model;

/// The name of each, and how the paths of its modules start.
pub const FOMS: &[(&str, &[&str])] = &[
    ("own", &["../../fom/tests/fixtures/toml/format-1", "awkward"]),
    ("rpr_and_netn", &["../../../shared/foms/rpr2/RPR-", "../../../shared/foms/netn4/NETN-"]),
    ("space", &["../../../shared/foms/spacefom/SISO"]),
];

/// `None` if the files are missing.
pub fn load(name: &str) -> Option<Model> {
    let mut modules = Vec::new();
    for start in FOMS.iter().find(|fom| fom.0 == name)?.1 {
        let start = Path::new(env!("CARGO_MANIFEST_DIR")).join(start);
        let files = start.parent()?.read_dir().ok()?.flatten().map(|file| file.path());
        modules.extend(files.filter(|path| path.to_string_lossy().starts_with(&*start.to_string_lossy())));
    }
    modules.sort();
    Some(Model::load(modules).unwrap_or_else(|error| panic!("{error}")))
}
