//! What a run in real time adds to its results.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Punctuality;
use crate::shop::ShopReport;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct LiveReport {
    /// By federate.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub pace: BTreeMap<String, Punctuality>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<ShopReport>,
}

impl LiveReport {
    pub fn of_pace(federate: &str, punctuality: Punctuality) -> Self {
        Self { pace: [(federate.to_owned(), punctuality)].into(), control: None }
    }

    pub fn of_shop(report: ShopReport) -> Self {
        Self { pace: BTreeMap::new(), control: Some(report) }
    }

    pub fn and(mut self, other: &Self) -> Self {
        for (federate, punctuality) in &other.pace {
            let sum = self.pace.entry(federate.clone()).or_default();
            *sum = sum.and(*punctuality);
        }
        Self { pace: self.pace, control: self.control.or_else(|| other.control.clone()) }
    }

    pub fn punctuality(&self) -> Option<Punctuality> {
        self.pace.values().copied().reduce(Punctuality::and)
    }

    /// As sentences.
    pub fn lines(&self) -> Vec<String> {
        let behind = self.pace.iter().filter(|(_, punctuality)| punctuality.overruns > 0);
        let behind: Vec<_> = behind.map(|(name, punctuality)| format!("{name} {}", punctuality.overruns)).collect();
        let by_whom = if behind.is_empty() { String::new() } else { format!(" (overruns: {})", behind.join(", ")) };
        let pace = self.punctuality().map(|all| format!("Pace: {all}{by_whom}"));
        pace.into_iter().chain(self.control.iter().flat_map(ShopReport::lines)).collect()
    }
}
