//! Control structures that do not nest. system/kernel/compiler.fth describes the entries of the
//! control-flow stack, and leaves the one that does not fit on top when it throws.

use bootlace_forth_machine::memory::{DATA, RETURNS};

use super::{Diagnosis, Uncaught};
use crate::dictionary::word_at;
use crate::span::Span;

/// The bits of a tag above its scope.
const COLON: u64 = 0x5C1;
const ORIG: u64 = 0x5C2;
const DEST: u64 = 0x5C3;
const DO: u64 = 0x5C4;
const CASE: u64 = 0x5C5;
const TRY: u64 = 0x5C6;
const SCOPE: u64 = 0x5C7;
const QUOTATION: u64 = 0x5C8;
const STEPPED: u64 = 0x5C9;

/// The calls between the word that throws and the report: `throw`, `unwind` and `uncaught`.
const THROWER: u64 = 2;

impl Uncaught<'_> {
    pub(super) fn diagnose_mismatch(&self, message: &str) -> Option<Diagnosis> {
        let closer = self.token()?;
        let here =
            |cause: String| Diagnosis { message: format!("{message}: {cause}"), place: None };
        let thrower = word_at(self.state, self.state.peek(RETURNS, THROWER).ok()?)?;
        match thrower.name {
            b"leave" => return Some(here(format!("{} is outside any `do`", closer.quoted()))),
            b"?tag" | b"close-code" | b";]" => {}
            _ => return None,
        }
        let (opener, wanted) = match self.cell(0)? >> 20 {
            COLON => {
                return Some(here(format!("nothing is open for {} to close", closer.quoted())));
            }
            ORIG..=STEPPED => self.open_structure(0)?,
            _ => return Some(here("a cell has been left on the stack while compiling".into())),
        };
        let (name, line) = (closer.quoted(), closer.position().line);
        let cause =
            format!("this {} has no {wanted} before the {name} on line {line}", opener.quoted());
        Some(Diagnosis { place: Some(opener), ..here(cause) })
    }

    fn cell(&self, depth: u64) -> Option<u64> {
        self.state.peek(DATA, Self::CELLS + depth).ok()
    }

    /// The word that made the entry whose tag is at `depth`, and what should have closed it.
    fn open_structure(&self, depth: u64) -> Option<(Span, &'static str)> {
        // Gforth's dialect has a zero between the address and the tag.
        let address = self.cell(depth + 1).filter(|&cell| cell != 0).or(self.cell(depth + 2))?;
        let token_at = |address| self.map.code(address, 0, self.state);
        Some(match self.cell(depth)? >> 20 {
            ORIG => match token_at(address)? {
                opener if opener.is("endof") => {
                    let mut cells = (depth..).map_while(|depth| Some((depth, self.cell(depth)?)));
                    self.open_structure(cells.find(|(_, cell)| cell >> 20 == CASE)?.0)?
                }
                opener if opener.is("of") || opener.is("?of") => (opener, "`endof`"),
                opener => (opener, "`then`"),
            },
            DEST => (token_at(address)?, "`until`, `again` or `repeat`"),
            DO => match token_at(address.wrapping_sub(1))? {
                opener if opener.is("for") => (opener, "`next`"),
                opener => (opener, "`loop`"),
            },
            // `case` lays down no code, so its address belongs to a word after it.
            CASE => {
                let next = token_at(address)?;
                let opener = next.earlier_words().find(|word| word.is("case"));
                (opener.unwrap_or(next), "`endcase`")
            }
            TRY => (token_at(address)?, "`endtry`"),
            QUOTATION => (token_at(address.wrapping_sub(1))?, "`;]`"),
            STEPPED if depth == 0 => self.open_structure(2)?,
            SCOPE => (self.token()?.earlier_words().find(|word| word.is("scope"))?, "`endscope`"),
            _ => return None,
        })
    }
}
