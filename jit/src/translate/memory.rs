//! Loads and stores, as [`crate::region::alias`] has planned them.
//!
//! A computed access costs one comparison. Its window starts at the address's own constant where
//! it can, so the index that is compared is the one that the guest already has:
//!
//! ```text
//! load [i + 4096]   =>   unless i <= span exit; load [mapping + i + 4096 + base]
//! ```

use std::ops::{Range, RangeInclusive};

use bootlace_runtime::ir::BinOp::{Add, And, Eq, LeU, Or, Shl, ShrU, Sub};
use bootlace_runtime::ir::Width::{W32, W64};
use bootlace_runtime::ir::{SpaceId, StackId, Width};
use bootlace_runtime::layout::{Popped, Space, overlap};

use super::exits::Point;
use super::forward::Content;
use super::path::{Path, on};
use super::{Left, Translator};
use crate::exit::Reason;
use crate::region::NodeId;
use crate::region::alias::{Access, Guard};
use crate::region::liveness::Place;
use crate::ssa::{Address, Def, Helper, Value};

/// A window that reaches this far past what was seen ends at a round distance from its start, so
/// that one guard serves the fields of a record.
const SPARE: u64 = 1 << 20;
const ROUND: u64 = 1 << 16;

/// The mask of the low `bytes` bytes.
fn low_bytes(bytes: usize) -> u64 {
    u64::MAX >> (64 - 8 * bytes)
}

/// One computed access.
struct Site<'a> {
    space: SpaceId,
    width: Width,
    stores: bool,
    guard: &'a Guard,
}

impl<'a> Translator<'a> {
    fn space(&self, id: SpaceId) -> &'a Space {
        self.guest.state.layout().space(id)
    }

    fn may_hold_code(&self, space: SpaceId) -> bool {
        self.guest.state.layout().code_space() == Some(space)
    }

    pub(super) fn guest_load(
        &mut self,
        path: &mut Path,
        at: (NodeId, usize),
        space: SpaceId,
        width: Width,
        address: Value,
        point: Point<'_>,
    ) -> Result<Value, Left> {
        let access = &self.plan.accesses[&at];
        let at = match access {
            &Access::Cells(offset) => return Ok(self.read_cells(path, offset, width)),
            _ if let Some(known) = path.content(space, address, width) => return Ok(known.value),
            &Access::Direct(offset) => Address::fixed(offset),
            Access::Guarded(guard) => {
                self.guarded(path, &Site { space, width, stores: false, guard }, address, point)?
            }
            Access::Leave => return Err(self.leave(path, point, Reason::Trap)),
        };
        let value = self.load(path, width, at);
        if !access.may_reach_stack() {
            path.remember(Content { space, address, width, at, value });
        }
        Ok(value)
    }

    pub(super) fn guest_store(
        &mut self,
        path: &mut Path,
        at: (NodeId, usize),
        space: SpaceId,
        width: Width,
        [address, value]: [Value; 2],
        point: Point<'_>,
    ) -> Result<(), Left> {
        let access = &self.plan.accesses[&at];
        if let &(Access::Cells(offset) | Access::Direct(offset)) = access
            && self.may_hold_code(space)
        {
            self.free_of_code.push(offset..offset + width.bytes());
        }
        let at = match access {
            &Access::Cells(offset) => {
                self.write_cells(path, offset, width, value);
                return Ok(());
            }
            &Access::Direct(offset) => Address::fixed(offset),
            Access::Guarded(guard) => {
                self.guarded(path, &Site { space, width, stores: true, guard }, address, point)?
            }
            Access::Leave => return Err(self.leave(path, point, Reason::CodeWrite)),
        };
        let value = self.f.truncate(value, width);
        let old = path.content(space, address, width);
        let (size, part) =
            old.map_or((width, value), |old| self.changed_part(old.value, value, width));
        self.store(path, size, at, part);
        self.overwrite(path, space, address, width);
        if !access.may_reach_stack() && size == width {
            path.remember(Content { space, address, width, at, value });
        }
        Ok(())
    }

    /// The cells that an access overlaps, each with the bit where the overlap starts in the cell
    /// and in the access, and the overlap's mask.
    fn pieces(
        &self,
        offset: usize,
        width: Width,
    ) -> impl Iterator<Item = (Place, u64, u64, u64)> + use<'a> {
        let (plan, end) = (self.plan, offset + width.bytes());
        plan.cells_in(&(offset..end)).map(move |id| {
            let (start, size) = plan.cells[id];
            let shared = offset.max(start)..end.min(start + size.bytes());
            (
                Place::Cell(id),
                8 * (shared.start - start) as u64,
                8 * (shared.start - offset) as u64,
                low_bytes(shared.len()),
            )
        })
    }

    /// The bits of `value` from `from` on, masked, and moved to `to` in a value of `width`.
    fn field(&mut self, value: Value, from: u64, mask: u64, to: u64, width: Width) -> Value {
        let lowered = self.f.bin_constant(ShrU, self.f.width(value), value, from);
        let field = self.f.mask(lowered, mask);
        self.f.bin_constant(Shl, width.max(W32), field, to)
    }

    pub(super) fn read_cells(&mut self, path: &mut Path, offset: usize, width: Width) -> Value {
        let mut whole = self.f.constant(0);
        for (place, in_cell, in_access, mask) in self.pieces(offset, width) {
            let cell = self.read(path, place);
            let piece = self.field(cell, in_cell, mask, in_access, width);
            whole = self.f.bin(Or, W64, whole, piece);
        }
        whole
    }

    pub(super) fn write_cells(
        &mut self,
        path: &mut Path,
        offset: usize,
        width: Width,
        value: Value,
    ) {
        let value = self.f.truncate(value, width);
        for (place, in_cell, in_access, mask) in self.pieces(offset, width) {
            let size = self.width_of(place);
            let mut cell = self.field(value, in_access, mask, in_cell, size);
            if mask != size.mask() {
                let old = self.read(path, place);
                let rest = self.f.mask(old, size.mask() & !(mask << in_cell));
                cell = self.f.bin(Or, W64, rest, cell);
            }
            self.write(path, place, cell);
        }
    }

    /// The offsets around `offset` that a site may reach.
    fn window(&self, site: &Site<'_>, offset: usize) -> Option<Range<usize>> {
        let space = self.space(site.space);
        let window = self.plan.window(space, site.guard, offset)?;
        if !self.assumes_no_code(site) {
            return Some(window);
        }
        let address = (offset - space.base) as u64;
        let gap = self.guest.code.gap_around(address..address + 1)?;
        let place = |address: u64| space.base.saturating_add(address as usize);
        Some(window.start.max(place(gap.start))..window.end.min(place(gap.end)))
    }

    fn assumes_no_code(&self, site: &Site<'_>) -> bool {
        site.stores && self.may_hold_code(site.space) && !site.guard.checks_code
    }

    /// The addresses that a site may use, none above `most`. With no profile, the guess is the
    /// window around `hint`, or else the widest.
    fn windows(&self, site: &Site<'_>, hint: u64, most: u64) -> Vec<RangeInclusive<u64>> {
        let space = self.space(site.space);
        let ends = site.guard.seen.iter().flat_map(|bytes| [bytes.start, bytes.end - 1]);
        let mut windows: Vec<Range<usize>> =
            ends.filter_map(|offset| self.window(site, offset)).collect();
        if site.guard.seen.is_empty() {
            let hinted = space
                .offset(hint, 1)
                .filter(|_| hint != 0)
                .and_then(|offset| self.window(site, offset));
            let last = [space.bytes.end, space.hole.start]
                .into_iter()
                .filter_map(|end| end.checked_sub(1));
            let probes = last.chain(self.plan.obstacle_ends()).chain([space.bytes.start]);
            windows.extend(hinted.or_else(|| {
                probes.filter_map(|offset| self.window(site, offset)).max_by_key(Range::len)
            }));
        }
        windows.dedup();
        let addresses =
            windows.into_iter().filter(|window| window.len() >= site.width.bytes()).map(|window| {
                let first = (window.start - space.base).div_ceil(1 << space.shift) as u64;
                first
                    ..=most
                        .min(((window.end - site.width.bytes() - space.base) >> space.shift) as u64)
            });
        addresses.filter(|addresses| !addresses.is_empty()).collect()
    }

    fn guarded(
        &mut self,
        path: &mut Path,
        site: &Site<'_>,
        address: Value,
        point: Point<'_>,
    ) -> Result<Address, Left> {
        let space = self.space(site.space);
        let width = match self.f.def(address) {
            Def::Bin(Add, width, ..) => width,
            _ => self.f.width(address),
        };
        let (variable, addend) = self.f.split_constant(address, width);
        let mut windows = self.windows(site, addend, width.mask());
        let seen = |offset: usize| ((offset - space.base) >> space.shift) as u64;
        if let [only] = &mut windows[..] {
            let (mut first, mut last) = only.clone().into_inner();
            let below_all =
                |start: u64| site.guard.seen.iter().all(|bytes| start <= seen(bytes.start));
            if only.contains(&addend) && below_all(addend) {
                first = addend;
            }
            if site
                .guard
                .seen
                .iter()
                .map(|bytes| seen(bytes.end))
                .chain([first])
                .all(|end| end + SPARE < last)
            {
                last = first + (last - first) / ROUND * ROUND - 1;
            }
            *only = first..=last;
        }
        // An index that is scaled is tested before that, and the instruction scales it.
        let scaled = self.f.with_constant(variable, Shl, width).filter(|&(_, by)| {
            by + u64::from(space.shift) <= 3
                && matches!(&windows[..], [only] if *only.start() == addend)
        });
        let mut inside = self.f.constant(0);
        for window in &windows {
            let (first, last) = window.clone().into_inner();
            let (index, by) =
                scaled.unwrap_or_else(|| (self.f.bin_constant(Sub, width, address, first), 0));
            let test = self.f.bin_constant(LeU, width, index, (last - first) >> by);
            inside = self.f.bin(Or, W32, inside, test);
            if self.assumes_no_code(site) {
                self.free_of_code.push(
                    space.base + first as usize..space.base + last as usize + site.width.bytes(),
                );
            }
        }
        // The constant goes into the instruction, unless the sum may have wrapped at 32 bits.
        let (index, start) = match &windows[..] {
            [] => return Err(self.leave(path, point, Reason::Address)),
            _ if width == W64 => (variable, addend),
            [only] if addend <= *only.start() => (variable, addend),
            _ => (address, 0),
        };
        let offset = (start << space.shift).wrapping_add(space.base as u64) as i64;
        let (index, by) = scaled.unwrap_or((index, 0));
        let at = Address { index: Some(index), shift: space.shift + by as u32, offset };
        if let Some(stack) = site.guard.stack {
            self.flush(path, on(stack));
        }
        self.guard(path, inside, point, Reason::Address);
        if site.guard.checks_code {
            let map = self.guest.state.layout().code_map() as i64 - space.base as i64;
            let marks =
                self.load(path, site.width, Address { offset: at.offset.wrapping_add(map), ..at });
            let clear = self.f.bin_constant(Eq, W64, marks, 0);
            self.guard(path, clear, point, Reason::CodeWrite);
        }
        if let Some(stack) = site.guard.stack {
            self.guard_stack(path, site, stack, address, point);
        }
        Ok(at)
    }

    /// Keeps an access that may reach a stack off the cells that only the interpreter may touch.
    fn guard_stack(
        &mut self,
        path: &mut Path,
        site: &Site<'_>,
        id: StackId,
        address: Value,
        point: Point<'_>,
    ) {
        let (space, stack) = (self.space(site.space), self.stack(id));
        let bytes = self.f.bin_constant(Shl, W64, address, space.shift.into());
        let start = self.f.bin_constant(Add, W64, bytes, space.base as u64);
        let end = self.f.bin_constant(Add, W64, start, site.width.bytes() as u64);
        let avoid = |this: &mut Self, path: &mut Path, [from, to]: [Value; 2], reason| {
            let (below, above) = (this.f.bin(LeU, W64, end, from), this.f.bin(LeU, W64, to, start));
            let clear = this.f.bin(Or, W32, below, above);
            this.guard(path, clear, point, reason);
        };
        if stack.popped == Popped::Forgotten {
            let free = [self.top(path, id), self.f.constant(stack.limit as u64)];
            avoid(self, path, free, Reason::Service);
        }
        if site.stores && id == StackId::CALLS {
            // Native callers return without looking at their entries.
            let older = [self.f.constant(stack.bottom as u64), self.entry_calls];
            avoid(self, path, older, Reason::Return);
        }
        if site.stores {
            path.forget(on(id));
        }
    }

    /// A copy or a fill, which may reach any cell.
    pub(super) fn bulk(
        &mut self,
        path: &mut Path,
        helper: Helper,
        id: SpaceId,
        [to, source, len]: [Value; 3],
        point: Point<'_>,
    ) -> Result<(), Left> {
        let (layout, space) = (self.guest.state.layout(), self.space(id));
        if !space.hole.is_empty()
            || layout.stacks().iter().any(|area| overlap(&area.bytes, &space.bytes))
        {
            return Err(self.leave(path, point, Reason::Service));
        }
        self.release(path, |place| matches!(place, Place::Cell(_)));
        path.contents.clear();
        let size = space.bytes.len() as u64;
        let mut inside = self.f.bin_constant(LeU, W64, len, size);
        let mut offset_of = |f: &mut crate::ssa::Function, address| {
            let index = f.bin_constant(
                Sub,
                W64,
                address,
                ((space.bytes.start - space.base) >> space.shift) as u64,
            );
            let bytes = f.bin_constant(Shl, W64, index, space.shift.into());
            let end = f.bin(Add, W64, bytes, len);
            for (value, most) in [(index, size >> space.shift), (end, size)] {
                let fits = f.bin_constant(LeU, W64, value, most);
                inside = f.bin(And, W32, inside, fits);
            }
            f.bin_constant(Add, W64, bytes, space.bytes.start as u64)
        };
        let to = offset_of(&mut self.f, to);
        let source = if helper == Helper::Copy { offset_of(&mut self.f, source) } else { source };
        self.guard(path, inside, point, Reason::Trap);
        let map = match self.may_hold_code(id) {
            true => self.f.bin_constant(Add, W64, to, (layout.code_map() - space.base) as u64),
            false => self.f.constant(0),
        };
        let refused = self.helper(path, helper, vec![to, source, len, map]);
        let done = self.f.bin_constant(Eq, W64, refused, 0);
        self.guard(path, done, point, Reason::CodeWrite);
        Ok(())
    }
}
