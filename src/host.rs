//! Functions of the embedder, which guests call by name.
//!
//! A call is a service, and only the interpreter runs services, so no native frame is ever on the
//! stack under a host function.

use std::any::{Any, type_name};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use bootlace_runtime::source::printable;
use bootlace_runtime::{Device, DeviceStop, Fault, FaultKind, Served, State};

use crate::console::Adapter;
use crate::{Console, Error, cells};

/// Why a host function failed. Its text becomes the message of a trap.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// What [`crate::Instance::set_data`] was given.
pub(crate) type Data = Option<Box<dyn Any + Send>>;

type Body = dyn Fn(&mut Caller<'_>) -> Result<(), Failure> + Send + Sync;

enum Failure {
    /// The guest's stack did not suit the function.
    Stack(Fault),
    Host(HostError),
}

/// An engine's host functions. Guest code holds their places in this table.
#[derive(Clone, Default)]
pub(crate) struct Functions {
    pub names: Vec<String>,
    bodies: Vec<Arc<Body>>,
}

impl Functions {
    pub fn define<const A: usize, const R: usize>(
        &mut self,
        name: String,
        function: impl Fn(&mut Caller<'_>, [i64; A]) -> Result<[i64; R], HostError>
        + Send
        + Sync
        + 'static,
    ) {
        let body: Arc<Body> = Arc::new(move |caller| {
            let mut args = [0; A];
            cells::pop(caller.state, &mut args).map_err(Failure::Stack)?;
            let results = function(caller, args).map_err(Failure::Host)?;
            cells::push(caller.state, &results).map_err(Failure::Stack)
        });
        match self.names.iter().position(|known| *known == name) {
            Some(number) => self.bodies[number] = body,
            None => {
                self.names.push(name);
                self.bodies.push(body);
            }
        }
    }
}

impl fmt::Debug for Functions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.names.fmt(f)
    }
}

/// Runs the function with this number for a guest.
pub(crate) fn call(host: &mut Adapter<'_>, number: u32, state: &mut State) -> Served {
    let Functions { names, bodies } = host.functions;
    let Some(body) = bodies.get(number as usize) else {
        return Fault::unsupplied(number).into();
    };
    let mut caller = Caller { state, console: host.console, data: host.data, stop: None };
    let outcome = catch_unwind(AssertUnwindSafe(|| body(&mut caller)));
    let (kind, cause) = match (caller.stop, outcome) {
        (Some(stop), _) => return stop.into(),
        (None, Ok(Ok(()))) => return Served::Next,
        (None, Ok(Err(Failure::Stack(fault)))) => {
            (fault.kind, format!("failed: {}", fault.message))
        }
        (None, Ok(Err(Failure::Host(error)))) => (FaultKind::Host, format!("failed: {error}")),
        (None, Err(panic)) => (FaultKind::Host, format!("panicked: {}", panic_message(&*panic))),
    };
    let message = format!("host function `{}` {cause}", names[number as usize]);
    Fault::new(kind, printable(message.replace('\n', " ").as_bytes())).into()
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

pub(crate) fn data<T: Any>(data: &mut Data) -> Result<&mut T, Error> {
    let missing =
        || Error::Access(format!("the instance has no data of type {}", type_name::<T>()));
    data.as_mut().and_then(|data| data.downcast_mut()).ok_or_else(missing)
}

/// The instance that is calling a host function.
pub struct Caller<'a> {
    state: &'a mut State,
    console: &'a mut dyn Console,
    data: &'a mut Data,
    /// Why the console has ended the run, which the function cannot overrule.
    stop: Option<DeviceStop>,
}

impl Caller<'_> {
    /// See [`crate::Instance::data`].
    pub fn data<T: Any>(&mut self) -> Result<&mut T, Error> {
        data(self.data)
    }

    /// See [`crate::Instance::read_memory`].
    pub fn read_memory(&mut self, address: u64, len: usize) -> Result<&[u8], Error> {
        cells::read(self.state, address, len)
    }

    /// See [`crate::Instance::write_memory`].
    pub fn write_memory(&mut self, address: u64, bytes: &[u8]) -> Result<(), Error> {
        cells::write(self.state, address, bytes)
    }

    /// See [`crate::Instance::read_cell`].
    pub fn read_cell(&mut self, address: u64) -> Result<i64, Error> {
        cells::load(cells::at(self.state, address), self.state)
    }

    /// See [`crate::Instance::write_cell`].
    pub fn write_cell(&mut self, address: u64, value: i64) -> Result<(), Error> {
        cells::store(cells::at(self.state, address), self.state, value)
    }

    /// Takes one more argument, from under those that the function declares.
    pub fn pop(&mut self) -> Result<i64, Error> {
        let mut cell = [0];
        cells::pop(self.state, &mut cell).map_err(cells::refused)?;
        Ok(cell[0])
    }

    /// Gives one more result, which will lie under those that the function returns.
    pub fn push(&mut self, value: i64) -> Result<(), Error> {
        cells::push(self.state, &[value]).map_err(cells::refused)
    }

    /// Adds to the guest's output, in order with what the guest has written. If the output fails,
    /// the run ends with that error when the function returns.
    pub fn print(&mut self, bytes: impl AsRef<[u8]>) {
        let functions = &Functions::default();
        let device: &mut dyn Device =
            &mut Adapter { console: self.console, functions, data: self.data };
        if self.stop.is_none() {
            let mut bytes = bytes.as_ref().iter();
            self.stop = bytes.try_for_each(|&byte| self.state.output(byte, device)).err();
        }
    }
}

impl fmt::Debug for Caller<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller").finish_non_exhaustive()
    }
}
