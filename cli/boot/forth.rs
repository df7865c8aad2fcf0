//! Checks that the byte machine on the disk can load a Forth program.

use std::path::Path;

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Module};
use bootlace_bootgen::stages::forth::{self, GUEST_MEMORY, Program};
use bootlace_bootgen::{Image, Source};
use bootlace_forth::{Forth, SYSTEM};

use super::Request;
use crate::report::{self, Failure};
use crate::source;

pub fn image(&Request { file, console, medium, .. }: &Request<'_>) -> Result<Image, Failure> {
    let Some(file) = file else {
        return Ok(forth::image(Program::Prompt(SYSTEM), console, medium)?);
    };
    let (name, bytes) = (source::name(file), source::read(file)?);
    check(file, &bytes)?;
    if !Forth::new(&name, &bytes)?.is_source() {
        return Ok(forth::image(Program::Image(&bytes), console, medium)?);
    }
    let source = Source::new(name, &bytes)?;
    Ok(forth::image(Program::Source(SYSTEM, source.text()), console, medium)?)
}

fn check(file: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let load = |engine| Module::new(&engine, Language::Forth, &source::name(file), bytes);
    let module = load(Engine::default())?;
    let warnings = module.check().or_else(|error| {
        // An error that remains when files are granted is the program's own.
        load(Engine::default().grant_all_files())?.check()?;
        let Error::Compile(diagnostic) = error else { return Err(error.into()) };
        Err(Failure::usage("a booted PC has no files to include")
            .at(diagnostic.position)
            .help("`bootlace compile` puts a program and its includes in one .fbc file"))
    })?;
    report::warnings(&warnings);
    let options = InstanceOptions::default().memory(GUEST_MEMORY);
    let refusal = |error| Failure::usage(format!("{error}, and a booted one has {GUEST_MEMORY}"));
    Instance::with_options(&module, &options).map(drop).map_err(refusal)
}
