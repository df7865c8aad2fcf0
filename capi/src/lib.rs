//! The C library: the public Rust library behind opaque pointers.
//!
//! The comments on public items here become `include/bootlace.h`, which opens with the rules that
//! every caller must keep. Those rules are the safety contract of every function.

#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all")]

mod call;
mod caller;
mod console;
mod engine;
mod error;
mod files;
mod host;
mod instance;
mod memory;
mod module;
mod profile;
mod raw;
mod session;
mod snapshot;
mod value;

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
