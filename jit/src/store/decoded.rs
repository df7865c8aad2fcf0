//! What the check of assumptions asks about a guest's decoded code, kept up to date as it changes.

use std::ops::Range;

use bootlace_runtime::Guest;
use bootlace_runtime::code::{BlockId, Event};

use crate::compiler::assumptions::{Digest, block_digest};
use crate::compiler::job::CodeRanges;

#[derive(Default)]
pub struct Decoded {
    /// By block.
    digests: Vec<Option<Digest>>,
    /// `None` until it is needed, and after a block has been dropped.
    ranges: Option<CodeRanges>,
    /// What has been decoded since `ranges` was last asked for.
    fresh: Vec<Range<u64>>,
}

impl Decoded {
    pub fn note(&mut self, event: &Event) {
        match event {
            Event::Decoded(addresses) if self.ranges.is_some() => {
                self.fresh.push(addresses.clone())
            }
            Event::Decoded(_) => {}
            Event::Dropped(block) => {
                self.digests.get_mut(block.0 as usize).map(Option::take);
                self.ranges = None;
                self.fresh.clear();
            }
        }
    }

    pub fn digest(&mut self, guest: &Guest, block: BlockId) -> Digest {
        let index = block.0 as usize;
        self.digests.resize(self.digests.len().max(index + 1), None);
        *self.digests[index].get_or_insert_with(|| block_digest(&guest.code.entry(block).block))
    }

    /// Where the guest has code. Every event so far must have been noted.
    pub fn ranges(&mut self, guest: &Guest) -> CodeRanges {
        let ranges = self.ranges.get_or_insert_with(|| CodeRanges::of(guest));
        if !self.fresh.is_empty() {
            ranges.extend(self.fresh.drain(..));
        }
        ranges.clone()
    }
}
