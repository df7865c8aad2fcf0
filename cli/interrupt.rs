//! Ctrl-C during `run` and `debug`: the first stops the guest, and a second ends the process.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// What shells report for a process that SIGINT has ended.
const STATUS: i32 = 128 + SIGINT;

#[derive(Default)]
struct Flags {
    /// The machine lowers this one when it stops.
    stop: Arc<AtomicBool>,
    has_come: Arc<AtomicBool>,
}

static FLAGS: OnceLock<Flags> = OnceLock::new();

/// Catches Ctrl-C from now on.
pub fn catch() -> io::Result<()> {
    let Flags { stop, has_come } = FLAGS.get_or_init(Flags::default);
    flag::register_conditional_default(SIGINT, Arc::clone(has_come))?;
    flag::register(SIGINT, Arc::clone(has_come))?;
    flag::register(SIGINT, Arc::clone(stop))?;
    Ok(())
}

/// The flag for the guest's limits, if Ctrl-C is caught.
pub fn flag() -> Option<Arc<AtomicBool>> {
    FLAGS.get().map(|flags| Arc::clone(&flags.stop))
}

pub fn is_caught() -> bool {
    FLAGS.get().is_some()
}

pub fn has_come() -> bool {
    FLAGS.get().is_some_and(|flags| flags.has_come.load(SeqCst))
}

/// Forgets a Ctrl-C that has been dealt with.
pub fn forget() {
    if let Some(Flags { stop, has_come }) = FLAGS.get() {
        [stop, has_come].iter().for_each(|flag| flag.store(false, SeqCst));
    }
}

/// Ends the process by the signal, so that a shell script that has started it stops too.
pub fn pass_on() -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    std::process::exit(STATUS)
}
