//! Lowers a region's SSA form to Cranelift's.
//!
//! A pure value is made where it is first needed, or before a loop in which it does not change.

mod control;
mod entry;
mod floats;
mod memory;
mod values;

use bootlace_runtime::ir::{Pc, Width};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Type};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::compiler::exit::{Exit, Saved};
use crate::compiler::ssa::schedule::Schedule;
use crate::compiler::ssa::{BlockId, Effect, End, Function, Helper, Value};
use crate::store::native::helper_address;
pub use entry::trampoline;

/// What all the functions of one machine agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Convention {
    /// The size of a cell of the data stack.
    pub cell: Width,
    pub metered: bool,
}

impl Convention {
    pub fn signature(self) -> Signature {
        let (cell, fuel) = (register(self.cell), self.metered.then_some(I64));
        let mut signature = Signature::new(CallConv::Tail);
        signature
            .params
            .extend([I64, I64, I64, cell, cell].into_iter().chain(fuel).map(AbiParam::new));
        signature.returns.extend([I64, I64, cell].into_iter().chain(fuel).map(AbiParam::new));
        signature
    }
}

/// How a function is tied to the others.
pub struct Links<'a> {
    pub convention: Convention,
    /// The region that its exits name.
    pub region: u32,
    /// Its address in the guest and its number in the module, if it may be called.
    pub itself: Option<(Pc, u32)>,
    /// Gives the host address of the word that holds a callee's code, or 0 while there is none.
    pub callee_word: &'a mut dyn FnMut(Pc) -> usize,
}

struct Lowering<'a, 'b> {
    source: &'a Function,
    links: Links<'b>,
    b: FunctionBuilder<'a>,
    host: CallConv,
    float_unit: floats::FloatUnit,
    mapping: ir::Value,
    schedule: &'a Schedule,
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
    exits: Vec<Exit<Saved>>,
    /// The blocks that return after an exit.
    unwinds: Vec<ir::Block>,
    /// The code that the latest `Callable` has found.
    callee: Option<ir::Value>,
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
    links: Links<'_>,
) -> (ir::Function, Vec<Exit<Saved>>) {
    let mut function =
        ir::Function::with_name_signature(Default::default(), links.convention.signature());
    let schedule = Schedule::new(source);
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let blocks: Vec<ir::Block> = source.blocks.iter().map(|_| b.create_block()).collect();
    let mapping = b.append_block_param(blocks[0], I64);
    let mut lowering = Lowering {
        source,
        links,
        b,
        host: isa.default_call_conv(),
        float_unit: floats::FloatUnit::of(isa),
        mapping,
        schedule: &schedule,
        here: BlockId(0),
        made: vec![SmallVec::new(); source.value_count()],
        log: Vec::new(),
        queued: FxHashSet::default(),
        exits: Vec::new(),
        latches: vec![None; blocks.len()],
        folded: vec![false; blocks.len()],
        blocks,
        stubs: Vec::new(),
        unwinds: Vec::new(),
        callee: None,
    };
    lowering.body();
    lowering.write_unwinds();
    lowering.b.seal_all_blocks();
    lowering.b.finalize(isa.frontend_config());
    let exits = lowering.exits;
    (function, exits)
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
                let args: Vec<_> = args.iter().map(|&arg| self.operand(arg, I64)).collect();
                self.call_helper(helper, &args)
            }
            Effect::Callable { callee, exit } => return self.callable(callee, exit, cold),
            Effect::Call { ref args, ref results, .. } => return self.call(args, results, cold),
        };
        self.define(effect.results()[0], result);
    }

    fn call_helper(&mut self, helper: Helper, args: &[ir::Value]) -> ir::Value {
        let mut signature = Signature::new(self.host);
        signature.params.resize(1 + args.len(), AbiParam::new(I64));
        signature.returns.push(AbiParam::new(I64));
        let signature = self.b.import_signature(signature);
        let code = self.constant(I64, helper_address(helper) as u64);
        let call = self.b.ins().call_indirect(signature, code, &[&[self.mapping], args].concat());
        self.b.inst_results(call)[0]
    }
}
