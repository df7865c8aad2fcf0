//! The opcodes.

use bootlace_runtime::ir::{BinOp, Width};

/// What an instruction does. `docs/comun-bytecode.md` gives each effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    End,
    Nop,
    Describe,
    Continuation,
    Call,
    CallExternal,
    Return,
    JumpIf,
    JumpUnless,
    Jump,
    Arguments,
    PointerSet,
    PointerStep,
    PointerAdd,
    PointerCopy,
    Store,
    Load,
    PointerCompare,
    Pick,
    Constant,
    Choose,
    Swap,
    Transfer,
    Pop,
    Output,
    Not,
    Address,
    InputUnfinished,
    Input,
    /// Both operands are on the stack.
    Binary(Operator),
    /// The right operand is the constant.
    BinaryConstant(Operator),
}

/// Every opcode but the binary operations.
const PLAIN: [(Op, u8, &str); 29] = [
    (Op::End, 0x00, "END"),
    (Op::Nop, 0x01, "NOP"),
    (Op::Describe, 0x02, "DES"),
    (Op::Continuation, 0x03, "COC"),
    (Op::Call, 0x07, "CAL"),
    (Op::CallExternal, 0x08, "CAE"),
    (Op::Return, 0x09, "RET"),
    (Op::JumpIf, 0x0A, "JIA"),
    (Op::JumpUnless, 0x0B, "JNA"),
    (Op::Jump, 0x0C, "JMA"),
    (Op::Arguments, 0x0F, "INI"),
    (Op::PointerSet, 0x10, "PSC"),
    (Op::PointerStep, 0x11, "PAC"),
    (Op::PointerAdd, 0x12, "PAX"),
    (Op::PointerCopy, 0x13, "PCO"),
    (Op::Store, 0x14, "MEX"),
    (Op::Load, 0x15, "MGE"),
    (Op::PointerCompare, 0x16, "PCM"),
    (Op::Pick, 0x17, "PUX"),
    (Op::Constant, 0x1A, "CON"),
    (Op::Choose, 0x1B, "CND"),
    (Op::Swap, 0x1C, "SWP"),
    (Op::Transfer, 0x1D, "TRA"),
    (Op::Pop, 0x1E, "POP"),
    (Op::Output, 0x1F, "OUT"),
    (Op::Not, 0x82, "BNO"),
    (Op::Address, 0xF3, "ADR"),
    (Op::InputUnfinished, 0xFB, "INU"),
    (Op::Input, 0xFF, "INP"),
];

impl Op {
    pub fn from_code(code: u8) -> Option<Self> {
        if let Some(&(op, ..)) = PLAIN.iter().find(|row| row.1 == code) {
            return Some(op);
        }
        let operator = Operator(OPERATORS.iter().position(|row| row.0 == code & !1)? as u8);
        Some(if code & 1 == 0 { Self::Binary(operator) } else { Self::BinaryConstant(operator) })
    }

    pub fn code(self) -> u8 {
        match self {
            Self::Binary(operator) => operator.row().0,
            Self::BinaryConstant(operator) => operator.row().0 + 1,
            _ => self.row().1,
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Binary(operator) => format!("{}X", operator.row().1),
            Self::BinaryConstant(operator) => format!("{}C", operator.row().1),
            _ => self.row().2.into(),
        }
    }

    fn row(self) -> &'static (Op, u8, &'static str) {
        PLAIN.iter().find(|row| row.0 == self).expect("the table has every plain opcode")
    }

    /// Whether it has no effect, whatever its other bits are.
    pub fn does_nothing(self) -> bool {
        matches!(self, Self::Nop | Self::Describe | Self::Continuation)
    }

    /// Whether its constant is the address of an instruction.
    pub fn has_target(self) -> bool {
        matches!(self, Self::Call | Self::JumpIf | Self::JumpUnless | Self::Jump)
    }

    /// Whether its constant is two, one in each half of the bits.
    pub fn has_pair(self) -> bool {
        matches!(
            self,
            Self::PointerSet | Self::PointerStep | Self::PointerCopy | Self::PointerCompare
        )
    }

    /// Whether its first constant is the number of a pointer.
    pub fn has_pointer(self) -> bool {
        self.has_pair() || matches!(self, Self::PointerAdd | Self::Store | Self::Load)
    }

    /// Whether its second constant is the number of a pointer too.
    pub fn has_two_pointers(self) -> bool {
        matches!(self, Self::PointerCopy | Self::PointerCompare)
    }
}

/// A binary operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator(u8);

/// How a binary operation is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Plain(BinOp),
    /// With the operands exchanged.
    Mirrored(BinOp),
    /// On whether each operand is not zero.
    Logical(BinOp),
}

/// Opcode, name, command and meaning.
const OPERATORS: [(u8, &str, &str, Meaning); 25] = [
    (0x20, "AD", "+", Meaning::Plain(BinOp::Add)),
    (0x24, "SU", "-", Meaning::Plain(BinOp::Sub)),
    (0x60, "EQ", "=", Meaning::Plain(BinOp::Eq)),
    (0x28, "MU", "*", Meaning::Plain(BinOp::Mul)),
    (0x2C, "DI", "/", Meaning::Plain(BinOp::DivU)),
    (0x30, "DS", "//", Meaning::Plain(BinOp::DivS)),
    (0x34, "MO", "%", Meaning::Plain(BinOp::RemU)),
    (0x38, "MS", "%%", Meaning::Plain(BinOp::RemS)),
    (0x40, "GR", ">", Meaning::Mirrored(BinOp::LtU)),
    (0x44, "GE", ">=", Meaning::Mirrored(BinOp::LeU)),
    (0x48, "SM", "<", Meaning::Plain(BinOp::LtU)),
    (0x4C, "SE", "<=", Meaning::Plain(BinOp::LeU)),
    (0x50, "GS", ">>", Meaning::Mirrored(BinOp::LtS)),
    (0x54, "BS", ">>=", Meaning::Mirrored(BinOp::LeS)),
    (0x58, "SS", "<<", Meaning::Plain(BinOp::LtS)),
    (0x5C, "LS", "<<=", Meaning::Plain(BinOp::LeS)),
    (0x64, "NE", "!=", Meaning::Plain(BinOp::Ne)),
    (0x68, "BA", "&", Meaning::Plain(BinOp::And)),
    (0x6C, "BO", "|", Meaning::Plain(BinOp::Or)),
    (0x70, "BX", "|!", Meaning::Plain(BinOp::Xor)),
    (0x74, "LA", "&&", Meaning::Logical(BinOp::And)),
    (0x78, "LO", "||", Meaning::Logical(BinOp::Or)),
    (0x7C, "LX", "|!!", Meaning::Logical(BinOp::Xor)),
    (0x84, "SR", "|>", Meaning::Plain(BinOp::ShrU)),
    (0x88, "SL", "|<", Meaning::Plain(BinOp::Shl)),
];

impl Operator {
    pub const ADD: Self = Self(0);
    pub const SUBTRACT: Self = Self(1);
    pub const EQUAL: Self = Self(2);

    pub fn from_command(text: &[u8]) -> Option<Self> {
        OPERATORS.iter().position(|row| row.2.as_bytes() == text).map(|index| Self(index as u8))
    }

    pub fn meaning(self) -> Meaning {
        self.row().3
    }

    /// Its result for the cells y and x, or `None` for a division by zero.
    pub fn apply(self, width: Width, y: u32, x: u32) -> Option<u32> {
        let [y, x] = [y, x].map(|cell| u64::from(cell) & width.mask());
        let result = match self.meaning() {
            Meaning::Plain(op) => op.eval(width, y, x),
            Meaning::Mirrored(op) => op.eval(width, x, y),
            Meaning::Logical(op) => op.eval(width, (y != 0).into(), (x != 0).into()),
        };
        result.map(|result| result as u32)
    }

    /// The operator that gives the same result from exchanged operands, if there is one.
    pub fn exchanged(self) -> Option<Self> {
        use BinOp::{Add, And, Eq, Mul, Ne, Or, Xor};
        let meaning = match self.meaning() {
            Meaning::Plain(Add | Mul | And | Or | Xor | Eq | Ne) | Meaning::Logical(_) => {
                return Some(self);
            }
            Meaning::Plain(op) => Meaning::Mirrored(op),
            Meaning::Mirrored(op) => Meaning::Plain(op),
        };
        OPERATORS.iter().position(|row| row.3 == meaning).map(|index| Self(index as u8))
    }

    fn row(self) -> &'static (u8, &'static str, &'static str, Meaning) {
        &OPERATORS[usize::from(self.0)]
    }
}

/// The constant of a `DES`. Marks are written for other tools; nothing here depends on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    If = 1,
    Else,
    EndIf,
    Loop,
    Break,
    EndLoop,
    Function,
    Exit,
    Goto,
    Label,
}

impl Mark {
    /// What the marks from 1 on are called.
    pub const NAMES: [&str; 10] =
        ["if", "else", "end if", "loop", "break", "end loop", "function", "exit", "goto", "label"];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_opcode_has_one_meaning() {
        let known = (0..=255).filter_map(|code| Some((code, Op::from_code(code)?)));
        let known: Vec<_> = known.collect();
        assert_eq!(known.len(), PLAIN.len() + 2 * OPERATORS.len());
        for (code, op) in known {
            assert_eq!(op.code(), code, "{}", op.name());
        }
    }
}
