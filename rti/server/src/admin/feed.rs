//! What the console shows that the core does not keep: the latest values, and the latest interactions.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use bytes::Bytes;
use tutti_core::WallTime;

use super::{Act, Entry, size_of_entry};

const TAIL_ENTRIES_MAX: usize = 5000;
const TAIL_BYTES_MAX: usize = 16 << 20;
/// Beyond this, further values are not kept.
const VALUE_BYTES_MAX: usize = 256 << 20;

/// One federation's.
#[derive(Default)]
pub(crate) struct Feed {
    /// When it lapses, unless a page asks again.
    pub until: WallTime,
    /// By the names of the instance and of the attribute.
    values: HashMap<String, Vec<(String, Bytes)>>,
    value_bytes: usize,
    tail: VecDeque<Arc<Entry>>,
    tail_bytes: usize,
    interactions: u64,
}

impl Feed {
    pub fn take_in(&mut self, entry: Entry) {
        match (entry.act, &entry.object) {
            (Act::Send, _) => {
                self.interactions += 1;
                self.tail_bytes += size_of_entry(&entry);
                self.tail.push_back(Arc::new(entry));
                while self.tail.len() > TAIL_ENTRIES_MAX || self.tail_bytes > TAIL_BYTES_MAX {
                    self.tail_bytes -= self.tail.pop_front().map_or(0, |oldest| size_of_entry(&oldest));
                }
            }
            (Act::Update, Some(object)) => self.update(object.clone(), entry.values),
            // A name can be used again.
            (Act::Register | Act::Delete, Some(object)) => {
                self.value_bytes -= self.values.remove(object).iter().flatten().map(size_of_value).sum::<usize>();
            }
            _ => {}
        }
    }

    fn update(&mut self, object: String, values: Vec<(String, Bytes)>) {
        if self.value_bytes >= VALUE_BYTES_MAX && !self.values.contains_key(&object) {
            return;
        }
        let kept = self.values.entry(object).or_default();
        for value in values {
            if let Some(index) = kept.iter().position(|(name, _)| *name == value.0) {
                self.value_bytes -= size_of_value(&kept.swap_remove(index));
            }
            if self.value_bytes < VALUE_BYTES_MAX {
                self.value_bytes += size_of_value(&value);
                kept.push(value);
            }
        }
    }

    pub fn values_of(&self, object: &str) -> Vec<(String, Bytes)> {
        self.values.get(object).cloned().unwrap_or_default()
    }

    /// The latest interactions, the newest first, each with its number.
    pub fn tail(&self) -> Vec<(u64, Arc<Entry>)> {
        (1..=self.interactions).rev().zip(self.tail.iter().rev().cloned()).collect()
    }
}

fn size_of_value((name, value): &(String, Bytes)) -> usize {
    128 + name.len() + value.len()
}
