//! Rewrites a program in the plain BASIC of the boot sector, which lacks the hosted additions.
//!
//! Letters become lower case and tabs blanks, remarks go, and `end` becomes a jump past the last
//! line. The other additions have no such equivalent.

use bootlace_runtime::source::{Diagnostic, Position};

use crate::line::Line;
use crate::parser::{Parser, Remark};
use crate::program::Lines;
use crate::step::{Step, Term};

/// A line without the hosted additions.
#[derive(Debug)]
pub struct PlainLine {
    /// Its number.
    pub number: u16,
    /// Its statement, which is not empty.
    pub statement: Vec<u8>,
    /// The statement in the source.
    pub position: Position,
}

pub fn rewrite(lines: &Lines) -> Result<Vec<PlainLine>, Diagnostic> {
    let lists = lines.values().any(|line| line.steps.contains(&Step::List));
    let mut plain = Vec::new();
    for line in lines.values() {
        let (text, statement) = (&line.text, statement(line)?);
        if lists && statement != text.statement() {
            return Err(text.remark(
                "the boot sector keeps this line in another form, which `list` would show",
            ));
        }
        // A jump to a line that is missing goes on at the next, as it does after a remark.
        if !statement.is_empty() {
            let position = text.position(0..text.statement().len());
            plain.push(PlainLine { number: text.number, statement, position });
        }
    }
    Ok(plain)
}

fn statement(line: &Line) -> Result<Vec<u8>, Diagnostic> {
    let text = line.text.statement();
    let last_test = line.steps.iter().rposition(|step| *step == Step::If);
    let mut action = Parser::new(text);
    action.at = last_test.map_or(0, |index| line.span(index).end);
    let start = action.start();
    let lacks = |span, what: &str| {
        let message = format!("the boot sector has no {what}");
        Err(line.text.diagnostic(&Remark { span, message }))
    };
    if let Some(word) = ["gosub", "return", "dim", "cls"].iter().find(|word| action.sees(word)) {
        return lacks(start..start + word.len(), &format!("`{word}`"));
    }
    let is_array = |step: &Step| matches!(step, Step::Term(Term::Element(_)) | Step::SetElement(_));
    if let Some(index) = line.steps.iter().position(is_array) {
        return lacks(line.span(index), "arrays");
    }

    let mut plain = if action.sees("rem") {
        text[..start].trim_ascii_end().to_vec()
    } else if action.sees("end") {
        [&text[..start], b"goto 1000"].concat()
    } else {
        text.to_vec()
    };
    let mut quoted = false;
    for byte in &mut plain {
        quoted ^= *byte == b'"';
        if !quoted {
            *byte = if byte.is_ascii_whitespace() { b' ' } else { byte.to_ascii_lowercase() };
        }
    }
    Ok(plain)
}
