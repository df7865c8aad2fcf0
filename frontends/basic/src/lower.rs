//! Lowers a run of steps to one block of IR.
//!
//! The values of an expression are temporaries. They pass through the data stack only where a
//! block ends in the middle of a statement.

use bootlace_runtime::ir::{BinOp, Block, Builder, Pc, StackId, Target, Temp, Terminator, Width};
use bootlace_runtime::{Fault, FaultKind};

use crate::memory::{self, CELL, ELEMENTS, RANDOM_SHIFT, RANDOM_STEP, Slot, VARIABLES};
use crate::program::{Address, Code};
use crate::step::{Destination, Letter, Step, Term};

const WIDE: Width = Width::W64;

pub fn block(code: &Code, start: Address) -> Block {
    let mut lowering = Lowering { code, b: Builder::new(start.into()), values: Vec::new() };
    let terminator = lowering.steps(start);
    for &value in &lowering.values {
        lowering.b.push(StackId::DATA, value);
    }
    lowering.b.finish(terminator)
}

fn direct(to: Address) -> Target {
    Target::Direct(to.into())
}

struct Lowering<'a> {
    code: &'a Code,
    b: Builder,
    /// The values that steps have left, above those on the data stack.
    values: Vec<Temp>,
}

impl Lowering<'_> {
    fn steps(&mut self, mut at: Address) -> Terminator {
        while self.code.line(at.line).is_some() {
            let starts_block;
            (at, starts_block) = match self.code.step(at) {
                Some(step) => {
                    self.b.at(at.into());
                    if let Some(terminator) = self.step(step, at) {
                        return terminator;
                    }
                    (at.next(), false)
                }
                None => {
                    let next = self.code.after(at.line);
                    (next, self.code.is_target(next.line))
                }
            };
            if starts_block || self.b.is_full() {
                return Terminator::Jump(direct(at));
            }
        }
        Terminator::Halt
    }

    /// Lowers one step, and gives the terminator if it ends the block.
    fn step(&mut self, step: Step, at: Address) -> Option<Terminator> {
        match step {
            Step::Term(term) => {
                let value = self.term(term);
                self.values.push(value);
            }
            Step::Set(name) => {
                let value = self.pop();
                self.set(Slot::variable(name), value);
            }
            Step::SetElement(array) => {
                let value = self.pop();
                let address = self.element(array);
                self.b.store(ELEMENTS, CELL, address, value);
            }
            Step::Byte(byte) => {
                let byte = self.b.constant(byte.into());
                self.b.output(byte);
            }
            _ => return Some(self.control(step, at)),
        }
        None
    }

    fn control(&mut self, step: Step, at: Address) -> Terminator {
        let next = at.next().into();
        match step {
            Step::Print => {
                let (number, none) = (self.pop(), self.b.constant(0));
                self.set(Slot::NUMBER, number);
                self.set(Slot::DIGITS, none);
                Terminator::Jump(Target::Direct(next))
            }
            Step::MakeDigits => {
                Terminator::Branch { test: self.make_digit(), taken: direct(at), next }
            }
            Step::WriteDigits => {
                Terminator::Branch { test: self.write_digit(), taken: direct(at), next }
            }
            Step::If => {
                let taken = match self.code.step(at.next()) {
                    Some(Step::Goto(to @ Destination::Number(_))) => self.target(to),
                    _ => Target::Direct(next),
                };
                Terminator::Branch {
                    test: self.pop(),
                    taken,
                    next: self.code.after(at.line).into(),
                }
            }
            Step::Goto(to) => Terminator::Jump(self.target(to)),
            Step::Gosub(to) => Terminator::Call { callee: self.target(to), next },
            Step::Return => Terminator::Return,
            Step::Run => {
                let empty = self.b.constant(0);
                self.b.set_depth(StackId::CALLS, empty);
                Terminator::Jump(direct(self.code.target(0)))
            }
            Step::End => Terminator::Halt,
            // A service is known by the address of its step.
            _ => Terminator::Service { service: Pc::from(at).0 as u32, next },
        }
    }

    fn term(&mut self, term: Term) -> Temp {
        match term {
            Term::Number(value) => self.b.constant(value.into()),
            Term::Get(name) => self.get(Slot::variable(name)),
            Term::Element(array) => {
                let address = self.element(array);
                self.b.load(ELEMENTS, CELL, address)
            }
            Term::Random => {
                let old = self.get(Slot::RANDOM);
                let product = self.b.bin_constant(BinOp::Mul, WIDE, old, RANDOM_STEP.0);
                let new = self.b.bin_constant(BinOp::Add, WIDE, product, RANDOM_STEP.1);
                self.set(Slot::RANDOM, new);
                self.b.bin_constant(BinOp::ShrU, WIDE, new, RANDOM_SHIFT)
            }
            Term::Operator(op) => {
                let (right, left) = (self.pop(), self.pop());
                self.b.bin(op, CELL, left, right)
            }
        }
    }

    /// Takes an index, checks it, and gives the element's address.
    fn element(&mut self, array: Letter) -> Temp {
        let index = self.pop();
        let length = match self.code.certain_length(array) {
            Some(length) => self.b.constant(length.into()),
            None => self.get(Slot::length(array)),
        };
        let outside = self.b.bin(BinOp::LeU, WIDE, length, index);
        self.b.trap_if(outside, Fault::new(FaultKind::OutOfRange, "index out of range"));
        self.b.bin_constant(BinOp::Add, WIDE, index, memory::base(array))
    }

    /// Moves the last digit of the number to the front of the digits, and gives the rest.
    fn make_digit(&mut self) -> Temp {
        let (number, digits) = (self.get(Slot::NUMBER), self.get(Slot::DIGITS));
        let digit = self.b.bin_constant(BinOp::RemU, CELL, number, 10);
        let character = self.b.bin_constant(BinOp::Add, CELL, digit, b'0'.into());
        let moved = self.b.bin_constant(BinOp::Shl, WIDE, digits, 8);
        let digits = self.b.bin(BinOp::Or, WIDE, moved, character);
        self.set(Slot::DIGITS, digits);
        let rest = self.b.bin_constant(BinOp::DivU, CELL, number, 10);
        self.set(Slot::NUMBER, rest);
        rest
    }

    /// Writes the first of the digits, and gives the rest.
    fn write_digit(&mut self) -> Temp {
        let digits = self.get(Slot::DIGITS);
        self.b.output(digits);
        let rest = self.b.bin_constant(BinOp::ShrU, WIDE, digits, 8);
        self.set(Slot::DIGITS, rest);
        rest
    }

    fn target(&mut self, to: Destination) -> Target {
        match to {
            Destination::Number(number) => direct(self.code.target(number.into())),
            Destination::Computed => Target::Computed(self.pop()),
        }
    }

    fn pop(&mut self) -> Temp {
        self.values.pop().unwrap_or_else(|| self.b.pop(StackId::DATA))
    }

    fn get(&mut self, slot: Slot) -> Temp {
        let address = self.b.constant(slot.address);
        self.b.load(VARIABLES, slot.width, address)
    }

    fn set(&mut self, slot: Slot, value: Temp) {
        let address = self.b.constant(slot.address);
        self.b.store(VARIABLES, slot.width, address, value);
    }
}
