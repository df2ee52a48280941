//! The report's charts.

use std::fmt::{self, Formatter};

use super::Text;
use crate::Estimate;

const LEFT: f64 = 52.0;
const TOP: f64 = 10.0;
const MARGIN: f64 = 22.0;

/// A plot's area, and its vertical scale in round steps.
struct Frame {
    width: f64,
    height: f64,
    low: f64,
    step: f64,
    steps: f64,
}

impl Frame {
    fn new((width, height): (f64, f64), (low, high): (f64, f64), steps_wanted: f64) -> Self {
        let reach = if high > low { high - low } else { high.abs().max(1.0) };
        let power = 10f64.powf((reach / steps_wanted).log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|step| step * power * steps_wanted >= reach).unwrap_or(10.0) * power;
        let first = (low / step).floor();
        Self { width, height, low: first * step, step, steps: ((high / step - 1e-6).ceil() - first).clamp(1.0, 20.0) }
    }

    /// `share` runs from 0 at the left to 1 at the right.
    fn x(&self, share: f64) -> f64 {
        LEFT + share * (self.width - LEFT - 4.0)
    }

    fn y(&self, value: f64) -> f64 {
        let share = (value - self.low) / (self.step * self.steps);
        TOP + (1.0 - share) * (self.height - TOP - MARGIN)
    }

    fn open(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "<svg viewBox='0 0 {} {}' role=img>", self.width, self.height)?;
        let digits = (-self.step.log10().floor()).clamp(0.0, 12.0) as usize;
        for step in 0..=self.steps as u32 {
            let value = self.low + f64::from(step) * self.step;
            let y = self.y(value);
            write!(f, "<path class=axis d='M{LEFT} {y:.1}H{:.1}'/>", self.x(1.0))?;
            write!(f, "<text x={} y={:.1} text-anchor=end>{value:.digits$}</text>", LEFT - 6.0, y + 4.0)?;
        }
        Ok(())
    }

    fn label(&self, share: f64, anchor: &str, text: &str, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "<text x={:.1} y={} text-anchor={anchor}>{}</text>", self.x(share), self.height - 6.0, Text(text))
    }
}

/// A queue's level over a run, with the end of the warm-up marked.
pub(super) fn levels(levels: &[f64], until: f64, warm_up: f64, f: &mut Formatter<'_>) -> fmt::Result {
    let frame = Frame::new((270.0, 110.0), (0.0, levels.iter().copied().fold(1.0, f64::max)), 2.0);
    frame.open(f)?;
    let place = |(index, &level): (usize, &f64)| {
        format!("{:.1},{:.1} ", frame.x(index as f64 / (levels.len() as f64 - 1.0)), frame.y(level))
    };
    let (points, floor): (String, f64) = (levels.iter().enumerate().map(place).collect(), frame.y(0.0));
    write!(f, "<polygon class=area points='{LEFT},{floor} {points}{},{floor}'/>", frame.x(1.0))?;
    write!(f, "<polyline class=curve points='{points}'/>")?;
    if warm_up > 0.0 {
        write!(
            f,
            "<path class=limit d='M{:.1} {TOP}V{floor}'><title>end of the warm-up</title></path>",
            frame.x(warm_up / until)
        )?;
    }
    frame.label(0.0, "start", "0", f)?;
    frame.label(1.0, "end", &until.to_string(), f)?;
    f.write_str("</svg>")
}

/// A measure at each point of a sweep, with its confidence interval.
pub(super) fn intervals(points: &[(String, Option<Estimate>)], f: &mut Formatter<'_>) -> fmt::Result {
    let ends = |estimate: &Estimate| [-1.0, 1.0].map(|side| estimate.mean + side * estimate.half_width.unwrap_or(0.0));
    let all = points.iter().flat_map(|(_, estimate)| estimate).flat_map(ends);
    let range = (all.clone().reduce(f64::min).unwrap_or(0.0), all.reduce(f64::max).unwrap_or(1.0));
    let frame = Frame::new((540.0, 220.0), range, 5.0);
    frame.open(f)?;
    let mut curve = String::new();
    for (index, (label, estimate)) in points.iter().enumerate() {
        let share = (index as f64 + 0.5) / points.len() as f64;
        if index % points.len().div_ceil(12) == 0 {
            frame.label(share, "middle", label, f)?;
        }
        let Some(estimate) = estimate else { continue };
        let (x, y, [low, high]) = (frame.x(share), frame.y(estimate.mean), ends(estimate).map(|end| frame.y(end)));
        curve += &format!("{x:.1},{y:.1} ");
        if estimate.half_width.is_some() {
            write!(f, "<path class=curve d='M{x:.1} {low:.1}h5h-10h5V{high:.1}h5h-10'/>")?;
        }
        write!(f, "<circle class=point cx={x:.1} cy={y:.1} r=4><title>{}: {estimate}</title></circle>", Text(label))?;
    }
    write!(f, "<polyline class=curve opacity=.45 points='{curve}'/></svg>")
}
