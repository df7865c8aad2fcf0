//! The way front ends write a block.

use std::ops::Range;

use smallvec::SmallVec;

use super::{BinOp, Block, FloatOp, Inst, Pc, SpaceId, StackId, Temp, Terminator, Width};
use crate::Fault;

/// Collects the instructions of one [`Block`]. Each method named after an [`Inst`] appends it.
#[derive(Debug)]
pub struct Builder {
    block: Block,
    /// The block gets these two when it is finished, so that each is allocated once and fits.
    insts: SmallVec<[Inst; 64]>,
    origins: SmallVec<[Pc; 64]>,
    origin: Pc,
    temps: usize,
}

impl Builder {
    /// The temporaries and faults that one guest instruction may use after [`Self::is_full`] said no.
    pub const HEADROOM: usize = 64;

    /// Starts the block at `start`.
    #[inline]
    pub fn new(start: Pc) -> Self {
        let block = Block {
            start,
            insts: Vec::new(),
            terminator: Terminator::Halt,
            origins: Vec::new(),
            faults: Vec::new(),
            reads: SmallVec::new(),
        };
        Self { block, insts: SmallVec::new(), origins: SmallVec::new(), origin: start, temps: 0 }
    }

    /// Whether the front end must end the block before the next guest instruction.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.temps.max(self.block.faults.len()) + Self::HEADROOM > Temp::COUNT
            || self.insts.len() >= 2 * Temp::COUNT
    }

    /// Attributes what follows to the guest instruction at `origin`.
    #[inline]
    pub fn at(&mut self, origin: Pc) {
        self.origin = origin;
    }

    /// Records that the block was decoded from these addresses of the code space.
    #[inline]
    pub fn depends_on(&mut self, bytes: Range<u64>) {
        match self.block.reads.last_mut() {
            _ if bytes.is_empty() => {}
            Some(last) if (last.start..=last.end).contains(&bytes.start) => {
                last.end = last.end.max(bytes.end);
            }
            _ => self.block.reads.push(bytes),
        }
    }

    /// Ends the block.
    #[inline]
    pub fn finish(mut self, terminator: Terminator) -> Block {
        self.origins.push(self.origin);
        Block {
            insts: self.insts.to_vec(),
            origins: self.origins.to_vec(),
            terminator,
            ..self.block
        }
    }

    /// Ends the block with a trap.
    pub fn trap(mut self, fault: Fault) -> Block {
        let fault = self.fault(fault);
        self.finish(Terminator::Trap { fault })
    }

    fn fault(&mut self, fault: Fault) -> u8 {
        self.block.faults.push(fault);
        u8::try_from(self.block.faults.len() - 1).expect("the front end heeds `is_full`")
    }

    fn effect(&mut self, inst: Inst) {
        self.insts.push(inst);
        self.origins.push(self.origin);
    }

    fn value(&mut self, inst: impl FnOnce(Temp) -> Inst) -> Temp {
        let dst = Temp(u8::try_from(self.temps).expect("the front end heeds `is_full`"));
        self.temps += 1;
        self.effect(inst(dst));
        dst
    }
}

#[allow(missing_docs, reason = "`Inst` documents each of these")]
impl Builder {
    pub fn constant(&mut self, value: u64) -> Temp {
        self.value(|dst| Inst::Const { dst, value })
    }

    pub fn bin(&mut self, op: BinOp, width: Width, a: Temp, b: Temp) -> Temp {
        self.value(|dst| Inst::Bin { op, width, dst, a, b })
    }

    /// [`Self::bin`] with a constant right operand.
    pub fn bin_constant(&mut self, op: BinOp, width: Width, a: Temp, b: u64) -> Temp {
        let b = self.constant(b);
        self.bin(op, width, a, b)
    }

    /// Extends the low `from` bits of `value`, as a signed number, to 64 bits.
    pub fn sign_extend(&mut self, from: Width, value: Temp) -> Temp {
        let unused = self.constant(u64::from(64 - from.bits()));
        let raised = self.bin(BinOp::Shl, Width::W64, value, unused);
        self.bin(BinOp::ShrS, Width::W64, raised, unused)
    }

    /// An operation with one operand ignores `b`, which may be `a` again.
    pub fn float(&mut self, op: FloatOp, a: Temp, b: Temp) -> Temp {
        self.value(|dst| Inst::Float { op, dst, a, b })
    }

    pub fn select(&mut self, test: Temp, a: Temp, b: Temp) -> Temp {
        self.value(|dst| Inst::Select { dst, test, a, b })
    }

    pub fn divide_wide(&mut self, high: Temp, low: Temp, divisor: Temp) -> Temp {
        self.value(|dst| Inst::DivideWide { dst, high, low, divisor })
    }

    pub fn load(&mut self, space: SpaceId, width: Width, address: Temp) -> Temp {
        self.value(|dst| Inst::Load { space, width, dst, address })
    }

    pub fn store(&mut self, space: SpaceId, width: Width, address: Temp, value: Temp) {
        self.effect(Inst::Store { space, width, address, value });
    }

    pub fn copy(&mut self, space: SpaceId, to: Temp, from: Temp, len: Temp) {
        self.effect(Inst::Copy { space, to, from, len });
    }

    pub fn fill(&mut self, space: SpaceId, to: Temp, value: Temp, len: Temp) {
        self.effect(Inst::Fill { space, to, value, len });
    }

    pub fn push(&mut self, stack: StackId, value: Temp) {
        self.effect(Inst::Push { stack, value });
    }

    pub fn pop(&mut self, stack: StackId) -> Temp {
        self.value(|dst| Inst::Pop { stack, dst })
    }

    pub fn peek(&mut self, stack: StackId, depth: u8) -> Temp {
        self.value(|dst| Inst::Peek { stack, dst, depth })
    }

    pub fn poke(&mut self, stack: StackId, depth: u8, value: Temp) {
        self.effect(Inst::Poke { stack, depth, value });
    }

    pub fn pick(&mut self, stack: StackId, depth: Temp) -> Temp {
        self.value(|dst| Inst::Pick { stack, dst, depth })
    }

    pub fn adjust(&mut self, stack: StackId, cells: i16) {
        self.effect(Inst::Adjust { stack, cells });
    }

    pub fn depth(&mut self, stack: StackId) -> Temp {
        self.value(|dst| Inst::Depth { stack, dst })
    }

    pub fn set_depth(&mut self, stack: StackId, depth: Temp) {
        self.effect(Inst::SetDepth { stack, depth });
    }

    pub fn input(&mut self) -> Temp {
        self.value(|dst| Inst::Input { dst })
    }

    pub fn output(&mut self, value: Temp) {
        self.effect(Inst::Output { value });
    }

    pub fn trap_if(&mut self, test: Temp, fault: Fault) {
        let fault = self.fault(fault);
        self.effect(Inst::TrapIf { test, fault });
    }
}
