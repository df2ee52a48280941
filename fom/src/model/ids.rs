//! Dense indices into a model. Merging more modules adds new ones and changes none.

use std::fmt::Debug;
use std::hash::Hash;

use serde::{Deserialize, Serialize};

/// What all ids can do.
pub trait Id: Copy + Ord + Hash + Debug + sealed::FromIndex {
    /// Its position among its kind, from 0.
    fn index(self) -> usize;
}

pub(crate) mod sealed {
    pub trait FromIndex {
        fn from_index(index: usize) -> Self;
    }
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(u32);

        impl $name {
            /// Its position among its kind, from 0.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Id for $name {
            fn index(self) -> usize {
                self.index()
            }
        }

        impl sealed::FromIndex for $name {
            fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }
    )*};
}

ids! {
    /// An object class.
    ObjectClassId
    /// An attribute. It is unique in the model, and the same in subclasses.
    AttributeId
    /// An interaction class.
    InteractionClassId
    /// A parameter. It is unique in the model, and the same in subclasses.
    ParameterId
    /// A dimension.
    DimensionId
    /// A transportation type.
    TransportationId
    /// An update rate.
    UpdateRateId
    /// A datatype.
    DatatypeId
}

impl ObjectClassId {
    /// `HLAobjectRoot`, in every model.
    pub const ROOT: Self = Self(0);
}

impl InteractionClassId {
    /// `HLAinteractionRoot`, in every model.
    pub const ROOT: Self = Self(0);
}

impl AttributeId {
    /// `HLAprivilegeToDeleteObject`, in every model.
    pub const PRIVILEGE_TO_DELETE: Self = Self(0);
}

impl TransportationId {
    /// `HLAreliable`, in every model.
    pub const RELIABLE: Self = Self(0);
    /// `HLAbestEffort`, in every model.
    pub const BEST_EFFORT: Self = Self(1);
}

/// A row of a table that is only looked up by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RowId(usize);

impl Id for RowId {
    fn index(self) -> usize {
        self.0
    }
}

impl sealed::FromIndex for RowId {
    fn from_index(index: usize) -> Self {
        Self(index)
    }
}
