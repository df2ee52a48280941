//! `rti dump`.

use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use tutti_ambassador::LogicalTime;
use tutti_fom::{Hierarchy, Id, Model};
use tutti_server::admin::{Act, Entry, decode_member, hex, shown, text_of_tag};

use super::file::name_of;
use super::{Fault, Recording};

/// The keys of an entry's JSON, besides `values`, which are the first columns of CSV too.
const COLUMNS: [&str; 11] =
    ["id", "wall_time", "federate", "federate_time", "act", "time", "microstep", "class", "object", "tag", "detail"];

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// The recording
    file: PathBuf,
    /// Print JSON Lines, which is the default
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV, with a row for each value
    #[arg(long)]
    csv: bool,
    /// Only this class and its subclasses; may be repeated
    #[arg(long, value_name = "NAME")]
    class: Vec<String>,
    /// Only what this federate did; may be repeated
    #[arg(long, value_name = "NAME")]
    federate: Vec<String>,
    /// Only from this logical time on: the timestamp, or else the sender's time
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<LogicalTime>,
    /// Only up to and with this logical time
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<LogicalTime>,
    /// Also joins, declarations, advances and the like, and not only objects and interactions
    #[arg(long)]
    all: bool,
}

fn time(text: &str) -> Result<LogicalTime, String> {
    let float = || text.parse().ok().filter(|float: &f64| !float.is_nan()).map(LogicalTime::Float);
    text.parse().ok().map(LogicalTime::Integer).or_else(float).ok_or_else(|| "give a number".into())
}

/// The full names of a class and its subclasses.
fn family<'a, C: Id, M: Id>(classes: &'a Hierarchy<C, M>, name: &str) -> impl Iterator<Item = &'a str> + use<'a, C, M> {
    let class = classes.find(name).or_else(|| classes.find_short(name));
    class.into_iter().flat_map(|class| classes.descendants(class)).map(|class| classes.class(class).qualified_name())
}

impl Options {
    fn wants(&self, entry: &Entry, classes: &[&str]) -> bool {
        let is_interval = matches!(entry.act, Act::Regulate | Act::ModifyLookahead);
        let time = LogicalTime::from(entry.time.filter(|_| !is_interval).unwrap_or(entry.federate_time));
        (self.federate.is_empty() || self.federate.contains(&entry.federate))
            && (classes.is_empty() || entry.class.as_deref().is_some_and(|class| classes.contains(&class)))
            && self.from.is_none_or(|from| from <= time)
            && self.until.is_none_or(|until| time <= until)
    }
}

pub(super) fn run(options: &Options) -> Result<(), Fault> {
    let recording = Recording::open(&options.file)?;
    let (model, mut classes) = (recording.model()?, Vec::new());
    recording.check_federates(&options.federate)?;
    for name in &options.class {
        let known = classes.len();
        classes.extend(family(model.objects(), name).chain(family(model.interactions(), name)));
        if classes.len() == known {
            return Err(format!("the recording's FOM has no class {name:?}, or several; try its full name").into());
        }
    }
    if !recording.is_complete {
        eprintln!("warning: {} is still being written, or its recorder was cut short", options.file.display());
    }
    let stdout = std::io::stdout().lock();
    let (is_terminal, mut out) = (stdout.is_terminal(), BufWriter::new(stdout));
    let header = COLUMNS.into_iter().chain(["name", "value", "error"]).map(String::from);
    let mut print = || {
        if options.csv {
            out.write_all(&csv_rows([header.clone().collect()])?)?;
        }
        let condition = if options.all { "1" } else { "act IN ('register', 'update', 'send', 'delete')" };
        recording.each(condition, [], |id, entry| {
            if options.wants(&entry, &classes) {
                let (head, values) = (head(id, &entry), values(&entry, &model));
                out.write_all(&if options.csv { csv(&head, values, is_terminal)? } else { json_line(head, values) })?;
            }
            Ok(())
        })?;
        Ok(out.flush()?)
    };
    // A reader that has seen enough, as `head` has, is no failure.
    print().or_else(|fault: Fault| match fault.downcast_ref::<std::io::Error>() {
        Some(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => Err(fault),
    })
}

fn head(id: u64, entry: &Entry) -> [Value; COLUMNS.len()] {
    let Entry { federate, federate_time, time, microstep, class, object, tag, detail, .. } = entry;
    let tag = text_of_tag(tag).map_or_else(|| json!({ "hex": hex(tag) }), Value::from);
    let (wall_time, act) = (entry.at.0 as f64 / 1e6, name_of(entry.act));
    [
        json!(id),
        json!(wall_time),
        json!(federate),
        json!(federate_time),
        json!(act),
        json!(time),
        json!(microstep),
        json!(class),
        json!(object),
        tag,
        json!(detail),
    ]
}

/// Each name with its value, or with its bytes in hexadecimal and why they do not decode.
type Values = Vec<(String, Result<Value, (String, String)>)>;

fn values(entry: &Entry, model: &Model) -> Values {
    let class = entry.class.as_deref().filter(|_| matches!(entry.act, Act::Update | Act::Send));
    let decode = |name, bytes| match class {
        Some(class) => decode_member(model, class, name, bytes).map_err(|error| (hex(bytes), error)),
        None => Ok(Value::Null),
    };
    entry.values.iter().map(|(name, bytes)| (name.clone(), decode(name, bytes))).collect()
}

fn json_line(head: [Value; COLUMNS.len()], values: Values) -> Vec<u8> {
    let mut line: Map<_, _> = COLUMNS.map(String::from).into_iter().zip(head).collect();
    let failed = |(hex, error)| json!({ "hex": hex, "error": error });
    line.insert(
        "values".into(),
        Value::Object(values.into_iter().map(|(name, it)| (name, it.unwrap_or_else(failed))).collect()),
    );
    format!("{}\n", Value::Object(line)).into_bytes()
}

fn csv(head: &[Value], mut values: Values, is_terminal: bool) -> Result<Vec<u8>, Fault> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) if is_terminal && !text.is_empty() => shown(text).into_owned(),
        // A spreadsheet would take it for a formula.
        Value::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => format!("'{text}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    if values.is_empty() {
        values.push((String::new(), Ok(Value::Null)));
    }
    csv_rows(values.into_iter().map(|(name, value)| {
        let (value, error) =
            value.map_or_else(|(hex, error)| (json!(format!("0x{hex}")), json!(error)), |it| (it, Value::Null));
        head.iter().chain(&[json!(name), value, error]).map(cell).collect()
    }))
}

fn csv_rows(rows: impl IntoIterator<Item = Vec<String>>) -> Result<Vec<u8>, Fault> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.write_record(row))?;
    Ok(writer.into_inner()?)
}
