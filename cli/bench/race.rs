//! Runs the entrants of one workload in alternation, and checks what they write.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use bootlace_runtime::source::{Source, printable};
use indicatif::ProgressBar;

use super::results::{Race, Row, Times};
use super::runner::Runner;
use super::stopwatch::Stopwatch;
use super::workload::Workload;
use crate::cache;

/// The fewest and the most rounds when the user names no number.
const ROUNDS: (u32, u32) = (5, 100);
/// Rounds past the fewest are run until a workload has taken this long.
const ENOUGH: Duration = Duration::from_secs(2);

/// A program and what is to run it.
pub type Entrant = (Runner, PathBuf);

/// What all races share.
pub struct Track<'a> {
    pub stopwatch: &'a Stopwatch,
    pub progress: &'a ProgressBar,
    pub bootlace: &'a Path,
    /// A folder for compiled programs.
    pub scratch: &'a Path,
    pub rounds: Option<u32>,
    /// Whether our engines start with the code of a run that is not timed.
    pub cached: bool,
}

/// An entrant that is ready, with its seconds so far.
type Lane = (Command, Vec<f64>);

/// The rounds that a progress bar should expect.
pub fn fewest_rounds(chosen: Option<u32>) -> u32 {
    chosen.unwrap_or(ROUNDS.0)
}

impl Track<'_> {
    pub fn race(&self, workload: &Workload, entrants: &[Entrant]) -> Race {
        let mut lanes: Vec<_> =
            entrants.iter().map(|entrant| self.lane(workload, entrant)).collect();
        let mut reference = workload.expected.clone().map(|bytes| ("the .out file".into(), bytes));
        let mut order: Vec<_> = (0..lanes.len()).collect();
        let (start, fewest) = (Instant::now(), fewest_rounds(self.rounds));
        for round in 0..self.rounds.unwrap_or(ROUNDS.1) {
            if round >= fewest && start.elapsed() >= ENOUGH {
                break;
            }
            for &index in order.iter().take_while(|_| !self.stopwatch.is_interrupted()) {
                let runner = entrants[index].0;
                let who = format!("{} on {runner}", runner.language());
                self.progress.set_message(format!("{}: {who}", workload.name));
                if let Ok(lane) = &mut lanes[index]
                    && let Err(why) = self.lap(workload, lane, who, &mut reference)
                {
                    lanes[index] = Err(why);
                }
                self.progress.inc((round < fewest).into());
            }
            // There and back again, so that a drift in the machine's speed favours nobody.
            order.reverse();
        }
        let rows = entrants.iter().zip(lanes).map(|((runner, program), lane)| Row {
            runner: *runner,
            file: printable(program.file_name().unwrap_or_default().as_encoded_bytes()),
            times: lane.map(|(_, seconds)| Times(seconds)),
        });
        Race { name: workload.name.clone(), group: workload.group, rows: rows.collect() }
    }

    fn lane(&self, workload: &Workload, (runner, program): &Entrant) -> Result<Lane, String> {
        let built =
            self.scratch.join(program.file_name().unwrap_or_default()).with_extension("exe");
        let binary = match runner.build(program, &built) {
            Some(mut build) => self.stopwatch.time(&mut build, None).map(|_| &*built)?,
            None => self.bootlace,
        };
        let mut command = runner.command(program, binary, &workload.args);
        command.current_dir(&workload.folder).env(cache::VARIABLE, "off");
        if self.cached && matches!(runner, Runner::Ours(..)) {
            command.env(cache::VARIABLE, self.scratch.join("cache"));
            self.stopwatch.time(&mut command, workload.input.as_deref())?;
        }
        Ok((command, Vec::new()))
    }

    /// Times one run. Without a reference, its output becomes that.
    fn lap(
        &self,
        workload: &Workload,
        (command, times): &mut Lane,
        who: String,
        reference: &mut Option<(String, Vec<u8>)>,
    ) -> Result<(), String> {
        let (seconds, output) = self.stopwatch.time(command, workload.input.as_deref())?;
        times.push(seconds);
        match reference {
            None => *reference = Some((who, output)),
            Some((_, expected)) if *expected == output => {}
            Some((_, saved)) if workload.expected.is_some() && is_saved_form(saved, &output) => {}
            Some((whose, expected)) => return Err(difference(&output, expected, whose)),
        }
        Ok(())
    }
}

/// Whether `saved` is what an editor may have made of the text `output`.
fn is_saved_form(saved: &[u8], output: &[u8]) -> bool {
    let trim = |text: &[u8]| text.strip_suffix(b"\n").unwrap_or(text).to_vec();
    Source::new("", saved).is_ok_and(|plain| trim(plain.text()) == trim(output))
}

fn difference(output: &[u8], expected: &[u8], whose: &str) -> String {
    let at = output.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let line = 1 + output[..at].iter().filter(|&&byte| byte == b'\n').count();
    let [found, wanted] = [output, expected]
        .map(|bytes| bytes[at.saturating_sub(10)..bytes.len().min(at + 20)].escape_ascii());
    format!("wrong output at line {line}: `{found}`, where {whose} has `{wanted}`")
}
