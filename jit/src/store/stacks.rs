//! Stacks of our own, for native code and for the compiler.
//!
//! The host may call us on a small thread or on a fiber, and no system says reliably where such a
//! stack ends. So all that needs more than a few pages runs on a stack whose bounds we have chosen.

use std::cell::RefCell;

use corosensei::stack::DefaultStack;

/// The bytes of each stack. A page costs nothing until it is touched.
pub const SIZE: usize = 16 << 20;

thread_local! {
    static SPARE: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

/// Takes one of this thread's spare stacks, or maps a new one if the system allows that.
#[inline]
pub fn take() -> Option<DefaultStack> {
    let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
    spare.or_else(|| DefaultStack::new(SIZE).ok())
}

/// Keeps a stack for this thread's next use, unless it has enough.
#[inline]
pub fn give_back(stack: DefaultStack) {
    const MAX_SPARE: usize = 4;
    let _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        if spare.len() < MAX_SPARE {
            spare.push(stack);
        }
    });
}

/// Does `work` on one of our stacks, or gives `None` if there is no memory for one.
pub fn on_own_stack<R>(work: impl FnOnce() -> R) -> Option<R> {
    let mut stack = take()?;
    let result = corosensei::on_stack(&mut stack, work);
    give_back(stack);
    Some(result)
}
