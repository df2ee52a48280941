//! HLA object models: read, merge, check, encode values and generate code.

mod datatype;
pub mod encoding;
mod error;
mod model;
mod module;
mod omt;
mod read;
#[doc(hidden)]
pub mod source;
mod typed;
mod write;

pub use encoding::{Codec, ValueError};
pub use error::{Error, ErrorKind};
pub use model::{
    AttributeId, Catalog, Class, DatatypeId, DimensionId, Entry, Hierarchy, Id, InteractionClassId, Interactions,
    Member, Model, ObjectClassId, Objects, Order, ParameterId, ResignAction, Switch, TransportationId, UpdateRateId,
};
pub use module::{Edition, Module, read_standard_xml, standard_xml};
pub use source::{Diagnostic, Place, Severity};
pub use typed::{InteractionClass, ObjectClass, TypedClass};
#[doc(hidden)]
pub use typed::{Slot, decode_member, encode_members};
