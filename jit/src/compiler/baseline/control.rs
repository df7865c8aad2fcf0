//! Encodes the frame, branches, calls and exits.
//!
//! The first edge into a block decides where its values are, and the other edges move theirs there.
//!
//! ```text
//! | return address | rbp | rbx | preserved registers | ... slot 1 | slot 0 |  <- rsp
//! ```

use bootlace_runtime::ir::Width::{W32, W64};

use super::emit::{Emitter, immediate};
use super::lir::{Exit, Operand, Span, Target, Test, Virtual};
use super::registers::{
    Contents, LOCATIONS, MAPPING, Moves, SCRATCH, SLOTS, VOLATILE, members, move_together, place,
};
use super::select::{MAX_COMPUTED, resolve, split_sum};
use super::x64::{Arithmetic, Condition, Label, Place, Register};
use super::x64::{R8, R9, RAX, RBP, RCX, RDI, RDX, RSI, RSP};
use crate::compiler::abi;
use crate::compiler::compiled::Symbol;
use crate::compiler::exit::Term;
use crate::compiler::ssa::{Def, Function, Value};
use crate::compiler::switch::Buckets;

/// The System V convention, after the mapping in `rdi`.
const ARGUMENTS: [Register; 5] = [RSI, RDX, RCX, R8, R9];
const RESULTS: [Register; 2] = [RAX, RDX];

/// Up to this many cases are compared one by one, most frequent first.
const MAX_CHAIN: usize = 8;

const _: () = assert!(LOCATIONS + MAX_COMPUTED <= abi::MAX_SAVED);

fn header(word: usize) -> Place {
    Place::Memory(MAPPING, None, word as i32)
}

/// Where an exit's record finds a value, which is a constant or in one of the buffer's `words`.
fn term(source: &Function, words: &[u16], value: Value, plus: u64) -> Term {
    match source.as_constant(value) {
        Some(constant) => Term::constant(constant.wrapping_add(plus)),
        None => Term::word(words[value.index()], W64, plus),
    }
}

impl Emitter<'_> {
    /// The registers that the function must restore, in the order in which they are pushed.
    fn preserved(&self) -> Vec<Register> {
        [MAPPING].into_iter().chain(members(self.allocatable & !VOLATILE)).collect()
    }

    /// Starts the function, and gives the offset of the constant that is the size of its slots.
    pub(super) fn prologue(&mut self) -> usize {
        self.asm.push(RBP);
        self.asm.copy(place(RBP), place(RSP));
        self.preserved().into_iter().for_each(|register| self.asm.push(register));
        self.asm.copy(place(MAPPING), place(RDI));
        self.asm.arithmetic_constant(Arithmetic::Sub, W64, place(RSP), i32::MAX);
        let mut contents = Contents::default();
        self.lir
            .params(0)
            .zip(ARGUMENTS)
            .for_each(|(param, register)| contents.set(register, param));
        self.entries[0] = Some(contents);
        self.asm.offset() - 4
    }

    fn epilogue(&mut self) {
        let preserved = self.preserved();
        self.asm.lea(W64, RSP, Place::Memory(RBP, None, -8 * preserved.len() as i32));
        preserved.into_iter().rev().chain([RBP]).for_each(|register| self.asm.pop(register));
        self.asm.ret();
    }

    /// Sets the frame's size, and writes the code in which every exit ends. That calls the host, and
    /// returns what it gives if the interpreter finishes the function.
    pub(super) fn finish_frame(&mut self, size: usize) {
        let pushed = self.preserved().len();
        let words = (pushed + self.locations - SLOTS).next_multiple_of(2) - pushed;
        self.asm.patch(size, 8 * words as i32);
        if self.stubs.is_empty() {
            return;
        }
        let leave = self.asm.new_label();
        for (stub, number) in std::mem::take(&mut self.stubs).into_iter().zip(0u32..) {
            self.asm.bind(stub, true);
            self.asm.constant(SCRATCH, number.into());
            self.asm.jump(leave, None);
        }
        self.asm.bind(leave, true);
        self.asm.store(W32, header(abi::EXIT), SCRATCH);
        for location in members(self.allocatable).chain(SLOTS..self.locations) {
            self.asm.copy(header(abi::saved(location)), place(location));
        }
        self.asm.copy(place(RDI), place(MAPPING));
        self.asm.symbol(RSI, Symbol::Region);
        self.asm.symbol(RAX, Symbol::Leave);
        self.asm.call(place(RAX));
        self.epilogue();
    }

    /// Records an exit with the values where they are now, and gives the label that takes it.
    pub(super) fn stub(&mut self, exit: Exit) -> Label {
        let (source, lir) = (self.source, self.lir);
        for &(value, made) in &lir.saved[exit.saved.range()] {
            self.words[value.index()] = self.contents.find(made) as u16;
        }
        for (&value, word) in lir.computed[exit.computed.range()].iter().zip(LOCATIONS as u16..) {
            let term = |operand| term(source, &self.words, resolve(source, operand), 0);
            match source.def(value) {
                Def::Bin(op, width, a, b) => self.exits.compute(word, op, width, [a, b].map(term)),
                Def::Select(test, a, b) => self.exits.select(word, [test, a, b].map(term)),
                def => unreachable!("a record does not compute {def:?}"),
            }
            self.words[value.index()] = word;
        }
        self.exits.push(&source.exits[exit.id], |value, plus| {
            let (value, more) = split_sum(source, value);
            term(source, &self.words, value, plus.wrapping_add(more))
        });
        self.stubs.push(self.asm.new_label());
        self.stubs[self.stubs.len() - 1]
    }

    pub(super) fn exit_if(&mut self, condition: Condition, exit: Exit) {
        let stub = self.stub(exit);
        self.asm.branch(condition, stub);
    }

    pub(super) fn check_stack(&mut self, exit: Exit) {
        self.asm.arithmetic(Arithmetic::Cmp, W64, RSP, header(abi::STACK_LIMIT));
        self.exit_if(Condition::BelowOrEqual, exit);
    }

    pub(super) fn count(&mut self, work: u32, is_root: bool, exit: Exit) {
        self.asm.at_symbol(0x81, Arithmetic::Sub as usize, MAPPING, Symbol::Counter);
        self.asm.put(&(work * abi::COUNTER_UNIT).to_le_bytes());
        self.exit_if(if is_root { Condition::Sign } else { Condition::Overflow }, exit);
    }

    /// The moves that bring a list of operands into some registers.
    fn moves_to(&self, registers: &[Register], operands: Span) -> Moves {
        let sources = self.lir.operands[operands.range()].iter().map(|&arg| self.source(arg));
        registers.iter().copied().zip(sources).collect()
    }

    pub(super) fn call(&mut self, target: Target, args: Span, results: [Option<Virtual>; 2]) {
        let moves = self.moves_to(&ARGUMENTS, args);
        for register in members(VOLATILE) {
            let value = self.contents.get(register);
            if value != Virtual::NONE && !self.dies(value) {
                self.save(register, self.allocatable & !VOLATILE);
            }
            self.contents.set(register, Virtual::NONE);
        }
        move_together(&mut self.asm, moves);
        self.asm.copy(place(RDI), place(MAPPING));
        match target {
            Target::Host(function) => {
                self.asm.symbol(RAX, function);
                self.asm.call(place(RAX));
            }
            Target::Slot(slot) => self.asm.at_symbol(0xFF, 2, MAPPING, slot),
            Target::Header(word) => self.asm.call(header(word)),
        }
        for (result, register) in results.into_iter().zip(RESULTS) {
            self.contents.set(register, result.unwrap_or(Virtual::NONE));
        }
    }

    pub(super) fn return_values(&mut self, values: Span) {
        let moves = self.moves_to(&RESULTS, values);
        move_together(&mut self.asm, moves);
        self.epilogue();
    }

    /// The present contents, without the values that a block does not need.
    fn contents_for(&self, block: usize) -> Contents {
        let mut contents = self.contents.clone();
        contents.retain(|value| self.liveness.live_in[block].contains(&value));
        contents
    }

    /// Chooses the locations of a block's parameters. Each stays where its argument is, if it can.
    fn place_parameters(&mut self, block: usize, args: &[Operand]) -> Contents {
        let (mut contents, mut homeless) = (self.contents_for(block), Vec::new());
        for (param, &arg) in self.lir.params(block).zip(args) {
            match self.register_of(arg).filter(|&at| contents.get(at) == Virtual::NONE) {
                Some(register) => contents.set(register, param),
                None => homeless.push(param),
            }
        }
        for param in homeless {
            let at =
                contents.free_register(self.allocatable).unwrap_or_else(|| contents.free_slot());
            contents.set(at, param);
            self.locations = self.locations.max(at + 1);
        }
        contents
    }

    pub(super) fn jump(&mut self, to: usize, args: Span) {
        let (args, params) = (&self.lir.operands[args.range()], self.lir.blocks[to].params.range());
        let entry = self.entries[to].take().unwrap_or_else(|| self.place_parameters(to, args));
        let wanted = entry.iter().map(|(location, value)| match params.contains(&value.index()) {
            true => (location, args[value.index() - params.start]),
            false => (location, Operand::Virtual(value)),
        });
        let missing =
            wanted.filter(|&(at, operand)| operand != Operand::Virtual(self.contents.get(at)));
        let moves = missing.map(|(at, operand)| (at, self.source(operand))).collect();
        move_together(&mut self.asm, moves);
        self.entries[to] = Some(entry);
        self.asm.jump(to, self.next);
    }

    /// Lets a block that has no other way in start with the present contents.
    fn lead_to(&mut self, block: usize) {
        let earlier = self.entries[block].replace(self.contents.clone());
        assert!(earlier.is_none(), "only a jump leads to a block with several ways in");
    }

    pub(super) fn branch(&mut self, test: Test, [first, second]: [usize; 2]) {
        let condition = self.compare(test);
        self.lead_to(first);
        self.lead_to(second);
        let (condition, taken, other) = match self.next == Some(first) {
            true => (condition.inverse(), second, first),
            false => (condition, first, second),
        };
        self.asm.branch(condition, taken);
        self.falls_through = self.next == Some(other);
        self.asm.jump(other, self.next);
    }

    /// Compares a key with each case in turn.
    fn chain(&mut self, key: Register, cases: impl Iterator<Item = (u64, usize)>) {
        for (value, to) in cases {
            match immediate(Operand::Constant(value), W64) {
                Some(value) => {
                    self.asm.arithmetic_constant(Arithmetic::Cmp, W64, place(key), value)
                }
                None => {
                    self.asm.constant(SCRATCH, value);
                    self.asm.arithmetic(Arithmetic::Cmp, W64, key, place(SCRATCH));
                }
            }
            self.asm.branch(Condition::Equal, to);
        }
    }

    pub(super) fn switch(&mut self, key: Operand, cases: Span, default: usize) {
        let (key, cases) = (self.in_register(key), &self.lir.cases[cases.range()]);
        let entry = (cases.len() > MAX_CHAIN).then(|| self.allocate());
        cases.iter().map(|case| case.1).chain([default]).for_each(|to| self.lead_to(to));
        let Some(entry) = entry else {
            self.chain(key, cases.iter().copied());
            return self.asm.jump(default, self.next);
        };
        let Buckets { multiplier, shift, buckets } = Buckets::new(cases);
        let table = self.asm.new_label();
        self.asm.instruction(W32, &[0x69], SCRATCH, place(key));
        self.asm.put(&multiplier.to_le_bytes());
        self.asm.instruction(W32, &[0xC1], 5, place(SCRATCH));
        self.asm.put(&[shift as u8]);
        // Each entry of the table holds the distance from its own end to its bucket's code.
        self.asm.address_of(entry, table);
        self.asm.lea(W64, entry, Place::Memory(entry, Some((SCRATCH, 2)), 4));
        self.asm.instruction(W64, &[0x63], SCRATCH, Place::Memory(entry, None, -4));
        self.asm.arithmetic(Arithmetic::Add, W64, entry, place(SCRATCH));
        self.asm.jump_through(entry);
        let mut labels = vec![default; buckets.len()];
        for (bucket, label) in buckets.iter().zip(&mut labels).filter(|pair| !pair.0.is_empty()) {
            *label = self.asm.new_label();
            self.asm.bind(*label, true);
            self.chain(key, bucket.iter().copied());
            self.asm.jump(default, None);
        }
        self.asm.bind(table, true);
        labels.into_iter().for_each(|label| self.asm.distance(label));
    }
}
