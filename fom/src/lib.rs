//! HLA object models: read, merge, check, encode values and generate code.
//!
//! A [`Module`] is one file: HLA 1.3 `.fed`, XML of 1516-2000, -2010 or -2025, or Tutti's short TOML form. A [`Model`]
//! is modules merged on top of a MIM. It [encodes](Model::encode) JSON values as its datatypes say, and is the input
//! of the [`Generator`], whose Rust types are built on the [`encoding`] module.
//!
//! ```
//! use tutti_fom::{Model, Module};
//!
//! let text = r#"
//!     [objects.Aircraft.attributes]
//!     Callsign = "string"
//!     Position = "f64[3]"
//! "#;
//! let model = Model::new(&[Module::parse("airport.toml", text)?])?;
//!
//! let objects = model.objects();
//! let aircraft = objects.find("Aircraft").unwrap();
//! let callsign = objects.member(objects.find_member(aircraft, "Callsign").unwrap());
//! assert_eq!(model.encode(callsign.datatype().unwrap(), &"KL".into())?, b"\0\0\0\x02\0K\0L");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod datatype;
#[doc(hidden)]
pub mod describe;
pub mod encoding;
mod error;
mod generate;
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
pub use generate::Generator;
pub use model::{
    AttributeId, Catalog, Class, DatatypeId, DimensionId, Entry, Hierarchy, Id, InteractionClassId, Interactions,
    Member, Model, ObjectClassId, Objects, Order, ParameterId, ResignAction, Switch, TransportationId, UpdateRateId,
};
pub use module::{Edition, Module, read_standard_xml, standard_xml};
pub use serde_json::{Value, json};
pub use source::{Diagnostic, Place, Severity};
pub use typed::{InteractionClass, ObjectClass, TypedClass};
#[doc(hidden)]
pub use typed::{Slot, decode_member, encode_members};
pub use write::{Conversion, Format};
