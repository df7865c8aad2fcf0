//! Loads, stores, copies and fills, as [`crate::compiler::region::alias`] has planned them.

use bootlace_runtime::ir::BinOp::{Add, And, Eq, LeU, Shl, Sub};
use bootlace_runtime::ir::Width::{W32, W64};
use bootlace_runtime::ir::{SpaceId, Width};
use bootlace_runtime::layout::{Space, overlap};

use super::exits::Point;
use super::forward::Content;
use super::path::Path;
use super::windows::Site;
use super::{Left, Translator};
use crate::compiler::exit::Reason;
use crate::compiler::region::NodeId;
use crate::compiler::region::alias::Access;
use crate::compiler::region::liveness::Place;
use crate::compiler::ssa::{Address, Helper, Rule, Value};

impl<'a> Translator<'a> {
    pub(super) fn space(&self, id: SpaceId) -> &'a Space {
        self.job.layout.space(id)
    }

    pub(super) fn may_hold_code(&self, space: SpaceId) -> bool {
        self.job.layout.code_space() == Some(space)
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
            _ if let Some(known) = path.content(space, address, width) => {
                self.f.note(Rule::ForwardedLoad);
                self.check_content(path, known);
                return Ok(known.value);
            }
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
            old.and_then(|old| self.changed_part(path, old, value)).unwrap_or((width, value));
        self.store(path, size, at, part);
        self.overwrite(path, space, address, width);
        if !access.may_reach_stack() && size == width {
            path.remember(Content { space, address, width, at, value });
        }
        Ok(())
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
        let (layout, space) = (&self.job.layout, self.space(id));
        if !space.hole.is_empty()
            || layout.stacks().iter().any(|area| overlap(&area.bytes, &space.bytes))
        {
            return Err(self.leave(path, point, Reason::Unusual));
        }
        self.release(path, |place| matches!(place, Place::Cell(_)));
        path.contents.clear();
        let size = space.bytes.len() as u64;
        let mut inside = self.f.bin_constant(LeU, W64, len, size);
        let mut offset_of = |f: &mut crate::compiler::ssa::Function, address| {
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
