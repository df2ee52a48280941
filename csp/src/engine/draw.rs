//! The successive values of a series, each from a random stream of its own.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::model::{Distribution, Part, Sender, Series};
use crate::error::model_error;
use crate::{Context, Entity, Result, Value, Variable};

/// The stream of one element for one purpose. Neither the federate nor the other elements have a say in it.
pub(super) fn stream(seed: u64, sender: &Sender, purpose: &str) -> Box<ChaCha8Rng> {
    // FNV-1a, as the standard library's hash may change between releases.
    let name = sender.stream.bytes().chain([0]).chain(purpose.bytes());
    let hash = name.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let mut stream = ChaCha8Rng::seed_from_u64(seed);
    stream.set_stream(hash);
    Box::new(stream)
}

/// One of the choices, each as likely as its weight. At least one weight is above 0.
pub(super) fn choose<'a, T>(choices: &'a [(T, f64)], stream: &mut ChaCha8Rng) -> &'a T {
    let mut left = stream.random::<f64>() * choices.iter().map(|(_, weight)| weight).sum::<f64>();
    let mut chosen = &choices[0].0;
    for (choice, weight) in choices.iter().filter(|(_, weight)| *weight > 0.0) {
        (chosen, left) = (choice, left - weight);
        if left < 0.0 {
            break;
        }
    }
    chosen
}

pub(super) fn read<'a>(part: &Part, cx: &'a Context) -> Result<&'a Value> {
    let found = cx.value(Variable(part.variable))?.part(&part.path);
    found.ok_or_else(|| model_error!("a variable that `{}` reads has lost its part `{}`", cx.name(), part.path))
}

pub(super) struct Draws {
    series: Series,
    position: usize,
    stream: Box<ChaCha8Rng>,
    /// For messages: "the duration of `weld`".
    what: String,
}

impl Draws {
    pub fn new(series: &Series, sender: &Sender, purpose: &str, cx: &Context) -> Self {
        let what = format!("the {purpose} of `{}`", sender.name);
        Self { series: series.clone(), position: 0, stream: stream(cx.seed(), sender, purpose), what }
    }

    pub fn value(&mut self, entity: Option<&Entity>, cx: &Context) -> Result<Value> {
        Ok(match &self.series {
            Series::Cycle(values) => {
                let position = if self.position < values.len() { self.position } else { 0 };
                self.position = position + 1;
                values[position].clone()
            }
            Series::Variable(part) => read(part, cx)?.clone(),
            Series::Attribute(name) => {
                entity.and_then(|entity| entity.attributes.get(name)).cloned().ok_or_else(|| {
                    let entity = entity.map_or("", |entity| &entity.name);
                    model_error!("{} is the attribute `{name}`, which `{entity}` does not have", self.what)
                })?
            }
            Series::Empirical(choices) => choose(choices, &mut self.stream).clone(),
            Series::Random(distribution) => Value::Float(sample(*distribution, &mut self.stream)),
        })
    }

    /// A length of time. Only a listed one can be 0, where the model file may have that.
    pub fn length(&mut self, entity: Option<&Entity>, cx: &Context) -> Result<f64> {
        // A normal distribution is cut off at 0. Its mean is above that, so a second try is rare.
        const TRIES_MAX: usize = 100;
        let mut tries = 0;
        loop {
            let value = self.value(entity, cx)?;
            match (value.as_number(), &self.series) {
                (Some(length), Series::Cycle(_) | Series::Empirical(_)) => return Ok(length),
                (Some(length), _) if length > 0.0 => return Ok(length),
                (_, Series::Random(_)) if tries < TRIES_MAX => tries += 1,
                _ => return Err(model_error!("at {}, {} is {value}, but must be above 0", cx.now(), self.what)),
            }
        }
    }

    /// The time `length` from now.
    pub fn after(&self, length: f64, cx: &Context) -> Result<f64> {
        let now = cx.now();
        match self.series {
            _ if now + length > now || length == 0.0 => Ok(now + length),
            // A rare tiny draw is no fault of the model.
            Series::Random(_) => Ok(now.next_up()),
            _ => Err(model_error!(
                "at {now}, {} ({length:?}) is too small to move the clock: a loop that takes no time",
                self.what
            )),
        }
    }

    /// The time one more length from now.
    pub fn next_time(&mut self, cx: &Context) -> Result<f64> {
        let length = self.length(None, cx)?;
        self.after(length, cx)
    }
}

fn sample(distribution: Distribution, stream: &mut ChaCha8Rng) -> f64 {
    match distribution {
        Distribution::Exponential { mean } => mean * stream.sample::<f64, _>(Exp1),
        Distribution::Uniform { low, high } => low + (high - low) * stream.random::<f64>(),
        Distribution::Triangular { low, mode, high } => {
            let below = stream.random::<f64>() * (high - low);
            if below < mode - low {
                low + (below * (mode - low)).sqrt()
            } else {
                high - ((high - low - below) * (high - mode)).sqrt()
            }
        }
        Distribution::Normal { mean, deviation } => mean + deviation * stream.sample::<f64, _>(StandardNormal),
        Distribution::Lognormal { mean, deviation } => {
            let Ok(shape) = rand_distr::LogNormal::from_mean_cv(mean, deviation / mean) else { return mean };
            stream.sample(shape)
        }
    }
}
