//! A sorted queue that is quickest when entries come nearly in order, as timestamped messages do.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

/// No change moves more than this many entries within the run. The tree takes such cases, at O(log n) each.
const PASSED_MAX: usize = 32;
/// Beyond this many entries, the run gives back room that a burst left unused.
const SPARE_ENTRIES_MAX: usize = 1024;

/// Its keys must all differ.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Queue<K: Ord, V> {
    run: VecDeque<(K, V)>,
    strays: BTreeMap<K, V>,
}

impl<K: Ord, V> Default for Queue<K, V> {
    fn default() -> Self {
        Self { run: VecDeque::new(), strays: BTreeMap::new() }
    }
}

impl<K: Ord + Clone, V> Queue<K, V> {
    pub fn len(&self) -> usize {
        self.run.len() + self.strays.len()
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        let mut index = self.run.len();
        if index > PASSED_MAX && self.run[index - PASSED_MAX - 1].0 > key {
            self.strays.insert(key, value);
            return;
        }
        while index > 0 && self.run[index - 1].0 > key {
            index -= 1;
        }
        self.run.insert(index, (key, value));
    }

    #[inline]
    fn starts_with_stray(&self) -> bool {
        self.strays.first_key_value().is_some_and(|(stray, _)| self.run.front().is_none_or(|(key, _)| stray < key))
    }

    #[inline]
    pub fn first(&self) -> Option<(&K, &V)> {
        match self.starts_with_stray() {
            true => self.strays.first_key_value(),
            false => self.run.front().map(|(key, value)| (key, value)),
        }
    }

    #[inline]
    pub fn pop_first_if(&mut self, is_wanted: impl FnOnce(&K) -> bool) -> Option<(K, V)> {
        if self.starts_with_stray() {
            return Some(self.strays.first_entry().filter(|first| is_wanted(first.key()))?.remove_entry());
        }
        let first = self.run.pop_front_if(|(key, _)| is_wanted(key));
        if self.run.capacity() > SPARE_ENTRIES_MAX && self.run.len() < self.run.capacity() / 4 {
            self.run.shrink_to(self.run.capacity() / 2);
        }
        first
    }

    /// Removes the first entry from `start` on, if it is wanted.
    pub fn remove_from_if(&mut self, start: &K, is_wanted: impl FnOnce(&K) -> bool) -> Option<V> {
        let index = self.run.partition_point(|(key, _)| key < start);
        let in_run = self.run.get(index).map(|(key, _)| key);
        match self.strays.range(start..).next().filter(|(stray, _)| in_run.is_none_or(|key| *stray < key)) {
            Some((stray, _)) => self.strays.remove(&is_wanted(stray).then(|| stray.clone())?),
            None if is_wanted(in_run?) => self.remove_from_run(index),
            None => None,
        }
    }

    fn remove_from_run(&mut self, index: usize) -> Option<V> {
        let removed = self.run.remove(index);
        // More removals from the middle are likely, and an entry goes to the tree only once.
        if index.min(self.run.len() - index) > PASSED_MAX {
            self.strays.extend(std::mem::take(&mut self.run));
        }
        removed.map(|(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn it_behaves_as_a_sorted_map_however_far_out_of_order_entries_come() {
        for (seed, disorder) in [(0, 1), (1, 20), (2, 200), (3, 5000)] {
            let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let (mut queue, mut map) = (Queue::default(), BTreeMap::new());
            for serial in 0..4000 {
                let key = (serial + random.random_range(0..disorder), serial);
                match random.random_range(0..10) {
                    0..6 => {
                        queue.insert(key, serial);
                        map.insert(key, serial);
                    }
                    6..9 => {
                        let first = map.first_entry().filter(|first| *first.key() < key);
                        assert_eq!(queue.pop_first_if(|first| *first < key), first.map(|first| first.remove_entry()));
                    }
                    _ => {
                        let (start, is_even) = ((key.0 * 3 / 4, 0), |key: &(u32, u32)| key.1.is_multiple_of(2));
                        let found = map.range(start..).next().map(|(key, _)| *key).filter(is_even);
                        assert_eq!(queue.remove_from_if(&start, is_even), found.and_then(|key| map.remove(&key)));
                    }
                }
                assert_eq!((queue.first(), queue.len()), (map.first_key_value(), map.len()));
            }
        }
    }

    fn in_order(count: usize) -> Queue<usize, ()> {
        let mut queue = Queue::default();
        (0..count).for_each(|key| queue.insert(2 * key, ()));
        queue
    }

    #[test]
    fn only_changes_far_from_the_ends_use_the_tree() {
        let mut queue = in_order(1000);
        queue.insert(1989, ());
        queue.remove_from_if(&10, |_| true);
        assert_eq!((queue.run.len(), queue.strays.len()), (1000, 0));
        queue.insert(1001, ());
        assert_eq!((queue.run.len(), queue.strays.len()), (1000, 1));
        queue.remove_from_if(&900, |_| true);
        assert_eq!((queue.run.len(), queue.strays.len()), (0, 1000));
    }

    #[test]
    fn the_room_of_a_burst_is_given_back_while_entries_remain() {
        let mut queue = in_order(100_000);
        while queue.len() > 10 {
            queue.pop_first_if(|_| true);
        }
        assert!(queue.run.capacity() <= SPARE_ENTRIES_MAX);
    }
}
