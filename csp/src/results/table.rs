//! Results as tables, for the terminal and the report.

use std::fmt;

use super::recorder::SHARES;
use super::summary::Row;
use super::{Kind, Scenario, Summary, printable};

/// A heading and rows of cells. The first `labels` columns hold names, and the rest figures.
pub(super) struct Table {
    pub labels: usize,
    pub rows: Vec<Vec<String>>,
}

fn cell(row: &Row, measure: &str) -> String {
    match row.get(measure) {
        Some(share) if SHARES.contains(&measure) => format!("{:.1}%", share.scaled(100.0)),
        Some(estimate) => estimate.to_string(),
        None => "-".to_owned(),
    }
}

impl Scenario {
    /// The shares that are worth a column: the usual three, and any other that some activity has.
    pub(super) fn shares(&self) -> Vec<&'static str> {
        let occurs = |share: &str| self.elements.iter().any(|row| row.get(share).is_some_and(|share| share.mean > 0.0));
        SHARES.into_iter().enumerate().filter(|&(at, share)| at < 3 || occurs(share)).map(|(_, share)| share).collect()
    }

    pub(super) fn table(&self, kind: Kind) -> Table {
        let (title, measures) = match kind {
            Kind::Source => ("Source", vec!["created"]),
            Kind::Sink => ("Sink", vec!["exited", "throughput", "time_in_system", "max_time_in_system"]),
            Kind::Queue => ("Queue", vec!["mean_length", "max_length", "mean_wait", "max_wait"]),
            Kind::Activity => ("Activity", [vec!["jobs"], self.shares()].concat()),
        };
        let heading = [title.to_owned()].into_iter().chain(measures.iter().map(|measure| measure.replace('_', " ")));
        let line =
            |row: &Row| [row.name()].into_iter().chain(measures.iter().map(|measure| cell(row, measure))).collect();
        Table { labels: 1, rows: [heading.collect()].into_iter().chain(self.rows(kind).map(line)).collect() }
    }
}

impl Summary {
    /// The sinks of every scenario, side by side.
    pub(super) fn sweep_table(&self) -> Table {
        let swept = self.scenarios.first().map_or(&[][..], |scenario| &scenario.settings);
        let titles = ["Sink", "throughput", "time in system"].map(str::to_owned);
        let mut rows = vec![swept.iter().map(|(path, _)| path.clone()).chain(titles).collect()];
        for scenario in &self.scenarios {
            for row in scenario.rows(Kind::Sink) {
                let figures = [row.name(), cell(row, "throughput"), cell(row, "time_in_system")];
                rows.push(scenario.settings.iter().map(|(_, value)| value.clone()).chain(figures).collect());
            }
        }
        Table { labels: swept.len() + 1, rows }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [heading, _, ..] = &self.rows[..] else { return Ok(()) };
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..heading.len()).map(width).collect();
        writeln!(f)?;
        for row in &self.rows {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < self.labels { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            });
            writeln!(f, "{}", printable(&cells.collect::<Vec<_>>().join("  ")))?;
        }
        Ok(())
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", printable(&self.federation), self.scope())?;
        for scenario in &self.scenarios {
            if !scenario.settings.is_empty() {
                writeln!(f, "\n== {} ==", printable(&scenario.title()))?;
            }
            for kind in [Kind::Sink, Kind::Activity, Kind::Queue] {
                scenario.table(kind).fmt(f)?;
            }
            scenario.cautions().iter().try_for_each(|caution| writeln!(f, "\n{}", printable(caution)))?;
        }
        if self.scenarios.len() > 1 {
            write!(f, "\n== Sweep ==\n{}", self.sweep_table())?;
        }
        Ok(())
    }
}
