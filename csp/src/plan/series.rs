//! Reads durations, gaps and other values that repeat, vary or come from elsewhere.

use super::document::{Node, Spot};
use super::model::ModelReader;
use crate::Value;
use crate::engine::{Distribution, Part, Series};

const FORMS: [&str; 8] =
    ["exponential", "uniform", "triangular", "normal", "lognormal", "empirical", "variable", "attribute"];

/// What a series is for, which decides the values that it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Above 0.
    Duration,
    /// Listed values may be 0.
    Gap,
    /// Anything.
    Value,
}

impl ModelReader<'_> {
    /// `has_entity` says whether there is an entity at hand whose attribute could be read.
    pub fn series(&mut self, node: &Node, what: &str, purpose: Purpose, has_entity: bool) -> Option<Series> {
        let reader = self.reader;
        let Some(form) = node.entries().iter().find(|entry| FORMS.contains(&entry.key.as_str())) else {
            if node.is_table() && purpose != Purpose::Value && !node.entries().is_empty() {
                reader.keys(node, what, &FORMS);
                return None;
            }
            return self.listed(node, what, purpose).map(Series::Cycle);
        };
        let key = form.key.as_str();
        reader.keys(node, what, &[key, "weights"][..if key == "empirical" { 2 } else { 1 }]);
        let given = &form.node;
        match key {
            "variable" => {
                let part = self.read_part(given, what)?;
                let first = self.shared.variables[part.variable].1.part(&part.path)?;
                if purpose != Purpose::Value && first.as_number().is_none() {
                    let problem = format!("{what} must be a number, but this variable holds {}", first.kind());
                    return reader.refuse(given.spot.error(problem));
                }
                Some(Series::Variable(part))
            }
            "attribute" if has_entity => Some(Series::Attribute(reader.text(given, what)?.to_owned())),
            "attribute" => reader.refuse(form.spot.error(format!("{what} has no entity to take an attribute from"))),
            "empirical" => self.empirical(given, node.get("weights"), what, purpose),
            _ => self.distribution(key, given, what, purpose != Purpose::Value).map(Series::Random),
        }
    }

    fn listed(&self, node: &Node, what: &str, purpose: Purpose) -> Option<Vec<Value>> {
        if node.items().is_empty() {
            return self.reader.refuse(node.spot.error(format!("{what} is an empty list")));
        }
        let values = node.items().iter().map(|item| match purpose {
            Purpose::Duration => self.reader.positive(item, what).map(Value::Float),
            Purpose::Gap => self.reader.time(item, what).map(Value::Float),
            Purpose::Value => Some(item.value()),
        });
        values.collect()
    }

    fn empirical(&self, values: &Node, weights: Option<&Node>, what: &str, purpose: Purpose) -> Option<Series> {
        let values = self.listed(values, what, purpose)?;
        let Some(node) = weights else {
            return Some(Series::Empirical(values.into_iter().map(|v| (v, 1.0)).collect()));
        };
        let what = format!("the weights of {what}");
        let weights = node.items().iter().map(|weight| self.reader.positive(weight, &what));
        let weights: Vec<f64> = weights.collect::<Option<_>>()?;
        if weights.len() != values.len() {
            return self.reader.expected(node, &what, &format!("a list of {}, one for each value", values.len()));
        }
        Some(Series::Empirical(values.into_iter().zip(weights).collect()))
    }

    fn distribution(&self, form: &str, node: &Node, what: &str, is_time: bool) -> Option<Distribution> {
        let numbers: Option<Vec<f64>> = node.items().iter().map(|item| item.value().as_number()).collect();
        let may_start = |low: f64, high: f64| (!is_time || (low >= 0.0 && high > 0.0)) && (high - low).is_finite();
        let found = match (form, numbers.as_deref().unwrap_or_default()) {
            ("exponential", &[mean]) if mean > 0.0 => Distribution::Exponential { mean },
            ("uniform", &[low, high]) if low <= high && may_start(low, high) => Distribution::Uniform { low, high },
            ("triangular", &[low, mode, high]) if low <= mode && mode <= high && may_start(low, high) => {
                Distribution::Triangular { low, mode, high }
            }
            ("normal", &[mean, deviation]) if deviation >= 0.0 && (!is_time || mean > 0.0) => {
                Distribution::Normal { mean, deviation }
            }
            ("lognormal", &[mean, deviation]) if deviation >= 0.0 && mean > 0.0 => {
                Distribution::Lognormal { mean, deviation }
            }
            _ => {
                let wanted = match form {
                    "exponential" => "its mean, above 0",
                    "uniform" => "[low, high], in that order; for a time, low is 0 or more and high is above 0",
                    "triangular" => {
                        "[low, most likely, high], in that order; for a time, low is 0 or more and high is above 0"
                    }
                    _ => "[mean, standard deviation], with a mean above 0 and a deviation of 0 or more",
                };
                return self.reader.refuse(node.spot.error(format!("in {what}, `{form}` takes {wanted}")));
            }
        };
        Some(found)
    }

    /// The variable that a node names, which the model then reads.
    pub fn read_part(&mut self, node: &Node, what: &str) -> Option<Part> {
        let part = self.part(self.reader.text(node, what)?, &node.spot, what)?;
        self.uses.reads.push(part.variable);
        Some(part)
    }

    pub fn part(&self, text: &str, spot: &Spot, what: &str) -> Option<Part> {
        let (name, path) = text.split_once('.').unwrap_or((text, ""));
        let variable = self.shared.variable(self.reader, (name, spot), what)?;
        if self.shared.variables[variable].1.part(path).is_none() {
            return self.reader.refuse(spot.error(format!("{what}: the variable `{name}` has no part `{path}`")));
        }
        Some(Part { variable, path: path.to_owned() })
    }
}
