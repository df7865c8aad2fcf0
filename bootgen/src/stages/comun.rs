//! Disks for comun, around `sectors/stages/comun.M1pp`.

use crate::code::sector_file;
use crate::{Console, Error, Image, Medium};

/// The rows of the stage's table of pointers.
const POINTER_COUNT: u32 = 0x1_0000;
/// Where the stage puts the first environment.
const CELLS: u64 = 0x60_0000;
/// What the four environments hold beyond their declared cells.
const UNDECLARED_CELLS: u64 = 4 * (0x40_0000 + 1);
/// A PC keeps the addresses from about here to 4 GiB for its devices.
const MAX_MEMORY: u64 = 3 << 30;

/// A valid `.cmb` file. A call of an external function in it is a trap.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The whole file.
    pub bytes: &'a [u8],
    /// Of all environments together.
    pub declared_cells: u64,
    /// The highest number of a pointer.
    pub last_pointer: u32,
}

/// A disk that runs `program`.
pub fn image(program: Program<'_>, console: Console, medium: Medium) -> Result<Image, Error> {
    let Program { bytes, declared_cells, last_pointer } = program;
    if last_pointer >= POINTER_COUNT {
        let most = POINTER_COUNT - 16;
        let message =
            format!("a booted program may have at most {most} pointers in an environment");
        return Err(Error::new(message));
    }
    let memory = CELLS + 4 * (declared_cells + UNDECLARED_CELLS);
    if memory > MAX_MEMORY {
        let (needed, most) = (memory.div_ceil(1 << 20), MAX_MEMORY >> 20);
        return Err(Error::new(format!(
            "the program needs {needed} MiB of memory, and a booted one may have at most {most}"
        )));
    }
    super::image(&[sector_file!("stages/comun.M1pp")], console, medium, bytes, memory)
}
