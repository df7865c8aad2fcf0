//! What a language gives the runtime.

use std::any::Any;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use crate::debug::Symbols;
use crate::ir::{Block, Pc, SpaceId, StackId};
use crate::source::Diagnostic;
use crate::{
    Device, DeviceStop, Fault, FaultKind, FileAccess, Frame, Guest, HostCall, State, Tier,
};

/// What the user chose for one instance.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// The bytes of guest memory, or `None` for the language's default.
    pub memory: Option<u64>,
    /// The entries that each stack holds, or `None` for the language's default.
    pub stack_depth: Option<u64>,
    /// The program's arguments.
    pub args: Vec<Vec<u8>>,
    /// The files that the guest may open.
    pub files: FileAccess,
}

/// What a front end may use while it reads a program.
pub struct Loader<'a> {
    /// The files that the program may include.
    pub files: &'a FileAccess,
    /// The names of the embedder's functions, by their numbers in [`Device::call_host`].
    pub functions: &'a [String],
    /// Makes a tier for code that runs at compile time.
    pub tier: &'a dyn Fn() -> Option<Box<dyn Tier>>,
}

/// A program that has been read and checked. Instances share it.
pub trait Program: Any + Send + Sync {
    /// Makes a fresh machine with the program loaded. An error says why `setup` does not suit it.
    fn instantiate(self: Arc<Self>, setup: &Setup) -> Result<Guest, String>;

    /// What looks wrong but does not stop the program from running.
    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The few warnings that may explain why a run has failed, or else why it has done too little.
    fn warnings_after(&self, _guest: &Guest, _has_failed: bool) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// A listing of the program's bytecode, if its language has one.
    fn disassemble(&self) -> Option<String> {
        None
    }

    /// The program as a bytecode file, if its language has one.
    fn bytecode(&self) -> Option<Vec<u8>> {
        None
    }
}

/// What happens after a service.
#[derive(Debug)]
pub enum Served {
    /// The guest goes on after it.
    Next,
    /// The guest goes on elsewhere.
    Jump(Pc),
    /// The machine calls a function of the embedder, and the guest goes on after that.
    Host(HostCall),
    /// The program ends.
    Halt,
    /// The guest traps.
    Fault(Fault),
    /// The device ends the run.
    Device(DeviceStop),
}

impl From<Fault> for Served {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<DeviceStop> for Served {
    fn from(stop: DeviceStop) -> Self {
        Self::Device(stop)
    }
}

/// Makes front ends that are all as one was at some moment.
pub type Fork = Box<dyn Fn() -> Box<dyn Frontend> + Send + Sync>;

/// Where the embedder and a guest exchange what does not fit a cell of the data stack.
#[derive(Clone, Debug, Default)]
pub struct Exchange {
    /// The addresses of the first space that are the guest's memory.
    pub memory: Range<u64>,
    /// Those of them where the embedder may put strings.
    pub buffer: Range<u64>,
    /// Whether strings lie on the data stack instead, one byte in each cell.
    pub stacks_strings: bool,
    /// The stack of floats.
    pub floats: Option<StackId>,
}

/// One instance's view of its language.
pub trait Frontend: Any + Send {
    /// Lowers the code at `pc`, which may be any number. The block may depend on `state` only
    /// through the bytes that it lists in [`Block::reads`].
    fn decode(&self, pc: Pc, state: &State) -> Block;

    /// The address that a computed target's key names. The answer for a key never changes.
    fn resolve(&self, key: u64) -> Result<Pc, Fault> {
        Ok(Pc(key))
    }

    /// Addresses that only computed jumps reach, so that a listing of the IR can include them.
    fn roots(&self) -> Vec<Pc> {
        Vec::new()
    }

    /// The start of the macro, function or word that the host may call by this name.
    fn function(&self, _name: &str, _state: &State) -> Option<Pc> {
        None
    }

    /// Where the host's call of `function` must start if the guest was last doing anything but
    /// returning from such a call. The arguments have been pushed.
    fn reenter(&mut self, function: Pc, _state: &mut State) -> Result<Pc, Fault> {
        Ok(function)
    }

    /// The space and the address of the variable with this name. It is as wide as a data cell.
    fn variable(&self, _name: &str, _state: &State) -> Option<(SpaceId, u64)> {
        None
    }

    /// Where values are exchanged with the embedder.
    fn exchange(&self, _state: &State) -> Exchange {
        Exchange::default()
    }

    /// Its part of a snapshot. An error says what it holds that cannot be copied.
    fn fork(&self, _state: &State) -> Result<Fork, String> {
        Err("this guest cannot be copied".into())
    }

    /// Restarts the guest's random numbers, if it has any.
    fn set_seed(&mut self, _seed: u64, _state: &mut State) {}

    /// Changes the files that the guest may open from now on, if it can open any.
    fn set_files(&mut self, _files: FileAccess) {}

    /// Describes the guest instruction at `pc`.
    fn locate(&self, pc: Pc, state: &State) -> Frame;

    /// Describes the call that pushed `entry` on the call stack, or `None` if no call did.
    fn locate_call(&self, entry: u64, state: &State) -> Option<Frame>;

    /// The frames of a trap at `pc` and the number of entries that they leave out, where single
    /// entries of the call stack do not tell them.
    fn backtrace(&self, _pc: Pc, _state: &State) -> Option<(Vec<Frame>, u64)> {
        None
    }

    /// What a debugger, a trace and the report of a trap need to know of the language.
    fn symbols(&self) -> Option<&dyn Symbols> {
        None
    }

    /// Carries out [`crate::ir::Terminator::Service`].
    fn serve(&mut self, service: u32, _state: &mut State, _device: &mut dyn Device) -> Served {
        Fault::new(FaultKind::Undefined, format!("unknown service {service}")).into()
    }

    /// Delivers what the guest has written to files. It is called whenever a run stops.
    fn flush(&mut self, _state: &State) -> io::Result<()> {
        Ok(())
    }

    /// Puts a fault of the instruction at `pc` in the language's own words, for its trap.
    fn explain(&self, fault: Fault, _pc: Pc, _state: &State) -> Fault {
        fault
    }

    /// Lets the guest handle a fault of the instruction at `pc`: the address to go on at, or
    /// `None` to end the run with a trap.
    fn recover(&mut self, _fault: &Fault, _pc: Pc, _state: &mut State) -> Option<Pc> {
        None
    }
}
