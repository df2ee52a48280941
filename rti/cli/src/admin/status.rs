//! `rti status`.

use std::time::{Duration, Instant};

use serde::Serialize;
use tutti_server::admin::{FederateStatus, FederationStatus, shown};

use super::Report;
use crate::Failure;
use crate::run::print;

/// Rates are taken between two looks this far apart.
const INTERVAL: Duration = Duration::from_millis(500);

const HEADINGS: [&str; 9] =
    ["FEDERATE", "TIME", "LOOKAHEAD", "QUEUED", "BYTES", "SENT/S", "RECEIVED/S", "GRANTS/S", "STATE"];

#[derive(Serialize)]
struct Rates {
    sent_per_second: f64,
    received_per_second: f64,
    grants_per_second: f64,
}

fn rates(federate: &FederateStatus, earlier: Option<&FederationStatus>, seconds: f64) -> Rates {
    let earlier = earlier.and_then(|earlier| earlier.federates.iter().find(|it| it.name == federate.name));
    let rate =
        |count: fn(&FederateStatus) -> u64| count(federate).saturating_sub(earlier.map_or(0, count)) as f64 / seconds;
    Rates {
        sent_per_second: rate(|it| it.sent),
        received_per_second: rate(|it| it.received),
        grants_per_second: rate(|it| it.grants),
    }
}

pub(super) fn run(report: &Report) -> Result<(), Failure> {
    let client = report.target.connect()?;
    let (earlier, began) = (client.status(report.federation.as_deref())?, Instant::now());
    if earlier.iter().any(|federation| !federation.federates.is_empty()) {
        std::thread::sleep(INTERVAL);
    }
    let (all, seconds) = (client.status(report.federation.as_deref())?, began.elapsed().as_secs_f64());
    let rated = all.iter().map(|federation| {
        let earlier = earlier.iter().find(|it| it.name == federation.name);
        (federation, federation.federates.iter().map(|it| rates(it, earlier, seconds)).collect::<Vec<_>>())
    });
    if report.json {
        let all = rated.map(|(federation, rates)| json(federation, &rates)).collect::<Result<Vec<_>, _>>()?;
        return print(&(serde_json::to_string_pretty(&all)? + "\n"));
    }
    let sections: Vec<String> = rated.map(|(federation, rates)| section(federation, &rates)).collect();
    print(&if sections.is_empty() { "No federation is running.\n".into() } else { sections.join("\n") })
}

fn json(federation: &FederationStatus, rates: &[Rates]) -> serde_json::Result<serde_json::Value> {
    let mut json = serde_json::to_value(federation)?;
    for (federate, rates) in json["federates"].as_array_mut().into_iter().flatten().zip(rates) {
        if let (Some(federate), serde_json::Value::Object(rates)) =
            (federate.as_object_mut(), serde_json::to_value(rates)?)
        {
            federate.extend(rates);
        }
    }
    Ok(json)
}

fn section(federation: &FederationStatus, rates: &[Rates]) -> String {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (federates, objects) = (counted(federation.federates.len(), "federate"), counted(federation.objects, "object"));
    let paused = if federation.paused { ", paused" } else { "" };
    let mut text = format!("{}: {federates}, {objects}, {}{paused}\n", shown(&federation.name), federation.time_type);
    let mut rows = vec![HEADINGS.map(String::from)];
    rows.extend(federation.federates.iter().zip(rates).map(|(federate, rates)| row(federate, rates)));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; HEADINGS.len()] = std::array::from_fn(width);
    for [name, figures @ .., state] in rows.iter().filter(|_| rows.len() > 1) {
        let figures = figures.iter().zip(&widths[1..]).map(|(figure, width)| format!("  {figure:>width$}"));
        text += &format!("  {name:0$}{1}  {state}\n", widths[0], figures.collect::<String>());
    }
    text.extend(federation.warnings.iter().map(|warning| format!("  warning: {warning}\n")));
    text
}

fn row(federate: &FederateStatus, rates: &Rates) -> [String; HEADINGS.len()] {
    let state = match &federate.wait {
        Some(wait) if federate.state == "waiting" => {
            let holders = match &wait.held_by[..] {
                [] => String::new(),
                [holder] => format!(", held by {}", shown(holder)),
                [holder, ..] => format!(", held by {} and more", shown(holder)),
            };
            format!("waiting {:.0} s for {}{holders}", wait.seconds, wait.waiting_for.replace('_', " "))
        }
        _ if federate.silent_seconds >= 1.0 => {
            format!("{}, no call for {:.0} s", federate.state, federate.silent_seconds)
        }
        _ => federate.state.clone(),
    };
    [
        shown(&federate.name).into(),
        federate.time.to_string(),
        federate.lookahead.map_or("-".into(), |lookahead| lookahead.to_string()),
        (federate.queued_timestamp_order + federate.queued_receive_order).to_string(),
        federate.queued_bytes.to_string(),
        format!("{:.0}", rates.sent_per_second),
        format!("{:.0}", rates.received_per_second),
        format!("{:.0}", rates.grants_per_second),
        state,
    ]
}
