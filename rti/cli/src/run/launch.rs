//! Starts the federates of a run, one process each.

use std::path::Path;
use std::process::{Child, Command, Stdio};

use tutti_csp::{Error, Federate, Member, Plan, Program, Progress};

use super::Venue;

/// The processes of one run. Dropping this ends those that are left.
pub(super) struct Processes(Vec<(String, Child)>);

/// How to start a federate, unless someone else does.
fn command(federate: &Federate, file: &Path, address: &str) -> std::io::Result<Option<Command>> {
    match federate.program() {
        Program::Engine => {
            let mut command = crate::own_command()?;
            command.args(["federate", "--launched", "--rti", address, "--"]).arg(file).arg(federate.name());
            // It ends when this pipe closes, so that it cannot outlive a run that is killed.
            command.stdin(Stdio::piped());
            Ok(Some(command))
        }
        _ => Ok(None),
    }
}

impl Processes {
    pub fn start(plan: &Plan, file: &Path, venue: &Venue) -> Result<Self, Error> {
        let mut processes = Self(Vec::new());
        for federate in plan.federates() {
            let name = federate.name();
            let failed = |cause| Error::Stopped(format!("cannot start the federate `{name}`: {cause}"));
            if let Some(mut command) = command(federate, file, &venue.address).map_err(failed)? {
                venue.brief(&mut command);
                command.env(Member::FEDERATION, &plan.name).env(Member::FEDERATE, name);
                processes.0.push((name.to_owned(), command.spawn().map_err(failed)?));
            }
        }
        Ok(processes)
    }

    /// Fails if a process has ended in a way that leaves the run without a result.
    pub fn check(&mut self, progress: &Progress) -> Result<(), Error> {
        for (name, child) in &mut self.0 {
            if let Ok(Some(status)) = child.try_wait()
                && (!status.success() || progress.absent.contains(name))
            {
                return Err(Error::Stopped(format!("federate `{name}` ended before the run did ({status})")));
            }
        }
        Ok(())
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        for (_, child) in &mut self.0 {
            let _ = child.kill();
        }
        for (_, child) in &mut self.0 {
            let _ = child.wait();
        }
    }
}
