//! What a host function can do with the instance that is calling it.

use std::any::Any;
use std::fmt;
use std::ops::Range;

use bootlace_runtime::{State, Stop, Waiting};

use crate::console::Adapter;
use crate::port::Port;
use crate::{Error, FromGuest, ToGuest, Trap, cells};

/// The instance that is calling a host function.
pub struct Caller<'a> {
    pub(super) machine: Waiting<'a>,
    pub(super) adapter: Adapter<'a>,
    /// Why the run is over, which the function cannot overrule.
    pub(super) stop: Option<Box<Stop>>,
    /// The trap of the latest callback that has failed.
    pub(super) trap: Option<Box<Trap>>,
}

impl Caller<'_> {
    fn state(&mut self) -> &mut State {
        &mut self.machine.guest.state
    }

    /// For the C library: the guest's stacks.
    #[doc(hidden)]
    #[inline]
    pub fn port(&mut self) -> Port<'_> {
        Port::new(self.machine.guest, self.adapter.context)
    }

    /// See [`crate::Instance::data`].
    pub fn data<T: Any>(&mut self) -> Result<&mut T, Error> {
        self.adapter.context.data()
    }

    /// See [`crate::Instance::memory_range`].
    pub fn memory_range(&self) -> Range<u64> {
        cells::range(self.machine.guest)
    }

    /// See [`crate::Instance::memory_size`].
    pub fn memory_size(&self) -> u64 {
        cells::size(self.machine.guest)
    }

    /// See [`crate::Instance::read_memory`].
    pub fn read_memory(&mut self, address: u64, len: usize) -> Result<&[u8], Error> {
        cells::read(self.state(), address, len)
    }

    /// See [`crate::Instance::memory_mut`].
    pub fn memory_mut(&mut self, address: u64, len: usize) -> Result<&mut [u8], Error> {
        cells::slice(self.state(), address, len)
    }

    /// See [`crate::Instance::write_memory`].
    pub fn write_memory(&mut self, address: u64, bytes: &[u8]) -> Result<(), Error> {
        cells::write(self.state(), address, bytes)
    }

    /// See [`crate::Instance::read_cell`].
    pub fn read_cell(&mut self, address: u64) -> Result<i64, Error> {
        cells::load(cells::at(self.state(), address), self.state())
    }

    /// See [`crate::Instance::write_cell`].
    pub fn write_cell(&mut self, address: u64, value: i64) -> Result<(), Error> {
        cells::store(cells::at(self.state(), address), self.state(), value)
    }

    /// Takes one more argument, from under those that the function declares.
    pub fn pop(&mut self) -> Result<i64, Error> {
        self.pop_as()
    }

    /// Gives one more result, which will lie under those that the function returns.
    pub fn push(&mut self, value: i64) -> Result<(), Error> {
        self.push_as(value)
    }

    /// [`Self::pop`] for a float, a string or bytes.
    pub fn pop_as<T: FromGuest>(&mut self) -> Result<T, Error> {
        Ok(self.port().pop()?)
    }

    /// [`Self::push`] for a float, a string or bytes.
    pub fn push_as(&mut self, value: impl ToGuest) -> Result<(), Error> {
        Ok(self.port().push(&value)?)
    }

    /// Adds to the guest's output, in order with what the guest has written. If the output fails,
    /// the run ends with that error when the function returns.
    pub fn print(&mut self, bytes: impl AsRef<[u8]>) {
        if self.stop.is_none() {
            let (state, mut bytes) = (&mut self.machine.guest.state, bytes.as_ref().iter());
            let printed = bytes.try_for_each(|&byte| state.output(byte, &mut self.adapter));
            self.stop = printed.err().map(|stop| Box::new(stop.into()));
        }
    }
}

impl fmt::Debug for Caller<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller").finish_non_exhaustive()
    }
}
