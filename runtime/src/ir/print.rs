//! Prints the text form of the IR, which [`super::parse`] reads.
//!
//! ```text
//! block 0x8008
//!   reads 0x8008 0x800d
//!   t0 = const 7
//!   push s1 t0
//!   at 0x800a
//!   call 0x8100 0x800c
//! ```

use std::fmt::{self, Display, Formatter};

use super::{Block, Inst, Pc, SpaceId, StackId, Target, Temp, Terminator, Width};

impl Display for Pc {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}

impl Display for Temp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "t{}", self.0)
    }
}

impl Display for SpaceId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "m{}", self.0)
    }
}

impl Display for StackId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "s{}", self.0)
    }
}

impl Display for Width {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "i{}", self.bits())
    }
}

impl Display for Target {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Direct(pc) => pc.fmt(f),
            Self::Computed(key) => key.fmt(f),
        }
    }
}

impl Display for Inst {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(dst) = self.result() {
            write!(f, "{dst} = ")?;
        }
        match *self {
            Self::Const { value, .. } => write!(f, "const {value}"),
            Self::Bin { op, width, a, b, .. } => write!(f, "{} {width} {a} {b}", op.name()),
            Self::Float { op, a, b, .. } => write!(f, "{} {a} {b}", op.name()),
            Self::Select { test, a, b, .. } => write!(f, "select {test} {a} {b}"),
            Self::DivideWide { high, low, divisor, .. } => {
                write!(f, "divwide {high} {low} {divisor}")
            }
            Self::Load { space, width, address, .. } => write!(f, "load {space} {width} {address}"),
            Self::Store { space, width, address, value } => {
                write!(f, "store {space} {width} {address} {value}")
            }
            Self::Copy { space, to, from, len } => write!(f, "copy {space} {to} {from} {len}"),
            Self::Fill { space, to, value, len } => write!(f, "fill {space} {to} {value} {len}"),
            Self::Push { stack, value } => write!(f, "push {stack} {value}"),
            Self::Pop { stack, .. } => write!(f, "pop {stack}"),
            Self::Peek { stack, depth, .. } => write!(f, "peek {stack} {depth}"),
            Self::Poke { stack, depth, value } => write!(f, "poke {stack} {depth} {value}"),
            Self::Pick { stack, depth, .. } => write!(f, "pick {stack} {depth}"),
            Self::Adjust { stack, cells } => write!(f, "adjust {stack} {cells}"),
            Self::Depth { stack, .. } => write!(f, "depth {stack}"),
            Self::SetDepth { stack, depth } => write!(f, "setdepth {stack} {depth}"),
            Self::Input { .. } => write!(f, "input"),
            Self::Output { value } => write!(f, "output {value}"),
            Self::TrapIf { test, fault } => write!(f, "trapif {test} {fault}"),
        }
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Jump(target) => write!(f, "jump {target}"),
            Self::Branch { test, taken, next } => write!(f, "branch {test} {taken} {next}"),
            Self::Call { callee, next } => write!(f, "call {callee} {next}"),
            Self::Return => write!(f, "return"),
            Self::Service { service, next } => write!(f, "service {service} {next}"),
            Self::Trap { fault } => write!(f, "trap {fault}"),
            Self::Halt => write!(f, "halt"),
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "block {}", self.start)?;
        for bytes in &self.reads {
            writeln!(f, "  reads {:#x} {:#x}", bytes.start, bytes.end)?;
        }
        for fault in &self.faults {
            writeln!(f, "  fault {} {}", fault.kind.name(), fault.message)?;
        }
        let steps = self.insts.iter().map(|inst| inst as &dyn Display);
        let mut current = self.start;
        for (step, &origin) in steps.chain([&self.terminator as &dyn Display]).zip(&self.origins) {
            if origin != current {
                writeln!(f, "  at {origin}")?;
                current = origin;
            }
            writeln!(f, "  {step}")?;
        }
        Ok(())
    }
}
