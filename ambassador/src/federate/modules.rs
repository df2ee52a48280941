//! FOM modules on their way to an RTI.

use std::path::Path;

use tutti_fom::ErrorKind;
use tutti_proto::vocabulary::*;

use super::Result;

/// Reads a module for the create and join services. XML goes on as it is; TOML and `.fed` are translated into XML.
pub fn read_fom_module(path: impl AsRef<Path>) -> Result<FomModule> {
    let path = path.as_ref();
    let content = tutti_fom::read_standard_xml(path).map_err(refusal)?.into();
    Ok(FomModule::File { name: path.file_name().unwrap_or(path.as_os_str()).display().to_string(), content })
}

/// As [`read_fom_module`], from memory. Messages call the module `name`.
pub fn fom_module(name: impl Into<String>, content: impl AsRef<[u8]>) -> Result<FomModule> {
    let name = name.into();
    let content = tutti_fom::standard_xml(&name, content.as_ref()).map_err(refusal)?.into_owned().into();
    Ok(FomModule::File { name, content })
}

pub(super) fn refusal(error: tutti_fom::Error) -> Exception {
    let kind = match error.kind() {
        ErrorKind::Unopenable => ExceptionKind::CouldNotOpenFOM,
        ErrorKind::Unreadable => ExceptionKind::ErrorReadingFOM,
        ErrorKind::Inconsistent => ExceptionKind::InconsistentFOM,
        _ => ExceptionKind::InvalidFOM,
    };
    kind.because(error.to_string())
}
