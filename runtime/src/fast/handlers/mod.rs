//! The operations of the fast form: for each, a function that makes it and the handler that runs it.
//!
//! A handler is specialised for its operator, its width and the kinds of its operands, and ends by
//! calling the next handler. An optimising build turns those calls into jumps, which gives threaded
//! code. Where it does not, the budget still ends a chain after some thousand calls.
//!
//! Handlers check only computed addresses. For the rest they rely on the translator: an operand
//! names a register, a constant, a valid fixed address, or a stack cell that the trace's entry check
//! has covered, and every distance leads to an operation of the right kind.

#![allow(unsafe_code)]

use std::hint::cold_path;
use std::ptr::{null_mut, with_exposed_provenance_mut};

use super::op::{Context, Op, Operand};
use super::place::{Area, Place};
use crate::ir::StackId;

/// Defines methods of [`Cpu`], all of which need what the module's text says of operations.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident $(<$(const $c:ident: $t:ty),*>)?
        ($($arg:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[cfg_attr(tail_calls, inline(always))]
        unsafe fn $name$(<$(const $c: $t),*>)?($($arg: $type),*) $(-> $result)? {
            // SAFETY: the translator has made the operations, as the module's text describes.
            unsafe { $body }
        }
    )*};
}

/// Defines a handler.
macro_rules! handler {
    (fn $name:ident $(<$(const $c:ident: $t:ty),*>)? ($cpu:ident) $body:block) => {
        unsafe fn $name$(<$(const $c: $t),*>)?(
            op: *mut Op,
            cx: *mut $crate::fast::op::Context,
            accumulator: u64,
            budget: i64,
            near: usize,
        ) -> *mut Op {
            let $cpu = Cpu { op, cx, accumulator, budget, near };
            // SAFETY: the translator has made the operations, as the module's text describes, and
            // this handler is only paired with the kind of arguments that it reads.
            unsafe { $body }
        }
    };
}

/// Turns values into constants, to choose a specialised handler. Each is listed with its cases.
macro_rules! choose {
    (@rest $handler:expr; ($($rest:tt)*)) => { choose!($handler; $($rest)*) };
    (@cases $handler:expr; $name:ident; $value:expr; [$($case:expr),*]; $rest:tt) => {
        match $value as u8 {
            $(value if value == $case as u8 => {
                const $name: u8 = $case as u8;
                choose!(@rest $handler; $rest)
            })*
            _ => unreachable!("no such handler"),
        }
    };
    ($handler:expr;) => { $handler as $crate::fast::op::Handler };
    ($handler:expr; $name:ident: bool = $value:expr, $($rest:tt)*) => {
        if $value {
            const $name: bool = true;
            choose!($handler; $($rest)*)
        } else {
            const $name: bool = false;
            choose!($handler; $($rest)*)
        }
    };
    ($handler:expr; $name:ident: Width = $value:expr, $($rest:tt)*) => {
        choose!($handler; $name: [0, 1, 2, 3] = $value, $($rest)*)
    };
    ($handler:expr; $name:ident: [$($case:expr),*] = $value:expr, $($rest:tt)*) => {
        choose!(@cases $handler; $name; $value; [$($case),*]; ($($rest)*))
    };
}

pub mod compute;
pub mod control;
pub mod memory;

/// Where an operation finds a value.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    At(Place),
    /// The result of the last operation that had one, which is still in a register of the host.
    Accumulator,
    Immediate(u64),
}

// The kinds of operand. A far one is an [`Operand`], which can name any place. A near one is an offset
// from the top of the data stack, which takes a third of the instructions to reach.
const FAR: u8 = 0;
const NEAR: u8 = 1;
const ACCUMULATOR: u8 = 2;
const IMMEDIATE: u8 = 3;

/// The kinds that two sources can have. The first five need no near operand.
const FORMS: [[u8; 2]; 9] = [
    [FAR, FAR],
    [FAR, IMMEDIATE],
    [FAR, ACCUMULATOR],
    [ACCUMULATOR, FAR],
    [ACCUMULATOR, IMMEDIATE],
    [NEAR, NEAR],
    [NEAR, IMMEDIATE],
    [NEAR, ACCUMULATOR],
    [ACCUMULATOR, NEAR],
];

fn is_near(place: Place) -> bool {
    place.area == Area::Stack(StackId::DATA)
}

impl Source {
    /// The kind and the operand, which is a near one only if it `may_be_near`.
    #[inline]
    fn encode(self, may_be_near: bool) -> (u8, Operand) {
        match self {
            Self::At(place) if may_be_near && is_near(place) => (NEAR, Operand(place.offset)),
            Self::At(place) => (FAR, place.into()),
            Self::Accumulator => (ACCUMULATOR, Operand::default()),
            Self::Immediate(constant) => (IMMEDIATE, Operand(constant as i32)),
        }
    }
}

/// The kind and the operand of a result, which may stay in the accumulator alone.
#[inline]
fn sink(to: Option<Place>) -> (u8, Operand) {
    to.map_or(Source::Accumulator, Source::At).encode(true)
}

/// The form, the operands and the constant of two sources.
fn pair(sources: [Source; 2], may_be_near: bool) -> (u8, [Operand; 2], u64) {
    let is_far = |source| matches!(source, Source::At(place) if !is_near(place));
    let near = may_be_near && !is_far(sources[0]) && !is_far(sources[1]);
    let ((first, a), (second, b)) = (sources[0].encode(near), sources[1].encode(near));
    let form = FORMS.iter().position(|&form| form == [first, second]).expect("it is a form");
    (form as u8, [a, b], if let Source::Immediate(constant) = sources[1] { constant } else { 0 })
}

/// Reads a value of the width with this shift.
#[inline]
unsafe fn load<const W: u8>(address: usize) -> u64 {
    let at = with_exposed_provenance_mut::<u8>(address);
    // SAFETY: the caller gives a valid address.
    unsafe {
        match W {
            0 => (*at).into(),
            1 => u16::from_le_bytes(*at.cast()).into(),
            2 => u32::from_le_bytes(*at.cast()).into(),
            _ => u64::from_le_bytes(*at.cast()),
        }
    }
}

#[inline]
unsafe fn store<const W: u8>(address: usize, value: u64) {
    let at = with_exposed_provenance_mut::<u8>(address);
    // SAFETY: the caller gives a valid address.
    unsafe {
        match W {
            0 => *at = value as u8,
            1 => *at.cast() = (value as u16).to_le_bytes(),
            2 => *at.cast() = (value as u32).to_le_bytes(),
            _ => *at.cast() = value.to_le_bytes(),
        }
    }
}

/// The arguments of every handler, which stay in registers of the host.
#[derive(Clone, Copy)]
struct Cpu {
    op: *mut Op,
    cx: *mut Context,
    accumulator: u64,
    budget: i64,
    /// A copy of the data stack's base.
    near: usize,
}

impl Cpu {
    methods! {
        fn base(self: Self, number: u8) -> *mut usize {
            (&raw mut (*self.cx).bases).cast::<usize>().add(number.into())
        }

        fn address(self: Self, kind: u8, operand: Operand) -> usize {
            let bits = operand.0 as isize;
            match kind {
                NEAR => self.near.wrapping_add_signed(bits),
                _ => (*self.base(bits as u8)).wrapping_add_signed(bits >> 8),
            }
        }

        /// Reads a far operand.
        fn get<const W: u8>(self: Self, operand: Operand) -> u64 {
            load::<W>(self.address(FAR, operand))
        }

        fn source<const W: u8>(self: Self, kind: u8, operand: Operand, constant: u64) -> u64 {
            match kind {
                ACCUMULATOR => self.accumulator,
                IMMEDIATE => constant,
                _ => load::<W>(self.address(kind, operand)),
            }
        }

        /// Goes on at `op`.
        fn go(self: Self, op: *mut Op) -> *mut Op {
            if cfg!(tail_calls) {
                ((*op).run)(op, self.cx, self.accumulator, self.budget, self.near)
            } else {
                ((*self.cx).accumulator, (*self.cx).budget) = (self.accumulator, self.budget);
                op
            }
        }

        fn next(self: Self) -> *mut Op {
            self.go(self.op.add(1))
        }

        /// Keeps a result and goes on.
        fn give<const W: u8>(self: Self, kind: u8, to: Operand, accumulator: u64) -> *mut Op {
            if kind != ACCUMULATOR {
                store::<W>(self.address(kind, to), accumulator);
            }
            Self { accumulator, ..self }.next()
        }

        /// Returns to the caller of [`run`], which looks up this operation's exit.
        fn stop(self: Self) -> *mut Op {
            cold_path();
            stop(self.op, self.cx, self.accumulator, self.budget)
        }
    }
}

#[inline(never)]
unsafe fn stop(op: *mut Op, cx: *mut Context, accumulator: u64, budget: i64) -> *mut Op {
    // SAFETY: a handler passes on its own context.
    let cx = unsafe { &mut *cx };
    (cx.stopped, cx.accumulator, cx.budget) = (op.addr(), accumulator, budget);
    // A result that the compiler can see would be copied into every caller, after a real call.
    std::hint::black_box(null_mut())
}

/// Runs from the operation at `start` until one stops, and gives the index of that one.
///
/// # Safety
/// The operations are as the module's text describes. The context's addresses are current, and
/// nothing else refers to the memory at them. The tops have passed the entry check of the trace.
#[inline]
pub unsafe fn run(ops: &mut [Op], start: usize, cx: &mut Context) -> usize {
    let (first, cx) = (ops.as_mut_ptr(), &raw mut *cx);
    // SAFETY: the caller's promise.
    unsafe {
        let mut op = first.add(start);
        while !op.is_null() {
            let near = (*cx).bases[StackId::DATA.index()];
            op = ((*op).run)(op, cx, (*cx).accumulator, (*cx).budget, near);
        }
        ((*cx).stopped - first.addr()) / size_of::<Op>()
    }
}
