//! HLA object models: read, merge, check, encode values and generate code.
