//! Cranelift's settings, and the step from its IR to machine code that can be placed anywhere.

use std::cell::RefCell;
use std::sync::OnceLock;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Endianness, ExternalName};
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CodegenError, Context, FinalizedRelocTarget};

use super::abi;
use super::compiled::{MachineCode, Relocation};
use super::lower::Lowered;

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
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    for (name, value) in chosen {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let isa = builder.finish(settings::Flags::new(flags)).ok()?;
    (isa.pointer_bits() == 64 && isa.endianness() == Endianness::Little).then_some(isa)
}

/// The back end for this machine.
pub fn host_isa() -> Option<&'static dyn TargetIsa> {
    static ISA: OnceLock<Option<OwnedTargetIsa>> = OnceLock::new();
    ISA.get_or_init(|| finish_isa(cranelift_native::builder().ok()?)).as_deref()
}

/// A text that differs whenever the code for this machine may differ: the build of the compiler,
/// the target, the processor's features and the settings.
pub fn host_identity() -> Option<String> {
    let isa = host_isa()?;
    let features: Vec<String> = isa.isa_flags().iter().map(ToString::to_string).collect();
    let (version, build) = (env!("CARGO_PKG_VERSION"), env!("BOOTLACE_COMPILER_BUILD"));
    Some(format!("{version} {build} {} {} {}", isa.triple(), features.join(" "), isa.flags()))
}

/// Runs Cranelift. Gives `None` if the function is beyond one of its limits or ours.
pub fn assemble(lowered: Lowered, isa: &dyn TargetIsa) -> Option<MachineCode> {
    thread_local! {
        /// A context keeps its tables from one function to the next.
        static SPARE: RefCell<Option<Context>> = const { RefCell::new(None) };
    }
    let mut context = SPARE.try_with(RefCell::take).ok().flatten().unwrap_or_else(Context::new);
    let names = lowered.function.params.user_named_funcs().clone();
    context.func = lowered.function;
    let buffer = match context.compile(isa, &mut ControlPlane::default()) {
        Ok(compiled) => &compiled.buffer,
        Err(error) => match error.inner {
            CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge => return None,
            mistake => panic!("Cranelift refuses a function: {mistake:?}"),
        },
    };
    if buffer.frame_layout()?.frame_to_fp_offset as usize > abi::MAX_FRAME {
        return None;
    }
    let mut code = MachineCode { bytes: buffer.data().to_vec(), relocations: Vec::new() };
    for reloc in buffer.relocs() {
        // Any other target is one of Cranelift's library calls, for which there is no code here.
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = reloc.target else {
            return None;
        };
        match lowered.symbols.get(names[name].index as usize) {
            Some(&symbol) => {
                assert_eq!((reloc.kind, reloc.addend), (Reloc::Abs8, 0), "{symbol:?}");
                code.relocations.push(Relocation { at: reloc.offset, bytes: 8, symbol });
            }
            None => aim_at_start(&mut code.bytes, reloc.offset as usize, reloc.kind, reloc.addend)?,
        }
    }
    context.clear();
    let _ = SPARE.try_with(|spare| spare.replace(Some(context)));
    Some(code)
}

/// Completes a function's call of itself, whose distance does not depend on where it is placed.
fn aim_at_start(code: &mut [u8], at: usize, kind: Reloc, addend: i64) -> Option<()> {
    let distance = i32::try_from(addend - at as i64).ok()?;
    let mut set = |at: usize, bits: i32| {
        code[at..at + 4].iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, new)| *byte |= new);
    };
    match kind {
        Reloc::X86CallPCRel4 => set(at, distance),
        // `bl` counts instructions in its low 26 bits.
        Reloc::Arm64Call if distance >= -(1 << 27) => set(at, distance >> 2 & 0x03FF_FFFF),
        // `auipc` adds the high 20 bits, and `jalr` the low 12 with their sign.
        Reloc::RiscvCallPlt => {
            set(at, (distance + 0x800) & !0xFFF);
            set(at + 4, distance << 20);
        }
        _ => return None,
    }
    Some(())
}
