//! The Rust SDK for HLA federates, over gRPC or the HLA 4 Federate Protocol.
