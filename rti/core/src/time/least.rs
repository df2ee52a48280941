//! The least of one stamp a federate.

use serde::{Deserialize, Serialize};

use super::stamp::Stamp;
use crate::members::Slot;

type Entry = (Stamp, Slot);

const ABSENT: Entry = (Stamp::NEVER, Slot::NONE);

/// Sorts as the entry does, in one comparison with no branch to mispredict.
fn rank((stamp, slot): Entry) -> i128 {
    i128::from(stamp.time) << 64 | i128::from(stamp.microstep) << 32 | slot.index() as i128
}

/// A tournament tree: reading the least costs O(1), and a change O(log n) with no allocation.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Least {
    /// The root is at 1, the children of `i` at `2i` and `2i + 1`, and the leaves fill the second half.
    nodes: Vec<Entry>,
}

impl Least {
    pub fn get(&self, slot: Slot) -> Option<Stamp> {
        self.entry(self.nodes.len() / 2 + slot.index()).map(|(stamp, _)| stamp)
    }

    pub fn set(&mut self, slot: Slot, stamp: Option<Stamp>) {
        if slot.index() >= self.nodes.len() / 2 {
            self.grow(slot.index() + 1);
        }
        let mut node = self.nodes.len() / 2 + slot.index();
        let mut entry = stamp.map_or(ABSENT, |stamp| (stamp, slot));
        while node > 0 && rank(self.nodes[node]) != rank(entry) {
            self.nodes[node] = entry;
            let sibling = self.nodes[node ^ 1];
            entry = std::hint::select_unpredictable(rank(sibling) < rank(entry), sibling, entry);
            node /= 2;
        }
    }

    pub fn least(&self) -> Option<Entry> {
        self.entry(1)
    }

    pub fn least_without(&self, left_out: &[Slot]) -> Option<Entry> {
        self.least_under(1, left_out)
    }

    /// Everyone whose stamp is below `limit`, in slot order.
    pub fn below(&self, limit: Stamp) -> impl Iterator<Item = Slot> {
        self.nodes[self.nodes.len() / 2..].iter().filter(move |(stamp, _)| *stamp < limit).map(|(_, slot)| *slot)
    }

    fn entry(&self, node: usize) -> Option<Entry> {
        self.nodes.get(node).copied().filter(|entry| *entry != ABSENT)
    }

    fn least_under(&self, node: usize, left_out: &[Slot]) -> Option<Entry> {
        let entry = self.entry(node)?;
        if !left_out.contains(&entry.1) {
            return Some(entry);
        }
        [2 * node, 2 * node + 1].into_iter().filter_map(|child| self.least_under(child, left_out)).min()
    }

    fn grow(&mut self, leaves: usize) {
        let leaves = leaves.next_power_of_two();
        let old = std::mem::replace(&mut self.nodes, vec![ABSENT; 2 * leaves]);
        self.nodes[leaves..leaves + old.len() / 2].copy_from_slice(&old[old.len() / 2..]);
        for node in (1..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node].min(self.nodes[2 * node + 1]);
        }
    }
}
