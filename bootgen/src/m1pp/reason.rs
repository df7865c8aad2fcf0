//! The ways in which M1PP fails, and the limits behind some of them.

use std::fmt::{self, Display, Formatter};

// Each limit counts all the files of one run.

/// Bytes of token text, read or made.
pub const MAX_TEXT: usize = 16 << 20;
/// Tokens of source.
pub const MAX_TOKENS: usize = 2 << 20;
/// Tokens that all expansions make together. A call counts as one, and a long token as several.
pub const MAX_EXPANDED: usize = 4 << 20;
/// Bytes of output.
pub const MAX_OUTPUT: usize = 16 << 20;
pub const MAX_MACROS: usize = 65_536;
pub const MAX_ARGUMENTS: usize = 64;
/// Expansions within one another, and likewise the parentheses of an expression.
pub const MAX_DEPTH: usize = 4096;

/// The terse reason that follows `m1macro:`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named by its text")]
pub enum Reason {
    BadMacroHeader,
    UnterminatedMacro,
    WrongArgCount,
    BadPaste,
    BadExpression,
    BadBuiltin,
    TextOverflow,
    TokenOverflow,
    ExpansionOverflow,
    OutputOverflow,
    StreamOverflow,
    UnbalancedBraces,
    TooManyArgs,
    TooManyMacros,
    BadInteger,
    BadDirective,
    UnterminatedDirective,
    UnterminatedMacroCall,
    UnterminatedString,
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BadMacroHeader => "bad macro header",
            Self::UnterminatedMacro => "unterminated macro",
            Self::WrongArgCount => "wrong arg count",
            Self::BadPaste => "bad paste",
            Self::BadExpression => "bad expression",
            Self::BadBuiltin => "bad builtin",
            Self::TextOverflow => "text overflow",
            Self::TokenOverflow => "token overflow",
            Self::ExpansionOverflow => "expansion overflow",
            Self::OutputOverflow => "output overflow",
            Self::StreamOverflow => "stream overflow",
            Self::UnbalancedBraces => "unbalanced braces",
            Self::TooManyArgs => "too many args",
            Self::TooManyMacros => "too many macros",
            Self::BadInteger => "bad integer",
            Self::BadDirective => "bad directive",
            Self::UnterminatedDirective => "unterminated directive",
            Self::UnterminatedMacroCall => "unterminated macro call",
            Self::UnterminatedString => "unterminated string",
        })
    }
}
