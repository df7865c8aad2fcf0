//! The guest's input and output.
//!
//! Both are buffered inside the mapping, so native code moves a byte with a load or a store and
//! leaves only the refills and the flushes to the interpreter.

use std::io;
use std::time::{Duration, SystemTime};

use crate::ir::Width;
use crate::layout::{INPUT, OUTPUT, header};
use crate::{Fault, HostCall, HostFailure, State, Waiting};

/// Why a device ends the run.
#[derive(Debug)]
pub enum DeviceStop {
    /// The run is over and nothing is wrong.
    Finished,
    /// The device failed.
    Failed(io::Error),
}

impl From<io::Error> for DeviceStop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

/// What the guest's input and output are connected to.
pub trait Device {
    /// Fills some of `buffer` and says how much. Zero means that there is no byte to give.
    /// `state` lets a device show guest memory while it waits.
    fn read(&mut self, buffer: &mut [u8], state: &State) -> Result<usize, DeviceStop>;

    /// Delivers output.
    fn write(&mut self, bytes: &[u8]) -> Result<(), DeviceStop>;

    /// Whether someone is watching, so that each line must be delivered as it is written.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Whether the input is a keyboard, which gives single keys after [`Self::wait_for_key`].
    fn has_keyboard(&self) -> bool {
        false
    }

    /// Waits at most `patience` for input, and says whether a read would now return at once.
    fn wait_for_key(&mut self, _patience: Duration) -> Result<bool, DeviceStop> {
        Ok(true)
    }

    /// Whether the machine must call [`Self::tick`].
    fn wants_ticks(&self) -> bool {
        false
    }

    /// Called every few milliseconds while the guest computes, if it is metered.
    fn tick(&mut self, _state: &State) -> Result<(), DeviceStop> {
        Ok(())
    }

    /// The time, if the embedder supplies it in place of the system's.
    fn time(&mut self) -> Option<SystemTime> {
        None
    }

    /// Runs a function of the embedder.
    fn call_host<'a>(
        &'a mut self,
        call: HostCall,
        _machine: Waiting<'a>,
    ) -> Result<(), Box<HostFailure>> {
        Err(Box::new(HostFailure::Fault(Fault::unsupplied(call.number()))))
    }
}

impl State {
    fn word(&self, offset: usize) -> usize {
        self.read_raw(offset, Width::W64) as usize
    }

    fn set_word(&mut self, offset: usize, value: usize) {
        self.write_raw(offset, Width::W64, value as u64);
    }

    /// Empties the input and the output buffer.
    pub fn reset_buffers(&mut self) {
        self.set_word(header::INPUT_NEXT, INPUT.start);
        self.set_word(header::INPUT_END, INPUT.start);
        self.set_word(header::OUTPUT_NEXT, OUTPUT.start);
        self.set_word(header::OUTPUT_END, OUTPUT.start);
    }

    /// Takes the next input byte. Output is flushed before the device is asked for more.
    pub fn input(&mut self, device: &mut dyn Device) -> Result<Option<u8>, DeviceStop> {
        let mut next = self.word(header::INPUT_NEXT);
        if next == self.word(header::INPUT_END) {
            self.flush(device)?;
            let mut buffer = [0; 8192];
            let len = device.read(&mut buffer, self)?;
            if len == 0 {
                return Ok(None);
            }
            next = INPUT.start;
            self.memory[next..next + len].copy_from_slice(&buffer[..len]);
            self.set_word(header::INPUT_END, next + len);
        }
        self.set_word(header::INPUT_NEXT, next + 1);
        Ok(Some(self.memory[next]))
    }

    /// Whether [`Self::input`] would return at once, after a wait of at most `patience`.
    pub fn wait_for_input(
        &mut self,
        patience: Duration,
        device: &mut dyn Device,
    ) -> Result<bool, DeviceStop> {
        if self.word(header::INPUT_NEXT) != self.word(header::INPUT_END) {
            return Ok(true);
        }
        self.flush(device)?;
        device.wait_for_key(patience)
    }

    /// Writes one byte of output.
    #[inline]
    pub fn output(&mut self, byte: u8, device: &mut dyn Device) -> Result<(), DeviceStop> {
        let next = self.word(header::OUTPUT_NEXT);
        self.memory[next] = byte;
        self.set_word(header::OUTPUT_NEXT, next + 1);
        if next < self.word(header::OUTPUT_END) {
            return Ok(());
        }
        // An interactive device keeps the end at the start, so that every byte comes this way.
        let interactive = device.is_interactive();
        self.set_word(header::OUTPUT_END, if interactive { OUTPUT.start } else { OUTPUT.end - 1 });
        if next + 1 == OUTPUT.end || (interactive && byte == b'\n') {
            self.flush(device)?;
        }
        Ok(())
    }

    /// Delivers the buffered output.
    #[inline]
    pub fn flush(&mut self, device: &mut dyn Device) -> Result<(), DeviceStop> {
        let end = self.word(header::OUTPUT_NEXT);
        if end == OUTPUT.start {
            return Ok(());
        }
        self.set_word(header::OUTPUT_NEXT, OUTPUT.start);
        device.write(&self.memory[OUTPUT.start..end])
    }
}
