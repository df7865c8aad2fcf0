//! Where compiled code is kept.

pub mod cache;
pub mod native;
