//! A Python simulation package as a [`Package`].
//!
//! What the model does to the federation is queued, and done once its call has returned. The [`Context`] cannot be lent
//! to Python meanwhile: salabim's greenlets move the stack that it may be on.

use std::collections::HashMap;

use pyo3::prelude::*;
use tutti_csp::{
    Context, Element, Error, Inlet, Input, Kind, NextEvent, Package, Rank, Result, RunTo, SharedEvent, Tick, Ticket,
    Variable,
};

use crate::entity::{record_to_python, to_python};
use crate::member::Member;

pub type Act = Box<dyn FnOnce(&mut Books, &mut Context) -> Result<()> + Send>;
pub type Callable = Py<PyAny>;

/// What Python has asked to be told of, and the parts of its model.
#[derive(Default)]
pub struct Books {
    /// What takes an arrival, and what tells the room.
    pub inlets: HashMap<Inlet, (Callable, Callable)>,
    pub events: HashMap<SharedEvent, Callable>,
    pub variables: HashMap<Variable, Callable>,
    answers: HashMap<Ticket, Callable>,
    /// By name, and by kind for those that have statistics.
    elements: HashMap<String, Vec<(Option<Kind>, Element)>>,
}

impl Books {
    pub fn element(&mut self, cx: &mut Context, name: String, kind: Option<Kind>) -> Element {
        let known = self.elements.get(&name).and_then(|namesakes| namesakes.iter().find(|(its, _)| *its == kind));
        if let Some(&(_, element)) = known {
            return element;
        }
        let element = match kind {
            Some(kind) => cx.element(&name, kind),
            None => cx.actor(&name),
        };
        self.elements.entry(name).or_default().push((kind, element));
        element
    }

    pub fn rank(&mut self, cx: &mut Context, (name, priority): (String, i64)) -> Rank {
        self.element(cx, name, None).ranked(priority)
    }

    pub fn expect(&mut self, ticket: Option<Ticket>, answer: Callable) {
        self.answers.extend(ticket.map(|ticket| (ticket, answer)));
    }
}

pub struct PythonPackage<'a> {
    pub member: &'a Member,
    pub books: Books,
    pub peek: Callable,
    pub step: Callable,
    pub advance: Callable,
    /// The model's exception, to raise again once the run has been ended.
    pub failure: Option<PyErr>,
}

/// An exception as Python would print it.
pub fn traceback(py: Python<'_>, error: &PyErr) -> String {
    let lines =
        py.import("traceback").and_then(|module| module.call_method1("format_exception", (error.clone_ref(py),)));
    let lines = lines.and_then(|lines| lines.extract::<Vec<String>>());
    lines.map_or_else(|_| error.to_string(), |lines| lines.concat().trim_end().to_owned())
}

impl PythonPackage<'_> {
    fn ask<T>(&mut self, call: impl FnOnce(Python<'_>, &mut Self) -> PyResult<T>) -> Result<T> {
        Python::attach(|py| call(py, self).map_err(|error| Error::package(traceback(py, self.failure.insert(error)))))
    }

    fn act(&mut self, cx: &mut Context) -> Result<()> {
        self.member.take_acts().into_iter().try_for_each(|act| act(&mut self.books, cx))
    }
}

impl Package for PythonPackage<'_> {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        let changed = if let Input::Changed(variable) = input { Some(cx.value(variable)?) } else { None };
        self.ask(|py, Self { books, advance, .. }| {
            advance.call1(py, (cx.now(),))?;
            let told = match (input, changed) {
                (Input::Arrival(inlet, entity), _) => {
                    let fields = (entity.name, entity.created, record_to_python(py, &entity.attributes)?);
                    books.inlets.get(&inlet).map(|(arrive, _)| arrive.call1(py, fields))
                }
                (Input::Accepted(ticket) | Input::Granted(ticket), _) => {
                    books.answers.remove(&ticket).map(|answer| answer.call0(py))
                }
                (Input::Event(event), _) => books.events.get(&event).map(|happen| happen.call0(py)),
                (Input::Changed(variable), Some(value)) => books
                    .variables
                    .get(&variable)
                    .map(|change| to_python(py, value).and_then(|it| change.call1(py, (it,)))),
                _ => None,
            };
            told.transpose().map(drop)
        })?;
        self.act(cx)
    }

    fn room(&mut self, inlet: Inlet, _: &Context) -> Result<usize> {
        self.ask(|py, this| this.books.inlets[&inlet].1.bind(py).call0()?.extract())
    }

    fn finish(&mut self, cx: &mut Context) -> Result<()> {
        self.ask(|py, this| this.advance.call1(py, (cx.now(),)).map(drop))?;
        self.act(cx)
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }

    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        Some(self)
    }

    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        Some(self)
    }
}

impl NextEvent for PythonPackage<'_> {
    /// What the model did before the run counts as an event at its start.
    fn next_event(&mut self) -> Result<Option<f64>> {
        if self.member.has_acts() {
            return Ok(Some(0.0));
        }
        let time: f64 = self.ask(|py, this| this.peek.bind(py).call0()?.extract())?;
        Ok(Some(time).filter(|time| *time != f64::INFINITY))
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        if !self.member.has_acts() {
            self.ask(|py, this| this.step.call0(py).map(drop))?;
        }
        self.act(cx)
    }
}

impl RunTo for PythonPackage<'_> {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while let Some(event) = self.next_event()?.filter(|event| *event <= time) {
            cx.at(event);
            self.step(cx)?;
        }
        Ok(())
    }
}

impl Tick for PythonPackage<'_> {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.run_to(time, cx)
    }
}
