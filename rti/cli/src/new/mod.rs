//! `rti new`: a federation to start from.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Failure;

/// The checkout from which this program was built. `cargo install` keeps it.
const BUILT_FROM: &str = env!("CARGO_MANIFEST_DIR");

macro_rules! example {
    ($path:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/", $path))
    };
}

const MODELS: &[(&str, &str)] = &[
    ("federation.toml", include_str!("models/federation.toml")),
    ("body.toml", include_str!("models/body.toml")),
    ("paint.toml", include_str!("models/paint.toml")),
];

const PYTHON: &[(&str, &str)] = &[
    ("federation.toml", example!("simpy-factory/federation.toml")),
    ("body.py", example!("simpy-factory/body.py")),
    ("paint.py", example!("simpy-factory/paint.py")),
    ("requirements.txt", "tutti-rti[simpy]\n"),
];

const RUST: &[(&str, &str)] = &[
    ("src/airport.toml", example!("airport/airport.toml")),
    ("src/airport.rs", example!("airport/airport.rs")),
    ("src/radar.rs", example!("airport/radar.rs")),
    ("src/tower.rs", example!("airport/tower.rs")),
    (".gitignore", "/target\n"),
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The folder to write; no file in it is overwritten
    dir: PathBuf,
    /// Two SimPy models, in place of model files
    #[arg(long, conflicts_with = "rust")]
    python: bool,
    /// Two federates on the Rust SDK, in place of model files
    #[arg(long)]
    rust: bool,
    /// Where Cargo finds the Rust SDK: Tutti's git URL, or a checkout [default: TUTTI_SDK, or where this program came from]
    #[arg(long, value_name = "URL|FOLDER", requires = "rust")]
    sdk: Option<String>,
}

pub(crate) fn run(Options { dir, python, rust, sdk }: Options) -> Result<(), Failure> {
    let manifest;
    let (files, steps): (Vec<_>, &[&str]) = if rust {
        let sdk = sdk.or_else(|| std::env::var("TUTTI_SDK").ok());
        manifest = include_str!("manifest.toml").replace("{ sdk }", &sdk_dependency(sdk.as_deref())?);
        let steps = &[
            "rti serve  # and then, each in a terminal of its own:",
            "cargo run --bin radar",
            "cargo run --bin tower",
        ];
        ([&[("Cargo.toml", manifest.as_str())], RUST].concat(), steps)
    } else if python {
        (PYTHON.to_vec(), &["pip install simpy", "rti run federation.toml"])
    } else {
        (MODELS.to_vec(), &["rti run federation.toml"])
    };

    if let Some(taken) = files.iter().map(|(name, _)| dir.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(format!("{} exists already, so nothing was written; choose another folder", taken.display()).into());
    }
    for (name, text) in files {
        let path = dir.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(&dir)).and_then(|()| fs::write(&path, text));
        written.map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        println!("{}", path.display());
    }
    eprintln!("\nTo run it, in {}:\n  {}", dir.display(), steps.join("\n  "));
    Ok(())
}

/// The SDK as a manifest names it.
fn sdk_dependency(given: Option<&str>) -> Result<String, Failure> {
    // JSON's strings are TOML's too.
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    if let Some(url) = given.filter(|given| given.contains("://")) {
        return Ok(format!("{{ git = {} }}", quoted(url)));
    }
    let folder = std::path::absolute(Path::new(given.unwrap_or(BUILT_FROM)).join("ambassador"))?;
    match (folder.join("Cargo.toml").is_file(), given) {
        (true, _) => Ok(format!("{{ path = {} }}", quoted(&folder.to_string_lossy()))),
        (false, Some(given)) => Err(format!("--sdk {given} is neither a URL nor a checkout of Tutti").into()),
        (false, None) => Err("say where Cargo finds the SDK: --sdk with Tutti's git URL, or a checkout of it".into()),
    }
}
