//! A function's entry, its native calls and its return, as [`crate::compiler::abi`] lays them out.
//!
//! Invariant: across a call all state is in memory or in the arguments, and the caller assumes only
//! that the call stack is unchanged. So the interpreter can run any callee, and an exit from any
//! depth needs nothing from the frames under it.

use bootlace_runtime::ir::BinOp::{And, Eq, LtS, LtU, Mul, Or, ShrU};
use bootlace_runtime::ir::StackId;
use bootlace_runtime::ir::Width::{W32, W64};

use super::Translator;
use super::exits::Point;
use super::path::{Path, Top, on};
use crate::compiler::abi::{self, Callee};
use crate::compiler::exit::Reason;
use crate::compiler::region::epochs::Epoch;
use crate::compiler::region::liveness::Place;
use crate::compiler::region::{Kind, NodeId};
use crate::compiler::ssa::{Address, Effect, End, Helper, Value};

const TOP_CELL: Place = Place::Slot(StackId::DATA, -1);
const SECOND_CELL: Place = Place::Slot(StackId::DATA, -2);
const ENTRY: Place = Place::Slot(StackId::CALLS, -1);

impl Translator<'_> {
    pub(super) fn entry(&mut self) -> Path {
        let block = self.f.new_block(false);
        let cell = self.width_of(TOP_CELL).mask();
        let [calls, data, top, second, fuel] =
            [u64::MAX, u64::MAX, cell, cell, u64::MAX].map(|bits| self.f.pinned(bits));
        let params = &mut self.f.block_mut(block).params;
        params.extend(
            [calls, data, top, second].into_iter().chain(self.request.metered.then_some(fuel)),
        );
        self.entry_calls = calls;
        let tops = [Top { base: calls, cells: 0 }; StackId::COUNT];
        let mut path = Path {
            block,
            held: Vec::new(),
            tops,
            fuel,
            unpaid: 0,
            bounds: Default::default(),
            contents: Vec::new(),
        };
        let point = Point::before(&self.nodes[0]);
        self.take_over(&mut path, Epoch::Entry, [data, top], point);
        self.start_epoch(&mut path, StackId::CALLS, Epoch::Entry, calls, point);
        if self.exists(StackId::DATA, (Epoch::Entry, 0), -2) {
            path.set(SECOND_CELL, second, false);
        }
        if self
            .nodes
            .iter()
            .any(|node| matches!(node.kind, Kind::Call(Callee::Function(_) | Callee::Computed)))
        {
            let exit = self.exit(&path, point, Reason::Stack);
            self.emit(&path, Effect::StackCheck { exit });
        }
        path
    }

    /// Whether the region can have native callers, and never changes their entries.
    pub(super) fn spares_callers(&self) -> bool {
        self.request.is_function() && !self.epochs[StackId::CALLS.index()].alters_older_cells
    }

    /// Starts an epoch on each stack but the call stack, from what another function has left.
    fn take_over(
        &mut self,
        path: &mut Path,
        epoch: Epoch,
        [data, top_cell]: [Value; 2],
        point: Point<'_>,
    ) {
        let stacks = self.moving[1..].to_vec();
        for &stack in &stacks {
            let base = if stack == StackId::DATA {
                data
            } else {
                self.load(path, W64, Address::fixed(abi::top(stack)))
            };
            path.tops[stack.index()] = Top { base, cells: 0 };
        }
        path.set(TOP_CELL, top_cell, true);
        if !self.exists(StackId::DATA, (epoch, 0), -1) {
            self.release(path, |place| place == TOP_CELL);
        }
        for stack in stacks {
            self.start_epoch(path, stack, epoch, path.tops[stack.index()].base, point);
        }
    }

    /// Puts everything but the top cell where another function expects it.
    fn hand_over(&mut self, path: &mut Path) {
        self.flush(path, |place| place != TOP_CELL);
        for index in 2..self.moving.len() {
            let stack = self.moving[index];
            let top = self.top(path, stack);
            self.store(path, W64, Address::fixed(abi::top(stack)), top);
        }
    }

    /// Finds the function that a computed call's key names, for [`Callee::Computed`].
    pub(super) fn look_up(&mut self, path: &mut Path, key: Value, point: Point<'_>) {
        let hash = self.f.bin_constant(Mul, W32, key, abi::RECENT_MULTIPLIER.into());
        let index = self.f.bin_constant(ShrU, W32, hash, (32 - abi::RECENT_BITS).into());
        let entry = self.f.bin_constant(Mul, W32, index, abi::RECENT_BYTES as u64);
        let word = |index: usize| Address {
            index: Some(entry),
            ..Address::fixed(abi::RECENT + 8 * index)
        };
        let cached = self.load(path, W64, word(0));
        let is_hit = self.f.bin(Eq, W64, cached, key);
        let [hit, miss, join] = [false, true, false].map(|cold| self.f.new_block(cold));
        self.end(path, End::Branch(is_hit, hit, miss));
        let mut missed = Path { block: miss, ..path.clone() };
        let found = self.helper(&missed, Helper::Lookup, vec![key]);
        let is_found = self.f.test(found);
        self.guard(&mut missed, is_found, point, Reason::Lookup);
        for block in [hit, miss] {
            self.f.block_mut(block).end = End::Jump(join, Vec::new());
        }
        path.block = join;
        let [function, slot] = [1, 2].map(|index| self.load(path, W64, word(index)));
        let code = self.load(path, W64, Address { index: Some(slot), ..Address::fixed(0) });
        self.store(path, W64, Address::fixed(abi::CALLEE), function);
        self.store(path, W64, Address::fixed(abi::TARGET), code);
    }

    pub(super) fn call(&mut self, mut path: Path, id: NodeId, callee: Callee) {
        self.hand_over(&mut path);
        let mut args = vec![self.top(&path, StackId::CALLS), self.top(&path, StackId::DATA)];
        args.extend([TOP_CELL, SECOND_CELL].map(|place| self.read(&mut path, place)));
        args.extend(self.fuel(&path, 0));
        let [data, top, fuel] =
            [u64::MAX, self.width_of(TOP_CELL).mask(), u64::MAX].map(|bits| self.f.pinned(bits));
        let results = [data, top].into_iter().chain(self.request.metered.then_some(fuel)).collect();
        let is_function = !matches!(callee, Callee::Service { .. });
        let entry = (self.request.unwinds && is_function).then(|| self.read(&mut path, ENTRY));
        self.emit(&path, Effect::Call { callee, args, results });
        let data = entry.map_or(data, |entry| self.unwind(&mut path, entry, [data, top, fuel]));

        // Of the call stack's cells, only constants are cheaper to keep than to load again.
        let calls = on(StackId::CALLS);
        path.held.retain(|&(place, held)| {
            calls(place)
                && place < Place::Slot(StackId::CALLS, 0)
                && self.f.as_constant(held.value).is_some()
        });
        self.move_top(&mut path, StackId::CALLS, self.nodes[id].call_depth);
        path.contents.clear();
        (path.fuel, path.unpaid) = (fuel, 0);
        let next = self.nodes[id].successors().next().expect("a call has a successor");
        let point = Point::before(&self.nodes[next]);
        self.take_over(&mut path, Epoch::After(id, 0), [data, top], point);
        if !self.shape.is_header(next) {
            self.check_fuel(&mut path, self.fuel_ahead[next], point);
        }
        self.edge(path, id, next);
    }

    /// Returns at once if a callee has returned past this function, whose call had pushed `entry`.
    /// Otherwise gives the callee's data top.
    fn unwind(&mut self, path: &mut Path, entry: Value, [data, top, fuel]: [Value; 3]) -> Value {
        let (calls, home) = (self.top(path, StackId::CALLS), self.home(path, ENTRY));
        let unwound = self.load(path, W64, Address::fixed(abi::UNWOUND));
        let found = self.load(path, self.width_of(ENTRY), home);
        let flags = self.f.bin_constant(ShrU, W64, data, 62);
        let tests =
            [(unwound, calls), (found, entry), (flags, self.f.constant(abi::UNWINDING >> 62))];
        let ends_here = tests.into_iter().fold(self.f.constant(1), |all, (a, b)| {
            let same = self.f.bin(Eq, W64, a, b);
            self.f.bin(And, W64, all, same)
        });
        let (is_unwinding, is_elsewhere) =
            (self.f.bin_constant(LtS, W64, data, 0), self.f.not(ends_here));
        let passes = self.f.bin(And, W64, is_unwinding, is_elsewhere);
        let goes_on = self.f.not(passes);
        let [next, onward] = [false, true].map(|cold| self.f.new_block(cold));
        self.end(path, End::Branch(goes_on, next, onward));
        let more = if self.spares_callers() { 0 } else { abi::ABANDONING };
        let results = [self.f.bin_constant(Or, W64, data, more), top];
        let results = results.into_iter().chain(self.request.metered.then_some(fuel));
        self.f.block_mut(onward).end = End::Return(results.collect());
        path.block = next;
        self.f.mask(data, !abi::RETURN_FLAGS)
    }

    pub(super) fn return_to_caller(&mut self, mut path: Path, id: NodeId, point: Point<'_>) {
        let calls = &self.epochs[StackId::CALLS.index()];
        let is_usual = calls.after[id] == (Epoch::Entry, 0) && !calls.alters_older_cells;
        let mut flags = 0;
        if is_usual {
            self.returns = true;
        } else if self.request.unwinds {
            let is_sound = calls.spares_cells_under(calls.after[id], self.shape);
            flags = if is_sound { abi::UNWINDING } else { abi::RETURN_FLAGS };
            let top = self.top(&path, StackId::CALLS);
            let bottom = self.f.constant(self.stack(StackId::CALLS).bottom as u64);
            let has_entry = self.f.bin(LtU, W64, bottom, top);
            self.guard(&mut path, has_entry, point, Reason::Trap);
            self.store(&path, W64, Address::fixed(abi::UNWOUND), top);
        } else {
            self.leave(&path, point, Reason::Return);
            return;
        }
        self.hand_over(&mut path);
        let data = self.top(&path, StackId::DATA);
        let mut results =
            vec![self.f.bin_constant(Or, W64, data, flags), self.read(&mut path, TOP_CELL)];
        results.extend(self.fuel(&path, 0));
        self.end(&path, End::Return(results));
    }
}
