//! gRPC frames.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| tutti_server::fuzzing::grpc_frame(data));
