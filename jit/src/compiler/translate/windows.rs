//! Guards an access of a computed address.
//!
//! It costs one comparison. Its window starts at the address's own constant where it can, so the
//! index that is compared is the one that the guest already has:
//!
//! ```text
//! load [i + 4096]   =>   unless i <= span exit; load [mapping + i + 4096 + base]
//! ```

use std::ops::{Range, RangeInclusive};

use bootlace_runtime::ir::BinOp::{Add, And, Eq, LeU, Or, Shl, Sub};
use bootlace_runtime::ir::Width::{W32, W64};
use bootlace_runtime::ir::{SpaceId, StackId, Width};
use bootlace_runtime::layout::Popped;

use super::exits::Point;
use super::path::{Path, on};
use super::{Left, Translator};
use crate::compiler::exit::Reason;
use crate::compiler::region::alias::Guard;
use crate::compiler::ssa::{Address, Area, Def, Rule, Value};

/// A guard keeps this far from an end of its window, so that it also serves the addresses near its
/// own. That is only done where nothing has been seen within the second distance of the end.
const MARGIN: u64 = 4096;
const SPARE: u64 = 1 << 15;

/// One computed access.
pub struct Site<'a> {
    pub space: SpaceId,
    pub width: Width,
    pub stores: bool,
    pub guard: &'a Guard,
}

impl Translator<'_> {
    /// The offsets around `offset` that a site may reach.
    fn window(&self, site: &Site<'_>, offset: usize) -> Option<Range<usize>> {
        let space = self.space(site.space);
        let window = self.plan.window(space, site.guard, offset)?;
        if !self.assumes_no_code(site) {
            return Some(window);
        }
        let address = (offset - space.base) as u64;
        let gap = self.job.code.gap_around(address..address + 1)?;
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

    pub(super) fn guarded(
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
        let lowest = site.guard.seen.first().map(|bytes| seen(bytes.start));
        let highest = site.guard.seen.last().map(|bytes| seen(bytes.end));
        if let [only] = &mut windows[..]
            && only.contains(&addend)
            && lowest.is_none_or(|lowest| addend <= lowest)
        {
            *only = addend..=*only.end();
        }
        // An index that is scaled is tested before that, and the instruction scales it.
        let scaled = self.f.with_constant(variable, Shl, width).filter(|&(_, by)| {
            by + u64::from(space.shift) <= 3
                && matches!(&windows[..], [only] if *only.start() == addend)
        });
        let [mut needed, mut inside] = [self.f.constant(0); 2];
        for window in &windows {
            let (first, last) = window.clone().into_inner();
            let from = first
                + if first != addend && lowest.is_some_and(|lowest| first + SPARE < lowest) {
                    MARGIN
                } else {
                    0
                };
            let to =
                last - if highest.unwrap_or(first).max(from) + SPARE < last { MARGIN } else { 0 };
            for (any, first, last) in [(&mut needed, first, last), (&mut inside, from.min(to), to)]
            {
                let (index, by) =
                    scaled.unwrap_or_else(|| (self.f.bin_constant(Sub, width, address, first), 0));
                let test = self.f.bin_constant(LeU, width, index, (last - first) >> by);
                *any = self.f.bin(Or, W32, *any, test);
            }
            if self.assumes_no_code(site) {
                self.free_of_code.push(
                    space.base + first as usize..space.base + last as usize + site.width.bytes(),
                );
            }
        }
        let cannot_wrap = |this: &mut Self| {
            let test = this.f.bin_constant(LeU, width, variable, width.mask() - addend);
            this.is_proven(path, test)
        };
        // The constant goes into the instruction, unless the sum may have wrapped at 32 bits.
        let (index, start) = match &windows[..] {
            [] => return Err(self.leave(path, point, Reason::Address)),
            [only] if addend <= *only.start() => (variable, addend),
            _ if width == W64 || cannot_wrap(self) => (variable, addend),
            _ => (address, 0),
        };
        let offset = (start << space.shift).wrapping_add(space.base as u64) as i64;
        let (index, by) = scaled.unwrap_or((index, 0));
        let area = if site.guard.stack.is_some() { Area::Either } else { Area::Other };
        let at = Address { index: Some(index), shift: space.shift + by as u32, offset, area };
        if let Some(stack) = site.guard.stack {
            self.flush(path, on(stack));
        }
        if !self.is_proven(path, needed) {
            self.guard(path, inside, point, Reason::Address);
        }
        if scaled.is_some() {
            self.f.note(Rule::ScaledIndex);
        }
        self.f.check(path.block, |f| {
            let mut inside = f.0.constant(0);
            for window in &windows {
                let index = f.bin_constant(Sub, address, *window.start());
                let here = f.bin_constant(LeU, index, window.end() - window.start());
                inside = f.bin(Or, inside, here);
            }
            let meant = Address {
                index: Some(address),
                shift: space.shift,
                offset: space.base as i64,
                area,
            };
            let (meant, used) = (f.offset(meant), f.offset(at));
            let same = f.bin(Eq, meant, used);
            f.bin(And, inside, same)
        });
        if site.guard.checks_code {
            let map = self.job.layout.code_map() as i64 - space.base as i64;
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
            avoid(self, path, free, Reason::Unusual);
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
}
