//! Keeps an embedder's runs under Valgrind free of false reports.
//!
//! Valgrind takes what lies under a stack pointer to be out of bounds. It does not know that a new
//! segment starts there, on a stack that has been used before.

#![allow(unsafe_code)]

use std::sync::LazyLock;

const RUNNING_ON_VALGRIND: usize = 0x1001;
const MAKE_MEM_UNDEFINED: usize = 0x4D43_0001;
/// What a segment uses before Valgrind follows its stack pointer.
const FIRST_BYTES: usize = 1024;

/// Says that a stack is about to grow down from `base`.
#[inline]
pub fn start_stack(base: usize) {
    static IS_WATCHING: LazyLock<bool> = LazyLock::new(|| request(RUNNING_ON_VALGRIND, 0, 0) != 0);
    if *IS_WATCHING {
        request(MAKE_MEM_UNDEFINED, base - FIRST_BYTES, FIRST_BYTES);
    }
}

/// Makes a client request. Without Valgrind the answer is 0.
#[cfg(all(target_arch = "x86_64", unix))]
#[cold]
fn request(code: usize, first: usize, second: usize) -> usize {
    let (words, mut answer) = ([code, first, second, 0, 0, 0], 0);
    // SAFETY: the rotations add up to two whole turns, so on a real processor nothing changes.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") words.as_ptr(),
            inout("rdx") answer,
            options(nostack),
        );
    }
    answer
}

#[cfg(not(all(target_arch = "x86_64", unix)))]
fn request(_code: usize, _first: usize, _second: usize) -> usize {
    0
}
