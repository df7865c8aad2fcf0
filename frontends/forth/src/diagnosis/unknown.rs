//! Why a word is not defined.

use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_forth_machine::{Cell, Header};
use bootlace_runtime::source::printable;
use bootlace_runtime::spelling::{false_blank, hint, nearest};

use super::{Diagnosis, Uncaught};
use crate::dictionary::{self, locals, open_definition, system_variable, visible};
use crate::span::Span;

/// The words that are often typed with no space after them.
const OPENERS: [&str; 7] = ["(", "\\", ".(", ".\"", "s\"", "abort\"", ":"];
/// The words that take a new name from the source.
const DEFINERS: [&str; 8] =
    ["variable", "constant", "create", "value", "defer", "fvariable", "2variable", "buffer:"];

/// The likely cause of an undefined word.
pub enum Cause {
    /// The open definition should have ended before this word.
    NoSemicolon(Span),
    /// The word is the one that is being defined.
    Unfinished,
    /// It is in a word list that is not searched.
    OutOfOrder,
    /// It starts with this word, which needs a space after it.
    JoinedAfter(&'static str),
    /// It ends with a `;`, which needs a space before it.
    JoinedSemicolon,
    /// None of those.
    Spelling,
}

impl<'a> Uncaught<'a> {
    /// The name that was not found.
    pub fn subject(&self) -> Option<&'a [u8]> {
        let variable = |name| system_variable(self.state, name);
        let text = memory::slice(self.state, variable("'subject")?, variable("#subject")?)?;
        (variable("subject-code")? as i64 == self.code && !text.is_empty()).then_some(text)
    }

    pub fn cause(&self) -> Option<Cause> {
        let name = self.subject()?;
        let image = memory::from(self.state, ORIGIN);
        let has_name = |word: &Header<'_>| word.name.eq_ignore_ascii_case(name);
        let is_open = open_definition(self.state).as_ref().is_some_and(has_name);
        let fence = Cell::Fence.read(image);
        let mut own = dictionary::words(image).take_while(|word| word.address >= fence);
        let joined = OPENERS.into_iter().find(|opener| {
            let start = name.get(..opener.len());
            start.is_some_and(|start| start.eq_ignore_ascii_case(opener.as_bytes()))
        });
        let is_known = |name: &[u8]| {
            name.iter().all(u8::is_ascii_digit)
                || self.names().any(|known| known.eq_ignore_ascii_case(name))
        };
        Some(match (name, joined) {
            _ if false_blank(name).is_some() => Cause::Spelling,
            _ if let Some(next) = self.start_of_other_code(is_open) => Cause::NoSemicolon(next),
            _ if is_open => Cause::Unfinished,
            _ if own.any(|word| word.is_revealed() && has_name(&word)) => Cause::OutOfOrder,
            ([stem @ .., b';'], _) if is_known(stem) => Cause::JoinedSemicolon,
            // Programs give their inner words names such as `(draw)`.
            ([b'(', .., b')'], _) if nearest(name, self.names()).is_some() => Cause::Spelling,
            (_, Some(opener)) => Cause::JoinedAfter(opener),
            _ => Cause::Spelling,
        })
    }

    /// The word that starts what was surely not meant to be part of the open definition: another
    /// definition, or an unindented line that defines a name or uses this one.
    fn start_of_other_code(&self, names_itself: bool) -> Option<Span> {
        let (token, opener) = (self.token()?, self.definition().filter(|_| self.is_compiling())?);
        let compiled = self.map.code(Cell::Here.get(self.state).wrapping_sub(1), 0, self.state);
        let previous = token.words_before().next().filter(|word| Some(word) == compiled.as_ref());
        let first = token.words_before().last().unwrap_or(token);
        let is_outside = first.starts_line() && first.position().line != opener.position().line;
        match previous {
            Some(colon) if colon.is(":") => Some(colon),
            Some(word) if is_outside && DEFINERS.iter().any(|name| word.is(name)) => Some(first),
            _ => (is_outside && names_itself).then_some(first),
        }
    }

    /// The names that could have been used, the most local first.
    fn names(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let words = visible(self.state).map(|word| word.name);
        locals(self.state).into_iter().chain(words)
    }

    pub(super) fn diagnose_unknown(&self, cause: Cause, message: &str) -> Diagnosis {
        let name = self.subject().unwrap_or_default();
        let remark = match cause {
            Cause::NoSemicolon(next) => {
                let line = next.position().line;
                let message = format!(
                    "this definition has no `;` before the {} on line {line}, so `{}` is undefined",
                    next.quoted(),
                    printable(name)
                );
                return Diagnosis { message, place: self.definition() };
            }
            Cause::Unfinished => " (a word is hidden until its `;`, so use `recurse`)".into(),
            Cause::OutOfOrder => " (it is in a word list that is not in the search order)".into(),
            Cause::JoinedAfter(opener) => format!(" (`{opener}` needs a space after it)"),
            Cause::JoinedSemicolon => " (`;` needs a space before it)".into(),
            Cause::Spelling => hint(name, self.names()),
        };
        Diagnosis { message: format!("{message}{remark}"), place: None }
    }
}
