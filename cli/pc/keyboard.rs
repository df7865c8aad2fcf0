//! Where keys come from: a file, or standard input as it arrives.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::scan_codes::{self, Typed};
use crate::report::Failure;

/// The scan codes that the guest has yet to read, and the source of more.
pub struct Keyboard {
    codes: VecDeque<u8>,
    /// The start of an escape sequence whose end has not arrived.
    partial: Vec<u8>,
    source: Source,
    /// Ctrl-C has been typed.
    pub left: bool,
}

enum Source {
    /// Standard input, which is left alone until a key is wanted.
    Unopened,
    Open(Receiver<Vec<u8>>),
    /// It has ended, and has been polled in vain this many times since.
    Ended(u64),
}

impl Keyboard {
    pub fn standard_input() -> Self {
        Self { codes: VecDeque::new(), partial: Vec::new(), source: Source::Unopened, left: false }
    }

    /// A keyboard that types a file, up to any Ctrl-C.
    pub fn script(name: &str, file: &[u8]) -> Result<Self, Failure> {
        let text = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
        let (mut codes, mut at) = (VecDeque::new(), 0);
        while at < text.len() {
            let (typed, len) = scan_codes::first(&text[at..]);
            match typed {
                Typed::Key(key) => codes.extend(key.codes()),
                Typed::Leave => break,
                Typed::Unknown => return Err(untypable(name, text, at, len)),
                Typed::Incomplete => return Err(untypable(name, text, at, text.len() - at)),
            }
            at += len;
        }
        Ok(Self { codes, source: Source::Ended(0), ..Self::standard_input() })
    }

    /// Whether keys may still come from standard input.
    pub fn is_listening(&self) -> bool {
        !matches!(self.source, Source::Ended(_))
    }

    /// How many times the guest has polled since the last key of all.
    pub fn polls_past_end(&self) -> u64 {
        if let Source::Ended(polls) = self.source { polls } else { 0 }
    }

    /// The next scan code, if one has arrived.
    pub fn next_code(&mut self) -> Option<u8> {
        if self.codes.is_empty() {
            self.listen(Duration::ZERO);
            if let Source::Ended(polls) = &mut self.source {
                *polls += 1;
            }
        }
        self.codes.pop_front()
    }

    /// Takes in what has been typed, waiting up to `patience` for it.
    pub fn listen(&mut self, patience: Duration) {
        if matches!(self.source, Source::Unopened) {
            self.source = Source::Open(read_in_background());
        }
        let Source::Open(chunks) = &self.source else { return };
        match chunks.recv_timeout(patience) {
            Ok(bytes) => self.partial.extend(bytes),
            Err(RecvTimeoutError::Disconnected) => self.source = Source::Ended(0),
            Err(RecvTimeoutError::Timeout) => return,
        }
        let mut at = 0;
        while let (typed, len @ 1..) = scan_codes::first(&self.partial[at..]) {
            match typed {
                Typed::Key(key) => self.codes.extend(key.codes()),
                Typed::Leave => self.left = true,
                Typed::Unknown | Typed::Incomplete => {}
            }
            at += len;
        }
        self.partial.drain(..at);
    }
}

fn read_in_background() -> Receiver<Vec<u8>> {
    let (sender, chunks) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let (mut buffer, mut chunk) = ([0; 4096], Vec::new());
        loop {
            let len = match io::stdin().read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                read => read.unwrap_or(0),
            };
            chunk.extend(&buffer[..len]);
            // An ESC or a CR that fills the buffer may be the first half of a key.
            let cut = len == buffer.len() && matches!(buffer[len - 1], 0x1B | b'\r');
            if !cut && (sender.send(std::mem::take(&mut chunk)).is_err() || len == 0) {
                return;
            }
        }
    });
    chunks
}

fn untypable(name: &str, text: &[u8], at: usize, len: usize) -> Failure {
    let line = text[..at].iter().filter(|&&byte| byte == b'\n').count() + 1;
    let column = text[..at].iter().rev().take_while(|&&byte| byte != b'\n').count() + 1;
    let bytes = text[at..at + len].escape_ascii();
    Failure::usage(format!("{name}:{line}:{column}: no key of the PC types `{bytes}`"))
        .help("a file of keys holds ASCII text and a terminal's escape sequences")
}
