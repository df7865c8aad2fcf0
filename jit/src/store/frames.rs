//! Runs native code, and keeps its frames while the interpreter works for them.
//!
//! Each entry into native code starts a *segment*: a coroutine on the unused part of our native
//! stack. When a function exits, or calls something that has no native code, the segment is
//! suspended. If the interpreter then comes to the place where the native caller would have gone on,
//! and the guest's call stack is as it was, the segment is resumed. So a rare path deoptimises one
//! function and not all of its callers, and regions can be compiled in any order.
//!
//! Native callers have written all of the guest's state back, so a segment can also be abandoned at
//! any time. The interpreter then does the rest of their work.
//!
//! Generated code is sound because it touches only the guest's mapping, at offsets that its guards
//! have checked against the layout.

#![allow(unsafe_code)]

use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use bootlace_runtime::State;
use bootlace_runtime::ir::Width::W64;
use bootlace_runtime::ir::{Pc, StackId};
use corosensei::stack::{DefaultStack, STACK_ALIGNMENT, Stack, StackPointer};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::helpers::Targets;
use super::stacks;
use crate::compiler::abi;

/// The native stack that is left when a check fails: the frames of the function that checks and of
/// a leaf, and room for a helper or for one of the host's signal handlers.
const RESERVED: usize = 2 * abi::MAX_FRAME + (192 << 10);
/// The room that is left between two segments, for the frames that switch stacks.
const SWITCH_FRAMES: usize = 2 << 10;
/// A segment waits only under a guest call stack of up to this many bytes, as that must be copied.
const MAX_SNAPSHOT: usize = 8 << 10;
/// The bytes that metered code may copy or fill in one visit.
const METERED_BULK_BYTES: u64 = 1 << 20;

/// Why native code has stopped.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The segment's first function has returned, and has left its entry on the call stack.
    Returned,
    /// A function has taken an exit, whose record has still to be applied.
    Exit { region: u64, exit: usize },
    /// A function without native code has been called.
    Call(Pc),
    /// The host service that ends a block has been called.
    Service { block: Pc, next: Pc },
}

/// What the host's side of a call tells the thread's own stack.
#[derive(Clone, Copy)]
enum Suspension {
    Exit(u64),
    Call,
    Service,
}

/// The results of a native function.
#[repr(C)]
struct Results {
    data: u64,
    top_cell: u64,
}

/// Declares what depends on the convention that `lower` has chosen for native functions.
macro_rules! with_native_convention {
    ($convention:literal) => {
        /// Unmetered code ignores the fuel, and a narrow cell has anything in its upper bits.
        type Function = unsafe extern $convention fn(*mut u8, u64, u64, u64, u64, u64) -> Results;

        /// # Safety
        /// This is called by native code, at an exit.
        unsafe extern $convention fn leave(mapping: *mut u8, region: u64) -> Results {
            // SAFETY: the caller's promise.
            unsafe { suspend(mapping, Suspension::Exit(region)) }
        }

        /// # Safety
        /// This is called by native code, in place of a function.
        unsafe extern $convention fn interpret<const SERVICE: bool>(
            mapping: *mut u8,
            calls: u64,
            data: u64,
            top_cell: u64,
            _second_cell: u64,
            fuel: u64,
        ) -> Results {
            let tops = [(abi::top(StackId::CALLS), calls), (abi::top(StackId::DATA), data)];
            // SAFETY: the caller's promise.
            unsafe {
                for (at, value) in tops.into_iter().chain([(abi::TOP_CELL, top_cell), (abi::FUEL, fuel)]) {
                    word(mapping, at).write(value);
                }
                suspend(mapping, if SERVICE { Suspension::Service } else { Suspension::Call })
            }
        }
    };
}

#[cfg(all(windows, target_arch = "x86_64"))]
with_native_convention!("sysv64");
#[cfg(not(all(windows, target_arch = "x86_64")))]
with_native_convention!("C");

pub fn leave_address() -> usize {
    (leave as *const ()).expose_provenance()
}

pub fn service_address() -> usize {
    (interpret::<true> as *const ()).expose_provenance()
}

/// The function that stands in for a callee without native code.
pub fn missing_callee_address() -> usize {
    (interpret::<false> as *const ()).expose_provenance()
}

/// A word of the header. They are all aligned.
fn word(mapping: *mut u8, offset: usize) -> *mut u64 {
    mapping.wrapping_add(offset).cast()
}

/// A suspension, and an address near the segment's stack pointer.
type Yield = (Suspension, usize);

/// Hands control to the thread's own stack, and gives the results with which it comes back.
///
/// # Safety
/// This runs in the current segment of the guest that owns `mapping`.
#[inline(always)]
unsafe fn suspend(mapping: *mut u8, why: Suspension) -> Results {
    // SAFETY: the link is that of the current segment, and lives at the base of its stack. Nothing
    // else uses the mapping while the segment runs.
    unsafe {
        let link = word(mapping, abi::LINK).read();
        let yielder = &*with_exposed_provenance::<Yielder<(), Yield>>(link as usize);
        yielder.suspend((why, std::ptr::from_ref(std::hint::black_box(&link)).addr()));
        word(mapping, abi::LINK).write(link);
        let data = word(mapping, abi::top(StackId::DATA)).read();
        Results { data, top_cell: word(mapping, abi::TOP_CELL).read() }
    }
}

/// The part of the native stack that lies under the older segments.
struct Rest {
    base: StackPointer,
    limit: StackPointer,
    /// Windows commits a stack page by page, and must be told how far that has come.
    #[cfg(windows)]
    whole: *mut DefaultStack,
}

// SAFETY: it is the lower part of a `DefaultStack`, so it ends in that stack's guard page, and
// `Frames::enter` leaves it more than the least size.
unsafe impl Stack for Rest {
    fn base(&self) -> StackPointer {
        self.base
    }

    fn limit(&self) -> StackPointer {
        self.limit
    }

    #[cfg(windows)]
    fn teb_fields(&self) -> corosensei::stack::StackTebFields {
        // SAFETY: the whole stack outlives its segments, and stays in its place while it has some.
        unsafe { (*self.whole).teb_fields() }
    }

    #[cfg(windows)]
    fn update_teb_fields(&mut self, limit: usize, guaranteed: usize) {
        // SAFETY: as in `teb_fields`.
        unsafe { (*self.whole).update_teb_fields(limit, guaranteed) }
    }
}

struct Segment {
    coroutine: Coroutine<(), Yield, (), Rest>,
    /// The top of the guest's call stack when the segment began.
    entry_calls: usize,
    /// The native stack under this address is free while the segment is suspended.
    floor: usize,
    /// Where the guest must come for the segment to go on, and the top of its call stack there.
    awaits: (Pc, usize),
    /// Where the segment's copy of the call stack starts in [`Frames::snapshots`].
    snapshot: usize,
}

impl Drop for Segment {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: a segment has been started, and none of its frames has anything to drop.
        unsafe { self.coroutine.force_reset() };
    }
}

/// The native frames of one guest.
#[derive(Default)]
pub struct Frames {
    /// Oldest first. Between calls of these methods each is waiting, except that the last is
    /// undecided from an [`Event`] until [`Self::wait`] or [`Self::abandon_last`].
    segments: Vec<Segment>,
    snapshots: Vec<u8>,
    stack: Option<DefaultStack>,
}

// SAFETY: a segment holds native frames and those of this file, which use nothing of their thread.
unsafe impl Send for Frames {}

impl Frames {
    /// Calls native code. Gives `None`, having run nothing, if there is no stack for it.
    ///
    /// # Safety
    /// The code at `address`, and all in the call table of `state`, was compiled for this state as
    /// it is now. It stays mapped and right for as long as there are segments. `state` is the same
    /// at every call.
    #[inline]
    pub unsafe fn enter(
        &mut self,
        address: usize,
        state: &mut State,
        visit: &mut Visit<'_>,
    ) -> Option<Event> {
        if self.stack.is_none() {
            self.stack = stacks::take();
        }
        let limit = self.stack.as_ref()?.limit();
        if self.segments.last().is_some_and(|last| last.floor < limit.get() + 2 * RESERVED) {
            self.abandon_all();
        }
        let stack = self.stack.as_mut()?;
        let base =
            self.segments.last().map_or(Some(stack.base()), |last| last.floor.try_into().ok())?;
        super::valgrind::start_stack(base.get());
        let rest = Rest {
            base,
            limit,
            #[cfg(windows)]
            whole: stack,
        };
        state.write_raw(abi::STACK_LIMIT, W64, (limit.get() + RESERVED) as u64);
        let data = &state.stacks()[StackId::DATA.index()];
        let second = state.read_raw(data.top - 2 * data.width.bytes(), data.width);
        let entry_calls = state.stacks()[StackId::CALLS.index()].top;
        let mapping = state.raw_parts().0.as_mut_ptr().expose_provenance();
        let call = move |yielder: &Yielder<(), Yield>, ()| {
            let mapping = with_exposed_provenance_mut::<u8>(mapping);
            let [link, data, top_cell, fuel] =
                [abi::LINK, abi::top(StackId::DATA), abi::TOP_CELL, abi::FUEL]
                    .map(|offset| word(mapping, offset));
            // SAFETY: the caller's promise. The code has the mapping to itself until it suspends or
            // returns. It cannot unwind, and checks the stack before it calls more code.
            unsafe {
                link.write(std::ptr::from_ref(yielder).expose_provenance() as u64);
                let function: Function =
                    std::mem::transmute(with_exposed_provenance::<u8>(address));
                let calls = entry_calls as u64;
                let results = function(mapping, calls, *data, *top_cell, second, *fuel);
                let is_usual = results.data & abi::UNWINDING == 0;
                let calls = if is_usual { calls } else { word(mapping, abi::UNWOUND).read() };
                word(mapping, abi::top(StackId::CALLS)).write(calls);
                (*data, *top_cell) = (results.data & !abi::RETURN_FLAGS, results.top_cell);
            }
        };
        let (coroutine, snapshot) = (Coroutine::with_stack(rest, call), self.snapshots.len());
        let awaits = (Pc::HOST, usize::MAX);
        self.segments.push(Segment { coroutine, entry_calls, floor: 0, awaits, snapshot });
        Some(self.run_last(state, visit))
    }

    /// Resumes the segment that waits for the guest to be at `pc`, if there is one. Abandons those
    /// that the guest has left behind.
    #[inline]
    pub fn resume(&mut self, pc: Pc, state: &mut State, visit: &mut Visit<'_>) -> Option<Event> {
        let calls = &state.stacks()[StackId::CALLS.index()];
        let cells = calls.bottom..calls.top;
        while let Some(last) = self.segments.last().filter(|last| last.awaits.1 >= cells.end) {
            if last.awaits == (pc, cells.end)
                && self.snapshots[last.snapshot..] == state.raw_parts().0[cells.clone()]
            {
                self.snapshots.truncate(last.snapshot);
                return Some(self.run_last(state, visit));
            }
            self.abandon_last();
        }
        None
    }

    #[inline(always)]
    fn run_last(&mut self, state: &mut State, visit: &mut Visit<'_>) -> Event {
        let (memory, stacks) = state.raw_parts();
        let header = &mut memory[..abi::saved(0)];
        let mut set =
            |at: usize, value: u64| header[at..at + 8].copy_from_slice(&value.to_ne_bytes());
        set(abi::BULK_BYTES, if visit.is_metered { METERED_BULK_BYTES } else { u64::MAX });
        set(abi::FUEL, *visit.fuel);
        set(abi::TARGETS, std::ptr::from_ref(visit.targets).expose_provenance() as u64);
        stacks.iter().zip(0..).for_each(|(stack, id)| set(abi::top(StackId(id)), stack.top as u64));
        let (top, cell) = (stacks[StackId::DATA.index()].top, stacks[StackId::DATA.index()].width);
        state.write_raw(abi::TOP_CELL, W64, state.read_raw(top - cell.bytes(), cell));
        let segment = self.segments.last_mut().expect("there is a segment to run");
        let outcome = segment.coroutine.resume(());
        let address = |word| Pc(state.read_raw(word, W64));
        let event = match outcome {
            CoroutineResult::Return(()) => {
                self.abandon_last();
                Event::Returned
            }
            CoroutineResult::Yield((why, pointer)) => {
                segment.floor = (pointer - SWITCH_FRAMES) & !(STACK_ALIGNMENT - 1);
                match why {
                    Suspension::Exit(region) => {
                        let exit = state.read_raw(abi::EXIT, W64) as u32 as usize;
                        return Event::Exit { region, exit };
                    }
                    Suspension::Call => Event::Call(address(abi::CALLEE)),
                    Suspension::Service => Event::Service {
                        block: address(abi::CALLEE),
                        next: address(abi::AFTER_SERVICE),
                    },
                }
            }
        };
        let top = state.read_raw(abi::top(StackId::DATA), W64) as usize;
        state.write_raw(top - cell.bytes(), cell, state.read_raw(abi::TOP_CELL, W64));
        read_back(state, visit);
        event
    }

    /// Whether the last segment has frames that began under the call stack's top `entry_calls`.
    #[inline]
    pub fn has_callers(&self, entry_calls: usize) -> bool {
        self.segments.last().is_some_and(|last| last.entry_calls < entry_calls)
    }

    /// Makes the last segment wait for the guest to be at `pc`, with the call stack as it is now up
    /// to `top`. Says whether it does: if not, it has been abandoned.
    #[inline]
    pub fn wait(&mut self, pc: Pc, top: usize, state: &mut State) -> bool {
        let bottom = state.stacks()[StackId::CALLS.index()].bottom;
        match self.segments.last_mut() {
            Some(last) if top - bottom <= MAX_SNAPSHOT => {
                last.awaits = (pc, top);
                self.snapshots.extend_from_slice(&state.raw_parts().0[bottom..top]);
                true
            }
            _ => {
                self.abandon_last();
                false
            }
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    #[inline]
    pub fn abandon_last(&mut self) {
        if let Some(last) = self.segments.last() {
            self.snapshots.truncate(last.snapshot);
            self.segments.truncate(self.segments.len() - 1);
        }
    }

    #[inline]
    pub fn abandon_all(&mut self) {
        while !self.is_empty() {
            self.abandon_last();
        }
    }

    /// Abandons all frames, and lets the thread use the native stack for other guests.
    #[inline]
    pub fn release(&mut self) {
        self.abandon_all();
        if let Some(stack) = self.stack.take() {
            stacks::give_back(stack);
        }
    }
}

/// What native code uses besides the guest's state.
pub struct Visit<'a> {
    pub fuel: &'a mut u64,
    pub is_metered: bool,
    pub targets: &'a Targets,
}

/// Takes the tops of the stacks and the fuel from the header, where native code has left them.
#[inline]
pub fn read_back(state: &mut State, visit: &mut Visit<'_>) {
    if visit.is_metered {
        *visit.fuel = state.read_raw(abi::FUEL, W64);
    }
    let (memory, stacks) = state.raw_parts();
    let tops = memory[abi::top(StackId(0))..abi::saved(0)].as_chunks().0;
    for (stack, &top) in stacks.iter_mut().zip(tops) {
        stack.top = u64::from_ne_bytes(top) as usize;
    }
}
