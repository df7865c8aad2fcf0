//! Lowers a run of bytecode to one block of IR.
//!
//! Popped cells stay readable, so each instruction writes exactly the cells that its definition
//! does: `5 +` leaves a 5 above the top, and `++` leaves nothing.

use bootlace_runtime::ir::{BinOp, Block, Builder, Pc, StackId, Target, Temp, Terminator, Width};

use crate::bytecode::{Code, Env, Instruction, Meaning, Op, Operator};
use crate::machine::{ADDRESS, ARGUMENTS, FIRST_POINTER, INPUT_ENDED, REGISTERS, space, stack};
use crate::pointers::{Pointer, Pointers};

pub fn block(code: &Code, pointers: &Pointers, start: Pc) -> Block {
    let mut b = Builder::new(start);
    let mut index = code.index(start);
    let mut previous = None;
    loop {
        let instruction = code.instructions()[index];
        let Instruction { op, env, keep, c1, .. } = instruction;
        b.at(code.address(index));
        if op == Op::End {
            return b.finish(Terminator::Halt);
        }
        index += 1;
        let next = code.address(index);
        let target = || code.address(c1 as usize);
        let (stack, width) = (stack(env), env.width());
        let mut step = Step { b: &mut b, pointers, env, stack, width, keep };
        let terminator = match op {
            Op::Call => Terminator::Call { callee: Target::Direct(target()), next },
            Op::CallExternal => Terminator::Service { service: c1, next },
            Op::Arguments => Terminator::Service { service: ARGUMENTS, next },
            Op::Return => Terminator::Return,
            Op::Jump => Terminator::Jump(Target::Direct(target())),
            Op::JumpIf | Op::JumpUnless => {
                let [test] = step.operands();
                let (yes, no) = if op == Op::JumpIf { (target(), next) } else { (next, target()) };
                Terminator::Branch { test, taken: Target::Direct(yes), next: no }
            }
            _ => {
                step.lower(instruction, previous);
                if !op.does_nothing() {
                    previous = Some(instruction);
                }
                if !b.is_full() && !code.is_target(index) {
                    continue;
                }
                Terminator::Jump(Target::Direct(next))
            }
        };
        return b.finish(terminator);
    }
}

/// The builder, and the fields that every instruction has.
struct Step<'a> {
    b: &'a mut Builder,
    pointers: &'a Pointers,
    env: Env,
    stack: StackId,
    width: Width,
    keep: bool,
}

impl Step<'_> {
    /// Lowers an instruction that goes on to the next. `previous` is the last to have done
    /// anything, if it is in this block.
    fn lower(&mut self, instruction: Instruction, previous: Option<Instruction>) {
        let Instruction { op, c1, c2, .. } = instruction;
        let (pointers, env) = (self.pointers, self.env);
        let pointer = |number| pointers.get(env, number);
        match op {
            Op::Constant => {
                let value = self.b.constant(u64::from(c1) & self.width.mask());
                self.push(value);
                self.drop(1);
            }
            Op::Binary(operator) => {
                let [y, x] = self.operands();
                self.binary(operator, y, x);
            }
            Op::BinaryConstant(operator) => {
                let [y] = self.operands();
                let x = self.b.constant(u64::from(c1) & self.width.mask());
                self.binary(operator, y, x);
            }
            Op::Not => {
                let [x] = self.operands();
                let result = self.b.bin_constant(BinOp::Xor, self.width, x, self.width.mask());
                self.push(result);
            }
            Op::Choose => {
                let [z, y, x] = self.operands();
                let result = self.b.select(z, y, x);
                self.push(result);
            }
            Op::Swap => {
                let [y, x] = self.operands();
                self.push(x);
                self.push(y);
            }
            Op::Pop => self.drop(i64::from(c1) + 1),
            Op::Pick => {
                let depth = self.b.peek(self.stack, 0);
                let value = self.b.pick(self.stack, depth);
                self.drop(1);
                self.push(value);
            }
            Op::Transfer => {
                let [x] = self.operands();
                self.b.poke(stack(Env::ALL[c1 as usize]), 0, x);
            }
            Op::Output => {
                let [x] = self.operands();
                self.b.output(x);
            }
            Op::Input => {
                let read = self.b.input();
                let ended = self.b.bin_constant(BinOp::Eq, ADDRESS, read, 0);
                self.set_register(INPUT_ENDED, ended);
                let byte = self.b.bin_constant(BinOp::And, ADDRESS, read, 0xFF);
                self.push(byte);
            }
            Op::InputUnfinished => {
                let ended = self.register(INPUT_ENDED);
                let unfinished = self.b.bin_constant(BinOp::Eq, ADDRESS, ended, 0);
                self.push(unfinished);
            }
            Op::Address => {
                let top = self.address(Pointer::Stack(0));
                self.push(top);
            }
            Op::Load => self.load(pointer(c1)),
            Op::Store => self.store(pointer(c1)),
            Op::PointerSet => self.point(pointer(c1), Pointer::Fixed(c2)),
            Op::PointerCopy => self.point(pointer(c1), pointer(c2)),
            Op::PointerStep => self.step_pointer(pointer(c1), instruction.step()),
            Op::PointerAdd => self.add_to_pointer(pointer(c1), previous),
            Op::PointerCompare => self.compare(pointer(c2), pointer(c1)),
            Op::Nop | Op::Describe | Op::Continuation => {}
            Op::End
            | Op::Call
            | Op::CallExternal
            | Op::Return
            | Op::JumpIf
            | Op::JumpUnless
            | Op::Jump
            | Op::Arguments => unreachable!("{op:?} ends its block"),
        }
    }

    /// The top cells, deepest first. They are popped unless the instruction keeps them.
    fn operands<const N: usize>(&mut self) -> [Temp; N] {
        let mut operands = std::array::from_fn(|depth| match self.keep {
            true => self.b.peek(self.stack, depth as u8),
            false => self.b.pop(self.stack),
        });
        operands.reverse();
        operands
    }

    fn push(&mut self, value: Temp) {
        self.b.push(self.stack, value);
    }

    /// Pops cells unless the instruction keeps them.
    fn drop(&mut self, cells: i64) {
        if !self.keep {
            self.move_top(-cells);
        }
    }

    fn move_top(&mut self, cells: i64) {
        match i16::try_from(cells) {
            Ok(0) => {}
            Ok(cells) => self.b.adjust(self.stack, cells),
            Err(_) => {
                let cells = self.b.constant(cells as u64);
                self.move_top_by(cells);
            }
        }
    }

    fn move_top_by(&mut self, cells: Temp) {
        let depth = self.b.depth(self.stack);
        let depth = self.b.bin(BinOp::Add, Width::W64, depth, cells);
        self.b.set_depth(self.stack, depth);
    }

    fn binary(&mut self, operator: Operator, y: Temp, x: Temp) {
        let (op, left, right) = match operator.meaning() {
            Meaning::Plain(op) => (op, y, x),
            Meaning::Mirrored(op) => (op, x, y),
            Meaning::Logical(op) => {
                let mut truth = |value| self.b.bin_constant(BinOp::Ne, self.width, value, 0);
                (op, truth(y), truth(x))
            }
        };
        let result = self.b.bin(op, self.width, left, right);
        self.push(result);
    }

    fn register(&mut self, register: u64) -> Temp {
        let at = self.b.constant(register);
        self.b.load(REGISTERS, ADDRESS, at)
    }

    fn set_register(&mut self, register: u64, value: Temp) {
        let at = self.b.constant(register);
        self.b.store(REGISTERS, ADDRESS, at, value);
    }

    fn address(&mut self, pointer: Pointer) -> Temp {
        match pointer {
            Pointer::Stack(under) => {
                let depth = self.b.depth(self.stack);
                self.b.bin_constant(BinOp::Sub, ADDRESS, depth, u64::from(under) + 1)
            }
            Pointer::Fixed(address) => self.b.constant(address.into()),
            Pointer::Moving(entry) => self.register(FIRST_POINTER + u64::from(entry)),
        }
    }

    fn load(&mut self, pointer: Pointer) {
        let value = if let Pointer::Stack(under) = pointer {
            self.b.peek(self.stack, under)
        } else {
            let address = self.address(pointer);
            self.b.load(space(self.env), self.width, address)
        };
        self.push(value);
    }

    fn store(&mut self, pointer: Pointer) {
        if let Pointer::Stack(under) = pointer {
            let value = self.b.peek(self.stack, 0);
            self.b.poke(self.stack, under, value);
            self.drop(1);
        } else {
            let [value] = self.operands();
            let address = self.address(pointer);
            self.b.store(space(self.env), self.width, address, value);
        }
    }

    /// Gives `pointer` the address of `source`.
    fn point(&mut self, pointer: Pointer, source: Pointer) {
        match (pointer, source) {
            (Pointer::Stack(0), Pointer::Stack(under)) => self.move_top(-i64::from(under)),
            (Pointer::Stack(0), _) => {
                let address = self.address(source);
                let address = self.b.sign_extend(ADDRESS, address);
                let depth = self.b.bin_constant(BinOp::Add, Width::W64, address, 1);
                self.b.set_depth(self.stack, depth);
            }
            (Pointer::Moving(entry), _) => {
                let address = self.address(source);
                self.set_register(FIRST_POINTER + u64::from(entry), address);
            }
            // The first is read-only, and the second is only ever given the address that it has.
            (Pointer::Stack(_) | Pointer::Fixed(_), _) => {}
        }
    }

    fn step_pointer(&mut self, pointer: Pointer, cells: i16) {
        if pointer == Pointer::Stack(0) {
            return self.move_top(cells.into());
        }
        let cells = self.b.constant(cells as u64 & ADDRESS.mask());
        self.advance(pointer, cells);
    }

    fn add_to_pointer(&mut self, pointer: Pointer, previous: Option<Instruction>) {
        let literal = previous.filter(|p| p.op == Op::Constant && p.keep && p.env == self.env);
        match (pointer, literal) {
            (Pointer::Stack(0), Some(literal)) => {
                self.move_top(self.width.signed(literal.c1.into()));
            }
            (Pointer::Stack(0), None) => {
                let cells = self.b.peek(self.stack, 0);
                let cells = self.b.sign_extend(self.width, cells);
                self.move_top_by(cells);
            }
            _ => {
                let [mut cells] = self.operands();
                if self.width != ADDRESS {
                    cells = self.b.sign_extend(self.width, cells);
                }
                self.advance(pointer, cells);
            }
        }
    }

    /// Adds to a pointer other than the top.
    fn advance(&mut self, pointer: Pointer, cells: Temp) {
        if let Pointer::Moving(entry) = pointer {
            let address = self.address(pointer);
            let address = self.b.bin(BinOp::Add, ADDRESS, address, cells);
            self.set_register(FIRST_POINTER + u64::from(entry), address);
        }
    }

    /// Pushes 0 if the addresses are equal, 1 if the left is greater, else 2. A pointer that has
    /// stepped below address 0 is less than every other.
    fn compare(&mut self, left: Pointer, right: Pointer) {
        let (left, right) = (self.address(left), self.address(right));
        let greater = self.b.bin(BinOp::LtS, ADDRESS, right, left);
        let less = self.b.bin(BinOp::LtS, ADDRESS, left, right);
        let two = self.b.constant(2);
        let result = self.b.select(less, two, greater);
        self.push(result);
    }
}
