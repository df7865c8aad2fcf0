//! Finds the loads that may read a cell above the top.
//!
//! A pointer that moves can point anywhere. A variable lies under the stack, so it is above the top
//! only if the program has popped more than it pushed. To rule that out, this pass finds a lower
//! bound, a *floor*, for each top at each instruction: first relative to the top at the start of
//! the routine, and then for that start over all its calls.

use std::collections::BTreeSet;

use super::motion::{Motion, motion};
use crate::bytecode::{Code, Instruction, Op};
use crate::flow::{BlockId, Exit, Graph, Routines, START};
use crate::pointers::{Pointer, Pointers};

/// A floor for each environment, where `None` is no bound at all.
type Floors = [Option<i64>; 4];

/// For each instruction of `code`, whether it is a load that may read above the top.
pub fn loads_above_the_top(graph: &Graph, code: &Code, pointers: &Pointers) -> Vec<bool> {
    let analysis = Analysis { graph, routines: Routines::new(graph) };
    let (entries, exits) = analysis.relative();
    let starts = analysis.starts(&exits);

    let mut looks_above = vec![false; code.instructions().len()];
    for (id, block) in graph.blocks.iter().enumerate() {
        let reached = entries[id].floors.zip(starts[analysis.routines.of(id)].floors);
        let mut floors = reached.map_or([None; 4], |(entry, start)| add(entry, start));
        for step in &block.steps {
            let Instruction { op, env, c1, .. } = step.instruction;
            looks_above[step.origin as usize] |= op == Op::Load
                && match pointers.get(env, c1) {
                    Pointer::Stack(_) => false,
                    Pointer::Fixed(address) => floors[env as usize] < Some(address.into()),
                    Pointer::Moving(_) => true,
                };
            advance(&mut floors, &step.instruction, true);
        }
    }
    looks_above
}

/// The least of the floors that have come to a place, if any have.
#[derive(Clone, Copy, Default)]
struct Bound {
    floors: Option<Floors>,
    falls: [u8; 4],
}

impl Bound {
    /// A floor that falls more often than this is taken to be in a loop that pops, and to have no
    /// bound. That makes the analysis end.
    const MAX_FALLS: u8 = 6;

    /// Takes in `new`, and says whether that changed anything.
    fn lower(&mut self, new: Floors) -> bool {
        let old = self.floors;
        let floors = self.floors.get_or_insert(new);
        for ((floor, falls), new) in floors.iter_mut().zip(&mut self.falls).zip(new) {
            if new < *floor {
                *falls += 1;
                *floor = new.filter(|_| *falls <= Self::MAX_FALLS);
            }
        }
        self.floors != old
    }
}

struct Analysis<'a> {
    graph: &'a Graph,
    routines: Routines,
}

impl Analysis<'_> {
    /// The floors at the entry of each block and after its steps, from the start of its routine.
    fn relative(&self) -> (Vec<Bound>, Vec<Option<Floors>>) {
        let (blocks, routines) = (&self.graph.blocks, &self.routines);
        let mut entries = vec![Bound::default(); blocks.len()];
        let mut exits = vec![None; blocks.len()];
        let mut returns = vec![Bound::default(); routines.count];
        let callees = blocks.iter().filter_map(|block| block.exit.callee());
        let mut work: BTreeSet<BlockId> = callees.chain([START]).collect();
        work.iter().for_each(|&id| _ = entries[id].lower([Some(0); 4]));
        while let Some(id) = work.pop_first() {
            let Some(mut floors) = entries[id].floors else { continue };
            // Every top starts at 0, so here a relative floor is an address.
            let routine = routines.of(id);
            let is_absolute = routine == Routines::MAIN && routines.callers(routine).is_empty();
            for step in &blocks[id].steps {
                advance(&mut floors, &step.instruction, is_absolute);
            }
            exits[id] = Some(floors);
            match blocks[id].exit {
                Exit::Branch { env, keep: false, .. } => {
                    floors[env as usize] =
                        floors[env as usize].map(|floor| floor.saturating_sub(1));
                }
                Exit::Call { callee, .. } => match returns[routines.of(callee)].floors {
                    Some(change) => floors = add(floors, change),
                    None => continue,
                },
                Exit::Return if returns[routine].lower(floors) => {
                    work.extend(routines.callers(routine));
                }
                _ => {}
            }
            work.extend(blocks[id].exit.successors().filter(|&next| entries[next].lower(floors)));
        }
        (entries, exits)
    }

    /// The floors at the start of each routine, as addresses.
    fn starts(&self, exits: &[Option<Floors>]) -> Vec<Bound> {
        let routines = &self.routines;
        let mut calls = vec![Vec::new(); routines.count];
        for (id, block) in self.graph.blocks.iter().enumerate() {
            let callee = block.exit.callee().map(|callee| routines.of(callee));
            calls[routines.of(id)].extend(callee.zip(exits[id]));
        }
        let mut starts = vec![Bound::default(); routines.count];
        starts[Routines::MAIN].lower([Some(0); 4]);
        let mut work = BTreeSet::from([Routines::MAIN]);
        while let Some(routine) = work.pop_first() {
            let Some(start) = starts[routine].floors else { continue };
            for &(callee, floors) in &calls[routine] {
                work.extend(starts[callee].lower(add(start, floors)).then_some(callee));
            }
        }
        starts
    }
}

fn add(a: Floors, b: Floors) -> Floors {
    std::array::from_fn(|env| a[env]?.checked_add(b[env]?))
}

/// Moves floors past an instruction. `is_absolute` says whether they are addresses.
fn advance(floors: &mut Floors, instruction: &Instruction, is_absolute: bool) {
    let Some((env, motion)) = motion(instruction) else { return *floors = [None; 4] };
    let floor = &mut floors[env as usize];
    let moved = |cells: i64| floor.and_then(|floor| floor.checked_add(cells));
    *floor = match motion {
        Motion::Cells { pops, pushes } => moved(i64::from(pushes) - pops as i64),
        Motion::Overwrite => *floor,
        Motion::Uncover(cells) => moved(cells.into()),
        Motion::Grow => moved(1),
        Motion::Set(address) => is_absolute.then_some(address.into()),
        Motion::Unknown => None,
    };
}
