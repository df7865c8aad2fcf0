//! The ways out of a trace.
//!
//! A trace puts off its writes to stacks and fixed addresses. Each exit lists the writes that are
//! outstanding at its point, so the operation that may take it needs only a test.

use std::ops::Range;

use super::path::Outcome;
use super::place::Place;
use crate::Arrival;
use crate::ir::{Pc, StackId};

/// Where an exit leads.
#[derive(Clone, Copy, Debug)]
pub enum Destination {
    /// To the start of a block. Such an exit can be linked to that block's trace.
    Block(Pc, Arrival),
    /// To this step of the exit's own block, which the plain interpreter finishes.
    Step(u16),
    /// To a return address or a computed target. Each key gets an exit of its own when it is seen,
    /// and this counts those in its table.
    Computed { keys: u32 },
}

/// One way out of a trace.
#[derive(Clone, Debug)]
pub struct Exit {
    pub to: Destination,
    /// The trace's number.
    pub trace: u32,
    /// The blocks of the path that have been started, and so the fuel that has been used.
    pub blocks: u16,
    /// The operations that have been run.
    pub ops: u16,
    /// What the last of those blocks did, unless the exit leads to a step of it.
    pub outcome: Outcome,
    /// The bytes by which each stack's top has moved.
    pub shifts: [i16; StackId::COUNT],
    /// The outstanding writes, as a part of the list of all transfers.
    pub transfers: Range<u32>,
    /// The runs that the profile gets at the next sample.
    pub period: u16,
    /// The runs since the last sample, if the exit leads to a step. A jump does its own counting.
    pub runs: u16,
    /// Whether it has operations that make its writes and then jump.
    pub has_stub: bool,
    /// Whether that jump stays inside the trace, and so is never linked.
    pub repeats: bool,
}

impl Exit {
    pub fn transfers(&self) -> Range<usize> {
        self.transfers.start as usize..self.transfers.end as usize
    }
}

/// The write `to = (from << shift) + plus`. All transfers of an exit read before any of them writes.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub to: Place,
    pub from: Place,
    pub shift: u8,
    pub plus: u64,
}
