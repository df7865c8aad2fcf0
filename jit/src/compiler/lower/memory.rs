//! Lowers loads and stores.

use bootlace_runtime::ir::Width;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::{Lowering, memory_type, unchecked};
use crate::compiler::ssa::{Address, Value};

impl Lowering<'_, '_> {
    pub(super) fn load(&mut self, dst: Value, width: Width, at: Address) -> ir::Value {
        let ((base, offset), ty) = (self.address(at), self.best_type(dst));
        match width {
            Width::W8 => self.b.ins().uload8(I64, unchecked(), base, offset),
            Width::W16 => self.b.ins().uload16(I64, unchecked(), base, offset),
            Width::W32 | Width::W64 => self.b.ins().load(ty, unchecked(), base, offset),
        }
    }

    pub(super) fn store(&mut self, width: Width, at: Address, value: Value) {
        let is_float = width == Width::W64 && self.source.is_float(value);
        let ty = if is_float { F64 } else { memory_type(width) };
        let ((base, offset), value) = (self.address(at), self.operand(value, ty));
        self.b.ins().store(unchecked(), value, base, offset);
    }

    fn address(&mut self, at: Address) -> (ir::Value, i32) {
        let mut base = self.mapping;
        if let Some(index) = at.index {
            let index = self.operand(index, I64);
            let bytes = if at.shift == 0 {
                index
            } else {
                self.b.ins().ishl_imm_u(index, i64::from(at.shift))
            };
            base = self.b.ins().iadd(base, bytes);
        }
        match i32::try_from(at.offset) {
            Ok(offset) => (base, offset),
            Err(_) => (self.b.ins().iadd_imm_s(base, at.offset), 0),
        }
    }
}
