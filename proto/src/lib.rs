//! Internal to Tutti: the vocabulary of HLA calls and callbacks, and its wire form.
