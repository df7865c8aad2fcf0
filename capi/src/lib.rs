//! The C library: the public Rust library behind opaque pointers.
//!
//! The comments on public items here become `include/bootlace.h`, which opens with the rules that
//! every caller must keep. Those rules are the safety contract of every function.

#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all")]

mod console;
mod engine;
mod error;
mod host;
mod instance;
mod raw;
