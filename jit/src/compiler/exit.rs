//! The ways out of native code.
//!
//! An exit's code only saves the values that are not constant to a buffer. A record on the side
//! says where each belongs, so the many exits that are never taken stay small.

use bootlace_runtime::ir::{BinOp, Pc, Temp, Width};
use bootlace_runtime::{Arrival, Guest, Resume};
use serde::{Deserialize, Serialize};

use super::abi;
use super::compiled::StoredPc;

/// Why native code hands control to the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reason {
    RegionEnd,
    TooLarge,
    Cold,
    Address,
    Target,
    Depth,
    Callee,
    Stack,
    Return,
    CodeWrite,
    Buffer,
    /// An operation has operands that only the interpreter handles.
    Unusual,
    Fuel,
    Trap,
    End,
    /// A computed call has not found its key in the table of targets.
    Lookup,
    /// Baseline code has done enough work for its counter to run out.
    Sample,
    /// In checked mode, something that the optimiser had proven is false. The guest's state is lost.
    Check,
}

impl Reason {
    /// Whether compiling again, with what the interpreter has seen since, may avoid the exit.
    pub fn is_misprediction(self) -> bool {
        matches!(self, Self::Cold | Self::Address | Self::Target | Self::Depth | Self::CodeWrite)
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::RegionEnd => "end of the region",
            Self::TooLarge => "region too large",
            Self::Cold => "code that had not run",
            Self::Address => "address outside its window",
            Self::Target => "new computed target",
            Self::Depth => "stack depth",
            Self::Callee => "callee not compiled",
            Self::Stack => "calls too deep",
            Self::Return => "unusual return",
            Self::CodeWrite => "write to code, or a long copy",
            Self::Buffer => "input or output buffer",
            Self::Unusual => "unusual operands",
            Self::Fuel => "fuel check",
            Self::Trap => "trap",
            Self::End => "end of the program",
            Self::Lookup => "first computed call of a target",
            Self::Sample => "sample of baseline code",
            Self::Check => "failed check",
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Arrival")]
enum StoredArrival {
    Forward,
    Backward,
    Call,
    Return,
    Outside,
}

/// Where the interpreter takes over. Unlike a [`Resume`], it means the same in every instance.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Position {
    /// At the start of a block that has not been paid for.
    At(#[serde(with = "StoredPc")] Pc, #[serde(with = "StoredArrival")] Arrival),
    /// At a step of the block that starts here, which has been paid for.
    Within(#[serde(with = "StoredPc")] Pc, usize),
    /// At the start of the callee that a computed call has just looked up.
    Callee,
    /// At the service that ends the block that starts here, which has been paid for.
    Service(#[serde(with = "StoredPc")] Pc),
}

impl Position {
    /// The same place in one instance.
    #[inline]
    pub fn locate(self, guest: &Guest) -> Resume {
        let block = |pc| guest.code.find(pc).expect("a live region's block is decoded");
        match self {
            Self::At(pc, arrival) => Resume::At(pc, arrival),
            Self::Within(pc, step) => Resume::Within(block(pc), step),
            Self::Callee => {
                Resume::At(Pc(guest.state.read_raw(abi::CALLEE, Width::W64)), Arrival::Call)
            }
            Self::Service(pc) => {
                let id = block(pc);
                Resume::Within(id, guest.code.entry(id).block.insts.len())
            }
        }
    }
}

/// A value plus a constant. Without a value it is just the constant.
#[derive(Clone, Copy, Debug)]
pub struct Sum<V> {
    pub value: Option<V>,
    pub plus: u64,
}

/// What an exit leaves to be done, over values of type `V`.
#[derive(Clone, Debug)]
pub struct Exit<V> {
    pub resume: Position,
    pub reason: Reason,
    /// The offset, the width and the content of each write to the mapping.
    pub writes: Vec<(Sum<V>, Width, Sum<V>)>,
    /// The temporaries that the rest of the block reads.
    pub temps: Vec<(Temp, Sum<V>)>,
}

impl<V: Copy> Exit<V> {
    /// Every value that it uses.
    pub fn values(&self) -> impl Iterator<Item = V> + '_ {
        let written = self.writes.iter().flat_map(|(offset, _, content)| [offset, content]);
        written.chain(self.temps.iter().map(|(_, sum)| sum)).filter_map(|sum| sum.value)
    }
}

/// A word of the exit buffer plus a constant, in few bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Term {
    plus: i64,
    index: u16,
    /// The low bytes of the buffer's word that count: none for a constant.
    bytes: u8,
}

impl Term {
    pub fn constant(constant: u64) -> Self {
        Self { plus: constant as i64, index: 0, bytes: 0 }
    }

    pub fn word(index: u16, width: Width, plus: u64) -> Self {
        Self { plus: plus as i64, index, bytes: width.bytes() as u8 }
    }

    #[inline]
    fn read(self, guest: &Guest) -> u64 {
        let word = guest.state.read_raw(abi::saved(self.index.into()), Width::W64);
        let mask = (1u128 << (8 * self.bytes)) - 1;
        (word & mask as u64).wrapping_add_signed(self.plus)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Action {
    /// The offset, the base 2 logarithm of the width in bytes, and the content.
    Write(Term, u8, Term),
    Temp(u16, Term),
    /// Sets a word of the buffer, by an index into `BinOp::NAMES` and the logarithm of the width.
    Compute(u16, u8, u8, [Term; 2]),
    /// Sets a word of the buffer to the second term if the first is not 0.
    SetIf(u16, [Term; 2]),
}

/// The finished exits of one region, by their numbers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExitTable {
    /// Each has the end of its actions, which start at the end of those before.
    records: Vec<(Position, Reason, u32)>,
    actions: Vec<Action>,
}

impl ExitTable {
    /// Makes the next exit start by computing a word of the buffer. `op` is no division.
    pub fn compute(&mut self, word: u16, op: BinOp, width: Width, operands: [Term; 2]) {
        self.actions.push(Action::Compute(word, op as u8, width.shift() as u8, operands));
    }

    /// The same for a select.
    pub fn select(&mut self, word: u16, [test, a, b]: [Term; 3]) {
        self.actions
            .extend([[Term::constant(1), b], [test, a]].map(|terms| Action::SetIf(word, terms)));
    }

    /// Adds an exit, and gives its number. `locate` says where a value is, and adds a constant.
    pub fn push<V: Copy>(
        &mut self,
        exit: &Exit<V>,
        mut locate: impl FnMut(V, u64) -> Term,
    ) -> usize {
        let mut term = |Sum { value, plus }| match value {
            Some(value) => locate(value, plus),
            None => Term::constant(plus),
        };
        self.actions.extend(exit.writes.iter().map(|&(offset, width, content)| {
            Action::Write(term(offset), width.shift() as u8, term(content))
        }));
        let set = |&(temp, content): &(Temp, _)| Action::Temp(temp.index() as u16, term(content));
        self.actions.extend(exit.temps.iter().map(set));
        self.records.push((exit.resume, exit.reason, self.actions.len() as u32));
        self.records.len() - 1
    }

    pub fn count(&self) -> usize {
        self.records.len()
    }

    /// Completes the guest's memory and temporaries from the exit buffer.
    #[inline]
    pub fn apply(&self, exit: usize, guest: &mut Guest) -> (Resume, Reason) {
        let (position, reason, end) = self.records[exit];
        let start = exit.checked_sub(1).map_or(0, |before| self.records[before].2);
        for action in &self.actions[start as usize..end as usize] {
            match *action {
                Action::Write(offset, shift, content) => {
                    let (offset, content) = (offset.read(guest) as usize, content.read(guest));
                    guest.state.write_raw(offset, Width::ALL[usize::from(shift)], content);
                }
                Action::Temp(temp, content) => guest.temps[usize::from(temp)] = content.read(guest),
                Action::Compute(word, op, shift, [a, b]) => {
                    let (op, width) =
                        (BinOp::NAMES[usize::from(op)].0, Width::ALL[usize::from(shift)]);
                    let result = op.eval(width, a.read(guest), b.read(guest)).unwrap_or(0);
                    guest.state.write_raw(abi::saved(word.into()), Width::W64, result);
                }
                Action::SetIf(word, [test, content]) if test.read(guest) != 0 => {
                    let content = content.read(guest);
                    guest.state.write_raw(abi::saved(word.into()), Width::W64, content);
                }
                Action::SetIf(..) => {}
            }
        }
        (position.locate(guest), reason)
    }
}
