//! Journals and their records.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| tutti_server::fuzzing::journal(data));
