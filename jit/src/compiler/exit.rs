//! The ways out of native code.
//!
//! An exit's code only saves the values that are not constant to a buffer. A record on the side
//! says where each belongs, so the many exits that are never taken stay small.

use bootlace_runtime::ir::{Pc, Temp, Width};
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
    Service,
    Fuel,
    Trap,
    End,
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
            Self::Service => "host service",
            Self::Fuel => "fuel check",
            Self::Trap => "trap",
            Self::End => "end of the program",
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

    /// The same exit over other names for its values.
    pub fn map<W>(&self, mut rename: impl FnMut(V) -> W) -> Exit<W> {
        let mut sum = |sum: &Sum<V>| Sum { value: sum.value.map(&mut rename), plus: sum.plus };
        Exit {
            resume: self.resume,
            reason: self.reason,
            writes: self
                .writes
                .iter()
                .map(|(offset, width, content)| (sum(offset), *width, sum(content)))
                .collect(),
            temps: self.temps.iter().map(|(temp, content)| (*temp, sum(content))).collect(),
        }
    }
}

/// A value in the exit buffer.
#[derive(Clone, Copy, Debug)]
pub struct Saved {
    pub index: u16,
    pub width: Width,
}

/// A [`Sum`] over the exit buffer, in few bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Term {
    plus: i64,
    index: u16,
    /// The low bytes of the buffer's word that count: none for a constant.
    bytes: u8,
}

impl Term {
    fn new(sum: Sum<Saved>) -> Self {
        let (index, bytes) = sum.value.map_or((0, 0), |saved| (saved.index, saved.width.bytes()));
        Self { plus: sum.plus as i64, index, bytes: bytes as u8 }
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
}

/// The finished exits of one region, by their numbers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExitTable {
    /// Each has the end of its actions, which start at the end of those before.
    records: Vec<(Position, Reason, u32)>,
    actions: Vec<Action>,
}

impl ExitTable {
    /// Adds an exit, and gives its number.
    pub fn push(&mut self, exit: Exit<Saved>) -> usize {
        self.actions.extend(exit.writes.into_iter().map(|(offset, width, content)| {
            Action::Write(Term::new(offset), width.shift() as u8, Term::new(content))
        }));
        let set =
            |(temp, content): (Temp, _)| Action::Temp(temp.index() as u16, Term::new(content));
        self.actions.extend(exit.temps.into_iter().map(set));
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
            }
        }
        let resume = match position {
            Position::At(pc, arrival) => Resume::At(pc, arrival),
            Position::Within(pc, step) => {
                Resume::Within(guest.code.find(pc).expect("a live region's block is decoded"), step)
            }
        };
        (resume, reason)
    }
}
