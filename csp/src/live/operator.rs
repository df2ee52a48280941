//! The commands of an operator or a device, one a line.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

use super::{Broker, Desk, Feed, INPUTS_MAX, News};
use crate::error::model_error;
use crate::{Context, Element, Event, Kind, Plan, Result, Value};

const USAGE: &str = "the commands are `send EXIT [ATTRIBUTES]`, `raise EVENT` and `set VARIABLE VALUE`";

enum Lines {
    None,
    Typed(Receiver<String>),
    Published(Broker),
}

pub(super) struct Operator {
    lines: Lines,
    element: Option<Element>,
    sent: u64,
}

impl Operator {
    /// Listens to the feed only if the run takes live input.
    pub fn open(plan: &Plan, feed: &Feed) -> Result<Self> {
        let lines = match feed {
            _ if !plan.takes_live_input() => Lines::None,
            Feed::Topic(topic) => Lines::Published(Broker::connect(plan, vec![topic.clone()])?),
            Feed::StandardInput => {
                let (sender, receiver) = sync_channel(INPUTS_MAX);
                std::thread::spawn(move || {
                    let mut lines = std::io::stdin().lock().split(b'\n').map_while(std::io::Result::ok);
                    lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
                });
                Lines::Typed(receiver)
            }
        };
        Ok(Self { lines, element: None, sent: 0 })
    }

    fn element(&mut self, cx: &mut Context) -> Element {
        let name = cx.name().to_owned();
        *self.element.get_or_insert_with(|| cx.element(&name, Kind::Source))
    }

    fn send(&mut self, exit: &str, attributes: &str, cx: &mut Context) -> Result<()> {
        let (exit, attributes) = (cx.exit(exit)?, if attributes.is_empty() { "{}" } else { attributes });
        let attributes: BTreeMap<String, Value> = serde_json::from_str(attributes)
            .map_err(|why| model_error!("attributes are a JSON object, such as {{\"size\": 3}}: {why}"))?;
        let (element, mut entity) = (self.element(cx), cx.entity(format!("{}#{}", cx.name(), self.sent + 1)));
        entity.attributes = attributes;
        cx.send(exit, entity.clone(), element.ranked(0))?;
        cx.record(element, Event::Create, &entity);
        self.sent += 1;
        Ok(())
    }

    fn set(&mut self, target: &str, value: &str, cx: &mut Context) -> Result<()> {
        let (name, path) = target.split_once('.').unwrap_or((target, ""));
        let variable = cx.variable(name)?;
        let value = serde_json::from_str(value).unwrap_or_else(|_| Value::Text(value.to_owned()));
        let rank = self.element(cx).ranked(0);
        cx.write(variable, path, value, rank)
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

impl Desk for Operator {
    fn poll(&mut self) -> Option<Vec<serde_json::Value>> {
        let texts: Vec<String> = match &mut self.lines {
            Lines::None => return None,
            Lines::Typed(receiver) => match receiver.try_recv() {
                Err(TryRecvError::Disconnected) => return None,
                first => first.into_iter().chain(receiver.try_iter()).take(INPUTS_MAX).collect(),
            },
            Lines::Published(broker) => {
                let text = |news| match news {
                    News::Message { payload, .. } => Some(String::from_utf8_lossy(&payload).into_owned()),
                    News::Connected => None,
                };
                broker.news().into_iter().filter_map(text).collect()
            }
        };
        let lines = texts.iter().flat_map(|text| text.lines()).map(str::trim);
        Some(lines.filter(|line| !line.is_empty()).map(Into::into).collect())
    }

    fn apply(&mut self, input: &serde_json::Value, cx: &mut Context) -> Result<()> {
        let (command, rest) = first_word(input.as_str().unwrap_or_default());
        match (command, first_word(rest)) {
            _ if rest.is_empty() => Err(model_error!("{USAGE}")),
            ("send", (exit, attributes)) => self.send(exit, attributes, cx),
            ("raise", _) => cx.raise(cx.event(rest)?),
            ("set", (target, value)) if !value.is_empty() => self.set(target, value, cx),
            _ => Err(model_error!("{USAGE}")),
        }
    }
}
