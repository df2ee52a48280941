//! The switches table.

use super::Model;
use crate::omt::{Column, RESIGN_ACTIONS};

/// A setting of the RTI that a FOM can turn on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the standard's own names")]
pub enum Switch {
    AutoProvide,
    ConveyRegionDesignatorSets,
    ConveyProducingFederate,
    AttributeScopeAdvisory,
    AttributeRelevanceAdvisory,
    ObjectClassRelevanceAdvisory,
    InteractionRelevanceAdvisory,
    ServiceReporting,
    ExceptionReporting,
    DelaySubscriptionEvaluation,
    NonRegulatedGrant,
    // The resign action, which is not on or off, stands before this in `NAMES`.
    AllowRelaxedDdm = 12,
    AdvisoriesUseKnownClass,
    SendServiceReportsToFile,
}

impl Switch {
    pub(crate) const RESIGN_ACTION: &str = "automaticResignAction";

    /// In the order of the XML schemas.
    pub(crate) const NAMES: &[&str] = &[
        "autoProvide",
        "conveyRegionDesignatorSets",
        "conveyProducingFederate",
        "attributeScopeAdvisory",
        "attributeRelevanceAdvisory",
        "objectClassRelevanceAdvisory",
        "interactionRelevanceAdvisory",
        "serviceReporting",
        "exceptionReporting",
        "delaySubscriptionEvaluation",
        "nonRegulatedGrant",
        Self::RESIGN_ACTION,
        "allowRelaxedDDM",
        "advisoriesUseKnownClass",
        "sendServiceReportsToFile",
    ];

    /// Its name in a FOM.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// What the RTI does for a federate that is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the standard's own names")]
pub enum ResignAction {
    UnconditionallyDivestAttributes,
    DeleteObjects,
    CancelPendingOwnershipAcquisitions,
    DeleteObjectsThenDivest,
    CancelThenDeleteThenDivest,
    NoAction,
}

impl Model {
    /// How the FOM sets a switch; `None` if no module does.
    pub fn switch(&self, switch: Switch) -> Option<bool> {
        self.setting(switch.name()).map(|setting| setting == "true")
    }

    /// The FOM's automatic resign action; `None` if no module gives one.
    pub fn automatic_resign_action(&self) -> Option<ResignAction> {
        use ResignAction::*;
        let setting = self.setting(Switch::RESIGN_ACTION)?;
        let actions = [
            UnconditionallyDivestAttributes,
            DeleteObjects,
            CancelPendingOwnershipAcquisitions,
            DeleteObjectsThenDivest,
            CancelThenDeleteThenDivest,
            NoAction,
        ];
        RESIGN_ACTIONS.iter().position(|name| *name == setting).map(|position| actions[position])
    }

    fn setting(&self, name: &str) -> Option<&str> {
        self.settings[self.settings.find(name)?].row.get(Column::Setting)
    }
}
