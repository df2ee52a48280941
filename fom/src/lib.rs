//! HLA object models: read, merge, check, encode values and generate code.

#[doc(hidden)]
pub mod source;
