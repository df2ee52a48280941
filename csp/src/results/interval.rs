//! Confidence intervals over replications.

use std::fmt;

use serde::Serialize;

/// The mean of a measure over replications.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Half the width of its 95% confidence interval by Student's t, given two replications or more.
    pub half_width: Option<f64>,
    /// How many replications had the measure. A mean wait, for one, needs an entity that waited.
    pub replications: usize,
}

impl Estimate {
    pub(super) fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        // Measured from the first, so that equal values give exactly that value and no spread.
        let first = values.first().copied().unwrap_or(0.0);
        let mean = first + values.iter().map(|value| value - first).sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let half_width = (values.len() > 1).then(|| student_95(values.len() - 1) * (variance / count).sqrt());
        Self { mean, half_width, replications: values.len() }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, half_width: self.half_width.map(|half| half * factor), ..self }
    }
}

/// To four significant digits, or to the formatter's precision.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_whole = self.mean.fract() == 0.0 && self.half_width.is_none_or(|half| half == 0.0);
        let significant = if is_whole { 0 } else { (3.0 - self.mean.abs().log10().floor()).clamp(0.0, 9.0) as usize };
        let digits = f.precision().unwrap_or(significant);
        write!(f, "{:.digits$}", self.mean)?;
        self.half_width.map_or(Ok(()), |half| write!(f, " ± {half:.digits$}"))
    }
}

/// The t for which |T| < t has probability 0.95, by bisection on the angle atan(t / √degrees).
fn student_95(degrees: usize) -> f64 {
    // For whole degrees of freedom, the distribution is a finite series in the cosine of that angle.
    let within = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let is_odd = degrees % 2 == 1;
        let (mut term, mut sum) = (if is_odd { cos } else { 1.0 }, 0.0);
        for power in (degrees % 2..degrees - 1).step_by(2) {
            sum += term;
            term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
        }
        if is_odd { (angle + sin * sum) / std::f64::consts::FRAC_PI_2 } else { sin * sum }
    };
    let (mut low, mut high) = (0.0, std::f64::consts::FRAC_PI_2);
    for _ in 0..50 {
        let middle = f64::midpoint(low, high);
        if within(middle) < 0.95 { low = middle } else { high = middle }
    }
    low.tan() * (degrees as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_published_table() {
        for (degrees, t) in [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (9, 2.262), (30, 2.042), (1000, 1.962)] {
            assert!((student_95(degrees) - t).abs() < 5e-4, "{degrees}: {}", student_95(degrees));
        }
    }

    #[test]
    fn an_interval_needs_two_replications() {
        assert_eq!(Estimate::of(&[0.25]).to_string(), "0.2500");
        assert_eq!(Estimate::of(&[1.0, 2.0, 3.0]).to_string(), "2.000 ± 2.484");
    }
}
