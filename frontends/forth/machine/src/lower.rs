//! Lowers bytecode to the IR.
//!
//! Code is writable, so no temporary lives from one instruction to the next. A literal is still
//! remembered as a number, which makes `3 pick`, `3 roll` and `8 +loop` cheap.

use bootlace_runtime::State;
use bootlace_runtime::ir::{
    BinOp, Block, Builder, FloatOp, Pc, StackId, Target, Temp, Terminator, Width,
};

use crate::memory::{self, CELL, DATA, FLOATS, LOCALS, MEMORY, RETURNS};
use crate::{Instruction, Op, Service};

/// The deepest `roll` that is lowered.
const MAX_ROLL: u64 = 16;

/// Lowers the block at `start`, which may be any number.
pub fn block(start: Pc, state: &State) -> Block {
    let mut lowering = Lowering { b: Builder::new(start), literal: None };
    let mut pc = start.0;
    loop {
        let code = memory::from(state, pc);
        lowering.b.at(Pc(pc));
        let instruction = match Instruction::read(code, pc) {
            Ok(instruction) => instruction,
            Err(fault) => {
                if !code.is_empty() {
                    lowering.b.depends_on(pc..pc + 1);
                }
                return lowering.b.trap(fault);
            }
        };
        lowering.b.depends_on(pc..instruction.end);
        if pc != start.0 && (instruction.op == Op::Label || lowering.b.is_full()) {
            return lowering.b.finish(jump(pc));
        }
        if let Some(terminator) = lowering.instruction(instruction) {
            return lowering.b.finish(terminator);
        }
        lowering.literal = instruction.literal();
        pc = instruction.next();
    }
}

fn jump(address: u64) -> Terminator {
    Terminator::Jump(Target::Direct(Pc(address)))
}

struct Lowering {
    b: Builder,
    /// What the instruction before this one pushed, if it was a literal.
    literal: Option<u64>,
}

impl Lowering {
    /// Lowers an instruction, and gives the terminator if it ends the block.
    fn instruction(&mut self, instruction: Instruction) -> Option<Terminator> {
        let Instruction { op, operand, .. } = instruction;
        let (next, target) = (Pc(instruction.next()), Target::Direct(Pc(operand)));
        let branch = |test| Terminator::Branch { test, taken: target, next };
        let service = |service: Service| Terminator::Service { service: service.number(), next };
        Some(match op {
            Op::Halt => Terminator::Halt,
            Op::Bye => {
                for &byte in b"bye!\n" {
                    let byte = self.b.constant(byte.into());
                    self.b.output(byte);
                }
                Terminator::Halt
            }
            Op::Call8 | Op::Call16 | Op::Call32 => Terminator::Call { callee: target, next },
            Op::Execute => Terminator::Call { callee: Target::Computed(self.pop()), next },
            Op::Exit => Terminator::Return,
            Op::Var0 => {
                self.push_constant(next.0);
                Terminator::Return
            }
            Op::Branch8 | Op::Branch16 | Op::Branch32 => jump(operand),
            Op::IfTrue8 | Op::IfTrue16 => branch(self.pop()),
            Op::IfFalse8 | Op::IfFalse16 => {
                let flag = self.pop();
                branch(self.b.bin_constant(BinOp::Eq, CELL, flag, 0))
            }
            Op::Do | Op::DoUnlessEqual => {
                let [limit, index] = self.take();
                self.b.push(RETURNS, limit);
                self.b.push(RETURNS, index);
                match op {
                    Op::Do => jump(next.0),
                    _ => branch(self.bin(BinOp::Eq, limit, index)),
                }
            }
            Op::Loop => {
                let step = self.b.constant(1);
                branch(self.advance(step, Some(1)))
            }
            Op::StepLoop => {
                let step = self.pop();
                branch(self.advance(step, self.literal))
            }
            Op::Roll => match self.literal {
                Some(count @ ..=MAX_ROLL) => {
                    self.pop();
                    self.roll(DATA, count as u8);
                    return None;
                }
                _ => service(Service::Roll),
            },
            Op::Type => service(Service::Type),
            Op::Host => service(Service::Host(operand as u8)),
            Op::Shortcut => service(Service::Shortcut(operand as u8)),
            _ => {
                self.straight(instruction);
                return None;
            }
        })
    }

    /// Lowers an instruction that always leads to the next.
    fn straight(&mut self, Instruction { op, operand, end }: Instruction) {
        match op {
            Op::Label => {}
            Op::Num0 | Op::Lit8 | Op::Lit16 | Op::Lit32 | Op::Lit64 => self.push_constant(operand),
            Op::String => {
                self.push_constant(end);
                self.push_constant(operand);
            }

            Op::Add => self.binary(BinOp::Add),
            Op::Subtract => self.binary(BinOp::Sub),
            Op::Multiply => self.binary(BinOp::Mul),
            Op::Divide => self.binary(BinOp::DivS),
            Op::Remainder => self.binary(BinOp::RemS),
            Op::And => self.binary(BinOp::And),
            Op::Or => self.binary(BinOp::Or),
            Op::Xor => self.binary(BinOp::Xor),
            Op::ShiftLeft => self.binary(BinOp::Shl),
            Op::ShiftRight => self.binary(BinOp::ShrU),
            Op::ShiftSigned => self.binary(BinOp::ShrS),
            Op::Increment => self.unary(|l, x| l.b.bin_constant(BinOp::Add, CELL, x, 1)),
            Op::Decrement => self.unary(|l, x| l.b.bin_constant(BinOp::Sub, CELL, x, 1)),
            Op::Invert => self.unary(|l, x| l.b.bin_constant(BinOp::Xor, CELL, x, u64::MAX)),
            Op::Negate => self.unary(Self::negate),
            Op::Abs => self.unary(|l, x| {
                let negative = l.b.bin_constant(BinOp::LtS, CELL, x, 0);
                let negated = l.negate(x);
                l.b.select(negative, negated, x)
            }),
            Op::Min | Op::Max => self.combine(|l, a, b| {
                let less = l.bin(BinOp::LtS, a, b);
                if op == Op::Min { l.b.select(less, a, b) } else { l.b.select(less, b, a) }
            }),
            Op::DivideBoth | Op::MultiplyWide => {
                let ops = match op {
                    Op::DivideBoth => [BinOp::RemS, BinOp::DivS],
                    _ => [BinOp::Mul, BinOp::MulHighU],
                };
                let [a, b] = self.take();
                let results = ops.map(|op| self.bin(op, a, b));
                self.give(results);
            }
            Op::DivideWide => {
                let [low, high, divisor] = self.take();
                let quotient = self.b.divide_wide(high, low, divisor);
                let product = self.bin(BinOp::Mul, quotient, divisor);
                let remainder = self.bin(BinOp::Sub, low, product);
                self.give([remainder, quotient]);
            }

            Op::Equal => self.combine(|l, a, b| l.flag(BinOp::Eq, a, b)),
            Op::Unequal => self.combine(|l, a, b| l.flag(BinOp::Ne, a, b)),
            Op::Less => self.combine(|l, a, b| l.flag(BinOp::LtS, a, b)),
            Op::Greater => self.combine(|l, a, b| l.flag(BinOp::LtS, b, a)),
            Op::LessOrEqual => self.combine(|l, a, b| l.flag(BinOp::LeS, a, b)),
            Op::GreaterOrEqual => self.combine(|l, a, b| l.flag(BinOp::LeS, b, a)),
            Op::Below => self.combine(|l, a, b| l.flag(BinOp::LtU, a, b)),
            Op::IsZero | Op::IsNegative | Op::IsPositive => self.unary(|l, x| {
                let zero = l.b.constant(0);
                let bit = match op {
                    Op::IsZero => l.bin(BinOp::Eq, x, zero),
                    Op::IsNegative => l.bin(BinOp::LtS, x, zero),
                    _ => l.bin(BinOp::LtS, zero, x),
                };
                l.bin(BinOp::Sub, zero, bit)
            }),

            Op::Dup => self.copy(DATA, 0),
            Op::Over => self.copy(DATA, 1),
            Op::Drop => self.b.adjust(DATA, -1),
            Op::Nip => {
                let top = self.pop();
                self.b.poke(DATA, 0, top);
            }
            Op::Swap => self.roll(DATA, 1),
            Op::Rot => self.roll(DATA, 2),
            Op::RotBack => {
                let [a, b, c] = self.take();
                self.give([c, a, b]);
            }
            Op::Pick => self.pick(DATA),
            Op::Depth => self.depth(DATA),
            Op::SetDepth => self.set_depth(DATA),

            Op::ToReturns => self.transfer(DATA, RETURNS),
            Op::FromReturns => self.transfer(RETURNS, DATA),
            Op::ReturnsTop | Op::ReturnsPick => self.copy(RETURNS, operand as u8),
            Op::ReturnsDepth => self.depth(RETURNS),
            Op::SetReturnsDepth => self.set_depth(RETURNS),
            Op::Unloop => self.b.adjust(RETURNS, -2),

            Op::ToLocals => self.transfer(DATA, LOCALS),
            Op::FetchLocal => self.copy(LOCALS, operand as u8),
            Op::StoreLocal => {
                let value = self.pop();
                self.b.poke(LOCALS, operand as u8, value);
            }
            Op::DropLocals => self.b.adjust(LOCALS, -(operand as i16)),
            Op::LocalsDepth => self.depth(LOCALS),
            Op::SetLocalsDepth => self.set_depth(LOCALS),

            Op::Fetch => self.unary(|l, address| l.b.load(MEMORY, CELL, address)),
            Op::FetchChar => self.unary(|l, address| l.b.load(MEMORY, Width::W8, address)),
            Op::Fetch8 => self.fetch_signed(Width::W8),
            Op::Fetch16 => self.fetch_signed(Width::W16),
            Op::Fetch32 => self.fetch_signed(Width::W32),
            Op::Store => self.store(CELL),
            Op::Store8 => self.store(Width::W8),
            Op::Store16 => self.store(Width::W16),
            Op::Store32 => self.store(Width::W32),
            Op::AddStore => {
                let [amount, address] = self.take();
                let old = self.b.load(MEMORY, CELL, address);
                let new = self.bin(BinOp::Add, old, amount);
                self.b.store(MEMORY, CELL, address, new);
            }
            Op::Move => {
                let [from, to, len] = self.take();
                self.b.copy(MEMORY, to, from, len);
            }
            Op::Fill => {
                let [to, len, value] = self.take();
                self.b.fill(MEMORY, to, value, len);
            }

            Op::Emit => {
                let byte = self.pop();
                self.b.output(byte);
            }
            Op::Key => {
                let (input, ended) = (self.b.input(), self.b.constant(u64::MAX));
                let byte = self.b.bin_constant(BinOp::And, CELL, input, 0xFF);
                let key = self.b.select(input, byte, ended);
                self.give([key]);
            }

            Op::BitsToFloat => self.transfer(DATA, FLOATS),
            Op::FloatToBits => self.transfer(FLOATS, DATA),
            Op::IntToFloat => self.convert(DATA, FloatOp::FromInt, FLOATS),
            Op::FloatToInt => self.convert(FLOATS, FloatOp::ToInt, DATA),
            Op::SingleToFloat => self.convert(DATA, FloatOp::FromSingle, FLOATS),
            Op::FloatToSingle => self.convert(FLOATS, FloatOp::ToSingle, DATA),
            Op::FDup | Op::FOver => {
                let value = self.b.peek(FLOATS, (op == Op::FOver).into());
                self.b.push(FLOATS, value);
            }
            Op::FDrop => self.b.adjust(FLOATS, -1),
            Op::FSwap => self.roll(FLOATS, 1),
            Op::FRot => self.roll(FLOATS, 2),
            Op::FPick => self.pick(FLOATS),
            Op::FDepth => self.depth(FLOATS),
            Op::SetFDepth => self.set_depth(FLOATS),
            _ => self.float(op.float_op().expect("any other instruction may end a block")),
        }
    }

    fn float(&mut self, op: FloatOp) {
        let b = self.b.pop(FLOATS);
        let a = if op.is_binary() { self.b.pop(FLOATS) } else { b };
        let result = self.b.float(op, a, b);
        if matches!(op, FloatOp::Eq | FloatOp::Lt | FloatOp::Le) {
            let flag = self.negate(result);
            self.give([flag]);
        } else {
            self.b.push(FLOATS, result);
        }
    }

    fn convert(&mut self, from: StackId, op: FloatOp, to: StackId) {
        let value = self.b.pop(from);
        let result = self.b.float(op, value, value);
        self.b.push(to, result);
    }

    fn pick(&mut self, stack: StackId) {
        let depth = self.pop();
        let cell = match self.literal.map(u8::try_from) {
            Some(Ok(depth)) => self.b.peek(stack, depth),
            _ => self.b.pick(stack, depth),
        };
        self.b.push(stack, cell);
    }

    /// Steps a counted loop's index, and gives whether the loop goes on. `known` is the value of
    /// the step, where that is a literal.
    fn advance(&mut self, step: Temp, known: Option<u64>) -> Temp {
        let (limit, old) = (self.b.peek(RETURNS, 1), self.b.peek(RETURNS, 0));
        let new = self.bin(BinOp::Add, old, step);
        self.b.poke(RETURNS, 0, new);
        // Counted from the limit, the boundary lies between -1 and 0.
        match known.map(|step| step as i64) {
            Some(1) => self.bin(BinOp::Ne, new, limit),
            Some(0..) => {
                let after = self.bin(BinOp::Sub, new, limit);
                self.bin(BinOp::LeU, step, after)
            }
            Some(down) => {
                let before = self.bin(BinOp::Sub, old, limit);
                let distance = self.b.constant(down.unsigned_abs());
                self.bin(BinOp::LeU, distance, before)
            }
            None => {
                // The room left in the step's direction, so that a round needs little but the index.
                let [shift, ones] = [63, u64::MAX].map(|constant| self.b.constant(constant));
                let down = self.bin(BinOp::ShrS, step, shift);
                let [up, flipped] = [ones, step].map(|x| self.bin(BinOp::Xor, down, x));
                let distance = self.bin(BinOp::Sub, flipped, down);
                let before = self.bin(BinOp::Sub, old, limit);
                let room = self.bin(BinOp::Xor, before, up);
                self.bin(BinOp::LeU, distance, room)
            }
        }
    }

    fn pop(&mut self) -> Temp {
        self.b.pop(DATA)
    }

    /// Pops cells, and gives them deepest first.
    fn take<const N: usize>(&mut self) -> [Temp; N] {
        let mut cells = [(); N].map(|()| self.pop());
        cells.reverse();
        cells
    }

    fn give<const N: usize>(&mut self, cells: [Temp; N]) {
        cells.into_iter().for_each(|cell| self.b.push(DATA, cell));
    }

    fn push_constant(&mut self, value: u64) {
        let value = self.b.constant(value);
        self.give([value]);
    }

    fn bin(&mut self, op: BinOp, a: Temp, b: Temp) -> Temp {
        self.b.bin(op, CELL, a, b)
    }

    fn negate(&mut self, x: Temp) -> Temp {
        let zero = self.b.constant(0);
        self.bin(BinOp::Sub, zero, x)
    }

    /// A comparison as 0 or -1.
    fn flag(&mut self, op: BinOp, a: Temp, b: Temp) -> Temp {
        let bit = self.bin(op, a, b);
        self.negate(bit)
    }

    fn unary(&mut self, result: impl FnOnce(&mut Self, Temp) -> Temp) {
        let x = self.b.peek(DATA, 0);
        let result = result(self, x);
        self.b.poke(DATA, 0, result);
    }

    fn combine(&mut self, result: impl FnOnce(&mut Self, Temp, Temp) -> Temp) {
        let b = self.pop();
        self.unary(|l, a| result(l, a, b));
    }

    fn binary(&mut self, op: BinOp) {
        self.combine(|l, a, b| l.bin(op, a, b));
    }

    fn copy(&mut self, stack: StackId, depth: u8) {
        let cell = self.b.peek(stack, depth);
        self.give([cell]);
    }

    fn transfer(&mut self, from: StackId, to: StackId) {
        let cell = self.b.pop(from);
        self.b.push(to, cell);
    }

    fn roll(&mut self, stack: StackId, count: u8) {
        let deepest = self.b.peek(stack, count);
        for depth in (0..count).rev() {
            let cell = self.b.peek(stack, depth);
            self.b.poke(stack, depth + 1, cell);
        }
        self.b.poke(stack, 0, deepest);
    }

    fn depth(&mut self, stack: StackId) {
        let depth = self.b.depth(stack);
        self.give([depth]);
    }

    fn set_depth(&mut self, stack: StackId) {
        let depth = self.pop();
        self.b.set_depth(stack, depth);
    }

    fn fetch_signed(&mut self, width: Width) {
        self.unary(|l, address| {
            let value = l.b.load(MEMORY, width, address);
            l.b.sign_extend(width, value)
        });
    }

    fn store(&mut self, width: Width) {
        let [value, address] = self.take();
        self.b.store(MEMORY, width, address, value);
    }
}
