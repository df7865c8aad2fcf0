//! Where compiled code is kept, and how it is run.
//!
//! `pool` is the executable memory of the process. A `library` holds the code of one module for all
//! of its instances, and `disk` keeps that between runs. `installed` is the code that one guest is
//! using, and `frames` runs it on one of our own `stacks`.

mod decoded;
pub mod disk;
pub mod frames;
mod helpers;
pub mod installed;
pub mod library;
mod pool;
pub mod stacks;
mod valgrind;
