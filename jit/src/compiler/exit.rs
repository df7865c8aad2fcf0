//! The ways out of native code.
//!
//! An exit's code only saves the values that are not constant to a buffer. A record on the side
//! says where each belongs, so the many exits that are never taken stay small.

use bootlace_runtime::ir::{Temp, Width};
use bootlace_runtime::{Guest, Resume};

use crate::compiler::abi;

/// Why native code hands control to the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    RegionEnd,
    TooLarge,
    Cold,
    Address,
    Target,
    Depth,
    Callee,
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
            Self::Callee => "callee not compiled, or calls too deep",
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

/// A value plus a constant. Without a value it is just the constant.
#[derive(Clone, Copy, Debug)]
pub struct Sum<V> {
    pub value: Option<V>,
    pub plus: u64,
}

/// What an exit leaves to be done, over values of type `V`.
#[derive(Clone, Debug)]
pub struct Exit<V> {
    pub resume: Resume,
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

impl Exit<Saved> {
    /// Completes the guest's state from the exit buffer.
    pub fn apply(&self, guest: &mut Guest) {
        let read = |guest: &Guest, sum: &Sum<Saved>| {
            let saved = sum.value.map_or(0, |saved| {
                guest.state.read_raw(abi::saved(saved.index.into()), saved.width)
            });
            saved.wrapping_add(sum.plus)
        };
        for (offset, width, content) in &self.writes {
            guest.state.write_raw(read(guest, offset) as usize, *width, read(guest, content));
        }
        for (temp, content) in &self.temps {
            guest.temps[temp.index()] = read(guest, content);
        }
    }
}
