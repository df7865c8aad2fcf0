//! What is in registers at one point of a region, and how it gets to and from memory.
//!
//! Invariant: a place that is not held, or is held and not dirty, has its value in memory.

use bootlace_runtime::ir::{StackId, Width};
use smallvec::SmallVec;

use super::Translator;
use super::forward::Content;
use crate::region::NodeId;
use crate::region::liveness::Place;
use crate::ssa::{Address, BlockId, Effect, End, Value};

/// Every exit records what is held, so these bound the size of exits.
const MAX_HELD: usize = 64;
const MAX_DIRTY: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub value: Value,
    pub dirty: bool,
}

/// A stack's top, in cells from an offset in the mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Top {
    pub base: Value,
    pub cells: i32,
}

#[derive(Clone, Debug)]
pub struct Path {
    /// The block that is being written.
    pub block: BlockId,
    /// Slots count from the top.
    pub held: Vec<(Place, Held)>,
    pub tops: [Top; StackId::COUNT],
    /// The fuel, before `unpaid` blocks are taken from it.
    pub fuel: Value,
    pub unpaid: u64,
    /// Values that guards have shown to be at most a constant.
    pub bounds: SmallVec<[(Value, u64); 8]>,
    pub contents: Vec<Content>,
}

impl Path {
    pub fn get(&self, place: Place) -> Option<Held> {
        self.held.iter().find(|held| held.0 == place).map(|held| held.1)
    }

    pub fn set(&mut self, place: Place, value: Value, dirty: bool) {
        self.forget(|other| other == place);
        self.held.push((place, Held { value, dirty }));
    }

    pub fn forget(&mut self, which: impl Fn(Place) -> bool) {
        self.held.retain(|held| !which(held.0));
    }
}

/// Selects the slots of one stack.
pub fn on(stack: StackId) -> impl Fn(Place) -> bool + Copy {
    move |place| matches!(place, Place::Slot(of, _) if of == stack)
}

impl Translator<'_> {
    pub(super) fn emit(&mut self, path: &Path, effect: Effect) {
        effect.operands().into_iter().for_each(|value| self.mark_computed(value));
        self.f.block_mut(path.block).effects.push(effect);
    }

    pub(super) fn end(&mut self, path: &Path, end: End) {
        self.f.block_mut(path.block).end = end;
    }

    pub(super) fn load(&mut self, path: &Path, width: Width, at: Address) -> Value {
        let dst = self.f.pinned(width.mask());
        self.emit(path, Effect::Load { dst, width, at });
        dst
    }

    pub(super) fn store(&mut self, path: &Path, width: Width, at: Address, value: Value) {
        let value = self.f.unmasked(value, width);
        self.emit(path, Effect::Store { width, at, value });
    }

    pub(super) fn width_of(&self, place: Place) -> Width {
        match place {
            Place::Slot(stack, _) => self.stack(stack).width,
            Place::Cell(id) => self.plan.cells[id].1,
        }
    }

    pub(super) fn home(&self, path: &Path, place: Place) -> Address {
        match place {
            Place::Slot(stack, position) => {
                let Top { base, cells } = path.tops[stack.index()];
                let offset = i64::from(cells + position) << self.stack(stack).width.shift();
                Address { index: Some(base), shift: 0, offset }
            }
            Place::Cell(id) => Address::fixed(self.plan.cells[id].0),
        }
    }

    /// The value of a place, which is held from then on.
    pub(super) fn read(&mut self, path: &mut Path, place: Place) -> Value {
        path.get(place).map(|held| held.value).unwrap_or_else(|| {
            let value = self.load(path, self.width_of(place), self.home(path, place));
            path.set(place, value, false);
            value
        })
    }

    pub(super) fn write(&mut self, path: &mut Path, place: Place, value: Value) {
        let value = self.f.truncate(value, self.width_of(place));
        if path.get(place).is_none_or(|held| held.value != value) {
            path.set(place, value, true);
        }
    }

    /// Brings memory up to date for some places, and still holds them.
    pub(super) fn flush(&mut self, path: &mut Path, which: impl Fn(Place) -> bool) {
        for index in 0..path.held.len() {
            let (place, held) = path.held[index];
            if held.dirty && which(place) {
                self.store(path, self.width_of(place), self.home(path, place), held.value);
                path.held[index].1.dirty = false;
            }
        }
    }

    /// Leaves some places to memory.
    pub(super) fn release(&mut self, path: &mut Path, which: impl Fn(Place) -> bool + Copy) {
        self.flush(path, which);
        path.forget(which);
    }

    /// Lets go of the places written longest ago, when there are too many.
    pub(super) fn relieve(&mut self, path: &mut Path, id: NodeId) {
        let oldest = |places: Vec<Place>, limit: usize| match places.len() > limit {
            true => places[..places.len() - limit / 2].to_vec(),
            false => Vec::new(),
        };
        if path.held.len() <= MAX_DIRTY {
            return;
        }
        let live = self.liveness.live[id];
        let mut places: Vec<Place> = path.held.iter().map(|held| held.0).collect();
        places.sort_by_key(|&place| live.contains(place));
        let costly = |place: &Place| {
            path.get(*place)
                .is_some_and(|held| held.dirty && self.f.as_constant(held.value).is_none())
        };
        let stale = oldest(places.iter().copied().filter(costly).collect(), MAX_DIRTY);
        self.flush(path, |place| stale.contains(&place));
        let surplus = oldest(places, MAX_HELD);
        self.release(path, |place| surplus.contains(&place));
    }
}
