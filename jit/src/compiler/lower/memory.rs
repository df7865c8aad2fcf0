//! Lowers loads and stores.

use bootlace_runtime::ir::Width;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashSet;

use super::{Lowering, memory_type, unchecked};
use crate::compiler::ssa::{Address, Def, Effect, Function, Kind, Value};

/// The parameters and loaded values that are used as indices. They are kept in 64 bits, as Cranelift
/// would otherwise extend them anew for each access.
pub fn indices(f: &Function) -> FxHashSet<Value> {
    let effects = f.blocks.iter().flat_map(|block| &block.effects);
    let indices = effects.filter_map(Effect::address).filter_map(|at| Some(f.source(at.index?)));
    indices
        .filter(|index| f.def(*index) == Def::Pinned && !f.blocks[0].params.contains(index))
        .collect()
}

impl Lowering<'_, '_> {
    pub(super) fn load(&mut self, dst: Value, width: Width, at: Address) -> ir::Value {
        let ((base, offset), ty) = (self.address(at), self.best_type(dst));
        match width {
            _ if let Kind::Vector(lane) = self.source.kind(dst) => {
                self.load_vector(lane, width, (base, offset))
            }
            Width::W8 => self.b.ins().uload8(I64, unchecked(), base, offset),
            Width::W16 => self.b.ins().uload16(I64, unchecked(), base, offset),
            Width::W32 if ty == I64 => self.b.ins().uload32(unchecked(), base, offset),
            Width::W32 | Width::W64 => self.b.ins().load(ty, unchecked(), base, offset),
        }
    }

    pub(super) fn store(&mut self, width: Width, at: Address, value: Value) {
        let ty = match self.source.kind(value) {
            Kind::Float if width == Width::W64 => F64,
            Kind::Vector(_) => self.best_type(value),
            _ => memory_type(width),
        };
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
