//! What is in registers at one point of a region, and how it gets to and from memory.
//!
//! Invariant: a place that is not held, or is held and not dirty, has its value in memory.

use bootlace_runtime::ir::{StackId, Width};

use super::Translator;
use super::forward::Content;
use crate::compiler::region::liveness::Place;
use crate::compiler::ssa::{Address, Area, BlockId, Bounds, Effect, End, Value};

/// How many integers are held, besides constants, and how many floats. More than the processor has
/// registers for would only be spilled, and a place's own memory serves better for that.
pub const MAX_VALUES: usize = 13;
/// Every exit records what is held, so this bounds the size of exits.
const MAX_HELD: usize = 64;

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
    /// The least recently used first. Slots count from the top.
    pub held: Vec<(Place, Held)>,
    pub tops: [Top; StackId::COUNT],
    /// The fuel, before `unpaid` blocks are taken from it. They are negative if some are paid ahead.
    pub fuel: Value,
    pub unpaid: i64,
    pub bounds: Bounds,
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
                Address { index: Some(base), shift: 0, offset, area: Area::Stack }
            }
            Place::Cell(id) => {
                Address { area: Area::Cell, ..Address::fixed(self.plan.cells[id].0) }
            }
        }
    }

    /// The value of a place, which is held from then on.
    pub(super) fn read(&mut self, path: &mut Path, place: Place) -> Value {
        let held = path.get(place).unwrap_or_else(|| Held {
            value: self.load(path, self.width_of(place), self.home(path, place)),
            dirty: false,
        });
        path.set(place, held.value, held.dirty);
        held.value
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

    /// Lets go of the places used longest ago, when there are too many.
    pub(super) fn relieve(&mut self, path: &mut Path) {
        while path.held.len() > MAX_VALUES {
            // For integers and for floats, the oldest place and how many there are.
            let mut kinds = [(None, 0); 2];
            for &(place, Held { value, .. }) in &path.held {
                if self.f.as_constant(value).is_none() {
                    let (oldest, count) = &mut kinds[usize::from(self.f.is_float(value))];
                    (*oldest, *count) = (oldest.or(Some(place)), *count + 1);
                }
            }
            let oldest = match kinds.into_iter().find(|kind| kind.1 > MAX_VALUES) {
                Some((Some(oldest), _)) => oldest,
                _ if path.held.len() > MAX_HELD => path.held[0].0,
                _ => return,
            };
            self.release(path, |place| place == oldest);
        }
    }
}
