//! Internal to Bootlace: the IR, guest state, traps, devices and the interpreter.
//!
//! A front end describes its machine with a [`Layout`] and decodes guest code into
//! [`ir::Block`]s on demand. A [`Machine`] interprets those blocks, which defines their meaning,
//! and offers hot ones to a [`Tier`] that may run them faster.

#![deny(unsafe_code)]

pub mod code;
pub mod debug;
mod device;
mod errors;
mod fast;
mod files;
mod frontend;
mod fuel;
mod interpreter;
pub mod ir;
pub mod layout;
mod machine;
mod mapping;
mod panic;
pub mod profile;
mod raise;
mod snapshot;
pub mod source;
pub mod spelling;
mod stack;
mod state;
mod tier;
mod trap;

pub use device::{Device, DeviceStop};
pub use errors::{ErrorLog, Errors};
pub use fast::Tracing;
pub use files::{FileAccess, FileStatus, FileSystem, Folder, MemoryFiles, OpenFile, OpenMode};
pub use frontend::{Exchange, Fork, Frontend, Loader, Program, Served, Setup};
pub use fuel::Limits;
pub use layout::Layout;
pub use machine::{Guest, HostCall, HostFailure, Machine, Stop, Waiting};
pub use panic::panic_message;
pub use snapshot::Snapshot;
pub use stack::Stack;
pub use state::State;
pub use tier::{Arrival, Offer, RegionRecord, Resume, Tier, TierStats};
pub use trap::{Cause, Fault, FaultKind, Frame, Trap};
