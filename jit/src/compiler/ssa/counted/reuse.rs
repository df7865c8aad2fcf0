//! Finds the loads of a fast copy that read what it has just stored, in that round or the one before.
//!
//! The value then stays in a register, and a round does not wait for the store of the last:
//!
//! ```text
//! x = load [p]; store [p + 4], x + y; p += 4   =>   x = x + y; store [p + 4], x; p += 4
//! ```
//!
//! Invariant: every store between the two is known to miss the load's bytes.

use bootlace_runtime::ir::Width;

use super::Loop;
use super::copy::Walk;
use crate::compiler::ssa::{Address, Effect, Function};

/// The store that a load reads.
#[derive(Clone, Copy)]
pub struct Source {
    /// Its position among the effects.
    pub store: usize,
    /// Whether it is made in the round before the load's.
    pub is_earlier: bool,
}

#[derive(Clone, Copy)]
struct Access {
    at: Address,
    width: Width,
    walk: Option<Walk>,
}

/// The bytes from a load up to a store of the same round or of the one before, if that is known.
fn distance(f: &Function, body: &Loop, [load, store]: [Access; 2], earlier: bool) -> Option<i64> {
    match (load.walk, store.walk) {
        (Some(from), Some(to)) if (from.start, from.stride) == (to.start, to.stride) => {
            let back = if earlier { f.as_constant(to.stride)? as i64 } else { 0 };
            Some(to.offset.wrapping_sub(back).wrapping_sub(from.offset))
        }
        _ if body.is_fixed(load.at)
            && (load.at.index, load.at.shift) == (store.at.index, store.at.shift) =>
        {
            Some(store.at.offset.wrapping_sub(load.at.offset))
        }
        _ => None,
    }
}

/// The source of the effect at `position`, if it is a load that has one.
pub fn source(
    f: &Function,
    body: &Loop,
    effects: &[(Effect, Option<Walk>)],
    position: usize,
) -> Option<Source> {
    let (Effect::Load { at, width, .. }, walk) = effects[position] else { return None };
    let load = Access { at, width, walk };
    for index in (0..position).rev().chain((position..effects.len()).rev()) {
        let (Effect::Store { at, width, .. }, walk) = effects[index] else { continue };
        let (store, is_earlier) = (Access { at, width, walk }, index > position);
        let overlapping = 1 - width.bytes() as i64..load.width.bytes() as i64;
        match distance(f, body, [load, store], is_earlier) {
            Some(0) if width == load.width => return Some(Source { store: index, is_earlier }),
            Some(bytes) if !overlapping.contains(&bytes) => {}
            None if !at.may_overlap(load.at) => {}
            _ => return None,
        }
    }
    None
}
