//! The report: one HTML file with inline SVG, and no script.

mod chart;
mod diagram;

use std::fmt::{self, Write};

use super::table::Table;
use super::{Kind, Scenario, Summary};

/// A user's text, as HTML.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            c => f.write_char(c),
        })
    }
}

impl Summary {
    /// The report: the wiring, the sweep with its intervals, and each scenario's shares of time and queue levels.
    pub fn to_html(&self) -> String {
        fmt::from_fn(|f| self.page(f)).to_string()
    }

    fn page(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, style) = (Text(&self.federation), include_str!("style.css"));
        writeln!(f, "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>")?;
        writeln!(
            f,
            "<meta name=viewport content='width=device-width'>\n<title>{name}</title>\n<style>{style}</style>"
        )?;
        writeln!(f, "<header><h1>{name}</h1><p>{}</p></header>", Text(&self.scope()))?;
        for scenario in &self.scenarios {
            for caution in scenario.cautions() {
                writeln!(f, "<p class=caution><b>{}</b> {}</p>", Text(&scenario.title()), Text(&caution))?;
            }
        }
        let is_sweep = self.scenarios.len() > 1;
        let mut drawn = String::new();
        if let [first, _, ..] = &self.scenarios[..] {
            self.sweep(first, f)?;
            drawn = format!(" Drawn for {}.", first.title());
        }
        writeln!(
            f,
            "<section><h2>Wiring</h2><p class=note>Each grey box is a federate. Activities are filled; queues"
        )?;
        writeln!(f, "are outlined, with their capacity if they have one.{}</p>", Text(&drawn))?;
        diagram::draw(&self.plan, f)?;
        writeln!(f, "</section>")?;
        for (index, scenario) in self.scenarios.iter().enumerate() {
            if is_sweep {
                let open = if index == 0 { " open" } else { "" };
                writeln!(f, "<details{open}><summary>{}</summary>", Text(&scenario.title()))?;
            }
            Self::scenario(scenario, f)?;
            f.write_str(if is_sweep { "</details>\n" } else { "" })?;
        }
        writeln!(f, "</html>")
    }

    fn sweep(&self, first: &Scenario, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths: Vec<&str> = first.settings.iter().map(|(path, _)| path.as_str()).collect();
        writeln!(f, "<section><h2>Sweep of {}</h2><div class='grid wide'>", Text(&paths.join(", ")))?;
        for sink in first.rows(Kind::Sink) {
            for measure in ["throughput", "time_in_system"] {
                let points = self.scenarios.iter().map(|scenario| {
                    let values: Vec<&str> = scenario.settings.iter().map(|(_, value)| value.as_str()).collect();
                    (values.join(", "), scenario.estimate(&sink.federate, &sink.element, measure))
                });
                let (name, title) = (sink.name(), measure.replace('_', " "));
                write!(f, "<figure><figcaption>{} <small>{title}</small></figcaption>", Text(&name))?;
                chart::intervals(&points.collect::<Vec<_>>(), f)?;
                writeln!(f, "</figure>")?;
            }
        }
        writeln!(f, "</div>")?;
        table(&self.sweep_table(), &[], f)?;
        writeln!(f, "</section>")
    }

    fn scenario(scenario: &Scenario, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "<section><h2>Output</h2>")?;
        table(&scenario.table(Kind::Sink), &[], f)?;
        write!(f, "</section><section><h2>How activities spend their time</h2><p class=note>")?;
        let shares = scenario.shares();
        shares.iter().try_for_each(|share| write!(f, "<i class=key style='background:var(--{share})'></i>{share}"))?;
        let bars = scenario.rows(Kind::Activity).map(|row| {
            let part = |share: &&str| {
                let percent = row.get(share).map_or(0.0, |share| share.mean * 100.0);
                format!("<i style='width:{percent:.2}%;background:var(--{share})' title='{share} {percent:.1}%'></i>")
            };
            format!("<div class=bar>{}</div>", shares.iter().map(part).collect::<String>())
        });
        f.write_str("</p>")?;
        table(&scenario.table(Kind::Activity), &bars.collect::<Vec<_>>(), f)?;

        let mean = if scenario.replications > 1 { ", and over the replications" } else { "" };
        writeln!(f, "</section><section><h2>Queue levels over time</h2>")?;
        writeln!(f, "<p class=note>Each point is the mean over a stretch of the run{mean}.</p><div class=grid>")?;
        for row in scenario.rows(Kind::Queue) {
            write!(f, "<figure><figcaption>{}</figcaption>", Text(&row.name()))?;
            chart::levels(&row.levels, scenario.until, scenario.warm_up, f)?;
            writeln!(f, "</figure>")?;
        }
        f.write_str("</div>")?;
        table(&scenario.table(Kind::Queue), &[], f)?;
        writeln!(f, "</section>")
    }
}

/// `bars` is HTML for a last cell in each row, if there is any.
fn table(Table { labels, rows }: &Table, bars: &[String], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str("<table>")?;
    for (index, row) in rows.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        f.write_str("<tr>")?;
        for (column, cell) in row.iter().enumerate() {
            write!(f, "<{tag}{}>{}</{tag}>", if column < *labels { "" } else { " class=figure" }, Text(cell))?;
        }
        if let Some(bar) = index.checked_sub(1).and_then(|index| bars.get(index)) {
            write!(f, "<td class=shares>{bar}</td>")?;
        }
        f.write_str("</tr>\n")?;
    }
    f.write_str("</table>")
}
