//! comun bytecode: its instructions, and the reader and the writer of `.cmb` files.
//!
//! ```text
//! | 15 14       | 13         | 12          | 11 .. 8       | 7 .. 0 |
//! | environment | do not pop | C continues | 4 bits of C   | opcode |
//! ```

pub mod annex;
mod op;
mod read;
mod write;

use bootlace_runtime::ir::{Pc, Width};

pub use op::{Mark, Meaning, Op, Operator};
pub use read::{read, read_file};
pub use write::{compact_len, write, write_compact, write_file, written_len};

/// The first bytes of a file.
pub const MAGIC: &[u8] = b"CB\0\0";
/// The words of the longest program.
pub const MAX_WORDS: usize = 1 << 24;
/// The cells that the pointers of one environment may declare.
pub const MAX_DECLARED: u32 = 1 << 30;
/// The number of the first declared pointer. A lower one counts cells under the top.
pub const FIRST_DECLARED: u32 = 16;

const HEADER_LEN: usize = 8;
const CHECKSUM_AT: usize = 4;
const CONTINUES: u16 = 1 << 12;
const KEEPS: u16 = 1 << 13;

/// A type environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Env {
    #[default]
    Native,
    Bits8,
    Bits16,
    Bits32,
}

impl Env {
    /// Every environment, by its number in bytecode.
    pub const ALL: [Self; 4] = [Self::Native, Self::Bits8, Self::Bits16, Self::Bits32];

    /// What the source calls it.
    pub fn name(self) -> &'static str {
        ["0", "8", "16", "32"][self as usize]
    }

    /// The size of a cell.
    pub fn width(self) -> Width {
        [Width::W32, Width::W8, Width::W16, Width::W32][self as usize]
    }
}

/// An instruction with its whole constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub env: Env,
    /// Whether it leaves its operands on the stack.
    pub keep: bool,
    /// The constant, or the first of two. For a jump or a call it is the *index* of an
    /// instruction: word addresses exist only in the encoding.
    pub c1: u32,
    /// The second constant.
    pub c2: u32,
}

impl Instruction {
    /// An instruction of environment 0 with one constant.
    pub fn new(op: Op, c1: u32) -> Self {
        Self { op, env: Env::Native, keep: false, c1, c2: 0 }
    }

    /// What `PAC` adds: its second constant as a signed 4-bit number.
    pub fn step(&self) -> i16 {
        (self.c2 as i16) << 12 >> 12
    }
}

/// A valid program: every target is one of its instructions, and the last of those is `END`.
#[derive(Debug)]
pub struct Code {
    words: Vec<u16>,
    instructions: Vec<Instruction>,
    addresses: Vec<u32>,
    is_target: Vec<bool>,
}

impl Code {
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// The address of an instruction's first word.
    pub fn address(&self, index: usize) -> Pc {
        Pc(self.addresses[index].into())
    }

    /// The instruction that runs when control reaches `pc`. A `COC` does nothing, so from the
    /// middle of an instruction that is the next one.
    pub fn index(&self, pc: Pc) -> usize {
        let index = self.addresses.partition_point(|&address| u64::from(address) < pc.0);
        index.min(self.instructions.len() - 1)
    }

    /// Whether a jump or a call goes to this instruction.
    pub fn is_target(&self, index: usize) -> bool {
        self.is_target[index]
    }
}

fn checksum(words: &[u16]) -> u8 {
    words.iter().flat_map(|word| word.to_le_bytes()).fold(0, u8::wrapping_add)
}
