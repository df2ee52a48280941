//! The `TUTTI_*` variables that stand in for what a [`Connector`](crate::Connector) was not given.

use std::env::VarError;
use std::path::{Path, PathBuf};

use tutti_proto::{Credentials, Exception, ExceptionKind};

use crate::link::TlsFiles;

/// Reads a secret from a file, without the end of line and byte-order mark that editors add. An error names the file.
pub fn read_secret(path: &Path) -> Result<String, String> {
    let text = std::fs::read_to_string(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    match text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']) {
        "" => Err(format!("{}: it is empty", path.display())),
        secret if secret.contains('\n') => Err(format!("{}: a secret must be one line", path.display())),
        secret => Ok(secret.to_owned()),
    }
}

/// The secret in a variable. One that a container's runtime has filled from a file keeps that file's end of line.
pub fn secret_in(variable: &str) -> Result<Option<String>, String> {
    match std::env::var(variable) {
        Ok(text) => Ok(Some(text.trim_end_matches(['\r', '\n']).to_owned()).filter(|secret| !secret.is_empty())),
        Err(VarError::NotPresent) => Ok(None),
        Err(VarError::NotUnicode(_)) => Err(format!("the variable {variable} is not Unicode")),
    }
}

/// The secret in a variable, or else in the file that its `_FILE` form names.
pub fn secret(variable: &str) -> Result<Option<String>, String> {
    match (secret_in(variable)?, path(&format!("{variable}_FILE"))) {
        (None, Some(file)) => read_secret(&file).map(Some).map_err(|cause| format!("{variable}_FILE: {cause}")),
        (given, _) => Ok(given),
    }
}

fn path(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub(crate) fn credentials() -> Result<Option<Credentials>, Exception> {
    let secret = |variable| secret(variable).map_err(|cause| ExceptionKind::ConnectionFailed.because(cause));
    Ok(match secret("TUTTI_TOKEN")? {
        Some(token) => Some(Credentials::bearer_token(&token)),
        None => secret("TUTTI_PASSWORD")?.as_deref().map(Credentials::password),
    })
}

pub(crate) fn complete(files: TlsFiles) -> Result<TlsFiles, Exception> {
    let identity = match (files.identity, path("TUTTI_TLS_CLIENT_CERT"), path("TUTTI_TLS_CLIENT_KEY")) {
        (None, Some(certificate), Some(key)) => Some((certificate, key)),
        (given @ Some(_), ..) | (given, None, None) => given,
        _ => {
            let advice = "set both TUTTI_TLS_CLIENT_CERT and TUTTI_TLS_CLIENT_KEY, or neither";
            return Err(ExceptionKind::ConnectionFailed.because(advice));
        }
    };
    Ok(TlsFiles { authorities: files.authorities.or_else(|| path("TUTTI_TLS_CA")), identity })
}
