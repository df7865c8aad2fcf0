//! Encodes a region block by block, and its arithmetic and memory instructions.

use bootlace_runtime::ir::BinOp;
use bootlace_runtime::ir::Width::{self, W8, W32, W64};

use super::lir::{Lir, Memory, Op, Operand, Test, Virtual};
use super::liveness::Liveness;
use super::registers::{Contents, LOCATIONS, MAPPING, SCRATCH, SLOTS, VOLATILE};
use super::x64::{Arithmetic, Assembler, Condition, Label, Place, R12, RAX, RCX, RDX};
use crate::compiler::compiled::MachineCode;
use crate::compiler::exit::ExitTable;
use crate::compiler::ssa::Function;

/// Where the block in hand uses a value, as positions. One that outlives the block is used last.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub last: u32,
    pub last_on_fast_path: u32,
}

pub struct Emitter<'a> {
    pub(super) source: &'a Function,
    pub(super) lir: &'a Lir,
    pub(super) liveness: &'a Liveness,
    /// A block's label has its number.
    pub(super) asm: Assembler,
    pub(super) contents: Contents,
    /// For each block that is led to, the contents with which it starts.
    pub(super) entries: Vec<Option<Contents>>,
    /// The block whose code comes next.
    pub(super) next: Option<usize>,
    /// Whether the code runs into that block, and no jump leads there.
    pub(super) falls_through: bool,
    /// How many instructions have been started.
    pub(super) position: u32,
    pub(super) uses: Vec<Uses>,
    /// Masks of registers.
    pub(super) allocatable: u16,
    pub(super) locked: u16,
    /// The position at which each register was last used.
    pub(super) touched: [u32; SLOTS],
    /// The end of the locations that have been used.
    pub(super) locations: usize,
    pub(super) exits: ExitTable,
    /// By exit.
    pub(super) stubs: Vec<Label>,
    /// For each value of the exit in hand, its word in the exit buffer.
    pub(super) words: Vec<u16>,
}

pub fn emit(source: &Function, lir: &Lir, liveness: &Liveness) -> Option<(MachineCode, ExitTable)> {
    // The registers that calls preserve cost a push and a pop, so only those that seem needed are
    // used: for what does not fit with a few temporaries, and for the call stack's top in a caller.
    let wanted = (liveness.pressure + 2).saturating_sub(VOLATILE.count_ones() as usize);
    let preserved = wanted.max(usize::from(liveness.calls > 1)).min(4);
    let mut emitter = Emitter {
        source,
        lir,
        liveness,
        asm: Assembler::new(lir.blocks.len(), 8 * lir.ops.len() + 256),
        contents: Contents::default(),
        entries: vec![None; lir.blocks.len()],
        next: None,
        falls_through: true,
        position: 0,
        uses: vec![Uses::default(); lir.homes.len()],
        allocatable: VOLATILE | ((1 << preserved) - 1) << R12,
        locked: 0,
        touched: [0; SLOTS],
        locations: SLOTS,
        exits: ExitTable::default(),
        stubs: Vec::new(),
        words: vec![0; source.value_count()],
    };
    let frame_size = emitter.prologue();
    for (index, &block) in lir.order.iter().enumerate() {
        emitter.next = lir.order.get(index + 1).copied();
        emitter.block(block);
        if emitter.locations > LOCATIONS {
            return None;
        }
    }
    emitter.finish_frame(frame_size);
    Some((emitter.asm.finish(), emitter.exits))
}

/// A constant as the immediate of an instruction of some width, which is sign-extended.
pub fn immediate(operand: Operand, width: Width) -> Option<i32> {
    match operand {
        Operand::Constant(constant) => i32::try_from(width.signed(constant)).ok(),
        Operand::Virtual(_) => None,
    }
}

impl Emitter<'_> {
    fn block(&mut self, block: usize) {
        let lir = self.lir;
        self.asm.bind(block, !std::mem::take(&mut self.falls_through));
        self.contents = self.entries[block].clone().expect("an earlier block leads to it");
        for (op, position) in lir.ops(block).iter().zip(self.position + 1..) {
            lir.uses(op, |value, is_for_exit| {
                let uses = &mut self.uses[value.index()];
                uses.last = position;
                uses.last_on_fast_path =
                    if is_for_exit { uses.last_on_fast_path } else { position };
            });
        }
        // A value that only other blocks have used is dead by its position, unless it is marked here.
        let end = self.position + lir.ops(block).len() as u32 + 1;
        lir.successors(block, |to| {
            self.liveness.live_in[to].iter().for_each(|value| self.uses[value.index()].last = end);
        });
        self.release_dead();
        for op in lir.ops(block) {
            self.position += 1;
            self.op(op);
            self.release_dead();
        }
        self.position = end;
    }

    fn op(&mut self, op: &Op) {
        match *op {
            Op::Bin { op, width, dst, a, b } => self.bin(op, width, dst, a, b),
            Op::Flag { dst, test } => {
                let condition = self.compare(test);
                let dst = self.result(dst);
                self.asm.instruction(W8, &[0x0F, 0x90 | condition as u8], 0, Place::Register(dst));
                self.asm.load(W8, dst, Place::Register(dst));
            }
            Op::Select { dst, test, a, b } => {
                let condition = self.compare(test);
                let (condition, a, b) = match self.spare_register(a) {
                    Some(_) => (condition.inverse(), b, a),
                    None => (condition, a, b),
                };
                let a = self.in_place(a);
                let dst = self.overwrite(dst, b);
                self.asm.instruction(W64, &[0x0F, 0x40 | condition as u8], dst, a);
            }
            Op::Load { dst, width, at } => {
                let at = self.memory(at);
                let dst = self.result(dst);
                self.asm.load(width, dst, at);
            }
            Op::Store { width, at, value } => {
                let at = self.memory(at);
                match immediate(value, width) {
                    Some(constant) => self.asm.store_constant(width, at, constant),
                    None => {
                        let value = self.in_register(value);
                        self.asm.store(width, at, value);
                    }
                }
            }
            Op::Guard { test, exit } => {
                let condition = self.compare(test);
                self.exit_if(condition.inverse(), exit);
            }
            Op::StackCheck { exit } => self.check_stack(exit),
            Op::Count { work, is_root, exit } => self.count(work, is_root, exit),
            Op::Call { target, args, results } => self.call(target, args, results),
            Op::Jump { to, args } => self.jump(to, args),
            Op::Branch { test, arms } => self.branch(test, arms),
            Op::Switch { key, cases, default } => self.switch(key, cases, default),
            Op::Exit(exit) => {
                let stub = self.stub(exit);
                self.asm.jump(stub, None);
            }
            Op::Return(values) => self.return_values(values),
        }
    }

    fn memory(&mut self, at: Memory) -> Place {
        let index = at.index.map(|index| (self.in_register(Operand::Virtual(index)), at.shift));
        Place::Memory(MAPPING, index, at.offset)
    }

    /// Sets the flags, and gives the condition under which the test holds.
    pub(super) fn compare(&mut self, Test { condition, width, a, b }: Test) -> Condition {
        let (condition, a, b) = match a {
            Operand::Constant(_) => (condition.swapped(), b, a),
            Operand::Virtual(_) => (condition, a, b),
        };
        match immediate(b, width) {
            Some(b) => {
                let a = self.in_place(a);
                self.asm.arithmetic_constant(Arithmetic::Cmp, width, a, b);
            }
            None => {
                let b = self.in_place(b);
                let a = self.in_register(a);
                self.asm.arithmetic(Arithmetic::Cmp, width, a, b);
            }
        }
        condition
    }

    fn bin(&mut self, op: BinOp, width: Width, dst: Virtual, mut a: Operand, mut b: Operand) {
        let commutes = matches!(op, BinOp::Add | BinOp::Mul | BinOp::And | BinOp::Or | BinOp::Xor);
        if commutes && (a.as_virtual().is_none() || self.spare_register(b).is_some()) {
            (a, b) = (b, a);
        }
        let constant = immediate(b, width);
        let arithmetic = match op {
            BinOp::Add if constant.is_some() || self.register_of(b).is_some() => {
                let index = constant.is_none().then(|| (self.in_register(b), 0));
                let sum = Place::Memory(self.in_register(a), index, constant.unwrap_or(0));
                // A counter that stays in its register needs no move at the end of its loop.
                let register = self.spare_register(a).unwrap_or_else(|| self.result(dst));
                self.contents.set(register, dst);
                return self.asm.lea(width, register, sum);
            }
            BinOp::Add => Arithmetic::Add,
            BinOp::Sub => Arithmetic::Sub,
            BinOp::And => Arithmetic::And,
            BinOp::Or => Arithmetic::Or,
            BinOp::Xor => Arithmetic::Xor,
            BinOp::Mul => return self.multiply(width, dst, a, b),
            BinOp::Shl => return self.shift(4, width, dst, a, b),
            BinOp::ShrU => return self.shift(5, width, dst, a, b),
            BinOp::ShrS => return self.shift(7, width, dst, a, b),
            _ => return self.double_width(op, width, dst, a, b),
        };
        if let Some(constant) = constant {
            let dst = Place::Register(self.overwrite(dst, a));
            self.asm.arithmetic_constant(arithmetic, width, dst, constant);
        } else {
            let b = self.in_place(b);
            let dst = self.overwrite(dst, a);
            self.asm.arithmetic(arithmetic, width, dst, b);
        }
    }

    fn multiply(&mut self, width: Width, dst: Virtual, a: Operand, b: Operand) {
        if let Some(factor) = immediate(b, width) {
            let a = Place::Register(self.in_register(a));
            let dst = self.result(dst);
            self.asm.instruction(width, &[0x69], dst, a);
            self.asm.put(&factor.to_le_bytes());
        } else {
            let b = self.in_place(b);
            let dst = self.overwrite(dst, a);
            self.asm.instruction(width, &[0x0F, 0xAF], dst, b);
        }
    }

    /// The shift that has the number `kind` in its opcode.
    fn shift(&mut self, kind: usize, width: Width, dst: Virtual, a: Operand, count: Operand) {
        if let Operand::Constant(count) = count {
            let dst = self.overwrite(dst, a);
            self.asm.instruction(width, &[0xC1], kind, Place::Register(dst));
            return self.asm.put(&[count as u8]);
        }
        self.load(SCRATCH, a);
        if self.register_of(count) != Some(RCX) {
            self.vacate(1 << RCX);
            self.load(RCX, count);
        }
        self.asm.instruction(width, &[0xD3], kind, Place::Register(SCRATCH));
        let dst = self.result(dst);
        self.asm.load(width, dst, Place::Register(SCRATCH));
    }

    /// The multiplications and divisions that work on `rdx` and `rax` together.
    fn double_width(&mut self, op: BinOp, width: Width, dst: Virtual, a: Operand, b: Operand) {
        self.load(SCRATCH, b);
        self.vacate(1 << RAX | 1 << RDX);
        self.load(RAX, a);
        let kind = match op {
            BinOp::MulHighU => 4,
            BinOp::MulHighS => 5,
            BinOp::DivU | BinOp::RemU => {
                self.asm.arithmetic(Arithmetic::Xor, W32, RDX, Place::Register(RDX));
                6
            }
            BinOp::DivS | BinOp::RemS => {
                self.asm.put(if width == W64 { &[0x48, 0x99] } else { &[0x99] });
                7
            }
            _ => unreachable!("a comparison is a test"),
        };
        self.asm.instruction(width, &[0xF7], kind, Place::Register(SCRATCH));
        self.contents.set(if matches!(op, BinOp::DivU | BinOp::DivS) { RAX } else { RDX }, dst);
    }
}
