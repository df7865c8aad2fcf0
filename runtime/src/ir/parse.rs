//! Reads the text form of the IR. A line that starts with `;` is a comment.

use std::str::SplitWhitespace;

use super::{
    BinOp, Block, Builder, FloatOp, Inst, Pc, SpaceId, StackId, Target, Temp, Terminator, Width,
};
use crate::{Fault, FaultKind};

/// A line that is not IR.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: expected {expected}")]
pub struct ParseError {
    /// The line, counted from 1.
    pub line: usize,
    /// What should have stood there.
    pub expected: &'static str,
}

type Parsed<T> = Result<T, &'static str>;

/// Reads every block of `text`.
pub fn parse(text: &str) -> Result<Vec<Block>, ParseError> {
    let mut reader = Reader::default();
    let mut line = 0;
    for content in text.lines().map(str::trim) {
        line += 1;
        if !content.is_empty() && !content.starts_with(';') {
            let words = Words(content.split_whitespace());
            reader.line(words).map_err(|expected| ParseError { line, expected })?;
        }
    }
    match reader.open {
        Some(_) => Err(ParseError { line, expected: "a terminator" }),
        None => Ok(reader.blocks),
    }
}

#[derive(Default)]
struct Reader {
    blocks: Vec<Block>,
    open: Option<Block>,
    origin: Pc,
}

impl Reader {
    fn line(&mut self, mut words: Words<'_>) -> Parsed<()> {
        let first = words.next()?;
        let Some(block) = &mut self.open else {
            if first != "block" {
                return Err("`block`");
            }
            self.origin = words.pc()?;
            let empty = Builder::new(self.origin).finish(Terminator::Halt);
            self.open = Some(Block { origins: Vec::new(), ..empty });
            return words.end();
        };
        match first {
            "at" => self.origin = words.pc()?,
            "reads" => block.reads.push(words.pc()?.0..words.pc()?.0),
            "fault" => block.faults.push(words.fault()?),
            _ => {
                block.origins.push(self.origin);
                if let Some(terminator) = words.terminator(first)? {
                    block.terminator = terminator;
                    self.blocks.extend(self.open.take());
                } else {
                    block.insts.push(words.inst(first)?);
                }
            }
        }
        words.end()
    }
}

struct Words<'a>(SplitWhitespace<'a>);

fn numbered(word: &str, prefix: char) -> Option<u8> {
    word.strip_prefix(prefix)?.parse().ok()
}

fn address(word: &str) -> Parsed<Pc> {
    let digits = word.strip_prefix("0x").ok_or("an address")?;
    u64::from_str_radix(digits, 16).map(Pc).or(Err("an address"))
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Parsed<&'a str> {
        self.0.next().ok_or("another operand")
    }

    fn end(mut self) -> Parsed<()> {
        self.0.next().map_or(Ok(()), |_| Err("the end of the line"))
    }

    fn number<T: std::str::FromStr>(&mut self) -> Parsed<T> {
        self.next()?.parse().or(Err("a number"))
    }

    fn pc(&mut self) -> Parsed<Pc> {
        address(self.next()?)
    }

    fn temp(&mut self) -> Parsed<Temp> {
        numbered(self.next()?, 't').map(Temp).ok_or("a temporary")
    }

    fn space(&mut self) -> Parsed<SpaceId> {
        numbered(self.next()?, 'm').map(SpaceId).ok_or("a space")
    }

    fn stack(&mut self) -> Parsed<StackId> {
        numbered(self.next()?, 's').map(StackId).ok_or("a stack")
    }

    fn width(&mut self) -> Parsed<Width> {
        let bits = numbered(self.next()?, 'i').map(u32::from);
        Width::ALL.into_iter().find(|width| Some(width.bits()) == bits).ok_or("a width")
    }

    fn target(&mut self) -> Parsed<Target> {
        let word = self.next()?;
        match numbered(word, 't') {
            Some(key) => Ok(Target::Computed(Temp(key))),
            None => address(word).map(Target::Direct),
        }
    }

    fn fault(&mut self) -> Parsed<Fault> {
        let name = self.next()?;
        let kind = FaultKind::ALL.into_iter().find(|kind| kind.name() == name);
        let message = self.0.by_ref().collect::<Vec<_>>().join(" ");
        Ok(Fault::new(kind.ok_or("a kind of fault")?, message))
    }

    fn terminator(&mut self, name: &str) -> Parsed<Option<Terminator>> {
        Ok(Some(match name {
            "jump" => Terminator::Jump(self.target()?),
            "branch" => {
                Terminator::Branch { test: self.temp()?, taken: self.target()?, next: self.pc()? }
            }
            "call" => Terminator::Call { callee: self.target()?, next: self.pc()? },
            "return" => Terminator::Return,
            "service" => Terminator::Service { service: self.number()?, next: self.pc()? },
            "trap" => Terminator::Trap { fault: self.number()? },
            "halt" => Terminator::Halt,
            _ => return Ok(None),
        }))
    }

    fn inst(&mut self, name: &str) -> Parsed<Inst> {
        let w = self;
        Ok(match name {
            "store" => Inst::Store {
                space: w.space()?,
                width: w.width()?,
                address: w.temp()?,
                value: w.temp()?,
            },
            "copy" => {
                Inst::Copy { space: w.space()?, to: w.temp()?, from: w.temp()?, len: w.temp()? }
            }
            "fill" => {
                Inst::Fill { space: w.space()?, to: w.temp()?, value: w.temp()?, len: w.temp()? }
            }
            "push" => Inst::Push { stack: w.stack()?, value: w.temp()? },
            "poke" => Inst::Poke { stack: w.stack()?, depth: w.number()?, value: w.temp()? },
            "adjust" => Inst::Adjust { stack: w.stack()?, cells: w.number()? },
            "setdepth" => Inst::SetDepth { stack: w.stack()?, depth: w.temp()? },
            "output" => Inst::Output { value: w.temp()? },
            "trapif" => Inst::TrapIf { test: w.temp()?, fault: w.number()? },
            _ => w.assignment(Temp(numbered(name, 't').ok_or("an instruction")?))?,
        })
    }

    fn assignment(&mut self, dst: Temp) -> Parsed<Inst> {
        let w = self;
        if w.next()? != "=" {
            return Err("`=`");
        }
        Ok(match w.next()? {
            "const" => Inst::Const { dst, value: w.number()? },
            "select" => Inst::Select { dst, test: w.temp()?, a: w.temp()?, b: w.temp()? },
            "divwide" => {
                Inst::DivideWide { dst, high: w.temp()?, low: w.temp()?, divisor: w.temp()? }
            }
            "load" => Inst::Load { dst, space: w.space()?, width: w.width()?, address: w.temp()? },
            "pop" => Inst::Pop { dst, stack: w.stack()? },
            "peek" => Inst::Peek { dst, stack: w.stack()?, depth: w.number()? },
            "pick" => Inst::Pick { dst, stack: w.stack()?, depth: w.temp()? },
            "depth" => Inst::Depth { dst, stack: w.stack()? },
            "input" => Inst::Input { dst },
            name if let Some(&(op, _)) = FloatOp::NAMES.iter().find(|entry| entry.1 == name) => {
                Inst::Float { op, dst, a: w.temp()?, b: w.temp()? }
            }
            name => {
                let known = BinOp::NAMES.into_iter().find(|entry| entry.1 == name);
                let (op, _) = known.ok_or("an operation")?;
                Inst::Bin { op, dst, width: w.width()?, a: w.temp()?, b: w.temp()? }
            }
        })
    }
}
