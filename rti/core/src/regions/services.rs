//! Making regions, and associating them with instances.

use std::collections::{BTreeMap, BTreeSet};

use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AttributeHandle, AttributeSetRegionSetPair, DimensionHandle, DimensionHandleSet, ObjectClassHandle,
    ObjectInstanceHandle, RangeBounds, RegionHandle,
};

use super::{Extent, Region, Side, each_pair};
use crate::federation::Federation;
use crate::members::Slot;
use crate::{Outcome, limits};

impl Federation {
    /// 1516.1-2025 §9.2.
    pub fn create_region(&mut self, slot: Slot, dimensions: &[DimensionHandle]) -> Outcome<RegionHandle> {
        dimensions.iter().try_for_each(|dimension| self.catalog.dimension(*dimension).map(drop))?;
        let regions = &mut self.regions;
        limits::check(regions.all.len() + 1, self.limits.regions_max, "regions", "regions_max")?;
        let number = regions.handles_issued.checked_add(1);
        regions.handles_issued =
            number.ok_or_else(|| RTIinternalError.because("this federation has used up its region handles"))?;
        let handle = RegionHandle::from_number(regions.handles_issued);
        let ranges = dimensions.iter().map(|dimension| (*dimension, None)).collect();
        let region = Region { creator: slot, ranges, extent: None, subscriptions: 0, associations: BTreeMap::new() };
        regions.all.insert(handle, Box::new(region));
        Ok(handle)
    }

    /// §9.3.
    pub fn commit_regions(&mut self, slot: Slot, handles: &[RegionHandle]) -> Outcome {
        let extents = handles.iter().map(|handle| self.pending_extent(slot, *handle)).collect::<Outcome<Vec<_>>>()?;
        let (mut moved, mut watched) = (BTreeSet::new(), Vec::new());
        for (&handle, extent) in handles.iter().zip(extents) {
            self.regions.change(handle, |region| {
                let before = region.extent.replace(extent.clone());
                if before != region.extent {
                    moved.extend(region.associations.keys().copied());
                    watched.extend(before.into_iter().chain([extent]).filter(|_| region.subscriptions > 0));
                }
            });
        }
        self.instances_near(&watched).into_iter().for_each(|object| self.review(object, Some(slot)));
        moved.into_iter().for_each(|object| self.review(object, None));
        Ok(())
    }

    fn pending_extent(&self, slot: Slot, handle: RegionHandle) -> Outcome<Extent> {
        let side = |&(dimension, range): &(DimensionHandle, Option<RangeBounds>)| {
            let unset =
                || InvalidRegion.because(format!("region {handle} has no range in {}", self.catalog[dimension].name));
            range.map(|RangeBounds { lower, upper }| Side { dimension, lower, upper }).ok_or_else(unset)
        };
        self.own_region(slot, handle)?.ranges.iter().map(side).collect()
    }

    /// §9.4.
    pub fn delete_region(&mut self, slot: Slot, handle: RegionHandle) -> Outcome {
        let region = self.own_region(slot, handle)?;
        // A deleted instance lingers until all have had its removal, but no longer holds the region.
        let users: Vec<_> = region.associations.keys().copied().collect();
        if region.subscriptions > 0 || users.iter().any(|user| self.objects[*user].known(slot).is_some()) {
            return Err(RegionInUseForUpdateOrSubscription
                .because(format!("unsubscribe and unassociate region {handle} first")));
        }
        users.into_iter().for_each(|user| self.drop_associations(slot, user, |_| true));
        self.regions.all.remove(&handle);
        Ok(())
    }

    /// §9.6 and §9.7. An association with an attribute that the federate does not own counts once it does.
    pub fn associate(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        pairs: &[AttributeSetRegionSetPair],
        is_added: bool,
    ) -> Outcome {
        let (_, class) = self.known(slot, handle)?;
        self.check_pairs_in(slot, class, pairs, is_added.then_some(&self.catalog[class].dimensions))?;
        self.set_associations(slot, handle, pairs, is_added);
        self.review(handle, None);
        Ok(())
    }

    pub fn set_associations(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        pairs: &[AttributeSetRegionSetPair],
        is_added: bool,
    ) {
        let associations = &mut self.objects[handle].regions;
        for (attribute, region) in each_pair(pairs) {
            let regions = associations.entry((slot, attribute)).or_insert_with(|| Vec::with_capacity(1));
            match (regions.binary_search(&region), is_added) {
                (Err(place), true) => regions.insert(place, region),
                (Ok(place), false) => drop(regions.remove(place)),
                _ => continue,
            }
            self.regions.count_association(region, handle, is_added);
        }
        associations.retain(|_, regions| !regions.is_empty());
    }

    pub fn drop_associations(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        selects: impl Fn(AttributeHandle) -> bool,
    ) {
        self.objects[handle].regions.retain(|&(federate, attribute), regions| {
            let goes = federate == slot && selects(attribute);
            regions.iter().filter(|_| goes).for_each(|region| self.regions.count_association(*region, handle, false));
            !goes
        });
    }

    /// The instances that have an update region which may overlap one of these, oldest first.
    pub fn instances_near<'e>(&self, extents: impl IntoIterator<Item = &'e Extent>) -> Vec<ObjectInstanceHandle> {
        let mut instances = Vec::new();
        for extent in extents {
            self.regions.associated.search(extent, self.catalog.has_default_ranges, &mut |region, _| {
                instances.extend(self.regions.all[&region].associations.keys());
            });
        }
        instances.sort_unstable();
        instances.dedup();
        instances
    }

    /// §10.26.
    pub fn region_dimensions(&self, slot: Slot, handle: RegionHandle) -> Outcome<DimensionHandleSet> {
        Ok(self.readable_region(slot, handle)?.ranges.iter().map(|(dimension, _)| *dimension).collect())
    }

    /// §10.27. A range that has not been set reads as the whole dimension.
    pub fn range(&self, slot: Slot, handle: RegionHandle, dimension: DimensionHandle) -> Outcome<RangeBounds> {
        let region = self.readable_region(slot, handle)?;
        let range = region.ranges[side_of(region, handle, dimension)?].1;
        Ok(range.unwrap_or(RangeBounds { lower: 0, upper: self.catalog[dimension].upper_bound }))
    }

    /// §10.28.
    pub fn set_range(
        &mut self,
        slot: Slot,
        handle: RegionHandle,
        dimension: DimensionHandle,
        range: RangeBounds,
    ) -> Outcome {
        let side = side_of(self.own_region(slot, handle)?, handle, dimension)?;
        let (RangeBounds { lower, upper }, dimension) = (range, &self.catalog[dimension]);
        if lower >= upper || upper > dimension.upper_bound {
            let details =
                format!("{lower}..{upper} is empty, or not within 0..{} of {}", dimension.upper_bound, dimension.name);
            return Err(InvalidRangeBound.because(details));
        }
        self.regions.change(handle, |region| region.ranges[side].1 = Some(range));
        Ok(())
    }

    /// Checks a class, its attributes, and regions that are to be used with them.
    pub fn check_pairs(&self, slot: Slot, class: ObjectClassHandle, pairs: &[AttributeSetRegionSetPair]) -> Outcome {
        self.check_pairs_in(slot, class, pairs, Some(&self.catalog.object_class(class)?.dimensions))
    }

    pub fn check_pairs_in(
        &self,
        slot: Slot,
        class: ObjectClassHandle,
        pairs: &[AttributeSetRegionSetPair],
        available: Option<&[DimensionHandle]>,
    ) -> Outcome {
        pairs.iter().try_for_each(|pair| {
            self.catalog.check_attributes(class, &pair.attribute_set)?;
            self.check_regions(slot, &pair.region_set, available)
        })
    }

    /// Checks that regions are the federate's own and committed, and have only `available` dimensions if those are given.
    pub fn check_regions(
        &self,
        slot: Slot,
        handles: &[RegionHandle],
        available: Option<&[DimensionHandle]>,
    ) -> Outcome {
        for &handle in handles {
            let Some(extent) = &self.own_region(slot, handle)?.extent else {
                return Err(InvalidRegion.because(format!("region {handle} has never been committed")));
            };
            if let Some(side) = extent.iter().find(|side| available.is_some_and(|it| !it.contains(&side.dimension))) {
                let name = &self.catalog[side.dimension].name;
                return Err(InvalidRegionContext
                    .because(format!("region {handle} has the dimension {name}, and the class does not")));
            }
        }
        Ok(())
    }

    fn own_region(&self, slot: Slot, handle: RegionHandle) -> Outcome<&Region> {
        match self.regions.all.get(&handle) {
            Some(region) if region.creator == slot => Ok(region),
            Some(region) => {
                let creator = &self.members[region.creator].name;
                Err(RegionNotCreatedByThisFederate.because(format!("region {handle} belongs to {creator:?}")))
            }
            None => Err(InvalidRegion.because(format!("no region has the handle {handle}"))),
        }
    }

    fn readable_region(&self, slot: Slot, handle: RegionHandle) -> Outcome<&Region> {
        self.own_region(slot, handle).map_err(|refusal| InvalidRegion.because(refusal.details))
    }
}

fn side_of(region: &Region, handle: RegionHandle, dimension: DimensionHandle) -> Outcome<usize> {
    region.ranges.iter().position(|(it, _)| *it == dimension).ok_or_else(|| {
        RegionDoesNotContainSpecifiedDimension
            .because(format!("region {handle} has no dimension with the handle {dimension}"))
    })
}
