//! The PC as the guest's console: it answers polls of the keyboard, and draws between them.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use bootlace::{Console, Flow};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::keyboard::Keyboard;
use super::terminal::{self, Display, RawMode};
use super::video::{COLUMNS, Mode, ROWS};
use crate::report;
use crate::stdio::Stdio;

/// The run ends after this many polls past the last key.
pub const LAST_POLLS: u64 = 1000;
/// A guest that polls this many times within a frame, and draws nothing, is waiting for a key.
const IDLE_POLLS: u64 = 100;
const FRAME: Duration = Duration::from_millis(20);
/// How much of the guest's latest output is kept while the display has the terminal.
const HELD_OUTPUT: usize = 1 << 20;

pub struct Pc {
    mode: Mode,
    keyboard: Keyboard,
    /// Keys are typed at a terminal that is not yet in raw mode.
    wants_raw_mode: bool,
    raw_mode: Option<RawMode>,
    display: Option<Display>,
    stdio: Stdio,
    held_output: VecDeque<u8>,
    drawn: Instant,
    /// When the last burst of empty polls ended, and the screen as it was then.
    rested: Instant,
    screen: Vec<u8>,
    empty_polls: u64,
    deadline: Option<Instant>,
    /// The signal that has asked the process to end, or 0.
    signal: Arc<AtomicUsize>,
}

impl Pc {
    /// Makes a PC, which takes over the terminal if it is `live`.
    pub fn new(
        mode: Mode,
        keyboard: Keyboard,
        live: bool,
        deadline: Option<Instant>,
    ) -> io::Result<Self> {
        let mut pc = Self {
            signal: catch_signals()?,
            mode,
            wants_raw_mode: keyboard.is_listening() && io::stdin().is_terminal(),
            keyboard,
            raw_mode: None,
            display: live.then(|| Display::open(mode)).transpose()?,
            stdio: Stdio::new(deadline),
            held_output: VecDeque::new(),
            screen: vec![0; mode.addresses().len()],
            drawn: Instant::now(),
            rested: Instant::now(),
            empty_polls: 0,
            deadline,
        };
        if live {
            pc.enter_raw_mode()?;
        }
        Ok(pc)
    }

    /// Gives the terminal back, leaving in it the last screen and the guest's output.
    pub fn close(&mut self, screen: &[u8]) -> io::Result<()> {
        self.raw_mode = None;
        if self.display.take().is_none() {
            return Ok(());
        }
        if !self.is_dismissed() {
            terminal::print(self.mode, screen)?;
        }
        self.stdio.write(self.held_output.make_contiguous())?;
        let (columns, rows) = terminal::size();
        if self.mode == Mode::Text && (columns < COLUMNS || rows < ROWS) {
            report::advise(
                &format!("a terminal of {columns} by {rows} hides a part of the screen"),
                &format!("enlarge it to {COLUMNS} by {ROWS}"),
            );
        }
        Ok(())
    }

    /// If a signal ended the run, lets it end the process.
    pub fn pass_on_signal(self) {
        if let signal @ 1.. = self.signal.load(Ordering::Relaxed) {
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }

    fn is_dismissed(&self) -> bool {
        self.keyboard.left || self.signal.load(Ordering::Relaxed) != 0
    }

    fn enter_raw_mode(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.wants_raw_mode) {
            self.raw_mode = Some(RawMode::enter()?);
        }
        Ok(())
    }

    /// Once a frame, draws the screen and looks out for Ctrl-C.
    fn serve_terminal(&mut self, memory: &[u8]) -> io::Result<()> {
        if self.drawn.elapsed() < FRAME {
            return Ok(());
        }
        if let Some(display) = &mut self.display {
            display.draw(&memory[self.mode.addresses()])?;
        }
        if self.raw_mode.is_some() {
            self.keyboard.listen(Duration::ZERO);
        }
        self.drawn = Instant::now();
        Ok(())
    }

    /// After a burst of empty polls, sleeps until the next key or frame if the guest is idle.
    fn rest(&mut self, memory: &[u8]) -> io::Result<()> {
        let screen = &memory[self.mode.addresses()];
        let idle = self.rested.elapsed() < FRAME && self.screen == screen;
        self.screen.copy_from_slice(screen);
        self.serve_terminal(memory)?;
        if idle {
            self.keyboard.listen(FRAME);
        }
        self.rested = Instant::now();
        // The machine looks at the clock by blocks run, and a sleeping guest runs few.
        match self.deadline {
            Some(deadline) if self.rested >= deadline => Err(ErrorKind::TimedOut.into()),
            _ => Ok(()),
        }
    }
}

impl Console for Pc {
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>> {
        self.enter_raw_mode()?;
        if let Some(code) = self.keyboard.next_code() {
            (buffer[0], self.empty_polls) = (code, 0);
            return Ok(Flow::Continue(1));
        }
        self.empty_polls += 1;
        if self.is_dismissed() || self.keyboard.polls_past_end() > LAST_POLLS {
            return Ok(Flow::Finish);
        }
        if self.empty_polls.is_multiple_of(IDLE_POLLS) {
            self.rest(memory)?;
        }
        Ok(Flow::Continue(0))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.display.is_none() {
            return self.stdio.write(bytes);
        }
        self.held_output.extend(bytes);
        self.held_output.drain(..self.held_output.len().saturating_sub(HELD_OUTPUT));
        Ok(())
    }

    fn wants_ticks(&self) -> bool {
        true
    }

    fn tick(&mut self, memory: &[u8]) -> io::Result<Flow> {
        self.serve_terminal(memory)?;
        Ok(if self.is_dismissed() { Flow::Finish } else { Flow::Continue(()) })
    }
}

/// Notes a signal that would end the process, so that the screen can be saved first.
fn catch_signals() -> io::Result<Arc<AtomicUsize>> {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    Ok(caught)
}
