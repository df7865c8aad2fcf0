//! One line of text, parsed, with its place in the source.

use std::ops::Range;
use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Position, Source};

use crate::parser::{MAX_LINE, Parser, Remark};
use crate::step::Step;

/// The highest line number.
pub const LAST: u16 = 999;
/// The number given to a line that has none.
pub const DIRECT: u16 = 0;

/// A line that has been split into its number and its statement, but not yet parsed.
#[derive(Clone, Debug)]
pub struct Text {
    pub number: u16,
    source: Arc<Source>,
    /// The line of its file that `source` starts at.
    first_line: u32,
    /// The bytes of the source that hold the statement.
    statement: Range<usize>,
}

fn position(source: &Source, first_line: u32, span: Range<usize>) -> Position {
    let position = source.position(span);
    Position { line: first_line.saturating_add(position.line - 1), ..position }
}

impl Text {
    /// Splits the line that is at `span` in `source`, which starts at `first_line` of its file.
    pub fn new(
        source: &Arc<Source>,
        first_line: u32,
        span: Range<usize>,
    ) -> Result<Self, Diagnostic> {
        let refuse =
            |span, message| Err(Diagnostic::at(position(source, first_line, span), message));
        if span.len() > MAX_LINE {
            return refuse(span, format!("a line may have at most {MAX_LINE} bytes"));
        }
        let mut parser = Parser::new(&source.text()[span.clone()]);
        let (start, digits) = (span.start + parser.start(), parser.digits());
        let number = match str::from_utf8(digits).unwrap_or_default().parse() {
            Ok(number @ 1..=LAST) => number,
            _ if digits.is_empty() => DIRECT,
            _ => {
                let message = format!("a line number must be from 1 to {LAST}");
                return refuse(start..start + digits.len(), message);
            }
        };
        let statement = span.start + parser.start()..span.end;
        Ok(Self { number, source: Arc::clone(source), first_line, statement })
    }

    pub fn statement(&self) -> &[u8] {
        &self.source.text()[self.statement.clone()]
    }

    /// The line as `list` writes it.
    pub fn listing(&self) -> Vec<u8> {
        [format!("{} ", self.number).as_bytes(), self.statement(), b"\n"].concat()
    }

    /// The position of some bytes of the statement.
    pub fn position(&self, span: Range<usize>) -> Position {
        let start = self.statement.start;
        position(&self.source, self.first_line, start + span.start..start + span.end)
    }

    /// A message that starts with the line's number, if it has one.
    pub fn about(&self, message: &str) -> String {
        match self.number {
            DIRECT => message.into(),
            number => format!("line {number}: {message}"),
        }
    }

    pub fn diagnostic(&self, remark: &Remark) -> Diagnostic {
        Diagnostic::at(self.position(remark.span.clone()), self.about(&remark.message))
    }

    /// A diagnostic about the whole statement.
    pub fn remark(&self, message: &str) -> Diagnostic {
        self.diagnostic(&Remark { span: 0..self.statement.len(), message: message.into() })
    }
}

/// A parsed line.
#[derive(Debug)]
pub struct Line {
    pub text: Text,
    pub steps: Vec<Step>,
    /// The bytes of the statement that each step came from.
    spans: Vec<Range<u16>>,
    /// What [`Step::Invalid`] fails with.
    pub error: Option<Remark>,
    warnings: Vec<Remark>,
}

impl Line {
    pub fn parse(text: Text) -> Self {
        let mut parser = Parser::new(text.statement());
        let error = parser.statement().err();
        let Parser { steps, warnings, .. } = parser;
        let narrow =
            |(step, span): (Step, Range<usize>)| (step, span.start as u16..span.end as u16);
        let (steps, spans) = steps.into_iter().map(narrow).unzip();
        Self { text, steps, spans, error, warnings }
    }

    /// Whether it changes nothing that a later line can see.
    pub fn only_prints(&self) -> bool {
        let prints = |step: &Step| matches!(step, Step::Byte(_) | Step::Print);
        self.steps.iter().any(prints) && !self.steps.contains(&Step::Input)
    }

    /// Its warnings, or its error.
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        match &self.error {
            Some(error) => Err(self.text.diagnostic(error)),
            None => Ok(self.warnings.iter().map(|warning| self.text.diagnostic(warning)).collect()),
        }
    }

    /// The bytes of the statement that a step came from, or all of them for one past the last.
    pub fn span(&self, step: usize) -> Range<usize> {
        let span = self.spans.get(step);
        span.map_or(0..self.text.statement.len(), |span| span.start.into()..span.end.into())
    }
}
