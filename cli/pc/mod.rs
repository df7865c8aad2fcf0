//! The PC that zerostrap programs are written for: a VGA screen and a PS/2 keyboard.
//!
//! The screen is ordinary guest memory, which this module only ever reads, so drawing costs the
//! guest nothing.

mod absent;
mod console;
mod font;
mod keyboard;
mod palette;
mod picture;
mod scan_codes;
mod screenshot;
mod terminal;
mod video;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use bootlace::{Console, Error, Instance, Language};

use crate::report::{self, Failure};
use crate::stdio::{Deadline, Stdio};
use crate::{output, source};
use console::Pc;
use keyboard::Keyboard;
pub use video::Mode;

/// Runs a guest on a console, from wherever it stands.
pub type Drive<'a> = &'a dyn Fn(&mut Instance, &mut dyn Console) -> Result<(), Error>;

/// The options of `run` that describe the PC.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "The PC (zerostrap)")]
pub struct PcOptions {
    /// Attach a keyboard and a screen, drawn in the terminal; Ctrl-C leaves
    #[arg(long, value_name = "MODE", ignore_case = true)]
    pc: Option<Mode>,
    /// Type this file, then end the run once the program waits for more
    #[arg(long, value_name = "FILE", requires = "pc")]
    keys: Option<PathBuf>,
    /// Save the last screen as 25 lines of text or as 64,000 bytes; - is standard output
    #[arg(long, value_name = "FILE", requires = "pc")]
    dump_screen: Option<PathBuf>,
    /// Save the last screen as a picture
    #[arg(long, value_name = "FILE.png", requires = "pc")]
    screenshot: Option<PathBuf>,
}

impl PcOptions {
    pub fn is_attached(&self) -> bool {
        self.pc.is_some()
    }

    /// Refuses a dump or a screenshot that would replace the program or the keys.
    pub fn spare_inputs(&self, program: &Path) -> Result<(), Failure> {
        let mut inputs = [Some(program), self.keys.as_deref()].into_iter().flatten();
        inputs.try_for_each(|input| self.outputs().try_for_each(|path| output::spare(input, path)))
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.dump_screen, &self.screenshot].into_iter().filter_map(Option::as_deref)
    }

    /// Runs the guest on the PC if one was asked for, and otherwise on the standard streams.
    /// The outer error is the command's own, and the inner one the guest's.
    pub fn run(
        &self,
        instance: &mut Instance,
        language: Language,
        deadline: Deadline,
        drive: Drive<'_>,
    ) -> Result<Result<(), Error>, Failure> {
        let mut stdio = Stdio::new(deadline.instant());
        match (self.pc, language == Language::Zerostrap) {
            (Some(mode), true) => self.run_attached(instance, mode, deadline, drive),
            (Some(_), false) => {
                Err(Failure::usage(format!("--pc is for zerostrap, not {}", language.name())))
            }
            (None, true) => Ok(absent::run(instance, stdio, deadline.instant().is_some(), drive)),
            (None, false) => Ok(drive(instance, &mut stdio)),
        }
    }

    fn run_attached(
        &self,
        instance: &mut Instance,
        mode: Mode,
        deadline: Deadline,
        drive: Drive<'_>,
    ) -> Result<Result<(), Error>, Failure> {
        let too_small = || {
            let needed = mode.addresses().end.div_ceil(1024);
            Failure::usage(format!("the screen needs --memory {needed}K or more"))
        };
        mode.read(instance).ok_or_else(too_small)?;
        let keyboard = match &self.keys {
            Some(path) => Keyboard::script(&source::name(path), &source::read(path)?)?,
            None => Keyboard::standard_input(),
        };
        let live = io::stdout().is_terminal() && !self.outputs().any(output::is_stdout);
        if !live && self.outputs().next().is_none() {
            report::advise(
                "the screen is not drawn, because standard output is not a terminal",
                "save it with --dump-screen FILE or --screenshot FILE.png",
            );
        }

        let mut pc = Pc::new(mode, keyboard, live, deadline.instant()).map_err(Error::Io)?;
        let result = drive(instance, &mut pc);
        let screen = mode.read(instance).ok_or_else(too_small)?;
        let closed = pc.close(screen);
        drop(deadline);
        let dump = self.dump_screen.as_ref().map(|path| output::write(path, mode.dump(screen)));
        let shot =
            self.screenshot.as_ref().map(|path| output::write(path, screenshot::png(mode, screen)));
        pc.pass_on_signal();

        // A trap matters more than a file, and must not hide behind one that cannot be written.
        for failure in [dump, shot].into_iter().flatten().filter_map(Result::err) {
            match result {
                Ok(()) => return Err(failure),
                Err(_) => failure.print(),
            }
        }
        Ok(result.and(closed.map_err(Error::Io)))
    }
}
