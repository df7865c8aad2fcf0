//! When to compile, and when to enter native code.

pub mod heat;
pub mod report;
pub mod tier;
