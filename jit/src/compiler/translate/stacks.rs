//! Stack operations, which become a renaming of registers.
//!
//! Invariant: a slot is touched only if its epoch's check has shown it to exist, or it falls in the
//! padding under a hidden stack.

use std::ops::Range;

use bootlace_runtime::Stack;
use bootlace_runtime::ir::BinOp::{Add, And, LeU, LtU, Shl, ShrU, Sub};
use bootlace_runtime::ir::StackId;
use bootlace_runtime::ir::Width::W64;
use bootlace_runtime::layout::{PADDING, Popped};

use super::Translator;
use super::exits::Point;
use super::path::{Path, Top, on};
use crate::compiler::exit::Reason;
use crate::compiler::region::NodeId;
use crate::compiler::region::epochs::{self, Epoch};
use crate::compiler::region::liveness::Place;
use crate::compiler::ssa::{Address, Area, Rule, Value};

/// How many cells a throw may bring back, which the code that threw had popped.
const UNCOVERED: i32 = 4;

impl<'a> Translator<'a> {
    pub(super) fn stack(&self, id: StackId) -> &'a Stack {
        &self.job.stacks[id.index()]
    }

    pub(super) fn is_visible(&self, id: StackId) -> bool {
        self.job.layout.stacks()[id.index()].visible
    }

    /// The offset of a stack's first free cell.
    pub(super) fn top(&mut self, path: &Path, stack: StackId) -> Value {
        let Top { base, cells } = path.tops[stack.index()];
        let bytes = i64::from(cells) << self.stack(stack).width.shift();
        self.f.bin_constant(Add, W64, base, bytes as u64)
    }

    pub(super) fn depth(&mut self, path: &Path, id: StackId) -> Value {
        let (top, stack) = (self.top(path, id), self.stack(id));
        let bytes = self.f.bin_constant(Sub, W64, top, stack.bottom as u64);
        self.f.bin_constant(ShrU, W64, bytes, stack.width.shift().into())
    }

    pub(super) fn move_top(&mut self, path: &mut Path, stack: StackId, cells: i32) {
        let keeps = self.stack(stack).popped == Popped::Kept;
        path.tops[stack.index()].cells += cells;
        path.held.retain_mut(|(place, _)| match place {
            Place::Slot(of, position) if *of == stack => {
                *position -= cells;
                keeps || *position < 0
            }
            _ => true,
        });
    }

    pub(super) fn push(&mut self, path: &mut Path, stack: StackId, value: Value) {
        self.write(path, Place::Slot(stack, 0), value);
        self.move_top(path, stack, 1);
    }

    /// Makes `top` the base of an epoch, and checks that all of the epoch fits the stack's zone.
    pub(super) fn start_epoch(
        &mut self,
        path: &mut Path,
        id: StackId,
        epoch: Epoch,
        top: Value,
        point: Point<'_>,
    ) {
        path.tops[id.index()] = Top { base: top, cells: 0 };
        let epochs = &self.epochs[id.index()];
        let (reach, unchecked) = (epochs.reach(epoch), epochs.unchecked(epoch));
        if !unchecked.is_empty() {
            let fits = self.fits(id, top, unchecked);
            self.guard(path, fits, point, Reason::Depth);
        } else if self.f.checked && !reach.is_empty() {
            let fits = self.fits(id, top, reach);
            self.f.note(Rule::SharedDepthCheck);
            self.f.check(path.block, |_| fits);
        }
    }

    /// Whether the cells `reach`, counted from `top`, lie in a stack's zone.
    fn fits(&mut self, id: StackId, top: Value, reach: Range<i32>) -> Value {
        let (stack, zone) = (self.stack(id), &self.plan.zones[id.index()]);
        let lowest = zone.start as i64 - (i64::from(reach.start) << stack.width.shift());
        let highest = zone.end as i64 - (i64::from(reach.end) << stack.width.shift());
        if highest < lowest {
            self.f.constant(0)
        } else if lowest <= stack.bottom as i64 {
            self.f.bin_constant(LeU, W64, top, highest as u64)
        } else if highest >= stack.limit as i64 {
            let lowest = self.f.constant(lowest as u64);
            self.f.bin(LeU, W64, lowest, top)
        } else {
            let above = self.f.bin_constant(Sub, W64, top, lowest as u64);
            self.f.bin_constant(LeU, W64, above, (highest - lowest) as u64)
        }
    }

    /// Whether a slot may be loaded and stored when the top is at `top`.
    pub(super) fn exists(&self, id: StackId, (epoch, cells): epochs::Top, position: i32) -> bool {
        let stack = self.stack(id);
        let padding = -((PADDING >> stack.width.shift()) as i32)..0;
        let checked = self.epochs[id.index()].reach(epoch).contains(&(cells + position));
        (position < 0 || stack.popped == Popped::Kept)
            && (checked || (!self.is_visible(id) && padding.contains(&position)))
    }

    /// Whether a place may be loaded and stored on every edge into a node.
    pub(super) fn exists_before(&self, id: NodeId, place: Place) -> bool {
        let Place::Slot(stack, position) = place else { return true };
        let tops =
            self.shape.predecessors[id].iter().map(|&from| self.epochs[stack.index()].after[from]);
        tops.chain((id == 0).then_some((Epoch::Entry, 0)))
            .all(|top| self.exists(stack, top, position))
    }

    pub(super) fn pick(
        &mut self,
        path: &mut Path,
        id: StackId,
        depth: Value,
        point: Point<'_>,
    ) -> Value {
        self.flush(path, on(id));
        let (width, cells) = (self.stack(id).width, self.depth(path, id));
        let exists = self.f.bin(LtU, W64, depth, cells);
        self.guard(path, exists, point, Reason::Trap);
        let (top, bytes) =
            (self.top(path, id), self.f.bin_constant(Shl, W64, depth, width.shift().into()));
        let end = self.f.bin(Sub, W64, top, bytes);
        if self.is_visible(id) {
            // Outside its zone, the stack may run through cells that are in registers.
            let zone = &self.plan.zones[id.index()];
            let first = (self.plan.floor(zone.start) + width.bytes()) as u64;
            let above = self.f.bin_constant(Sub, W64, end, first);
            let inside = match (zone.end as u64).checked_sub(first) {
                Some(span) => self.f.bin_constant(LeU, W64, above, span),
                None => self.f.constant(0),
            };
            self.guard(path, inside, point, Reason::Depth);
        }
        self.load(
            path,
            width,
            Address {
                index: Some(end),
                shift: 0,
                offset: -(width.bytes() as i64),
                area: Area::Stack,
            },
        )
    }

    /// Sets the depth, and gives the new top. Uncovering more than a few forgotten cells is left to
    /// the interpreter.
    pub(super) fn set_depth(
        &mut self,
        path: &mut Path,
        id: StackId,
        depth: Value,
        point: Point<'_>,
    ) -> Value {
        let stack = self.stack(id);
        self.release(path, on(id));
        let capacity = ((stack.limit - stack.bottom) >> stack.width.shift()) as u64;
        let mut fits = self.f.bin_constant(LeU, W64, depth, capacity);
        if stack.popped == Popped::Forgotten {
            // Nothing can read the free cells of a hidden stack, or the padding after them.
            let cleared = if id == StackId::CALLS || self.is_visible(id) { 0 } else { UNCOVERED };
            let (old, zero) = (self.depth(path, id), self.f.constant(0));
            for position in 0..cleared {
                self.store(path, stack.width, self.home(path, Place::Slot(id, position)), zero);
            }
            let most = self.f.bin_constant(Add, W64, old, cleared as u64);
            let is_near = self.f.bin(LeU, W64, depth, most);
            fits = self.f.bin(And, W64, fits, is_near);
        }
        self.guard(path, fits, point, Reason::Unusual);
        let bytes = self.f.bin_constant(Shl, W64, depth, stack.width.shift().into());
        self.f.bin_constant(Add, W64, bytes, stack.bottom as u64)
    }
}
