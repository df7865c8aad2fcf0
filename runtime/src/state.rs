//! Everything that a guest can change: its memory and its stacks.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::fuel::Pace;
use crate::ir::{SpaceId, Width};
use crate::layout::{Layout, Popped, overlap};
use crate::mapping::Mapping;
use crate::{Fault, FaultKind, Stack};

const PAGE: usize = 4096;

/// A guest's spaces and stacks, in one mapping that costs nothing until it is touched.
#[derive(Debug)]
pub struct State {
    pub(crate) memory: Mapping,
    pub(crate) stacks: Vec<Stack>,
    layout: Layout,
    /// The offsets that hold a visible stack whose popped cells are forgotten.
    pub(crate) scrubbed: Range<usize>,
    /// Addresses of decoded code that changed since the machine last looked.
    pub(crate) code_writes: Vec<Range<u64>>,
    /// For each [`PAGE`] of the code space, whether code has ever been decoded from it. A write of many
    /// bytes touches only those pages of the code map, as each costs a page fault.
    code_pages: Vec<bool>,
    /// The work since the machine last looked at the clock. See [`Pace::WORK`].
    pub(crate) work: u64,
    /// A number that no other state has had. It is renewed when a stack starts to keep its popped
    /// cells, so a translation that was made for it can rely on the mapping and on the stacks' rules.
    pub(crate) epoch: u64,
}

fn new_epoch() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[inline(always)]
pub(crate) fn read(memory: &[u8], offset: usize, width: Width) -> u64 {
    #[inline(always)]
    fn bytes<const N: usize>(memory: &[u8], offset: usize) -> u64 {
        let mut value = [0; 8];
        value[..N].copy_from_slice(&memory[offset..offset + N]);
        u64::from_le_bytes(value)
    }
    // Here and in `write`, a `match` would become a jump table, which is predicted less well.
    if width > Width::W16 {
        if width > Width::W32 { bytes::<8>(memory, offset) } else { bytes::<4>(memory, offset) }
    } else if width > Width::W8 {
        bytes::<2>(memory, offset)
    } else {
        bytes::<1>(memory, offset)
    }
}

#[inline(always)]
pub(crate) fn write(memory: &mut [u8], offset: usize, width: Width, value: u64) {
    #[inline(always)]
    fn bytes<const N: usize>(memory: &mut [u8], offset: usize, value: u64) {
        memory[offset..offset + N].copy_from_slice(&value.to_le_bytes()[..N]);
    }
    if width > Width::W16 {
        if width > Width::W32 {
            bytes::<8>(memory, offset, value)
        } else {
            bytes::<4>(memory, offset, value)
        }
    } else if width > Width::W8 {
        bytes::<2>(memory, offset, value);
    } else {
        bytes::<1>(memory, offset, value);
    }
}

impl State {
    /// Makes a machine of zeros with empty stacks.
    pub fn new(layout: Layout) -> io::Result<Self> {
        let memory = Mapping::new(layout.mapping_len())?;
        let stacks = layout.stacks().iter().map(Stack::new).collect();
        Ok(Self::within(memory, layout, stacks))
    }

    /// Makes a machine of a mapping whose header and code map are zero.
    pub(crate) fn within(memory: Mapping, layout: Layout, stacks: Vec<Stack>) -> Self {
        let areas = layout.stacks().iter();
        let scrubbed = areas
            .filter(|area| area.visible && area.popped == Popped::Forgotten)
            .map(|area| area.bytes.clone())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or(0..0);
        let mut state = Self {
            memory,
            stacks,
            layout,
            scrubbed,
            code_writes: Vec::new(),
            code_pages: Vec::new(),
            work: 0,
            epoch: new_epoch(),
        };
        state.reset_buffers();
        state
    }

    /// Makes every translation that was made for it unfit.
    pub(crate) fn renew_epoch(&mut self) {
        self.epoch = new_epoch();
    }

    /// Where everything lies.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The stacks, by [`crate::ir::StackId`].
    #[inline]
    pub fn stacks(&self) -> &[Stack] {
        &self.stacks
    }

    /// Reads a value as the guest does.
    #[inline(always)]
    pub fn load(&mut self, space: SpaceId, width: Width, address: u64) -> Result<u64, Fault> {
        let bytes = self.reach(space, address, width.bytes() as u64, false)?;
        Ok(read(&self.memory, bytes.start, width))
    }

    /// Writes a value as the guest does.
    #[inline(always)]
    pub fn store(
        &mut self,
        space: SpaceId,
        width: Width,
        address: u64,
        value: u64,
    ) -> Result<(), Fault> {
        let bytes = self.reach(space, address, width.bytes() as u64, true)?;
        if Some(space) == self.layout.code_space()
            && read(&self.memory, self.layout.code_map() + address as usize, width) != 0
            && read(&self.memory, bytes.start, width) != value & width.mask()
        {
            self.code_writes.push(address..address + width.bytes() as u64);
        }
        write(&mut self.memory, bytes.start, width, value);
        Ok(())
    }

    /// The `len` bytes at `address`, as the guest reads them.
    pub fn bytes(&mut self, space: SpaceId, address: u64, len: u64) -> Result<&[u8], Fault> {
        let bytes = self.reach(space, address, len, false)?;
        Ok(&self.memory[bytes])
    }

    /// The `len` bytes at `address`, to be written. Code among them is decoded afresh.
    pub fn bytes_mut(
        &mut self,
        space: SpaceId,
        address: u64,
        len: u64,
    ) -> Result<&mut [u8], Fault> {
        let bytes = self.reach(space, address, len, true)?;
        self.work += len / Pace::BYTES;
        if Some(space) == self.layout.code_space()
            && len > 0
            && self.holds_code(address..address + len)
        {
            self.code_writes.push(address..address + len);
        }
        Ok(&mut self.memory[bytes])
    }

    /// Writes a program's image to memory that has not been touched yet.
    pub fn load_image(&mut self, space: SpaceId, address: u64, image: &[u8]) -> Result<(), Fault> {
        let offsets = self.reach(space, address, image.len() as u64, true)?;
        self.memory.populate(offsets);
        self.bytes_mut(space, address, image.len() as u64).map(|bytes| bytes.copy_from_slice(image))
    }

    /// Copies bytes as [`crate::ir::Inst::Copy`] does.
    pub fn copy(&mut self, space: SpaceId, to: u64, from: u64, len: u64) -> Result<(), Fault> {
        let source = self.reach(space, from, len, false)?;
        self.bytes_mut(space, to, len)?;
        let target = self.reach(space, to, len, true)?;
        self.memory.copy_within(source, target.start);
        Ok(())
    }

    /// A whole space from address 0, for decoding and for devices. Free cells of a stack that
    /// forgets popped cells may hold anything here.
    #[inline]
    pub fn view(&self, space: SpaceId) -> &[u8] {
        let space = self.layout.space(space);
        &self.memory[space.base..space.bytes.end]
    }

    /// Whether a decoded block depends on any of these valid addresses of the code space.
    pub fn holds_code(&self, addresses: Range<u64>) -> bool {
        let map = &self.memory[self.layout.code_map()..];
        let (start, end) = (addresses.start as usize, addresses.end as usize);
        let pages = start / PAGE..end.div_ceil(PAGE).min(self.code_pages.len());
        pages.filter(|&page| self.code_pages[page]).any(|page| {
            let marks = &map[start.max(page * PAGE)..end.min((page + 1) * PAGE)];
            marks.iter().fold(0, |any, mark| any | mark) != 0
        })
    }

    pub(crate) fn mark_code(&mut self, addresses: &Range<u64>, is_code: bool) {
        let (start, end) = (addresses.start as usize, addresses.end as usize);
        let pages = start / PAGE..end.div_ceil(PAGE);
        self.code_pages.resize(self.code_pages.len().max(pages.end), false);
        pages.for_each(|page| self.code_pages[page] = true);
        self.memory[self.layout.code_map()..][start..end].fill(u8::from(is_code));
    }

    /// Reads the mapping at an offset, with no guest meaning.
    #[inline]
    pub fn read_raw(&self, offset: usize, width: Width) -> u64 {
        read(&self.memory, offset, width)
    }

    /// Writes the mapping at an offset, with no guest meaning.
    #[inline]
    pub fn write_raw(&mut self, offset: usize, width: Width, value: u64) {
        write(&mut self.memory, offset, width, value);
    }

    /// The mapping and the stacks, for a tier that runs the guest itself.
    #[inline]
    pub fn raw_parts(&mut self) -> (&mut [u8], &mut [Stack]) {
        (&mut self.memory, &mut self.stacks)
    }

    /// Checks a guest access and gives its offsets. An access of no bytes is valid anywhere.
    #[inline(always)]
    fn reach(
        &mut self,
        space: SpaceId,
        address: u64,
        len: u64,
        writes: bool,
    ) -> Result<Range<usize>, Fault> {
        if len == 0 {
            return Ok(0..0);
        }
        let size = usize::try_from(len).unwrap_or(usize::MAX);
        let Some(offset) = self.layout.space(space).offset(address, size) else {
            return Err(self.out_of_range(space, address, len));
        };
        let bytes = offset..offset + size;
        if overlap(&bytes, &self.scrubbed) {
            self.scrub(&bytes, writes);
        }
        Ok(bytes)
    }

    /// Gives free stack cells their defined value just before the guest sees them, which spares
    /// every engine from recording what was pushed there.
    #[cold]
    fn scrub(&mut self, bytes: &Range<usize>, writes: bool) {
        for stack in &mut self.stacks {
            let free = stack.top..stack.limit;
            if stack.popped == Popped::Kept || free.is_empty() || !overlap(bytes, &free) {
                continue;
            }
            if writes {
                self.memory[free].fill(0);
                (stack.popped, self.epoch) = (Popped::Kept, new_epoch());
            } else {
                self.memory[bytes.start.max(free.start)..bytes.end.min(free.end)].fill(0);
            }
        }
    }

    #[cold]
    fn out_of_range(&self, space: SpaceId, address: u64, len: u64) -> Fault {
        let space = self.layout.space(space);
        let first = (space.bytes.start - space.base) >> space.shift;
        let end = if space.hole.is_empty() { space.bytes.end } else { space.hole.start };
        let last = ((end - space.base) >> space.shift).saturating_sub(1);
        let (name, address) = (space.name, address as i64);
        let what = match len {
            ..=8 => format!("address {address} is"),
            _ => format!("{len} bytes at address {address} are"),
        };
        Fault::new(
            FaultKind::OutOfRange,
            format!("{what} out of range: {name} is {first} to {last}"),
        )
    }
}
