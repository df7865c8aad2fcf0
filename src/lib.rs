//! A JIT-compiling runtime for bootstrap languages: zerostrap, comun, Forth and BASIC.
//!
//! An [`Engine`] says what guests may reach. It compiles a [`Module`] once, and each [`Instance`]
//! of that is one guest machine, to be run and called under limits.
//!
//! ```
//! use bootlace::{Engine, Instance, Language, Module};
//!
//! let engine = Engine::default().function("isqrt", |_, [n]| {
//!     Ok([n.checked_isqrt().ok_or("the number is negative")?])
//! });
//! let script = ": hypot ( a b -- c )  dup * swap dup * + isqrt ;  .( ready)";
//! let module = Module::new(&engine, Language::Forth, "hypot.fth", script)?;
//!
//! let mut instance = Instance::new(&module)?;
//! instance.set_fuel(Some(1_000_000));
//! let mut output = Vec::new();
//! instance.run_with(std::io::empty(), &mut output)?;
//! assert_eq!(output, b"ready");
//! assert_eq!(instance.call("hypot", [3, 4])?, [5]);
//! # Ok::<(), bootlace::Error>(())
//! ```
//!
//! `docs/embedding.md` in the repository is the guide, and says what the sandbox promises.

#![forbid(unsafe_code)]

mod bytecode;
mod call;
mod cells;
mod console;
mod engine;
mod error;
mod eval;
mod files;
mod floor;
mod forth;
mod host;
mod instance;
mod interrupt;
mod languages;
mod memory;
mod module;
mod port;
mod profile;
mod session;
mod snapshot;
mod tools;
mod value;

pub use bytecode::BytecodeOptions;
pub use call::{Callee, Function};
pub use console::{Console, Flow, Streams};
pub use engine::{Engine, Strategy};
pub use error::{Diagnostic, Error, Frame, Position, Trap, TrapKind};
pub use files::MemoryFiles;
pub use forth::Dialect;
pub use host::{Caller, HostError, Throw};
pub use instance::{Instance, InstanceOptions, Stats};
pub use interrupt::InterruptHandle;
pub use languages::Language;
pub use module::{Listing, Module};
#[doc(hidden)]
pub use port::{Port, Refused, Shape};
pub use profile::{Profiling, Region};
pub use session::Session;
pub use snapshot::Snapshot;
pub use value::{FromGuest, ToGuest, Value};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Guide;
