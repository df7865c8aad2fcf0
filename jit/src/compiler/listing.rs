//! Shows what regions look like on their way to the processor.

use std::collections::VecDeque;
use std::fmt::Write;

use bootlace_runtime::Guest;
use bootlace_runtime::ir::Pc;
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, TargetIsa};
use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
use rustc_hash::FxHashSet;

use super::abi::Callee;
use super::job::{CodeRanges, Job};
use super::region::{Kind, Node, Request};
use super::{Optimised, Setback, backend, baseline, convention, optimise};

/// How many regions a listing shows at most.
const MAX_REGIONS: usize = 200;

/// A form that code takes on its way to the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The optimised region.
    Optimised,
    /// Cranelift's IR.
    Clif,
    /// Machine code.
    Assembly,
}

/// Compiles the regions that the guest's entry leads to, without running them, and lists them.
pub fn listing(guest: &mut Guest, stage: Stage) -> Result<String, String> {
    listing_for(guest, stage, cranelift_native::builder()?)
}

/// [`listing`] for any of Cranelift's back ends.
pub fn listing_for(
    guest: &mut Guest,
    stage: Stage,
    back_end: isa::Builder,
) -> Result<String, String> {
    let isa = &*backend::finish_isa(back_end).ok_or("there is no compiler for this processor")?;
    let mut text = String::new();
    let mut pending = VecDeque::from([(guest.pc, false)]);
    let mut seen = FxHashSet::default();
    while let Some((root, has_caller)) = pending.pop_front() {
        if !seen.insert(root) {
            continue;
        }
        if seen.len() > MAX_REGIONS {
            let _ = writeln!(text, "; only the first {MAX_REGIONS} regions are shown");
            break;
        }
        let _ = writeln!(text, "; region {root}: {}", name(guest, root));
        let request = Request { root, has_caller, eager: true, ..Request::default() };
        match optimised(guest, request, &isa.triple().architecture.into_str()) {
            Some((job, region)) => {
                text += &show(&job, &region, stage, isa)?;
                pending.extend(job.nodes.iter().filter_map(leads_to));
            }
            None => text += "; left to the interpreter\n",
        }
        text.push('\n');
    }
    Ok(text)
}

/// The guest function and the source line at an address.
pub fn name(guest: &Guest, pc: Pc) -> String {
    let frame = guest.frontend.locate(pc, &guest.state);
    let place =
        frame.position.map_or_else(|| format!("address {pc}"), |position| position.to_string());
    frame.function.map_or(place.clone(), |function| format!("{function} ({place})"))
}

fn optimised(guest: &mut Guest, request: Request, architecture: &str) -> Option<(Job, Optimised)> {
    let job = Job::new(guest, request, |guest| CodeRanges::of(guest))?;
    match optimise(&job, architecture) {
        Ok(region) => Some((job, region)),
        Err(Setback::Retry(better)) => optimised(guest, better, architecture),
        Err(Setback::TooLarge) => None,
    }
}

/// The root of the region that takes over at a node, and whether it is called.
fn leads_to(node: &Node) -> Option<(Pc, bool)> {
    match node.kind {
        Kind::Call(Callee::Function(callee)) => Some((callee, true)),
        Kind::Exit(pc, ..) => Some((pc, false)),
        Kind::Call(Callee::Service { .. } | Callee::Computed) | Kind::Block(_) => None,
    }
}

/// One region in one form.
pub(super) fn show(
    job: &Job,
    region: &Optimised,
    stage: Stage,
    isa: &dyn TargetIsa,
) -> Result<String, String> {
    let lowered = || region.lower(job, isa).0.function;
    let failed = |error: &dyn std::fmt::Debug| {
        format!("region {} does not compile: {error:?}", job.request.root)
    };
    match stage {
        Stage::Optimised => Ok(region.function.to_string()),
        Stage::Clif => Ok(lowered().to_string()),
        Stage::Assembly if job.request.baseline => {
            let (code, _) =
                baseline::assemble(&region.function, convention(job)).ok_or("too large")?;
            Ok(format!("; baseline code\n{}", disassemble_x86(&code.bytes)))
        }
        Stage::Assembly => {
            // For other processors, Cranelift's own text of its instructions has to do.
            let is_x86 = isa.name() == "x64";
            let mut context = Context::for_function(lowered());
            context.set_disasm(!is_x86);
            let compiled = context
                .compile(isa, &mut ControlPlane::default())
                .map_err(|error| failed(&error.inner))?;
            Ok(compiled.vcode.clone().unwrap_or_else(|| disassemble_x86(compiled.code_buffer())))
        }
    }
}

/// One line for each instruction, with its offset. Any tables and constants come out as instructions too.
fn disassemble_x86(code: &[u8]) -> String {
    let (mut text, mut formatter) = (String::new(), IntelFormatter::new());
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_show_branch_size(false);
    options.set_signed_immediate_operands(true);
    options.set_space_after_operand_separator(true);
    for instruction in Decoder::new(64, code, DecoderOptions::NONE) {
        let _ = write!(text, "{:6x}:  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
    }
    text
}
