//! The slow part of a call, done off the server's thread: unpacking and parsing modules, and reading a save.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use tutti_core::{Limits, Parsed};
use tutti_proto::{Call, Exception, ExceptionKind, FomModule};

use crate::machine::{CallInput, Supplement, modules_of, put_in_files};

/// A call that must not be carried out until [`Slow::prepare`] has run. Its session's later calls wait for it.
pub(crate) struct Slow {
    pub(super) input: CallInput,
    pub(super) call: Call,
    pub(super) parsed: Option<Parsed>,
    pub(super) need: Need,
}

pub(super) enum Need {
    Modules { limits: Limits, fom_dir: Option<PathBuf> },
    Save(PathBuf),
}

impl Slow {
    pub fn prepare(&mut self) {
        let supplement = match &self.need {
            // A save that cannot be read is offered empty, which the core refuses by name as damaged.
            Need::Save(path) => path.exists().then(|| Supplement::Save(std::fs::read(path).unwrap_or_default().into())),
            Need::Modules { limits, fom_dir } => match open_modules(&mut self.call, limits, fom_dir.as_deref()) {
                Ok(files) => {
                    put_in_files(&mut self.call, files.clone());
                    self.parsed = Some(Parsed::of(&self.call, limits));
                    Some(Supplement::Modules(files))
                }
                Err(refusal) => Some(Supplement::Refusal(refusal)),
            },
        };
        self.input.supplement = supplement.map(Box::new);
    }
}

/// The files that stand for the call's zipped and named modules.
fn open_modules(call: &mut Call, limits: &Limits, fom_dir: Option<&Path>) -> Result<Vec<FomModule>, Exception> {
    let has_mim = matches!(call, Call::CreateFederationExecution { mim_module: Some(_), .. });
    let (mut files, mut room) = (Vec::new(), limits.fom_bytes_max);
    let mut modules = modules_of(call).peekable();
    while let Some(module) = modules.next() {
        let (unopened, unread) = match has_mim && modules.peek().is_none() {
            true => (ExceptionKind::CouldNotOpenMIM, ExceptionKind::ErrorReadingMIM),
            false => (ExceptionKind::CouldNotOpenFOM, ExceptionKind::ErrorReadingFOM),
        };
        let (name, content) = match module {
            FomModule::Compressed(archive) => {
                unzip(archive, room).map_err(|cause| unread.because(format!("a zipped module: {cause}")))?
            }
            FomModule::Url(url) if unopened == ExceptionKind::CouldNotOpenMIM && url == "HLAstandardMIM" => {
                return Err(
                    ExceptionKind::DesignatorIsHLAstandardMIM.because("leave the MIM out to get the standard one")
                );
            }
            FomModule::Url(url) => {
                look_up(url, fom_dir, room).map_err(|cause| unopened.because(format!("{url:?}: {cause}")))?
            }
            _ => continue,
        };
        room -= content.len();
        files.push(FomModule::File { name, content });
    }
    Ok(files)
}

fn unzip(archive: &[u8], room: usize) -> Result<(String, Bytes), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).map_err(|error| error.to_string())?;
    let names: Vec<String> = archive.file_names().filter(|name| !name.ends_with('/')).map(String::from).collect();
    let [name] = &names[..] else { return Err(format!("it holds {} files, and must hold one", names.len())) };
    Ok((name.clone(), read_within(archive.by_name(name).map_err(|error| error.to_string())?, room)?))
}

/// Never fetches, and never leaves the operator's folder: the name is only compared with those of its files.
fn look_up(url: &str, fom_dir: Option<&Path>, room: usize) -> Result<(String, Bytes), String> {
    let folder = fom_dir.ok_or("the RTI fetches no modules; send the file itself, or start the RTI with --fom-dir")?;
    let name = url.split(['?', '#']).next().and_then(|path| path.rsplit(['/', '\\']).next()).unwrap_or_default();
    let entries = std::fs::read_dir(folder).map_err(|error| format!("the RTI cannot read its --fom-dir: {error}"))?;
    let entry = entries.flatten().find(|entry| entry.file_name() == name && entry.path().is_file());
    let path = entry.ok_or_else(|| format!("the RTI's --fom-dir has no file {name:?}"))?.path();
    Ok((name.to_owned(), read_within(File::open(path).map_err(|error| error.to_string())?, room)?))
}

fn read_within(source: impl Read, room: usize) -> Result<Bytes, String> {
    let mut content = Vec::new();
    source.take((room as u64).saturating_add(1)).read_to_end(&mut content).map_err(|error| error.to_string())?;
    match content.len() <= room {
        true => Ok(content.into()),
        false => Err(format!("it is larger than the {room} bytes that this RTI's limit (fom_bytes_max) leaves")),
    }
}
