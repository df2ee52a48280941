//! `/metrics`, in Prometheus's text format. Every figure is read when it is asked for, from counts that are kept anyway.

use std::fmt::Write;

use tutti_proto::LogicalTime;

use crate::access::{Right, Rights};
use crate::admin::{FederateStatus, FederationStatus, Number};
use crate::hub::{Declined, SharedHub};

pub(super) const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

/// A name, its help, and how to read it. A name that ends in `_total` is a counter's.
type Metric<T> = (&'static str, &'static str, fn(&T) -> Option<f64>);

const OF_FEDERATIONS: &[Metric<FederationStatus>] = &[
    ("federates", "Federates that have joined.", |it| Some(it.federates.len() as f64)),
    ("objects", "Object instances.", |it| Some(it.objects as f64)),
    ("paused", "Whether an operator has paused it.", |it| Some(u8::from(it.paused).into())),
    ("wiring_warnings_total", "Wiring mistakes noticed.", |it| Some(it.warnings.len() as f64)),
];

const OF_FEDERATES: &[Metric<FederateStatus>] = &[
    ("logical_time", "Its logical time.", |it| Some(float(it.time))),
    ("lookahead", "Its lookahead, if it regulates.", |it| it.lookahead.map(float)),
    ("connected", "Whether its connection is open.", |it| Some(u8::from(it.state != "disconnected").into())),
    ("waiting_seconds", "How long its present wait has lasted.", |it| {
        Some(it.wait.as_ref().map_or(0.0, |it| it.seconds))
    }),
    ("silent_seconds", "Time since its last call.", |it| Some(it.silent_seconds)),
    ("queued_messages", "Messages held for it.", |it| {
        Some((it.queued_receive_order + it.queued_timestamp_order) as f64)
    }),
    ("queued_bytes", "Bytes held for it, or sent and not yet taken.", |it| Some(it.queued_bytes as f64)),
    ("sent_messages_total", "Updates and interactions that it has sent.", |it| Some(it.sent as f64)),
    ("received_messages_total", "Updates and interactions that it has been given.", |it| Some(it.received as f64)),
    ("grants_total", "Advances that it has been granted.", |it| Some(it.grants as f64)),
];

fn float(number: Number) -> f64 {
    LogicalTime::from(number).to_f64()
}

fn labels(federation: &str, federate: Option<&str>) -> String {
    let escape = |text: &str| text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    let federate = federate.map(|name| format!(",federate=\"{}\"", escape(name))).unwrap_or_default();
    format!("{{federation=\"{}\"{federate}}}", escape(federation))
}

fn family(out: &mut String, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let _ = writeln!(out, "# HELP tutti_{name} {help}\n# TYPE tutti_{name} {kind}");
    for (labels, value) in samples {
        let _ = writeln!(out, "tutti_{name}{labels} {value}");
    }
}

pub(super) fn render(hub: &SharedHub, rights: &Rights) -> Result<String, Declined> {
    let (all, sessions) = {
        let mut hub = hub.lock();
        (hub.observe(rights, None, |view| view.status())?, hub.sessions())
    };
    let mut out = String::new();
    let version = format!("{{version=\"{}\"}}", env!("CARGO_PKG_VERSION"));
    family(&mut out, "build_info", "The release of the RTI.", [(version, 1.0)]);
    family(
        &mut out,
        "sessions",
        "Sessions, joined or not.",
        rights.allows_all(Right::Observe).then(|| (String::new(), sessions as f64)),
    );
    family(&mut out, "federations", "Federation executions.", [(String::new(), all.len() as f64)]);
    for (name, help, read) in OF_FEDERATIONS {
        let samples = all.iter().filter_map(|it| Some((labels(&it.name, None), read(it)?)));
        family(&mut out, &format!("federation_{name}"), help, samples);
    }
    for (name, help, read) in OF_FEDERATES {
        let federates = all.iter().flat_map(|own| own.federates.iter().map(move |it| (own, it)));
        let samples = federates.filter_map(|(own, it)| Some((labels(&own.name, Some(&it.name)), read(it)?)));
        family(&mut out, &format!("federate_{name}"), help, samples);
    }
    let shares =
        all.iter().flat_map(|own| own.waited_for.iter().map(|it| (labels(&own.name, Some(&it.federate)), it.seconds)));
    family(&mut out, "federate_waited_for_seconds_total", "How long others have waited for it.", shares);
    Ok(out)
}
