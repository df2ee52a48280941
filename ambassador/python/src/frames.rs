//! Frame-stepped models and pacing. Python holds and steps the objects, and this does the rest.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tutti_csp::frames::{self, Draft, Frame, Object, Wish};
use tutti_csp::{Error, Punctuality};

use crate::failure::duration;
use crate::member::refusal;
use crate::standard::Connector;

/// Steps, overruns, and the mean and the greatest lateness.
type Counts = (u64, u64, f64, f64);

fn counts(it: Punctuality) -> Counts {
    (it.steps, it.overruns, it.mean_lateness, it.max_lateness)
}

#[pyclass(module = "tutti_rti._native")]
pub struct Pacer(tutti_csp::Pacer);

#[pymethods]
impl Pacer {
    #[new]
    fn new(pace: f64, tolerance: f64) -> PyResult<Self> {
        let pacer = tutti_csp::Pacer::new(pace).map_err(|why| PyValueError::new_err(why.to_string()))?;
        Ok(Self(pacer.tolerance(duration(Some(tolerance))?.unwrap_or(Duration::MAX))))
    }

    fn wait_until(&mut self, py: Python<'_>, time: f64) -> PyResult<()> {
        const SIGNALS_INTERVAL: Duration = Duration::from_millis(50);
        while self.0.time_left(time) > 2 * SIGNALS_INTERVAL {
            py.detach(|| std::thread::sleep(SIGNALS_INTERVAL));
            py.check_signals()?;
        }
        py.detach(|| self.0.wait_until(time));
        Ok(())
    }

    fn punctuality(&self) -> Counts {
        counts(self.0.punctuality())
    }
}

/// A title that an object owns. Only that object can use it.
#[pyclass(frozen, module = "tutti_rti.frames")]
pub struct Title(frames::Title);

/// The pigeon hole of one of an object's wishes. Only that object can use it.
#[pyclass(frozen, module = "tutti_rti.frames")]
pub struct Hole(frames::Hole);

/// One issue of a title.
#[pyclass(frozen, module = "tutti_rti.frames")]
pub struct Issue(frames::Issue);

#[pymethods]
impl Issue {
    /// The category of its title.
    #[getter]
    fn category(&self) -> &str {
        self.0.category()
    }

    /// The name of its title.
    #[getter]
    fn title(&self) -> &str {
        self.0.title()
    }

    /// The object that published it.
    #[getter]
    fn publisher(&self) -> &str {
        self.0.publisher()
    }

    /// The frame in which it was published.
    #[getter]
    fn frame(&self) -> u64 {
        self.0.frame()
    }

    /// What it holds, as it travels.
    #[getter]
    fn content(&self) -> &[u8] {
        self.0.bytes()
    }

    /// What it holds, read as JSON. Each reader gets a copy of its own.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.import("json")?.call_method1("loads", (self.0.bytes(),))
    }

    fn __repr__(&self) -> String {
        format!("<Issue of {}/{} from frame {}>", self.0.category(), self.0.title(), self.0.frame())
    }
}

#[pyclass(frozen, module = "tutti_rti._native")]
pub struct LiveInput(Mutex<frames::LiveInput>, Option<frames::LiveSender>);

#[pymethods]
impl LiveInput {
    fn send(&self, py: Python<'_>, json: &str) -> PyResult<()> {
        let value: serde_json::Value =
            serde_json::from_str(json).map_err(|why| PyValueError::new_err(why.to_string()))?;
        let sender = self.1.as_ref().ok_or_else(|| Error::Model("a replay takes no live input".into()));
        sender.and_then(|sender| sender.send(&value)).map_err(|error| refusal(py, &error))
    }
}

#[pyclass(module = "tutti_rti._native")]
pub struct Exchange(Option<frames::Exchange>);

impl Exchange {
    fn get(&mut self) -> Result<&mut frames::Exchange, Error> {
        self.0.as_mut().ok_or_else(|| Error::Stopped("this node has left its federation".into()))
    }

    fn wait<T: Send>(&mut self, py: Python<'_>, call: fn(&mut frames::Exchange) -> Result<T, Error>) -> PyResult<T> {
        py.detach(|| self.get().and_then(call)).map_err(|error| refusal(py, &error))
    }

    fn view<T>(
        &mut self,
        py: Python<'_>,
        object: usize,
        call: impl FnOnce(&mut Frame) -> Result<T, Error>,
    ) -> PyResult<T> {
        self.get().and_then(|exchange| call(&mut exchange.view(object))).map_err(|error| refusal(py, &error))
    }
}

#[pymethods]
impl Exchange {
    #[new]
    fn new(
        py: Python<'_>,
        connector: &Connector,
        names: (String, String, Vec<String>),
        frame_rate: f64,
        pace: Option<f64>,
    ) -> PyResult<Self> {
        let (federation, name, nodes) = names;
        let builder = frames::Node::builder(federation, name).nodes(nodes).frame_rate(frame_rate).pace(pace);
        py.detach(|| builder.open(connector.0.clone())).map(Some).map(Self).map_err(|error| refusal(py, &error))
    }

    fn add(&mut self, py: Python<'_>, name: &str, period: u64) -> PyResult<usize> {
        self.get().and_then(|exchange| exchange.add(name, period)).map_err(|error| refusal(py, &error))
    }

    fn begin_frame(&mut self, py: Python<'_>) -> PyResult<Vec<usize>> {
        self.wait(py, frames::Exchange::begin_frame)
    }

    fn end_frame(&mut self, py: Python<'_>) -> PyResult<()> {
        self.wait(py, frames::Exchange::end_frame)
    }

    fn punctuality(&self) -> Option<Counts> {
        self.0.as_ref()?.punctuality().map(counts)
    }

    fn leave(&mut self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.take().map_or(Ok(()), frames::Exchange::leave)).map_err(|error| refusal(py, &error))
    }

    fn own(
        &mut self,
        py: Python<'_>,
        owner: usize,
        category: &str,
        name: &str,
        is_differentiated: bool,
    ) -> PyResult<Title> {
        self.view(py, owner, |frame| {
            if is_differentiated { frame.own_differentiated(category, name) } else { frame.own(category, name) }
                .map(Title)
        })
    }

    fn subscribers(&mut self, py: Python<'_>, owner: usize, title: &Title) -> PyResult<Vec<String>> {
        self.view(py, owner, |frame| frame.subscribers(title.0))
    }

    fn publish(
        &mut self,
        py: Python<'_>,
        owner: usize,
        title: &Title,
        content: &[u8],
        to: Option<String>,
        delay: u64,
    ) -> PyResult<()> {
        let draft = to.into_iter().fold(Draft::bytes(content.to_vec()).delayed(delay), Draft::to);
        self.view(py, owner, |frame| frame.publish(title.0, draft))
    }

    fn wish(&mut self, py: Python<'_>, owner: usize, wish: (String, Option<String>, u64, bool, u64)) -> PyResult<Hole> {
        let (category, title, every, keeps_all, delay) = wish;
        let wish = title.map_or_else(|| Wish::category(&category), |title| Wish::title(&category, title));
        let wish = if keeps_all { wish.keep_all() } else { wish };
        self.view(py, owner, |frame| frame.wish(wish.every(every).delayed(delay)).map(Hole))
    }

    fn issues(&mut self, py: Python<'_>, owner: usize, hole: &Hole, takes: bool) -> PyResult<Vec<Issue>> {
        let issues = self
            .view(py, owner, |frame| if takes { frame.take(hole.0) } else { frame.issues(hole.0).map(<[_]>::to_vec) });
        Ok(issues?.into_iter().map(Issue).collect())
    }

    fn postpone(&mut self, py: Python<'_>, owner: usize, hole: &Hole, issue: &Issue, frames: u64) -> PyResult<()> {
        self.view(py, owner, |frame| frame.postpone(hole.0, issue.0.clone(), frames))
    }

    fn open_input(
        &mut self,
        py: Python<'_>,
        owner: usize,
        title: &Title,
        path: PathBuf,
        replays: bool,
    ) -> PyResult<LiveInput> {
        let (input, sender) = self.view(py, owner, |frame| match replays {
            true => frames::LiveInput::replay(frame, title.0, path).map(|input| (input, None)),
            false => frames::LiveInput::record(frame, title.0, path).map(|(input, sender)| (input, Some(sender))),
        })?;
        Ok(LiveInput(Mutex::new(input), sender))
    }

    fn step_input(&mut self, py: Python<'_>, owner: usize, input: &LiveInput) -> PyResult<()> {
        self.view(py, owner, |frame| {
            input.0.lock().unwrap_or_else(PoisonError::into_inner).step(frame).map_err(Error::Package)
        })
    }
}
