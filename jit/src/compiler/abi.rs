//! The calling convention that native functions share with each other and with the host.
//!
//! ```text
//! fn(mapping, call top, data top, top cell, second cell, fuel) -> (data top, top cell)
//! ```
//!
//! Tops are offsets in the mapping. The top cell of the data stack is only in its register, and
//! the second is a copy. The tops of the other stacks are in the header. Only metered code passes
//! fuel, and it returns what is left in the header, as some processors have only two registers for
//! results.
//!
//! A function returns with the call stack as it found it, and leaves the entry for its caller to
//! pop. At an exit it calls the host, which either lets the interpreter finish the function and then
//! returns in its stead, or abandons the native stack.
//!
//! In a guest that often throws, a function may also return with another top of the call stack, and
//! says so by [`UNWINDING`]. Each caller then returns at once, up to the one whose entry is on top.

use std::fmt;

use bootlace_runtime::ir::{Pc, StackId, Width};
use bootlace_runtime::layout::header;

/// The header word that holds the fuel outside native code, and on a return.
pub const FUEL: usize = header::TIER.start;
/// The header word under which the native stack pointer must not be when a function starts.
pub const STACK_LIMIT: usize = FUEL + 8;
/// The header word with the bytes that may still be copied or filled before an exit. Fuel counts
/// blocks, so without it a loop of long copies could run far past a time limit.
pub const BULK_BYTES: usize = STACK_LIMIT + 8;
/// The header word whose low 32 bits number the latest exit within its region.
pub const EXIT: usize = BULK_BYTES + 8;
/// The header word with the guest address of the latest callee, in case that has no native code.
pub const CALLEE: usize = EXIT + 8;
/// The header word with the guest address at which the caller of a service goes on.
pub const AFTER_SERVICE: usize = CALLEE + 8;
/// The header word with the top that the call stack had when the function that has exited began.
pub const ENTRY_CALLS: usize = AFTER_SERVICE + 8;
/// The header word through which the host's side of a call passes the top cell.
pub const TOP_CELL: usize = ENTRY_CALLS + 8;
/// The header word by which the host's side of a call finds its way off the native stack.
pub const LINK: usize = TOP_CELL + 8;
/// The header word with the host's address of the table of computed targets.
pub const TARGETS: usize = LINK + 8;
/// The header word with the code that a computed call is about to run.
pub const TARGET: usize = TARGETS + 8;
/// The header word with the top of the call stack while functions return with [`UNWINDING`].
pub const UNWOUND: usize = TARGET + 8;
const TOPS: usize = UNWOUND + 8;
const BUFFER: usize = TOPS + 8 * StackId::COUNT;
/// The inline cache of computed calls. Each entry has a key, its function's address in the guest and
/// the offset of that one's slot.
pub const RECENT: usize = (BUFFER + 8 * MAX_SAVED).next_multiple_of(RECENT_BYTES);
pub const RECENT_BYTES: usize = 32;
pub const RECENT_BITS: u32 = 12;
pub const RECENT_MULTIPLIER: u32 = 0x9E37_79B1;
const CALL_TABLE: usize = RECENT + (RECENT_BYTES << RECENT_BITS);

/// Flags in the data top that a function returns. With `ABANDONING` too, older entries of the call
/// stack may have changed, so no native caller goes on.
pub const UNWINDING: u64 = 1 << 63;
pub const ABANDONING: u64 = 1 << 62;
pub const RETURN_FLAGS: u64 = UNWINDING | ABANDONING;

/// How many values an exit can save.
pub const MAX_SAVED: usize = 400;
/// How many callees have a slot in the call table.
pub const MAX_SLOTS: usize = (header::TIER.end - CALL_TABLE) / 16;
/// How many exits a region may have.
pub const MAX_EXITS: usize = 0xFFFF;
/// The largest frame that a native function may have.
pub const MAX_FRAME: usize = 32 << 10;

/// The header word that holds a stack's top while it is not in a register.
pub const fn top(stack: StackId) -> usize {
    TOPS + 8 * stack.0 as usize
}

/// A word of the exit buffer.
pub const fn saved(index: usize) -> usize {
    BUFFER + 8 * index
}

/// The entry of the inline cache that a key may be in.
pub const fn recent(key: u64) -> usize {
    let index = (key as u32).wrapping_mul(RECENT_MULTIPLIER) >> (32 - RECENT_BITS);
    RECENT + RECENT_BYTES * index as usize
}

/// A word of the call table. It holds the address of a callee's native code, or else of the host
/// function that has the interpreter run the callee.
pub const fn slot(index: usize) -> usize {
    CALL_TABLE + 16 * index
}

/// The 32-bit counter beside a slot. Baseline code takes [`COUNTER_UNIT`] from it for each unit of
/// work. It exits at its root once the counter is negative, and at any loop when that overflows.
pub const fn counter(index: usize) -> usize {
    slot(index) + 8
}

pub const COUNTER_UNIT: u32 = 256;

/// What all the functions of one machine agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Convention {
    /// The size of a cell of the data stack.
    pub cell: Width,
    pub metered: bool,
}

/// What a native call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A guest function, whose return address has been pushed.
    Function(Pc),
    /// The same, found in the table of computed targets.
    Computed,
    /// The host service that ends a block, after which the guest is expected at `next`.
    Service { block: Pc, next: Pc },
}

impl fmt::Display for Callee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(pc) => write!(f, "{pc}"),
            Self::Computed => write!(f, "computed"),
            Self::Service { block, .. } => write!(f, "service {block}"),
        }
    }
}
