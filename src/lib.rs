//! A JIT-compiling runtime for bootstrap languages.
//!
//! An [`Engine`] compiles a [`Module`] once, and each [`Instance`] of it is one guest machine.
//!
//! ```
//! use bootlace::{Engine, Instance, Language, Module};
//!
//! let module = Module::new(&Engine::default(), Language::Zerostrap, "hi.zs", b"72 . 105 .")?;
//! let mut output = Vec::new();
//! Instance::new(&module)?.run_with(&mut std::io::empty(), &mut output)?;
//! assert_eq!(output, b"Hi");
//! # Ok::<(), bootlace::Error>(())
//! ```

#![forbid(unsafe_code)]

mod bytecode;
mod call;
mod cells;
mod console;
mod engine;
mod error;
mod host;
mod instance;
mod interrupt;
mod languages;
mod memory;
mod module;
mod profile;
mod session;

pub use call::{Callee, Function};
pub use console::{Console, Flow, Streams};
pub use engine::{Engine, Strategy};
pub use error::{Diagnostic, Error, Frame, Position, Trap, TrapKind};
pub use host::{Caller, HostError};
pub use instance::{Instance, InstanceOptions, Stats};
pub use interrupt::InterruptHandle;
pub use languages::Language;
pub use module::{Listing, Module};
pub use profile::{Profiling, Region};
pub use session::Session;
