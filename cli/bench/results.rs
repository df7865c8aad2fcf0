//! The measurements, and the figures that follow from them.

use std::collections::BTreeSet;

use super::runner::{Peer, Runner};
use super::stopwatch::Clock;
use super::workload::Group;
use crate::options::EngineName;

pub struct Results {
    pub clock: Clock,
    /// Each peer that was wanted, with its version if it is installed.
    pub peers: Vec<(Peer, Option<String>)>,
    pub races: Vec<Race>,
}

/// The outcome of one workload.
pub struct Race {
    pub name: String,
    pub group: Group,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub runner: Runner,
    pub file: String,
    /// The error's first line is its cause, and the rest is what the program said.
    pub times: Result<Times, String>,
}

/// The seconds of each run, in the order of the runs.
pub struct Times(pub Vec<f64>);

/// What a time is divided by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Baseline {
    Gcc,
    Luajit,
    /// For `auto`: the faster of the other engines that ran.
    BestEngine,
    /// For a run under a limit: the same without it.
    NoLimit,
}

/// One runner over all the averaged workloads.
pub struct Summary<'a> {
    pub runner: Runner,
    rows: Vec<(&'a Race, &'a Row)>,
}

impl Baseline {
    pub const ALL: [Self; 4] = [Self::Gcc, Self::Luajit, Self::BestEngine, Self::NoLimit];

    pub fn name(self) -> &'static str {
        match self {
            Self::Gcc => "gcc",
            Self::Luajit => "luajit",
            Self::BestEngine => "best engine",
            Self::NoLimit => "no limit",
        }
    }

    fn applies(self, row: &Row, other: &Row) -> bool {
        match (self, row.runner, other.runner) {
            (Self::Gcc, _, other) => other == Runner::Peer(Peer::Gcc),
            (Self::Luajit, _, other) => other == Runner::Peer(Peer::Luajit),
            _ if row.file != other.file => false,
            (
                Self::BestEngine,
                Runner::Ours(_, EngineName::Auto, None),
                Runner::Ours(_, to, None),
            ) => to != EngineName::Auto,
            (Self::NoLimit, Runner::Ours(_, from, Some(_)), Runner::Ours(_, to, None)) => {
                from == to
            }
            _ => false,
        }
    }
}

impl Times {
    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Half the distance between the quartiles, as a fraction of the median.
    pub fn spread(&self) -> Option<f64> {
        let half = (self.quantile(0.75) - self.quantile(0.25)) / 2.0;
        (self.0.len() > 1 && self.median() > 0.0).then(|| half / self.median())
    }

    fn quantile(&self, fraction: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let place = fraction * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
        below + (above - below) * place.fract()
    }
}

impl Row {
    pub fn median(&self) -> Option<f64> {
        self.times.as_ref().ok().map(Times::median)
    }
}

impl Race {
    pub fn ratio(&self, row: &Row, baseline: Baseline) -> Option<f64> {
        let others = self.rows.iter().filter(|other| baseline.applies(row, other));
        let ratio = row.median()? / others.filter_map(Row::median).reduce(f64::min)?;
        ratio.is_normal().then_some(ratio)
    }

    /// A row's language, or its file where the same runner has two.
    pub fn label<'a>(&self, row: &'a Row) -> &'a str {
        let alike = self.rows.iter().filter(|other| other.runner == row.runner);
        if alike.count() == 1 { row.runner.language() } else { &row.file }
    }
}

impl Results {
    pub fn rows(&self) -> impl Iterator<Item = (&Race, &Row)> {
        self.races.iter().flat_map(|race| race.rows.iter().map(move |row| (race, row)))
    }

    pub fn summaries(&self) -> Vec<Summary<'_>> {
        let averaged = || self.rows().filter(|(race, _)| race.group.is_averaged());
        let runners: BTreeSet<_> = averaged().map(|(_, row)| row.runner).collect();
        let of = |runner| averaged().filter(|(_, row)| row.runner == runner).collect();
        runners.into_iter().map(|runner| Summary { runner, rows: of(runner) }).collect()
    }
}

impl Summary<'_> {
    pub fn programs(&self) -> usize {
        self.rows.len()
    }

    /// A failure leaves no figure: to skip it would flatter a runner that was too slow to end.
    fn ratios(&self, baseline: Baseline) -> impl Iterator<Item = (&str, f64)> {
        let whole = self.rows.iter().all(|(_, row)| row.times.is_ok());
        let rows = self.rows.iter().filter(move |_| whole);
        rows.filter_map(move |(race, row)| Some((&*race.name, race.ratio(row, baseline)?)))
    }

    /// The geometric mean over the workloads that have the baseline.
    pub fn mean(&self, baseline: Baseline) -> Option<f64> {
        let logs: Vec<_> = self.ratios(baseline).map(|(_, ratio)| ratio.ln()).collect();
        (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }

    /// The workload with the highest ratio, and that ratio.
    pub fn worst(&self, baseline: Baseline) -> Option<(&str, f64)> {
        self.ratios(baseline).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

#[cfg(test)]
mod tests {
    use bootlace::Language;

    use super::super::runner::Limit;
    use super::*;

    const GCC: Runner = Runner::Peer(Peer::Gcc);
    const AUTO: Runner = ours(EngineName::Auto, None);

    const fn ours(engine: EngineName, limit: Option<Limit>) -> Runner {
        Runner::Ours(Language::Basic, engine, limit)
    }

    fn race(name: &str, group: Group, rows: &[(Runner, f64)]) -> Race {
        let row =
            |&(runner, seconds)| Row { runner, file: "".into(), times: Ok(Times(vec![seconds])) };
        Race { name: name.into(), group, rows: rows.iter().map(row).collect() }
    }

    #[test]
    fn one_slow_run_moves_neither_the_median_nor_the_spread() {
        let times = Times(vec![90.0, 4.0, 3.0, 5.0, 2.0]);
        assert_eq!((times.median(), times.spread()), (4.0, Some(0.25)));
        assert_eq!(Times(vec![1.0, 2.0]).median(), 1.5);
        assert_eq!(Times(vec![1.0]).spread(), None);
    }

    #[test]
    fn each_baseline_divides_by_its_own_row() {
        let [jit, interp] = [EngineName::Jit, EngineName::Interp].map(|engine| ours(engine, None));
        let fuel = ours(EngineName::Auto, Some(Limit::Fuel));
        let rows = [(GCC, 2.0), (AUTO, 4.0), (fuel, 5.0), (jit, 16.0), (interp, 8.0)];
        let race = race("a", Group::Own, &rows);
        let ratios = |row| Baseline::ALL.map(|baseline| race.ratio(&race.rows[row], baseline));
        assert_eq!(ratios(1), [Some(2.0), None, Some(0.5), None]);
        assert_eq!(ratios(2), [Some(2.5), None, None, Some(1.25)]);
        assert_eq!(ratios(3), [Some(8.0), None, None, None]);
    }

    #[test]
    fn the_mean_is_geometric_and_hides_no_failure() {
        let races = vec![
            race("a", Group::Kernel, &[(GCC, 1.0), (AUTO, 2.0)]),
            race("b", Group::Kernel, &[(GCC, 3.0), (AUTO, 24.0)]),
            race("c", Group::Short, &[(GCC, 1.0), (AUTO, 99.0)]),
        ];
        let mut results = Results { clock: Clock::Wall, peers: Vec::new(), races };
        let auto = &results.summaries()[1];
        assert!((auto.mean(Baseline::Gcc).unwrap() - 4.0).abs() < 1e-9);
        assert_eq!(auto.worst(Baseline::Gcc), Some(("b", 8.0)));
        results.races[1].rows[1].times = Err("too slow".into());
        assert_eq!(results.summaries()[1].mean(Baseline::Gcc), None);
    }
}
