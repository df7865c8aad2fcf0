//! The instruction set.

use bootlace_runtime::ir::FloatOp;
use bootlace_runtime::{Fault, FaultKind};

/// What follows an opcode, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// Nothing.
    Absent,
    /// A signed number.
    Signed(u8),
    /// An unsigned number.
    Unsigned(u8),
    /// A signed offset from the start of the operand.
    Jump(u8),
    /// A signed offset from the end of the operand.
    Call(u8),
}

impl Operand {
    /// The size in bytes.
    pub fn size(self) -> usize {
        match self {
            Self::Absent => 0,
            Self::Signed(n) | Self::Unsigned(n) | Self::Jump(n) | Self::Call(n) => n.into(),
        }
    }
}

macro_rules! opcodes {
    ($($byte:literal $variant:ident $name:literal $($kind:ident($size:literal))? $(= $float:ident)?,)*) => {
        /// An opcode.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, reason = "docs/forth.md has the table")]
        pub enum Op {
            $($variant = $byte,)*
        }

        impl Op {
            /// Every opcode, in order.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The opcode with this number.
            pub fn from_byte(byte: u8) -> Option<Self> {
                match byte {
                    $($byte => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The name in listings and in the kernel's source.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What follows it.
            pub fn operand(self) -> Operand {
                match self {
                    $($(Self::$variant => Operand::$kind($size),)?)*
                    _ => Operand::Absent,
                }
            }

            /// The operation of the IR that it applies to the top of the float stack, if it is one.
            pub(crate) fn float_op(self) -> Option<FloatOp> {
                match self {
                    $($(Self::$variant => Some(FloatOp::$float),)?)*
                    _ => None,
                }
            }
        }
    };
}

opcodes! {
    0x01 Bye "bye",
    0x02 Num0 "num0",
    0x03 Halt "halt",
    0x08 Lit8 "lit8" Signed(1),
    0x09 Lit16 "lit16" Signed(2),
    0x0A Lit32 "lit32" Signed(4),
    0x0B Lit64 "lit64" Signed(8),
    0x0C Call8 "call8" Call(1),
    0x0D Call16 "call16" Call(2),
    0x0E Call32 "call32" Call(4),
    0x0F Label "label",
    0x10 Branch8 "branch8" Jump(1),
    0x11 Branch16 "branch16" Jump(2),
    0x12 IfTrue8 "qbranch8" Jump(1),
    0x13 IfTrue16 "qbranch16" Jump(2),
    0x14 IfFalse8 "qnbranch8" Jump(1),
    0x15 IfFalse16 "qnbranch16" Jump(2),
    0x16 Branch32 "branch32" Jump(4),
    0x17 Exit "exit",
    0x18 Increment "1+",
    0x19 Negate "negate",
    0x1A MultiplyWide "um*",
    0x1B DivideWide "um/mod",
    0x1C Min "min",
    0x1D Max "max",
    0x20 Decrement "1-",
    0x21 Add "+",
    0x22 Subtract "-",
    0x23 Multiply "*",
    0x24 Divide "/",
    0x25 Remainder "mod",
    0x26 DivideBoth "/mod",
    0x27 Abs "abs",
    0x28 Var0 "var0",
    0x29 String "string" Unsigned(2),
    0x30 Dup "dup",
    0x31 Drop "drop",
    0x32 Swap "swap",
    0x33 Rot "rot",
    0x34 RotBack "-rot",
    0x35 Over "over",
    0x36 Pick "pick",
    0x37 Roll "roll",
    0x38 Depth "depth",
    0x39 Nip "nip",
    0x3A SetDepth "depth!",
    0x40 Fetch "@",
    0x41 Store "!",
    0x42 Fetch8 "sc@",
    0x43 Store8 "c!",
    0x44 Fetch16 "sw@",
    0x45 Store16 "w!",
    0x46 Fetch32 "sl@",
    0x47 Store32 "l!",
    0x48 AddStore "+!",
    0x49 FetchChar "c@",
    0x4E Below "u<",
    0x4F Unequal "<>",
    0x50 IsZero "0=",
    0x51 IsNegative "0<",
    0x52 IsPositive "0>",
    0x53 Equal "=",
    0x54 Less "<",
    0x55 Greater ">",
    0x56 LessOrEqual "<=",
    0x57 GreaterOrEqual ">=",
    0x58 And "and",
    0x59 Or "or",
    0x5A Xor "xor",
    0x5B Invert "invert",
    0x5C ShiftRight "rshift",
    0x5D ShiftLeft "lshift",
    0x5E ShiftSigned "arshift",
    0x60 ToReturns ">r",
    0x61 FromReturns "r>",
    0x62 ReturnsTop "r@",
    0x63 ReturnsPick "rpick" Unsigned(1),
    0x64 ReturnsDepth "rdepth",
    0x65 SetReturnsDepth "rdepth!",
    0x66 Move "move",
    0x67 Fill "fill",
    0x68 Do "do",
    0x69 DoUnlessEqual "?do" Jump(2),
    0x6A Loop "loop" Jump(2),
    0x6B StepLoop "+loop" Jump(2),
    0x6C Unloop "unloop",
    0x70 ToLocals ">local",
    0x71 FetchLocal "local@" Unsigned(1),
    0x72 StoreLocal "local!" Unsigned(1),
    0x73 DropLocals "-locals" Unsigned(1),
    0x74 LocalsDepth "ldepth",
    0x75 SetLocalsDepth "ldepth!",
    0x80 Type "type",
    0x81 Emit "emit",
    0x82 Key "key",
    0x90 BitsToFloat "bits>f",
    0x91 FloatToBits "f>bits",
    0x92 FDup "fdup",
    0x93 FDrop "fdrop",
    0x94 FSwap "fswap",
    0x95 FOver "fover",
    0x96 FRot "frot",
    0x97 FPick "fpick",
    0x98 FDepth "fdepth",
    0x99 SetFDepth "fdepth!",
    0x9A IntToFloat "s>f",
    0x9B FloatToInt "f>s",
    0x9C SingleToFloat "single>f",
    0x9D FloatToSingle "f>single",
    0xA0 FAdd "f+" = Add,
    0xA1 FSub "f-" = Sub,
    0xA2 FMul "f*" = Mul,
    0xA3 FDiv "f/" = Div,
    0xA4 FEq "f=" = Eq,
    0xA5 FLt "f<" = Lt,
    0xA6 FLe "f<=" = Le,
    0xA7 FNeg "fnegate" = Neg,
    0xA8 FAbs "fabs" = Abs,
    0xA9 FSqrt "fsqrt" = Sqrt,
    0xAA FFloor "floor" = Floor,
    0xAB FTrunc "ftrunc" = Trunc,
    0xAC FRound "fround" = Round,
    0xB0 FRem "fmod" = Rem,
    0xB1 FPow "f**" = Pow,
    0xB2 FAtan2 "fatan2" = Atan2,
    0xB3 FExp "fexp" = Exp,
    0xB4 FExpM1 "fexpm1" = ExpM1,
    0xB5 FLn "fln" = Ln,
    0xB6 FLn1P "flnp1" = Ln1P,
    0xB7 FLog10 "flog" = Log10,
    0xB8 FSin "fsin" = Sin,
    0xB9 FCos "fcos" = Cos,
    0xBA FTan "ftan" = Tan,
    0xBB FAsin "fasin" = Asin,
    0xBC FAcos "facos" = Acos,
    0xBD FAtan "fatan" = Atan,
    0xBE FSinh "fsinh" = Sinh,
    0xBF FCosh "fcosh" = Cosh,
    0xC0 FTanh "ftanh" = Tanh,
    0xC1 FAsinh "fasinh" = Asinh,
    0xC2 FAcosh "facosh" = Acosh,
    0xC3 FAtanh "fatanh" = Atanh,
    0xF0 Host "host" Unsigned(1),
    0xF1 Shortcut "shortcut" Unsigned(1),
    0xF4 Execute "execute",
}

impl Op {
    /// The opcode with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| op.name() == name)
    }

    /// The shortest opcode that pushes `value`.
    pub(crate) fn literal(value: i64) -> Self {
        match value {
            0 => Self::Num0,
            -0x80..0x80 => Self::Lit8,
            -0x8000..0x8000 => Self::Lit16,
            -0x8000_0000..0x8000_0000 => Self::Lit32,
            _ => Self::Lit64,
        }
    }
}

/// An opcode with its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// The opcode.
    pub op: Op,
    /// The operand's value, or the address that it names if it is an offset.
    pub operand: u64,
    /// The address after the operand.
    pub end: u64,
}

impl Instruction {
    /// Reads the instruction that starts `code`, which lies at `address`.
    pub fn read(code: &[u8], address: u64) -> Result<Self, Fault> {
        let outside = || {
            let message = format!("the code at address {} is outside memory", address as i64);
            Fault::new(FaultKind::OutOfRange, message)
        };
        let (&byte, rest) = code.split_first().ok_or_else(outside)?;
        let op = Op::from_byte(byte).ok_or_else(|| {
            let message = format!("unassigned opcode 0x{byte:02X} at address {address}");
            Fault::new(FaultKind::Undefined, message)
        })?;
        let bytes = rest.get(..op.operand().size()).ok_or_else(outside)?;
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        let sign = if bytes.last().is_some_and(|&last| last >= 0x80) { u64::MAX } else { 0 };
        let signed = bytes.iter().rfold(sign, append);
        let end = address + 1 + bytes.len() as u64;
        let operand = match op.operand() {
            Operand::Absent | Operand::Signed(_) => signed,
            Operand::Unsigned(_) => bytes.iter().rfold(0, append),
            Operand::Jump(_) => signed.wrapping_add(address + 1),
            Operand::Call(_) => signed.wrapping_add(end),
        };
        Ok(Self { op, operand, end })
    }

    /// The address of the instruction that follows it in memory.
    pub fn next(&self) -> u64 {
        self.end + if self.op == Op::String { self.operand } else { 0 }
    }

    /// The number that it pushes, if that is all it does.
    pub fn literal(&self) -> Option<u64> {
        matches!(self.op, Op::Num0 | Op::Lit8 | Op::Lit16 | Op::Lit32 | Op::Lit64)
            .then_some(self.operand)
    }
}
