//! The convention that all native functions share.
//!
//! ```text
//! fn(mapping, call top, data top, top cell, second cell, fuel) -> (status, data top, top cell, fuel)
//! ```
//!
//! Tops are offsets in the mapping. The top cell of the data stack is only in its register, and
//! the second is a copy. The tops of the other stacks are in the header. Fuel is passed only by
//! metered code.
//!
//! Status 0 says that the function has reached a return with the call stack as it found it, and
//! has left the entry for its caller to pop. Status 1 says that the exit named in the header has
//! been taken, and callers just return it too: they wrote everything back before they called.

use bootlace_runtime::ir::StackId;
use bootlace_runtime::layout::header;

/// The header word that holds the fuel outside native code.
pub const FUEL: usize = header::TIER.start;
/// The header word under which the host's stack pointer must not sink at a native call.
pub const STACK_LIMIT: usize = FUEL + 8;
/// The header word with the bytes that may still be copied or filled before an exit. Fuel counts
/// blocks, so without it a loop of long copies could run far past a time limit.
pub const BULK_BYTES: usize = STACK_LIMIT + 8;
/// The header word that names the latest exit.
pub const EXIT: usize = BULK_BYTES + 8;
const TOPS: usize = EXIT + 8;
const BUFFER: usize = TOPS + 8 * StackId::COUNT;

/// How many values an exit can save.
pub const MAX_SAVED: usize = (header::TIER.end - BUFFER) / 8;

/// The header word that holds a stack's top while it is not in a register.
pub const fn top(stack: StackId) -> usize {
    TOPS + 8 * stack.0 as usize
}

/// A word of the exit buffer.
pub const fn saved(index: usize) -> usize {
    BUFFER + 8 * index
}

/// The name of an exit of a region.
pub const fn exit_name(region: u32, exit: usize) -> u64 {
    (region as u64) << 16 | exit as u64
}

/// How many exits a region may have.
pub const MAX_EXITS: usize = 0xFFFF;

/// The region and the exit that a name stands for.
pub const fn exit_of(name: u64) -> (u32, usize) {
    ((name >> 16) as u32, (name & 0xFFFF) as usize)
}
