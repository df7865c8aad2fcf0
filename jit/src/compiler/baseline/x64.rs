//! Encodes the x86-64 instructions that the baseline back end uses.

use bootlace_runtime::ir::BinOp;
use bootlace_runtime::ir::Width::{self, W8, W16, W32, W64};

use crate::compiler::compiled::{MachineCode, Relocation, Symbol};

/// A general register, by its number in an instruction.
pub type Register = usize;

pub const RAX: Register = 0;
pub const RCX: Register = 1;
pub const RDX: Register = 2;
pub const RBX: Register = 3;
pub const RSP: Register = 4;
pub const RBP: Register = 5;
pub const RSI: Register = 6;
pub const RDI: Register = 7;
pub const R8: Register = 8;
pub const R9: Register = 9;
pub const R11: Register = 11;
pub const R12: Register = 12;

/// The operand of an instruction that may be in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Register(Register),
    /// A base, an index with its shift, and a displacement.
    Memory(Register, Option<(Register, u8)>, i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Overflow = 0,
    NoOverflow,
    Below,
    AboveOrEqual,
    Equal,
    NotEqual,
    BelowOrEqual,
    Above,
    Sign,
    NoSign,
    Less = 12,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
}

impl Condition {
    pub fn of(op: BinOp) -> Option<Self> {
        Some(match op {
            BinOp::Eq => Self::Equal,
            BinOp::Ne => Self::NotEqual,
            BinOp::LtU => Self::Below,
            BinOp::LeU => Self::BelowOrEqual,
            BinOp::LtS => Self::Less,
            BinOp::LeS => Self::LessOrEqual,
            _ => return None,
        })
    }

    /// The other of the pair that this condition is in, or itself if it is in none.
    fn partner(self, pairs: &[[Self; 2]]) -> Self {
        let pair = pairs.iter().find(|pair| pair.contains(&self));
        pair.map_or(self, |pair| pair[usize::from(pair[0] == self)])
    }

    pub fn inverse(self) -> Self {
        use Condition::*;
        self.partner(&[
            [Equal, NotEqual],
            [BelowOrEqual, Above],
            [Below, AboveOrEqual],
            [Less, GreaterOrEqual],
            [LessOrEqual, Greater],
            [Sign, NoSign],
            [Overflow, NoOverflow],
        ])
    }

    /// The same comparison with its operands exchanged.
    pub fn swapped(self) -> Self {
        use Condition::*;
        self.partner(&[
            [Below, Above],
            [BelowOrEqual, AboveOrEqual],
            [Less, Greater],
            [LessOrEqual, GreaterOrEqual],
        ])
    }
}

/// The instructions that share one pattern of encodings, by the number that tells them apart.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

/// An index into the assembler's labels.
pub type Label = usize;

#[derive(Clone, Copy)]
enum Binding {
    None,
    At(u32),
    /// The code there would only jump to this other label.
    Alias(Label),
}

pub struct Assembler {
    bytes: Vec<u8>,
    relocations: Vec<Relocation>,
    labels: Vec<Binding>,
    /// The offsets of the 32-bit fields that take the distance from their end to a label.
    fixups: Vec<(u32, Label)>,
    /// The end of the latest conditional jump, unless another way leads there too.
    after_branch: Option<usize>,
    /// The latest label, and whether the code before it cannot run into it.
    latest: Option<(Label, bool)>,
    /// The end of the latest unconditional jump or return.
    dead_end: Option<usize>,
}

impl Assembler {
    /// Starts with the labels from 0 up to `labels`.
    pub fn new(labels: usize, capacity: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(capacity),
            relocations: Vec::new(),
            labels: vec![Binding::None; labels],
            fixups: Vec::new(),
            after_branch: None,
            latest: None,
            dead_end: None,
        }
    }

    pub fn offset(&self) -> usize {
        self.bytes.len()
    }

    pub fn put(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub fn patch(&mut self, at: usize, value: i32) {
        self.bytes[at..at + 4].copy_from_slice(&value.to_le_bytes());
    }

    /// An instruction with a ModRM byte, whose `reg` field is a register or more of the opcode.
    pub fn instruction(&mut self, width: Width, opcode: &[u8], reg: usize, place: Place) {
        self.encode(width, opcode, reg, place, false);
    }

    /// With `is_long`, the instruction ends in a 32-bit displacement, however small that is.
    #[inline]
    fn encode(&mut self, width: Width, opcode: &[u8], reg: usize, place: Place, is_long: bool) {
        let (base, index) = match place {
            Place::Register(register) => (register, None),
            Place::Memory(base, index, _) => (base, index),
        };
        let high = (reg >> 3 << 2 | index.map_or(0, |index| index.0 >> 3) << 1 | base >> 3) as u8;
        if width == W16 {
            self.bytes.push(0x66);
        }
        // Without a prefix, four of the byte registers would be the high halves of others.
        if high != 0 || width == W64 || width == W8 {
            self.bytes.push(0x40 | u8::from(width == W64) << 3 | high);
        }
        self.put(opcode);
        let fields = |mode: usize, rm: usize| (mode << 6 | (reg & 7) << 3 | rm & 7) as u8;
        let Place::Memory(_, _, displacement) = place else {
            return self.bytes.push(fields(3, base));
        };
        let short = i8::try_from(displacement).ok().filter(|_| !is_long);
        let mode = if short.is_some() { 1 } else { 2 };
        match index {
            None if base & 7 != RSP => self.bytes.push(fields(mode, base)),
            _ => {
                let (index, shift) = index.unwrap_or((RSP, 0));
                self.put(&[fields(mode, RSP), shift << 6 | ((index & 7) << 3 | base & 7) as u8]);
            }
        }
        match short {
            Some(short) => self.bytes.push(short as u8),
            None => self.put(&displacement.to_le_bytes()),
        }
    }

    /// An instruction on the memory at `base + symbol`.
    pub fn at_symbol(&mut self, opcode: u8, reg: usize, base: Register, symbol: Symbol) {
        self.encode(W32, &[opcode], reg, Place::Memory(base, None, 0), true);
        self.relocations.push(Relocation { at: self.offset() as u32 - 4, bytes: 4, symbol });
    }

    /// An instruction whose opcode holds its register.
    fn with_register(&mut self, is_wide: bool, opcode: u8, register: Register) {
        if is_wide || register >= R8 {
            self.bytes.push(0x40 | u8::from(is_wide) << 3 | register as u8 >> 3);
        }
        self.bytes.push(opcode | register as u8 & 7);
    }

    pub fn push(&mut self, register: Register) {
        self.with_register(false, 0x50, register);
    }

    pub fn pop(&mut self, register: Register) {
        self.with_register(false, 0x58, register);
    }

    /// Loads a constant, and leaves the flags as they are.
    pub fn constant(&mut self, to: Register, constant: u64) {
        if let Ok(small) = u32::try_from(constant) {
            self.with_register(false, 0xB8, to);
            self.put(&small.to_le_bytes());
        } else if let Ok(negative) = i32::try_from(constant as i64) {
            self.store_constant(W64, Place::Register(to), negative);
        } else {
            self.with_register(true, 0xB8, to);
            self.put(&constant.to_le_bytes());
        }
    }

    pub fn symbol(&mut self, to: Register, symbol: Symbol) {
        self.with_register(true, 0xB8, to);
        self.relocations.push(Relocation { at: self.offset() as u32, bytes: 8, symbol });
        self.put(&[0; 8]);
    }

    /// Loads and zero-extends.
    pub fn load(&mut self, width: Width, to: Register, from: Place) {
        match width {
            W8 => self.instruction(W8, &[0x0F, 0xB6], to, from),
            W16 => self.instruction(W32, &[0x0F, 0xB7], to, from),
            W64 if from == Place::Register(to) => {}
            W32 | W64 => self.instruction(width, &[0x8B], to, from),
        }
    }

    pub fn store(&mut self, width: Width, to: Place, from: Register) {
        self.instruction(width, &[if width == W8 { 0x88 } else { 0x89 }], from, to);
    }

    pub fn store_constant(&mut self, width: Width, to: Place, constant: i32) {
        self.instruction(width, &[if width == W8 { 0xC6 } else { 0xC7 }], 0, to);
        self.put(&constant.to_le_bytes()[..width.bytes().min(4)]);
    }

    /// Copies a word, and changes no other register.
    pub fn copy(&mut self, to: Place, from: Place) {
        match (to, from) {
            (Place::Register(to), _) => self.load(W64, to, from),
            (_, Place::Register(from)) => self.store(W64, to, from),
            _ => {
                self.instruction(W32, &[0xFF], 6, from);
                self.instruction(W32, &[0x8F], 0, to);
            }
        }
    }

    pub fn lea(&mut self, width: Width, to: Register, address: Place) {
        self.instruction(width, &[0x8D], to, address);
    }

    pub fn arithmetic(&mut self, op: Arithmetic, width: Width, a: Register, b: Place) {
        self.instruction(width, &[(op as u8) << 3 | 3], a, b);
    }

    pub fn arithmetic_constant(&mut self, op: Arithmetic, width: Width, a: Place, b: i32) {
        let is_short = i8::try_from(b).is_ok();
        self.instruction(width, &[if is_short { 0x83 } else { 0x81 }], op as usize, a);
        self.put(&b.to_le_bytes()[..if is_short { 1 } else { 4 }]);
    }

    pub fn call(&mut self, address: Place) {
        self.instruction(W32, &[0xFF], 2, address);
    }

    pub fn jump_through(&mut self, register: Register) {
        self.instruction(W32, &[0xFF], 4, Place::Register(register));
        self.dead_end = Some(self.offset());
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xC3);
        self.dead_end = Some(self.offset());
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(Binding::None);
        self.labels.len() - 1
    }

    /// Puts a label here. `is_target` says whether any jump may name it.
    pub fn bind(&mut self, label: Label, is_target: bool) {
        if is_target {
            self.labels[label] = Binding::At(self.offset() as u32);
            self.latest = Some((label, self.dead_end.take() == Some(self.offset())));
            self.after_branch = None;
        }
    }

    /// The distance from the end of this 32-bit field to a label.
    pub fn distance(&mut self, to: Label) {
        self.fixups.push((self.offset() as u32, to));
        self.put(&[0; 4]);
    }

    /// `lea to, [rip + label]`.
    pub fn address_of(&mut self, to: Register, label: Label) {
        self.put(&[0x48 | (to as u8 >> 3) << 2, 0x8D, (to as u8 & 7) << 3 | 5]);
        self.distance(label);
    }

    pub fn branch(&mut self, condition: Condition, to: Label) {
        self.put(&[0x0F, 0x80 | condition as u8]);
        self.distance(to);
        self.after_branch = Some(self.offset());
    }

    /// Goes to a label, where the label `next` is about to be bound.
    pub fn jump(&mut self, to: Label, next: Option<Label>) {
        let here = self.offset();
        if next == Some(to) {
            return;
        }
        // A branch over this jump becomes the opposite branch.
        if self.after_branch.take() == Some(here)
            && let Some(fixup) = self.fixups.last_mut().filter(|fixup| Some(fixup.1) == next)
        {
            fixup.1 = to;
            self.bytes[here - 5] ^= 1;
            return;
        }
        if let Some((label, is_only_way)) = self.latest.take()
            && matches!(self.labels[label], Binding::At(at) if at as usize == here)
            && self.resolve(to).0 != label
        {
            self.labels[label] = Binding::Alias(to);
            if is_only_way {
                self.dead_end = Some(here);
                return;
            }
        }
        self.bytes.push(0xE9);
        self.distance(to);
        self.dead_end = Some(self.offset());
    }

    fn resolve(&self, mut label: Label) -> (Label, Option<u32>) {
        loop {
            match self.labels[label] {
                Binding::Alias(other) => label = other,
                Binding::At(at) => return (label, Some(at)),
                Binding::None => return (label, None),
            }
        }
    }

    pub fn finish(mut self) -> MachineCode {
        for (at, label) in std::mem::take(&mut self.fixups) {
            let target = self.resolve(label).1.expect("every label is bound");
            self.patch(at as usize, target as i32 - (at as i32 + 4));
        }
        MachineCode { bytes: self.bytes, relocations: self.relocations }
    }
}
