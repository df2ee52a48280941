//! Who is calling, and what they may do. Every port asks here.

mod rights;

use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
pub use rights::Right;
pub(crate) use rights::Rights;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::Error;

/// A secret, and what those who present it may do. It may be presented as a password or as a bearer token.
///
/// ```
/// use tutti_ambassador::{Connector, Credentials};
/// use tutti_server::{Grant, Right, Server};
///
/// let grant = Grant::new("line team", "a long random secret").allow(Right::Join, "line-*");
/// let server = Server::builder().grant(grant).start()?;
/// let connector = Connector::new(server.grpc_address());
/// assert!(connector.clone().credentials(Credentials::password("a guess")).connect().is_err());
/// connector.credentials(Credentials::password("a long random secret")).connect()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Grant {
    /// The secret itself is not kept. Digests also have one length, so comparing them shows nothing of the secret's.
    digest: [u8; 32],
    rights: Rights,
}

fn digest(secret: &[u8]) -> [u8; 32] {
    Sha256::digest(secret).into()
}

impl Grant {
    /// One with no rights yet. `holder` names it in the log and in refusals.
    pub fn new(holder: impl Into<String>, secret: &str) -> Self {
        Self { digest: digest(secret.as_bytes()), rights: Rights::none(holder.into()) }
    }

    /// Gives a right in the federation of this name. A `*` at its end stands for any text.
    pub fn allow(mut self, right: Right, federation: impl Into<String>) -> Self {
        self.rights.add(right, federation.into());
        self
    }

    /// Gives every right in every federation.
    pub fn allow_everything(self) -> Self {
        self.allow(Right::Join, "*").allow(Right::Administer, "*")
    }
}

impl fmt::Debug for Grant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Grant").field("rights", &self.rights).finish_non_exhaustive()
    }
}

/// Why a caller is not let in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Denied {
    #[error(
        "this RTI needs a password or a token; Tutti's SDK and commands take it from TUTTI_TOKEN or TUTTI_TOKEN_FILE"
    )]
    Missing,
    #[error("this RTI does not know that password or token")]
    Wrong,
    #[error("the credentials cannot be read: {0}")]
    Malformed(&'static str),
}

/// All the grants. With none, everyone may do everything.
#[derive(Clone, Debug, Default)]
pub(crate) struct Access(Arc<Vec<Grant>>);

impl Access {
    pub fn add(&mut self, grant: Grant) {
        Arc::make_mut(&mut self.0).push(grant);
    }

    pub fn is_open(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses grants that would not mean what they say.
    pub fn check(&self) -> Result<(), Error> {
        for (index, grant) in self.0.iter().enumerate() {
            let cause = match self.0[..index].iter().find(|earlier| earlier.digest == grant.digest) {
                Some(earlier) => format!("it has the same secret as {:?}", earlier.rights.holder()),
                None if grant.digest == digest(b"") => "its secret is empty".into(),
                None => continue,
            };
            return Err(Error::Grant { holder: grant.rights.holder().into(), cause });
        }
        Ok(())
    }

    /// The rights of whoever presents this.
    pub fn recognize(&self, secret: Result<Option<impl AsRef<[u8]>>, &'static str>) -> Result<Rights, Denied> {
        if self.is_open() {
            return Ok(Grant::new("anyone", "").allow_everything().rights);
        }
        let presented = digest(secret.map_err(Denied::Malformed)?.ok_or(Denied::Missing)?.as_ref());
        // Every grant is compared, wherever the match is.
        let matches: Vec<_> = self.0.iter().filter(|grant| grant.digest.ct_eq(&presented).into()).collect();
        matches.first().map(|grant| grant.rights.clone()).ok_or(Denied::Wrong)
    }

    /// The rights of a request with this `Authorization` header: `Bearer`, or `Basic` with any user.
    pub fn identify(&self, authorization: Option<&[u8]>) -> Result<Rights, Denied> {
        self.recognize(authorization.map(secret_in_header).transpose())
    }
}

fn secret_in_header(header: &[u8]) -> Result<Vec<u8>, &'static str> {
    let after = |text: &[u8], separator| text.splitn(2, |byte| *byte == separator).nth(1).map(<[u8]>::to_vec);
    let has_scheme = |scheme: &[u8]| header.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme));
    let value = after(header, b' ').unwrap_or_default();
    if has_scheme(b"Bearer ") {
        Ok(value.trim_ascii().to_vec())
    } else if has_scheme(b"Basic ") {
        let pair = BASE64_STANDARD.decode(value.trim_ascii()).ok();
        pair.and_then(|pair| after(&pair, b':')).ok_or("Basic needs USER:PASSWORD in Base64")
    } else {
        Err("the scheme is neither Bearer nor Basic")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn access(grants: &[(&str, &str)]) -> Access {
        Access(Arc::new(grants.iter().map(|(holder, secret)| Grant::new(*holder, secret)).collect()))
    }

    #[test]
    fn a_header_gives_the_rights_of_its_secret() {
        let access = access(&[("a", "first"), ("b", "se:cond")]);
        let holder = |header: &str| access.identify(Some(header.as_bytes())).map(|rights| rights.holder().to_owned());
        assert_eq!(holder("Bearer first").unwrap(), "a");
        assert_eq!(holder("bearer  se:cond").unwrap(), "b");
        assert_eq!(holder(&format!("Basic {}", BASE64_STANDARD.encode("me:se:cond"))).unwrap(), "b");
        assert_eq!(access.identify(None).unwrap_err(), Denied::Missing);
        for wrong in ["Bearer firs", "Bearer first1", "Bearer "] {
            assert_eq!(holder(wrong).unwrap_err(), Denied::Wrong);
        }
        for malformed in ["", "first", "Basic first", "Basic Zmlyc3Q=", "Digest first"] {
            assert!(matches!(holder(malformed), Err(Denied::Malformed(_))), "{malformed}");
        }
    }

    #[test]
    fn an_empty_or_repeated_secret_is_refused() {
        assert!(access(&[("a", "")]).check().unwrap_err().to_string().contains("empty"));
        assert!(access(&[("a", "x"), ("b", "x")]).check().unwrap_err().to_string().contains("same secret as \"a\""));
    }
}
