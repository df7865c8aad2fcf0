//! Where the debugger's commands come from, and the guest's input and output.

use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read, Stdout};
use std::path::Path;
use std::time::Duration;

use bootlace::{Console, Flow, Streams};
use rustyline::config::Behavior;
use rustyline::error::ReadlineError;

use super::request;
use crate::editor::{Editor, Names};
use crate::report::{self, Failure};
use crate::source;
use crate::stdio::Stdio;

const PROMPT: &str = "(debug) ";
/// The longest command from a pipe, in bytes.
const MAX_LINE: u64 = 4096;

/// The lines that the user types, or those of a pipe.
pub struct Commands(Option<Editor>);

impl Commands {
    pub fn new() -> io::Result<Self> {
        let editor = || Editor::new("debug", Behavior::PreferTerm);
        io::stdin().is_terminal().then(editor).transpose().map(Self).map_err(io::Error::other)
    }

    pub fn are_typed(&self) -> bool {
        self.0.is_some()
    }

    /// The next line, or `None` after the last. Ctrl-C drops one that is half typed.
    pub fn next(&mut self, variables: impl FnOnce() -> Vec<String>) -> io::Result<Option<String>> {
        let Some(editor) = &mut self.0 else {
            let mut line = Vec::new();
            if io::stdin().lock().take(MAX_LINE + 1).read_until(b'\n', &mut line)? as u64 > MAX_LINE
            {
                return Err(io::Error::other(format!("a line is longer than {MAX_LINE} bytes")));
            }
            return Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into()));
        };
        let names =
            Names { first: request::names().map(String::from).collect(), others: variables() };
        loop {
            match editor.read(PROMPT, names.clone()) {
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                line => {
                    let kept = line.and_then(|line| editor.remember(&line).map(|()| Some(line)));
                    return kept.map_err(io::Error::other);
                }
            }
        }
    }
}

/// The guest's console. It reads a file, or else the terminal, or else nothing.
pub struct GuestConsole {
    file: Option<Streams<Box<dyn Read>, Stdout>>,
    stdio: Stdio,
    /// Whether the guest has left the terminal's cursor in the middle of a row.
    is_mid_row: bool,
}

impl GuestConsole {
    pub fn new(input: Option<&Path>) -> Result<Self, Failure> {
        let file: Option<Box<dyn Read>> = match input {
            Some(path) => {
                Some(Box::new(File::open(path).map_err(|e| source::unreadable(path, &e))?))
            }
            None if io::stdin().is_terminal() => None,
            None => Some(Box::new(io::empty())),
        };
        let file = file.map(|file| Streams::new(file, io::stdout()));
        Ok(Self { file, stdio: Stdio::new(None), is_mid_row: false })
    }

    /// Gives the terminal back to the debugger, with the cursor at the start of a row.
    pub fn release(&mut self, has_echoed: bool) {
        crate::keys::restore();
        if (std::mem::take(&mut self.is_mid_row) || has_echoed) && io::stderr().is_terminal() {
            report::say("");
        }
    }
}

impl Console for GuestConsole {
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>> {
        match &mut self.file {
            Some(file) => file.read(buffer, memory),
            None => self.stdio.read(buffer, memory),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.is_mid_row = self.is_interactive() && !bytes.ends_with(b"\n");
        self.stdio.write(bytes)
    }

    fn is_interactive(&self) -> bool {
        self.stdio.is_interactive()
    }

    fn has_keyboard(&self) -> bool {
        self.file.is_none() && self.stdio.has_keyboard()
    }

    fn wait_for_key(&mut self, patience: Duration) -> io::Result<bool> {
        if self.file.is_some() { Ok(true) } else { self.stdio.wait_for_key(patience) }
    }
}
