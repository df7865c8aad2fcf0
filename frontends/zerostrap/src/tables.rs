//! The labels and macros of a text, made once before it runs.

use std::hash::BuildHasher;
use std::sync::Arc;

use bootlace_runtime::source::{Source, printable};
use bootlace_runtime::spelling::{false_blank, hint};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::token::{self, MAX_NAME, Token};

/// Definitions, as offsets in the text.
#[derive(Debug)]
pub struct Tables {
    source: Arc<Source>,
    labels: FxHashMap<u32, u32>,
    label_targets: FxHashSet<u32>,
    /// Where each macro's name starts. Names overlap, as in `#a#b`, so copies of them could take a
    /// hundred times the room of the text.
    macros: HashTable<u32>,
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

/// The message for a name that nothing defines.
pub fn unknown_macro(name: &[u8]) -> String {
    match name.len() {
        ..=MAX_NAME => format!("unknown macro `{}`", printable(name)),
        _ => format!("a macro's name may have at most {MAX_NAME} bytes"),
    }
}

fn hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Tables {
    pub fn new(source: Arc<Source>, functions: &[String]) -> Self {
        let functions = functions.iter().map(|name| name.as_bytes().into()).zip(0..).collect();
        let (mut labels, mut macros) = (FxHashMap::default(), HashTable::new());
        let text = source.text();
        let name_at = |&start: &u32| token::name(&text[start as usize..]);
        for after in (1..=text.len()).filter(|&after| text[after - 1] == b'#') {
            let (label, digits) = token::number(&text[after..]);
            let name = token::name(&text[after..]);
            if digits > 0 {
                labels.insert(label, text.len().min(after + digits + 1) as u32);
            } else if (1..=MAX_NAME).contains(&name.len()) {
                let is_same = |start: &u32| name_at(start) == name;
                macros
                    .entry(hash(name), is_same, |start| hash(name_at(start)))
                    .insert(after as u32);
            }
        }
        let label_targets = labels.values().copied().collect();
        Self { source, labels, label_targets, macros, functions }
    }

    fn name_at(&self, start: u32) -> &[u8] {
        token::name(&self.source.text()[start as usize..])
    }

    pub fn label(&self, number: u32) -> Option<usize> {
        self.labels.get(&number).map(|&target| target as usize)
    }

    pub fn body(&self, name: &[u8]) -> Option<usize> {
        let start = self.macros.find(hash(name), |&start| self.name_at(start) == name)?;
        Some(*start as usize + name.len())
    }

    /// The names of the macros and of the embedder's functions.
    fn names(&self) -> impl Iterator<Item = &[u8]> {
        let macros = self.macros.iter().map(|&start| self.name_at(start));
        macros.chain(self.functions.keys().map(|name| &**name))
    }

    pub fn label_targets(&self) -> impl Iterator<Item = usize> + '_ {
        self.label_targets.iter().map(|&target| target as usize)
    }

    pub fn is_label_target(&self, offset: usize) -> bool {
        self.label_targets.contains(&(offset as u32))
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

    /// The message for a name that nothing defines, with its likely cause.
    pub fn explain_unknown(&self, name: &[u8]) -> String {
        let hint = match name {
            _ if name.len() > MAX_NAME => return unknown_macro(name),
            [_, .., b';' | b'?'] if false_blank(name).is_none() => {
                ": a name runs up to white space".into()
            }
            _ => hint(name, self.names()),
        };
        unknown_macro(name) + &hint
    }

    /// The macro whose call ends at the end of `text`, as the length of its name.
    pub fn call_ending(&self, text: &[u8]) -> Option<usize> {
        let word = text.iter().rev().take(MAX_NAME).take_while(|&&byte| byte > b' ').count();
        (1..=word).rev().find(|&len| self.body(&text[text.len() - len..]).is_some())
    }
}
