//! What an embedder chooses for all its Forth programs.

use std::path::PathBuf;

/// The choices that only Forth has.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Whether Gforth's behaviour wins where it differs from the system's own.
    pub is_gforth: bool,
    /// The folders where `include` looks last, in order.
    pub include_folders: Vec<PathBuf>,
    /// Whether `getenv` sees the environment of the process.
    pub has_environment: bool,
}
