//! The compiler thread. The process has at most one, started by the first job that is sent to it.
//! Nobody waits for it, not even at exit.

use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};
use std::thread;

use crate::store::stacks;

pub type Task = Box<dyn FnOnce() + Send>;

/// The way to the thread, unless the process has only one core or cannot start a thread.
pub fn worker() -> Option<&'static Sender<Task>> {
    static WORKER: OnceLock<Option<Sender<Task>>> = OnceLock::new();
    let start = || {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let (sender, tasks) = channel::<Task>();
        let builder = thread::Builder::new().name("bootlace-jit".into()).stack_size(stacks::SIZE);
        builder.spawn(move || tasks.into_iter().for_each(|task| task())).ok()?;
        Some(sender)
    };
    WORKER.get_or_init(start).as_ref()
}
