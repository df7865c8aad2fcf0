//! What must be true of a guest for a piece of native code to be right for it.
//!
//! One check serves code that comes from the compiler thread, from another instance and from disk.
//! It compares decoded blocks and not the guest's bytes, because some front ends decode from a
//! program that is not in guest memory.

use std::hash::Hash;
use std::ops::Range;

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Block, Pc};
use bootlace_runtime::{Guest, Layout, Stack};
use serde::{Deserialize, Serialize};
use siphasher::sip128::{Hasher128, SipHasher13};

use super::job::{CodeRanges, Job};
use super::region::Node;

/// A hash that is wide enough for equal digests to mean equal values.
pub type Digest = u128;

pub fn digest(value: impl Hash) -> Digest {
    let mut hasher = SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish128().as_u128()
}

pub fn block_digest(block: &Block) -> Digest {
    digest((block.start, &block.insts, block.terminator))
}

/// The digest of all that every region of one guest has in common. The `modes` say whether it is
/// metered, checked and unwinding.
pub fn machine_digest(layout: &Layout, stacks: &[Stack], modes: [bool; 3]) -> Digest {
    let popped: Vec<_> = stacks.iter().map(|stack| stack.popped).collect();
    digest((layout, popped, modes))
}

/// What the check asks about a guest, and what its owner can keep from one check to the next.
pub trait Survey {
    /// The [`machine_digest`].
    fn machine(&mut self, guest: &Guest) -> Digest;
    /// The [`block_digest`] of a decoded block.
    fn block(&mut self, guest: &Guest, id: BlockId) -> Digest;
    /// Where the guest has decoded code now.
    fn code(&mut self, guest: &mut Guest) -> CodeRanges;
}

/// Which assumption does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Broken {
    /// The guest has other code, or is another machine.
    Guest,
    FreeOfCode,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assumptions {
    pub machine: Digest,
    /// The address and the digest of each block, the root first.
    blocks: Vec<(u64, Digest)>,
    /// The addresses that computed targets name.
    keys: Vec<(u64, u64)>,
    /// The addresses that the code writes as if they held no code, in order.
    pub free_of_code: Vec<Range<u64>>,
}

impl Assumptions {
    pub fn of(job: &Job, free_of_code: Vec<Range<u64>>) -> Self {
        let mut blocks: Vec<&Block> =
            job.nodes.iter().filter_map(Node::body).map(|body| &*body.block).collect();
        blocks.sort_unstable_by_key(|block| (block.start != job.request.root, block.start));
        blocks.dedup_by_key(|block| block.start);
        let modes = [job.request.metered, job.request.checked, job.request.unwinds];
        Self {
            machine: machine_digest(&job.layout, &job.stacks, modes),
            blocks: blocks.into_iter().map(|block| (block.start.0, block_digest(block))).collect(),
            keys: job.keys.iter().map(|&(key, pc)| (key, pc.0)).collect(),
            free_of_code,
        }
    }

    /// Whether both are for the same machine and start with the same block.
    pub fn has_same_root(&self, other: &Self) -> bool {
        self.machine == other.machine && self.blocks.first() == other.blocks.first()
    }

    /// If the assumptions hold, decodes the blocks that they name and returns those. They then go
    /// on holding until one of the blocks is dropped, or code is decoded in `free_of_code`, or the
    /// machine's digest changes.
    pub fn check(
        &self,
        guest: &mut Guest,
        survey: &mut impl Survey,
    ) -> Result<Vec<BlockId>, Broken> {
        let mut is_same = |&(start, expected): &(u64, Digest)| match guest.code.find(Pc(start)) {
            Some(id) => survey.block(guest, id) == expected,
            // The address may hold data in this guest, so it must not become code yet.
            None => {
                block_digest(&guest.code.decode(Pc(start), &*guest.frontend, &guest.state))
                    == expected
            }
        };
        let resolves = |&(key, pc): &(u64, u64)| guest.frontend.resolve(key).ok() == Some(Pc(pc));
        if !(self.blocks.iter().all(&mut is_same)
            && self.keys.iter().all(resolves)
            && self.machine == survey.machine(guest))
        {
            return Err(Broken::Guest);
        }
        let blocks = self.blocks.iter().map(|&(start, _)| guest.block_at(Pc(start))).collect();
        let code = survey.code(guest);
        let is_free = |addresses: &Range<u64>| code.gap_around(addresses.clone()).is_some();
        self.free_of_code.iter().all(is_free).then_some(blocks).ok_or(Broken::FreeOfCode)
    }
}
