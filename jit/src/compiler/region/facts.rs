//! The constants that stack cells and fixed addresses are known to hold at one point.
//!
//! Forgetting a fact is always safe, so the table is small.

use std::ops::Range;

use bootlace_runtime::ir::{StackId, Width};
use bootlace_runtime::layout::overlap;
use smallvec::SmallVec;

const MAX_CELLS: usize = 32;
/// The stack positions that are tracked. The top cell is at -1.
const POSITIONS: Range<i32> = -96..16;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    slots: SmallVec<[(StackId, i32, u64); 8]>,
    /// Oldest first.
    cells: SmallVec<[(usize, Width, u64); 4]>,
}

impl Facts {
    pub fn slot(&self, stack: StackId, position: i32) -> Option<u64> {
        self.slots.iter().find(|slot| (slot.0, slot.1) == (stack, position)).map(|slot| slot.2)
    }

    pub fn set_slot(&mut self, stack: StackId, position: i32, value: Option<u64>) {
        self.slots.retain(|slot| (slot.0, slot.1) != (stack, position));
        self.slots.extend(value.map(|value| (stack, position, value)));
    }

    /// Moves the top of a stack. Cells above it stay known only if `keeps` them.
    pub fn move_top(&mut self, stack: StackId, cells: i32, keeps: bool) {
        self.slots.retain(|slot| {
            if slot.0 != stack {
                return true;
            }
            slot.1 -= cells;
            POSITIONS.contains(&slot.1) && (keeps || slot.1 < 0)
        });
    }

    pub fn forget_stacks(&mut self, which: impl Fn(StackId) -> bool) {
        self.slots.retain(|slot| !which(slot.0));
    }

    /// The value at an offset, if one store has given all of it.
    pub fn cell(&self, offset: usize, width: Width) -> Option<u64> {
        self.cells.iter().find_map(|&(start, stored, value)| {
            let inside = start <= offset && offset + width.bytes() <= start + stored.bytes();
            inside.then(|| value >> (8 * (offset - start)) & width.mask())
        })
    }

    pub fn set_cell(&mut self, offset: usize, width: Width, value: Option<u64>) {
        let bytes = offset..offset + width.bytes();
        self.cells.retain(|cell| !overlap(&(cell.0..cell.0 + cell.1.bytes()), &bytes));
        self.cells.extend(value.map(|value| (offset, width, value & width.mask())));
        if self.cells.len() > MAX_CELLS {
            self.cells.remove(0);
        }
    }

    pub fn forget_cells(&mut self) {
        self.cells.clear();
    }

    /// Keeps what `other` agrees with, and says whether anything was lost.
    pub fn meet(&mut self, other: &Self) -> bool {
        let before = self.slots.len() + self.cells.len();
        self.slots.retain(|slot| other.slots.contains(slot));
        self.cells.retain(|cell| other.cells.contains(cell));
        self.slots.len() + self.cells.len() != before
    }
}
