//! The comun machine: its memory map, and what its addresses mean in the source.
//!
//! Each environment is a space of cells. Its stack is that whole space, so the top's address is
//! the depth less one. One more space holds the machine's registers.

use std::sync::Arc;

use bootlace_runtime::debug::Symbols;
use bootlace_runtime::ir::{Block, Pc, SpaceId, StackId, Width};
use bootlace_runtime::layout::{Popped, SpaceSpec, StackSpec};
use bootlace_runtime::{
    Device, Exchange, Fault, FaultKind, Fork, Frame, Frontend, Guest, Layout, Served, Setup, State,
};

use crate::bytecode::{Env, Op};
use crate::{Comun, lower};

/// The space of the registers, which are as wide as an address.
pub const REGISTERS: SpaceId = SpaceId(4);
pub const ADDRESS: Width = Width::W32;
/// The register that is 1 if the last read met the end of the input.
pub const INPUT_ENDED: u64 = 0;
/// The register of the first moving pointer.
pub const FIRST_POINTER: u64 = 1;

/// The service that pushes the arguments. Each other is the external function of its number.
pub const ARGUMENTS: u32 = u32::MAX;

const DEFAULT_FREE_CELLS: u64 = 1 << 22;
/// What the specification promises.
const MIN_FREE_CELLS: u64 = 16;
/// Pointers compare as signed numbers, so every address must be a positive one.
const MAX_CELLS: u64 = 1 << 31;
const DEFAULT_CALLS: u64 = 1 << 20;
const MAX_CALLS: u64 = 1 << 26;

const SPACE_NAMES: [&str; 4] =
    ["environment 0", "environment 8", "environment 16", "environment 32"];
const STACK_NAMES: [&str; 4] = [
    "stack of environment 0",
    "stack of environment 8",
    "stack of environment 16",
    "stack of environment 32",
];

pub fn space(env: Env) -> SpaceId {
    SpaceId(env as u8)
}

pub fn stack(env: Env) -> StackId {
    StackId(StackId::DATA.0 + env as u8)
}

/// Carries out the external function with a number, in place of the embedder's.
pub type Externals = Box<dyn FnMut(u32, &mut State, &mut dyn Device) -> Served + Send>;

struct Loaded {
    program: Arc<Comun>,
    args: Vec<Vec<u8>>,
    externals: Option<Externals>,
}

pub fn load(
    program: Arc<Comun>,
    setup: &Setup,
    externals: Option<Externals>,
) -> Result<Guest, String> {
    let cells = cells(&program.pointers.extents, setup)?;
    let new_space = |name, unit, len| SpaceSpec { name, unit, addresses: 0..len, hole: 0..0 };
    let mut spaces = Vec::new();
    let mut stacks = vec![StackSpec {
        name: "call stack",
        width: ADDRESS,
        cells: setup.stack_depth.unwrap_or(DEFAULT_CALLS).min(MAX_CALLS),
        within: None,
        popped: Popped::Forgotten,
    }];
    for (env, cells) in Env::ALL.into_iter().zip(cells) {
        spaces.push(new_space(SPACE_NAMES[env as usize], env.width(), cells));
        stacks.push(StackSpec {
            name: STACK_NAMES[env as usize],
            width: env.width(),
            cells,
            within: Some((space(env), 0)),
            popped: Popped::Kept,
        });
    }
    let registers = FIRST_POINTER + u64::from(program.pointers.moving);
    spaces.push(new_space("the registers", ADDRESS, registers));
    let layout =
        Layout::new(&spaces, &stacks, None).ok_or("the memory is too large for this host")?;
    let mut state =
        State::new(layout).map_err(|error| format!("cannot reserve guest memory: {error}"))?;
    for env in Env::ALL {
        state.set_depth(stack(env), 1).expect("every environment has cell 0");
    }
    let loaded = Loaded { program, args: setup.args.clone(), externals };
    Ok(Guest::new(state, Box::new(loaded), Pc(0)))
}

/// The size of each environment. Those in use all get the same number of free cells.
fn cells(extents: &[Option<u32>; 4], setup: &Setup) -> Result<[u64; 4], String> {
    let used = || {
        let sizes = Env::ALL.into_iter().map(|env| env.width().bytes() as u64);
        sizes.zip(extents).filter_map(|(size, extent)| Some((size, u64::from((*extent)?) + 1)))
    };
    let declared: u64 = used().map(|(size, cells)| size * cells).sum();
    let per_free_cell: u64 = used().map(|(size, _)| size).sum();
    let least = declared + MIN_FREE_CELLS * per_free_cell;
    let free = match (setup.memory, setup.stack_depth) {
        (Some(memory), _) if memory < least => {
            return Err(format!("the program needs at least {least} bytes of memory"));
        }
        (Some(memory), depth) => ((memory - declared) / per_free_cell).min(depth.unwrap_or(!0)),
        (None, depth) => depth.unwrap_or(DEFAULT_FREE_CELLS),
    };
    let size = |extent: u32| (u64::from(extent) + 1).saturating_add(free).min(MAX_CELLS);
    Ok(extents.map(|extent| extent.map_or(1, size)))
}

impl Loaded {
    fn push_arguments(&self, state: &mut State) -> Result<(), Fault> {
        for arg in self.args.iter().rev() {
            state.push(StackId::DATA, 0)?;
            arg.iter().rev().try_for_each(|&byte| state.push(StackId::DATA, byte.into()))?;
        }
        state.push(StackId::DATA, self.args.len() as u64)
    }

    fn frame(&self, index: usize) -> Frame {
        let (code, symbols) = (&self.program.code, self.program.symbols.as_ref());
        let call = Some(&code.instructions()[index]).filter(|found| found.op == Op::Call);
        Frame {
            address: code.address(index).0,
            position: symbols.and_then(|symbols| symbols.position(index)),
            function: symbols.and_then(|symbols| symbols.callee(call?)).map(Into::into),
        }
    }
}

impl Frontend for Loaded {
    fn decode(&self, pc: Pc, _state: &State) -> Block {
        lower::block(&self.program.code, &self.program.pointers, pc)
    }

    fn function(&self, name: &str, _state: &State) -> Option<Pc> {
        self.program.function(name)
    }

    fn exchange(&self, state: &State) -> Exchange {
        let space = state.layout().space(SpaceId(0));
        let memory = 0..(space.bytes.len() >> space.shift) as u64;
        Exchange { memory, stacks_strings: true, ..Exchange::default() }
    }

    fn fork(&self, _state: &State) -> Result<Fork, String> {
        let (program, args) = (Arc::clone(&self.program), self.args.clone());
        Ok(Box::new(move || {
            Box::new(Self { program: Arc::clone(&program), args: args.clone(), externals: None })
        }))
    }

    fn symbols(&self) -> Option<&dyn Symbols> {
        Some(&*self.program)
    }

    fn locate(&self, pc: Pc, _state: &State) -> Frame {
        self.frame(self.program.code.index(pc))
    }

    fn locate_call(&self, entry: u64, _state: &State) -> Option<Frame> {
        let call = self.program.code.index(Pc(entry)).checked_sub(1)?;
        (self.program.code.instructions()[call].op == Op::Call).then(|| self.frame(call))
    }

    fn serve(&mut self, service: u32, state: &mut State, device: &mut dyn Device) -> Served {
        match (service, &mut self.externals) {
            (ARGUMENTS, _) => {
                self.push_arguments(state).map_or_else(Served::from, |()| Served::Next)
            }
            (_, Some(externals)) => externals(service, state, device),
            (_, None) if service as usize >= self.program.supplied => {
                let message = format!("nothing supplies {}", self.program.external(service));
                Fault::new(FaultKind::Undefined, message).into()
            }
            (_, None) => Served::host(service),
        }
    }
}
