//! Lowers calls and returns, as [`abi`] lays them out.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, Type, UserExternalName,
};

use super::{Lowering, unchecked};
use crate::compiler::abi::{self, Callee};
use crate::compiler::compiled::Symbol;
use crate::compiler::ssa::{Helper, Value};

/// The index of the external name that stands for the function itself.
const ITSELF: u32 = u32::MAX;

impl Lowering<'_, '_> {
    fn native_signature(&mut self) -> ir::SigRef {
        let import = || self.b.import_signature(self.convention.signature(self.isa));
        *self.signature.get_or_insert_with(import)
    }

    /// Declares a symbol, or the function itself.
    fn import(&mut self, symbol: Option<Symbol>, signature: ir::SigRef) -> ir::FuncRef {
        let index = symbol.map_or(ITSELF, |_| self.symbols.len() as u32);
        self.symbols.extend(symbol);
        let name = self.b.func.declare_imported_user_function(UserExternalName::new(0, index));
        let (name, colocated) = (ExternalName::user(name), symbol.is_none());
        self.b.import_function(ExtFuncData { name, signature, colocated, patchable: false })
    }

    fn symbol_value(&mut self, symbol: Symbol) -> ir::Value {
        let signature = self.native_signature();
        let name = self.import(Some(symbol), signature);
        self.b.ins().func_addr(I64, name)
    }

    fn set_header(&mut self, word: usize, constant: u64) {
        let value = self.constant(I64, constant);
        self.b.ins().store(unchecked(), value, self.mapping, word as i32);
    }

    fn typed(&mut self, values: &[Value], like: &[AbiParam]) -> Vec<ir::Value> {
        let pairs = values.iter().zip(like);
        pairs.map(|(&value, param)| self.operand(value, param.value_type)).collect()
    }

    /// Calls a helper in the host's own convention.
    pub(super) fn call_helper(
        &mut self,
        helper: Helper,
        args: &[ir::Value],
        result: Type,
    ) -> ir::Value {
        let mut signature = Signature::new(self.isa.default_call_conv());
        let types = args.iter().map(|&arg| self.b.func.dfg.value_type(arg));
        signature.params.extend(types.map(AbiParam::new));
        signature.returns.push(AbiParam::new(result));
        let signature = self.b.import_signature(signature);
        let helper = self.import(Some(Symbol::Helper(helper)), signature);
        let call = self.b.ins().call(helper, args);
        self.b.inst_results(call)[0]
    }

    pub(super) fn call(&mut self, callee: Callee, args: &[Value], results: &[Value]) {
        let mut lowered = vec![self.mapping];
        lowered.extend(self.typed(args, &self.convention.signature(self.isa).params[1..]));
        let signature = self.native_signature();
        let call = match callee {
            Callee::Function(pc) if self.itself == Some(pc) => {
                let itself = self.import(None, signature);
                self.b.ins().call(itself, &lowered)
            }
            Callee::Function(pc) => {
                self.set_header(abi::CALLEE, pc.0);
                let slot = self.symbol_value(Symbol::Slot(pc));
                let slot = self.b.ins().iadd(self.mapping, slot);
                let code = self.b.ins().load(I64, unchecked(), slot, 0);
                self.b.ins().call_indirect(signature, code, &lowered)
            }
            Callee::Computed => {
                let code = self.b.ins().load(I64, unchecked(), self.mapping, abi::TARGET as i32);
                self.b.ins().call_indirect(signature, code, &lowered)
            }
            Callee::Service { block, next } => {
                self.set_header(abi::CALLEE, block.0);
                self.set_header(abi::AFTER_SERVICE, next.0);
                let serve = self.import(Some(Symbol::Serve), signature);
                self.b.ins().call(serve, &lowered)
            }
        };
        let mut returned = self.b.inst_results(call).to_vec();
        if self.convention.metered {
            returned.push(self.b.ins().load(I64, unchecked(), self.mapping, abi::FUEL as i32));
        }
        results.iter().zip(returned).for_each(|(&result, value)| self.define(result, value));
    }

    pub(super) fn return_to_caller(&mut self, values: &[Value]) {
        let results = self.typed(values, &self.convention.signature(self.isa).returns);
        if let Some(&fuel) = values.get(results.len()) {
            let fuel = self.operand(fuel, I64);
            self.b.ins().store(unchecked(), fuel, self.mapping, abi::FUEL as i32);
        }
        self.b.ins().return_(&results);
    }

    /// Writes the blocks in which exits end. Each calls the host, and returns what that gives if
    /// the interpreter finishes the function.
    pub(super) fn write_leaves(&mut self) {
        let mut signature = self.convention.signature(self.isa);
        signature.params.truncate(2);
        let signature = self.b.import_signature(signature);
        let leave = self.import(Some(Symbol::Leave), signature);
        for block in std::mem::take(&mut self.leaves) {
            self.b.switch_to_block(block);
            self.b.set_cold_block(block);
            let region = self.symbol_value(Symbol::Region);
            let call = self.b.ins().call(leave, &[self.mapping, region]);
            let results = self.b.inst_results(call).to_vec();
            self.b.ins().return_(&results);
        }
    }
}
