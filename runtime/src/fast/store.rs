//! Keeps the traces: enters them, takes their exits, links them and drops them.
//!
//! An exit starts as a record. When it is first taken it gets a stub of operations that ends in a
//! jump, and the jump is linked once its destination has a trace. A trace is dropped by closing its
//! header, so links to it need not be found: each stops there, and is linked afresh.

#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use super::Left;
use super::assembler::{Assembler, CLOSED};
use super::emit::emit;
use super::exit::{Destination, Exit, Transfer};
use super::fuse::fuse;
use super::handlers::{self, control};
use super::hoist::hoist;
use super::op::{Context, Dispatch, Header, beyond, distance};
use super::path::{Leg, MAX_BLOCKS, Outcome, Path};
use super::place::{Area, Place, Window};
use super::translate::translate;
use crate::code::{BlockId, Code, Event};
use crate::ir::{Pc, StackId, Target, Terminator};
use crate::{Arrival, Guest, Resume, State};

/// When there are this many operations, constants or outstanding writes, all traces are dropped.
const MAX_ITEMS: usize = 1 << 19;
/// The runs of an exit between two samples grow from the first of these to the second, which is a
/// prime so that it does not keep step with a loop.
const PERIODS: Range<u16> = 7..4093;
/// From this period on, a sample also observes the trace that comes next.
const OBSERVED_PERIOD: u16 = 500;

struct Trace {
    /// The index of its header, or [`CLOSED`] once it is dropped.
    header: usize,
    /// Its path, as a part of the list of all legs.
    legs: Range<usize>,
    registers: u32,
}

/// What traces there are for one block.
#[derive(Clone, Default)]
struct Site {
    /// The header of the trace that starts there, or [`CLOSED`], and the blocks of that trace.
    header: u32,
    blocks: u32,
    /// The traces that contain it.
    users: SmallVec<[u32; 4]>,
}

pub struct Store {
    asm: Assembler,
    cx: Context,
    traces: Vec<Trace>,
    legs: Vec<Leg>,
    sites: Vec<Site>,
    /// The start and the end of each fixed address in the code space that a trace writes, and the
    /// number of that trace.
    stores: BTreeSet<(u64, u64, u32)>,
    /// Room for the values of an exit's transfers.
    values: Vec<u64>,
    /// The [`State::epoch`] that the traces were made for.
    epoch: u64,
}

impl Store {
    pub fn new(state: &mut State) -> Self {
        let memory = state.memory.as_mut_ptr().expose_provenance();
        let layout = state.layout();
        let to_code_map =
            layout.code_space().map_or(0, |id| layout.code_map() - layout.space(id).base);
        Self {
            asm: Assembler::new(state),
            cx: Context::new(memory, to_code_map, Window::all(state)),
            traces: Vec::new(),
            legs: Vec::new(),
            sites: Vec::new(),
            stores: BTreeSet::new(),
            values: Vec::new(),
            epoch: state.epoch,
        }
    }

    /// Whether the traces are for this state, and there is room for more.
    #[inline]
    pub fn suits(&self, state: &State) -> bool {
        let Assembler { ops, constants, transfers, .. } = &self.asm;
        self.epoch == state.epoch && (ops.len() | constants.len() | transfers.len()) < MAX_ITEMS
    }

    /// The header of the trace that starts at a block.
    #[inline]
    pub fn header(&self, id: BlockId) -> Option<usize> {
        let header = self.sites.get(id.0 as usize)?.header as usize;
        (header != CLOSED).then_some(header)
    }

    /// Makes a trace, and gives the part of the path that it covers.
    pub fn add(&mut self, path: &Path, guest: &Guest) -> &[Leg] {
        let Some(mut made) = translate(path, guest, &self.cx.windows) else { return &[] };
        fuse(&mut made.graph, &self.cx.windows);
        if made.loops {
            hoist(&mut made.graph, &self.cx.windows, &guest.state);
        }
        let number = self.traces.len() as u32;
        let header = emit(&made, number, &mut self.asm, &self.cx, &guest.state);
        let legs = self.legs.len()..self.legs.len() + made.legs.len();
        self.traces.push(Trace { header, legs: legs.clone(), registers: self.asm.taken });
        self.legs.extend(&made.legs);
        self.stores.extend(made.stores.iter().map(|store| (store.start, store.end, number)));
        self.sites.resize(guest.code.entries.len().max(self.sites.len()), Site::default());
        for leg in &made.legs {
            let users = &mut self.sites[leg.block.0 as usize].users;
            if users.last() != Some(&number) {
                users.push(number);
            }
        }
        let head = &mut self.sites[made.legs[0].block.0 as usize];
        (head.header, head.blocks) = (header as u32, legs.len() as u32);
        &self.legs[legs]
    }

    /// Drops the traces that a change has made wrong.
    pub fn invalidate(&mut self, change: &Event) {
        let wrong = match change {
            Event::Dropped(block) => {
                let site = self.sites.get_mut(block.0 as usize);
                site.map(|site| std::mem::take(&mut site.users)).unwrap_or_default()
            }
            Event::Decoded(code) => {
                let near = (code.start.saturating_sub(7), 0, 0)..(code.end, 0, 0);
                let hit = self.stores.extract_if(near, |store| store.1 > code.start);
                hit.map(|store| store.2).collect()
            }
        };
        for number in wrong {
            let trace = &mut self.traces[number as usize];
            if trace.header != CLOSED {
                self.asm.ops[trace.header] = control::header(Header::default());
                trace.header = CLOSED;
                let head = self.legs[trace.legs.start].block;
                self.sites[head.0 as usize].header = CLOSED as u32;
            }
        }
    }

    /// Runs from a trace's header, unless the stacks fail its check. The store must suit the guest,
    /// the guest must have the fuel for the longest path, and `steps` must leave room for the blocks
    /// of that path in 16 bits.
    #[inline(always)]
    pub fn run(
        &mut self,
        guest: &mut Guest,
        header: usize,
        steps: u64,
        profiles: bool,
    ) -> Option<Left> {
        assert!(self.epoch == guest.state.epoch && steps < 1 << 15);
        let memory = guest.state.memory.as_mut_ptr().expose_provenance();
        for (base, stack) in self.cx.bases.iter_mut().zip(&guest.state.stacks) {
            *base = memory + stack.top;
        }
        // SAFETY: a site names only headers.
        let check = unsafe { &self.asm.ops[header].args.header };
        if !check.admits(self.cx.bases[0], self.cx.bases[1]) {
            return None;
        }
        // A trace starts only while some of the steps are left, and no block costs less than a step.
        let budget = (steps.min(guest.fuel - MAX_BLOCKS as u64) << 16 | 0xFFFF) as i64;
        self.cx.budget = budget;
        let mut start = header + 1;
        loop {
            let Self { asm, cx, .. } = self;
            cx.bases[Context::REGISTERS] = asm.registers.as_mut_ptr().expose_provenance();
            cx.bases[Context::CONSTANTS] = asm.constants.as_ptr().expose_provenance();
            cx.slots = asm.slots.as_ptr().expose_provenance();
            // SAFETY: the traces were made for this mapping, as the epoch shows, and the guest is
            // borrowed exclusively. `start` follows a header that has just been checked, or is the
            // stub of the exit at which the last round stopped.
            let at = unsafe { handlers::run(&mut asm.ops, start, cx) };
            let id = asm.owners[at];
            let exit = &asm.exits[id as usize];
            let left = match exit.to {
                Destination::Block(pc, arrival) if exit.has_stub => {
                    self.write_tops(&mut guest.state, [0; _]);
                    let sample = self.jumped(&mut guest.code, at, pc, arrival, profiles);
                    Left { resume: Resume::At(pc, arrival), sample }
                }
                Destination::Block(..) => {
                    start = self.add_stub(at, id);
                    continue;
                }
                Destination::Computed { .. } => match self.add_key(guest, at, id) {
                    Some(jump) => {
                        start = jump;
                        continue;
                    }
                    None => self.leave_bad_key(guest, id, profiles),
                },
                Destination::Step(step) => self.leave(guest, id, step.into(), profiles),
            };
            let used = (budget - self.cx.budget) as u64;
            guest.fuel -= used & 0xFFFF;
            guest.steps += used >> 16;
            guest.state.work += used >> 18;
            return Some(left);
        }
    }

    #[inline]
    fn write_tops(&self, state: &mut State, shifts: [i16; StackId::COUNT]) {
        for ((stack, base), shift) in state.stacks.iter_mut().zip(self.cx.bases.iter()).zip(shifts)
        {
            stack.top = (base - self.cx.memory).wrapping_add_signed(shift.into());
        }
    }

    /// Gives the guard at `at` the stub of its exit.
    #[inline(never)]
    fn add_stub(&mut self, at: usize, id: u32) -> usize {
        self.asm.taken = self.traces[self.asm.exits[id as usize].trace as usize].registers;
        let stub = self.asm.stub(id, 0, None);
        // SAFETY: only a guard has an exit that leads to a block and has no stub.
        unsafe { self.asm.ops[at].guard().stub = distance(at, stub) };
        stub
    }

    /// Adds the key at which a dispatch has stopped to its table, and gives the jump for that key.
    #[inline(never)]
    fn add_key(&mut self, guest: &Guest, at: usize, id: u32) -> Option<usize> {
        let (key, mut exit) = (self.cx.accumulator, self.asm.exits[id as usize].clone());
        let block = &guest.code.entry(self.last_block(&exit)).block;
        let resolve = || guest.frontend.resolve(key).ok();
        exit.to = match block.terminator {
            Terminator::Return => Destination::Block(Pc(key), Arrival::Return),
            Terminator::Call { .. } => Destination::Block(resolve()?, Arrival::Call),
            _ => resolve().map(|pc| Destination::Block(pc, Arrival::of_jump(block.start, pc)))?,
        };
        exit.outcome.key = Some(key);
        self.asm.exits.push(exit);
        let jump = self.asm.stub(self.asm.exits.len() as u32 - 1, key, None);

        let Assembler { ops, exits, slots, .. } = &mut self.asm;
        // SAFETY: only a dispatch has an exit whose destination is computed, and its cache follows it.
        let mut cache = unsafe { ops[at + 1].cache() }.iter_mut();
        if let (Some(free), Ok(key)) = (cache.find(|entry| entry.1 == 0), u32::try_from(key)) {
            *free = (key, distance(at, jump));
            return Some(jump);
        }
        let Destination::Computed { keys } = &mut exits[id as usize].to else { unreachable!() };
        *keys += 1;
        // SAFETY: as above.
        let mut dispatch = unsafe { *ops[at].dispatch() };
        let mut entries = SmallVec::<[i32; 8]>::from_slice(&[distance(at, jump)]);
        if *keys * 4 > dispatch.mask + 1 {
            let old = &slots[dispatch.table as usize..][..=dispatch.mask as usize];
            entries.extend(old.iter().copied().filter(|&entry| entry != 0));
            dispatch.table = slots.len() as u32;
            dispatch.mask = (*keys * 4).next_power_of_two() - 1;
            slots.resize(slots.len() + dispatch.mask as usize + 1, 0);
        }
        for entry in entries {
            // SAFETY: a table holds only jumps.
            let hash = Dispatch::hash(unsafe { ops[beyond(at, entry)].jump().key });
            let mut probes =
                (hash..).map(|slot| (dispatch.table + (slot & dispatch.mask)) as usize);
            let free = probes.find(|&slot| slots[slot] == 0).expect("the table is never full");
            slots[free] = entry;
        }
        // SAFETY: as above.
        unsafe { *ops[at].dispatch() = dispatch };
        Some(jump)
    }

    /// Links the jump that has stopped at `at` if it can be, and takes a sample if one is due. Gives
    /// the number of blocks to observe after a sample.
    #[inline]
    fn jumped(
        &mut self,
        code: &mut Code,
        at: usize,
        pc: Pc,
        how: Arrival,
        profiles: bool,
    ) -> Option<u32> {
        let next = if pc == Pc::HOST { None } else { code.find(pc) };
        let next = next.filter(|&next| !code.entry(next).must_offer(how));
        let next = next.and_then(|next| self.sites.get(next.0 as usize));
        let (header, blocks) = next.map_or((CLOSED, 0), |site| (site.header as usize, site.blocks));
        let exit = &mut self.asm.exits[self.asm.owners[at] as usize];
        // SAFETY: once an exit has a stub, only the jump there stops for it.
        let jump = unsafe { self.asm.ops[at].jump() };
        if header != CLOSED && !exit.repeats {
            jump.target = distance(at, header);
        }
        if jump.countdown >= 0 {
            return None;
        }
        if !profiles {
            jump.countdown = i32::MAX;
            return None;
        }
        let runs = exit.next_period();
        jump.countdown = i32::from(exit.period) - 1;
        let path = &self.legs[self.traces[exit.trace as usize].legs.start..][..exit.blocks.into()];
        let (last, before) = path.split_last().expect("an exit is in a block");
        credit(code, before, runs);
        credit(code, &[Leg { outcome: exit.outcome, ..*last }], runs);
        Some(if runs >= OBSERVED_PERIOD { blocks } else { 0 })
    }

    /// Takes an exit to a step of its block.
    #[inline(never)]
    fn leave(&mut self, guest: &mut Guest, id: u32, step: usize, profiles: bool) -> Left {
        let mut values = std::mem::take(&mut self.values);
        let exit = &self.asm.exits[id as usize];
        let transfers = &self.asm.transfers[exit.transfers()];
        let value = |transfer: &Transfer| {
            (self.read(&guest.state, transfer.from) << transfer.shift).wrapping_add(transfer.plus)
        };
        values.clear();
        values.extend(transfers.iter().map(value));
        for (&Transfer { to, .. }, &value) in transfers.iter().zip(&values) {
            match to.area {
                Area::Temps => guest.temps[to.offset as usize] = value & to.width.mask(),
                _ => guest.state.write_raw(self.offset(to), to.width, value),
            }
        }
        self.values = values;
        self.write_tops(&mut guest.state, exit.shifts);
        self.cx.budget -= i64::from(exit.cost());
        let block = self.last_block(exit);
        if profiles {
            // The plain interpreter counts the last block's branch, so its run must count at once.
            credit(&mut guest.code, &[Leg { block, outcome: Outcome::default() }], 1);
            let exit = &mut self.asm.exits[id as usize];
            exit.runs += 1;
            if exit.runs >= exit.period {
                let first = self.traces[exit.trace as usize].legs.start;
                let before = &self.legs[first..][..usize::from(exit.blocks) - 1];
                credit(&mut guest.code, before, exit.next_period());
                exit.runs = 0;
            }
        }
        Left { resume: Resume::Within(block, step), sample: None }
    }

    /// Goes back to before a terminator whose key names no address, so that it can trap.
    #[cold]
    fn leave_bad_key(&mut self, guest: &mut Guest, id: u32, profiles: bool) -> Left {
        let block = self.last_block(&self.asm.exits[id as usize]);
        let block = &guest.code.entry(block).block;
        let (terminator, step) = (block.terminator, block.insts.len());
        let left = self.leave(guest, id, step, profiles);
        match terminator {
            Terminator::Branch { test, .. } => guest.temps[test.index()] = 1,
            Terminator::Call { .. } => _ = guest.state.pop(StackId::CALLS),
            _ => {}
        }
        if let Some(Target::Computed(key)) = terminator.target() {
            guest.temps[key.index()] = self.cx.accumulator;
        }
        left
    }

    fn last_block(&self, exit: &Exit) -> BlockId {
        self.legs[self.traces[exit.trace as usize].legs.start + usize::from(exit.blocks) - 1].block
    }

    /// The offset in the mapping of a stack cell or a fixed address.
    #[inline]
    fn offset(&self, place: Place) -> usize {
        let base = match place.area {
            Area::Stack(id) => self.cx.bases[id.index()] - self.cx.memory,
            _ => 0,
        };
        base.wrapping_add_signed(place.offset as isize)
    }

    #[inline(always)]
    fn read(&self, state: &State, place: Place) -> u64 {
        match place.area {
            Area::Stack(_) | Area::Memory => state.read_raw(self.offset(place), place.width),
            Area::Registers => {
                u64::from_le(self.asm.registers[place.offset as usize / 8]) & place.width.mask()
            }
            Area::Accumulator => self.cx.accumulator,
            Area::Nowhere => 0,
            Area::Constants | Area::Temps => unreachable!("no exit reads {place:?}"),
        }
    }
}

impl Exit {
    /// Starts the next period between samples, and gives the length of the last.
    fn next_period(&mut self) -> u16 {
        let next = (self.period * 2 + 1).clamp(PERIODS.start, PERIODS.end);
        std::mem::replace(&mut self.period, next)
    }
}

/// Adds `runs` runs of a path to the profile.
fn credit(code: &mut Code, path: &[Leg], runs: u16) {
    for leg in path {
        code.entry_mut(leg.block).profile.count(runs.into(), leg.outcome.taken, leg.outcome.key);
    }
}
