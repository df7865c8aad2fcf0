//! The structures that await their `.`, and what to say of one that never gets it.

use crate::mistakes::Mistakes;
use crate::sources::{Sources, Span, quoted};
use crate::token::Token;

/// The most structures that may be open at once.
pub const MAX_NESTING: usize = 1 << 20;

/// A structure, with the index of the jump that goes past it.
#[derive(Clone, Copy)]
pub enum Open {
    Branch { skip: u32, has_else: bool },
    Loop,
    Function { skip: u32 },
}

/// The open structures, outermost first.
pub struct Structures<'a> {
    sources: &'a Sources,
    open: Vec<(Open, Token<'a>)>,
    /// The first structure inside the outermost whose `.` is indented less than it is, and that
    /// `.`. If a `.` turns out to be missing, it is most likely this structure's.
    suspect: Option<(Token<'a>, Span)>,
    /// How many structures were reported as unclosed, and may yet get a `.`.
    abandoned: usize,
}

impl<'a> Structures<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, open: Vec::new(), suspect: None, abandoned: 0 }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn in_function(&self) -> bool {
        matches!(self.open.first(), Some((Open::Function { .. }, _)))
    }

    pub fn innermost(&mut self) -> Option<&mut Open> {
        self.open.last_mut().map(|(open, _)| open)
    }

    pub fn open(&mut self, open: Open, at: Token<'a>) {
        self.open.push((open, at));
    }

    /// The structure that the `.` at `dot` closes, unless that has been reported as unclosed.
    pub fn close(&mut self, dot: Span) -> Result<Option<Open>, &'static str> {
        let Some((open, opener)) = self.open.pop() else {
            self.abandoned =
                self.abandoned.checked_sub(1).ok_or("this `.` has nothing to close")?;
            return Ok(None);
        };
        if self.open.is_empty() {
            self.suspect = None;
        } else if self.suspect.is_none()
            && let Some((outer, true)) = self.indentation(dot)
            && self.indentation(opener.span).is_some_and(|(inner, _)| outer < inner)
        {
            self.suspect = Some((opener, dot));
        }
        Ok(Some(open))
    }

    /// Reports every open structure and forgets it. `definition` is what cannot stand inside them,
    /// unless the text has ended.
    pub fn abandon(&mut self, definition: Option<Span>, mistakes: &mut Mistakes) {
        self.abandoned += self.open.len();
        for (_, opener) in std::mem::take(&mut self.open).into_iter().rev() {
            if mistakes.is_full() {
                break;
            }
            let (name, line) = (quoted(opener.text), |span| self.line(span, opener.span));
            let before = definition.map(|definition| {
                format!(" before {}: a function cannot be defined inside {name}", line(definition))
            });
            let hint = self.suspect.map(|(inner, dot)| {
                let (text, opens, closes) = (quoted(inner.text), line(inner.span), line(dot));
                format!(
                    " (the {text} on {opens} takes the `.` on {closes}, which is indented less)"
                )
            });
            let (before, hint) = (before.unwrap_or_default(), hint.unwrap_or_default());
            mistakes.add(opener.span, format!("this {name} has no `.` to close it{before}{hint}"));
            self.suspect = None;
        }
    }

    /// How a message about `subject` names the line of `span`.
    fn line(&self, span: Span, subject: Span) -> String {
        let at = self.sources.position(span);
        match self.sources.find(subject).0.name() == at.file {
            true => format!("line {}", at.line),
            false => format!("line {} of {}", at.line, quoted(at.file.as_bytes())),
        }
    }

    /// The blanks that the line of a token starts with, and whether the token is its first. A token
    /// far along its line gives `None`, which keeps compiling linear.
    fn indentation(&self, token: Span) -> Option<(usize, bool)> {
        const FARTHEST: usize = 120;
        let (file, at) = self.sources.find(token);
        let near = &file.text()[at.start.saturating_sub(FARTHEST)..at.start];
        let before = near.rsplit(|&byte| byte == b'\n').next()?;
        let blanks = before.len() - before.trim_ascii_start().len();
        (before.len() < FARTHEST && !token.printed).then_some((blanks, blanks == before.len()))
    }
}
