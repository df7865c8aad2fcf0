//! Brings a BASIC program down to what the sector knows.

use bootlace_basic::{Basic, PlainLine};
use bootlace_bootgen::Image;
use bootlace_bootgen::basic::Line;
use bootlace_runtime::Program;

use super::Request;
use crate::report::{self, Failure};
use crate::source;

pub fn image(&Request { file, console, medium, .. }: &Request<'_>) -> Result<Image, Failure> {
    let Some(file) = file else {
        return Ok(bootlace_bootgen::basic::image(None, console, medium)?);
    };
    let program = Basic::new(source::text(file)?)?;
    let line = |PlainLine { number, statement, position }| Line { number, statement, position };
    let lines: Vec<Line> = program.plain_lines()?.into_iter().map(line).collect();
    let image = bootlace_bootgen::basic::image(Some(&lines), console, medium)?;
    report::remarks(&program.warnings());
    Ok(image)
}
