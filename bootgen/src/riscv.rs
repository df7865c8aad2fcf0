//! Where RISC-V's instruction formats keep the bits of an immediate value.

/// A format, with its letter in the RISC-V manual.
#[derive(Clone, Copy, Debug)]
pub enum Format {
    /// Loads, `jalr` and arithmetic: the low 12 bits.
    I,
    /// Stores: the low 12 bits.
    S,
    /// Branches: an even distance of 13 bits.
    B,
    /// `lui` and `auipc`: what the sign-extended low 12 bits leave.
    U,
    /// `jal`: an even distance of 21 bits.
    J,
}

impl Format {
    /// The bits that `value` sets in an instruction.
    pub fn field(self, value: i64) -> u32 {
        // Each run of bits: its lowest bit in the value, its length, and its place.
        let (value, runs): (_, &[(u32, u32, u32)]) = match self {
            Self::I => (value, &[(0, 12, 20)]),
            Self::S => (value, &[(0, 5, 7), (5, 7, 25)]),
            Self::B => (value, &[(1, 4, 8), (5, 6, 25), (11, 1, 7), (12, 1, 31)]),
            Self::U => (value + 0x800, &[(12, 20, 12)]),
            Self::J => (value, &[(1, 10, 21), (11, 1, 20), (12, 8, 12), (20, 1, 31)]),
        };
        runs.iter().map(|&(from, len, to)| ((value >> from) as u32 & ((1 << len) - 1)) << to).sum()
    }
}
