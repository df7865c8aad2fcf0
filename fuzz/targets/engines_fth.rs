//! Compares the engines on Forth source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::compare("case.fth", bytes));
