//! The compiler: a pure function from a [`Job`] to a [`Compiled`].
//!
//! `region` runs first, on the guest's thread, to make the job: it inlines calls, propagates
//! constants and plans memory accesses. [`compile`] can run anywhere. In `translate` and `ssa`,
//! stack cells and fixed addresses become values, and then either `baseline` makes machine code
//! quickly, or `lower` and `backend` have Cranelift make it well.

pub mod abi;
pub mod assumptions;
pub mod backend;
pub mod baseline;
pub mod compiled;
pub mod exit;
pub mod job;
pub mod listing;
mod lower;
pub mod region;
pub mod ssa;
mod switch;
mod translate;

use std::ops::Range;

use bootlace_runtime::ir::StackId;
use cranelift_codegen::isa::TargetIsa;

use abi::{Callee, Convention};
use assumptions::Assumptions;
pub use compiled::Compiled;
use exit::ExitTable;
pub use job::Job;
use listing::Stage;
use lower::Lowered;
use region::{Kind, Node, Request, alias};
use ssa::Function;

/// A recursive function is inlined into itself up to this many operations, and this many levels.
const UNROLLED_SIZE: usize = 900;
const MAX_UNROLL: u32 = 3;
/// A bulkier region is cut short, because register allocation takes more than linear time.
const MAX_BULK: usize = 14_000;

/// Why a job has given no code.
#[derive(Clone, Copy, Debug)]
pub enum Setback {
    /// Optimising has shown that this other request is the better one.
    Retry(Request),
    /// The region is beyond a limit of ours or of Cranelift's.
    TooLarge,
}

/// Compiles a region. Also gives its listing, if a `stage` is asked for.
pub fn compile(job: &Job, stage: Option<Stage>) -> Result<(Compiled, Option<String>), Setback> {
    let (optimised, isa) =
        (optimise(job, std::env::consts::ARCH)?, || backend::host_isa().ok_or(Setback::TooLarge));
    let (code, exits) = if job.request.baseline {
        let other = Request { baseline: false, ..job.request };
        baseline::assemble(&optimised.function, convention(job)).ok_or(Setback::Retry(other))?
    } else {
        let (lowered, exits) = optimised.lower(job, isa()?);
        (backend::assemble(lowered, isa()?).ok_or(Setback::TooLarge)?, exits)
    };
    let show =
        |stage| Ok(listing::show(job, &optimised, stage, isa()?).unwrap_or_else(|why| why + "\n"));
    let listing = stage.map(show).transpose()?;
    let compiled = Compiled {
        request: job.request,
        code,
        exits,
        returns: optimised.returns,
        spares_callers: optimised.spares_callers,
        bulk: optimised.bulk,
        assumptions: Assumptions::of(job, optimised.free_of_code),
    };
    Ok((compiled, listing))
}

/// A region, ready to be lowered.
struct Optimised {
    function: Function,
    bulk: usize,
    spares_callers: bool,
    returns: bool,
    free_of_code: Vec<Range<u64>>,
}

impl Optimised {
    fn lower(&self, job: &Job, isa: &dyn TargetIsa) -> (Lowered, ExitTable) {
        let itself = job.request.is_function().then_some(job.request.root);
        lower::function(&self.function, isa, convention(job), itself)
    }
}

fn convention(job: &Job) -> Convention {
    Convention { cell: job.stacks[StackId::DATA.index()].width, metered: job.request.metered }
}

/// `architecture` is named as in a target triple.
fn optimise(job: &Job, architecture: &str) -> Result<Optimised, Setback> {
    let translation = translate::translate(job);
    let mut function = translation.function;
    // Cranelift needs an extension for vectors on the other processors that it supports.
    function.has_vectors = matches!(architecture, "x86_64" | "aarch64");
    let size = function.optimise(job.request.baseline);
    let bulk = size + 10 * function.exits.len();
    if let Some(better) = revise(job, size, bulk) {
        return Err(Setback::Retry(better));
    }
    if function.exits.len() > abi::MAX_EXITS {
        return Err(Setback::TooLarge);
    }
    let base = job.layout.code_space().map_or(0, |space| job.layout.space(space).base);
    let free_of_code = alias::coalesce(translation.free_of_code)
        .into_iter()
        .map(|bytes| (bytes.start - base) as u64..(bytes.end - base) as u64)
        .collect();
    let (spares_callers, returns) = (translation.spares_callers, translation.returns);
    Ok(Optimised { function, bulk, spares_callers, returns, free_of_code })
}

/// A better request, now that it is known how much of the region is left after optimising.
fn revise(job: &Job, size: usize, bulk: usize) -> Option<Request> {
    let (nodes, request) = (&job.nodes, Request { revised: true, ..job.request });
    if job.request.revised {
        return None;
    }
    if bulk > MAX_BULK {
        let extent: usize = nodes.iter().map(Node::extent).sum();
        return Some(Request { max_extent: Some((extent * MAX_BULK / bulk).max(1)), ..request });
    }
    let is_recursion =
        |node: &&Node| matches!(node.kind, Kind::Call(Callee::Function(to)) if to == request.root);
    let calls = nodes.iter().filter(is_recursion).count();
    let has_loop = nodes.iter().enumerate().any(|(id, node)| node.successors().any(|to| to <= id));
    let fits = |&levels: &u32| {
        (0..=levels).map(|level| calls.saturating_pow(level)).sum::<usize>() * size <= UNROLLED_SIZE
    };
    let unroll =
        (1..=MAX_UNROLL).rfind(fits).filter(|_| calls > 0 && !has_loop && !request.baseline)?;
    Some(Request { unroll, ..request })
}
