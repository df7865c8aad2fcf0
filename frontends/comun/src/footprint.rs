//! What a bytecode file asks of a machine other than ours.

use crate::bytecode;
use crate::externals::Unsupplied;
use crate::pointers::Pointers;

/// The resources that a program names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    /// The declared cells of all environments together.
    pub declared_cells: u64,
    /// The highest number of a pointer.
    pub last_pointer: u32,
    /// The address of a call of an external function, if the program cannot end without one.
    pub external_call: Option<u64>,
}

impl Footprint {
    /// Measures a `.cmb` file.
    pub fn of(file: &[u8]) -> Result<Self, String> {
        let code = bytecode::read_file(file)?.code;
        let instructions = code.instructions();
        let pointers = instructions.iter().filter(|found| found.op.has_pointer());
        let numbers =
            pointers.map(|it| it.c1.max(if it.op.has_two_pointers() { it.c2 } else { 0 }));
        let Unsupplied { calls, is_needed } = Unsupplied::new(&code, 0);
        Ok(Self {
            declared_cells: Pointers::new(&code).extents.into_iter().flatten().map(u64::from).sum(),
            last_pointer: numbers.max().unwrap_or(0),
            external_call: is_needed.then(|| code.address(calls[0]).0),
        })
    }
}
