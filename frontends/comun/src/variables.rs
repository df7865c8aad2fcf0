//! The pointers that a source declares, and where they point at the start.
//!
//! ```text
//! | one-cell variables | larger blocks | the top, and pointers of size 0 | free cells ...
//! ```
//!
//! Variables lie together so that one range test tells a computed address from all of them.

use rustc_hash::FxHashMap;

use crate::bytecode::{Env, FIRST_DECLARED, Instruction, MAX_DECLARED, Op};
use crate::sources::quoted;

/// The declared pointers of every environment.
#[derive(Default)]
pub struct Variables<'a> {
    numbers: FxHashMap<(Env, &'a [u8]), u32>,
    sizes: [Vec<u32>; 4],
    cells: [u32; 4],
}

impl<'a> Variables<'a> {
    pub fn declare(&mut self, env: Env, name: &'a [u8], size: u32) -> Result<(), String> {
        let (sizes, cells) = (&mut self.sizes[env as usize], &mut self.cells[env as usize]);
        let of = env.name();
        if self.numbers.insert((env, name), FIRST_DECLARED + sizes.len() as u32).is_some() {
            return Err(format!("environment {of} already has a pointer {}", quoted(name)));
        }
        if size > MAX_DECLARED - *cells {
            return Err(format!("environment {of} may declare at most {MAX_DECLARED} cells"));
        }
        sizes.push(size);
        *cells += size;
        Ok(())
    }

    /// The number that bytecode has for a pointer.
    pub fn number(&self, env: Env, name: &[u8]) -> Result<u32, String> {
        if let [digit @ b'0'..=b'9'] = name {
            return Ok((digit - b'0').into());
        }
        self.numbers.get(&(env, name)).copied().ok_or_else(|| {
            let other = Env::ALL.into_iter().find(|&env| self.numbers.contains_key(&(env, name)));
            let hint = other.map(|other| format!(": it belongs to environment {}", other.name()));
            let (name, hint) = (quoted(name), hint.unwrap_or_default());
            format!("unknown pointer {name} in environment {}{hint}", env.name())
        })
    }

    /// The instructions that set every pointer and top that does not start at 0.
    pub fn setup(&self) -> Vec<Instruction> {
        let mut code = Vec::new();
        for env in Env::ALL {
            let (sizes, top) = (&self.sizes[env as usize], self.cells[env as usize]);
            let mut set = |c1, c2| code.push(Instruction { env, c2, ..set_pointer(c1) });
            let mut variable = 0;
            let mut block = sizes.iter().filter(|&&size| size == 1).count() as u32;
            for (number, &size) in (FIRST_DECLARED..).zip(sizes) {
                let next = if size == 1 { &mut variable } else { &mut block };
                set(number, if size == 0 { top } else { *next });
                *next += size;
            }
            set(0, top);
        }
        code.retain(|instruction| instruction.c2 != 0);
        code
    }
}

fn set_pointer(number: u32) -> Instruction {
    Instruction::new(Op::PointerSet, number)
}
