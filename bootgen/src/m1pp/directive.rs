//! The directives that define macros: `%macro`, `%struct` and `%enum`.

use std::rc::Rc;

use super::reason::{MAX_ARGUMENTS, MAX_MACROS};
use super::token::{Kind, Token};
use super::{Expander, Reason, Result, fail};
use crate::origin::quoted;

pub struct Macro {
    pub parameters: usize,
    /// Each token, with the number of the parameter that it names.
    pub body: Vec<(Token, Option<usize>)>,
}

impl Expander<'_> {
    /// Carries out the directive that `word` starts, and says whether it is one.
    pub(super) fn directive(&mut self, word: Token) -> Result<bool> {
        match self.arena.text(word) {
            b"%macro" => self.define_macro(word)?,
            b"%struct" => self.define_fields(word, 8, b"SIZE")?,
            b"%enum" => self.define_fields(word, 1, b"COUNT")?,
            b"%endm" => return fail(Reason::BadDirective, word.origin, "`%endm` has no `%macro`"),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn define_macro(&mut self, directive: Token) -> Result<()> {
        let (name, parameters) = self.macro_header(directive)?;
        let mut body = Vec::new();
        loop {
            let at_line_start = self.stream().at_line_start();
            let Some(token) = self.stream().next() else {
                let message = "this macro has no `%endm` at the start of a line";
                return fail(Reason::UnterminatedMacro, name.origin, message);
            };
            let text = self.arena.text(token);
            if at_line_start && text == b"%endm" {
                break;
            }
            body.push((token, parameters.iter().position(|&name| self.arena.text(name) == text)));
        }
        self.define(
            self.arena.text(name).into(),
            name,
            Macro { parameters: parameters.len(), body },
        )
    }

    fn macro_header(&mut self, directive: Token) -> Result<(Token, Vec<Token>)> {
        let mut expect = |kinds: &[Kind], what: &str| match self.stream().next() {
            Some(token) if kinds.contains(&token.kind) => Ok(token),
            other => {
                let message = format!("expected {what}, as in `%macro NAME(a, b)`");
                fail(Reason::BadMacroHeader, other.unwrap_or(directive).origin, message)
            }
        };
        let name = expect(&[Kind::Word], "a name")?;
        expect(&[Kind::Open], "`(`")?;
        let mut parameters = Vec::new();
        let mut token = expect(&[Kind::Word, Kind::Close], "a parameter or `)`")?;
        while token.kind == Kind::Word {
            if parameters.len() == MAX_ARGUMENTS {
                let message = format!("a macro may have at most {MAX_ARGUMENTS} parameters");
                return fail(Reason::TooManyArgs, token.origin, message);
            }
            parameters.push(token);
            token = expect(&[Kind::Comma, Kind::Close], "`,` or `)`")?;
            if token.kind == Kind::Comma {
                token = expect(&[Kind::Word], "a parameter")?;
            }
        }
        if let Some(extra) = self.stream().next().filter(|token| token.kind != Kind::Newline) {
            let message = "the body of a macro starts on the next line";
            return fail(Reason::BadMacroHeader, extra.origin, message);
        }
        for (index, &parameter) in parameters.iter().enumerate() {
            let text = self.arena.text(parameter);
            if parameters[..index].iter().any(|&earlier| self.arena.text(earlier) == text) {
                let message = format!("two parameters are named {}", quoted(text));
                return fail(Reason::BadMacroHeader, parameter.origin, message);
            }
        }
        Ok((name, parameters))
    }

    fn define_fields(&mut self, directive: Token, stride: usize, total: &[u8]) -> Result<()> {
        let name = self.stream().take(Kind::Word);
        while self.stream().take(Kind::Newline).is_some() {}
        let (Some(name), Some(_)) = (name, self.stream().take(Kind::OpenBrace)) else {
            return fail(Reason::BadDirective, directive.origin, "expected a name and then `{`");
        };
        let mut value = 0;
        loop {
            let Some(token) = self.stream().next() else {
                return fail(Reason::UnterminatedDirective, name.origin, "this list has no `}`");
            };
            let field = match token.kind {
                Kind::Comma | Kind::Newline => continue,
                Kind::Word => self.arena.text(token),
                Kind::CloseBrace => total,
                _ => return fail(Reason::BadDirective, token.origin, "expected a name or `}`"),
            };
            let full_name = [self.arena.text(name), b".", field].concat();
            // The name is text too, and a long one is repeated for every field.
            self.arena.token(Kind::Word, &full_name, token.origin)?;
            let number =
                self.arena.token(Kind::Word, value.to_string().as_bytes(), token.origin)?;
            self.define(full_name, token, Macro { parameters: 0, body: vec![(number, None)] })?;
            if token.kind == Kind::CloseBrace {
                return Ok(());
            }
            value += stride;
        }
    }

    fn define(&mut self, name: Vec<u8>, at: Token, definition: Macro) -> Result<()> {
        self.macros.insert(name, Rc::new(definition));
        if self.macros.len() > MAX_MACROS {
            let message = format!("there may be at most {MAX_MACROS} macros");
            return fail(Reason::TooManyMacros, at.origin, message);
        }
        Ok(())
    }
}
