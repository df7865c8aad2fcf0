//! Shows what regions look like on their way to the processor.

use std::collections::VecDeque;
use std::fmt::Write;

use bootlace_runtime::Guest;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, TargetIsa};
use cranelift_codegen::{Context, ir};
use rustc_hash::FxHashSet;

use crate::compiler::lower::{self, Links};
use crate::compiler::region::Request;
use crate::compiler::{self as compile, Optimised};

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
    let isa = &*compile::finish_isa(back_end).ok_or("there is no compiler for this processor")?;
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
        let _ = writeln!(text, "; region {root}: {}", crate::policy::report::name(guest, root));
        let request = Request { root, has_caller, eager: true, ..Request::default() };
        match compile::optimise(guest, &request) {
            Some(region) => {
                text += &show(guest, &request, &region, stage, isa)?;
                pending.extend(region.leads_to);
            }
            None => text += "; left to the interpreter\n",
        }
        text.push('\n');
    }
    Ok(text)
}

/// One region in one form.
pub fn show(
    guest: &Guest,
    request: &Request,
    region: &Optimised,
    stage: Stage,
    isa: &dyn TargetIsa,
) -> Result<String, String> {
    let lowered = || -> ir::Function {
        let (convention, itself) =
            (compile::convention(guest, request.metered), Some((request.root, 0)));
        let links =
            Links { convention, region: 0, itself, callee_word: &mut |callee| callee.0 as usize };
        lower::function(&region.function, isa, links).0
    };
    let failed = |error: &dyn std::fmt::Debug| {
        format!("region {} does not compile: {error:?}", request.root)
    };
    match stage {
        Stage::Optimised => Ok(region.function.to_string()),
        Stage::Clif => Ok(lowered().to_string()),
        Stage::Assembly => {
            let mut context = Context::for_function(lowered());
            let compiled = context
                .compile(isa, &mut ControlPlane::default())
                .map_err(|error| failed(&error.inner))?;
            let capstone = isa.to_capstone().map_err(|error| failed(&error))?;
            compiled.disassemble(None, &capstone).map_err(|error| failed(&error))
        }
    }
}
