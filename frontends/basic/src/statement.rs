//! Parses the statement of a line.

use std::ops::Range;

use crate::parser::{Parsed, Parser};
use crate::step::{Destination, Step, Term};

/// Clears a terminal's screen and moves its cursor to the top left.
const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

const BARE: [(&str, Step); 6] = [
    ("return", Step::Return),
    ("run", Step::Run),
    ("end", Step::End),
    ("list", Step::List),
    ("new", Step::New),
    ("system", Step::System),
];

impl Parser<'_> {
    /// Takes the rest of the line. After an error the steps are the tests that came before it and
    /// then [`Step::Invalid`], so a faulty statement does nothing and fails only if it is reached.
    pub fn statement(&mut self) -> Parsed {
        let parsed = self.guarded();
        if let Err(error) = &parsed {
            let tests = self.steps.iter().rposition(|(step, _)| *step == Step::If);
            self.steps.truncate(tests.map_or(0, |last| last + 1));
            self.steps.push((Step::Invalid, error.span.clone()));
            self.warnings.clear();
        }
        parsed
    }

    fn guarded(&mut self) -> Parsed {
        while self.sees("if") {
            let start = self.start();
            self.eat("if");
            self.expression()?;
            self.emit(Step::If, start);
            if self.is_done() {
                self.warn(start..self.at, "this `if` has no statement");
            }
        }
        if self.is_done() || self.eat("rem") {
            return Ok(());
        }
        self.action()?;
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn action(&mut self) -> Parsed {
        let start = self.start();
        if let Some((_, step)) = BARE.into_iter().find(|(word, _)| self.eat(word)) {
            self.emit(step, start);
        } else if self.eat("cls") {
            CLEAR_SCREEN.iter().for_each(|&byte| self.emit(Step::Byte(byte), start));
        } else if self.eat("print") {
            self.print(start)?;
        } else if self.eat("goto") {
            let destination = self.destination()?;
            self.emit(Step::Goto(destination), start);
        } else if self.eat("gosub") {
            let destination = self.destination()?;
            self.emit(Step::Gosub(destination), start);
        } else if self.eat("dim") {
            self.dim()?;
        } else if self.eat("input") {
            let set = self.place("a variable")?;
            self.emit(Step::Byte(b'?'), start);
            self.emit(Step::Input, start);
            self.steps.push(set);
        } else {
            self.assignment()?;
        }
        Ok(())
    }

    fn assignment(&mut self) -> Parsed {
        let set = self.place("a statement")?;
        if !self.eat("=") {
            let word = self.rest().first().is_some_and(u8::is_ascii_alphabetic);
            return Err(self.expected(if word { "a statement" } else { "`=`" }));
        }
        self.expression()?;
        self.steps.push(set);
        Ok(())
    }

    /// Takes a variable or an element, and gives the step that stores to it.
    fn place(&mut self, wanted: &str) -> Parsed<(Step, Range<usize>)> {
        let start = self.start();
        let letter = self.letter().ok_or_else(|| self.expected(wanted))?;
        if !self.eat("(") {
            return Ok((Step::Set(letter), start..self.at));
        }
        self.expression()?;
        self.expect(")")?;
        Ok((Step::SetElement(letter), start..self.at))
    }

    fn destination(&mut self) -> Parsed<Destination> {
        self.expression()?;
        // In postfix, an expression that ends with a number is that number.
        let Some(&(Step::Term(Term::Number(number)), _)) = self.steps.last() else {
            return Ok(Destination::Computed);
        };
        self.steps.pop();
        Ok(Destination::Number(number))
    }

    fn dim(&mut self) -> Parsed {
        loop {
            let (Step::SetElement(array), span) = self.place("the name of an array")? else {
                return Err(self.expected("`(`"));
            };
            self.steps.push((Step::Dim(array), span));
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    fn print(&mut self, statement: usize) -> Parsed {
        while !self.is_done() {
            let start = self.start();
            if self.eat("\"") {
                self.string(start);
            } else {
                self.expression()?;
                for step in [Step::Print, Step::MakeDigits, Step::WriteDigits] {
                    self.emit(step, start);
                }
            }
            if !self.eat(";") {
                break;
            }
            if self.is_done() {
                return Ok(());
            }
        }
        self.emit(Step::Byte(b'\n'), statement);
        Ok(())
    }

    /// Takes the rest of the string whose quote is at `start`.
    fn string(&mut self, start: usize) {
        let rest = self.rest();
        let end = rest.iter().position(|&byte| byte == b'"');
        self.at += end.map_or(rest.len(), |end| end + 1);
        if end.is_none() {
            self.warn(start..self.at, "this string has no closing quote");
        }
        let bytes = &rest[..end.unwrap_or(rest.len())];
        self.steps.extend(bytes.iter().map(|&byte| (Step::Byte(byte), start..self.at)));
    }
}
