//! Lowers a region's SSA form to Cranelift's.
//!
//! A pure value is made where it is first needed, or before a loop in which it does not change.

mod calls;
mod control;
mod floats;
mod memory;
mod values;
mod vectors;

use bootlace_runtime::ir::{Pc, Width};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, AbiParam, MemFlagsData, Signature, Type};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::compiler::abi::Convention;
use crate::compiler::compiled::Symbol;
use crate::compiler::exit::ExitTable;
use crate::compiler::ssa::schedule::Schedule;
use crate::compiler::ssa::{BlockId, Effect, End, Function, Value};

impl Convention {
    fn signature(self, isa: &dyn TargetIsa) -> Signature {
        let (cell, fuel) = (register(self.cell), self.metered.then_some(I64));
        // Windows has only one register for results on x86-64.
        let mut signature = Signature::new(match isa.default_call_conv() {
            CallConv::WindowsFastcall => CallConv::SystemV,
            usual => usual,
        });
        let params = [I64, I64, I64, cell, cell].into_iter().chain(fuel);
        signature.params.extend(params.map(AbiParam::new));
        signature.returns.extend([I64, cell].map(AbiParam::new));
        signature
    }
}

/// A function in Cranelift's IR.
pub struct Lowered {
    pub function: ir::Function,
    /// What the index of each external name stands for. Any other index is the function itself.
    pub symbols: Vec<Symbol>,
}

struct Lowering<'a, 'b> {
    source: &'a Function,
    isa: &'b dyn TargetIsa,
    convention: Convention,
    /// The function's address in the guest, if it may be called.
    itself: Option<Pc>,
    symbols: Vec<Symbol>,
    /// The signature of native functions, once it has been imported.
    signature: Option<ir::SigRef>,
    b: FunctionBuilder<'a>,
    float_unit: floats::FloatUnit,
    mapping: ir::Value,
    schedule: &'a Schedule,
    indices: FxHashSet<Value>,
    /// The block in hand.
    here: BlockId,
    /// For each value, the blocks that have made it.
    made: Vec<SmallVec<[(BlockId, ir::Value); 1]>>,
    /// Every value that has been made, in order.
    log: Vec<Value>,
    /// The values that are about to be made.
    queued: FxHashSet<Value>,
    blocks: Vec<ir::Block>,
    /// The blocks that have become part of their branch.
    folded: Vec<bool>,
    /// For the second arm of a branch, the first, which may close a loop.
    latches: Vec<Option<BlockId>>,
    /// The exits whose code comes after the next branch.
    stubs: Vec<(usize, ir::Block)>,
    exits: ExitTable,
    /// The blocks that call the host at the end of an exit.
    leaves: Vec<ir::Block>,
}

/// The type of the register that holds a value of this width.
fn register(width: Width) -> Type {
    if width == Width::W64 { I64 } else { I32 }
}

fn memory_type(width: Width) -> Type {
    Type::int(width.bits() as u16).expect("every width is a type")
}

/// Every access has been checked, but may be unaligned and may alias any other.
fn unchecked() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// Lowers a pruned function. Also returns its exits, over the exit buffer.
pub fn function(
    source: &Function,
    isa: &dyn TargetIsa,
    convention: Convention,
    itself: Option<Pc>,
) -> (Lowered, ExitTable) {
    let mut function =
        ir::Function::with_name_signature(Default::default(), convention.signature(isa));
    let schedule = Schedule::new(source);
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let blocks: Vec<ir::Block> = source.blocks.iter().map(|_| b.create_block()).collect();
    let mapping = b.append_block_param(blocks[0], I64);
    let mut lowering = Lowering {
        source,
        isa,
        convention,
        itself,
        symbols: Vec::new(),
        signature: None,
        b,
        float_unit: floats::FloatUnit::of(isa),
        mapping,
        schedule: &schedule,
        indices: memory::indices(source),
        here: BlockId(0),
        made: vec![SmallVec::new(); source.value_count()],
        log: Vec::new(),
        queued: FxHashSet::default(),
        exits: ExitTable::default(),
        latches: vec![None; blocks.len()],
        folded: vec![false; blocks.len()],
        blocks,
        stubs: Vec::new(),
        leaves: Vec::new(),
    };
    lowering.body();
    lowering.write_leaves();
    lowering.b.seal_all_blocks();
    lowering.b.finalize(isa.frontend_config());
    let Lowering { symbols, exits, .. } = lowering;
    (Lowered { function, symbols }, exits)
}

impl Lowering<'_, '_> {
    fn body(&mut self) {
        let source = self.source;
        for (index, block) in source.blocks.iter().enumerate() {
            if matches!(block.end, End::Open) || self.folded[index] {
                continue;
            }
            let lowered = self.blocks[index];
            self.here = BlockId(index as u32);
            for &param in &block.params {
                let value = self.b.append_block_param(lowered, self.best_type(param));
                self.define(param, value);
            }
            self.b.switch_to_block(lowered);
            self.recover_counters();
            if block.cold {
                self.b.set_cold_block(lowered);
            }
            block.effects.iter().for_each(|effect| self.effect(effect, block.cold));
            self.make(self.schedule.hoisted[index].iter().copied());
            self.end(&block.end);
            self.write_stubs();
        }
    }

    fn effect(&mut self, effect: &Effect, cold: bool) {
        let result = match *effect {
            Effect::Load { dst, width, at } => self.load(dst, width, at),
            Effect::Store { width, at, value } => return self.store(width, at, value),
            Effect::Guard { test, exit } => {
                let test = self.value(test);
                return self.guard(test, exit, cold);
            }
            Effect::Divide { op, width, a, b, .. } => self.binary(op, width, a, b),
            Effect::Helper { helper, ref args, .. } => {
                let mut lowered = vec![self.mapping];
                lowered.extend(args.iter().map(|&arg| self.operand(arg, I64)));
                self.call_helper(helper, &lowered, I64)
            }
            Effect::StackCheck { exit } => return self.check_stack(exit, cold),
            // Only the listing of a baseline region lowers this.
            Effect::Count { .. } => return,
            Effect::Call { callee, ref args, ref results } => {
                return self.call(callee, args, results);
            }
        };
        self.define(effect.results()[0], result);
    }
}
