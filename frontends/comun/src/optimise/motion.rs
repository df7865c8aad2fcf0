//! What an instruction does to the top of a stack.

use crate::bytecode::{Env, FIRST_DECLARED, Instruction, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// It pops some cells and then pushes some.
    Cells { pops: u64, pushes: u32 },
    /// It writes the cell just above the top, and leaves the top where it is.
    Overwrite,
    /// It raises the top over some cells without writing them.
    Uncover(u32),
    /// It pushes one cell or more.
    Grow,
    /// It gives the top this address.
    Set(u32),
    /// It may put the top anywhere.
    Unknown,
}

/// The environment whose top an instruction can move, and how. `None` is a call of an external
/// function, which may do anything to any of them.
pub fn motion(instruction: &Instruction) -> Option<(Env, Motion)> {
    let Instruction { op, env, keep, c1, c2 } = *instruction;
    let cells = |pops, pushes| Motion::Cells { pops: if keep { 0 } else { pops }, pushes };
    let lower = |cells: u32| Motion::Cells { pops: cells.into(), pushes: 0 };
    let motion = match op {
        Op::CallExternal => return None,
        Op::Arguments => return Some((Env::Native, Motion::Grow)),
        Op::Constant if !keep => Motion::Overwrite,
        Op::Constant | Op::Load | Op::PointerCompare | Op::Address => cells(0, 1),
        Op::Input | Op::InputUnfinished => cells(0, 1),
        Op::BinaryConstant(_) | Op::Not | Op::Pick => cells(1, 1),
        Op::Binary(_) => cells(2, 1),
        Op::Swap => cells(2, 2),
        Op::Choose => cells(3, 1),
        Op::Pop => cells(u64::from(c1) + 1, 0),
        Op::PointerSet if c1 == 0 => Motion::Set(c2),
        Op::PointerStep if c1 == 0 => match u32::try_from(instruction.step()) {
            Ok(cells) => Motion::Uncover(cells),
            Err(_) => lower(instruction.step().unsigned_abs().into()),
        },
        Op::PointerCopy if c1 == 0 && c2 < FIRST_DECLARED => lower(c2),
        Op::PointerCopy | Op::PointerAdd if c1 == 0 => Motion::Unknown,
        Op::Store | Op::Transfer | Op::Output | Op::PointerAdd => cells(1, 0),
        Op::JumpIf | Op::JumpUnless => cells(1, 0),
        Op::PointerSet | Op::PointerStep | Op::PointerCopy => cells(0, 0),
        Op::End | Op::Nop | Op::Describe | Op::Continuation => cells(0, 0),
        Op::Call | Op::Return | Op::Jump => cells(0, 0),
    };
    Some((env, motion))
}
