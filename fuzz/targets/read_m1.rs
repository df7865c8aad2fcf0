//! Assembles M1 source.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bootlace_fuzz::assemble("case.m1", bytes));
