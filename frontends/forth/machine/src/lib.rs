//! Internal to Bootlace: the Forth byte machine, and the bootstrap of its system.
//!
//! It is a crate of its own because the front end needs it twice: in its build script, to make
//! the system's image, and again to run programs.
//!
//! ```text
//! system/kernel/*.fth -> cross -> kernel -+-> run on the machine -> image
//!                           system/*.fth -+
//! ```

#![forbid(unsafe_code)]

mod bootstrap;
mod call;
mod cross;
mod dictionary;
mod functions;
mod glossary;
mod header;
mod lower;
pub mod memory;
mod op;
mod service;
mod shortcut;

pub use bootstrap::{Shortcuts, bootstrap};
pub use call::Call;
pub use dictionary::Header;
pub use functions::{CALL_FUNCTION, with_functions};
pub use glossary::glossary;
pub use header::{Cell, MAGIC, MARKS, MAX_ORDER, is_system};
pub use lower::block;
pub use op::{Instruction, Op, Operand};
pub use service::{Service, host_arguments, host_results};
