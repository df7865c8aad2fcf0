//! Tells the user who forgot `--pc` why nothing appears.

use std::io::{self, IsTerminal};
use std::time::Duration;

use bootlace::{Console, Error, Flow, Instance};
use clap::ValueEnum;

use super::Drive;
use super::console::LAST_POLLS;
use super::video::Mode;
use crate::report;
use crate::stdio::Stdio;

/// How long a program runs before somebody who is watching is told why nothing appears.
const FIRST_LOOK: Duration = Duration::from_millis(500);

/// Runs a guest on the standard streams, and says so if it draws but prints nothing.
pub fn run(
    instance: &mut Instance,
    stdio: Stdio,
    has_time_limit: bool,
    drive: Drive<'_>,
) -> Result<(), Error> {
    let mut console =
        Watcher { stdio, silent: true, reads_past_end: 0, at_terminal: io::stdin().is_terminal() };
    let mut run = |instance: &mut Instance| {
        let result = drive(instance, &mut console);
        console.hint(|mode| mode.read(instance).is_some_and(is_drawn_on));
        result
    };
    // An animation never ends. One pause finds it.
    if !has_time_limit && io::stderr().is_terminal() {
        instance.set_timeout(Some(FIRST_LOOK));
        match run(instance) {
            Err(Error::TimedOut) => instance.set_timeout(None),
            result => return result,
        }
    }
    run(instance)
}

struct Watcher {
    stdio: Stdio,
    /// Neither output nor the hint has been printed.
    silent: bool,
    /// The reads that have found the end of the input.
    reads_past_end: u64,
    at_terminal: bool,
}

impl Watcher {
    fn hint(&mut self, mut drawn: impl FnMut(Mode) -> bool) {
        if self.silent
            && let Some(mode) = [Mode::Text, Mode::Graphics].into_iter().find(|&mode| drawn(mode))
            && let Some(name) = mode.to_possible_value()
        {
            self.silent = false;
            report::advise(
                "the program wrote to video memory and printed nothing",
                &format!("to see its screen, run it with --pc {}", name.get_name()),
            );
        }
    }
}

fn is_drawn_on(screen: &[u8]) -> bool {
    screen.iter().any(|&byte| byte != 0)
}

impl Console for Watcher {
    fn read(&mut self, buffer: &mut [u8], memory: &[u8]) -> io::Result<Flow<usize>> {
        // A program that waits for a key may never end, so it cannot wait for its hint.
        if self.at_terminal || self.reads_past_end == LAST_POLLS {
            self.hint(|mode| memory.get(mode.addresses()).is_some_and(is_drawn_on));
        }
        let read = self.stdio.read(buffer, memory)?;
        self.reads_past_end += u64::from(read == Flow::Continue(0));
        Ok(read)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.silent = false;
        self.stdio.write(bytes)
    }

    fn is_interactive(&self) -> bool {
        self.stdio.is_interactive()
    }
}
