//! Follows includes, and tells preprocessor blocks from the text around them.

use std::io;
use std::path::{Path, PathBuf};

use bootlace_runtime::FileAccess;
use bootlace_runtime::source::Source;
use bootlace_runtime::spelling::false_blank;
use rustc_hash::FxHashSet;

use crate::mistakes::Mistakes;
use crate::sources::{Error, Sources, Span, quoted};
use crate::token::{self, Mode};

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

/// Reads every file of the program, each once, and lists their parts in order. If there are
/// mistakes, some of the text is in no part.
pub fn expand(main: Source, files: &FileAccess) -> (Sources, Vec<Part>, Mistakes) {
    let mut seen: FxHashSet<_> = identify(Path::new(main.name()), files).into_iter().collect();
    let (mut sources, mut mistakes) = (Sources::default(), Mistakes::default());
    let (mut parts, mut breaks) = (Vec::new(), 0);
    let mut open = vec![Reader::new(sources.add(main))];
    while let Some(reader) = open.last_mut().filter(|_| !mistakes.is_full()) {
        let command = match reader.advance(sources.text(reader.file), &mut parts, &mut breaks) {
            Ok(Some(command)) => command,
            Ok(None) => {
                open.pop();
                continue;
            }
            Err(Error { span, message }) => {
                parts.extend(reader.whole_tokens_before(span, sources.text(reader.file)));
                mistakes.add(span, message);
                mistakes.give_up("the text cannot be split into commands from there on");
                break;
            }
        };
        match read(command, &sources, files, &mut seen) {
            Ok(None) => {}
            Ok(Some(source)) => {
                let file = sources.add(source);
                if file.end as usize > Source::MAX_LEN {
                    let message =
                        "the program's files together are larger than the limit of 64 MiB";
                    mistakes.add(command, message);
                    mistakes.give_up("the program is too large");
                    break;
                }
                open.push(Reader::new(file));
            }
            Err(why) => {
                let name = file_name(sources.text(command));
                let hint = false_blank(name).map(|remark| format!(" ({remark})"));
                let (name, hint) = (quoted(name), hint.unwrap_or_default());
                mistakes.add(command, format!("cannot include {name}: {why}{hint}"));
                mistakes.give_up("names cannot be looked up while an included file is missing");
            }
        }
    }
    (sources, parts, mistakes)
}

/// The file that an include command names, unless it has been `seen`.
fn read(
    command: Span,
    sources: &Sources,
    files: &FileAccess,
    seen: &mut FxHashSet<PathBuf>,
) -> Result<Option<Source>, String> {
    let folder = Path::new(sources.find(command).0.name()).parent().unwrap_or(Path::new(""));
    let path = folder.join(&*String::from_utf8_lossy(file_name(sources.text(command))));
    if !seen.insert(identify(&path, files).map_err(|error| reason(&error))?) {
        return Ok(None);
    }
    let bytes = files.read(&path).map_err(|error| reason(&error))?;
    Source::new(path.to_string_lossy(), &bytes).map(Some).map_err(|error| error.message)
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
    /// Where the text starts that is in no part yet.
    start: usize,
    mode: Mode,
    /// The `[` of the block that is open, and the mode of the text that it interrupts.
    block: Option<(usize, Mode)>,
    /// The quote that opened the last string, unless a block has come since.
    quote: Option<usize>,
}

impl Reader {
    fn new(file: Span) -> Self {
        Self { file, at: 0, start: 0, mode: Mode::Blank, block: None, quote: None }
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
        self.start = self.at;
        while let Some(&byte) = text.get(self.at) {
            let at = self.at;
            self.at += 1;
            match (byte, self.block) {
                (b'[', Some(_)) => return fail(at, "preprocessor blocks cannot be nested"),
                (b'[', None) => {
                    count_break(at)?;
                    parts.push(self.part(at));
                    (self.block, self.mode) = (Some((at, self.mode)), Mode::Blank);
                    (self.start, self.quote) = (self.at, None);
                }
                (b']', Some((_, outer))) => {
                    parts.push(self.part(at));
                    (self.block, self.mode) = (None, outer);
                    (self.start, self.quote) = (self.at, None);
                }
                _ => {
                    if self.mode == Mode::Blank
                        && let Some(len) = include_len(&text[at..])
                    {
                        count_break(at)?;
                        parts.push(self.part(at));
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
            _ => parts.push(self.part(text.len())),
        }
        if matches!(self.mode, Mode::Word | Mode::Comment) {
            parts.push(Part::LineEnd(file.part(text.len()..text.len())));
        }
        Ok(None)
    }

    /// The part that can still be checked after an error at `error`.
    fn whole_tokens_before(&self, error: Span, text: &[u8]) -> Option<Part> {
        let text = text.get(self.start..(error.start - self.file.start) as usize)?;
        let last = token::split(text).take_while(|token| token.end < text.len()).last()?;
        Some(self.part(self.start + last.end))
    }

    fn part(&self, end: usize) -> Part {
        let span = self.file.part(self.start..end);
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
