//! Moves a guest on to its next stop.
//!
//! Short moves are made one instruction at a time. For a long one, the guest gets probes and runs on
//! its usual engine. A probe only pauses it: the stepper then looks at the place, and either stops
//! there or takes the guest past it.

use std::ops::ControlFlow;

use bootlace_runtime::debug::Return;
use bootlace_runtime::ir::StackId;
use bootlace_runtime::{Arrival, Device, Frame, Guest, Limits, Machine, Stop};

use super::points::Points;
use super::show::symbols;
use crate::interrupt;

/// The instructions that are stepped through before the rest of a call is left to the engine.
const PATIENCE: u32 = 20_000;

/// How far the user wants to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// To a breakpoint or a watchpoint.
    Point,
    /// To the next command.
    Step,
    /// To the next command that is not inside a call made from here.
    Next,
    /// To the first command after the call that was made at this depth of the call stack.
    Finish(u64),
}

pub struct Motion<'a> {
    goal: Goal,
    points: &'a mut Points,
    /// What is to be said of the points that have been met.
    pub reports: Vec<String>,
    /// The command that the move began at, which does not end it, and the depth of the call stack.
    start: (Option<Frame>, u64),
    /// The depth of the call stack before the call that is being passed over.
    call: Option<u64>,
    /// Whether the guest still stands at a place that has been looked at.
    is_leaving: bool,
    /// The instructions that are still to be stepped through before the engine may take over.
    patience: u32,
    has_arrived: bool,
}

fn depth(guest: &Guest) -> u64 {
    guest.state.depth(StackId::CALLS)
}

/// The depth of the call stack before the innermost call under way.
pub fn innermost_call(guest: &Guest) -> Option<u64> {
    let (state, depth) = (&guest.state, depth(guest));
    let is_call = |entry| guest.frontend.locate_call(entry, state).is_some();
    let level = (0..depth).find(|&level| state.peek(StackId::CALLS, level).is_ok_and(is_call))?;
    Some(depth - 1 - level)
}

impl<'a> Motion<'a> {
    /// A guest that `is_fresh` has not run, so it may stop where it stands.
    pub fn new(goal: Goal, points: &'a mut Points, guest: &Guest, is_fresh: bool) -> Self {
        let command = symbols(guest).command(guest.pc, &guest.state).filter(|_| !is_fresh);
        Self {
            // There are no calls to pass over before the first command.
            goal: if is_fresh && goal == Goal::Next { Goal::Step } else { goal },
            points,
            reports: Vec::new(),
            start: (command, depth(guest)),
            call: if let Goal::Finish(depth) = goal { Some(depth) } else { None },
            is_leaving: !is_fresh,
            patience: if goal == Goal::Point { 1 } else { PATIENCE },
            has_arrived: false,
        }
    }

    /// Runs the guest. [`Stop::Interrupted`] means that it can go on from where it has stopped.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        device: &mut dyn Device,
        limits: &mut Limits,
    ) -> Stop {
        limits.interrupt = interrupt::flag();
        loop {
            let guest = &mut machine.guest;
            let stop = guest.step(device, limits, &mut |guest, arrival| self.visit(guest, arrival));
            if self.has_arrived || !matches!(stop, Stop::Interrupted) {
                return stop;
            }
            if !interrupt::has_come() {
                let mut probes = self.points.probes(guest);
                probes.call = self.call.map(|depth| Return::to(depth, &guest.state));
                guest.code.set_probes(probes, &*guest.frontend, &mut guest.state);
                match machine.run(device, limits) {
                    Stop::Interrupted => self.patience = 1,
                    stop => return stop,
                }
                self.call = self.call.filter(|&before| depth(&machine.guest) > before);
            }
            if interrupt::has_come() {
                interrupt::forget();
                // A second Ctrl-C stops a guest that never comes to a command.
                if self.reports.iter().any(|report| report == INTERRUPTED) {
                    return Stop::Interrupted;
                }
                self.reports.push(INTERRUPTED.into());
            }
        }
    }

    /// Looks at the guest before an instruction, and breaks to stop it or to hand it to the engine.
    fn visit(&mut self, guest: &Guest, arrival: Arrival) -> ControlFlow<()> {
        if std::mem::take(&mut self.is_leaving) {
            self.patience = self.patience.saturating_sub(1);
            return ControlFlow::Continue(());
        }
        let depth = depth(guest);
        match (arrival, self.call) {
            (Arrival::Call, None) if self.goal == Goal::Next => self.call = depth.checked_sub(1),
            (Arrival::Return, Some(before)) if depth <= before => self.call = None,
            _ => {}
        }
        let can_hand_over = self.goal == Goal::Point || self.call.is_some();
        if can_hand_over && self.patience == 0 && self.reports.is_empty() {
            // The engine will pause at once if there is anything to look at here.
            return ControlFlow::Break(());
        }
        self.patience = self.patience.saturating_sub(1);
        self.points.check(guest, &mut self.reports);
        let is_due = match self.goal {
            Goal::Point => false,
            Goal::Step => true,
            // A text interpreter makes a new call for each command.
            Goal::Next => self.call.is_none() || depth <= self.start.1,
            Goal::Finish(_) => self.call.is_none(),
        };
        if (is_due || !self.reports.is_empty())
            && let Some(command) = symbols(guest).command(guest.pc, &guest.state)
        {
            // One command may be a loop, as when it prints a string.
            self.has_arrived = !self.reports.is_empty() || (Some(command), depth) != self.start;
        }
        if self.has_arrived { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

pub const INTERRUPTED: &str = "Interrupted";
