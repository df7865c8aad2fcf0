//! A zerostrap program as the debugger sees it. Each token is a command.

use bootlace_runtime::debug::{Cells, Found, Notation, Place, StackView, Symbols};
use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::{Frame, Frontend, State};

use crate::machine::{CELL, Loaded, MEMORY};
use crate::token::{self, Token};

impl Loaded {
    /// The first command from an offset in the text on. The rest of a line that defines a macro or a
    /// label counts, although control that comes from above takes it for a comment.
    fn first_command(&self, mut at: usize) -> Option<(usize, Token<'_>)> {
        let text = self.program.source.text();
        loop {
            at = match token::first(text.get(at..)?) {
                (Token::End, _) => return None,
                (Token::Blank, len) => at + len,
                (Token::Comment, len) => self.defined_at(at).unwrap_or(at + len),
                (token, _) => return Some((at, token)),
            };
        }
    }

    /// Where the macro or the label leads that the `#` at an offset defines.
    fn defined_at(&self, hash: usize) -> Option<usize> {
        let (tables, rest) = (&self.program.tables, &self.program.source.text()[hash + 1..]);
        let (name, (number, digits)) = (token::name(rest), token::number(rest));
        let target = if digits > 0 { tables.label(number) } else { tables.body(name) };
        // A later definition of the same name wins.
        target.filter(|&target| (hash + 1..=hash + name.len() + 2).contains(&target))
    }
}

impl Symbols for Loaded {
    fn command(&self, pc: Pc, state: &State) -> Option<Frame> {
        let (token, _) = token::first(self.code_at(pc.0, state)?);
        let is_command = !matches!(token, Token::Blank | Token::Comment | Token::End);
        is_command.then(|| self.locate(pc, state))
    }

    fn find(&self, place: &Place, _state: &State) -> Found {
        let source = &self.program.source;
        let offset = match place {
            Place::Name(name) => self.program.tables.body(name.as_bytes()),
            Place::Line { file: Some(file), .. } if !Place::is_file(file, source.name()) => None,
            Place::Line { line, .. } => {
                let lines = source.text().split_inclusive(|&byte| byte == b'\n');
                let start = lines.take(line.saturating_sub(1) as usize).map(<[u8]>::len).sum();
                self.first_command(start).map(|(at, _)| at)
            }
        };
        offset.map_or(Found::Nowhere, |offset| Found::At(Pc(self.address(offset))))
    }

    fn stacks(&self, _pc: Pc, state: &State) -> Vec<StackView> {
        vec![StackView::whole(StackId::DATA, Notation::Signed, state)]
    }

    /// The language has no variables. Programs name a cell by a macro that only pushes its address.
    fn look_up(&self, name: &str, _state: &State) -> Option<Cells> {
        let body = self.program.tables.body(name.as_bytes())?;
        let (at, Token::Number(address)) = self.first_command(body)? else { return None };
        let (_, len) = token::first(&self.program.source.text()[at..]);
        let (address, notation) = (address.into(), Notation::Signed);
        let cell = Cells { space: MEMORY, address, width: CELL, count: 1, notation };
        (self.first_command(at + len)?.1 == Token::Return).then_some(cell)
    }

    fn variables(&self, state: &State) -> Vec<String> {
        let definitions = self.program.source.text().split(|&byte| byte == b'#').skip(1);
        let names = definitions.filter_map(|rest| str::from_utf8(token::name(rest)).ok());
        names.filter(|name| self.look_up(name, state).is_some()).map(String::from).collect()
    }
}
