//! The results as text.

use super::host;
use super::results::{Baseline, Results};
use super::runner::name;

/// The columns that are set flush left in each table.
const LABELS: usize = 3;

pub fn render(results: &Results) -> String {
    let mut text =
        format!("{}, {} time\n{}\n", host::bootlace(), name(&results.clock), host::machine());
    for (peer, version) in &results.peers {
        text += &format!("{}: {}\n", name(peer), version.as_deref().unwrap_or("missing"));
    }
    text += &align(&workloads(results));
    if results.races.iter().filter(|race| race.group.is_averaged()).count() > 1 {
        text += &align(&means(results));
    }
    text
}

/// A time to three figures or more.
pub fn seconds(seconds: f64) -> String {
    match seconds * 1e3 {
        ms if ms < 10.0 => format!("{ms:.2} ms"),
        ms if ms < 100.0 => format!("{ms:.1} ms"),
        ms => format!("{ms:.0} ms"),
    }
}

fn ratio(ratio: Option<f64>) -> String {
    ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default()
}

fn heading(first: &[&str]) -> Vec<String> {
    let ratios = Baseline::ALL.map(|baseline| format!("/ {}", baseline.name()));
    first.iter().map(|&title| title.into()).chain(ratios).collect()
}

fn workloads(results: &Results) -> Vec<Vec<String>> {
    let mut lines = vec![heading(&["workload", "language", "runner", "median", "spread"])];
    for (race, row) in results.rows() {
        let spread = row.times.as_ref().ok().and_then(|times| times.spread());
        let cells = [
            race.name.clone(),
            race.label(row).into(),
            row.runner.to_string(),
            row.median().map_or("failed".into(), seconds),
            spread.map(|spread| format!("{:.1}%", spread * 100.0)).unwrap_or_default(),
        ];
        let ratios = Baseline::ALL.map(|baseline| ratio(race.ratio(row, baseline)));
        lines.push(cells.into_iter().chain(ratios).collect());
    }
    lines
}

fn means(results: &Results) -> Vec<Vec<String>> {
    let mut lines = vec![heading(&["geometric mean", "language", "runner"])];
    lines[0].push("worst / gcc".into());
    for summary in results.summaries() {
        let runner = summary.runner;
        let cells =
            [format!("of {}", summary.programs()), runner.language().into(), runner.to_string()];
        let ratios = Baseline::ALL.map(|baseline| ratio(summary.mean(baseline)));
        let worst = summary.worst(Baseline::Gcc).map(|(name, ratio)| format!("{name} {ratio:.2}"));
        lines.push(cells.into_iter().chain(ratios).chain([worst.unwrap_or_default()]).collect());
    }
    lines
}

/// Sets a heading and its lines in columns, after a blank line. An empty column is left out.
fn align(lines: &[Vec<String>]) -> String {
    let width = |column: usize| {
        let used = lines[1..].iter().any(|line| !line[column].is_empty());
        lines.iter().map(|line| line[column].chars().count()).max().filter(|_| used)
    };
    let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
    let mut text = String::from("\n");
    for line in lines {
        let cells = line.iter().zip(&widths).enumerate().filter_map(|(column, (cell, width))| {
            width.map(|width| match column < LABELS {
                true => format!("{cell:<width$}  "),
                false => format!("{cell:>width$}  "),
            })
        });
        text += cells.collect::<String>().trim_end();
        text += "\n";
    }
    text
}
