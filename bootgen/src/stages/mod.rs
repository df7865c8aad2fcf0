//! Disks for the interpreters in `sectors/stages/`, which are too large for a boot sector.

pub mod comun;
pub mod forth;

use crate::code::{Code, File, console_option, sector_file};
use crate::image::STAGE_ADDRESS;
use crate::{Console, Error, Image, Medium};

/// A disk on which `program` follows `interpreter`, for a PC with `memory` bytes.
fn image(
    interpreter: &[File],
    console: Console,
    medium: Medium,
    program: &[u8],
    memory: u64,
) -> Result<Image, Error> {
    let device = match console {
        Console::Screen => sector_file!("stages/screen.M1pp"),
        Console::Serial => sector_file!("stages/serial.M1pp"),
    };
    let shared = [
        sector_file!("stages/x86.M1"),
        console_option(console),
        sector_file!("stages/entry.M1pp"),
        sector_file!("stages/console.M1pp"),
        device,
    ];
    let stage = Code::new(&[&shared, interpreter].concat(), medium, STAGE_ADDRESS);
    let offset = stage.bytes().len();
    let mut image = Image::staged(stage, offset, program, medium)?;
    image.memory = Some(memory);
    Ok(image)
}
