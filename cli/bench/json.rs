//! The results as JSON.

use serde_json::{Map, Value, json};

use super::host;
use super::results::{Baseline, Race, Results, Row, Summary};
use super::runner::name;

pub fn render(results: &Results) -> String {
    let peers = results.peers.iter().map(|(peer, version)| (name(peer), json!(version)));
    let document = json!({
        "bootlace": host::bootlace(),
        "machine": host::machine(),
        "clock": name(&results.clock),
        "peers": Map::from_iter(peers),
        "results": Value::from_iter(results.rows().map(|(race, row)| result(race, row))),
        "means": Value::from_iter(results.summaries().iter().map(mean)),
    });
    format!("{document:#}\n")
}

fn by_baseline(value: impl Fn(Baseline) -> Option<Value>) -> Map<String, Value> {
    let entry = |baseline: Baseline| Some((baseline.name().replace(' ', "_"), value(baseline)?));
    Baseline::ALL.into_iter().filter_map(entry).collect()
}

fn result(race: &Race, row: &Row) -> Value {
    let times = row.times.as_ref().ok();
    json!({
        "workload": race.name,
        "group": race.group.name(),
        "file": row.file,
        "language": row.runner.language(),
        "runner": row.runner.to_string(),
        "error": row.times.as_ref().err(),
        "seconds": times.map(|times| &times.0),
        "median": row.median(),
        "spread": times.and_then(|times| times.spread()),
        "ratios": by_baseline(|baseline| race.ratio(row, baseline).map(Value::from)),
    })
}

fn mean(summary: &Summary<'_>) -> Value {
    let worst = |(workload, ratio)| json!({ "workload": workload, "ratio": ratio });
    json!({
        "language": summary.runner.language(),
        "runner": summary.runner.to_string(),
        "programs": summary.programs(),
        "ratios": by_baseline(|baseline| summary.mean(baseline).map(Value::from)),
        "worst": by_baseline(|baseline| summary.worst(baseline).map(worst)),
    })
}
