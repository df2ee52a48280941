//! The switches: 1516.1-2025 §10.34 to §10.56.

use serde::{Deserialize, Serialize};
use tutti_fom::{Model, Switch};
use tutti_proto::ExceptionKind::ReportServiceInvocationsAreSubscribed;
use tutti_proto::ResignAction;

use crate::Outcome;
use crate::federation::Federation;
use crate::members::Slot;

/// Those of the whole federation. The modules that create it set them.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Switches {
    pub auto_provide: bool,
    pub delay_subscription_evaluation: bool,
    pub advisories_use_known_class: bool,
    pub allow_relaxed_ddm: bool,
    pub non_regulated_grant: bool,
    /// What each federate starts with.
    pub initial: FederateSwitches,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FederateSwitches {
    pub object_class_relevance: bool,
    pub attribute_relevance: bool,
    pub attribute_scope: bool,
    pub interaction_relevance: bool,
    pub convey_regions: bool,
    pub automatic_resign: ResignAction,
    pub service_reporting: bool,
    pub exception_reporting: bool,
    pub reports_to_file: bool,
}

impl Switches {
    pub fn of(model: &Model) -> Self {
        let is_on = |switch| model.switch(switch) == Some(true);
        let automatic_resign = model.automatic_resign_action().map(|action| ResignAction::ALL[action as usize]);
        Self {
            auto_provide: is_on(Switch::AutoProvide),
            delay_subscription_evaluation: is_on(Switch::DelaySubscriptionEvaluation),
            advisories_use_known_class: is_on(Switch::AdvisoriesUseKnownClass),
            allow_relaxed_ddm: is_on(Switch::AllowRelaxedDdm),
            non_regulated_grant: model.switch(Switch::NonRegulatedGrant) != Some(false),
            initial: FederateSwitches {
                object_class_relevance: is_on(Switch::ObjectClassRelevanceAdvisory),
                attribute_relevance: is_on(Switch::AttributeRelevanceAdvisory),
                attribute_scope: is_on(Switch::AttributeScopeAdvisory),
                interaction_relevance: is_on(Switch::InteractionRelevanceAdvisory),
                convey_regions: is_on(Switch::ConveyRegionDesignatorSets),
                automatic_resign: automatic_resign.unwrap_or(ResignAction::CancelThenDeleteThenDivest),
                service_reporting: is_on(Switch::ServiceReporting),
                exception_reporting: is_on(Switch::ExceptionReporting),
                reports_to_file: is_on(Switch::SendServiceReportsToFile),
            },
        }
    }
}

impl FederateSwitches {
    /// Each that is on or off, under its name in the MOM.
    pub fn by_name(&mut self) -> [(&'static str, &mut bool); 8] {
        [
            ("HLAobjectClassRelevanceAdvisory", &mut self.object_class_relevance),
            ("HLAattributeRelevanceAdvisory", &mut self.attribute_relevance),
            ("HLAattributeScopeAdvisory", &mut self.attribute_scope),
            ("HLAinteractionRelevanceAdvisory", &mut self.interaction_relevance),
            ("HLAconveyRegionDesignatorSets", &mut self.convey_regions),
            ("HLAserviceReporting", &mut self.service_reporting),
            ("HLAexceptionReporting", &mut self.exception_reporting),
            ("HLAsendServiceReportsToFile", &mut self.reports_to_file),
        ]
    }
}

impl Federation {
    /// An advisory that is turned on begins by saying what is relevant or in scope now.
    pub fn set_switches(&mut self, slot: Slot, mut new: FederateSwitches) -> Outcome {
        let mut old = self.members[slot].switches;
        let subscribed = &self.members[slot].declarations.subscribed_interactions;
        if new.service_reporting && self.management.service_report.is_some_and(|class| subscribed.contains_key(&class))
        {
            let details =
                "a federate that subscribes to HLAreportServiceInvocation cannot have its own services reported";
            return Err(ReportServiceInvocationsAreSubscribed.because(details));
        }
        self.members[slot].switches = new;
        self.advise_publisher(slot);
        if (old.attribute_scope, old.attribute_relevance) != (new.attribute_scope, new.attribute_relevance) {
            let known = self.objects.live().filter(|(_, object)| object.known(slot).is_some());
            for handle in known.map(|(handle, _)| handle).collect::<Vec<_>>() {
                self.review(handle, Some(slot));
            }
        }
        let resign = (old.automatic_resign != new.automatic_resign).then_some("HLAautomaticResignAction");
        let pairs = old.by_name().into_iter().zip(new.by_name());
        let changed: Vec<&str> =
            pairs.filter(|(old, new)| old != new).map(|((name, _), _)| name).chain(resign).collect();
        self.federate_changed(slot, &changed);
        Ok(())
    }
}
