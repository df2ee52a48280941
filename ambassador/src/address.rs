//! Where an RTI is, and how to speak to it.

use std::fmt;

use tutti_proto::{Exception, ExceptionKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Grpc,
    Fedpro,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub protocol: Protocol,
    pub is_tls: bool,
    pub host: String,
    pub port: u16,
}

impl Address {
    /// Reads `[SCHEME://]HOST[:PORT]`.
    pub fn parse(text: &str) -> Result<Self, Exception> {
        let refuse = |cause: &str| {
            let form =
                "write HOST or HOST:PORT, after grpcs:// for TLS, or fedpro:// or fedpros:// for the Federate Protocol";
            ExceptionKind::ConnectionFailed.because(format!("{text:?} is not an RTI's address: {cause}; {form}"))
        };
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("grpc", text.trim()));
        let (protocol, is_tls, usual_port) = match scheme.to_ascii_lowercase().as_str() {
            "grpc" => (Protocol::Grpc, false, 15160),
            "grpcs" => (Protocol::Grpc, true, 15160),
            "fedpro" => (Protocol::Fedpro, false, 15164),
            "fedpros" => (Protocol::Fedpro, true, 15165),
            _ => return Err(refuse(&format!("{scheme}:// is no known protocol"))),
        };
        let rest = rest.trim_end_matches('/');
        let (host, port) = match rest.rsplit_once(':') {
            Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
                (host, port.parse().map_err(|_| refuse(&format!("{port:?} is no port")))?)
            }
            _ => (rest, usual_port),
        };
        let host = host.trim_start_matches('[').trim_end_matches(']');
        if host.is_empty() || host.len() > 253 {
            return Err(refuse("it names no host"));
        }
        Ok(Self { protocol, is_tls, host: host.to_owned(), port })
    }

    /// The same port, with or without TLS, as a user would write it.
    pub fn written(&self, is_tls: bool) -> String {
        let protocol = if self.protocol == Protocol::Grpc { "grpc" } else { "fedpro" };
        format!("{protocol}{}://{self}", if is_tls { "s" } else { "" })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(formatter, "[{}]:{}", self.host, self.port),
            false => write!(formatter, "{}:{}", self.host, self.port),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_protocol_gives_the_usual_port() {
        for (text, protocol, shown) in [
            ("localhost", Protocol::Grpc, "localhost:15160"),
            ("fedpro://rti.example/", Protocol::Fedpro, "rti.example:15164"),
            ("fedpros://rti.example", Protocol::Fedpro, "rti.example:15165"),
            ("GRPC://[::1]:7", Protocol::Grpc, "[::1]:7"),
            ("::1", Protocol::Grpc, "[::1]:15160"),
        ] {
            let address = Address::parse(text).unwrap();
            assert_eq!((address.protocol, address.to_string().as_str()), (protocol, shown));
        }
    }

    #[test]
    fn a_wrong_address_says_what_is_wrong() {
        for (text, cause) in [("http://a", "no known protocol"), ("a:b", "no port"), (":1", "no host"), ("", "no host")]
        {
            assert!(Address::parse(text).unwrap_err().details.contains(cause), "{text}");
        }
    }
}
