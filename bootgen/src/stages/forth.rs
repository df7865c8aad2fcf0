//! Disks for Forth, around `sectors/stages/forth.M1pp`.

use crate::code::{program_option, sector_file};
use crate::{Console, Error, Image, Medium};

/// The end of the stage's last stack.
const MEMORY: u64 = 0x588_1000;
/// The bytes that the guest may use, from its origin on.
pub const GUEST_MEMORY: u64 = 63 << 20;

/// What the byte machine starts with.
#[derive(Clone, Copy, Debug)]
pub enum Program<'a> {
    /// The image of the Forth system, which shows its prompt.
    Prompt(&'a [u8]),
    /// That image, and text for it to interpret, with LF to end each line.
    Source(&'a [u8], &'a [u8]),
    /// A `.fbc` file.
    Image(&'a [u8]),
}

/// A disk that runs `program`.
pub fn image(program: Program<'_>, console: Console, medium: Medium) -> Result<Image, Error> {
    let (image, text) = match program {
        Program::Prompt(image) | Program::Image(image) => (image, &[][..]),
        Program::Source(system, text) => (system, text),
    };
    let lengths = [image, text].map(|part| (part.len() as u32).to_le_bytes());
    let interpreter = [
        program_option(!matches!(program, Program::Prompt(_))),
        sector_file!("stages/forth-clock.M1pp"),
        sector_file!("stages/forth-float.M1pp"),
        sector_file!("stages/forth-host.M1pp"),
        sector_file!("stages/forth.M1pp"),
    ];
    super::image(
        &interpreter,
        console,
        medium,
        &[lengths.as_flattened(), image, text].concat(),
        MEMORY,
    )
}
