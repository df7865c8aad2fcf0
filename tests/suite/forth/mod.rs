//! Forth: its machine, its system and its commands.

mod assembler;
mod blocks;
mod commands;
mod dialect;
mod differential;
mod examples;
mod files;
mod floats;
mod generator;
pub mod gforth;
mod help;
mod images;
mod keys;
mod machine;
mod mistakes;
mod prompt;
mod released;
mod system;

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module, Strategy};

const STRATEGIES: [Strategy; 3] = [Strategy::Interpreter, Strategy::Jit, Strategy::Auto];

fn source(engine: &Engine, text: impl AsRef<[u8]>) -> Module {
    Module::new(engine, Language::Forth, "test.fth", text).unwrap()
}

/// The output of a module, or the error that it ends in.
fn run(module: &Module, options: &InstanceOptions) -> Result<String, Error> {
    let mut output = Vec::new();
    Instance::with_options(module, options)?.run_with(&b""[..], &mut output)?;
    Ok(String::from_utf8(output).unwrap())
}

/// The output of source or its error, on the interpreter.
fn outcome(text: impl AsRef<[u8]>) -> String {
    let module = source(&Engine::new(Strategy::Interpreter), text);
    run(&module, &InstanceOptions::default()).unwrap_or_else(|error| error.to_string())
}
