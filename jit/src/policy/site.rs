//! What the tier knows about each block at which a region starts, or might.

use std::ops::{Index, IndexMut};

use bootlace_runtime::code::BlockId;

use super::estimate::Estimate;
use crate::store::installed::RegionId;

#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// The region that starts here.
    pub region: Option<Occupant>,
    /// The block's runs at which the site is next reviewed.
    pub due: u32,
    /// The block's runs that no longer count towards compiling it. This is negative if earlier
    /// instances have run it too.
    pub discount: i64,
    /// How often native code has had to leave in order to run it, since the runs have counted.
    pub demands: u32,
    /// The latest estimate, and the block's runs when it was made.
    pub estimate: Option<(Estimate, u32)>,
    /// The block's runs and the tier's clock at the latest estimate, or at the first offer.
    pub since: Option<(u32, f64)>,
    /// How many jobs that hold the block are being compiled.
    pub jobs: u8,
    /// How often it has been compiled, and besides that optimised.
    pub compiles: u8,
    pub promotions: u8,
    /// Whether a call has led to it, and whether a call from native code has.
    pub is_called: bool,
    pub is_demanded: bool,
    /// Whether a region has ended here for lack of room.
    pub continues_region: bool,
    /// Whether the library's code for it has proved a bad fit for this guest.
    pub shuns_library: bool,
    /// Whether its baseline code has proved hot, so that its regions are now optimised.
    pub is_hot: bool,
    /// Whether its region is beyond the limits of the baseline back end.
    pub outgrows_baseline: bool,
    /// Whether it cannot be compiled.
    pub is_refused: bool,
    /// How often it has been compiled again: for a stack's depth, for an address outside its
    /// window, for new code inside one, and for a new computed target.
    pub depth_misses: u8,
    pub address_misses: u8,
    pub code_surprises: u8,
    pub target_misses: u8,
}

/// A site's region, and how that has fared.
#[derive(Clone, Copy, Debug)]
pub struct Occupant {
    pub id: RegionId,
    /// Whether native callers may use it.
    pub is_function: bool,
    /// Whether it does too little to be worth entering from the interpreter.
    pub is_brief: bool,
    /// Whether it was made from another guest's profile.
    pub is_borrowed: bool,
    /// The time that has been lost to exits that compiling again may avoid.
    pub lost: f32,
    /// The time that all of its exits have cost.
    pub wasted: f32,
    /// Its place among the records, which may have ended before that.
    pub record: usize,
}

/// The sites by block. Writing to one makes it if need be.
#[derive(Default)]
pub struct Sites {
    sites: Vec<Site>,
    unvisited: Site,
}

impl Index<BlockId> for Sites {
    type Output = Site;

    #[inline]
    fn index(&self, block: BlockId) -> &Site {
        self.sites.get(block.0 as usize).unwrap_or(&self.unvisited)
    }
}

impl IndexMut<BlockId> for Sites {
    #[inline]
    fn index_mut(&mut self, block: BlockId) -> &mut Site {
        let index = block.0 as usize;
        if index >= self.sites.len() {
            self.sites.resize(index + 1, Site::default());
        }
        &mut self.sites[index]
    }
}
