//! Reads and writes fixed addresses that are held in registers.
//!
//! Invariant: cells do not overlap. Accesses may, so one is put together from pieces of cells:
//!
//! ```text
//! store i32 [9001], v   =>   [9000] = [9000] & 255 | v << 8;  [9004] = [9004] & ~255 | v >> 24
//! ```

use bootlace_runtime::ir::BinOp::{Or, Shl, ShrU};
use bootlace_runtime::ir::Width::{self, W32, W64};

use super::Translator;
use super::path::Path;
use crate::compiler::region::liveness::Place;
use crate::compiler::ssa::Value;

/// The mask of the low `bytes` bytes.
fn low_bytes(bytes: usize) -> u64 {
    u64::MAX >> (64 - 8 * bytes)
}

impl<'a> Translator<'a> {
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
}
