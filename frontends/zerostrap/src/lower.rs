//! Lowers a run of zerostrap text to one block of IR.

use bootlace_runtime::ir::{BinOp, Block, Builder, Pc, StackId, Target, Terminator};
use bootlace_runtime::{Fault, FaultKind, State};

use crate::machine::{CELL, Loaded, MEMORY};
use crate::standstill;
use crate::tables::{Step, unknown_macro};
use crate::token::Token;

const DATA: StackId = StackId::DATA;

pub fn block(loaded: &Loaded, start: Pc, state: &State) -> Block {
    let mut b = Builder::new(start);
    let Some(code) = loaded.code_at(start.0, state) else {
        let message = format!("a return went to address {}, where no text can run", start.0);
        return b.trap(Fault::new(FaultKind::OutOfRange, message));
    };
    let is_label =
        |pc: Pc| loaded.offset(pc.0).is_some_and(|at| loaded.program.tables.is_label_target(at));
    if is_label(start) && standstill::at(loaded, start, state, &mut b) {
        return b.finish(Terminator::Halt);
    }
    let mut pc = start;
    loop {
        let (step, len, read) = loaded.program.tables.step(&code[(pc.0 - start.0) as usize..]);
        let next = Pc(pc.0 + len as u64);
        b.at(pc);
        b.depends_on(pc.0..pc.0 + read as u64);
        match step {
            Step::Token(Token::Blank | Token::Comment | Token::Word(_)) => {}
            Step::Token(Token::Number(value)) => {
                let value = b.constant(value.into());
                b.push(DATA, value);
            }
            Step::Token(Token::Input) => {
                let value = b.input();
                b.push(DATA, value);
            }
            Step::Output => {
                let value = b.pop(DATA);
                b.output(value);
            }
            Step::Token(Token::Primitive(operation)) => primitive(&mut b, operation, loaded),
            Step::Token(Token::Branch) => {
                let test = b.pop(DATA);
                let taken = Target::Computed(b.pop(DATA));
                return b.finish(Terminator::Branch { test, taken, next });
            }
            Step::Token(Token::Return) => return b.finish(Terminator::Return),
            Step::Token(Token::End) => return b.finish(Terminator::Halt),
            Step::Call(body) => {
                let callee = Target::Direct(Pc(loaded.address(body)));
                return b.finish(Terminator::Call { callee, next });
            }
            Step::Host(service) => return b.finish(Terminator::Service { service, next }),
            Step::Unknown(name) => {
                return b.trap(Fault::new(FaultKind::Undefined, unknown_macro(name)));
            }
        }
        pc = next;
        if b.is_full() || (step == Step::Token(Token::Blank) && is_label(pc)) {
            return b.finish(Terminator::Jump(Target::Direct(pc)));
        }
    }
}

/// The arithmetic of a character after `@`.
pub fn arithmetic(operation: u8) -> Option<BinOp> {
    match operation {
        b'-' => Some(BinOp::Sub),
        b'*' => Some(BinOp::Mul),
        b'&' => Some(BinOp::And),
        b'/' => Some(BinOp::DivS),
        _ => None,
    }
}

fn primitive(b: &mut Builder, operation: u8, loaded: &Loaded) {
    let top = b.pop(DATA);
    let result = match (operation, arithmetic(operation)) {
        (_, Some(op)) => {
            let under = b.pop(DATA);
            b.bin(op, CELL, under, top)
        }
        (b'r', _) => b.load(MEMORY, CELL, top),
        (b'w', _) => {
            let value = b.pop(DATA);
            return b.store(MEMORY, CELL, top, value);
        }
        (b'C', _) => {
            let depth = b.depth(StackId::CALLS);
            let used = b.bin_constant(BinOp::Mul, CELL, depth, CELL.bytes() as u64);
            b.bin_constant(BinOp::Add, CELL, used, loaded.call_stack.start)
        }
        _ => return,
    };
    b.push(DATA, result);
}
