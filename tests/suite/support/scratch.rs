//! A folder for the files of one test.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::{Finished, bootlace, finish};

/// An empty folder that is removed on drop.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with one file in it.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, content);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The `bootlace` command in this folder, with arguments that are separated by spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = bootlace(args.split_whitespace());
        command.current_dir(self.0.path());
        command
    }

    /// Runs [`Self::command`] with no input.
    pub fn run(&self, args: &str) -> Finished {
        finish(&mut self.command(args), "")
    }
}
