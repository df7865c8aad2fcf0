//! Compiles a comun program for the bytecode interpreter on the disk.

use bootlace::{BytecodeOptions, Engine, Language};
use bootlace_bootgen::Image;
use bootlace_bootgen::stages::comun::{self, Program};
use bootlace_comun::Footprint;

use super::Request;
use crate::report::{self, Failure};
use crate::source::{self, SourceFile};

pub fn image(
    &Request { file, console, medium, optimise, .. }: &Request<'_>,
) -> Result<Image, Failure> {
    let file = file.ok_or_else(|| {
        Failure::usage("comun has no prompt, so its image needs a program")
            .help("name a .cmn or .cmb file")
    })?;
    let source =
        SourceFile { file: file.into(), lang: Some(Language::Comun), forth: Default::default() };
    let module = source.load(&Engine::default().grant_all_files())?;
    let bytes = &module.bytecode_with(&BytecodeOptions::default().optimise(optimise))?;
    let Footprint { declared_cells, last_pointer, external_call } =
        Footprint::of(bytes).map_err(Failure::usage)?;
    if let Some(address) = external_call {
        let name = source::name(file);
        return Err(Failure::usage(format!(
            "{name}: address {address}: CAE calls an external function, and a booted PC has none"
        )));
    }
    report::warnings(&module.warnings());
    Ok(comun::image(Program { bytes, declared_cells, last_pointer }, console, medium)?)
}
