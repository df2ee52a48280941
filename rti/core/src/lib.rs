//! Internal to Tutti: every HLA rule, with no I/O.
