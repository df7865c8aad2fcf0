//! A program under the debugger, and the commands that move it.

use std::path::PathBuf;

use bootlace::{Error, Instance, InstanceOptions, Module};
use bootlace_runtime::Guest;
use bootlace_runtime::debug::{Found, Place};

use super::console::GuestConsole;
use super::memory::{self, Operand};
use super::motion::{self, Goal, INTERRUPTED, Motion};
use super::points::{self, Kind, Point, Points};
use super::request::{self, Verb};
use super::show::{self, symbols};
use super::{inspect, prepare};
use crate::report::{Failure, say};
use crate::{interrupt, options};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Fresh,
    Paused,
    Ended,
    Failed,
}

pub struct Session {
    module: Module,
    options: InstanceOptions,
    /// The name of the program's main file.
    name: String,
    input: Option<PathBuf>,
    instance: Instance,
    console: GuestConsole,
    phase: Phase,
    points: Points,
}

/// An operand that counts something, or its default.
fn count(operand: Option<&&str>, default: u64) -> Result<u64, Failure> {
    let Some(text) = operand else { return Ok(default) };
    let count = memory::number(text).filter(|&count| count > 0);
    count.ok_or_else(|| Failure::usage(format!("expected a number above 0, not `{text}`")))
}

impl Session {
    pub fn new(
        module: Module,
        options: InstanceOptions,
        name: String,
        input: Option<PathBuf>,
    ) -> Result<Self, Failure> {
        let mut instance = Instance::with_options(&module, &options)?;
        prepare(&mut instance);
        let (console, points) = (GuestConsole::new(input.as_deref())?, Points::default());
        Ok(Self { module, options, name, input, instance, console, phase: Phase::Fresh, points })
    }

    fn guest(&self) -> &Guest {
        self.instance.guest()
    }

    /// Whether the latest run has ended in an error.
    pub fn has_failed(&self) -> bool {
        self.phase == Phase::Failed
    }

    pub fn variables(&self) -> Vec<String> {
        symbols(self.guest()).variables(&self.guest().state)
    }

    /// Carries out a command, whose operands are as many as its usage allows.
    pub fn obey(&mut self, verb: Verb, operands: &[&str]) -> Result<(), Failure> {
        let (guest, first) = (self.guest(), operands.first());
        let answer = match verb {
            Verb::Run => return self.restart().and_then(|()| self.go(Goal::Point, 1)),
            Verb::Continue => return self.go(Goal::Point, count(first, 1)?),
            Verb::Step => return self.go(Goal::Step, count(first, 1)?),
            Verb::Next => return self.go(Goal::Next, count(first, 1)?),
            Verb::Finish => {
                let call = motion::innermost_call(guest);
                return self
                    .go(Goal::Finish(call.ok_or(Failure::usage("no call is under way"))?), 1);
            }
            Verb::Break => self.add_breakpoint(operands[0]),
            Verb::Watch => self.add_watchpoint(operands[0]),
            Verb::Delete => self.delete(first.map(|_| count(first, 0)).transpose()?),
            Verb::Info => Ok(self.info()),
            Verb::Stack => inspect::stacks(guest, count(first, 32)?),
            Verb::Where => self.place().map(|()| inspect::calls(guest)),
            Verb::List => {
                let line = first.map(|_| count(first, 0)).transpose()?;
                let is_inside = self.place().is_ok();
                inspect::source(is_inside.then_some(guest), &self.name, line)
            }
            Verb::Print => inspect::print(guest, first.copied()),
            Verb::Examine => {
                inspect::examine(guest, operands[0], count(operands.get(1), 8)?, false)
            }
            Verb::Bytes => inspect::examine(guest, operands[0], count(operands.get(1), 64)?, true),
            Verb::Help => Ok(request::help()),
            Verb::Quit => return Ok(()),
        };
        answer.map(|text| say(&text)).map_err(Failure::usage)
    }

    /// Refuses unless the program stands at some place.
    fn place(&self) -> Result<(), String> {
        match self.phase {
            Phase::Fresh => Err("the program has not started: `run` or `step` starts it".into()),
            Phase::Ended => Err("the program has ended: `run` starts it again".into()),
            Phase::Paused | Phase::Failed => Ok(()),
        }
    }

    fn restart(&mut self) -> Result<(), Failure> {
        if self.phase != Phase::Fresh {
            self.console = GuestConsole::new(self.input.as_deref())?;
            self.instance = Instance::with_options(&self.module, &self.options)?;
            prepare(&mut self.instance);
            self.points.restart(self.instance.guest());
            self.phase = Phase::Fresh;
        }
        Ok(())
    }

    /// Moves to a goal so many times, and says where the guest has stopped.
    fn go(&mut self, goal: Goal, mut times: u64) -> Result<(), Failure> {
        if matches!(self.phase, Phase::Ended | Phase::Failed) {
            return Err(Failure::usage("the program has ended: `run` starts it again"));
        }
        interrupt::forget();
        loop {
            let is_fresh = std::mem::replace(&mut self.phase, Phase::Paused) == Phase::Fresh;
            let mut motion = Motion::new(goal, &mut self.points, self.instance.guest(), is_fresh);
            let mut result = self.instance.run_by(&mut self.console, |machine, device, limits| {
                motion.run(machine, device, limits)
            });
            let mut reports = motion.reports;
            if matches!(result, Err(Error::Io(_))) && interrupt::has_come() {
                // The guest was waiting for input, and will ask for it again.
                reports.push(INTERRUPTED.into());
                result = Err(Error::Interrupted);
            }
            let is_interrupted = reports.iter().any(|report| report == INTERRUPTED);
            times -= 1;
            let goes_on =
                times > 0 && !is_interrupted && (goal == Goal::Point || reports.is_empty());
            if !(goes_on && matches!(result, Err(Error::Interrupted))) {
                self.console.release(is_interrupted);
                self.tell(&reports, result);
                return Ok(());
            }
        }
    }

    fn tell(&mut self, reports: &[String], result: Result<(), Error>) {
        reports.iter().for_each(|report| say(report));
        match result {
            Err(Error::Interrupted) => say(&inspect::stop(self.guest())),
            Err(error) => {
                self.phase = Phase::Failed;
                options::failure(&self.instance, error).print();
            }
            Ok(()) => {
                self.phase = Phase::Ended;
                say(&format!("The program has ended with status {}.", self.instance.exit_status()));
                // Only now is it known that such a name is never defined.
                for Point { number, text, kind, hits } in &self.points.list {
                    if matches!(kind, Kind::Break(_, Found::Later) | Kind::Watch(_, None))
                        && *hits == 0
                    {
                        say(&format!("It never came to {number}, `{text}`."));
                    }
                }
            }
        }
    }

    fn add_breakpoint(&mut self, text: &str) -> Result<String, String> {
        let (guest, state) = (self.guest(), &self.guest().state);
        let (file, line) =
            text.rsplit_once(':').map_or((None, text), |(file, line)| (Some(file), line));
        let place = match line.parse() {
            Ok(0) => return Err("the first line is 1".into()),
            Ok(line) => Place::Line { file: file.map(String::from), line },
            Err(_) => Place::Name(text.into()),
        };
        let found = symbols(guest).find(&place, state);
        let at = match (found, &place) {
            (Found::Nowhere, Place::Name(_)) => return Err(format!("`{text}` is not defined")),
            (Found::Nowhere, _) => return Err(format!("there is no command from line {text} on")),
            (Found::At(pc), _) => {
                let command = symbols(guest).command(pc, state);
                show::place(&command.unwrap_or_else(|| guest.frontend.locate(pc, state)))
            }
            (Found::Later, Place::Name(_)) => format!("`{text}`"),
            (Found::Later, Place::Line { file: None, .. }) => format!("{}:{text}", self.name),
            (Found::Later, _) => text.into(),
        };
        let number = self.points.add(text, Kind::Break(place, found))?;
        Ok(format!("Breakpoint {number} is at {at}."))
    }

    fn add_watchpoint(&mut self, text: &str) -> Result<String, String> {
        let (guest, operand) = (self.guest(), Operand(text.into()));
        let can_wait = operand.is_name() && symbols(guest).text_interpreter(&guest.state).is_some();
        let now = match operand.cells(guest) {
            Ok(cells) if cells.count > 1 => {
                return Err(format!(
                    "`{text}` has {} cells: name one, as in `NAME(0)`",
                    cells.count
                ));
            }
            Ok(cells) => format!("which is {}", show::cells(&cells, 1, &guest.state)),
            Err(_) if can_wait => "once it is defined".into(),
            Err(cause) => return Err(cause),
        };
        let cell = points::watched(&operand, guest);
        let number = self.points.add(text, Kind::Watch(operand, cell))?;
        Ok(format!("Watchpoint {number} is on {text}, {now}."))
    }

    fn delete(&mut self, number: Option<u64>) -> Result<String, String> {
        let before = self.points.list.len();
        self.points
            .list
            .retain(|point| number.is_some_and(|number| number != u64::from(point.number)));
        match (before - self.points.list.len(), number) {
            (0, Some(number)) => Err(format!("there is no breakpoint or watchpoint {number}")),
            (_, Some(number)) => Ok(format!("Deleted {number}.")),
            (_, None) => Ok("Deleted all breakpoints and watchpoints.".into()),
        }
    }

    fn info(&self) -> String {
        let row = |Point { number, text, kind, hits }: &Point| {
            let verb = if matches!(kind, Kind::Break(..)) { "break" } else { "watch" };
            format!("{number:>3}  {verb} {text:<20} stops: {hits}")
        };
        let rows: Vec<_> = self.points.list.iter().map(row).collect();
        if rows.is_empty() {
            "There are no breakpoints or watchpoints.".into()
        } else {
            rows.join("\n")
        }
    }
}
