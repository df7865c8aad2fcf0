//! What the assembler makes code for: the architectures of mescc-tools, and how each writes numbers.

use std::fmt::{self, Display, Formatter};

/// A value of mescc-tools' `--architecture`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Architecture {
    X86,
    Amd64,
    Armv7l,
    Aarch64,
    Riscv32,
    Riscv64,
    Ppc64le,
    Knight,
}

impl Architecture {
    /// Every architecture under each of its names. The two Knight machines share their encoding.
    pub const NAMES: [(&str, Self); 10] = [
        ("x86", Self::X86),
        ("amd64", Self::Amd64),
        ("armv7l", Self::Armv7l),
        ("aarch64", Self::Aarch64),
        ("riscv32", Self::Riscv32),
        ("riscv64", Self::Riscv64),
        ("ppc64le", Self::Ppc64le),
        ("knight", Self::Knight),
        ("knight-native", Self::Knight),
        ("knight-posix", Self::Knight),
    ];

    /// The architecture that has this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|&(_, architecture)| architecture)
    }

    /// The order in which the processor keeps the bytes of a number.
    pub fn byte_order(self) -> ByteOrder {
        if self == Self::Knight { ByteOrder::Big } else { ByteOrder::Little }
    }

    /// Whether operands are bit fields of the next instruction, and not bytes of their own.
    pub(crate) fn has_fields(self) -> bool {
        matches!(self, Self::Riscv32 | Self::Riscv64)
    }

    /// Whether `<` pads to a multiple of four bytes.
    pub(crate) fn aligns(self) -> bool {
        matches!(self, Self::Armv7l | Self::Aarch64) || self.has_fields()
    }

    /// Whether `^` makes the next reference that of a branch.
    pub(crate) fn has_branch_mark(self) -> bool {
        matches!(self, Self::Armv7l | Self::Aarch64 | Self::Ppc64le)
    }
}

impl Display for Architecture {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let named = Self::NAMES.iter().find(|(_, architecture)| architecture == self);
        f.write_str(named.expect("each has a name").0)
    }
}

/// Which byte of a number comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// The least significant.
    Little,
    /// The most significant.
    Big,
}

impl ByteOrder {
    /// The significance of each of `size` bytes in turn, where 0 is the least.
    pub(crate) fn places(self, size: usize) -> impl Iterator<Item = usize> {
        (0..size).map(move |index| if self == Self::Little { index } else { size - 1 - index })
    }
}

/// The digits in which hex2 text spells its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    /// Eight to a byte.
    Binary = 2,
    /// Three to a byte.
    Octal = 8,
    /// Two to a byte.
    Hex = 16,
}

impl Radix {
    pub(crate) fn digit_bits(self) -> usize {
        (self as u32).ilog2() as usize
    }

    pub(crate) fn digits_in_byte(self) -> usize {
        8usize.div_ceil(self.digit_bits())
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Binary => "binary",
            Self::Octal => "octal",
            Self::Hex => "hex",
        }
    }
}

/// All that decides the bytes, besides the source.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The processor.
    pub architecture: Architecture,
    /// That of numbers and references, which need not be the processor's.
    pub byte_order: ByteOrder,
    /// The address of the first byte.
    pub base: u32,
    /// The digits of hex2 text.
    pub radix: Radix,
    /// Whether `<` does nothing, and is no error, on an architecture that does not align.
    pub ignores_alignment: bool,
}

impl Target {
    /// Code at address 0, in the architecture's own byte order.
    pub fn new(architecture: Architecture) -> Self {
        let byte_order = architecture.byte_order();
        Self { architecture, byte_order, base: 0, radix: Radix::Hex, ignores_alignment: false }
    }
}

/// The bytes that a number or a reference takes after this sigil, where it is not a bit field.
pub fn size_of_operand(sigil: u8) -> Option<usize> {
    match sigil {
        b'!' => Some(1),
        b'@' | b'$' => Some(2),
        b'~' => Some(3),
        b'%' | b'&' => Some(4),
        _ => None,
    }
}
