//! The Tutti RTI as a library: transports and storage around the core.
