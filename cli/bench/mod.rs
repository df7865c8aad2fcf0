//! `bootlace bench`: times whole processes, ours and our peers', on the same work.

mod chart;
mod choice;
mod host;
mod json;
mod race;
mod results;
mod runner;
mod stopwatch;
mod suite;
mod table;
mod workload;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, io};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::report::{self, Failure, Status};
use crate::{options, output};
use choice::Choice;
use race::Track;
use results::Results;
use runner::{Peer, Runner};
use stopwatch::{Clock, Stopwatch};

const AFTER_HELP: &str = "\
Files that differ only in their extension are one workload. Beside them, a .c and a .lua file join
in, .in is the input, .out the expected output, and .args holds more options for `bootlace run`.

Examples:
  bootlace bench
  bootlace bench --workload fib,sieve --lang comun --engine auto --limit fuel
  bootlace bench mine.zs --json --chart mine.svg";

/// Time programs on each engine and on gcc, LuaJIT and Gforth
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Command {
    /// Programs, or folders of them; by default the built-in suite
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    /// Run each program N times; by default 5, or more if that is quick
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: Option<u32>,
    /// Count a run that takes longer than this as a failure
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = options::seconds)]
    timeout: Duration,
    /// Time later runs, which start with cached code, and not first runs
    #[arg(long)]
    cached: bool,
    /// What to measure
    #[arg(long, default_value = "wall")]
    clock: Clock,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Draw a chart too; - prints only the chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

fn failed(what: &str) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::usage(format!("cannot {what}: {}", report::cause(&error)))
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let stopwatch = Stopwatch::new(self.clock, self.timeout).map_err(failed("catch Ctrl-C"))?;
        let results = tempfile::tempdir()
            .map_err(failed("make a temporary folder"))
            .and_then(|scratch| self.measure(&stopwatch, scratch.path()));
        stopwatch.finish().map_err(failed("stop"))?;
        let results = results?;

        // The figures come first, so that a chart that cannot be written does not lose them.
        if !self.chart.as_deref().is_some_and(output::is_stdout) {
            output::print(if self.json {
                json::render(&results)
            } else {
                table::render(&results)
            })?;
        }
        if let Some(path) = &self.chart {
            output::write(path, chart::render(&results))?;
        }
        verdict(&results)
    }

    fn measure(&self, stopwatch: &Stopwatch, scratch: &Path) -> Result<Results, Failure> {
        let mut plan = self.choice.select(match self.files.is_empty() {
            true => suite::unpack(&scratch.join("suite"))?,
            false => workload::find(&self.files)?,
        })?;
        let entrants = || plan.iter().flat_map(|(_, entrants)| entrants);
        if let Some(chart) = &self.chart {
            let programs = plan
                .iter()
                .flat_map(|(workload, _)| workload.programs.iter().chain(&workload.input));
            programs.into_iter().try_for_each(|input| output::spare(input, chart))?;
        }
        let wanted = |peer: &Peer| entrants().any(|(runner, _)| *runner == Runner::Peer(*peer));
        let peers: Vec<_> =
            Peer::ALL.into_iter().filter(wanted).map(|peer| (peer, peer.version())).collect();
        let missing = peers.iter().filter(|(_, version)| version.is_none()).map(|(peer, _)| peer);
        plan.retain_mut(|(_, entrants)| {
            entrants
                .retain(|(runner, _)| missing.clone().all(|&peer| *runner != Runner::Peer(peer)));
            !entrants.is_empty()
        });
        if plan.is_empty() {
            let missing = missing.map(|peer| format!(": {} is missing", runner::name(peer)));
            return Err(Failure::usage(format!(
                "there is nothing to run{}",
                missing.collect::<String>()
            )));
        }

        let entrants: u64 = plan.iter().map(|(_, entrants)| entrants.len() as u64).sum();
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
        let progress = ProgressBar::new(entrants * u64::from(race::fewest_rounds(self.runs)))
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        let bootlace = &env::current_exe().map_err(failed("find this program"))?;
        let (progress, rounds, cached) = (&progress, self.runs, self.cached);
        let track = Track { stopwatch, progress, bootlace, scratch, rounds, cached };
        let plan = plan.iter().take_while(|_| !stopwatch.is_interrupted());
        let races = plan.map(|(workload, entrants)| track.race(workload, entrants)).collect();
        Ok(Results { clock: self.clock, peers, races })
    }
}

/// Reports each program that failed.
fn verdict(results: &Results) -> Result<(), Failure> {
    let mut failures = 0;
    for (_, row) in results.rows() {
        if let Err(why) = &row.times {
            let (cause, said) = why.split_once('\n').unwrap_or((why, ""));
            let failure =
                Failure::new(Status::Trap, format!("{} on {}: {cause}", row.file, row.runner));
            if said.is_empty() { failure } else { failure.note(said) }.print();
            failures += 1;
        }
    }
    match failures {
        0 => Ok(()),
        _ => Err(Failure::new(
            Status::Trap,
            format!("{failures} of {} failed", results.rows().count()),
        )),
    }
}
