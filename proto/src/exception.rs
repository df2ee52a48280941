//! The exceptions of the standard, as one error type.

use serde::{Deserialize, Serialize};

/// A refusal: which of the standard's exceptions it is, and the particulars.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{}: {details}", kind.name())]
#[non_exhaustive]
pub struct Exception {
    /// Which exception it is.
    pub kind: ExceptionKind,
    /// What was wrong, for people.
    pub details: String,
}

impl Exception {
    /// An exception of this kind.
    pub fn new(kind: ExceptionKind, details: impl Into<String>) -> Self {
        Self { kind, details: details.into() }
    }
}

macro_rules! kinds {
    ($($name:ident)*) => {
        /// The exceptions of IEEE 1516.1-2025, and `TimedOut` and `Interrupted`, with which the SDK ends a wait.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[allow(missing_docs, reason = "the names are the standard's")]
        #[non_exhaustive]
        pub enum ExceptionKind {
            $($name,)*
        }

        impl ExceptionKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Its name in the standard.
            pub fn name(self) -> &'static str {
                [$(stringify!($name)),*][self as usize]
            }
        }
    };
}

impl ExceptionKind {
    /// The kind with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// An exception of this kind.
    #[cold]
    pub fn because(self, details: impl Into<String>) -> Exception {
        Exception::new(self, details)
    }
}

kinds! {
    AlreadyConnected AsynchronousDeliveryAlreadyDisabled AsynchronousDeliveryAlreadyEnabled
    AttributeAcquisitionWasNotRequested AttributeAlreadyBeingAcquired AttributeAlreadyBeingChanged
    AttributeAlreadyBeingDivested AttributeAlreadyOwned AttributeDivestitureWasNotRequested AttributeNotDefined
    AttributeNotOwned AttributeNotPublished CallNotAllowedFromWithinCallback ConnectionFailed
    CouldNotCreateLogicalTimeFactory CouldNotDecode CouldNotEncode CouldNotOpenFOM CouldNotOpenMIM
    DeletePrivilegeNotHeld DesignatorIsHLAstandardMIM
    ErrorReadingFOM ErrorReadingMIM FederateAlreadyExecutionMember FederateHandleNotKnown FederateHasNotBegunSave
    FederateInternalError FederateIsExecutionMember FederateNameAlreadyInUse FederateNotExecutionMember
    FederateOwnsAttributes FederateServiceInvocationsAreBeingReportedViaMOM FederateUnableToUseTime
    FederatesCurrentlyJoined FederationExecutionAlreadyExists FederationExecutionDoesNotExist IllegalName
    InTimeAdvancingState InconsistentFOM InteractionClassAlreadyBeingChanged InteractionClassNotDefined
    InteractionClassNotPublished InteractionParameterNotDefined InvalidAttributeHandle InvalidCredentials
    InvalidDimensionHandle InvalidFOM InvalidFederateHandle InvalidInteractionClassHandle InvalidLogicalTime
    InvalidLookahead InvalidMIM InvalidMessageRetractionHandle InvalidObjectClassHandle InvalidObjectInstanceHandle
    InvalidOrderName InvalidOrderType InvalidParameterHandle InvalidRangeBound InvalidRegion InvalidRegionContext
    InvalidResignAction InvalidServiceGroup InvalidTransportationName InvalidTransportationTypeHandle
    InvalidUpdateRateDesignator LogicalTimeAlreadyPassed MessageCanNoLongerBeRetracted NameNotFound NameSetWasEmpty
    NoAcquisitionPending NotConnected ObjectClassNotDefined ObjectClassNotPublished ObjectInstanceNameInUse
    ObjectInstanceNameNotReserved ObjectInstanceNotKnown OwnershipAcquisitionPending RTIinternalError
    RegionDoesNotContainSpecifiedDimension RegionInUseForUpdateOrSubscription RegionNotCreatedByThisFederate
    ReportServiceInvocationsAreSubscribed RequestForTimeConstrainedPending RequestForTimeRegulationPending
    RestoreInProgress RestoreNotInProgress RestoreNotRequested SaveInProgress SaveNotInProgress SaveNotInitiated
    SynchronizationPointLabelNotAnnounced TimeConstrainedAlreadyEnabled TimeConstrainedIsNotEnabled
    TimeRegulationAlreadyEnabled TimeRegulationIsNotEnabled Unauthorized UnsupportedCallbackModel TimedOut Interrupted
}
