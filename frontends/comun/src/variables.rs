//! The pointers that a source declares, and where they point at the start.
//!
//! ```text
//! | one-cell variables | larger blocks | the top, and pointers of size 0 | free cells ...
//! ```
//!
//! Variables lie together so that one range test tells a computed address from all of them.

use bootlace_runtime::spelling::hint;

use crate::bytecode::{Env, FIRST_DECLARED, Instruction, MAX_DECLARED, Op};
use crate::names::Names;
use crate::sources::quoted;

/// The declared pointers of every environment.
#[derive(Default)]
pub struct Variables {
    /// The size of each.
    pub sizes: [Names<u32>; 4],
    cells: [u32; 4],
}

impl Variables {
    /// Declares a pointer. One that is too large is still declared, so that its uses are no errors.
    pub fn declare(&mut self, env: Env, name: &[u8], size: u32) -> Result<(), String> {
        let (sizes, cells) = (&mut self.sizes[env as usize], &mut self.cells[env as usize]);
        let (of, fits) = (env.name(), size <= MAX_DECLARED - *cells);
        if sizes.insert(name, if fits { size } else { 0 }).is_err() {
            return Err(format!("environment {of} already has a pointer {}", quoted(name)));
        }
        if !fits {
            return Err(format!("environment {of} may declare at most {MAX_DECLARED} cells"));
        }
        *cells += size;
        Ok(())
    }

    /// The number that bytecode has for a pointer.
    pub fn number(&self, env: Env, name: &[u8]) -> Option<u32> {
        match name {
            [digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
            _ => Some(FIRST_DECLARED + self.sizes[env as usize].find(name)?),
        }
    }

    /// The message for a name that has no [`Self::number`].
    pub fn unknown(&self, env: Env, name: &[u8]) -> String {
        let hint = match Env::ALL.into_iter().find(|&other| self.number(other, name).is_some()) {
            Some(other) => format!(": it belongs to environment {}", other.name()),
            None => hint(name, self.sizes[env as usize].names()),
        };
        format!("unknown pointer {} in environment {}{hint}", quoted(name), env.name())
    }

    /// The instructions that set every pointer and top that does not start at 0.
    pub fn setup(&self) -> impl Iterator<Item = Instruction> {
        Env::ALL.into_iter().flat_map(|env| {
            let (sizes, top) = (&self.sizes[env as usize], self.cells[env as usize]);
            let mut variable = 0;
            let mut block = sizes.iter().filter(|&(_, &size)| size == 1).count() as u32;
            let addresses = sizes.iter().map(move |(_, &size)| {
                let next = if size == 1 { &mut variable } else { &mut block };
                *next += size;
                if size == 0 { top } else { *next - size }
            });
            let pointers = (FIRST_DECLARED..).zip(addresses).chain([(0, top)]);
            let set =
                move |(c1, c2)| Instruction { env, c2, ..Instruction::new(Op::PointerSet, c1) };
            pointers.filter(|&(_, address)| address != 0).map(set)
        })
    }
}
