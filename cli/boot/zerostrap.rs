//! Checks that the zerostrap sector can run a program.

use bootlace_bootgen::{Console, Diagnostic, Image};
use bootlace_runtime::Program;
use bootlace_zerostrap::Zerostrap;

use super::Request;
use crate::report::{self, Failure};
use crate::source;

const USE_SERIAL: &str = "`--console serial` sends what `.` writes to COM1";

pub fn image(
    &Request { file, console, video, medium, .. }: &Request<'_>,
) -> Result<Image, Failure> {
    let source = file.map(source::text).transpose()?;
    let image = bootlace_bootgen::zerostrap::image(source.as_ref(), console, video, medium)?;
    source.map_or(Ok(()), |source| check(&Zerostrap::new(source, &[]), console))?;
    Ok(image)
}

fn check(program: &Zerostrap, console: Console) -> Result<(), Failure> {
    let additions = program.additions();
    if let Some(call) = additions.call_before_end_mark {
        let message = "the boot sector takes `終` for part of this name: put a blank before it";
        return Err(Diagnostic::at(call, message).into());
    }
    let mut warnings = program.warnings();
    if let Some(output) = additions.output.filter(|_| console == Console::Screen) {
        let lack = "the boot sector for the screen has no `.`";
        // A program with a `.` of its own draws its output, and is of use without the other.
        if !program.has_macro(b".") {
            return Err(Failure::from(Diagnostic::at(output, lack)).help(USE_SERIAL));
        }
        warnings.push(Diagnostic::at(output, format!("{lack}, so the program will end here")));
    }
    report::remarks(&warnings);
    Ok(())
}
