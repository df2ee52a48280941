//! Starts the federates of a run, one process each.

use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use tutti_csp::{Error, Federate, Launch, LaunchTarget, Member, Plan, Program, Progress};

use super::output::relay;
use super::{Venue, Watch};

/// How long the commands of a failed run have to tidy up, and how long their last output is waited for.
const GRACE: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// A command that is still at work this long after its run is named, so that nobody takes it for a hang.
const LINGERING: Duration = Duration::from_secs(3);

/// Paths in the environment, which must still hold in the federation file's folder.
const PATH_VARIABLES: [&str; 5] =
    ["TUTTI_TOKEN_FILE", "TUTTI_PASSWORD_FILE", "TUTTI_TLS_CA", "TUTTI_TLS_CLIENT_CERT", "TUTTI_TLS_CLIENT_KEY"];

const FMU_EXTRA: &str = "pip install 'tutti-rti[fmu]'";

/// The processes of one run. Dropping this ends those that are left.
pub(crate) struct Processes {
    all: Vec<Process>,
    started: Instant,
}

struct Process {
    name: String,
    child: Child,
    /// `None` for the reference engine.
    join_within: Option<Duration>,
    relays: Vec<JoinHandle<()>>,
    /// When it was first and last seen to have ended while its federate was still in the run.
    deserted: Option<(Instant, Instant)>,
}

impl Process {
    fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    fn is_lingering(&mut self) -> bool {
        self.join_within.is_some() && self.status().is_none()
    }
}

fn engine(name: &str, file: &Path, address: &str) -> std::io::Result<Command> {
    let mut command = crate::own_command()?;
    command.args(["federate", "--launched", "--rti", address, "--"]).arg(file).arg(name);
    // It ends when this pipe closes, so that it cannot outlive a run that is killed.
    command.stdin(Stdio::piped());
    Ok(command)
}

fn users_program(launch: &Launch) -> std::io::Result<Command> {
    // Systems differ on which folder a relative path starts from. A bare name is looked for on the PATH.
    let in_folder = |folder: &Path, program: &Path| match program.components().count() {
        1 => Ok(program.to_owned()),
        _ => std::path::absolute(folder.join(program)),
    };
    let mut command;
    match &launch.target {
        LaunchTarget::Command(words) => {
            command = Command::new(in_folder(&launch.folder, words[0].as_ref())?);
            command.args(&words[1..]);
        }
        LaunchTarget::Fmu(instructions) => {
            let usual = if cfg!(windows) { "python" } else { "python3" };
            let python = std::env::var_os("TUTTI_PYTHON").unwrap_or(usual.into());
            let script = format!(
                "import importlib.util, sys\n\
                 if not importlib.util.find_spec('tutti_rti'):\n    \
                     sys.exit(f\"an FMU needs Tutti's Python package, which {{sys.executable}} lacks: {FMU_EXTRA}\")\n\
                 from tutti_rti._fmu import main\n\
                 main()"
            );
            command = Command::new(in_folder(".".as_ref(), python.as_ref())?);
            command.args(["-c", &script]).env("TUTTI_FMU", instructions).env("PYTHONSAFEPATH", "1");
        }
        _ => return Err(std::io::ErrorKind::Unsupported.into()),
    }
    for variable in PATH_VARIABLES {
        command.envs(std::env::var_os(variable).and_then(|path| Some((variable, std::path::absolute(path).ok()?))));
    }
    // Python would hold its lines back, as it writes to a pipe.
    command.current_dir(&launch.folder).env("PYTHONUNBUFFERED", "1");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}

fn advice(launch: Option<&Launch>, cause: &std::io::Error) -> String {
    match launch.filter(|_| cause.kind() == std::io::ErrorKind::NotFound).map(|it| (&it.target, it.folder.display())) {
        Some((LaunchTarget::Command(words), folder)) => format!(
            "\n  help: a bare name is looked for on the PATH, and a path such as ./{} in {folder}",
            Path::new(&words[0]).file_name().unwrap_or_default().display()
        ),
        Some(_) => format!("\n  help: an FMU needs Python, on the PATH or in TUTTI_PYTHON, and {FMU_EXTRA}"),
        None => String::new(),
    }
}

impl Processes {
    /// Starts those of the `federates` that nobody else starts.
    pub fn start(plan: &Plan, federates: &[Federate], file: &Path, venue: &Venue) -> Result<Self, Error> {
        let mut processes = Self { all: Vec::new(), started: Instant::now() };
        for federate in federates {
            let (name, launch) = (federate.name(), federate.launch());
            let failed = |cause| Error::Stopped(format!("cannot start the federate `{name}`: {cause}"));
            let command = match launch {
                Some(launch) => users_program(launch),
                None if *federate.program() == Program::Engine => engine(name, file, &venue.address),
                None => continue,
            };
            let mut command = command.map_err(|cause| failed(cause.to_string()))?;
            venue.brief(&mut command);
            command.env(Member::FEDERATION, &plan.name).env(Member::FEDERATE, name);
            command.env("TUTTI_SEED", plan.seed.to_string()).env("TUTTI_UNTIL", plan.until.to_string());
            let mut child = command.spawn().map_err(|cause| {
                failed(format!("{}: {cause}{}", command.get_program().display(), advice(launch, &cause)))
            })?;
            let printed = child.stdout.take().map(|stream| relay(name, stream, false));
            let relays = printed.into_iter().chain(child.stderr.take().map(|it| relay(name, it, true))).collect();
            let join_within = launch.map(|launch| launch.join_within);
            processes.all.push(Process { name: name.to_owned(), child, join_within, relays, deserted: None });
        }
        Ok(processes)
    }

    /// Fails if a process has ended in a way that leaves the run without a result, or is too slow to join.
    pub fn check(&mut self, progress: &Progress) -> Result<(), Error> {
        let mut late = Vec::new();
        for process in &mut self.all {
            let (status, name) = (process.status(), &process.name);
            let is_absent = progress.absent.contains(name);
            // The RTI would wait for it to reconnect. The roll has been called between two checks that far apart.
            let has_deserted = status.is_some() && progress.present.contains(name) && {
                let now = Instant::now();
                let (first, last) = process.deserted.unwrap_or((now, now));
                process.deserted = Some((first, now));
                last - first > GRACE
            };
            if let Some(status) = status.filter(|status| is_absent || has_deserted || !status.success()) {
                return Err(Error::Stopped(format!("federate `{name}` ended before the run did ({status})")));
            }
            if let Some(limit) = process.join_within.filter(|&limit| is_absent && self.started.elapsed() > limit) {
                late.push(format!("federate `{name}` has not joined within {} s", limit.as_secs_f64()));
            }
        }
        if late.is_empty() {
            return Ok(());
        }
        let help = "a command joins the run that TUTTI_RTI, TUTTI_FEDERATION and TUTTI_FEDERATE name; \
                    if it needs longer, set its `join_within`";
        Err(Error::Stopped(format!("{}\n  help: {help}", late.join(", and "))))
    }

    /// Lets the commands end by themselves, as a model may have results of its own to write after the run.
    pub fn finish<T>(mut self, outcome: Result<T, Error>, watch: &Watch) -> Result<T, Error> {
        let ended = outcome.and_then(|outcome| self.wait(watch, Some(LINGERING)).map(|()| outcome));
        // Ctrl-C reaches the federates too, and their end may be noticed first.
        let ended = ended.map_err(|why| watch.interruption().unwrap_or(why));
        if ended.is_err() {
            wait_briefly(|| !self.all.iter_mut().any(Process::is_lingering));
        }
        ended
    }

    /// Waits for every command to end well, and after `patience` says whom it waits for.
    pub fn wait(&mut self, watch: &Watch, mut patience: Option<Duration>) -> Result<(), Error> {
        let began = Instant::now();
        for process in self.all.iter_mut().filter(|process| process.join_within.is_some()) {
            while process.is_lingering() {
                watch.interruption().map_or(Ok(()), Err)?;
                if patience.take_if(|patience| began.elapsed() > *patience).is_some() {
                    eprintln!("the run is over; waiting for the process of `{}` to end", process.name);
                }
                std::thread::sleep(POLL_INTERVAL.max(began.elapsed() / 20).min(GRACE / 10));
            }
            if let Some(status) = process.status().filter(|status| !status.success()) {
                return Err(Error::Stopped(format!("federate `{}` failed ({status})", process.name)));
            }
        }
        Ok(())
    }
}

fn wait_briefly(mut is_done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < GRACE {
        std::thread::sleep(POLL_INTERVAL);
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        for process in &mut self.all {
            let _ = process.child.kill();
        }
        for process in &mut self.all {
            let _ = process.child.wait();
        }
        // Not a join: a process that a command left behind may keep its pipes open for good.
        wait_briefly(|| self.all.iter().flat_map(|process| &process.relays).all(JoinHandle::is_finished));
    }
}
