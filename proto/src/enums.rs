//! The enumerations of the standard.

use serde::{Deserialize, Serialize};

use crate::wire::{Context, Field, Value, Writer};
use crate::{Exception, ExceptionKind};

#[cold]
fn unknown(refusal: ExceptionKind, number: u64, enumeration: &str) -> Exception {
    refusal.because(format!("{number} is no {enumeration}"))
}

/// The values are numbered from 0 in the order written. Any other number earns the exception after `or`.
macro_rules! enums {
    ($($(#[$doc:meta])* $name:ident, or $refusal:ident { $first:ident, $($value:ident,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[allow(missing_docs, reason = "the values are the standard's")]
        pub enum $name {
            #[default]
            $first,
            $($value,)*
        }

        impl $name {
            /// Every value, in the order of their numbers on the wire.
            pub const ALL: &[Self] = &[Self::$first, $(Self::$value),*];
        }

        impl Field for $name {
            const PROTO: &'static str = stringify!($name);

            #[inline]
            fn absent() -> Self {
                Self::$first
            }

            #[inline]
            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                writer.number(number, *self as u64);
            }

            #[inline]
            fn merge(&mut self, value: Value<'_>, _: &Context<'_>) -> Result<(), Exception> {
                let number = value.number()?;
                let known = usize::try_from(number).ok().and_then(|index| Self::ALL.get(index));
                *self = *known.ok_or_else(|| unknown(ExceptionKind::$refusal, number, Self::PROTO))?;
                Ok(())
            }
        }
    )*};
}

enums! {
    /// What the RTI did with the additional settings of a configuration.
    AdditionalSettingsResultCode, or RTIinternalError {
        SettingsIgnored,
        SettingsFailedToParse,
        SettingsApplied,
    }

    /// What becomes of what a federate owns, and has asked for, when it resigns.
    ResignAction, or InvalidResignAction {
        UnconditionallyDivestAttributes,
        DeleteObjects,
        CancelPendingOwnershipAcquisitions,
        DeleteObjectsThenDivest,
        CancelThenDeleteThenDivest,
        NoAction,
    }

    /// Why a synchronization point was refused.
    SynchronizationPointFailureReason, or RTIinternalError {
        SynchronizationPointLabelNotUnique,
        SynchronizationSetMemberNotJoined,
    }

    /// Why a save failed.
    SaveFailureReason, or RTIinternalError {
        RtiUnableToSave,
        FederateReportedFailureDuringSave,
        FederateResignedDuringSave,
        RtiDetectedFailureDuringSave,
        SaveTimeCannotBeHonored,
        SaveAborted,
    }

    /// Why a restore failed.
    RestoreFailureReason, or RTIinternalError {
        RtiUnableToRestore,
        FederateReportedFailureDuringRestore,
        FederateResignedDuringRestore,
        RtiDetectedFailureDuringRestore,
        RestoreAborted,
    }

    /// How far a federate is with a save.
    SaveStatus, or RTIinternalError {
        NoSaveInProgress,
        FederateInstructedToSave,
        FederateSaving,
        FederateWaitingForFederationToSave,
    }

    /// How far a federate is with a restore.
    RestoreStatus, or RTIinternalError {
        NoRestoreInProgress,
        FederateRestoreRequestPending,
        FederateWaitingForRestoreToBegin,
        FederatePreparedToRestore,
        FederateRestoring,
        FederateWaitingForFederationToRestore,
    }

    /// Whether messages are delivered as they come, or by their timestamps.
    OrderType, or InvalidOrderType {
        Receive,
        Timestamp,
    }

    /// The groups into which the standard divides its services.
    ServiceGroup, or InvalidServiceGroup {
        Federation,
        Declaration,
        Object,
        Ownership,
        Time,
        DataDistribution,
        Support,
    }
}
