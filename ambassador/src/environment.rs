//! The `TUTTI_*` variables that stand in for what a [`Connector`](crate::Connector) was not given.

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

fn path(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn secret(variable: &str) -> Result<Option<String>, Exception> {
    let refuse = |cause: String| ExceptionKind::ConnectionFailed.because(format!("{variable}{cause}"));
    match std::env::var_os(variable).filter(|value| !value.is_empty()) {
        Some(value) => value.into_string().map(Some).map_err(|_| refuse(" is not Unicode".into())),
        None => {
            let read = path(&format!("{variable}_FILE")).map(|path| read_secret(&path));
            read.transpose().map_err(|cause| refuse(format!("_FILE: {cause}")))
        }
    }
}

pub(crate) fn credentials() -> Result<Option<Credentials>, Exception> {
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
