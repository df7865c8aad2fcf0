//! The functions of the host that native code calls without leaving its stack.

#![allow(unsafe_code)]

use bootlace_runtime::ir::{FloatOp, Pc, divide_wide};
use rustc_hash::FxHashMap;

use crate::compiler::abi;
use crate::compiler::ssa::Helper;

/// The keys that computed calls have had, each with its function and the offset of that one's slot.
pub type Targets = FxHashMap<u64, (Pc, usize)>;

pub fn helper_address(helper: Helper) -> usize {
    let pointer = match helper {
        Helper::Copy => copy as *const (),
        Helper::Fill => fill as *const (),
        Helper::DivideWide => divide as *const (),
        Helper::Lookup => look_up as *const (),
        Helper::Float => float as *const (),
    };
    pointer.expose_provenance()
}

/// Whether a copy or a fill is for the interpreter: it writes code, or is over the budget.
///
/// # Safety
/// `marks` is 0, or `len` bytes from it are inside the mapping.
unsafe fn is_refused(mapping: *mut u8, marks: usize, len: usize) -> bool {
    // SAFETY: the header's words are aligned, and nothing else runs.
    let budget = unsafe { &mut *mapping.add(abi::BULK_BYTES).cast::<u64>() };
    let Some(left) = budget.checked_sub(len as u64) else { return true };
    *budget = left;
    // SAFETY: the caller's promise.
    marks != 0
        && unsafe { std::slice::from_raw_parts(mapping.add(marks), len) }
            .iter()
            .fold(0, |any, mark| any | mark)
            != 0
}

/// # Safety
/// `len` bytes from each offset are inside the mapping.
unsafe extern "C" fn copy(
    mapping: *mut u8,
    to: usize,
    from: usize,
    len: usize,
    marks: usize,
) -> u64 {
    // SAFETY: native code has checked both ranges, and the code map is as long as its space.
    unsafe {
        if is_refused(mapping, marks, len) {
            return 1;
        }
        mapping.add(to).copy_from(mapping.add(from), len);
    }
    0
}

/// # Safety
/// `len` bytes from each offset are inside the mapping.
unsafe extern "C" fn fill(mapping: *mut u8, to: usize, byte: u64, len: usize, marks: usize) -> u64 {
    // SAFETY: native code has checked the range, and the code map is as long as its space.
    unsafe {
        if is_refused(mapping, marks, len) {
            return 1;
        }
        mapping.add(to).write_bytes(byte as u8, len);
    }
    0
}

/// # Safety
/// The header has the address of a table whose offsets are those of slots.
unsafe extern "C" fn look_up(mapping: *mut u8, key: u64) -> u64 {
    let word = |offset: usize| mapping.wrapping_add(offset).cast::<u64>();
    // SAFETY: the caller's promise. The header's words are aligned, and nothing else runs.
    unsafe {
        let targets = &*std::ptr::with_exposed_provenance::<Targets>(*word(abi::TARGETS) as usize);
        let Some(&(function, slot)) = targets.get(&key) else { return 0 };
        word(abi::recent(key)).cast::<[u64; 3]>().write([key, function.0, slot as u64]);
    }
    1
}

extern "C" fn float(_mapping: *mut u8, op: usize, a: u64, b: u64) -> u64 {
    FloatOp::NAMES[op].0.eval(a, b)
}

extern "C" fn divide(_mapping: *mut u8, high: u64, low: u64, divisor: u64) -> u64 {
    divide_wide(high, low, divisor).unwrap_or(0)
}
