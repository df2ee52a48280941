//! `rti why`, `rti status`, and an operator's commands.

mod status;

use std::time::Duration;

use serde::de::DeserializeOwned;
use tutti_ambassador::{Connector, Exception, ExceptionKind, RtiAmbassador};
use tutti_server::admin::{self, Explanation, FederationStatus, Operation, Pause, Request, shown};

use crate::Failure;
use crate::run::print;

/// An RTI that takes longer than this to answer is itself what is stuck.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub(crate) struct Target {
    /// The RTI's gRPC address, as federates give it
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:15160", env = "TUTTI_RTI")]
    rti: String,
}

impl Target {
    pub fn connector(&self) -> Connector {
        Connector::new(&self.rti)
    }

    fn connect(&self) -> Result<Client, Exception> {
        Client::connect(self.connector())
    }
}

/// A session that joins nothing, and only asks.
pub(crate) struct Client(RtiAmbassador);

impl Client {
    pub fn connect(connector: Connector) -> Result<Self, Exception> {
        connector.timeout(PATIENCE).connect().map(Self)
    }

    pub fn ask<T: DeserializeOwned>(&self, request: &Request) -> Result<T, String> {
        admin::decode(&self.0.inquire(admin::encode(request)).map_err(|refusal| match refusal.kind {
            ExceptionKind::RTIinternalError => refusal.details,
            _ => refusal.to_string(),
        })?)
    }

    pub fn status(&self, federation: Option<&str>) -> Result<Vec<FederationStatus>, String> {
        self.ask(&Request::Status { federation: federation.map(String::from) })
    }

    pub fn operate(&self, operation: Operation) -> Result<(), String> {
        self.ask(&Request::Operate(operation))
    }
}

#[derive(clap::Args)]
pub(crate) struct Report {
    /// Only this federation
    federation: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Args)]
pub(crate) struct OfFederation {
    /// The federation's name
    federation: String,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Say who waits, for what, and who must act
    Why(Report),
    /// List federations and federates, with their times, queues and rates
    Status(Report),
    /// Resign a stuck federate, by its automatic resign directive
    Resign {
        #[command(flatten)]
        of: OfFederation,
        /// The federate's name
        federate: String,
    },
    /// End a federation, whoever is still in it
    Destroy(OfFederation),
    /// Hold back a federation's time advances
    Pause(OfFederation),
    /// Grant the advances that are due, and pause
    Step(OfFederation),
    /// Let a paused federation go on
    Resume(OfFederation),
}

pub(crate) fn run(command: Command) -> Result<(), Failure> {
    let pause = |of: &OfFederation, command| Operation::Pause { federation: of.federation.clone(), command };
    let (operation, done, of) = match command {
        Command::Why(report) => return why(report),
        Command::Status(report) => return status::run(&report),
        Command::Resign { of, federate } => {
            let done = format!("resigned {} from", shown(&federate));
            (Operation::Resign { federation: of.federation.clone(), federate }, done, of)
        }
        Command::Destroy(of) => (Operation::Destroy { federation: of.federation.clone() }, "destroyed".into(), of),
        Command::Pause(of) => (pause(&of, Pause::Pause), "paused".into(), of),
        Command::Step(of) => (pause(&of, Pause::Step), "stepped".into(), of),
        Command::Resume(of) => (pause(&of, Pause::Resume), "resumed".into(), of),
    };
    of.target.connect()?.operate(operation)?;
    eprintln!("{done} {}", shown(&of.federation));
    Ok(())
}

fn why(Report { federation, json, target }: Report) -> Result<(), Failure> {
    let waits: Vec<Explanation> = target.connect()?.ask(&Request::Why { federation })?;
    if json {
        return print(&(serde_json::to_string_pretty(&waits)? + "\n"));
    }
    let mut text = String::from(if waits.is_empty() { "No federate is waiting for another.\n" } else { "" });
    let federations: Vec<_> = waits.chunk_by(|a, b| a.federation == b.federation).collect();
    for waits in &federations {
        let indent = if federations.len() > 1 { "  " } else { "" };
        if federations.len() > 1 {
            text += &format!("{}:\n", shown(&waits[0].federation));
        }
        text.extend(waits.iter().map(|wait| format!("{indent}{}\n", wait.sentence)));
    }
    print(&text)
}
