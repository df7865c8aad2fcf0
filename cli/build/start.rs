//! Runs the program of a built executable.

use bootlace::{Engine, Instance, Language, Module};
use clap::Parser;

use super::payload::Payload;
use crate::report::Failure;
use crate::run::{self, Runner};
use crate::stdio::Deadline;

/// The environment variable that gives options of `run` to a built executable.
const VARIABLE: &str = "BOOTLACE_OPTIONS";

#[derive(Parser)]
#[command(name = VARIABLE, no_binary_name = true, args_override_self = true, about = None)]
struct Options {
    #[command(flatten)]
    runner: Runner,
}

/// If this process is a built executable, runs its program and says how that has ended.
pub fn built_program() -> Option<Result<(), Failure>> {
    Payload::own().map(|payload| start(payload?))
}

fn start(mut payload: Payload) -> Result<(), Failure> {
    let mut args = std::env::args_os();
    // Forth can ask for its own name. Plain bytecode is known only by its extension.
    if let Some(own) = args.next()
        && payload.language == Language::Forth
        && !payload.name.to_ascii_lowercase().ends_with(".fbc")
    {
        payload.name = own.to_string_lossy().into();
    }
    let runner = runner(&payload, &std::env::var(VARIABLE).unwrap_or_default());
    let deadline = Deadline::start(runner.options.timeout);
    let module = module(&payload, runner.options.uncached_engine())?;
    if !payload.code.is_empty() {
        module.import_code(payload.code);
    }
    run::conclude(runner.run(&module, args.map(|arg| arg.into_encoded_bytes()).collect(), deadline))
}

fn runner(payload: &Payload, more: &str) -> Runner {
    Options::parse_from(payload.options.split_whitespace().chain(more.split_whitespace())).runner
}

fn module(payload: &Payload, engine: Engine) -> Result<Module, Failure> {
    let engine = engine.grant_environment();
    Ok(Module::new(&engine, payload.language, &payload.name, &payload.program)?)
}

/// Finds out now if the executable could not start.
pub fn check(payload: &Payload) -> Result<(), Failure> {
    let options = runner(payload, "").options;
    Instance::with_options(&module(payload, options.uncached_engine())?, &options.instance())?;
    Ok(())
}

/// Runs the program as its executable will, and gives the native code that this makes.
pub fn precompile(payload: &Payload, args: Vec<Vec<u8>>) -> Result<Vec<u8>, Failure> {
    let runner = runner(payload, "");
    let module = module(payload, runner.options.uncached_engine())?;
    let ran = runner.run(&module, args, Deadline::start(None));
    ran.map_err(|failure| failure.note("this was the run of --precompile, so nothing was built"))?;
    Ok(module.export_code().unwrap_or_default())
}
