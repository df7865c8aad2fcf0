//! comun, beyond its program files.

mod bytecode;
pub mod commands;
pub mod differential;
mod errors;
mod examples;
mod files;
mod generator;
mod interpreter;
mod messages;
mod model;
mod optimiser;
mod self_hosted;
mod symbols;

use bootlace::{BytecodeOptions, Engine, Error, Instance, Language, Module, Strategy};

const STRATEGIES: [Strategy; 3] = [Strategy::Interpreter, Strategy::Jit, Strategy::Auto];

fn load(strategy: Strategy, program: impl AsRef<[u8]>) -> Result<Module, Error> {
    Module::new(&Engine::new(strategy), Language::Comun, "case.cmn", program)
}

#[track_caller]
fn compile(source: impl AsRef<[u8]>) -> Vec<u8> {
    load(Strategy::Interpreter, source).unwrap().bytecode().unwrap()
}

#[track_caller]
fn compile_with(source: impl AsRef<[u8]>, options: BytecodeOptions) -> Vec<u8> {
    load(Strategy::Interpreter, source).unwrap().bytecode_with(&options).unwrap()
}

/// The output of source or bytecode that must end well.
#[track_caller]
fn output(strategy: Strategy, program: impl AsRef<[u8]>, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    let mut instance = Instance::new(&load(strategy, program).unwrap()).unwrap();
    instance.run_with(input, &mut output).unwrap();
    output
}

/// A `.cmb` file of these words.
pub fn file(words: &[u16]) -> Vec<u8> {
    let body: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let sum = body.iter().copied().fold(0, u8::wrapping_add);
    [&[b'C', b'B', 0, 0, sum, 0, 0, 0], &body[..]].concat()
}

/// The words of a `.cmb` file.
fn words(file: &[u8]) -> Vec<u16> {
    file[8..].as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}
