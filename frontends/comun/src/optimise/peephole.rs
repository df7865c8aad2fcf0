//! Folds constants and fuses neighbouring instructions.
//!
//! ```text
//! CON' 2  CON' 3  ADX   ->   CON' 5  CON 3     the 3 stays above the top
//!                       ->   CON' 5            if nothing can read it there
//! ```
//!
//! A rule leaves every live cell as the original does, and traps if the original does, unless that
//! is for lack of room on a stack. It never reads a cell that the original does not, so what was
//! dead stays dead.

use bootlace_runtime::ir::BinOp;

use super::liveness::{self, Live};
use crate::bytecode::{Env, FIRST_DECLARED, Instruction, Meaning, Op, Operator};
use crate::flow::{Block, Exit, Graph, Step};

/// Rewrites every block, and says whether any changed.
pub fn run(graph: &mut Graph, looks_above: &[bool]) -> bool {
    let mut changed = false;
    let after_blocks = liveness::after_blocks(graph, looks_above);
    for (block, after) in graph.blocks.iter_mut().zip(after_blocks) {
        let mut live = after.before_exit(block.exit);
        let steps = std::mem::take(&mut block.steps);
        let after_step = |step| {
            let before = live.before(step, looks_above);
            std::mem::replace(&mut live, before)
        };
        let lives: Vec<Live> = steps.iter().rev().map(after_step).collect();
        for (step, live) in steps.into_iter().zip(lives.into_iter().rev()) {
            block.steps.push(step);
            while rewrite_tail(&mut block.steps, live) {
                changed = true;
            }
        }
        while rewrite_branch(block, after) {
            changed = true;
        }
    }
    changed
}

/// An instruction as the rules see it. A flag says whether it keeps its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    /// Pushes a constant.
    Literal(u32),
    /// Writes a constant just above the top.
    Remnant(u32),
    Binary(Operator, bool),
    Immediate(Operator, u32, bool),
    Not(bool),
    /// Pops this many cells.
    Drop(u64),
    Load(u32),
    Store(u32, bool),
    Output(bool),
    /// Adds the top cell to a declared pointer, and pops it.
    Advance(u32),
    /// Adds a constant from -8 to 7 to a declared pointer.
    Shift(u32, i64),
    Swap,
    Pick,
    Choose,
    Other,
}

impl Form {
    /// The form of an instruction, for rules about the stack of `env`.
    fn of(instruction: &Instruction, env: Env) -> Self {
        let Instruction { op, keep, c1, c2, .. } = *instruction;
        let constant = c1 & env.width().mask() as u32;
        match (op, keep) {
            _ if instruction.env != env => Self::Other,
            (Op::Constant, true) => Self::Literal(constant),
            (Op::Constant, false) => Self::Remnant(constant),
            (Op::Binary(operator), _) => Self::Binary(operator, keep),
            (Op::BinaryConstant(operator), _) => Self::Immediate(operator, constant, keep),
            (Op::Not, _) => Self::Not(keep),
            (Op::Pop, _) => Self::Drop(if keep { 0 } else { u64::from(c1) + 1 }),
            (Op::PointerStep, _) if c1 == 0 && instruction.step() <= 0 => {
                Self::Drop(instruction.step().unsigned_abs().into())
            }
            (Op::PointerCopy, _) if c1 == 0 && c2 < FIRST_DECLARED => Self::Drop(c2.into()),
            (Op::Load, _) => Self::Load(c1),
            (Op::Store, _) => Self::Store(c1, keep),
            (Op::Output, _) => Self::Output(keep),
            (Op::PointerAdd, false) if c1 >= FIRST_DECLARED => Self::Advance(c1),
            (Op::Swap, false) => Self::Swap,
            (Op::Pick, false) => Self::Pick,
            (Op::Choose, false) => Self::Choose,
            _ => Self::Other,
        }
    }

    /// The instruction for a form that a rule has made, unless it needs none.
    fn instruction(self, env: Env) -> Option<Instruction> {
        let (op, keep, c1, c2) = match self {
            Self::Literal(value) => (Op::Constant, true, value, 0),
            Self::Remnant(value) => (Op::Constant, false, value, 0),
            Self::Binary(operator, keep) => (Op::Binary(operator), keep, 0, 0),
            Self::Immediate(operator, x, keep) => (Op::BinaryConstant(operator), keep, x, 0),
            Self::Not(keep) => (Op::Not, keep, 0, 0),
            Self::Drop(cells) => (Op::Pop, false, cells.checked_sub(1)? as u32, 0),
            Self::Load(pointer) => (Op::Load, false, pointer, 0),
            Self::Store(pointer, keep) => (Op::Store, keep, pointer, 0),
            Self::Output(keep) => (Op::Output, keep, 0, 0),
            Self::Shift(pointer, cells) => (Op::PointerStep, false, pointer, cells as u32 & 15),
            Self::Advance(_) | Self::Swap | Self::Pick | Self::Choose | Self::Other => {
                unreachable!("no rule makes {self:?}")
            }
        };
        Some(Instruction { op, env, keep, c1, c2 })
    }
}

/// Applies one rule to the end of `steps`, after which `live` holds, if any fits.
fn rewrite_tail(steps: &mut Vec<Step>, live: Live) -> bool {
    let Some(&Step { instruction: Instruction { env, .. }, origin }) = steps.last() else {
        return false;
    };
    let form = |back| steps.len().checked_sub(back).map(|at| Form::of(&steps[at].instruction, env));
    let tail = [4, 3, 2, 1].map(|back| form(back).unwrap_or(Form::Other));
    let Some((replaced, forms)) = rule(tail, env, live) else { return false };
    // The new instruction takes the place of the one that could trap.
    let first = steps.len() - replaced;
    let origin =
        if matches!(tail[4 - replaced], Form::Store(..)) { steps[first].origin } else { origin };
    steps.truncate(first);
    let instructions = forms.into_iter().filter_map(|form| form.instruction(env));
    steps.extend(instructions.map(|instruction| Step { instruction, origin }));
    true
}

/// How many instructions at the end of `tail` to replace, and with what.
fn rule(tail: [Form; 4], env: Env, live: Live) -> Option<(usize, [Form; 2])> {
    use Form::*;
    const NOTHING: Form = Drop(0);
    let (width, dead) = (env.width(), |height| live.is_dead(env, height));
    let one = |replaced, form| Some((replaced, [form, NOTHING]));
    let is_declared = |pointer| pointer >= FIRST_DECLARED;
    match tail {
        // Instructions with no effect that can be seen.
        [.., Drop(0)] => one(1, NOTHING),
        [.., Remnant(_)] if dead(1) => one(1, NOTHING),
        [.., Literal(x), Drop(1)] => one(2, Remnant(x)),
        [.., Literal(_), Drop(cells)] if dead(cells) => one(2, Drop(cells - 1)),
        [.., Drop(a), Drop(b)] if a + b <= u32::MAX.into() => one(2, Drop(a + b)),

        // Constants.
        [.., Literal(y), Literal(x), Binary(operator, keep)] => {
            let result = Literal(operator.apply(width, y, x)?);
            if keep { one(1, result) } else { Some((3, [result, Remnant(x)])) }
        }
        [.., Literal(y), Immediate(operator, x, keep)] => {
            one(if keep { 1 } else { 2 }, Literal(operator.apply(width, y, x)?))
        }
        [.., Literal(x), Not(false)] => one(2, Literal(!x & width.mask() as u32)),
        [.., Literal(x), Load(0)] if x < 1 << 8 => one(1, Literal(x)),
        [.., Literal(y), Literal(x), Swap] => Some((3, [Literal(x), Literal(y)])),
        [Literal(z), Literal(y), Literal(x), Choose] if dead(1) && dead(2) => {
            one(4, Literal(if z != 0 { y } else { x }))
        }
        [.., Immediate(first, a, false), Immediate(second, b, false)]
            if [first, second]
                .iter()
                .all(|op| [Operator::ADD, Operator::SUBTRACT].contains(op)) =>
        {
            let sum = second.apply(width, first.apply(width, 0, a)?, b)?;
            let operator =
                if width.signed(sum.into()) < 0 { Operator::SUBTRACT } else { Operator::ADD };
            one(2, Immediate(operator, operator.apply(width, 0, sum)?, false))
        }

        // A constant operand goes into the instruction.
        [.., Literal(x), Binary(operator, false)] if dead(1) => {
            one(2, Immediate(operator, x, false))
        }
        [.., Literal(depth @ 1..=FIRST_DECLARED), Pick] => one(2, Load(depth - 1)),
        [.., Literal(x), Advance(pointer)]
            if dead(1) && (-8..8).contains(&width.signed(x.into())) =>
        {
            one(2, Shift(pointer, width.signed(x.into())))
        }

        // An instruction keeps its operands, where it popped copies of them.
        [.., Load(0), Immediate(operator, x, false)] => one(2, Immediate(operator, x, true)),
        [.., Load(0), Not(false)] => one(2, Not(true)),
        [.., Load(0), Output(false)] if dead(1) => one(2, Output(true)),
        [.., Load(0), Store(p, false)] if is_declared(p) && dead(1) => one(2, Store(p, true)),
        [.., Load(1), Load(1), Binary(operator, false)] if dead(1) => {
            one(3, Binary(operator, true))
        }
        [.., Store(p, false), Load(q)] if p == q && is_declared(p) => one(2, Store(p, true)),
        [.., Store(p, true), Drop(1)] => one(2, Store(p, false)),

        // Swaps.
        [.., Swap, Binary(operator, false)] if dead(1) => {
            one(2, Binary(operator.exchanged()?, false))
        }
        [.., Swap, Drop(1)] if dead(1) => one(2, Store(1, false)),
        _ => None,
    }
}

/// Takes the last step of a block into its branch, after which `live` holds, if a rule fits.
fn rewrite_branch(block: &mut Block, live: Live) -> bool {
    let (Exit::Branch { env, keep, zero, other }, Some(last)) =
        (block.exit, block.steps.last_mut())
    else {
        return false;
    };
    let is = |operator: Operator, op| operator.meaning() == Meaning::Plain(op);
    block.exit = match Form::of(&last.instruction, env) {
        Form::Literal(x) => {
            last.instruction.keep = keep;
            block.exit = Exit::Jump(if x == 0 { zero } else { other });
            return true;
        }
        _ if keep || !live.is_dead(env, 1) => return false,
        Form::Load(0) => Exit::Branch { env, keep: true, zero, other },
        Form::Immediate(operator, 0, keep) if is(operator, BinOp::Ne) => {
            Exit::Branch { env, keep, zero, other }
        }
        Form::Immediate(operator, 0, keep) if is(operator, BinOp::Eq) => {
            Exit::Branch { env, keep, zero: other, other: zero }
        }
        _ => return false,
    };
    block.origin = last.origin;
    block.steps.pop();
    true
}
