//! Finds the declared pointers whose address never changes.
//!
//! A comun variable is a pointer that is never moved. Lowered as a constant address, its cell can
//! live in a register. A pointer is the constant A if every instruction that writes it sets it to
//! A, and no use can see the 0 that it starts with: A is 0, or the start-up code sets it first.
//!
//! The start-up code is what every run begins with: the path from address 0, through jumps, calls
//! and returns, up to the first branch or repeated instruction.

use rustc_hash::FxHashMap;

use crate::bytecode::{Code, Env, FIRST_DECLARED, Instruction, Op};

/// Where a pointer's address comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// This many cells under the top.
    Stack(u8),
    /// This address, always.
    Fixed(u32),
    /// This entry of the table of moving pointers.
    Moving(u32),
}

/// What the bytecode does with its pointers and environments.
#[derive(Debug)]
pub struct Pointers {
    declared: FxHashMap<(Env, u32), Pointer>,
    /// How many pointers move.
    pub moving: u32,
    /// The highest address that `PSC` names in each environment, or `None` if it is not used.
    pub extents: [Option<u32>; 4],
}

impl Pointers {
    pub fn new(code: &Code) -> Self {
        let set_first = set_before_use(code.instructions());
        let mut pointers = Self {
            declared: FxHashMap::default(),
            moving: 0,
            extents: extents(code.instructions()),
        };
        for instruction in code.instructions() {
            let Instruction { op, env, c1, c2, .. } = *instruction;
            let writes =
                matches!(op, Op::PointerSet | Op::PointerStep | Op::PointerAdd | Op::PointerCopy);
            if !writes || c1 < FIRST_DECLARED {
                continue;
            }
            let first = set_first.get(&(env, c1)).copied().unwrap_or(0);
            let pointer = pointers.declared.entry((env, c1)).or_insert(Pointer::Fixed(first));
            if *pointer == Pointer::Fixed(first) && (op, c2) != (Op::PointerSet, first) {
                *pointer = Pointer::Moving(pointers.moving);
                pointers.moving += 1;
            }
        }
        pointers
    }

    /// The pointer with this number in bytecode.
    pub fn get(&self, env: Env, number: u32) -> Pointer {
        if number < FIRST_DECLARED {
            return Pointer::Stack(number as u8);
        }
        self.declared.get(&(env, number)).copied().unwrap_or(Pointer::Fixed(0))
    }
}

/// The [`Pointers::extents`] of a program.
pub fn extents(instructions: &[Instruction]) -> [Option<u32>; 4] {
    let mut extents = [Some(0), None, None, None];
    for &Instruction { op, env, c1, c2, .. } in instructions {
        let extent = extents[env as usize].get_or_insert(0);
        match op {
            Op::PointerSet => *extent = c2.max(*extent),
            Op::Transfer => _ = extents[c1 as usize].get_or_insert(0),
            _ => {}
        }
    }
    extents
}

/// The address that each pointer has when the start-up code first names it.
fn set_before_use(instructions: &[Instruction]) -> FxHashMap<(Env, u32), u32> {
    let mut first = FxHashMap::default();
    let mut visited = vec![false; instructions.len()];
    let mut returns = Vec::new();
    let mut index = 0;
    while !std::mem::replace(&mut visited[index], true) {
        let Instruction { op, env, c1, c2, .. } = instructions[index];
        if op.has_pointer() {
            first.entry((env, c1)).or_insert(if op == Op::PointerSet { c2 } else { 0 });
        }
        if op.has_two_pointers() {
            first.entry((env, c2)).or_insert(0);
        }
        index = match op {
            Op::Jump => c1 as usize,
            Op::Call => {
                returns.push(index + 1);
                c1 as usize
            }
            Op::Return if let Some(back) = returns.pop() => back,
            // An external function may call back into any code.
            Op::Return | Op::End | Op::JumpIf | Op::JumpUnless | Op::CallExternal => break,
            _ => index + 1,
        };
    }
    first
}

#[cfg(test)]
mod tests {
    use super::Pointer::{Fixed, Moving};
    use super::*;
    use crate::bytecode::{read, write};

    /// What becomes of the first declared pointer. An entry is an opcode and its constants.
    fn first_pointer(program: &[(Op, u32, u32)]) -> Pointer {
        let program = program.iter().chain(&[(Op::End, 0, 0)]);
        let program = program.map(|&(op, c1, c2)| Instruction { c2, ..Instruction::new(op, c1) });
        Pointers::new(&read(write(&program.collect::<Vec<_>>())).unwrap()).get(Env::Native, 16)
    }

    const SET: (Op, u32, u32) = (Op::PointerSet, 16, 7);
    const USE: (Op, u32, u32) = (Op::Load, 16, 0);
    const INI: (Op, u32, u32) = (Op::Arguments, 0, 0);

    #[test]
    fn a_pointer_set_before_any_use_is_fixed() {
        assert_eq!(first_pointer(&[INI, USE]), Fixed(0));
        assert_eq!(first_pointer(&[INI, SET, USE, SET, (Op::PointerCopy, 17, 16)]), Fixed(7));
        let called = [(Op::Call, 3, 0), USE, (Op::Jump, 6, 0), SET, INI, (Op::Return, 0, 0)];
        assert_eq!(first_pointer(&called), Fixed(7));
    }

    #[test]
    fn a_pointer_that_can_have_two_addresses_moves() {
        assert_eq!(first_pointer(&[USE, SET]), Moving(0));
        assert_eq!(first_pointer(&[(Op::PointerCompare, 0, 16), SET]), Moving(0));
        assert_eq!(first_pointer(&[(Op::JumpIf, 2, 0), SET, USE]), Moving(0));
        assert_eq!(first_pointer(&[(Op::Jump, 2, 0), SET, USE, (Op::Jump, 1, 0)]), Moving(0));
        for op in [Op::PointerSet, Op::PointerStep, Op::PointerAdd, Op::PointerCopy] {
            let c2 = u32::from(op != Op::PointerAdd);
            assert_eq!(first_pointer(&[SET, USE, (op, 16, c2)]), Moving(0));
        }
    }
}
