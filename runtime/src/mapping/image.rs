//! The content of a mapping at one moment, from which any number of others can start.
//!
//! On Linux it lies in a file in memory, which each new mapping takes copy-on-write, so starting
//! costs the same however much the image holds. Elsewhere, and for the smallest images, it is copied.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::Mapping;
use super::spare::Spares;

/// An image of up to this many pages is copied, which spares it a file and its mappings.
const MOST_COPIED: usize = 2;
/// The process has a limit on the number of its mappings, so pieces are joined across gaps of up to
/// this size, and then across the narrowest others until there are few enough.
const SMALL_GAP: usize = 1 << 20;
const MAX_EXTENTS: usize = 16;
/// Enough for each thread of a busy server to find one.
const MAX_SPARES: usize = 64;

/// Some bytes, with the offset that they belong at.
type Piece<B> = (usize, B);

#[derive(Debug)]
pub struct Image {
    len: usize,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Copied(Vec<Piece<Box<[u8]>>>),
    Shared(Arc<Shared>),
}

/// A file with the image's bytes at their own offsets.
#[derive(Debug)]
pub struct Shared {
    file: system::File,
    /// The whole pages that are mapped from it.
    extents: Vec<Range<usize>>,
    pub spares: Spares,
}

impl Image {
    /// Takes the bytes of `mapping` at the offsets in `kept`, which rise. All others will be zero.
    pub fn new(mapping: &Mapping, kept: &[Range<usize>]) -> Self {
        let page = system::page_size();
        let mut pieces: Vec<Piece<&[u8]>> = Vec::new();
        for range in kept.iter().filter(|range| !range.is_empty()) {
            let mut usage = system::Usage::new(mapping);
            for start in (range.start / page * page..range.end).step_by(page) {
                let offsets = start.max(range.start)..range.end.min(start + page);
                let is_inherited = (mapping.origin.iter().flat_map(|origin| &origin.extents))
                    .any(|extent| extent.contains(&start));
                if (is_inherited || usage.is_touched(start))
                    && mapping[offsets.clone()].iter().fold(0, |any, byte| any | byte) != 0
                {
                    pieces.push((offsets.start, &mapping[offsets]));
                }
            }
        }
        let file = (pieces.len() > MOST_COPIED).then(|| system::File::new(mapping.len, &pieces));
        let content = match file {
            Some(Ok(file)) => {
                let pages = pieces.iter().map(|(offset, _)| offset / page * page);
                let extents = join(pages.map(|start| start..start + page).collect());
                Content::Shared(Arc::new(Shared { file, extents, spares: Spares::new(MAX_SPARES) }))
            }
            _ => Content::Copied(pieces.iter().map(|&(at, bytes)| (at, bytes.into())).collect()),
        };
        Self { len: mapping.len, content }
    }

    /// A new mapping with this content.
    pub fn map(&self) -> io::Result<Mapping> {
        match &self.content {
            Content::Copied(pieces) => {
                let mut mapping = Mapping::new(self.len)?;
                for (offset, bytes) in pieces {
                    mapping[*offset..][..bytes.len()].copy_from_slice(bytes);
                }
                Ok(mapping)
            }
            Content::Shared(shared) => Mapping::with_origin(self.len, Some(shared), |fresh| {
                shared.extents.iter().try_for_each(|extent| shared.file.map(extent, fresh))
            }),
        }
    }
}

/// Joins rising ranges into at most [`MAX_EXTENTS`].
fn join(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    let gap =
        |earlier: &Range<usize>, later: &Range<usize>| later.start.saturating_sub(earlier.end);
    let mut gaps: Vec<_> = ranges.windows(2).map(|pair| gap(&pair[0], &pair[1])).collect();
    gaps.sort_unstable_by(|a, b| b.cmp(a));
    let widest_closed = gaps.get(MAX_EXTENTS - 1).map_or(SMALL_GAP, |&gap| gap.max(SMALL_GAP));
    ranges.dedup_by(|later, earlier| {
        let is_near = gap(earlier, later) <= widest_closed;
        if is_near {
            earlier.end = later.end;
        }
        is_near
    });
    ranges
}

#[cfg(target_os = "linux")]
mod system {
    use std::ops::Range;
    use std::os::unix::fs::FileExt;
    use std::{fs, io};

    use rustix::fs::{MemfdFlags, memfd_create};
    use rustix::mm::{MapFlags, ProtFlags, mmap};
    pub use rustix::param::page_size;
    use rustix::process::{Resource, getrlimit};

    use super::Piece;
    use crate::mapping::{Mapping, Reservation};

    #[derive(Debug)]
    pub struct File(fs::File);

    impl File {
        pub fn new(len: usize, pieces: &[Piece<&[u8]>]) -> io::Result<Self> {
            let len = len.next_multiple_of(page_size()) as u64;
            // Passing this limit would raise a signal.
            if getrlimit(Resource::Fsize).current.is_some_and(|limit| limit < len) {
                return Err(io::ErrorKind::FileTooLarge.into());
            }
            let file = fs::File::from(memfd_create("bootlace-snapshot", MemfdFlags::CLOEXEC)?);
            file.set_len(len)?;
            pieces.iter().try_for_each(|&(at, bytes)| file.write_all_at(bytes, at as u64))?;
            Ok(Self(file))
        }

        /// Puts whole pages of the file at the same offsets of a reservation, copy-on-write.
        pub fn map(&self, pages: &Range<usize>, target: &mut Reservation) -> io::Result<()> {
            assert!(pages.end <= target.size);
            let access = ProtFlags::READ | ProtFlags::WRITE;
            let flags = MapFlags::PRIVATE | MapFlags::FIXED | MapFlags::NORESERVE;
            // SAFETY: the pages lie in the reservation, into which there is no reference. The file
            // has no name, and is never written again.
            unsafe {
                let start = target.start.add(pages.start).as_ptr().cast();
                mmap(start, pages.len(), access, flags, &self.0, pages.start as u64)?;
            }
            Ok(())
        }
    }

    /// The kernel's record of which pages have ever been touched, which spares reading the others.
    pub struct Usage {
        pagemap: Option<fs::File>,
        base: usize,
        /// The numbers of the pages that `entries` describes.
        pages: Range<usize>,
        entries: Vec<u8>,
    }

    impl Usage {
        const BATCH: usize = 4096;
        /// The flags of a page that is in memory, and of one that is swapped out.
        const IN_USE: u64 = 0b11 << 62;

        pub fn new(mapping: &Mapping) -> Self {
            let pagemap = fs::File::open("/proc/self/pagemap").ok();
            let base = mapping.as_ptr().addr();
            let mut usage = Self { pagemap, base, pages: 0..0, entries: vec![0; 8 * Self::BATCH] };
            // Under an emulator or a sandbox the file may not describe our addresses.
            std::hint::black_box(mapping.first().copied());
            if !usage.is_touched(0) {
                usage.pagemap = None;
            }
            usage
        }

        /// Whether the page at an offset may have been written.
        pub fn is_touched(&mut self, offset: usize) -> bool {
            let Some(pagemap) = &self.pagemap else { return true };
            let page = (self.base + offset) / page_size();
            if !self.pages.contains(&page) {
                let len = pagemap.read_at(&mut self.entries, 8 * page as u64).unwrap_or(0);
                self.pages = page..page + len / 8;
            }
            let entry = self.entries.as_chunks().0[page - self.pages.start];
            self.pages.is_empty() || u64::from_ne_bytes(entry) & Self::IN_USE != 0
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;
    use std::ops::Range;

    use super::Piece;
    use crate::mapping::{Mapping, Reservation};

    pub fn page_size() -> usize {
        4096
    }

    #[derive(Debug)]
    pub enum File {}

    impl File {
        pub fn new(_len: usize, _pieces: &[Piece<&[u8]>]) -> io::Result<Self> {
            Err(io::ErrorKind::Unsupported.into())
        }

        pub fn map(&self, _pages: &Range<usize>, _target: &mut Reservation) -> io::Result<()> {
            match *self {}
        }
    }

    pub struct Usage;

    impl Usage {
        pub fn new(_mapping: &Mapping) -> Self {
            Self
        }

        pub fn is_touched(&mut self, _offset: usize) -> bool {
            true
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scattered_pages_come_back_in_every_generation() {
        let (len, step) = (80 << 20, (2 << 20) + 4099);
        let places = || (100..len).step_by(step);
        let mut mapping = Mapping::new(len).unwrap();
        places().for_each(|at| mapping[at] = 7);
        mapping[99] = 1;
        let image = Image::new(&mapping, &[100..len / 2, len / 2..len]);
        for _ in 0..3 {
            let mut child = image.map().unwrap();
            assert_eq!((child[99], child[100], child[step], child[len - 1]), (0, 7, 0, 0));
            (child[100], child[step], child[len - 1]) = (1, 2, 3);
            let grandchild = Image::new(&child, &[0..1, 1..len]).map().unwrap();
            assert_eq!((grandchild[100], grandchild[step], grandchild[len - 1]), (1, 2, 3));
            assert!(places().skip(1).all(|at| grandchild[at] == 7));
        }
    }

    #[test]
    fn the_narrowest_gaps_are_closed_first() {
        let ranges = (0..40_usize).map(|n| (n * n) << 20).map(|start| start..start + 1);
        let joined = join(ranges.collect());
        assert_eq!((joined.len(), joined[0].clone()), (MAX_EXTENTS, 0..((24 * 24) << 20) + 1));
    }
}
