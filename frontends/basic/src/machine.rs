//! The BASIC machine, and what its addresses and faults mean in the source.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use bootlace_runtime::debug::Symbols;
use bootlace_runtime::ir::{Block, Pc, SpaceId, Width};
use bootlace_runtime::layout::{Popped, StackSpec};
use bootlace_runtime::{
    Device, Fault, FaultKind, Fork, Frame, Frontend, Guest, Layout, Served, Setup, State,
};

use crate::evaluate::{evaluate, last_expression, out_of_range};
use crate::memory::{self, CELL, RANDOM_STEP, Slot};
use crate::parser::MAX_LINE;
use crate::program::{Address, Code};
use crate::step::{Destination, Step, Term};
use crate::{lower, names, services};

const DEFAULT_DEPTH: u64 = 1 << 20;
const MAX_DEPTH: u64 = 1 << 26;

/// What a run asks of the prompt when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    EraseProgram,
    Leave,
}

/// A program in a machine.
#[derive(Clone)]
pub struct Loaded {
    pub code: Arc<Code>,
    /// Its `memory` is the most bytes that the arrays may hold together.
    pub setup: Setup,
    pub request: Option<Request>,
    depth: u64,
}

pub fn load(code: Arc<Code>, setup: &Setup) -> Result<Guest, String> {
    let depth = setup.stack_depth.unwrap_or(DEFAULT_DEPTH).min(MAX_DEPTH);
    let stack = |name, width, cells| StackSpec {
        name,
        width,
        cells,
        within: None,
        popped: Popped::Forgotten,
    };
    // No line has more operands than bytes, so an expression never fills the second stack.
    let stacks = [stack("gosub stack", Width::W32, depth), stack("stack", CELL, MAX_LINE as u64)];
    let layout = Layout::new(&memory::spaces(), &stacks, None)
        .ok_or("the gosub stack is too large for this host")?;
    let mut state =
        State::new(layout).map_err(|error| format!("cannot reserve guest memory: {error}"))?;
    Slot::RANDOM.set(&mut state, seed(&setup.args));
    let entry = code.entry().into();
    let loaded = Loaded { code, setup: setup.clone(), request: None, depth };
    Ok(Guest::new(state, Box::new(loaded), entry))
}

/// The first argument fixes the sequence of `rnd`. Without one, each machine has its own.
fn seed(args: &[Vec<u8>]) -> u64 {
    let mix = |seed: u64, &byte: &u8| (seed ^ u64::from(byte)).wrapping_mul(RANDOM_STEP.0);
    args.first().map_or_else(|| RandomState::new().hash_one(()), |text| text.iter().fold(1, mix))
}

impl Loaded {
    fn frame(&self, at: Address, function: Option<String>) -> Frame {
        let position = self.code.line(at.line).map(|line| line.text.position(line.span(at.step)));
        Frame { address: Pc::from(at).0, position, function }
    }
}

/// The value of the index that ends `steps`, unless it was random. A statement stores nothing
/// before its last step, so working it out again gives the same.
fn index(steps: &[Step], state: &State) -> Option<u16> {
    let (_, index) = last_expression(steps);
    let repeatable = !index.contains(&Step::Term(Term::Random));
    repeatable.then(|| evaluate(index, state, &mut 0).ok())?
}

impl Frontend for Loaded {
    fn decode(&self, pc: Pc, _state: &State) -> Block {
        Block { start: pc, ..lower::block(&self.code, pc.into()) }
    }

    fn resolve(&self, key: u64) -> Result<Pc, Fault> {
        Ok(self.code.target(key).into())
    }

    fn roots(&self) -> Vec<Pc> {
        let computed = |step: &Step| {
            matches!(step, Step::Goto(Destination::Computed) | Step::Gosub(Destination::Computed))
        };
        let any = self.code.stored().flat_map(|line| &line.steps).any(computed);
        let lines = self.code.stored().filter(|_| any);
        lines.map(|line| Address::of_line(line.text.number).into()).collect()
    }

    fn function(&self, name: &str, _state: &State) -> Option<Pc> {
        names::subroutine(&self.code, name)
    }

    fn variable(&self, name: &str, state: &State) -> Option<(SpaceId, u64)> {
        names::variable(name, state)
    }

    fn fork(&self, _state: &State) -> Result<Fork, String> {
        let loaded = self.clone();
        Ok(Box::new(move || Box::new(loaded.clone())))
    }

    fn set_seed(&mut self, number: u64, state: &mut State) {
        Slot::RANDOM.set(state, seed(&[number.to_string().into_bytes()]));
    }

    fn symbols(&self) -> Option<&dyn Symbols> {
        Some(self)
    }

    fn locate(&self, pc: Pc, _state: &State) -> Frame {
        self.frame(pc.into(), None)
    }

    fn locate_call(&self, entry: u64, _state: &State) -> Option<Frame> {
        let at = Address::from(Pc(entry.checked_sub(1)?));
        let Step::Gosub(to) = self.code.step(at)? else { return None };
        let name = match to {
            Destination::Number(number) => Some(format!("gosub {number}")),
            Destination::Computed => None,
        };
        Some(self.frame(at, name))
    }

    fn serve(&mut self, service: u32, state: &mut State, device: &mut dyn Device) -> Served {
        services::serve(self, Pc(service.into()).into(), state, device).unwrap_or_else(|end| end)
    }

    fn explain(&self, fault: Fault, pc: Pc, state: &State) -> Fault {
        let at = Address::from(pc);
        let Some(line) = self.code.line(at.line) else { return fault };
        let before = line.steps.get(..at.step).unwrap_or_default();
        let message = match (fault.kind, self.code.step(at)) {
            (FaultKind::CallStackEmpty, _) => "`return` without `gosub`".into(),
            (FaultKind::CallStackFull, _) => {
                format!("more than {} `gosub`s are waiting for their `return`", self.depth)
            }
            (FaultKind::OutOfRange, Some(Step::Term(Term::Element(array)))) => {
                out_of_range(array, index(before, state), state).message.clone()
            }
            (FaultKind::OutOfRange, Some(Step::SetElement(array))) => {
                out_of_range(array, index(last_expression(before).0, state), state).message.clone()
            }
            _ => fault.message.clone(),
        };
        Fault::new(fault.kind, line.text.about(&message))
    }
}
