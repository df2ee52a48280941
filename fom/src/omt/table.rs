//! The tables of the template, and the columns of each in the order of the XML schemas.

use super::Column::{self, *};
use super::RELIABLE;

macro_rules! tables {
    ($($table:ident $tag:literal $noun:literal [$($column:ident)*] [$($inner:ident)*])*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Table { $($table),* }

        impl Table {
            pub const ALL: &[Self] = &[$(Self::$table),*];

            /// The XML element of a row; empty where the element is the row's name.
            pub fn tag(self) -> &'static str {
                match self { $(Self::$table => $tag),* }
            }

            pub fn noun(self) -> &'static str {
                match self { $(Self::$table => $noun),* }
            }

            pub fn columns(self) -> &'static [Column] {
                match self { $(Self::$table => &[$($column),*]),* }
            }

            /// The tables of the rows that a row may hold.
            pub fn inner(self) -> &'static [Self] {
                match self { $(Self::$table => &[$(Self::$inner),*]),* }
            }
        }
    };
}

tables! {
    Identification "modelIdentification" "identification" [Name Kind Version ModificationDate SecurityClassification
        Copyright ReleaseRestriction Purpose ApplicationDomain Description UseLimitation UseHistory Other] []
    ObjectClass "objectClass" "object class" [Sharing Dimensions Semantics] [Directed Attribute ObjectClass]
    Directed "directedInteraction" "directed interaction" [Sharing] []
    Attribute "attribute" "attribute" [DataType UpdateType UpdateCondition ValueRequired Ownership Sharing Dimensions
        Transportation Order Semantics] []
    InteractionClass "interactionClass" "interaction class" [Sharing Dimensions Transportation Order Semantics]
        [Parameter InteractionClass]
    Parameter "parameter" "parameter" [DataType Semantics] []
    Dimension "dimension" "dimension" [InputDataTypes InputDataDescription UpperBound Normalization OutputDataSemantics
        DefaultRange] []
    Time "" "time representation" [DataType Semantics] []
    Tag "" "tag" [DataType Semantics] []
    Synchronization "synchronizationPoint" "synchronization point" [DataType Capability Semantics] []
    TransportationType "transportation" "transportation" [Reliable Semantics] []
    Switch "" "switch" [Setting] []
    UpdateRate "updateRate" "update rate" [Rate Semantics] []
    Basic "basicData" "basic datatype" [Size Interpretation Endian BitLayout] []
    Simple "simpleData" "simple datatype" [Representation Units Resolution Accuracy Semantics] []
    Reference "referenceDataType" "reference datatype" [Representation ReferenceClass ReferencedAttribute Semantics] []
    Enumerated "enumeratedData" "enumerated datatype" [Representation Semantics] [Enumerator]
    Enumerator "enumerator" "enumerator" [Values] []
    Array "arrayData" "array datatype" [DataType Cardinality Encoding Semantics] []
    FixedRecord "fixedRecordData" "fixed record" [Encoding Semantics] [Field]
    Field "field" "field" [DataType Semantics] []
    VariantRecord "variantRecordData" "variant record" [Discriminant DataType Encoding Semantics] [Alternative]
    Alternative "alternative" "alternative" [Name DataType Semantics] []
    Note "note" "note" [Semantics] []
}

impl Table {
    /// The XML element that holds the name of a row.
    pub fn key(self) -> &'static str {
        match self {
            Self::Synchronization | Self::Note => "label",
            Self::Alternative => "enumerator",
            _ => "name",
        }
    }

    /// The XML element around the rows of a top-level table.
    pub fn section(self) -> Option<&'static str> {
        Some(match self {
            Self::ObjectClass => "objects",
            Self::InteractionClass => "interactions",
            Self::Dimension => "dimensions",
            Self::Time => "time",
            Self::Tag => "tags",
            Self::Synchronization => "synchronizations",
            Self::TransportationType => "transportations",
            Self::Switch => "switches",
            Self::UpdateRate => "updateRates",
            Self::Basic => "basicDataRepresentations",
            Self::Simple => "simpleDataTypes",
            Self::Reference => "referenceDataTypes",
            Self::Enumerated => "enumeratedDataTypes",
            Self::Array => "arrayDataTypes",
            Self::FixedRecord => "fixedRecordDataTypes",
            Self::VariantRecord => "variantRecordDataTypes",
            Self::Note => "notes",
            _ => return None,
        })
    }

    /// The only names that the rows of some tables can have, in the order of the schemas.
    pub fn fixed_names(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["logicalTime", "logicalTimeInterval"],
            Self::Tag => &[
                "updateReflectTag",
                "sendReceiveTag",
                "deleteRemoveTag",
                "divestitureRequestTag",
                "divestitureCompletionTag",
                "acquisitionRequestTag",
                "requestUpdateTag",
            ],
            Self::Switch => crate::Switch::NAMES,
            _ => &[],
        }
    }

    pub fn is_class(self) -> bool {
        matches!(self, Self::ObjectClass | Self::InteractionClass)
    }

    pub fn is_datatype(self) -> bool {
        use Table::*;
        matches!(self, Basic | Simple | Reference | Enumerated | Array | FixedRecord | VariantRecord)
    }

    /// What is assumed of a column that no module gives.
    pub fn default(self, column: Column) -> Option<&'static str> {
        Some(match (self, column) {
            (_, Sharing) => "PublishSubscribe",
            (_, Transportation) => RELIABLE,
            (_, Order) => "TimeStamp",
            (_, UpdateType) => "Conditional",
            (_, Ownership) => "DivestAcquire",
            (Self::FixedRecord, Encoding) => "HLAfixedRecord",
            (Self::VariantRecord, Encoding) => "HLAvariantRecord",
            (Self::Enumerated, Representation) => "HLAinteger32BE",
            _ => return None,
        })
    }
}
