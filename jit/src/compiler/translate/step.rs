//! Translates one instruction.
//!
//! Invariant: an instruction's guards come before its effects, so the interpreter can run it whole.

use bootlace_runtime::ir::Width::{W8, W32, W64};
use bootlace_runtime::ir::{BinOp, Inst, Width};
use bootlace_runtime::layout::header;

use super::exits::Point;
use super::path::Path;
use super::{Left, Translator};
use crate::compiler::exit::Reason;
use crate::compiler::region::epochs::Epoch;
use crate::compiler::region::liveness::Place;
use crate::compiler::region::{Body, NodeId};
use crate::compiler::ssa::{Address, Effect, Helper, Value};

impl Translator<'_> {
    pub(super) fn step(
        &mut self,
        path: &mut Path,
        id: NodeId,
        body: &Body,
        step: usize,
        inst: Inst,
    ) -> Result<(), Left> {
        if let Some((dst, constant)) = inst.result().and_then(|dst| Some((dst, body.known(dst)?))) {
            self.temps[dst.index()] = self.f.constant(constant);
            if let Inst::Pop { stack, .. } = inst {
                self.move_top(path, stack, -1);
            }
            return Ok(());
        }
        self.relieve(path);
        let point = Point::Step(body, step);
        let mut operands = inst.operands().map(|temp| self.temps[temp.index()]);
        let [a, b, c] = [(); 3].map(|()| operands.next().unwrap_or(self.entry_calls));
        drop(operands);
        let result = match inst {
            Inst::Const { value, .. } => Some(self.f.constant(value)),
            Inst::Bin { op, width, .. } if op.divides() => {
                Some(self.divide(path, op, width, [a, b], point)?)
            }
            Inst::Bin { op: BinOp::And, width: W32 | W64, .. }
                if let Some(part) = self.low_part(path, a, b) =>
            {
                Some(part)
            }
            Inst::Bin { op: op @ (BinOp::Add | BinOp::LeU | BinOp::LtU), width, .. }
                if width >= W32 =>
            {
                let [a, b] = [a, b].map(|x| self.unwrapped(path, x, width).unwrap_or(x));
                Some(self.f.bin(op, width, a, b))
            }
            Inst::Bin { op, width, .. } => Some(self.f.bin(op, width, a, b)),
            Inst::Float { op, .. } => Some(self.f.float(path.block, op, a, b)),
            Inst::Select { .. } => Some(self.f.select(a, b, c)),
            Inst::DivideWide { .. } if self.f.as_constant(a) == Some(0) => {
                Some(self.divide(path, BinOp::DivU, W64, [b, c], point)?)
            }
            Inst::DivideWide { .. } => {
                let nonzero = self.f.test(c);
                self.guard(path, nonzero, point, Reason::Trap);
                Some(self.helper(path, Helper::DivideWide, vec![a, b, c]))
            }
            Inst::Load { space, width, .. } => {
                Some(self.guest_load(path, (id, step), space, width, a, point)?)
            }
            Inst::Store { space, width, .. } => {
                return self.guest_store(path, (id, step), space, width, [a, b], point);
            }
            Inst::Copy { space, .. } => {
                return self.bulk(path, Helper::Copy, space, [a, b, c], point);
            }
            Inst::Fill { space, .. } => {
                return self.bulk(path, Helper::Fill, space, [a, b, c], point);
            }
            Inst::Push { stack, .. } => {
                self.push(path, stack, a);
                None
            }
            Inst::Pop { stack, .. } => {
                let value = self.read(path, Place::Slot(stack, -1));
                self.move_top(path, stack, -1);
                Some(value)
            }
            Inst::Peek { stack, depth, .. } => {
                Some(self.read(path, Place::Slot(stack, -1 - i32::from(depth))))
            }
            Inst::Poke { stack, depth, .. } => {
                self.write(path, Place::Slot(stack, -1 - i32::from(depth)), a);
                None
            }
            Inst::Pick { stack, .. } => Some(self.pick(path, stack, a, point)),
            Inst::Adjust { stack, cells } => {
                self.move_top(path, stack, cells.into());
                None
            }
            Inst::Depth { stack, .. } => Some(self.depth(path, stack)),
            Inst::SetDepth { stack, .. } => {
                let top = self.set_depth(path, stack, a, point);
                self.start_epoch(
                    path,
                    stack,
                    Epoch::After(id, step),
                    top,
                    Point::Step(body, step + 1),
                );
                None
            }
            Inst::Input { .. } => {
                let at = self.buffer(path, header::INPUT_NEXT, header::INPUT_END, point);
                let byte = self.load(path, W8, at);
                Some(self.f.bin_constant(BinOp::Add, W32, byte, 256))
            }
            Inst::Output { .. } => {
                let at = self.buffer(path, header::OUTPUT_NEXT, header::OUTPUT_END, point);
                self.store(path, W8, at, a);
                None
            }
            Inst::TrapIf { .. } => {
                let zero = self.f.bin_constant(BinOp::Eq, W64, a, 0);
                self.guard(path, zero, point, Reason::Trap);
                None
            }
        };
        if let Some((dst, value)) = inst.result().zip(result) {
            self.temps[dst.index()] = value;
        }
        Ok(())
    }

    pub(super) fn helper(&mut self, path: &Path, helper: Helper, args: Vec<Value>) -> Value {
        let dst = self.f.pinned(u64::MAX);
        self.emit(path, Effect::Helper { dst, helper, args });
        dst
    }

    /// Claims the next byte of the input or the output buffer.
    fn buffer(&mut self, path: &mut Path, next: usize, end: usize, point: Point<'_>) -> Address {
        let [at, end] = [next, end].map(|offset| self.read_cells(path, offset, W64));
        let room = self.f.bin(BinOp::LtU, W64, at, end);
        self.guard(path, room, point, Reason::Buffer);
        let after = self.f.bin_constant(BinOp::Add, W64, at, 1);
        self.write_cells(path, next, W64, after);
        Address { index: Some(at), ..Address::fixed(0) }
    }

    fn divide(
        &mut self,
        path: &mut Path,
        op: BinOp,
        width: Width,
        [a, b]: [Value; 2],
        point: Point<'_>,
    ) -> Result<Value, Left> {
        let b = self.f.truncate(b, width);
        if self.f.as_constant(b) == Some(0) {
            return Err(self.leave(path, point, Reason::Trap));
        }
        let nonzero = self.f.test(b);
        self.guard(path, nonzero, point, Reason::Trap);
        if self.f.as_constant(b).is_none() {
            self.mark_computed(a);
        }
        Ok(self.f.divide(path.block, op, width, [a, b]))
    }
}
