//! Compares the engines on zerostrap source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::compare("case.zs", bytes));
