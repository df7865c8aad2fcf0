//! The passes in order, from a guest address to Cranelift's IR.

pub mod abi;
pub mod exit;
pub mod listing;
pub mod lower;
pub mod region;
pub mod ssa;
mod translate;

use std::ops::Range;

use bootlace_runtime::Guest;
use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Pc, StackId};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::compiler::lower::Convention;
use crate::compiler::region::{Kind, Node, Request, alias};
use crate::compiler::ssa::{End, Function};
use crate::compiler::translate::translate;

/// A recursive function is inlined into itself up to this many operations, and this many levels.
const UNROLLED_SIZE: usize = 900;
const MAX_UNROLL: u32 = 3;
/// A bulkier region is cut short, because register allocation takes more than linear time.
const MAX_BULK: usize = 14_000;

/// A region, ready to be lowered.
pub struct Optimised {
    pub function: Function,
    /// Its effects and operations.
    size: usize,
    extent: usize,
    has_loop: bool,
    /// The blocks that it was made from.
    pub blocks: Vec<BlockId>,
    /// The addresses that it writes as if they held no code, in order.
    pub free_of_code: Vec<Range<u64>>,
    /// The functions that it calls natively, and the other addresses where it ends.
    pub leads_to: Vec<(Pc, bool)>,
}

impl Optimised {
    /// Roughly the instructions that Cranelift is given.
    pub fn bulk(&self) -> usize {
        self.size + 10 * self.function.exits.len()
    }

    pub fn returns(&self) -> bool {
        self.function.blocks.iter().any(|block| matches!(block.end, End::Return(_)))
    }
}

/// Builds and optimises a region. Gives `None` if it cannot be planned or has too many exits.
pub fn optimise(guest: &mut Guest, request: &Request) -> Option<Optimised> {
    let plain = optimise_once(guest, request)?;
    if plain.bulk() > MAX_BULK {
        let shrunk = (plain.extent * MAX_BULK / plain.bulk()).max(1);
        return optimise_once(guest, &Request { max_extent: Some(shrunk), ..*request });
    }
    // Only now is it known how much of a recursive function is left once its macros have gone.
    let calls = plain.leads_to.iter().filter(|&&to| to == (request.root, true)).count();
    let size = plain.size;
    let fits = |&levels: &u32| {
        (0..=levels).map(|level| calls.saturating_pow(level)).sum::<usize>() * size <= UNROLLED_SIZE
    };
    let unroll = (1..=MAX_UNROLL).rfind(fits).filter(|_| calls > 0 && !plain.has_loop);
    Some(
        unroll
            .and_then(|unroll| optimise_once(guest, &Request { unroll, ..*request }))
            .unwrap_or(plain),
    )
}

fn optimise_once(guest: &mut Guest, request: &Request) -> Option<Optimised> {
    let (nodes, plan) = region::build(guest, request)?;
    let translation = translate(guest, request, &nodes, &plan);
    let mut function = translation.function;
    let size = function.optimise();
    let mut blocks: Vec<BlockId> =
        nodes.iter().filter_map(Node::body).map(|body| body.id).collect();
    blocks.sort_unstable();
    blocks.dedup();
    let layout = guest.state.layout();
    let base = layout.code_space().map_or(0, |space| layout.space(space).base);
    let free_of_code = alias::coalesce(translation.free_of_code)
        .into_iter()
        .map(|bytes| (bytes.start - base) as u64..(bytes.end - base) as u64)
        .collect();
    let leads_to = nodes
        .iter()
        .filter(|node| node.body().is_none())
        .map(|node| (node.address().0, matches!(node.kind, Kind::Call(_))))
        .collect();
    (function.exits.len() <= abi::MAX_EXITS).then_some(Optimised {
        size,
        function,
        extent: nodes.iter().map(Node::extent).sum(),
        has_loop: nodes.iter().enumerate().any(|(id, node)| node.successors().any(|to| to <= id)),
        blocks,
        free_of_code,
        leads_to,
    })
}

/// Runs a part of the compiler, on a new stack if the host's is short.
pub fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(512 << 10, 1 << 20, work)
}

pub fn convention(guest: &Guest, metered: bool) -> Convention {
    Convention { cell: guest.state.stacks()[StackId::DATA.index()].width, metered }
}

/// A back end with our settings, if it suits code that keeps offsets in 64-bit little-endian words.
pub fn finish_isa(builder: isa::Builder) -> Option<OwnedTargetIsa> {
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    let mut flags = settings::builder();
    // Our own passes have done what Cranelift's optimiser would, and it would undo their placing of
    // values. Frame pointers let `perf` walk through native frames.
    let chosen = [
        ("opt_level", "none"),
        ("enable_verifier", verify),
        ("unwind_info", "false"),
        ("preserve_frame_pointers", "true"),
        // Some processors have too few registers for the results of our functions.
        ("enable_multi_ret_implicit_sret", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    for (name, value) in chosen {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let isa = builder.finish(settings::Flags::new(flags)).ok()?;
    (isa.pointer_bits() == 64 && isa.endianness() == cranelift_codegen::ir::Endianness::Little)
        .then_some(isa)
}

/// The back end for this machine.
pub fn host_isa() -> Option<OwnedTargetIsa> {
    static ISA: std::sync::OnceLock<Option<OwnedTargetIsa>> = std::sync::OnceLock::new();
    ISA.get_or_init(|| finish_isa(cranelift_native::builder().ok()?)).clone()
}
