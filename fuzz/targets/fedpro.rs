//! Federate Protocol frames.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| tutti_server::fuzzing::fedpro_frames(data));
