//! Keeps other web sites from using an operator's browser to read or drive the console.

use std::net::IpAddr;

use hyper::HeaderMap;
use hyper::header::{HOST, ORIGIN};

pub(super) struct Site {
    names: Vec<String>,
    is_tls: bool,
}

fn host_of(authority: &str) -> &str {
    match authority.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next().unwrap_or_default(),
        None => authority.split(':').next().unwrap_or_default(),
    }
}

impl Site {
    /// `address` is where it listens, and `names` are further names that it is known by.
    pub fn new(address: &str, mut names: Vec<String>, is_tls: bool) -> Self {
        names.extend(["localhost", host_of(address)].map(String::from));
        Self { names, is_tls }
    }

    pub fn check(&self, headers: &HeaderMap) -> Result<(), String> {
        let authority = headers.get(HOST).and_then(|host| host.to_str().ok()).ok_or("the request names no host")?;
        let host = host_of(authority);
        // A site can point a name of its own at this address, but then it has neither an address nor our certificate.
        if !self.is_tls && host.parse::<IpAddr>().is_err() && !self.names.iter().any(|it| it.eq_ignore_ascii_case(host))
        {
            return Err(format!(
                "this console is not known as {host:?}; if it should be, give `rti serve` --http-host"
            ));
        }
        // The scheme may differ from ours, behind a proxy that ends TLS.
        let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, it)| it.eq_ignore_ascii_case(authority));
        match headers.get(ORIGIN) {
            Some(origin) if !origin.to_str().is_ok_and(is_own) => Err("the request comes from another site".into()),
            _ => Ok(()),
        }
    }
}
