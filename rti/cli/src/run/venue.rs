//! The RTI of a run: someone else's, or its own, which admits only those who have the run's token.

use std::io::Write;
use std::process::Command;

use tempfile::NamedTempFile;
use tutti_ambassador::{Connector, Credentials, environment};
use tutti_csp::{Federate, Member, Plan};
use tutti_server::{Builder, Grant, Server};

use crate::Failure;

const TOKEN: &str = "TUTTI_TOKEN";

pub(crate) struct Venue {
    pub address: String,
    own: Option<Own>,
}

struct Own {
    server: Server,
    token: String,
    /// Whether the token is for this run only, and so may be shown.
    is_token_new: bool,
    /// For federates that are started by hand. Only this user can read it.
    _token_file: Option<NamedTempFile>,
}

impl Venue {
    /// An RTI that is running already. Credentials for it come from the environment, which federates inherit.
    pub fn at(address: String) -> Self {
        Self { address, own: None }
    }

    /// Starts an RTI. Its token is the one in the environment, so that its owner can look in, or else a new one.
    pub fn start(builder: Builder, plan: &Plan) -> Result<Self, Failure> {
        let needs_file = plan.federates().iter().any(Federate::is_started_by_hand);
        let given = environment::secret(TOKEN)?;
        let is_token_new = given.is_none();
        let (token, _token_file) = match given {
            Some(token) => (token, None),
            None => {
                let token = new_token()?;
                let file = needs_file.then(|| write_token(&token)).transpose();
                (token, file.map_err(|cause| format!("cannot write the run's token to a temporary file: {cause}"))?)
            }
        };
        let server = builder.grant(Grant::new("rti run", &token).allow_everything()).start()?;
        Ok(Self { address: server.grpc_address(), own: Some(Own { server, token, is_token_new, _token_file }) })
    }

    pub fn connector(&self) -> Connector {
        match &self.own {
            Some(own) => Connector::new(own.server.grpc_address()).credentials(Credentials::bearer_token(&own.token)),
            None => Connector::new(&self.address),
        }
    }

    /// Where its console is, if it has one. A browser keeps what follows the `#` to itself, and the page reads it.
    pub fn console_url(&self) -> Option<String> {
        let own = self.own.as_ref()?;
        let token = if own.is_token_new { format!("#token={}", own.token) } else { String::new() };
        Some(format!("{}/{token}", own.server.http_address()?))
    }

    /// Tells a federate's process where the RTI is, and how to get in. Other users can see arguments, but not this.
    pub fn brief(&self, command: &mut Command) {
        command.env(Member::RTI, &self.address).envs(self.own.iter().map(|own| (TOKEN, &own.token)));
    }
}

fn new_token() -> Result<String, Failure> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| format!("the system gives no random numbers: {cause}"))?;
    Ok(format!("{:032x}", u128::from_ne_bytes(bytes)))
}

fn write_token(token: &str) -> std::io::Result<NamedTempFile> {
    let mut file = NamedTempFile::with_prefix("tutti-token-")?;
    writeln!(file, "{token}")?;
    eprintln!("a federate that is started by hand needs the run's token: {TOKEN}_FILE={}", file.path().display());
    Ok(file)
}
