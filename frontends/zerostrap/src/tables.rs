//! The labels and macros of a text, made once before it runs.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::token::{self, MAX_NAME, Token};

/// Definitions, as offsets in the text.
#[derive(Debug, Default)]
pub struct Tables {
    labels: FxHashMap<u32, usize>,
    label_targets: FxHashSet<usize>,
    macros: FxHashMap<Box<[u8]>, usize>,
    functions: FxHashMap<Box<[u8]>, u32>,
}

/// A token with its name looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<'a> {
    /// Any token but a word.
    Token(Token<'a>),
    /// A call of the macro whose body is at this offset.
    Call(usize),
    /// A call of the embedder's function with this number.
    Host(u32),
    /// `.`
    Output,
    Unknown(&'a [u8]),
}

impl Tables {
    pub fn new(text: &[u8], functions: &[String]) -> Self {
        let functions = functions.iter().map(|name| name.as_bytes().into()).zip(0..).collect();
        let mut tables = Self { functions, ..Self::default() };
        for after in (1..=text.len()).filter(|&after| text[after - 1] == b'#') {
            let (label, digits) = token::number(&text[after..]);
            let name = token::name(&text[after..]);
            if digits > 0 {
                tables.labels.insert(label, text.len().min(after + digits + 1));
            } else if (1..=MAX_NAME).contains(&name.len()) {
                tables.macros.insert(name.into(), after + name.len());
            }
        }
        tables.label_targets = tables.labels.values().copied().collect();
        tables
    }

    pub fn label(&self, number: u32) -> Option<usize> {
        self.labels.get(&number).copied()
    }

    pub fn body(&self, name: &[u8]) -> Option<usize> {
        self.macros.get(name).copied()
    }

    pub fn label_targets(&self) -> impl Iterator<Item = usize> + '_ {
        self.label_targets.iter().copied()
    }

    pub fn is_label_target(&self, offset: usize) -> bool {
        self.label_targets.contains(&offset)
    }

    /// The first step of `text`, the bytes that it takes, and the bytes that were read to know it.
    pub fn step<'a>(&self, text: &'a [u8]) -> (Step<'a>, usize, usize) {
        let (token, len) = token::first(text);
        let read = len + token::lookahead(token, &text[len..]);
        match token {
            Token::Word(name) => match self.body(name) {
                Some(body) => (Step::Call(body), len, read),
                None if let Some(&number) = self.functions.get(name) => {
                    (Step::Host(number), len, read)
                }
                None if name[0] == b'.' => (Step::Output, 1, read),
                None => (Step::Unknown(name), len, read),
            },
            _ => (Step::Token(token), len, read),
        }
    }

    /// The macro whose call ends at the end of `text`, as the length of its name.
    pub fn call_ending(&self, text: &[u8]) -> Option<usize> {
        let word = text.iter().rev().take(MAX_NAME).take_while(|&&byte| byte > b' ').count();
        (1..=word).rev().find(|&len| self.macros.contains_key(&text[text.len() - len..]))
    }
}
