//! Builds the system's image: the cross-compiled kernel runs, and compiles the rest.

use std::any::Any;
use std::collections::VecDeque;
use std::path::Path;

use bootlace_runtime::ir::{Block, Pc};
use bootlace_runtime::{
    Device, DeviceStop, Fault, FaultKind, Frame, Frontend, Guest, Limits, Machine, Served, State,
    Stop, Tier,
};

use crate::cross::Cross;
use crate::memory::{self, DATA, MEMORY, ORIGIN};
use crate::{Call, Cell, MARKS, Service, host_arguments, host_results};

pub(crate) const KERNEL: &[&str] = &[
    "kernel/machine",
    "kernel/dictionary",
    "kernel/compiler",
    "kernel/numbers",
    "kernel/interpreter",
];
pub(crate) const SYSTEM: &[&str] = &[
    "core",
    "core-ext",
    "double",
    "exception",
    "string",
    "memory",
    "search-order",
    "file",
    "locals",
    "tools",
    "facility",
    "xchar",
    "keys",
    "block",
    "float",
    "gforth/cells",
    "gforth/text",
    "float-text",
    "gforth/control",
    "gforth/compiler",
    "gforth/system",
    "dialect",
    "start",
];
/// What a line of the glossary starts with.
pub(crate) const GLOSSARY: &str = "\\G ";
const SIZE: u64 = 4 << 20;
/// Many times what the bootstrap takes, so that a mistake in the system cannot hang a build.
const FUEL: u64 = 50_000_000;

/// A line of source, and where it is from.
pub(crate) struct Line {
    pub place: String,
    pub text: String,
}

/// What the machine does with the system's shortcuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcuts {
    /// It takes them, as the hosted machine does.
    Taken,
    /// It declines them, as the booted machine does.
    Declined,
}

/// Builds the image from the sources in `folder`. The result depends on neither of the others.
pub fn bootstrap(
    folder: &Path,
    tier: Option<Box<dyn Tier>>,
    shortcuts: Shortcuts,
) -> Result<Vec<u8>, String> {
    let mut cross = Cross::new();
    for Line { place, text } in code(folder, KERNEL)? {
        cross.line(&text).map_err(|cause| format!("{place}: {cause}"))?;
    }
    let state = memory::new_state(&cross.finish("bootstrap")?, SIZE, 1024)?;
    let host = Host { lines: code(folder, SYSTEM)?, place: "the kernel".into(), shortcuts };
    let mut machine = Machine::new(Guest::new(state, Box::new(host), Pc(ORIGIN)), tier);
    let stop = machine.run(&mut Silence, &mut Limits { fuel: Some(FUEL), ..Limits::default() });

    let Guest { state, frontend, .. } = &machine.guest;
    let host: &Host = (&**frontend as &dyn Any).downcast_ref().expect("it was put there");
    let cause = match stop {
        // Only the arguments of the call for one more line may be left.
        Stop::Halted if host.lines.is_empty() && state.depth(DATA) == 4 => return Ok(image(state)),
        Stop::Halted => "the system stops early or leaves cells on the stack".into(),
        Stop::Trapped(trap) => trap.fault.message.clone(),
        stop => format!("{stop:?}"),
    };
    let token = memory::slice(state, Cell::Token.get(state), Cell::TokenLength.get(state));
    Err(format!("{}: at `{}`: {cause}", host.place, token.unwrap_or_default().escape_ascii()))
}

fn code(folder: &Path, names: &[&str]) -> Result<VecDeque<Line>, String> {
    let mut lines = read(folder, names)?;
    lines.retain(|line| !line.text.starts_with(GLOSSARY));
    Ok(lines)
}

pub(crate) fn read(folder: &Path, names: &[&str]) -> Result<VecDeque<Line>, String> {
    let mut lines = VecDeque::new();
    for name in names {
        let path = folder.join(name).with_extension("fth");
        let name = path.display();
        let text = std::fs::read_to_string(&path).map_err(|error| format!("{name}: {error}"))?;
        let line = |(text, number): (&str, u32)| Line {
            place: format!("{name}:{number}"),
            text: text.into(),
        };
        lines.extend(text.lines().zip(1..).map(line));
    }
    Ok(lines)
}

fn image(state: &State) -> Vec<u8> {
    let mut image = state.view(MEMORY)[ORIGIN as usize..Cell::Here.get(state) as usize].to_vec();
    image[(MARKS.start - ORIGIN) as usize..(MARKS.end - ORIGIN) as usize].fill(0);
    image
}

/// The few host calls that the kernel makes.
struct Host {
    lines: VecDeque<Line>,
    /// Where the last line was from.
    place: String,
    shortcuts: Shortcuts,
}

impl Host {
    fn call(&mut self, number: u8, state: &mut State) -> Result<(), Served> {
        let [address, len, code, _] = host_arguments(state)?;
        let value = match Call::from_number(number) {
            Some(Call::Memory) => ORIGIN + SIZE,
            Some(Call::Marks) => 0,
            Some(Call::Line) => {
                let Line { place, text } = self.lines.pop_front().ok_or(Served::Halt)?;
                self.place = place;
                memory::write(state, address, text.as_bytes())?;
                text.len() as u64
            }
            call => {
                let text = memory::slice(state, address, len).unwrap_or_default().escape_ascii();
                let message = format!("host call {call:?} with `{text}` and {}", code as i64);
                return Err(Fault::new(FaultKind::Language, message).into());
            }
        };
        Ok(host_results(state, value, 0)?)
    }
}

impl Frontend for Host {
    fn decode(&self, pc: Pc, state: &State) -> Block {
        crate::block(pc, state)
    }

    fn locate(&self, pc: Pc, _state: &State) -> Frame {
        Frame { address: pc.0, ..Frame::default() }
    }

    fn locate_call(&self, _entry: u64, _state: &State) -> Option<Frame> {
        None
    }

    fn serve(&mut self, service: u32, state: &mut State, device: &mut dyn Device) -> Served {
        Service::serve(
            service,
            self.shortcuts == Shortcuts::Taken,
            state,
            device,
            |number, state, _| self.call(number, state),
        )
    }
}

/// A device with no input, which drops its output.
struct Silence;

impl Device for Silence {
    fn read(&mut self, _buffer: &mut [u8], _state: &State) -> Result<usize, DeviceStop> {
        Ok(0)
    }

    fn write(&mut self, _bytes: &[u8]) -> Result<(), DeviceStop> {
        Ok(())
    }
}
