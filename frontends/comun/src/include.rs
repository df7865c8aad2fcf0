//! Follows includes, and tells preprocessor blocks from the text around them.

use std::io;
use std::path::{Path, PathBuf};

use bootlace_runtime::FileAccess;
use bootlace_runtime::source::{Diagnostic, Source};
use rustc_hash::FxHashSet;

use crate::sources::{Error, Sources, Span, quoted};
use crate::token::Mode;

/// The most preprocessor blocks and include commands in a program, together.
const MAX_BREAKS: usize = 1 << 20;

/// A stretch of the program. Include commands and brackets are in none.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// Text of the program.
    Text(Span),
    /// Code of the preprocessor.
    Block(Span),
    /// The end of an included file's last line, which has no newline of its own.
    LineEnd(Span),
}

/// Reads every file of the program, each once, and lists their parts in order.
pub fn expand(main: Source, files: &FileAccess) -> Result<(Sources, Vec<Part>), Diagnostic> {
    let mut seen: FxHashSet<_> = identify(Path::new(main.name()), files).into_iter().collect();
    let mut sources = Sources::default();
    let (mut parts, mut breaks) = (Vec::new(), 0);
    let mut open = vec![Reader::new(sources.add(main))];
    while let Some(reader) = open.last_mut() {
        let found = reader.advance(sources.text(reader.file), &mut parts, &mut breaks);
        let Some(command) = found.map_err(|error| sources.diagnostic(error))? else {
            open.pop();
            continue;
        };
        let refuse = |why: String| {
            let name = quoted(file_name(sources.text(command)));
            sources.diagnostic(Error::new(command, format!("cannot include {name}: {why}")))
        };
        let folder = Path::new(sources.find(command).0.name()).parent().unwrap_or(Path::new(""));
        let path = folder.join(&*String::from_utf8_lossy(file_name(sources.text(command))));
        if !seen.insert(identify(&path, files).map_err(|error| refuse(reason(&error)))?) {
            continue;
        }
        let bytes = files.read(&path).map_err(|error| refuse(reason(&error)))?;
        let source = Source::new(path.to_string_lossy(), &bytes).map_err(|e| refuse(e.message))?;
        let file = sources.add(source);
        if file.end as usize > Source::MAX_LEN {
            let message = "the program's files together are larger than the limit of 64 MiB";
            return Err(sources.diagnostic(Error::new(command, message)));
        }
        open.push(Reader::new(file));
    }
    Ok((sources, parts))
}

/// What stands between the quotes of an include command.
fn file_name(command: &[u8]) -> &[u8] {
    &command[2..command.len() - 1]
}

/// One name for a file, however it is reached. Only a regular file has one, as reading a pipe or
/// a terminal could wait for ever.
fn identify(path: &Path, files: &FileAccess) -> io::Result<PathBuf> {
    let status = files.status(path)?;
    if status.is_file {
        Ok(status.identity)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => error.to_string(),
    }
}

/// How far one file has been read.
struct Reader {
    file: Span,
    at: usize,
    mode: Mode,
    /// The `[` of the block that is open, and the mode of the text that it interrupts.
    block: Option<(usize, Mode)>,
    /// The quote that opened the last string, unless a block has come since.
    quote: Option<usize>,
}

impl Reader {
    fn new(file: Span) -> Self {
        Self { file, at: 0, mode: Mode::Blank, block: None, quote: None }
    }

    /// Adds the parts up to the next include command and gives that, or up to the end.
    fn advance(
        &mut self,
        text: &[u8],
        parts: &mut Vec<Part>,
        breaks: &mut usize,
    ) -> Result<Option<Span>, Error> {
        let file = self.file;
        let fail = |at: usize, message: &str| Err(Error::new(file.part(at..at + 1), message));
        let mut count_break = |at: usize| {
            *breaks += 1;
            let message = || format!("there are more than {MAX_BREAKS} blocks and includes");
            if *breaks > MAX_BREAKS { fail(at, &message()) } else { Ok(None) }
        };
        let mut start = self.at;
        while let Some(&byte) = text.get(self.at) {
            let at = self.at;
            self.at += 1;
            match (byte, self.block) {
                (b'[', Some(_)) => return fail(at, "preprocessor blocks cannot be nested"),
                (b'[', None) => {
                    count_break(at)?;
                    parts.push(self.part(start, at));
                    (self.block, self.mode) = (Some((at, self.mode)), Mode::Blank);
                    (start, self.quote) = (self.at, None);
                }
                (b']', Some((_, outer))) => {
                    parts.push(self.part(start, at));
                    (self.block, self.mode) = (None, outer);
                    (start, self.quote) = (self.at, None);
                }
                _ => {
                    if self.mode == Mode::Blank
                        && let Some(len) = include_len(&text[at..])
                    {
                        count_break(at)?;
                        parts.push(self.part(start, at));
                        self.at = at + len;
                        return Ok(Some(file.part(at..self.at)));
                    }
                    if byte == b'"' && self.mode != Mode::String {
                        self.quote = Some(at);
                    }
                    self.mode = self.mode.after(byte);
                }
            }
        }
        match (self.block, self.mode, self.quote) {
            (Some((at, Mode::Comment | Mode::String)), ..) => {
                let message = "this preprocessor block has no `]`: \
                    a `[` opens one even in a comment or a string";
                return fail(at, message);
            }
            (Some((at, _)), ..) => return fail(at, "this preprocessor block has no `]`"),
            (None, Mode::String, Some(at)) => return fail(at, "this string has no closing quote"),
            _ => parts.push(self.part(start, text.len())),
        }
        if matches!(self.mode, Mode::Word | Mode::Comment) {
            parts.push(Part::LineEnd(file.part(text.len()..text.len())));
        }
        Ok(None)
    }

    fn part(&self, start: usize, end: usize) -> Part {
        let span = self.file.part(start..end);
        if self.block.is_some() { Part::Block(span) } else { Part::Text(span) }
    }
}

/// The length of the include command that `text` starts with, if it does.
fn include_len(text: &[u8]) -> Option<usize> {
    let name = text.strip_prefix(b"~\"")?;
    let len = name.iter().position(|byte| b"\"[]".contains(byte))?;
    let ends = name.get(len + 1).is_none_or(|&next| !Mode::Word.after(next).in_token());
    (name[len] == b'"' && ends).then_some(len + 3)
}
