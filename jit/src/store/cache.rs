//! The regions that have native code, and what each depends on.
//!
//! Invariant: a region is live only while every block that it was made from is decoded, no code
//! has been decoded where it stores unchecked, and each stack treats popped cells as it did.

use std::collections::BTreeMap;
use std::ops::Range;

use bootlace_runtime::Guest;
use bootlace_runtime::code::BlockId;
use bootlace_runtime::layout::overlap;
use rustc_hash::FxHashMap;

use crate::compiler::exit::{Exit, Saved};
use crate::compiler::lower::{self, Convention, Links};
use crate::compiler::region::Request;
use crate::compiler::{self as compile, Optimised};
use crate::store::native::{Code, Native, Refusal};

/// An index into the cache's regions, which is never reused.
pub type RegionId = u32;

pub struct Region {
    pub request: Request,
    pub root: BlockId,
    pub code: Code,
    pub bulk: usize,
    /// Whether it can end in a native return, for which the call stack must have an entry.
    pub returns: bool,
    pub exits: Vec<Exit<Saved>>,
    /// The steps that have been interpreted after exits that compiling again may avoid.
    pub lost: u64,
    /// Its place among the records, which may have ended before that.
    pub record: usize,
    free_of_code: Vec<Range<u64>>,
}

impl Region {
    /// Whether native callers may use it.
    pub fn is_function(&self) -> bool {
        is_function(&self.request)
    }
}

fn is_function(request: &Request) -> bool {
    request.has_caller && !request.loop_only
}

pub struct Cache {
    pub native: Native,
    convention: Convention,
    regions: Vec<Option<Region>>,
    users: FxHashMap<BlockId, Vec<RegionId>>,
    /// The starts and the ends of disjoint ranges that cover what live regions assume to hold no code.
    watched: BTreeMap<u64, u64>,
}

impl Cache {
    pub fn new(guest: &Guest, metered: bool, limit: usize) -> Result<Self, Refusal> {
        let (isa, convention) =
            (compile::host_isa().ok_or(Refusal::NoMemory)?, compile::convention(guest, metered));
        let native = Native::new(isa, guest.state.layout(), convention, limit)?;
        Ok(Self {
            native,
            convention,
            regions: Vec::new(),
            users: FxHashMap::default(),
            watched: BTreeMap::new(),
        })
    }

    #[inline]
    pub fn region(&self, id: RegionId) -> &Region {
        self.regions[id as usize].as_ref().expect("only a live region is named")
    }

    #[inline]
    pub fn region_mut(&mut self, id: RegionId) -> Option<&mut Region> {
        self.regions.get_mut(id as usize)?.as_mut()
    }

    pub fn add(
        &mut self,
        guest: &Guest,
        request: Request,
        optimised: &Optimised,
        record: usize,
    ) -> Result<RegionId, Refusal> {
        let (id, convention) = (self.regions.len() as RegionId, self.convention);
        let isa = compile::host_isa().ok_or(Refusal::NoMemory)?;
        let index = self.native.declare(&convention.signature());
        let itself = is_function(&request).then_some((request.root, index));
        let links = Links {
            convention,
            region: id,
            itself,
            callee_word: &mut |callee| self.native.callee_word(callee),
        };
        let (function, exits) = lower::function(&optimised.function, &*isa, links);
        let code = self.native.define(index, function)?;
        if itself.is_some() {
            self.native.set_callee(request.root, Some(code));
        }
        optimised.blocks.iter().for_each(|&block| self.users.entry(block).or_default().push(id));
        optimised
            .free_of_code
            .iter()
            .for_each(|addresses| watch(&mut self.watched, addresses.clone()));
        let root = guest.code.find(request.root).expect("a region's root is decoded");
        let (bulk, returns, free_of_code) =
            (optimised.bulk(), optimised.returns(), optimised.free_of_code.clone());
        self.regions.push(Some(Region {
            request,
            root,
            code,
            bulk,
            returns,
            exits,
            lost: 0,
            record,
            free_of_code,
        }));
        Ok(id)
    }

    /// Takes a region out of use. Its code stays in the arena until the whole cache is dropped.
    pub fn remove(&mut self, id: RegionId) -> Option<Region> {
        let region = self.regions[id as usize].take()?;
        if region.is_function() {
            self.native.set_callee(region.request.root, None);
        }
        Some(region)
    }

    /// Removes the regions that were made from a block.
    pub fn remove_users(&mut self, block: BlockId) -> Vec<Region> {
        self.users.remove(&block).into_iter().flatten().filter_map(|id| self.remove(id)).collect()
    }

    /// Removes the regions that would write to new code unawares.
    pub fn remove_writers(&mut self, code: &Range<u64>) -> Vec<Region> {
        if self.watched.range(..code.end).next_back().is_none_or(|(_, &end)| end <= code.start) {
            return Vec::new();
        }
        self.watched.clear();
        let mut removed = Vec::new();
        for id in 0..self.regions.len() {
            let Some(region) = &self.regions[id] else { continue };
            if region.free_of_code.iter().any(|addresses| overlap(addresses, code)) {
                removed.extend(self.remove(id as RegionId));
            } else {
                region
                    .free_of_code
                    .iter()
                    .for_each(|addresses| watch(&mut self.watched, addresses.clone()));
            }
        }
        removed
    }
}

fn watch(watched: &mut BTreeMap<u64, u64>, mut addresses: Range<u64>) {
    while let Some((&start, &end)) =
        watched.range(..=addresses.end).next_back().filter(|(_, end)| **end >= addresses.start)
    {
        watched.remove(&start);
        addresses = addresses.start.min(start)..addresses.end.max(end);
    }
    watched.insert(addresses.start, addresses.end);
}
