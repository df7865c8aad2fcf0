//! Reads BASIC source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::read("case.bas", bytes));
