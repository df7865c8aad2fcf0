//! Disks for BASIC, around `sectors/basic.M1pp`.

use bootlace_runtime::source::Position;

use crate::code::{Code, console_option, program_option, sector_file};
use crate::{Console, Diagnostic, Error, Image, Medium};

/// Where line 0 lies, from the start of the code.
const LINES: usize = 0x600;
const LINE_COUNT: usize = 1000;
const LINE_SIZE: usize = 64;
/// A line's slot also holds a character to end it.
const MAX_STATEMENT: usize = LINE_SIZE - 1;

/// A line of a program.
#[derive(Debug)]
pub struct Line {
    /// From 1 to 999.
    pub number: u16,
    /// In the sector's own syntax.
    pub statement: Vec<u8>,
    /// Where it came from.
    pub position: Position,
}

/// A disk that runs `program`, or else one that starts at the prompt.
pub fn image(program: Option<&[Line]>, console: Console, medium: Medium) -> Result<Image, Error> {
    let origin = program_option(program.is_some());
    let code = Code::new(&[origin, console_option(console), sector_file!("basic.M1pp")], medium, 0);
    let lines = match (program, medium) {
        (Some(lines), _) => lines,
        (None, Medium::Floppy) => return Ok(Image::new(code, 0, &[])),
        (None, Medium::Usb) => return Image::staged(code, LINES, &[], medium),
    };

    let newline = if console == Console::Serial { b'\n' } else { b'\r' };
    let mut slots = vec![0; LINE_COUNT * LINE_SIZE];
    for line in lines {
        check(line, console)?;
        let slot = &mut slots[usize::from(line.number) * LINE_SIZE..][..=line.statement.len()];
        slot.copy_from_slice(&[&line.statement[..], &[newline]].concat());
    }
    Image::staged(code, LINES, &slots, medium)
}

fn check(Line { number, statement, position }: &Line, console: Console) -> Result<(), Diagnostic> {
    let len = statement.len();
    let cause = if len > MAX_STATEMENT {
        format!("the statement has {len} bytes, and the boot sector has room for {MAX_STATEMENT}")
    } else if console == Console::Screen && statement.iter().any(|byte| !matches!(byte, 32..127)) {
        "the screen shows only printable ASCII, though the serial console takes any text".into()
    } else {
        return Ok(());
    };
    Err(Diagnostic::at(position.clone(), format!("line {number}: {cause}")))
}
