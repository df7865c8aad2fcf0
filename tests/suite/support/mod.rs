//! What the tests share.

mod command;
pub mod differential;
mod qemu;
mod scratch;
mod tmux;

use std::path::{Path, PathBuf};

pub use command::{Finished, bootlace, finish, wait};
pub use qemu::{DRIVES, Drive, Qemu};
pub use scratch::Scratch;
pub use tmux::Tmux;

/// The values of `--engine`.
pub const ENGINES: [&str; 3] = ["interp", "jit", "auto"];

/// A path from the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
