//! Compares the engines on BASIC source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::compare("case.bas", bytes));
