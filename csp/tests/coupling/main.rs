//! Federations, from their files to their results, in one thread and over a real RTI.

mod engine;
mod input;
mod memory;
mod network;
mod packages;
mod split;
mod standard;
mod theory;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use tutti_ambassador::Connector;
use tutti_csp::{Conductor, Context, Engine, Error, Member, Ordering, Outcome, Package, Plan, Program, Result};

/// A federation's files in a temporary folder. The first is the federation file.
struct Files(TempDir);

impl Files {
    fn new(federation: &str, models: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("federation.toml"), federation).unwrap();
        for (name, text) in models {
            std::fs::write(folder.path().join(format!("{}.toml", name.as_ref())), text.as_ref()).unwrap();
        }
        Self(folder)
    }

    /// `rest` is the federation file but for its name and the federates that have a model.
    fn of(until: f64, rest: &str, models: &[(&str, &str)]) -> Self {
        let listed: String =
            models.iter().map(|(name, _)| format!("federates.{name}.model = '{name}.toml'\n")).collect();
        Self::new(&format!("name = 'test'\nuntil = {until}\n{listed}{rest}"), models)
    }

    fn read(&self, overrides: &[&str]) -> Result<Plan> {
        let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
        Plan::read(self.0.path().join("federation.toml"), &overrides)
    }

    fn plan(&self) -> Plan {
        self.read(&[]).unwrap_or_else(|error| panic!("{error}"))
    }
}

#[derive(Debug)]
struct Run {
    outcome: Outcome,
    trace: String,
}

impl Run {
    fn traced(run: impl FnOnce(PathBuf) -> Result<Outcome>) -> Result<Self> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.csv");
        Ok(Self { outcome: run(path.clone())?, trace: std::fs::read_to_string(path).unwrap() })
    }

    /// `entity@time` for each such event of the element.
    fn events(&self, element: &str, event: &str) -> String {
        let rows = self.trace.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let found = rows.filter(|row| row[2] == element && row[3] == event).map(|row| format!("{}@{}", row[4], row[0]));
        found.collect::<Vec<_>>().join(" ")
    }
}

fn sequential(plan: &Plan) -> Result<Run> {
    Run::traced(|trace| tutti_csp::run_sequential(plan, Some(&trace), |_| Ok(())))
}

fn ordered(plan: &Plan, ordering: Ordering) -> Plan {
    let mut plan = plan.clone();
    (plan.ordering, plan.tick) = (ordering, (ordering == Ordering::Incremental).then_some(0.5));
    plan
}

fn engine(cx: &mut Context) -> Result<Box<dyn Package>> {
    Ok(Box::new(Engine::new(cx)?))
}

/// Runs each federate but the standard ones on a thread, through the RTI at `address`.
fn federated_at(
    address: &str,
    plan: &Plan,
    load: impl Fn(&mut Context) -> Result<Box<dyn Package>> + Sync,
) -> Result<Run> {
    // Only a failing test waits this long.
    let deadline = Instant::now() + Duration::from_secs(120);
    let connector = || Connector::new(address).interrupted_by(move || Instant::now() > deadline);
    Run::traced(|trace| {
        let conductor = Conductor::open(plan, connector(), Some(&trace))?;
        std::thread::scope(|scope| {
            for federate in plan.federates().iter().filter(|federate| *federate.program() != Program::Standard) {
                scope.spawn(|| {
                    let mut member = Member::join(connector(), &plan.name, federate.name())?;
                    match load(member.context()) {
                        Ok(mut package) => member.run(&mut *package),
                        Err(error) => {
                            member.fail(&error);
                            Err(error)
                        }
                    }
                });
            }
            conductor.collect(|at| {
                if Instant::now() < deadline { Ok(()) } else { Err(Error::package(format!("stuck: {at:?}"))) }
            })
        })
    })
}

fn federated(plan: &Plan, load: impl Fn(&mut Context) -> Result<Box<dyn Package>> + Sync) -> Result<Run> {
    federated_at(&tutti_server::Server::local().unwrap().grpc_address(), plan, load)
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, expected: &[&str]) {
    let Err(error) = result else { panic!("no error, where {expected:?} was expected") };
    let text = error.to_string();
    assert!(expected.iter().all(|part| text.contains(part)), "expected {expected:?} in:\n{text}");
}
