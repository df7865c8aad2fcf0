//! An instance's memory and variables, between runs.

use std::ops::Range;

use bootlace_runtime::ir::SpaceId;

use crate::{Error, Instance, cells};

impl Instance {
    /// The addresses of the guest's memory. Forth's do not start at 0, and BASIC has none.
    pub fn memory_range(&self) -> Range<u64> {
        cells::range(&self.machine.guest)
    }

    /// The bytes of the guest's memory. With the start of [`Self::memory_range`], it gives all of
    /// memory as one slice.
    pub fn memory_size(&self) -> u64 {
        cells::size(&self.machine.guest)
    }

    /// The `len` bytes of guest memory at `address`. comun's memory is environment 0, where an
    /// address names a cell of four bytes.
    pub fn read_memory(&mut self, address: u64, len: usize) -> Result<&[u8], Error> {
        cells::read(&mut self.machine.guest.state, address, len)
    }

    /// The same bytes, to be changed in place. Any code among them is decoded and compiled afresh,
    /// so a host that does this often should ask only for the data.
    pub fn memory_mut(&mut self, address: u64, len: usize) -> Result<&mut [u8], Error> {
        cells::slice(&mut self.machine.guest.state, address, len)
    }

    /// Copies `bytes` to guest memory at `address`, all of them or none. They may replace code.
    pub fn write_memory(&mut self, address: u64, bytes: &[u8]) -> Result<(), Error> {
        cells::write(&mut self.machine.guest.state, address, bytes)
    }

    /// The cell at `address`, as a signed number.
    pub fn read_cell(&mut self, address: u64) -> Result<i64, Error> {
        let state = &mut self.machine.guest.state;
        cells::load(cells::at(state, address), state)
    }

    /// Sets the cell at `address` to as many low bits of `value` as it holds.
    pub fn write_cell(&mut self, address: u64, value: i64) -> Result<(), Error> {
        let state = &mut self.machine.guest.state;
        cells::store(cells::at(state, address), state, value)
    }

    /// A BASIC variable such as `a`, or an element such as `a(3)`, as a signed number.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let module = Module::new(&Engine::default(), Language::Basic, "a.bas", "10 a=w*h")?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.set_variable("w", 6)?;
    /// instance.set_variable("h", 7)?;
    /// instance.run()?;
    /// assert_eq!(instance.variable("a")?, 42);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    #[inline]
    pub fn variable(&mut self, name: &str) -> Result<i64, Error> {
        cells::load(self.place(name)?, &mut self.machine.guest.state)
    }

    /// Sets a BASIC variable or element to the low 16 bits of `value`.
    #[inline]
    pub fn set_variable(&mut self, name: &str, value: i64) -> Result<(), Error> {
        cells::store(self.place(name)?, &mut self.machine.guest.state, value)
    }

    #[inline]
    fn place(&self, name: &str) -> Result<(SpaceId, u64), Error> {
        let guest = &self.machine.guest;
        guest
            .frontend
            .variable(name, &guest.state)
            .ok_or_else(|| self.scope().undefined("variable", name))
    }
}
