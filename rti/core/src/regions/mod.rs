//! Data distribution management: 1516.1-2025 §9.

mod index;
mod matcher;
mod services;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tutti_proto::{
    AttributeHandle, AttributeSetRegionSetPair, ConveyedRegion, DimensionAndRange, DimensionHandle,
    ObjectInstanceHandle, RangeBounds, RegionHandle,
};

use self::index::Index;
pub(crate) use self::index::{Extent, Side};
pub(crate) use self::matcher::Matcher;
use crate::members::Slot;

#[derive(Debug, Serialize, Deserialize)]
struct Region {
    creator: Slot,
    /// Its dimensions in order, with the ranges last set.
    ranges: Vec<(DimensionHandle, Option<RangeBounds>)>,
    /// The ranges last committed. Only a region that has them can be used.
    extent: Option<Extent>,
    /// How many attributes and interactions are subscribed to with it.
    subscriptions: usize,
    /// How many attributes of each instance are associated with it.
    associations: BTreeMap<ObjectInstanceHandle, u32>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Regions {
    all: BTreeMap<RegionHandle, Box<Region>>,
    /// Those that have subscriptions.
    subscribed: Index,
    /// Those that have associations.
    associated: Index,
    handles_issued: u32,
}

impl Regions {
    /// The extent of a region that has been checked for use.
    pub fn extent(&self, region: RegionHandle) -> &Extent {
        self.all[&region].extent.as_ref().expect("only a committed region can be used")
    }

    pub fn conveyed(&self, regions: &[RegionHandle]) -> Vec<ConveyedRegion> {
        regions.iter().map(|region| conveyed(self.extent(*region))).collect()
    }

    /// Notes that a subscription with a region has come or gone. The default region needs no count.
    pub fn count_subscription(&mut self, region: Option<RegionHandle>, was_subscribed: bool, is_subscribed: bool) {
        if let Some(region) = region {
            self.change(region, |region| {
                region.subscriptions = region.subscriptions + usize::from(is_subscribed) - usize::from(was_subscribed);
            });
        }
    }

    pub fn count_association(&mut self, region: RegionHandle, object: ObjectInstanceHandle, is_added: bool) {
        self.change(region, |region| {
            let count = region.associations.entry(object).or_default();
            *count = if is_added { *count + 1 } else { *count - 1 };
            if *count == 0 {
                region.associations.remove(&object);
            }
        });
    }

    /// Deletes the regions of a resigning federate, which no instance uses any more.
    pub fn delete_all_of(&mut self, slot: Slot) {
        let own: Vec<_> =
            self.all.iter().filter(|(_, region)| region.creator == slot).map(|(handle, _)| *handle).collect();
        for handle in own {
            self.change(handle, |region| region.extent = None);
            self.all.remove(&handle);
        }
    }

    /// Changes a region, and keeps both indexes true.
    fn change(&mut self, handle: RegionHandle, change: impl FnOnce(&mut Region)) {
        let entries = |region: &Region| {
            [region.subscriptions > 0, !region.associations.is_empty()]
                .map(|is_in| region.extent.clone().filter(|_| is_in))
        };
        let region = self.all.get_mut(&handle).expect("the region has been checked");
        let before = entries(region);
        change(region);
        for ((index, before), after) in
            [&mut self.subscribed, &mut self.associated].into_iter().zip(before).zip(entries(region))
        {
            if before != after {
                before.iter().for_each(|extent| index.remove(handle, extent));
                after.iter().for_each(|extent| index.insert(handle, extent));
            }
        }
    }
}

pub(crate) fn conveyed(extent: &Extent) -> ConveyedRegion {
    let convey = |side: &Side| DimensionAndRange {
        dimension_handle: side.dimension,
        range_bounds: (side.lower..side.upper).into(),
    };
    extent.iter().map(convey).collect()
}

/// Each attribute with each region of its pair.
pub(crate) fn each_pair(pairs: &[AttributeSetRegionSetPair]) -> impl Iterator<Item = (AttributeHandle, RegionHandle)> {
    pairs.iter().flat_map(|pair| {
        pair.attribute_set.iter().flat_map(|attribute| pair.region_set.iter().map(|region| (*attribute, *region)))
    })
}
