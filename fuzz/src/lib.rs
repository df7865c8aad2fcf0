//! What the fuzz targets demand of any bytes. A target's name ends in the extension of its files.

#![forbid(unsafe_code)]

mod assembler;
mod engines;
mod reader;

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module, Strategy};

pub use assembler::assemble;
pub use engines::compare;
pub use reader::read;

/// An engine that opens no file, and compiles in checked mode.
fn engine(strategy: Strategy) -> Engine {
    Engine::new(strategy).checked(true)
}

fn module(strategy: Strategy, name: &str, bytes: &[u8]) -> Result<Module, Error> {
    module_on(&engine(strategy), name, bytes)
}

fn module_on(engine: &Engine, name: &str, bytes: &[u8]) -> Result<Module, Error> {
    let language = Language::from_path(name).expect("the extension names a language");
    Module::new(engine, language, name, bytes)
}

/// Whether the file is Forth source, whose compiler is a large guest program.
fn is_read_by_the_guest(name: &str) -> bool {
    name.ends_with(".fth")
}

/// Enough for a small program, and for its compiler if that is a guest too.
fn fuel(name: &str) -> u64 {
    if is_read_by_the_guest(name) { 1_000_000 } else { 50_000 }
}

/// Shallow stacks fill within the fuel, and the argument fixes any random numbers.
fn instance(module: &Module) -> Result<Instance, Error> {
    let options = InstanceOptions::default().memory(4 << 20).stack_depth(512).args(["1"]);
    Instance::with_options(module, &options)
}
