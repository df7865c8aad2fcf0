//! The one input that the prompt and the guest share, a line at a time, and the output.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::time::Duration;

use bootlace::{Console, Flow, Session};
use rustyline::config::Behavior;
use rustyline::error::ReadlineError;

use super::interrupt::Interrupt;
use super::pipe::Pipe;
use crate::editor::{Editor, Names};
use crate::keys::Keys;
use crate::report;

const PROMPT: &str = "> ";
/// The most output that the editor draws again in front of the guest's input, in bytes.
const MAX_QUESTION: usize = 72;

enum Input {
    /// With the lines of a paste that have yet to be taken.
    Keyboard(Box<Editor>, VecDeque<String>),
    Pipe(Pipe),
}

pub struct Terminal {
    input: Input,
    keys: Keys,
    interrupt: Interrupt,
    lines_read: u32,
    /// The rest of a line that the guest has begun to read.
    unread: VecDeque<u8>,
    /// Whether the output goes to a screen.
    is_screen: bool,
    /// What stands before the screen's cursor, cut just past [`MAX_QUESTION`].
    row: Vec<u8>,
}

fn failed(what: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {what}: {}", report::cause(error)))
}

fn editing(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Interrupted => ErrorKind::Interrupted.into(),
        ReadlineError::Io(error) => error,
        error => io::Error::other(error),
    }
}

impl Terminal {
    pub fn new(language: &str, interrupt: Interrupt) -> io::Result<Self> {
        let is_screen = io::stdout().is_terminal();
        let input = if io::stdin().is_terminal() {
            // Redirected output gets no prompts.
            let behavior = if is_screen { Behavior::Stdio } else { Behavior::PreferTerm };
            let editor = Editor::new(language, behavior);
            Input::Keyboard(Box::new(editor.map_err(editing)?), VecDeque::new())
        } else {
            Input::Pipe(Pipe::new(io::stdin().lock()))
        };
        let (unread, row) = Default::default();
        Ok(Self { input, keys: Keys::new(false), interrupt, lines_read: 0, unread, is_screen, row })
    }

    /// Whether a person types the input.
    pub fn is_typed(&self) -> bool {
        matches!(self.input, Input::Keyboard(..))
    }

    pub fn lines_read(&self) -> u32 {
        self.lines_read
    }

    /// Ends the screen's row with `text`, if a person is there to read it.
    pub fn tell(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() || !self.is_screen || !self.is_typed() {
            return Ok(());
        }
        self.write(format!("{text}\n").as_bytes())
    }

    /// Notes that the terminal has echoed a Ctrl-C, and drops the rest of a paste.
    pub fn note_interrupt(&mut self) {
        if let Input::Keyboard(_, pasted) = &mut self.input {
            pasted.clear();
        }
        if self.is_screen {
            self.row.extend(b"^C");
        }
    }

    /// Moves a screen's cursor to the start of a row.
    pub fn start_line(&mut self) -> io::Result<()> {
        if self.row.is_empty() { Ok(()) } else { self.write(b"\n") }
    }

    /// The next line for the prompt, or `None` after the last. Ctrl-C drops a half-typed one, and
    /// whatever the session has open.
    pub fn command(&mut self, session: &mut Session) -> io::Result<Option<Vec<u8>>> {
        self.unread.clear();
        self.keys.finish();
        loop {
            match self.line(PROMPT, Some(session)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    self.tell(if session.cancel() { "Dropped what was open." } else { "" })?;
                }
                line => {
                    self.interrupt.lower();
                    return line;
                }
            }
        }
    }

    /// Reads a line for a session, with completion and history, or else for its guest.
    fn line(&mut self, prompt: &str, session: Option<&Session>) -> io::Result<Option<Vec<u8>>> {
        let line = match &mut self.input {
            Input::Pipe(pipe) => self.interrupt.fatal_during(|| pipe.line()),
            Input::Keyboard(editor, pasted) => {
                if pasted.is_empty() {
                    self.row.clear();
                }
                typed(editor, pasted, prompt, session).map_err(editing)
            }
        };
        self.lines_read = self.lines_read.saturating_add(matches!(line, Ok(Some(_))).into());
        line.map_err(|error| failed("read standard input", &error))
    }

    /// The editor clears its row, so what the guest has written there becomes its prompt.
    fn question(&mut self) -> io::Result<String> {
        match str::from_utf8(&self.row) {
            _ if !self.is_typed() => Ok(String::new()),
            Ok(row) if row.len() <= MAX_QUESTION && !row.contains(char::is_control) => {
                let row = row.to_owned();
                // A terminal that cannot edit prints the prompt where the cursor is.
                self.write(b"\r")?;
                Ok(row)
            }
            _ => self.start_line().map(|()| String::new()),
        }
    }
}

fn typed(
    editor: &mut Editor,
    pasted: &mut VecDeque<String>,
    prompt: &str,
    session: Option<&Session>,
) -> rustyline::Result<Option<Vec<u8>>> {
    while pasted.is_empty() {
        let others = session.map(Session::names).unwrap_or_default();
        match editor.read(prompt, Names { others, ..Names::default() }) {
            Ok(text) => {
                pasted.extend(text.trim_end_matches('\n').split('\n').map(String::from));
            }
            Err(ReadlineError::Eof) => return Ok(None),
            // One key in another encoding must not cost the session.
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                report::Failure::usage("the terminal sent text that is not UTF-8").print();
            }
            Err(error) => return Err(error),
        }
    }
    let line = pasted.pop_front().unwrap_or_default();
    if session.is_some() {
        editor.remember(&line)?;
    }
    Ok(Some(line.into_bytes()))
}

impl Console for Terminal {
    fn read(&mut self, buffer: &mut [u8], _memory: &[u8]) -> io::Result<Flow<usize>> {
        if self.unread.is_empty() {
            if let Some(len) = self.keys.take(buffer) {
                return Ok(Flow::Continue(len));
            }
            let question = self.question()?;
            if let Some(line) = self.line(&question, None)? {
                self.unread.extend(line.into_iter().chain([b'\n']));
            }
        }
        self.unread.read(buffer).map(Flow::Continue)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_screen {
            let last_row = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            if last_row.len() < bytes.len() {
                self.row.clear();
            }
            self.row.extend(last_row);
            self.row.truncate(MAX_QUESTION + 1);
        }
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
        written.map_err(|error| failed("write to standard output", &error))
    }

    fn is_interactive(&self) -> bool {
        self.is_screen
    }

    fn has_keyboard(&self) -> bool {
        Keys::are_typed()
    }

    fn wait_for_key(&mut self, patience: Duration) -> io::Result<bool> {
        match &self.input {
            Input::Keyboard(_, pasted) if pasted.is_empty() && self.unread.is_empty() => {
                self.keys.wait(patience).map_err(|error| failed("read standard input", &error))
            }
            _ => Ok(true),
        }
    }
}
