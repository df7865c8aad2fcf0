//! Expands one call of a macro: arguments, local labels, then `##`.

use super::directive::Macro;
use super::stream::Argument;
use super::token::{Kind, Token};
use super::{Expander, Reason, Result, fail};
use crate::origin::{Origin, quoted};

impl Expander<'_> {
    /// The tokens that replace a call, or `None` if `word` starts no call.
    pub(super) fn call(&mut self, word: Token) -> Result<Option<Vec<Token>>> {
        let name = self.arena.text(word).strip_prefix(b"%");
        let Some(definition) = name.and_then(|name| self.macros.get(name)).cloned() else {
            return Ok(None);
        };
        let has_list = match self.stream().rest() {
            [open, next, ..] if open.kind == Kind::Open && definition.parameters == 0 => {
                open.tight || next.kind == Kind::Close
            }
            rest => rest.first().is_some_and(|open| open.kind == Kind::Open),
        };
        let arguments = match has_list {
            true => self.stream().arguments(word)?,
            false if definition.parameters == 0 => Vec::new(),
            // To hex2 this is a reference to a label.
            false => return Ok(None),
        };
        if arguments.len() != definition.parameters {
            let name = quoted(self.arena.text(word));
            let (wanted, given) = (definition.parameters, arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("{name} takes {wanted} argument{plural}, not {given}");
            return fail(Reason::WrongArgCount, word.origin, message);
        }
        self.charge(&[word], word)?;
        let tokens = self.substitute(&definition, &arguments, word)?;
        self.paste(tokens).map(Some)
    }

    fn substitute(
        &mut self,
        Macro { body, .. }: &Macro,
        arguments: &[Argument],
        call: Token,
    ) -> Result<Vec<Token>> {
        let expansion = self.files.record_call(call.origin);
        let is_paste = |at: usize| body.get(at).is_some_and(|(token, _)| token.kind == Kind::Paste);
        let mut tokens = Vec::with_capacity(body.len());
        for (at, &(token, parameter)) in body.iter().enumerate() {
            let origin = Origin { expansion, ..token.origin };
            self.charge(&[token], call)?;
            if let Some(argument) = parameter.map(|index| &arguments[index]) {
                let pasted = is_paste(at + 1) || is_paste(at.wrapping_sub(1));
                if pasted && (argument.braced || argument.tokens.len() != 1) {
                    let message = "an argument beside `##` must be one token, without braces";
                    return fail(Reason::BadPaste, origin, message);
                }
                self.charge(&argument.tokens, call)?;
                tokens.extend_from_slice(&argument.tokens);
            } else if let [sigil @ (b':' | b'&'), b'@', name @ ..] = self.arena.text(token)
                && !name.is_empty()
            {
                let label = [&[*sigil], name, format!("__{expansion}").as_bytes()].concat();
                tokens.push(self.arena.token(Kind::Word, &label, origin)?);
            } else {
                let mut token = token;
                token.origin = origin;
                tokens.push(token);
            }
        }
        Ok(tokens)
    }

    fn paste(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        let is_operand = |token: &Token| !matches!(token.kind, Kind::Newline | Kind::Paste);
        let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
        let mut tokens = tokens.into_iter();
        while let Some(mut token) = tokens.next() {
            if token.kind == Kind::Paste {
                let operands =
                    joined.pop().filter(is_operand).zip(tokens.next().filter(is_operand));
                let Some((left, right)) = operands else {
                    let message = "`##` needs a token on each side, on the same line";
                    return fail(Reason::BadPaste, token.origin, message);
                };
                let text = [self.arena.text(left), self.arena.text(right)].concat();
                token = self.arena.token(Kind::Word, &text, left.origin)?;
            }
            joined.push(token);
        }
        Ok(joined)
    }
}
