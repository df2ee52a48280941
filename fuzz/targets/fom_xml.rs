//! A FOM module in a `.xml` file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tutti_fuzz::check_module("fuzz.xml", bytes));
