//! The conversation with controllers. A task is sent again and again until it has an outcome, so it does not matter
//! which messages are lost, and a controller knows a repeat by its id.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Controller, Task};
use crate::live::{Broker, News, warn};
use crate::{Plan, Result};

/// The version of tasks and replies.
const VERSION: u32 = 1;

/// A task is repeated after this long, or after this share of its controller's time-out if that is sooner.
const REPEAT_AFTER: Duration = Duration::from_secs(1);
const REPEATS_IN_TIMEOUT: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Working,
    Done,
    Refused,
    /// The router's word for a controller that has said nothing in time.
    Silent,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub id: String,
    pub status: Status,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

struct Pending {
    controller: usize,
    payload: Vec<u8>,
    sent: Option<Instant>,
    /// When the first copy was sent that has had no reply. A run that stands still asks nothing, and so blames nobody.
    asked: Option<Instant>,
}

pub(super) struct Dispatcher {
    pub broker: Broker,
    controllers: Vec<Controller>,
    pace: f64,
    pending: BTreeMap<String, Pending>,
}

impl Dispatcher {
    pub fn connect(plan: &Plan) -> Result<Self> {
        let controllers = plan.live.controllers.clone();
        let broker = Broker::connect(plan, controllers.iter().map(|it| format!("{}/replies", it.topic)).collect())?;
        Ok(Self { broker, controllers, pace: plan.live.pace.unwrap_or(1.0), pending: BTreeMap::new() })
    }

    pub fn add(&mut self, Task { id, controller, activity, entity, duration, attributes, .. }: &Task) {
        let Some(controller) = self.controllers.iter().position(|known| known.name == *controller) else { return };
        let task = json!({
            "version": VERSION,
            "id": id,
            "activity": activity,
            "entity": entity,
            "seconds": duration / self.pace,
            "attributes": attributes,
        });
        let pending = Pending { controller, payload: task.to_string().into_bytes(), sent: None, asked: None };
        self.pending.insert(id.clone(), pending);
        self.send_due();
    }

    fn send_due(&mut self) {
        for pending in self.pending.values_mut().filter(|_| self.broker.is_connected) {
            let Controller { topic, timeout, .. } = &self.controllers[pending.controller];
            if pending.sent.is_none_or(|sent| sent.elapsed() >= REPEAT_AFTER.min(*timeout / REPEATS_IN_TIMEOUT)) {
                self.broker.publish(&format!("{topic}/tasks"), &pending.payload);
                pending.sent = Some(Instant::now());
                pending.asked = pending.asked.or(pending.sent);
            }
        }
    }

    /// The outcomes since the last call. Each task has one, once.
    pub fn poll(&mut self) -> Vec<Reply> {
        let mut outcomes = Vec::new();
        for news in self.broker.news() {
            match news {
                // No controller is to blame for the time without a broker.
                News::Connected => self.pending.values_mut().for_each(|it| (it.sent, it.asked) = (None, None)),
                News::Message { topic, payload } => outcomes.extend(self.hear(&topic, &payload)),
            }
        }
        self.pending.retain(|id, pending| {
            let timeout = self.controllers[pending.controller].timeout;
            let is_silent = self.broker.is_connected && pending.asked.is_some_and(|asked| asked.elapsed() > timeout);
            let reason = || Some(format!("{} s", timeout.as_secs_f64()));
            outcomes.extend(is_silent.then(|| Reply { id: id.clone(), status: Status::Silent, reason: reason() }));
            !is_silent
        });
        self.send_due();
        outcomes
    }

    fn hear(&mut self, topic: &str, payload: &[u8]) -> Option<Reply> {
        let reply = serde_json::from_slice::<Reply>(payload).ok().filter(|reply| reply.status != Status::Silent);
        let Some(reply) = reply else {
            let text = String::from_utf8_lossy(&payload[..payload.len().min(200)]);
            warn(&format!(
                "a reply on `{topic}` is not JSON with an `id` and a `status` of working, done or refused: {text}"
            ));
            return None;
        };
        // Anything else is a repeat, or is for another run.
        let pending = self.pending.get_mut(&reply.id)?;
        if topic.strip_suffix("/replies") != Some(&self.controllers[pending.controller].topic) {
            return None;
        }
        pending.asked = None;
        (reply.status != Status::Working).then(|| self.pending.remove(&reply.id)).map(|_| reply)
    }
}
