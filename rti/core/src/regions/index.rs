//! Finds the regions that overlap a given one without looking at those that do not.
//!
//! Regions with the same dimensions share a binary tree. It is a radix tree on the interleaved bits of their centres, so
//! neighbours in space are neighbours in the tree, and each node knows the box around all that lies under it. Its shape
//! depends only on its content.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use tutti_proto::{DimensionHandle, RegionHandle};

/// A range in one dimension. It includes `lower` and excludes `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Side {
    pub dimension: DimensionHandle,
    pub lower: u32,
    pub upper: u32,
}

impl Side {
    pub fn meets(&self, other: &Self) -> bool {
        self.lower < other.upper && other.lower < self.upper
    }
}

/// A box, with its sides in the order of their dimensions.
pub(crate) type Extent = SmallVec<[Side; 3]>;

type Dimensions = SmallVec<[DimensionHandle; 4]>;

#[derive(Debug, Default, Deserialize)]
#[serde(from = "Vec<(RegionHandle, Extent)>")]
pub(crate) struct Index {
    trees: BTreeMap<Dimensions, Node>,
}

#[derive(Debug)]
struct Node {
    /// The key of a leaf under this node. All of those agree in the bits above `free_bits`.
    key: u128,
    free_bits: u32,
    extent: Extent,
    children: Option<Box<[Node; 2]>>,
}

impl Index {
    pub fn insert(&mut self, region: RegionHandle, extent: &Extent) {
        let leaf = Node { key: key(region, extent), free_bits: 0, extent: extent.clone(), children: None };
        let dimensions = dimensions(extent);
        let tree = match self.trees.remove(&dimensions) {
            Some(tree) => tree.with(leaf),
            None => leaf,
        };
        self.trees.insert(dimensions, tree);
    }

    /// `extent` must be the one that the region was inserted with.
    pub fn remove(&mut self, region: RegionHandle, extent: &Extent) {
        let dimensions = dimensions(extent);
        if let Some(tree) = self.trees.remove(&dimensions).and_then(|tree| tree.without(key(region, extent))) {
            self.trees.insert(dimensions, tree);
        }
    }

    /// Visits each region that meets `extent` in every dimension that both have. Those that have none in common with it
    /// are visited only if `with_unrelated`.
    pub fn search(&self, extent: &Extent, with_unrelated: bool, visit: &mut impl FnMut(RegionHandle, &Extent)) {
        for (dimensions, tree) in &self.trees {
            if with_unrelated || extent.iter().any(|side| dimensions.contains(&side.dimension)) {
                tree.search(extent, visit);
            }
        }
    }
}

impl Node {
    fn fork(children: Box<[Self; 2]>) -> Self {
        let [low, high] = &*children;
        let around = |(a, b): (&Side, &Side)| Side { lower: a.lower.min(b.lower), upper: a.upper.max(b.upper), ..*a };
        Self {
            key: low.key,
            free_bits: u128::BITS - (low.key ^ high.key).leading_zeros(),
            extent: low.extent.iter().zip(&high.extent).map(around).collect(),
            children: Some(children),
        }
    }

    fn covers(&self, key: u128) -> bool {
        (self.key ^ key).checked_shr(self.free_bits).unwrap_or(0) == 0
    }

    fn is_high(&self, key: u128) -> bool {
        key >> (self.free_bits - 1) & 1 == 1
    }

    fn with(mut self, leaf: Self) -> Self {
        let covers = self.covers(leaf.key);
        Self::fork(Box::new(match self.children.take_if(|_| covers).map(|children| *children) {
            Some([low, high]) if self.is_high(leaf.key) => [low, high.with(leaf)],
            Some([low, high]) => [low.with(leaf), high],
            None if self.key < leaf.key => [self, leaf],
            None => [leaf, self],
        }))
    }

    fn without(mut self, key: u128) -> Option<Self> {
        if !self.covers(key) {
            return Some(self);
        }
        let [low, high] = *self.children.take()?;
        match if self.is_high(key) { (Some(low), high.without(key)) } else { (low.without(key), Some(high)) } {
            (Some(low), Some(high)) => Some(Self::fork(Box::new([low, high]))),
            (low, high) => low.or(high),
        }
    }

    fn search(&self, extent: &[Side], visit: &mut impl FnMut(RegionHandle, &Extent)) {
        let misses = |own: &Side| extent.iter().any(|side| side.dimension == own.dimension && !side.meets(own));
        if self.extent.iter().any(misses) {
            return;
        }
        match &self.children {
            Some(children) => children.iter().for_each(|child| child.search(extent, visit)),
            None => visit(RegionHandle::from_number(self.key as u32), &self.extent),
        }
    }
}

fn dimensions(extent: &Extent) -> Dimensions {
    extent.iter().map(|side| side.dimension).collect()
}

/// The interleaved centre in the first three dimensions, then the handle, which makes the key unique.
fn key(region: RegionHandle, extent: &Extent) -> u128 {
    let mut key = 0;
    for bit in (0..u32::BITS).rev() {
        for side in extent.iter().take(3) {
            key = key << 1 | u128::from(side.lower.midpoint(side.upper) >> bit & 1);
        }
    }
    key << u32::BITS | u128::from(region.number().unwrap_or_default())
}

impl From<Vec<(RegionHandle, Extent)>> for Index {
    fn from(regions: Vec<(RegionHandle, Extent)>) -> Self {
        let mut index = Self::default();
        regions.iter().for_each(|(region, extent)| index.insert(*region, extent));
        index
    }
}

impl Serialize for Index {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut regions = Vec::new();
        self.search(&Extent::new(), true, &mut |region, extent| regions.push((region, extent.clone())));
        regions.serialize(serializer)
    }
}
