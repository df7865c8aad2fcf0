//! Splits text into the steps that zerostrap takes.

/// The longest macro name, in bytes. It keeps indexing linear however many `#` a word holds.
pub const MAX_NAME: usize = 255;

const ESCAPE: u8 = 0x1B;
pub const END_MARK: &[u8] = "終".as_bytes();

/// One step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// One character of white space.
    Blank,
    /// A `#` and what follows it, up to the next control character.
    Comment,
    Number(u32),
    /// `?`
    Branch,
    /// `;`
    Return,
    /// `,`
    Input,
    /// `@` and the character after it.
    Primitive(u8),
    /// The name of a macro, or a word that starts with `.`.
    Word(&'a [u8]),
    End,
}

/// The first token of `text`, and how many bytes it takes.
pub fn first(text: &[u8]) -> (Token<'_>, usize) {
    match *text {
        [] | [b'@'] => (Token::End, text.len()),
        [0 | ESCAPE, ..] => (Token::End, 1),
        _ if text.starts_with(END_MARK) => (Token::End, END_MARK.len()),
        [b'?', ..] => (Token::Branch, 1),
        [b';', ..] => (Token::Return, 1),
        [b',', ..] => (Token::Input, 1),
        [..=b' ', ..] => (Token::Blank, 1),
        [b'@', operation, ..] => (Token::Primitive(operation), 2),
        [b'#', ..] => (Token::Comment, text.iter().take_while(|&&byte| byte >= b' ').count()),
        [b'0'..=b'9', ..] => {
            let (value, len) = number(text);
            (Token::Number(value), len)
        }
        _ => {
            let word = name(text);
            (Token::Word(word), word.len())
        }
    }
}

/// The value of the digits that start `text`, and their count.
pub fn number(text: &[u8]) -> (u32, usize) {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold((0, 0), |(value, len), digit| {
        (value.wrapping_mul(10).wrapping_add(u32::from(digit - b'0')), len + 1)
    })
}

/// The name that starts `text`. One that is too long is cut just past [`MAX_NAME`].
pub fn name(text: &[u8]) -> &[u8] {
    let limit = text.len().min(MAX_NAME + 1);
    let end = (0..limit).find(|&at| text[at] <= b' ' || text[at..].starts_with(END_MARK));
    &text[..end.unwrap_or(limit)]
}

/// How many bytes after a token can change how it is read.
pub fn lookahead(token: Token<'_>, rest: &[u8]) -> usize {
    match token {
        Token::Word(_) if rest.starts_with(END_MARK) => END_MARK.len(),
        Token::Comment | Token::Number(_) | Token::Word(_) => rest.len().min(1),
        _ => 0,
    }
}
