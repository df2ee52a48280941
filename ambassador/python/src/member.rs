//! A Python model's way into a run: its wiring, and what it does to the federation.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tutti_csp::{self as csp, Context, Entity, Error, Event, Kind, Plan, State};

use crate::convert::Any;
use crate::entity::{from_python, record_from_python, to_python};
use crate::failure::take_interruption;
use crate::host::Host;
use crate::package::{Act, Books, Callable, PythonPackage, traceback};
use crate::standard::Connector;

/// The name under which the model acts, and its priority.
type Actor = (String, i64);
/// An entity's name, the time of its creation if that is not now, and its attributes.
type Parts<'py> = (String, Option<f64>, Bound<'py, PyDict>);

macro_rules! ports {
    ($($name:ident)*) => {$(
        #[pyclass(frozen, module = "tutti_rti._native")]
        pub struct $name(csp::$name);
    )*};
}

ports!(Exit Inlet Resource SharedEvent Variable);

struct Waiting {
    member: csp::Member,
    books: Books,
    host: Option<Host>,
}

#[pyclass(frozen, module = "tutti_rti._native")]
pub struct Member {
    /// None once the run has begun.
    waiting: Mutex<Option<Waiting>>,
    acts: Mutex<Vec<Act>>,
    #[pyo3(get)]
    name: String,
    #[pyo3(get)]
    seed: u64,
    #[pyo3(get)]
    until: f64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

pub fn refusal(py: Python<'_>, error: &Error) -> PyErr {
    take_interruption().unwrap_or_else(|| {
        let made = py.import("tutti_rti.errors").and_then(|it| it.call_method1("CouplingError", (error.to_string(),)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// Converts an entity now, so that a fault is raised where the model sends it.
fn entity((name, created, attributes): Parts<'_>) -> PyResult<impl FnOnce(&Context) -> Entity + Send + use<>> {
    let attributes = record_from_python(&attributes, &|| name.clone(), 0)?;
    Ok(move |cx: &Context| {
        let mut entity = cx.entity(name);
        (entity.created, entity.attributes) = (created.unwrap_or(entity.created), attributes);
        entity
    })
}

impl Member {
    pub fn take_acts(&self) -> Vec<Act> {
        std::mem::take(&mut lock(&self.acts))
    }

    pub fn has_acts(&self) -> bool {
        !lock(&self.acts).is_empty()
    }

    fn queue(&self, act: impl FnOnce(&mut Books, &mut Context) -> csp::Result<()> + Send + 'static) {
        lock(&self.acts).push(Box::new(act));
    }

    fn wire<T>(&self, py: Python<'_>, open: impl FnOnce(&mut Books, &mut Context) -> csp::Result<T>) -> PyResult<T> {
        let opened = match lock(&self.waiting).as_mut() {
            Some(Waiting { member, books, .. }) => open(books, member.context()),
            None => Err(Error::Model("exits, queues and shared things must be opened before the run".into())),
        };
        opened.map_err(|error| refusal(py, &error))
    }
}

#[pymethods]
impl Member {
    #[staticmethod]
    fn join(py: Python<'_>, connector: &Connector, federation: &str, name: &str) -> PyResult<Self> {
        let joined = py.detach(|| csp::Member::join(connector.0.clone(), federation, name));
        joined.map(|member| Self::new(member, None)).map_err(|error| refusal(py, &error))
    }

    /// The first federate of the file also opens the run.
    #[staticmethod]
    fn join_by_file(
        py: Python<'_>,
        connector: &Connector,
        file: PathBuf,
        name: &str,
        trace: Option<PathBuf>,
    ) -> PyResult<Self> {
        let joined = py.detach(|| {
            let plan = Plan::read(&file, &[])?;
            let host = Host::start_if_first(&plan, name, connector.0.clone(), trace.as_deref())?;
            Ok(Self::new(csp::Member::join(connector.0.clone(), &plan.name, name)?, host))
        });
        joined.map_err(|error| refusal(py, &error))
    }

    /// The exit, and whether it leads to a bounded queue.
    fn exit(&self, py: Python<'_>, name: &str) -> PyResult<(Exit, bool)> {
        self.wire(py, |_, cx| cx.exit(name).map(|exit| (Exit(exit), cx.is_bounded(exit))))
    }

    /// The inlet, and its capacity.
    fn inlet(&self, py: Python<'_>, name: &str, arrive: Callable, room: Callable) -> PyResult<(Inlet, Option<usize>)> {
        self.wire(py, |books, cx| {
            let inlet = cx.inlet(name)?;
            once(books.inlets.insert(inlet, (arrive, room)), name).map(|()| (Inlet(inlet), cx.capacity(inlet)))
        })
    }

    /// The resource, and its units.
    fn resource(&self, py: Python<'_>, name: &str) -> PyResult<(Resource, u64)> {
        self.wire(py, |_, cx| cx.resource(name).map(|resource| (Resource(resource), cx.units(resource))))
    }

    fn event(&self, py: Python<'_>, name: &str, happen: Callable) -> PyResult<SharedEvent> {
        self.wire(py, |books, cx| {
            let event = cx.event(name)?;
            once(books.events.insert(event, happen), name).map(|()| SharedEvent(event))
        })
    }

    /// The variable, and its first value if this federate reads it.
    fn variable<'py>(&self, py: Python<'py>, name: &str, change: Callable) -> PyResult<(Variable, Option<Any<'py>>)> {
        let (variable, first) = self.wire(py, |books, cx| {
            let variable = cx.variable(name)?;
            once(books.variables.insert(variable, change), name).map(|()| (variable, cx.value(variable).ok().cloned()))
        })?;
        Ok((Variable(variable), first.map(|value| to_python(py, &value)).transpose()?))
    }

    fn send(&self, port: &Exit, parts: Parts<'_>, by: Actor, accept: Callable) -> PyResult<()> {
        let exit = port.0;
        let entity = entity(parts)?;
        self.queue(move |books, cx| {
            let rank = books.rank(cx, by);
            cx.send(exit, entity(cx), rank).map(|ticket| books.expect(ticket, accept))
        });
        Ok(())
    }

    fn offer(&self, port: &Inlet, parts: Parts<'_>, by: Actor, accept: Callable) -> PyResult<()> {
        let inlet = port.0;
        let entity = entity(parts)?;
        self.queue(move |books, cx| {
            let rank = books.rank(cx, by);
            cx.offer(inlet, entity(cx), rank).map(|ticket| books.expect(ticket, accept))
        });
        Ok(())
    }

    fn seize(&self, port: &Resource, by: Actor, grant: Callable) {
        let resource = port.0;
        self.queue(move |books, cx| {
            let rank = books.rank(cx, by);
            cx.seize(resource, rank).map(|ticket| books.expect(Some(ticket), grant))
        });
    }

    fn release(&self, port: &Resource) {
        let resource = port.0;
        self.queue(move |_, cx| cx.release(resource));
    }

    fn trigger(&self, port: &SharedEvent) {
        let event = port.0;
        self.queue(move |_, cx| cx.raise(event));
    }

    fn write(&self, port: &Variable, path: String, value: &Any<'_>, by: Actor) -> PyResult<()> {
        let variable = port.0;
        let value = from_python(value, &|| "the value".into())?;
        self.queue(move |books, cx| {
            let rank = books.rank(cx, by);
            cx.write(variable, &path, value, rank)
        });
        Ok(())
    }

    fn record(&self, element: String, event: &str, parts: Parts<'_>, waited: f64) -> PyResult<()> {
        let (kind, event) = match event {
            "create" => (Kind::Source, Event::Create),
            "enter" => (Kind::Queue, Event::Enter),
            "leave" => (Kind::Queue, Event::Leave { waited }),
            "start" => (Kind::Activity, Event::Start),
            "end" => (Kind::Activity, Event::End),
            "fail" => (Kind::Activity, Event::Fail),
            "repair" => (Kind::Activity, Event::Repair),
            "exit" => (Kind::Sink, Event::Exit),
            _ => return Err(unknown(event, "create, enter, leave, start, end, fail, repair or exit")),
        };
        let entity = entity(parts)?;
        self.queue(move |books, cx| {
            let element = books.element(cx, element, Some(kind));
            cx.record(element, event, &entity(cx));
            Ok(())
        });
        Ok(())
    }

    fn set_state(&self, activity: String, state: &str) -> PyResult<()> {
        let state = match state {
            "busy" => State::Busy,
            "blocked" => State::Blocked,
            "starved" => State::Starved,
            "waiting" => State::Waiting,
            "broken" => State::Broken,
            "paused" => State::Paused,
            _ => return Err(unknown(state, "busy, blocked, starved, waiting, broken or paused")),
        };
        self.queue(move |books, cx| {
            let activity = books.element(cx, activity, Some(Kind::Activity));
            cx.set_state(activity, state);
            Ok(())
        });
        Ok(())
    }

    /// Runs to the end. The federate that opened the run gets its report.
    fn run(&self, py: Python<'_>, peek: Callable, step: Callable, advance: Callable) -> PyResult<Option<String>> {
        let waiting = lock(&self.waiting).take();
        let Some(Waiting { mut member, books, host }) = waiting else {
            return Err(refusal(py, &Error::Model("a federate runs only once".into())));
        };
        let mut package = PythonPackage { member: self, books, peek, step, advance, failure: None };
        let report = py.detach(|| {
            let cx = member.context();
            let ran = match cx.inlets().find(|inlet| !package.books.inlets.contains_key(inlet)) {
                Some(inlet) => {
                    let unopened =
                        format!("a link feeds the queue `{}`, which the model has not opened", cx.inlet_name(inlet));
                    member.fail(&unopened);
                    Err(Error::Model(unopened))
                }
                None => member.run(&mut package),
            };
            ran.and_then(|()| host.map(Host::report).transpose())
        });
        report.map_err(|error| package.failure.take().unwrap_or_else(|| refusal(py, &error)))
    }

    /// Ends the run for an exception, unless it has begun.
    fn fail(&self, py: Python<'_>, error: Any<'_>) {
        let (reason, waiting) = (traceback(py, &PyErr::from_value(error)), lock(&self.waiting).take());
        py.detach(|| waiting.map(|Waiting { member, host: _host, .. }| member.fail(&reason)));
    }
}

impl Member {
    fn new(mut member: csp::Member, host: Option<Host>) -> Self {
        let cx = member.context();
        let (name, seed, until) = (cx.name().to_owned(), cx.seed(), cx.until());
        let waiting = Some(Waiting { member, books: Books::default(), host }).into();
        Self { waiting, acts: Mutex::default(), name, seed, until }
    }
}

fn once<T>(earlier: Option<T>, name: &str) -> csp::Result<()> {
    earlier.map_or(Ok(()), |_| Err(Error::Model(format!("`{name}` is open already; open it once, and pass it around"))))
}

fn unknown(given: &str, known: &str) -> PyErr {
    PyValueError::new_err(format!("{given:?} is not one of {known}"))
}
