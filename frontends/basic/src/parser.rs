//! A cursor in one line of text, and the steps and remarks made of it so far.

use std::ops::Range;

use bootlace_runtime::source::printable;
use bootlace_runtime::spelling::{false_blank, nearest};

use crate::manual::TOPICS;
use crate::step::{Letter, Step};

/// The longest line of a program or of input, in bytes.
pub const MAX_LINE: usize = 65_535;
/// The most warnings that one line gets.
const MAX_WARNINGS: usize = 4;

/// An error or a warning about some bytes of a line.
#[derive(Clone, Debug)]
pub struct Remark {
    pub span: Range<usize>,
    pub message: String,
}

pub type Parsed<T = ()> = Result<T, Remark>;

/// Blanks mean nothing between tokens and are needed nowhere: `ifagoto10` is a statement.
pub struct Parser<'a> {
    text: &'a [u8],
    /// The first byte that has not been taken.
    pub at: usize,
    pub steps: Vec<(Step, Range<usize>)>,
    pub warnings: Vec<Remark>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, steps: Vec::new(), warnings: Vec::new() }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Skips blanks, and gives the place of the next token.
    pub fn start(&mut self) -> usize {
        self.at += self.rest().iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.at
    }

    pub fn is_done(&mut self) -> bool {
        self.start() == self.text.len()
    }

    /// Whether `token` comes next, in either case.
    pub fn sees(&self, token: &str) -> bool {
        let next = self.rest().trim_ascii_start().get(..token.len());
        next.is_some_and(|next| next.eq_ignore_ascii_case(token.as_bytes()))
    }

    /// Takes `token` if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.sees(token);
        if found {
            self.at = self.start() + token.len();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Parsed {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn letter(&mut self) -> Option<Letter> {
        let start = self.start();
        let letter = Letter::new(*self.text.get(start)?)?;
        self.at += 1;
        Some(letter)
    }

    /// Takes the digits that come next, if any do.
    pub fn digits(&mut self) -> &'a [u8] {
        let start = self.start();
        self.at += self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        &self.text[start..self.at]
    }

    /// Adds a step that was read from `start` up to here.
    pub fn emit(&mut self, step: Step, start: usize) {
        let len = self.text[start..self.at].trim_ascii_end().len();
        self.steps.push((step, start..start + len));
    }

    pub fn warn(&mut self, span: Range<usize>, message: impl Into<String>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(Remark { span, message: message.into() });
        }
    }

    /// The error for finding the next token in place of `wanted`. The habits of larger BASICs get
    /// an answer of their own.
    pub fn expected(&mut self, wanted: &str) -> Remark {
        let at = self.start();
        let letters = |bytes: &mut dyn Iterator<Item = &u8>| {
            bytes.take_while(|byte| byte.is_ascii_alphabetic()).count()
        };
        let span = match letters(&mut self.rest().iter()) {
            0 => {
                let chunk = self.rest().utf8_chunks().next();
                let width = |valid: &str| valid.chars().next().map_or(1, char::len_utf8);
                at..at + chunk.map_or(0, |chunk| width(chunk.valid()))
            }
            // The first letter of an unknown word has been taken for a variable.
            len => at - letters(&mut self.text[..at].iter().rev())..at + len,
        };
        let found = printable(&self.text[span.start..span.end.min(span.start + 40)]);
        let token = &self.text[span.clone()];
        let likely_cause;
        let hint = match &*found.to_ascii_lowercase() {
            "" => {
                return Remark { span, message: format!("expected {wanted} before the line ends") };
            }
            "<" | ">" | "=" => ": there are no comparisons, and `if a-b` tests for a difference",
            ":" => ": a line holds one statement",
            "," => ": `;` separates the items of `print`",
            "$" => ": there are no string variables",
            "." => ": there are only whole numbers",
            "“" | "”" => ": a string stands between plain `\"` quotes",
            "then" => ": the statement follows the test directly",
            "let" => ": an assignment starts with its variable",
            "for" | "next" | "while" | "wend" => ": loops are made of `if` and `goto`",
            "save" | "load" | "help" => ": that is a command of the prompt, with no line number",
            _ if let Some(remark) = false_blank(token) => {
                likely_cause = format!(" ({remark})");
                &likely_cause
            }
            _ if let Some(word) = nearest(token, TOPICS.iter().map(|topic| topic.word))
                && !TOPICS
                    .iter()
                    .any(|topic| token.eq_ignore_ascii_case(topic.word.as_bytes())) =>
            {
                likely_cause = format!(" (did you mean `{word}`?)");
                &likely_cause
            }
            _ if span.start < at => ": a variable's name is one letter",
            _ => "",
        };
        Remark { span, message: format!("expected {wanted}, found `{found}`{hint}") }
    }
}
