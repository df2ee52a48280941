//! The structured arguments and results of services.

use std::convert::identity;

use serde::{Deserialize, Serialize};

use crate::collections::*;
use crate::enums::*;
use crate::handle::*;
use crate::wire::{Context, Field, Value, Writer, fields, read_fields};
use crate::{Bytes, Exception, LogicalTime, Tag, write_fields};

macro_rules! records {
    ($($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
        pub struct $name {
            $($(#[$doc])* pub $field: $type,)*
        }

        impl Field for $name {
            const PROTO: &'static str = stringify!($name);

            fn absent() -> Self {
                Self { $($field: Field::absent(),)* }
            }

            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                writer.message(number, |writer| write_fields!(writer; $(&self.$field),*));
            }

            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                read_fields!(value.bytes()?, context; $($field: $type),*);
                *self = Self { $($field),* };
                Ok(())
            }
        }
    )*};
}

records! {
    /// Settings that a federate gives when it connects.
    #[derive(Debug, Default)]
    RtiConfiguration {
        /// Names a set of settings known to the RTI.
        configuration_name: String,
        /// Where the RTI is.
        rti_address: String,
        /// Settings particular to the RTI, one a line.
        additional_settings: String,
    }

    /// What the RTI made of an [`RtiConfiguration`].
    #[derive(Debug, Default)]
    ConfigurationResult {
        /// Whether the configuration's name was used.
        configuration_used: bool,
        /// Whether the address was used.
        address_used: bool,
        /// What became of the additional settings.
        additional_settings_result_code: AdditionalSettingsResultCode,
        /// An explanation for people.
        message: String,
    }

    /// Proof of who is connecting.
    Credentials {
        /// The kind of proof, such as `HLAplainTextPassword`.
        credentials_type: String,
        /// The proof, encoded as its kind demands.
        data: Bytes,
    }

    /// What joining gives.
    #[derive(Debug)]
    JoinResult {
        /// The new member.
        federate_handle: FederateHandle,
        /// How the federation represents time.
        logical_time_implementation_name: String,
    }

    /// One running federation execution.
    #[derive(Debug)]
    FederationExecutionInformation {
        /// Its name.
        federation_execution_name: String,
        /// How it represents time.
        logical_time_implementation_name: String,
    }

    /// One member of a federation execution.
    #[derive(Debug)]
    FederationExecutionMemberInformation {
        /// Its name.
        federate_name: String,
        /// Its type.
        federate_type: String,
    }

    /// How far one federate is with a save.
    #[derive(Debug)]
    FederateHandleSaveStatusPair {
        /// The federate.
        federate_handle: FederateHandle,
        /// How far it is.
        save_status: SaveStatus,
    }

    /// How far one federate is with a restore.
    #[derive(Debug)]
    FederateRestoreStatus {
        /// Its handle now.
        pre_restore_handle: FederateHandle,
        /// Its handle once restored.
        post_restore_handle: FederateHandle,
        /// How far it is.
        restore_status: RestoreStatus,
    }

    /// Attributes, and the regions that go with each of them.
    #[derive(Debug)]
    AttributeSetRegionSetPair {
        /// The attributes.
        attribute_set: AttributeHandleSet,
        /// The regions.
        region_set: RegionHandleSet,
    }

    /// A range along a dimension.
    #[derive(Copy, Debug)]
    RangeBounds {
        /// The first value in the range.
        lower: u32,
        /// The first value past it.
        upper: u32,
    }

    /// The extent of a region in one dimension.
    #[derive(Copy, Debug)]
    DimensionAndRange {
        /// The dimension.
        dimension_handle: DimensionHandle,
        /// The range along it.
        range_bounds: RangeBounds,
    }
}

impl From<std::ops::Range<u32>> for RangeBounds {
    fn from(range: std::ops::Range<u32>) -> Self {
        Self { lower: range.start, upper: range.end }
    }
}

/// Leaves out the secret, so that no log or report can hold it.
impl std::fmt::Debug for Credentials {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Credentials").field("credentials_type", &self.credentials_type).finish_non_exhaustive()
    }
}

/// A region as a receiver is told of it.
pub type ConveyedRegion = Vec<DimensionAndRange>;

lists! {
    Vec<AttributeSetRegionSetPair>: "AttributeSetRegionSetPairList", identity::<Self>;
    Vec<FederateHandleSaveStatusPair>: "FederateHandleSaveStatusPairArray", identity::<Self>;
    Vec<FederateRestoreStatus>: "FederateRestoreStatusArray", identity::<Self>;
    Vec<FederationExecutionInformation>: "FederationExecutionInformationSet", identity::<Self>;
    Vec<FederationExecutionMemberInformation>: "FederationExecutionMemberInformationSet", identity::<Self>;
    Vec<FomModule>: "FomModuleSet", identity::<Self>;
    Vec<ConveyedRegion>: "ConveyedRegionSet", identity::<Self>;
    ConveyedRegion: "ConveyedRegion", identity::<Self>;
}

/// A FOM or MIM module on its way to the RTI.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum FomModule {
    /// The module itself.
    File {
        /// What messages should call it.
        name: String,
        /// Its text, in the encoding that it declares.
        content: Bytes,
    },
    /// A ZIP archive that holds it.
    Compressed(Bytes),
    /// The name of a module that the RTI has.
    Url(String),
}

impl std::fmt::Debug for FomModule {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::File { name, .. } | Self::Url(name) => name.fmt(formatter),
            Self::Compressed(archive) => write!(formatter, "(ZIP of {} bytes)", archive.len()),
        }
    }
}

impl Field for FomModule {
    const PROTO: &'static str = "FomModule";

    fn absent() -> Self {
        Self::Url(String::new())
    }

    fn put(&self, number: u32, writer: &mut Writer<'_>) {
        writer.message(number, |writer| match self {
            Self::File { name, content } => writer.message(1, |writer| write_fields!(writer; name, content)),
            Self::Compressed(archive) => writer.bytes(2, archive),
            Self::Url(url) => writer.bytes(3, url.as_bytes()),
        });
    }

    fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
        for field in fields(value.bytes()?) {
            match field? {
                (1, file) => {
                    read_fields!(file.bytes()?, context; name: String, content: Bytes);
                    *self = Self::File { name, content };
                }
                (2, archive) => *self = Self::Compressed(context.share(archive.bytes()?)),
                (3, url) => *self = Self::Url(String::from_utf8_lossy(url.bytes()?).into_owned()),
                _ => {}
            }
        }
        Ok(())
    }
}

/// Fields that are simply left out when there is nothing to say.
macro_rules! omissible {
    ($($type:ty),*) => {$(
        impl Field for Option<$type> {
            const PROTO: &'static str = <$type>::PROTO;

            #[inline]
            fn absent() -> Self {
                None
            }

            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                self.iter().for_each(|present| present.put(number, writer));
            }

            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                self.insert(Field::absent()).merge(value, context)
            }
        }
    )*};
}

omissible!(Vec<ConveyedRegion>, Tag);

/// Results that are a flag and a value. `$filler` is sent in place of a value that is not valid.
macro_rules! flagged {
    ($($type:ty: $proto:literal, $filler:expr;)*) => {$(
        impl Field for Option<$type> {
            const PROTO: &'static str = $proto;

            #[inline]
            fn absent() -> Self {
                None
            }

            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                writer.message(number, |writer| {
                    self.is_some().put(1, writer);
                    self.or($filler).iter().for_each(|value| value.put(2, writer));
                });
            }

            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                read_fields!(value.bytes()?, context; is_valid: bool, result: $type);
                *self = is_valid.then_some(result);
                Ok(())
            }
        }
    )*};
}

// C++ clients ignore the flag of a retraction handle, and refuse a time query that has no time.
flagged! {
    MessageRetractionHandle: "MessageRetractionReturn", None;
    LogicalTime: "TimeQueryReturn", Some(LogicalTime::Integer(0));
}
