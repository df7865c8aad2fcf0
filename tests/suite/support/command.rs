//! Runs the `bootlace` command.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// Only a command that hangs takes this long.
pub(super) const PATIENCE: Duration = Duration::from_secs(300);

/// What a command left behind.
#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    /// The exit status, or `None` after a signal.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Finished {
    /// The output of a command that must have succeeded and said nothing on standard error.
    #[track_caller]
    pub fn success(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// Asserts the exit status, and that standard error contains `text`.
    #[track_caller]
    pub fn expect(&self, status: i32, text: &str) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
    }
}

/// The command, to be run at the top of the repository unless it is told otherwise.
pub fn bootlace(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    // `tests/aarch64` names an emulator.
    let (runner, binary) = (std::env::var_os("BOOTLACE_RUNNER"), env!("CARGO_BIN_EXE_bootlace"));
    let mut command = Command::new(runner.as_deref().unwrap_or(binary.as_ref()));
    command.args(runner.and(Some(binary)));
    command.args(args).current_dir(super::repository("")).env("BOOTLACE_CACHE", "off");
    command
}

/// Runs any command to its end, with `input` as its standard input.
pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let status = wait(child);
    let stderr = String::from_utf8_lossy(&contents(stderr)).into_owned();
    Finished { status, stdout: contents(stdout), stderr }
}

/// Waits for a child's exit status, and kills it if it hangs.
pub fn wait(mut child: Child) -> Option<i32> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait().unwrap() {
            return status.code();
        }
        sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    panic!("the command hangs");
}

fn contents(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}
