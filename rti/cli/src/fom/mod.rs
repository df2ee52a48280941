//! `rti fom`: object models.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};
use serde_json::json;
use tutti_fom::source::render;
use tutti_fom::{Diagnostic, Format, Generator, Model, Module, describe};

use crate::Failure;

const STARTER: &str = include_str!("starter.toml");

#[derive(Subcommand)]
pub enum Command {
    /// Report every problem in a set of modules
    Check {
        #[command(flatten)]
        input: Input,
        /// Fail on warnings too
        #[arg(long)]
        strict: bool,
        /// Print the problems as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the class trees, or one class with its inherited members and their datatypes
    Show {
        #[command(flatten)]
        input: Input,
        /// The class to show, by its name or any end of its qualified name
        #[arg(long, value_name = "NAME")]
        class: Option<String>,
        /// Include the MIM's classes in the trees; JSON always has them
        #[arg(long, conflicts_with = "class")]
        all: bool,
        /// Print the whole model, or the class, as JSON
        #[arg(long)]
        json: bool,
    },
    /// Write a small module to start from
    New {
        /// The file to create: TOML, or 2010 XML if its name ends in .xml
        #[arg(default_value = "fom.toml")]
        file: PathBuf,
    },
    /// Merge modules of any format into one, and say what its format cannot hold
    Convert {
        #[command(flatten)]
        input: Input,
        /// The format to write
        #[arg(long, value_enum)]
        to: Target,
        #[command(flatten)]
        output: Output,
    },
    /// Generate Rust types, or Python dataclasses, for the classes and datatypes
    Gen {
        #[command(flatten)]
        input: Input,
        /// Only this class and the datatypes that it uses; may be repeated
        #[arg(long, value_name = "NAME", value_delimiter = ',')]
        class: Vec<String>,
        /// Make every parameter optional, not only those that the FOM calls so
        #[arg(long)]
        optional_parameters: bool,
        /// Write Python in place of Rust
        #[arg(long)]
        python: bool,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Args)]
pub struct Input {
    /// FOM modules, in the order of merging: TOML, XML of any edition, or HLA 1.3 .fed
    #[arg(required = true)]
    modules: Vec<PathBuf>,
    /// A MIM to use in place of the standard one
    #[arg(long, value_name = "FILE")]
    mim: Option<PathBuf>,
}

#[derive(Args)]
pub struct Output {
    /// Write to this file instead of standard output
    #[arg(short, long = "output", value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    /// XML of IEEE 1516-2010 (HLA Evolved)
    #[value(name = "2010")]
    Xml2010,
    /// XML of IEEE 1516-2025 (HLA 4)
    #[value(name = "2025")]
    Xml2025,
    /// The short form for authors
    Toml,
}

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Check { input, strict, json } => check(&input, strict, json),
        Command::Show { input, class, all, json } => {
            let model = input.model()?;
            print(&match (class.map(|name| describe::class(&model, &name)).transpose()?, json) {
                (Some(class), true) => format!("{:#}\n", class.json),
                (Some(class), false) => class.text,
                (None, true) => format!("{:#}\n", describe::model(&model)),
                (None, false) => describe::trees(&model, all),
            })
        }
        Command::New { file } => new(&file),
        Command::Convert { input, to, output } => {
            let conversion = input.model()?.convert(match to {
                Target::Xml2010 => Format::Xml2010,
                Target::Xml2025 => Format::Xml2025,
                Target::Toml => Format::Toml,
            });
            output.write(&input, &conversion.text)?;
            conversion.losses.iter().for_each(|loss| eprintln!("{}", render([&Diagnostic::warning(loss)])));
            Ok(())
        }
        Command::Gen { input, class, optional_parameters, python, output } => {
            let model = input.model()?;
            let generator = Generator::new(&model).classes(class).optional_parameters(optional_parameters);
            output.write(&input, &if python { generator.python() } else { generator.rust() }?)
        }
    }
}

impl Input {
    fn load(&self) -> Result<Model, tutti_fom::Error> {
        match &self.mim {
            Some(mim) => Model::load_with_mim(mim, &self.modules),
            None => Model::load(&self.modules),
        }
    }

    /// The model, for a command that is about something else than its oddities.
    fn model(&self) -> Result<Model, Failure> {
        let model = self.load()?;
        match model.warnings() {
            [] => {}
            few @ ([_] | [_, _] | [_, _, _]) => eprintln!("{}\n", render(few)),
            many => eprintln!("warning: `rti fom check` lists {} things that are odd in these modules", many.len()),
        }
        Ok(model)
    }
}

impl Output {
    fn write(&self, input: &Input, text: &str) -> Result<(), Failure> {
        let Some(path) = &self.output else { return print(text) };
        let target = path.canonicalize().ok();
        if input.modules.iter().chain(&input.mim).any(|read| target.is_some() && read.canonicalize().ok() == target) {
            return Err(format!("{} is one of the inputs; write to another file", path.display()).into());
        }
        std::fs::write(path, text).map_err(|cause| format!("cannot write {}: {cause}", path.display()).into())
    }
}

/// A reader such as `head` may stop early, which is no failure.
fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn check(input: &Input, strict: bool, json: bool) -> Result<(), Failure> {
    let outcome = input.load();
    let problems = outcome.as_ref().map_or_else(|error| error.diagnostics(), Model::warnings);
    let (errors, warnings): (Vec<_>, Vec<_>) = problems.iter().partition(|problem| problem.is_error());
    let ok = errors.is_empty() && (warnings.is_empty() || !strict);
    let tally = format!("{} and {}", counted(errors.len(), "error"), counted(warnings.len(), "warning"));
    let summary = format!("{tally} in {}", counted(input.modules.len(), "module"));
    if json {
        print(&format!("{:#}\n", json!({ "ok": ok, "problems": problems })))?;
    } else if !problems.is_empty() {
        // Errors come last, where a terminal still shows them.
        eprintln!("{}\n", render(warnings.into_iter().chain(errors)));
    }
    match (ok, json) {
        (false, _) => Err(summary.into()),
        (true, false) => print(&format!("ok: {summary}\n")),
        (true, true) => Ok(()),
    }
}

fn new(file: &Path) -> Result<(), Failure> {
    let is_xml = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"));
    let starter = Module::parse("starter.toml", STARTER)?;
    let text = if is_xml { starter.xml() } else { STARTER.into() };
    let written = std::fs::File::create_new(file).and_then(|mut created| created.write_all(text.as_bytes()));
    written.map_err(|cause| format!("cannot create {}: {cause}", file.display()))?;
    eprintln!("wrote {0}; see it with `rti fom show {0}`", file.display());
    Ok(())
}
