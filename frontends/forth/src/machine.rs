//! A loaded program.
//!
//! ```text
//! | invalid | image, then free memory | the program's name and arguments, each with a NUL |
//! ```

use std::any::Any;
use std::io;

use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_forth_machine::{CALL_FUNCTION, Service, block, is_system};
use bootlace_runtime::debug::Symbols;
use bootlace_runtime::ir::{Block, Pc};
use bootlace_runtime::{
    Device, DeviceStop, Exchange, Fault, FaultKind, FileAccess, Fork, Frame, Frontend, Guest,
    Served, Setup, State,
};

use crate::diagnosis::{Diagnosis, Uncaught};
use crate::host::Host;
use crate::{Content, Forth, backtrace, dictionary, embedding, image, throw};

const DEFAULT_MEMORY: u64 = 256 << 20;
const MAX_MEMORY: u64 = 64 << 30;
const DEFAULT_DEPTH: u64 = 1 << 20;
const MAX_DEPTH: u64 = 1 << 26;
/// What the system needs for itself on each stack.
const MIN_SYSTEM_DEPTH: u64 = 64;
/// What it needs for its buffers, besides a sixteenth of memory for lines, and a little to work in.
const SYSTEM_BUFFERS: u64 = 368 << 10;
/// The same for an image, which may hold the first release's system with its larger buffers.
const IMAGE_BUFFERS: u64 = 400 << 10;
/// The room for arguments is a multiple of this. Native code is made for one size of memory, and
/// should serve a later run with other arguments.
const ARGUMENT_ROOM: u64 = 64 << 10;

pub struct Loaded {
    pub host: Host,
    pub setup: Setup,
    /// Whether the image holds the Forth system, whose variables then mean something.
    pub has_system: bool,
    /// Where a listing of the IR starts, besides the entry.
    pub roots: Vec<Pc>,
}

pub fn load(program: &Forth, setup: &Setup) -> Result<Guest, String> {
    let image = program.image();
    let has_system = is_system(image);
    let size = setup.memory.unwrap_or(DEFAULT_MEMORY);
    let depth = setup.stack_depth.unwrap_or(DEFAULT_DEPTH).min(MAX_DEPTH);
    let buffers = if program.is_source() { SYSTEM_BUFFERS } else { IMAGE_BUFFERS };
    let least = match has_system {
        true => (image::dictionary_size(image) + buffers) * 16 / 15,
        false => image.len() as u64,
    };
    if size < least {
        return Err(format!("the program needs at least {least} bytes of memory"));
    }
    if size > MAX_MEMORY {
        return Err("Forth has at most 64 GiB of memory".into());
    }
    if has_system && depth < MIN_SYSTEM_DEPTH {
        return Err(format!("the Forth system needs stacks of at least {MIN_SYSTEM_DEPTH} cells"));
    }

    let name = [program.name.as_bytes()].into_iter();
    let texts: Vec<_> = name.chain(setup.args.iter().map(Vec::as_slice)).collect();
    let room = ((texts.concat().len() + texts.len()) as u64).next_multiple_of(ARGUMENT_ROOM);
    let mut state = memory::new_state(image, size + room, depth)?;
    let mut host = Host::new(ORIGIN + size, depth, setup.files.clone(), program.settings.clone());
    let mut address = ORIGIN + size;
    for text in texts {
        memory::write(&mut state, address, text).expect("there is room for the arguments");
        host.arguments.push(address..address + text.len() as u64);
        address += text.len() as u64 + 1;
    }
    if let Content::Source(text) = &program.content {
        host.program = Some(text.clone());
    }
    host.preloads = program.preloads.iter().cloned().collect();
    program.afterwards.iter().for_each(|text| host.queue(text.clone()));
    let loaded = Loaded { host, setup: setup.clone(), has_system, roots: Vec::new() };
    Ok(Guest::new(state, Box::new(loaded), Pc(ORIGIN)))
}

impl Loaded {
    /// The front end of a Forth guest.
    pub fn of(frontend: &dyn Frontend) -> &Self {
        (frontend as &dyn Any).downcast_ref().expect("the guest is Forth")
    }

    pub fn of_mut(frontend: &mut dyn Frontend) -> &mut Self {
        (frontend as &mut dyn Any).downcast_mut().expect("the guest is Forth")
    }

    fn diagnose(&self, message: &str, pc: Pc, state: &State) -> Option<Diagnosis> {
        Uncaught::at(pc, &self.host.map, state).filter(|_| self.has_system)?.diagnose(message)
    }
}

impl Frontend for Loaded {
    fn decode(&self, pc: Pc, state: &State) -> Block {
        block(pc, state)
    }

    fn roots(&self) -> Vec<Pc> {
        self.roots.clone()
    }

    fn function(&self, name: &str, state: &State) -> Option<Pc> {
        self.has_system.then(|| dictionary::find(state, name))?
    }

    fn reenter(&mut self, function: Pc, state: &mut State) -> Result<Pc, Fault> {
        self.host.drop_queue();
        embedding::reenter(function, state)
    }

    fn exchange(&self, state: &State) -> Exchange {
        self.host.exchange(self.has_system, state)
    }

    fn fork(&self, state: &State) -> Result<Fork, String> {
        let (host, setup, has_system) =
            (self.host.fork(state)?, self.setup.clone(), self.has_system);
        Ok(Box::new(move || {
            Box::new(Self { host: host(), setup: setup.clone(), has_system, roots: Vec::new() })
        }))
    }

    fn set_seed(&mut self, seed: u64, state: &mut State) {
        self.host.set_seed(seed, state);
    }

    fn set_files(&mut self, files: FileAccess) {
        (self.setup.files, self.host.access) = (files.clone(), files);
    }

    fn symbols(&self) -> Option<&dyn Symbols> {
        Some(self)
    }

    fn locate(&self, pc: Pc, state: &State) -> Frame {
        match self.has_system {
            true => backtrace::place(&self.host.map, pc, state),
            false => backtrace::bare(pc.0),
        }
    }

    fn locate_call(&self, entry: u64, state: &State) -> Option<Frame> {
        backtrace::call_before(entry, state).map(backtrace::bare)
    }

    fn backtrace(&self, pc: Pc, state: &State) -> Option<(Vec<Frame>, u64)> {
        let frames = || backtrace::frames(&self.host.map, pc, state, backtrace::MAX_FRAMES);
        let (mut frames, omitted) = self.has_system.then(frames)?;
        if let Some(place) = self.diagnose("", pc, state).and_then(|diagnosis| diagnosis.place) {
            frames[0].position = Some(place.position());
        }
        Some((frames, omitted))
    }

    fn serve(&mut self, service: u32, state: &mut State, device: &mut dyn Device) -> Served {
        if service == CALL_FUNCTION.into() {
            // The function may look at the guest's files.
            self.host.close_windows(state);
            return match self.host.flush_files() {
                Ok(()) => self.host.call_function(state),
                Err(error) => DeviceStop::Failed(error).into(),
            };
        }
        Service::serve(service, self.has_system, state, device, |number, state, device| {
            self.host.call(number, self.has_system, state, device)
        })
    }

    fn flush(&mut self, state: &State) -> io::Result<()> {
        self.host.drain_writing(state);
        self.host.flush_files()
    }

    fn explain(&self, fault: Fault, pc: Pc, state: &State) -> Fault {
        let is_thrown = fault.kind == FaultKind::Language;
        match is_thrown.then(|| self.diagnose(&fault.message, pc, state)).flatten() {
            Some(diagnosis) => Fault::new(fault.kind, diagnosis.message),
            None => throw::explain(fault),
        }
    }

    fn recover(&mut self, fault: &Fault, _pc: Pc, state: &mut State) -> Option<Pc> {
        self.has_system.then(|| throw::catch(fault, state))?
    }
}
