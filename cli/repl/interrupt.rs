//! Turns Ctrl-C into a flag that the running guest looks at.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

pub struct Interrupt {
    raised: Arc<AtomicBool>,
    fatal: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn install() -> io::Result<Self> {
        let interrupt = Self { raised: Arc::default(), fatal: Arc::default() };
        flag::register_conditional_default(SIGINT, Arc::clone(&interrupt.fatal))?;
        flag::register(SIGINT, interrupt.flag())?;
        Ok(interrupt)
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.raised)
    }

    /// Forgets a Ctrl-C that came too late for the line that it was meant for.
    pub fn lower(&self) {
        self.raised.store(false, SeqCst);
    }

    /// Lets Ctrl-C end the process during a wait that no flag could cut short.
    pub fn fatal_during<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.fatal.store(true, SeqCst);
        let result = wait();
        self.fatal.store(false, SeqCst);
        result
    }
}
