//! Whether what is sent in some regions reaches a subscription.

use smallvec::SmallVec;
use tutti_proto::{DimensionHandle, RegionHandle};

use super::{Extent, Regions, Side};
use crate::catalog::{Catalog, Rate};
use crate::declarations::{Subscription, Terms};
use crate::members::Slot;

/// Up to this many regions of a subscription are quicker to test than to look up in the index.
const TESTED_DIRECTLY_MAX: usize = 4;

/// Regions in use for subscription, in order, each with its creator.
type Overlapping = SmallVec<[(Slot, RegionHandle); 8]>;

/// Matches for one class, and remembers its latest search of the index.
pub(crate) struct Matcher<'a> {
    regions: &'a Regions,
    catalog: &'a Catalog,
    /// The dimensions of the class.
    available: &'a [DimensionHandle],
    searched: &'a [RegionHandle],
    found: Vec<(Slot, RegionHandle)>,
}

impl<'a> Matcher<'a> {
    pub fn new(regions: &'a Regions, catalog: &'a Catalog, available: &'a [DimensionHandle]) -> Self {
        Self { regions, catalog, available, searched: &[], found: Vec::new() }
    }

    /// The fastest rate at which the subscription of `slot` takes what is sent in `sent`, which is empty for the default
    /// region. None if it does not take it at all.
    pub fn rate(
        &mut self,
        slot: Slot,
        subscription: &Subscription,
        sent: &'a [RegionHandle],
        only_active: bool,
    ) -> Option<Rate> {
        let rate = |terms: Terms| (terms.is_active || !only_active).then_some(terms.rate);
        if sent.is_empty() {
            return self.catalog.fastest(subscription.terms().filter_map(rate));
        }
        let everywhere = subscription.everywhere.into_iter();
        if subscription.regions.len() <= TESTED_DIRECTLY_MAX {
            let reached = subscription.regions.iter().filter(|(region, _)| self.reaches(sent, **region));
            return self.catalog.fastest(everywhere.chain(reached.map(|(_, terms)| *terms)).filter_map(rate));
        }
        if self.searched != sent {
            self.searched = sent;
            self.found = self.subscribed_overlapping(sent.iter().map(|region| self.regions.extent(*region))).into_vec();
        }
        let own = self.found[self.found.partition_point(|(creator, _)| *creator < slot)..].iter();
        let reached =
            own.take_while(|(creator, _)| *creator == slot).filter_map(|(_, region)| subscription.regions.get(region));
        self.catalog.fastest(everywhere.chain(reached.copied()).filter_map(rate))
    }

    pub fn reaches(&self, sent: &[RegionHandle], region: RegionHandle) -> bool {
        sent.is_empty() || sent.iter().any(|sent| self.overlap(self.regions.extent(*sent), self.regions.extent(region)))
    }

    pub fn subscribed_overlapping<'e>(&self, extents: impl IntoIterator<Item = &'e Extent>) -> Overlapping {
        let mut found = Overlapping::new();
        for extent in extents {
            self.regions.subscribed.search(extent, self.catalog.has_default_ranges, &mut |region, candidate| {
                found.extend(self.overlap(extent, candidate).then(|| (self.regions.all[&region].creator, region)));
            });
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Regions overlap if they have a dimension in common, and meet in every such one. A dimension's default range stands
    /// in where a region leaves it out.
    fn overlap(&self, a: &Extent, b: &Extent) -> bool {
        let side = |extent: &Extent, dimension: DimensionHandle| {
            let default =
                || self.catalog[dimension].default_range.map(|(lower, upper)| Side { dimension, lower, upper });
            extent.iter().copied().find(|side| side.dimension == dimension).or_else(default)
        };
        let mut common = self.available.iter().filter_map(|it| side(a, *it).zip(side(b, *it))).peekable();
        common.peek().is_some() && common.all(|(a, b)| a.meets(&b))
    }
}
