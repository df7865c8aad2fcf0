//! The encoding of operations, and the state that they run in.

#![allow(unsafe_code)]

use super::place::{Area, Place, Window};
use crate::ir::{FloatOp, StackId};

/// Runs the operation that it is given and those that follow. It returns null when they stop, or
/// the next operation in a build that cannot chain them.
pub type Handler = unsafe fn(*mut Op, *mut Context, u64, i64, usize) -> *mut Op;

/// One operation. Its handler knows which kind of arguments it has.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Op {
    pub run: Handler,
    pub args: Args,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub union Args {
    pub compute: Compute,
    pub float: Float,
    pub guard: Guard,
    pub access: Access,
    /// Pairs of a destination and a source.
    pub moves: [[Operand; 2]; 3],
    pub stack: StackArgs,
    pub header: Header,
    pub jump: Jump,
    pub dispatch: Dispatch,
    pub cache: Cache,
}

#[derive(Clone, Copy, Default)]
pub struct Compute {
    pub to: Operand,
    pub from: [Operand; 3],
    pub constant: u64,
}

#[derive(Clone, Copy)]
pub struct Float {
    pub to: Operand,
    pub from: [Operand; 2],
    pub op: FloatOp,
}

#[derive(Clone, Copy)]
pub struct Guard {
    pub from: [Operand; 2],
    pub constant: u64,
    /// The distance to the operations of its exit, or 0 if there are none.
    pub stub: i32,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub value: Operand,
    pub address: Operand,
    /// What turns the address into an index in the window.
    pub plus: i32,
    /// The greatest valid index.
    pub last: u32,
    /// The host address of index 0.
    pub start: usize,
}

/// The arguments of the operations that check, move or measure one stack.
#[derive(Clone, Copy, Default)]
pub struct StackArgs {
    pub stack: u8,
    pub shift: i16,
    pub to: Operand,
    pub low: usize,
    pub span: usize,
}

/// What stands before a trace: the tops of the call stack and the data stack that it may be entered
/// with, as host addresses. No top passes the default.
#[derive(Clone, Copy, Default)]
pub struct Header {
    pub low: [usize; 2],
    pub span: [u32; 2],
}

/// The last operation of an exit that leads to a block.
#[derive(Clone, Copy)]
pub struct Jump {
    /// The bytes by which the tops of the call stack and the data stack move.
    pub shifts: [i16; 2],
    /// What it takes from the budget.
    pub cost: u32,
    /// It stops for a sample of the profile when this goes below zero.
    pub countdown: i32,
    /// The distance to a header.
    pub target: i32,
    /// The key that leads here, if a dispatch does.
    pub key: u64,
}

/// An inline cache, which follows a dispatch: its first keys, each with the distance from the
/// dispatch to its jump. The processor predicts these tests, and need not wait for the key.
pub type Cache = [(u32, i32); 3];

/// Finds the jump for a key in its cache, or else in a hash table with linear probing.
#[derive(Clone, Copy, Default)]
pub struct Dispatch {
    pub key: Operand,
    /// The table's first slot. A slot holds the distance from the dispatch to a jump, or 0.
    pub table: u32,
    pub mask: u32,
}

impl Dispatch {
    #[inline(always)]
    pub fn hash(key: u64) -> u32 {
        (key as u32).wrapping_mul(0x9E37_79B1) >> 12
    }
}

/// The bytes from one operation to another.
pub fn distance(from: usize, to: usize) -> i32 {
    (to as i32 - from as i32) * size_of::<Op>() as i32
}

/// The operation at a distance from another.
pub fn beyond(from: usize, distance: i32) -> usize {
    from.wrapping_add_signed(distance as isize / size_of::<Op>() as isize)
}

macro_rules! accessors {
    ($($name:ident: $type:ty),*) => {
        impl Op {$(
            /// # Safety
            /// The operation is of this kind.
            #[inline]
            pub unsafe fn $name(&mut self) -> &mut $type {
                // SAFETY: the caller's promise.
                unsafe { &mut self.args.$name }
            }
        )*}
    };
}

accessors!(guard: Guard, jump: Jump, dispatch: Dispatch, cache: Cache);

/// A place, encoded: the number of a base address in the low byte, under a signed offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operand(pub i32);

impl Operand {
    /// Offsets are less than this.
    pub const REACH: i32 = 1 << 23;
}

impl From<Place> for Operand {
    #[inline]
    fn from(Place { area, offset, .. }: Place) -> Self {
        let (base, offset) = match area {
            Area::Stack(id) => (id.index(), offset),
            Area::Registers => (Context::REGISTERS, offset),
            Area::Constants => (Context::CONSTANTS, offset),
            Area::Memory => {
                (Context::PAGES + (offset >> 24) as usize, (offset & 0xFF_FFFF) - Self::REACH)
            }
            Area::Temps | Area::Accumulator | Area::Nowhere => {
                unreachable!("only exits use {area:?}")
            }
        };
        assert!((-Self::REACH..Self::REACH).contains(&offset));
        Self(offset << 8 | base as i32)
    }
}

/// What handlers share. Every address here is a host address whose provenance has been exposed.
#[repr(C)]
pub struct Context {
    /// The address that each area's offsets are counted from, starting with the stacks' tops.
    pub bases: [usize; Self::PAGES + 128],
    /// The guest's mapping.
    pub memory: usize,
    /// The distance from a byte of the code space to its byte of the code map.
    pub to_code_map: usize,
    /// The slots of all dispatch tables.
    pub slots: usize,
    /// The result of the last operation that had one. After a dispatch has stopped, its key.
    pub accumulator: u64,
    /// The steps that may still be run, above 16 bits from which each block takes one.
    pub budget: i64,
    /// The operation that has stopped.
    pub stopped: usize,
    pub windows: Vec<Window>,
}

impl Context {
    pub const REGISTERS: usize = StackId::COUNT;
    pub const CONSTANTS: usize = Self::REGISTERS + 1;
    /// The first of the bases that lie in the middle of each 16 MiB of the mapping.
    const PAGES: usize = Self::CONSTANTS + 1;

    pub fn new(memory: usize, to_code_map: usize, windows: Vec<Window>) -> Self {
        let bases = std::array::from_fn(|base| {
            memory.wrapping_add((base.saturating_sub(Self::PAGES) << 24) + Operand::REACH as usize)
        });
        Self {
            bases,
            memory,
            to_code_map,
            slots: 0,
            accumulator: 0,
            budget: 0,
            stopped: 0,
            windows,
        }
    }
}
