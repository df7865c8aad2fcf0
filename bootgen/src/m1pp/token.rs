//! Splits M1PP source into tokens, whose text lies in one shared arena.

use super::reason::{MAX_TEXT, MAX_TOKENS};
use super::{Reason, Result, fail};
use crate::origin::{Origin, comment_len, string_len};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    String,
    Newline,
    Open,
    Close,
    Comma,
    OpenBrace,
    CloseBrace,
    Paste,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// No white space stands before it, which tells `%N(a)` from `%N (+ a b)`.
    pub tight: bool,
    start: u32,
    pub len: u32,
    pub origin: Origin,
}

/// The text of all tokens.
#[derive(Default)]
pub struct Arena {
    text: Vec<u8>,
    /// How many tokens came from files.
    lexed: usize,
}

impl Arena {
    pub fn text(&self, token: Token) -> &[u8] {
        &self.text[token.start as usize..][..token.len as usize]
    }

    pub fn token(&mut self, kind: Kind, text: &[u8], origin: Origin) -> Result<Token> {
        let start = self.text.len();
        if start + text.len() > MAX_TEXT {
            let message = format!("the text of all tokens passes {} MiB", MAX_TEXT >> 20);
            return fail(Reason::TextOverflow, origin, message);
        }
        self.text.extend_from_slice(text);
        Ok(Token { kind, tight: false, start: start as u32, len: text.len() as u32, origin })
    }

    pub fn lex(&mut self, file: usize, source: &[u8]) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        let (mut at, mut previous_end) = (0, 0);
        while at < source.len() {
            let rest = &source[at..];
            let (kind, len) = match rest {
                [b'#', b'#', ..] => (Kind::Paste, 2),
                [b'#' | b';', ..] => {
                    at += comment_len(rest);
                    continue;
                }
                [b'\n', ..] => (Kind::Newline, 1),
                [b'(', ..] => (Kind::Open, 1),
                [b')', ..] => (Kind::Close, 1),
                [b',', ..] => (Kind::Comma, 1),
                [b'{', ..] => (Kind::OpenBrace, 1),
                [b'}', ..] => (Kind::CloseBrace, 1),
                [b'"' | b'\'', ..] => match string_len(rest) {
                    Some(len) => (Kind::String, len),
                    None => {
                        let quote = Origin::new(file, at, 1);
                        return fail(Reason::UnterminatedString, quote, "this quote is not closed");
                    }
                },
                _ if is_space(rest[0]) => {
                    at += 1;
                    continue;
                }
                _ => (Kind::Word, rest.iter().take_while(|&&byte| !ends_word(byte)).count()),
            };
            let origin = Origin::new(file, at, len);
            self.lexed += 1;
            if self.lexed > MAX_TOKENS {
                let message = format!("the source may have at most {MAX_TOKENS} tokens");
                return fail(Reason::TokenOverflow, origin, message);
            }
            let token = self.token(kind, &rest[..len], origin)?;
            tokens.push(Token { tight: at == previous_end, ..token });
            at += len;
            previous_end = at;
        }
        Ok(tokens)
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn ends_word(byte: u8) -> bool {
    is_space(byte) || b"#;(),{}".contains(&byte)
}
