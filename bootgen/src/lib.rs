//! Internal to Bootlace: the M1PP, M1 and hex2 assembler, the boot sectors, and disk images.
//!
//! The sectors are M1PP source in `sectors/`, assembled each time that an image is made. Programs
//! arrive as bytes: nothing here runs or compiles one.

#![forbid(unsafe_code)]

mod assemble;
pub mod basic;
mod code;
mod error;
mod hex2;
mod image;
mod listing;
mod m1;
mod m1pp;
mod origin;
mod riscv;
pub mod stages;
mod target;
mod usb;
pub mod zerostrap;

pub use assemble::{
    Assembly, Input, Language, Translation, assemble, expand, link, to_hex2, to_m1,
};
pub use bootlace_runtime::source::{Diagnostic, Source};
pub use error::Error;
pub use image::{Console, Image, Medium, Part};
pub use m1::parse_number;
pub use m1pp::Reason;
pub use target::{Architecture, ByteOrder, Radix, Target};

const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// Upper-case hex digits, two for each byte.
fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(DIGITS[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

/// Adds a warning, unless there are already more than anyone would read.
fn warn(warnings: &mut Vec<Diagnostic>, warning: impl FnOnce() -> Diagnostic) {
    const MAX_WARNINGS: usize = 100;
    if warnings.len() < MAX_WARNINGS {
        warnings.push(warning());
    }
}
