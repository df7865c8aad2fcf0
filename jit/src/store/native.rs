//! Executable memory, and the calls between it and the host. All of the crate's `unsafe` is here.
//!
//! Generated code is sound because it touches only the guest's mapping, at offsets that its guards
//! have checked against the layout, and the callee words of its own [`Native`].

#![allow(unsafe_code)]

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

use bootlace_runtime::ir::{FloatOp, Pc, StackId, Width, divide_wide};
use bootlace_runtime::{Layout, State};
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{CodegenError, Context};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleError, default_libcall_names};
use rustc_hash::FxHashMap;

use crate::compiler::abi;
use crate::compiler::lower::{self, Convention};
use crate::compiler::ssa::Helper;

/// The largest frame that a native function may have.
const MAX_FRAME: usize = 32 << 10;
/// The host stack that is left alone: two frames, and room for a helper or a signal handler.
const RESERVED_STACK: usize = 2 * MAX_FRAME + (32 << 10);
/// The host stack that is taken to be free where the system cannot say.
const ASSUMED_STACK: usize = RESERVED_STACK + (32 << 10);

/// The bytes that metered code may copy or fill in one visit.
const METERED_BULK_BYTES: u64 = 1 << 20;

/// A function in the executable memory of a [`Native`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    address: NonZeroUsize,
    pub len: usize,
}

impl Code {
    pub fn address(self) -> usize {
        self.address.get()
    }
}

/// Why a function has no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The arena is full, or the system will not make it executable.
    NoMemory,
    /// The function is beyond a limit of ours or of Cranelift's.
    TooLarge,
}

impl Refusal {
    fn of(error: ModuleError) -> Self {
        match error {
            ModuleError::Allocation { .. } | ModuleError::Backend(_) => Self::NoMemory,
            ModuleError::Compilation(
                CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge,
            ) => Self::TooLarge,
            // A mistake of ours. The interpreter still gives the right result.
            other => {
                debug_assert!(false, "{other:?}");
                Self::TooLarge
            }
        }
    }
}

/// The native code of one guest. It is freed as a whole.
pub struct Native {
    /// Always there, until it is freed.
    module: Option<JITModule>,
    context: Context,
    trampoline: Option<Code>,
    /// The length of the mapping that its code is made for.
    mapping_len: usize,
    bulk_bytes: u64,
    /// Boxed, because code holds their addresses.
    callees: FxHashMap<Pc, Box<AtomicUsize>>,
}

impl Native {
    /// Reserves `limit` bytes of address space, which keeps all functions within reach of a call.
    pub fn new(
        isa: OwnedTargetIsa,
        layout: &Layout,
        convention: Convention,
        limit: usize,
    ) -> Result<Self, Refusal> {
        let trampoline = lower::trampoline(&*isa, convention);
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(
            ArenaMemoryProvider::new_with_size(limit).map_err(|_| Refusal::NoMemory)?,
        ));
        let module = Some(JITModule::new(builder));
        let mut native = Self {
            module,
            context: Context::new(),
            trampoline: None,
            mapping_len: layout.mapping_len(),
            bulk_bytes: if convention.metered { METERED_BULK_BYTES } else { u64::MAX },
            callees: FxHashMap::default(),
        };
        let id = native.declare(&trampoline.signature);
        native.trampoline = Some(native.define(id, trampoline)?);
        Ok(native)
    }

    /// The number of a function that is still to be defined.
    pub fn declare(&mut self, signature: &cranelift_codegen::ir::Signature) -> u32 {
        let module = self.module.as_mut().expect("the module is not freed");
        module
            .declare_anonymous_function(signature)
            .expect("an anonymous function clashes with none")
            .as_u32()
    }

    pub fn define(&mut self, id: u32, function: Function) -> Result<Code, Refusal> {
        let (module, id) =
            (self.module.as_mut().expect("the module is not freed"), FuncId::from_u32(id));
        self.context.clear();
        self.context.func = function;
        module.define_function(id, &mut self.context).map_err(Refusal::of)?;
        module.finalize_definitions().map_err(Refusal::of)?;
        let compiled = self.context.compiled_code().expect("it has just been compiled");
        let fits = compiled
            .buffer
            .frame_layout()
            .is_some_and(|frame| frame.frame_to_fp_offset as usize <= MAX_FRAME);
        let address = NonZeroUsize::new(module.get_finalized_function(id).expose_provenance());
        address
            .filter(|_| fits)
            .map(|address| Code { address, len: compiled.code_buffer().len() })
            .ok_or(Refusal::TooLarge)
    }

    /// The address of the word that native callers of `callee` read.
    pub fn callee_word(&mut self, callee: Pc) -> usize {
        self.callees.entry(callee).or_default().as_ptr().expose_provenance()
    }

    pub fn set_callee(&mut self, callee: Pc, code: Option<Code>) {
        self.callees
            .entry(callee)
            .or_default()
            .store(code.map_or(0, Code::address), Ordering::Relaxed);
    }

    /// Runs `code`, which this has defined for the guest that owns `state`, and gives its status.
    /// The tops and the fuel are in the header afterwards. Gives `None` if the host's stack is too
    /// near its end.
    #[inline]
    pub fn enter(&self, code: Code, state: &mut State, fuel: u64) -> Option<u64> {
        assert_eq!(state.layout().mapping_len(), self.mapping_len, "a tier serves one guest");
        let room =
            stacker::remaining_stack().unwrap_or(ASSUMED_STACK).checked_sub(RESERVED_STACK)?;
        let here = std::ptr::from_ref(&room).addr();
        state.write_raw(abi::STACK_LIMIT, Width::W64, here.saturating_sub(room) as u64);
        state.write_raw(abi::BULK_BYTES, Width::W64, self.bulk_bytes);
        state.write_raw(abi::FUEL, Width::W64, fuel);
        for index in 0..state.stacks().len() {
            state.write_raw(
                abi::top(StackId(index as u8)),
                Width::W64,
                state.stacks()[index].top as u64,
            );
        }
        let trampoline = std::ptr::with_exposed_provenance::<u8>(self.trampoline?.address());
        // SAFETY: `lower::trampoline` has this signature in the host's convention, and its code
        // lives as long as `self`.
        let trampoline = unsafe {
            std::mem::transmute::<*const u8, unsafe extern "C" fn(*mut u8, usize) -> u64>(
                trampoline,
            )
        };
        // SAFETY: the code was compiled for this state's layout, which never changes, and has the
        // mapping to itself until it returns. It cannot unwind, and checks the stack at each call.
        Some(unsafe { trampoline(state.raw_parts().0.as_mut_ptr(), code.address()) })
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: code runs only inside `enter`, which borrows `self`.
            unsafe { module.free_memory() };
        }
    }
}

pub fn helper_address(helper: Helper) -> usize {
    let pointer = match helper {
        Helper::Copy => copy as *const (),
        Helper::Fill => fill as *const (),
        Helper::DivideWide => divide as *const (),
        Helper::Float => float as *const (),
    };
    pointer.expose_provenance()
}

/// Whether a copy or a fill is for the interpreter: it writes code, or is over the budget.
///
/// # Safety
/// `marks` is 0, or `len` bytes from it are inside the mapping.
unsafe fn is_refused(mapping: *mut u8, marks: usize, len: usize) -> bool {
    // SAFETY: the header's words are aligned, and nothing else runs.
    let budget = unsafe { &mut *mapping.add(abi::BULK_BYTES).cast::<u64>() };
    let Some(left) = budget.checked_sub(len as u64) else { return true };
    *budget = left;
    // SAFETY: the caller's promise.
    marks != 0
        && unsafe { std::slice::from_raw_parts(mapping.add(marks), len) }
            .iter()
            .fold(0, |any, mark| any | mark)
            != 0
}

/// # Safety
/// `len` bytes from each offset are inside the mapping.
unsafe extern "C" fn copy(
    mapping: *mut u8,
    to: usize,
    from: usize,
    len: usize,
    marks: usize,
) -> u64 {
    // SAFETY: native code has checked both ranges, and the code map is as long as its space.
    unsafe {
        if is_refused(mapping, marks, len) {
            return 1;
        }
        mapping.add(to).copy_from(mapping.add(from), len);
    }
    0
}

/// # Safety
/// `len` bytes from each offset are inside the mapping.
unsafe extern "C" fn fill(mapping: *mut u8, to: usize, byte: u64, len: usize, marks: usize) -> u64 {
    // SAFETY: native code has checked the range, and the code map is as long as its space.
    unsafe {
        if is_refused(mapping, marks, len) {
            return 1;
        }
        mapping.add(to).write_bytes(byte as u8, len);
    }
    0
}

extern "C" fn float(_mapping: *mut u8, op: usize, a: u64, b: u64) -> u64 {
    FloatOp::NAMES[op].0.eval(a, b)
}

extern "C" fn divide(_mapping: *mut u8, high: u64, low: u64, divisor: u64) -> u64 {
    divide_wide(high, low, divisor).unwrap_or(0)
}
