//! Assembles M1PP source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::assemble("case.m1pp", bytes));
