//! Decides which fixed addresses live in registers, and how each computed access is guarded.
//!
//! Invariant: no access reaches a byte that is held in a register, or writes decoded code. A
//! computed access may only fall in a *window*: a gap between such bytes, chosen around the
//! addresses that the profile has seen. So one range test is the bounds check and the alias check:
//!
//! ```text
//! | scratch cells | code | variable | ..... array, seen here ..... | end of memory
//!                                    ^------------ window ---------^
//! ```
//!
//! A fixed address that a computed access has been seen to reach is *volatile* and stays in
//! memory. An access that has been seen to reach a stack writes that stack back first.

use std::ops::Range;

use bootlace_runtime::Guest;
use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Inst, SpaceId, StackId, Width};
use bootlace_runtime::layout::{Popped, Space, header, overlap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::epochs::motion;
use super::{Body, Node, NodeId, Request, stacks};

/// How many fixed addresses a region holds in registers at most.
pub const MAX_CELLS: usize = 256;
/// A stack that shares its space may sink this many cells under its lowest recorded top, and rise
/// this many bytes over its highest before other data is taken to lie there.
const SLACK_CELLS: usize = 4;
const HEADROOM: usize = 4096;
/// The slack under a stack whose top the region sets, which no count of pops predicts.
const SET_SLACK_CELLS: usize = 64;

/// An index into [`Plan::cells`].
pub type CellId = usize;

/// What constant propagation must not assume.
#[derive(Default)]
pub struct Hazards {
    volatile: Vec<Range<usize>>,
    stack_writers: FxHashSet<(BlockId, usize, Vec<u32>)>,
}

impl Hazards {
    pub fn is_volatile(&self, bytes: &Range<usize>) -> bool {
        let first = self.volatile.partition_point(|range| range.end <= bytes.start);
        self.volatile.get(first).is_some_and(|range| overlap(range, bytes))
    }

    pub fn writes_stack(&self, body: &Body, step: usize) -> bool {
        !self.stack_writers.is_empty()
            && self.stack_writers.contains(&(body.id, step, body.callers.clone()))
    }
}

/// How one load or store is compiled.
#[derive(Clone, Debug)]
pub enum Access {
    /// Through the cells that cover this offset.
    Cells(usize),
    /// Straight to memory at this offset.
    Direct(usize),
    Guarded(Guard),
    /// By the interpreter: it traps or changes code.
    Leave,
}

impl Access {
    pub fn may_reach_stack(&self) -> bool {
        matches!(self, Self::Guarded(guard) if guard.stack.is_some())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Guard {
    /// What the profile has seen.
    pub seen: Vec<Range<usize>>,
    /// The stack that it may reach.
    pub stack: Option<StackId>,
    /// Whether a store consults the code map, so that its windows may span code.
    pub checks_code: bool,
}

pub struct Plan {
    /// The offsets held in registers, in order. They do not overlap.
    pub cells: Vec<(usize, Width)>,
    pub accesses: FxHashMap<(NodeId, usize), Access>,
    /// For each stack, the offsets that its cells must stay within.
    pub zones: Vec<Range<usize>>,
    /// The fixed bytes that no computed access may reach, in order.
    reserved: Vec<Range<usize>>,
}

struct Site<'a> {
    at: (NodeId, usize),
    body: &'a Body,
    space: SpaceId,
    stores: bool,
    /// The offsets of a constant address.
    fixed: Option<Range<usize>>,
    seen: Vec<Range<usize>>,
}

/// Sorts ranges and joins those that overlap.
pub fn coalesce(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let joins = next.start < kept.end;
        kept.end = kept.end.max(if joins { next.end } else { 0 });
        joins
    });
    ranges
}

/// Plans the accesses of `nodes`. Returns `None`, having added to `hazards`, if the nodes were
/// found under an assumption that the plan cannot keep.
pub fn plan(
    guest: &Guest,
    request: &Request,
    nodes: &[Node],
    hazards: &mut Hazards,
) -> Option<Plan> {
    let layout = guest.state.layout();
    let mut accesses = FxHashMap::default();
    let mut sites = Vec::new();
    let mut fixed = Vec::new();
    for (id, body) in nodes.iter().enumerate().filter_map(|(id, node)| Some((id, node.body()?))) {
        for (step, inst) in body.insts() {
            let (space, width, address, stores) = match inst {
                Inst::Load { space, width, address, .. } => (space, width, address, false),
                Inst::Store { space, width, address, .. } => (space, width, address, true),
                Inst::Input { .. } => {
                    fixed.extend([header::INPUT_NEXT, header::INPUT_END].map(|at| at..at + 8));
                    continue;
                }
                Inst::Output { .. } => {
                    fixed.extend([header::OUTPUT_NEXT, header::OUTPUT_END].map(|at| at..at + 8));
                    continue;
                }
                _ => continue,
            };
            let mut site =
                Site { at: (id, step), body, space, stores, fixed: None, seen: Vec::new() };
            match body
                .known(address)
                .map(|address| layout.space(space).offset(address, width.bytes()))
            {
                Some(Some(offset)) => site.fixed = Some(offset..offset + width.bytes()),
                Some(None) => {
                    accesses.insert(site.at, Access::Leave);
                    continue;
                }
                None => {
                    site.seen = guest
                        .code
                        .entry(body.id)
                        .profile
                        .touched_by(step, if request.wide_windows { &[] } else { &body.callers })
                }
            }
            fixed.extend(site.fixed.clone());
            sites.push(site);
        }
    }

    let clusters = coalesce(fixed);
    guess_unseen(guest, &mut sites, &clusters);
    let mut seen = coalesce(sites.iter().flat_map(|site| site.seen.clone()).collect());
    if request.wide_windows {
        seen = coalesce([arrays_of_variables(&clusters, &seen), seen].concat());
    }
    let zones: Vec<_> = stacks(guest)
        .map(|stack| zone(guest, nodes, stack, clusters.iter().chain(&seen)))
        .collect();
    let (volatile, reserved): (Vec<_>, Vec<_>) = clusters.into_iter().partition(|cluster| {
        hazards.is_volatile(cluster)
            || seen.iter().chain(&zones).any(|range| overlap(range, cluster))
    });
    let known = hazards.volatile.clone();
    hazards.volatile = coalesce([known.clone(), volatile].concat());
    let mut settled = hazards.volatile == known;

    let mut plan = Plan { cells: split(&reserved), accesses, zones, reserved };
    for site in sites {
        let access = plan.classify(guest, request, &site);
        if site.stores && access.may_reach_stack() {
            settled &=
                !hazards.stack_writers.insert((site.body.id, site.at.1, site.body.callers.clone()));
        }
        plan.accesses.insert(site.at, access);
    }
    settled.then_some(plan)
}

/// An access that has never run for these callers is taken to reach what it has for others, unless
/// that would keep a fixed address out of its register.
fn guess_unseen(guest: &Guest, sites: &mut [Site<'_>], fixed: &[Range<usize>]) {
    let mut guesses = FxHashMap::default();
    for site in sites.iter_mut().filter(|site| site.fixed.is_none() && site.seen.is_empty()) {
        let (block, step) = (site.body.id, site.at.1);
        let guess = guesses.entry((block, step)).or_insert_with(|| {
            let seen = guest.code.entry(block).profile.touched_by(step, &[]);
            let spares_cells =
                !seen.iter().any(|bytes| fixed.iter().any(|cell| overlap(bytes, cell)));
            if spares_cells { seen } else { Vec::new() }
        });
        site.seen.clone_from(guess);
    }
}

/// The long runs of adjacent fixed addresses that a computed access has reached a part of. It may
/// well be walking through them.
fn arrays_of_variables(fixed: &[Range<usize>], seen: &[Range<usize>]) -> Vec<Range<usize>> {
    const LONG: usize = 8;
    let runs = fixed.chunk_by(|a, b| a.end == b.start).filter(|run| run.len() >= LONG);
    let runs = runs.map(|run| run[0].start..run[run.len() - 1].end);
    runs.filter(|run| seen.iter().any(|bytes| overlap(bytes, run))).collect()
}

/// Cuts clusters of overlapping accesses into cells, for as many whole clusters as fit.
fn split(clusters: &[Range<usize>]) -> Vec<(usize, Width)> {
    let mut cells = Vec::new();
    for cluster in clusters {
        let (before, mut at) = (cells.len(), cluster.start);
        while let Some(width) =
            Width::ALL.into_iter().rfind(|width| at + width.bytes() <= cluster.end)
        {
            cells.push((at, width));
            at += width.bytes();
        }
        if cells.len() > MAX_CELLS {
            cells.truncate(before);
        }
    }
    cells
}

/// The offsets that a stack may use in this region. One that shares its space with other data gets
/// the part that it has been seen in, up to the nearest `data`.
fn zone<'a>(
    guest: &Guest,
    nodes: &[Node],
    id: StackId,
    data: impl Iterator<Item = &'a Range<usize>>,
) -> Range<usize> {
    let (area, stack) =
        (&guest.state.layout().stacks()[id.index()], &guest.state.stacks()[id.index()]);
    if !area.visible || area.popped == Popped::Forgotten {
        return area.bytes.clone();
    }
    let cell = area.width.bytes();
    let (mut low, mut high, mut used, mut slack) = (stack.top, stack.top, false, SLACK_CELLS);
    for body in nodes.iter().filter_map(Node::body) {
        let (mut top, mut lowest) = (0, 0);
        for (_, inst) in body.insts().filter(|(_, inst)| inst.stack() == Some(id)) {
            let (cells, reach) = motion(&inst);
            slack = if matches!(inst, Inst::SetDepth { .. }) { SET_SLACK_CELLS } else { slack };
            (top, lowest, used) = (top + cells, lowest.min(top + reach), true);
        }
        let profile = &guest.code.entry(body.id).profile;
        if profile.runs > 0 {
            let tops = &profile.tops[id.index()];
            low = low.min(tops.start.saturating_sub(lowest.unsigned_abs() as usize * cell));
            high = high.max(tops.end);
        }
    }
    if !used {
        return 0..0;
    }
    let mut zone = low.saturating_sub(slack * cell).max(stack.bottom)..stack.limit;
    for bytes in data {
        if bytes.end <= low {
            zone.start = zone.start.max(bytes.end);
        } else if bytes.start >= high + HEADROOM {
            zone.end = zone.end.min(bytes.start);
        }
    }
    zone
}

impl Plan {
    fn classify(&self, guest: &Guest, request: &Request, site: &Site<'_>) -> Access {
        let layout = guest.state.layout();
        let base = layout.space(site.space).base;
        let may_hit_code = site.stores && layout.code_space() == Some(site.space);
        let holds_code = |bytes: &Range<usize>| {
            may_hit_code
                && guest
                    .code
                    .gap_around((bytes.start - base) as u64..(bytes.end - base) as u64)
                    .is_none()
        };
        let seen: Vec<_> = site.fixed.iter().chain(&site.seen).cloned().collect();
        let stack = stacks(guest)
            .find(|stack| seen.iter().any(|bytes| overlap(bytes, &self.zones[stack.index()])));
        match &site.fixed {
            Some(bytes)
                if may_hit_code
                    && guest
                        .state
                        .holds_code((bytes.start - base) as u64..(bytes.end - base) as u64) =>
            {
                Access::Leave
            }
            Some(bytes) if self.cells_in(bytes).next().is_some() => Access::Cells(bytes.start),
            Some(bytes) if stack.is_none() => Access::Direct(bytes.start),
            _ => {
                let checks_code =
                    may_hit_code && (request.wary_of_code || seen.iter().any(holds_code));
                Access::Guarded(Guard { seen, stack, checks_code })
            }
        }
    }

    /// The cells that overlap some offsets.
    pub fn cells_in(&self, bytes: &Range<usize>) -> Range<CellId> {
        let first =
            self.cells.partition_point(|&(start, width)| start + width.bytes() <= bytes.start);
        first..self.cells.partition_point(|&(start, _)| start < bytes.end)
    }

    /// The end of the nearest reserved bytes below `offset`, or 0.
    pub fn floor(&self, offset: usize) -> usize {
        let below = self.reserved.partition_point(|bytes| bytes.end <= offset);
        self.reserved[..below].last().map_or(0, |bytes| bytes.end)
    }

    /// The offsets just past everything that bounds a window.
    pub fn obstacle_ends(&self) -> impl Iterator<Item = usize> + '_ {
        self.reserved.iter().chain(&self.zones).map(|bytes| bytes.end)
    }

    /// The widest window around the byte at `offset` for a guarded access, code aside.
    pub fn window(&self, space: &Space, guard: &Guard, offset: usize) -> Option<Range<usize>> {
        let zones = self
            .zones
            .iter()
            .enumerate()
            .filter(|(index, _)| guard.stack.is_none_or(|stack| stack.index() != *index));
        let near = self.reserved.partition_point(|bytes| bytes.end <= offset).saturating_sub(1);
        let obstacles = self.reserved[near..]
            .iter()
            .take(2)
            .chain(zones.map(|(_, zone)| zone))
            .chain([&space.hole]);
        let mut window = space.bytes.clone();
        for bytes in obstacles.filter(|bytes| !bytes.is_empty()) {
            if bytes.end <= offset {
                window.start = window.start.max(bytes.end);
            } else {
                window.end = window.end.min(bytes.start);
            }
        }
        window.contains(&offset).then_some(window)
    }
}
