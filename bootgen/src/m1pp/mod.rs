//! M1PP, the macro expander ahead of M1.
//!
//! It makes one pass. An expansion is pushed on a stack of streams and read again, and a stream
//! stays there until a read finds it empty, so that even a macro whose last word calls itself
//! runs into the depth limit.

mod call;
mod directive;
mod expression;
mod reason;
mod stream;
mod token;

use std::collections::HashMap;
use std::rc::Rc;

use directive::Macro;
pub use reason::Reason;
use reason::{MAX_DEPTH, MAX_EXPANDED, MAX_OUTPUT};
use stream::Stream;
use token::{Arena, Kind, Token};

use crate::Error;
use crate::origin::{Files, Origin, Text, quoted};

struct Failure {
    reason: Reason,
    at: Origin,
    message: String,
}

type Result<T> = std::result::Result<T, Failure>;

fn fail<T>(reason: Reason, at: Origin, message: impl Into<String>) -> Result<T> {
    Err(Failure { reason, at, message: message.into() })
}

/// Expands files in turn. The macros of one stay defined for the next.
pub struct Expander<'a> {
    pub files: &'a mut Files,
    arena: Arena,
    macros: HashMap<Vec<u8>, Rc<Macro>>,
    streams: Vec<Stream>,
    expanded: usize,
    /// The output of the files before this one, in bytes.
    written: usize,
}

impl<'a> Expander<'a> {
    pub fn new(files: &'a mut Files) -> Self {
        let (arena, macros, streams) = Default::default();
        Self { files, arena, macros, streams, expanded: 0, written: 0 }
    }

    pub fn expand(&mut self, file: usize) -> std::result::Result<Text, Error> {
        self.scan(file).map_err(|Failure { reason, at, message }| Error {
            reason: Some(reason),
            ..self.files.error(at, message)
        })
    }

    fn scan(&mut self, file: usize) -> Result<Text> {
        let mut output = Text::default();
        self.streams = vec![Stream::new(self.arena.lex(file, self.files.sources[file].text())?)];
        while let Some(stream) = self.streams.last_mut() {
            let at_line_start = stream.at_line_start();
            let Some(token) = stream.next() else {
                self.streams.pop();
                continue;
            };
            match token.kind {
                Kind::Newline => output.end_line(),
                Kind::Word if at_line_start && self.directive(token)? => {}
                Kind::Word if self.builtin(token, &mut output)? => {}
                _ => match self.call(token)? {
                    Some(tokens) => self.push(tokens, token)?,
                    None => output.push(self.arena.text(token), token.origin),
                },
            }
            if self.written + output.bytes.len() > MAX_OUTPUT {
                let message = format!("the output passes {} MiB", MAX_OUTPUT >> 20);
                return fail(Reason::OutputOverflow, token.origin, message);
            }
        }
        output.end_line();
        self.written += output.bytes.len();
        Ok(output)
    }

    /// Carries out the built-in call that `word` starts, and says whether it is one.
    fn builtin(&mut self, word: Token, output: &mut Text) -> Result<bool> {
        if !self.stream().sees(Kind::Open) {
            return Ok(false);
        }
        match self.arena.text(word) {
            b"!" => self.emit_integer(word, 1, output)?,
            b"@" => self.emit_integer(word, 2, output)?,
            b"%" => self.emit_integer(word, 4, output)?,
            b"$" => self.emit_integer(word, 8, output)?,
            b"%select" => {
                let [condition, then, otherwise] = self.builtin_arguments(word)?;
                let branch = if self.evaluate(condition, word)? != 0 { then } else { otherwise };
                self.push(branch, word)?;
            }
            b"%str" => {
                let name = self.word_argument(word)?;
                output.push(&[b"\"", self.arena.text(name), b"\""].concat(), word.origin);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn emit_integer(&mut self, word: Token, size: usize, output: &mut Text) -> Result<()> {
        let [expression] = self.builtin_arguments(word)?;
        let bytes = self.evaluate(expression, word)?.to_le_bytes();
        output.push(format!("'{}'", crate::hex(&bytes[..size])).as_bytes(), word.origin);
        Ok(())
    }

    fn builtin_arguments<const N: usize>(&mut self, word: Token) -> Result<[Vec<Token>; N]> {
        let mut arguments = Vec::new();
        for argument in self.stream().arguments(word)? {
            // Nested calls copy their arguments again at every level.
            self.charge(&argument.tokens, word)?;
            arguments.push(argument.tokens);
        }
        arguments.try_into().or_else(|given: Vec<_>| {
            let (name, plural) = (quoted(self.arena.text(word)), if N == 1 { "" } else { "s" });
            let message = format!("{name} takes {N} argument{plural}, not {}", given.len());
            fail(Reason::BadBuiltin, word.origin, message)
        })
    }

    fn word_argument(&mut self, word: Token) -> Result<Token> {
        let [argument] = self.builtin_arguments(word)?;
        match argument[..] {
            [name] if name.kind == Kind::Word => Ok(name),
            _ => fail(Reason::BadBuiltin, word.origin, "`%str` takes one word"),
        }
    }

    fn stream(&mut self) -> &mut Stream {
        self.streams.last_mut().expect("a token was just read from it")
    }

    fn push(&mut self, tokens: Vec<Token>, call: Token) -> Result<()> {
        if self.streams.len() > MAX_DEPTH {
            let message =
                format!("expansions nest over {MAX_DEPTH} deep: does a macro call itself?");
            return fail(Reason::StreamOverflow, call.origin, message);
        }
        self.streams.push(Stream::new(tokens));
        Ok(())
    }

    /// Counts work, which bounds the time and memory of macros that multiply and write nothing.
    fn charge(&mut self, tokens: &[Token], call: Token) -> Result<()> {
        self.expanded += tokens.iter().map(|token| 1 + token.len as usize / 64).sum::<usize>();
        if self.expanded > MAX_EXPANDED {
            let message = format!("macros expand to over {MAX_EXPANDED} tokens");
            return fail(Reason::ExpansionOverflow, call.origin, message);
        }
        Ok(())
    }
}
