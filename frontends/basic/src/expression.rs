//! Parses an expression with the shunting-yard algorithm, so that nesting costs no host stack.

use std::ops::Range;

use bootlace_runtime::ir::BinOp;

use crate::parser::{Parsed, Parser};
use crate::step::{Letter, Step, Term};

const OPERATORS: [(&str, BinOp); 4] =
    [("+", BinOp::Add), ("-", BinOp::Sub), ("*", BinOp::Mul), ("/", BinOp::DivS)];

/// What has been read but waits for the text to its right.
enum Waiting {
    Operator(BinOp, Range<usize>),
    /// An open bracket, with the array that it indexes and where that starts.
    Bracket(Option<Letter>, usize),
}

fn precedence(op: BinOp) -> u8 {
    if matches!(op, BinOp::Add | BinOp::Sub) { 1 } else { 2 }
}

impl Parser<'_> {
    /// Takes the longest expression that comes next, which may be empty.
    pub fn expression(&mut self) -> Parsed {
        let mut waiting = Vec::new();
        loop {
            self.operand(&mut waiting);
            let (token, op) = loop {
                let operator = OPERATORS.into_iter().find(|(token, _)| self.sees(token));
                self.reduce(&mut waiting, operator.map_or(0, |(_, op)| precedence(op)));
                if let Some(operator) = operator {
                    break operator;
                }
                let Some(Waiting::Bracket(array, start)) = waiting.pop() else { return Ok(()) };
                self.expect(")")?;
                if let Some(array) = array {
                    self.emit(Step::Term(Term::Element(array)), start);
                }
            };
            let start = self.start();
            self.eat(token);
            waiting.push(Waiting::Operator(op, start..self.at));
        }
    }

    /// Takes any open brackets and the value after them.
    fn operand(&mut self, waiting: &mut Vec<Waiting>) {
        loop {
            let start = self.start();
            let term = if self.eat("(") {
                waiting.push(Waiting::Bracket(None, start));
                continue;
            } else if self.eat("rnd") {
                Term::Random
            } else if let Some(letter) = self.letter() {
                if self.eat("(") {
                    waiting.push(Waiting::Bracket(Some(letter), start));
                    continue;
                }
                Term::Get(letter)
            } else {
                Term::Number(self.number(waiting.last()))
            };
            return self.emit(Step::Term(term), start);
        }
    }

    /// Takes a number. No digits at all read as 0, which is how `-5` works.
    fn number(&mut self, before: Option<&Waiting>) -> u16 {
        let start = self.start();
        let digits = self.digits();
        let signed = self.sees("-") || self.sees("+");
        match before {
            _ if !digits.is_empty() => {}
            None | Some(Waiting::Bracket(..) | Waiting::Operator(BinOp::Add, _)) if signed => {}
            _ if signed => self.warn(
                start..start + 1,
                "the operand before this sign is missing and reads as 0: \
                 put the signed value in brackets",
            ),
            _ => self.warn(start..start, "an operand is missing here and reads as 0"),
        }
        let (mut value, mut wrapped) = (0_u16, false);
        for digit in digits {
            let wide = u32::from(value) * 10 + u32::from(digit - b'0');
            (value, wrapped) = (wide as u16, wrapped || wide > u16::MAX.into());
        }
        if wrapped {
            self.warn(start..self.at, format!("this number is above 65535 and reads as {value}"));
        }
        value
    }

    /// Emits the waiting operators that bind at least as tightly as `floor`.
    fn reduce(&mut self, waiting: &mut Vec<Waiting>, floor: u8) {
        while let Some(Waiting::Operator(op, span)) = waiting.last()
            && precedence(*op) >= floor
        {
            self.steps.push((Step::Term(Term::Operator(*op)), span.clone()));
            waiting.pop();
        }
    }
}
