//! Stopping a run from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Instance;

/// Stops the runs and calls of one instance, from any thread.
///
/// ```
/// use bootlace::{Engine, Error, Instance, Language, Module};
///
/// let module = Module::new(&Engine::default(), Language::Basic, "a.bas", "10 goto 10")?;
/// let mut instance = Instance::new(&module)?;
/// let handle = instance.interrupt_handle();
/// std::thread::spawn(move || handle.interrupt());
/// assert!(matches!(instance.run(), Err(Error::Interrupted)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct InterruptHandle(Arc<AtomicBool>);

impl InterruptHandle {
    /// Makes the run under way, or else the next one, stop with [`crate::Error::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Instance {
    /// A handle that interrupts this instance. From now on it runs as fast as with a fuel limit.
    pub fn interrupt_handle(&mut self) -> InterruptHandle {
        InterruptHandle(Arc::clone(self.limits.interrupt.get_or_insert_default()))
    }
}
