//! What embedding costs in Bootlace, in Lua 5.4 through mlua, and in Rhai.
//!
//! `cargo run --release --manifest-path benches/embedding/Cargo.toml`
//!
//! Every script defines the same three functions, or in BASIC the first, and every result is checked:
//!
//! - `add(a, b)` is `a + b`.
//! - `relay(n)` is `x = host_add(x, 1)` done `n` times, from 0.
//! - `spin(n)` is `x = (x * 3 + i) & 65535` for `i` from `n` down to 1, from 0.

mod guests;

use std::time::{Duration, Instant};

use guests::{Guest, Saved};

const COLUMNS: [&str; 5] =
    ["instance", "instance and top level", "host to guest", "guest to host", "round of a loop"];
const SNAPSHOT_COLUMNS: [&str; 4] =
    ["small script", "large script", "small, and a call", "large, and a call"];

/// The machine's speed drifts, so all the figures are measured in turn, this many times over.
const PASSES: usize = 40;
const TURN: Duration = Duration::from_millis(15);

/// Nanoseconds, or `None` for what a language cannot do.
type Times = Vec<Option<f64>>;

/// The nanoseconds that one unit of work takes: the least over a turn of batches, each of which is
/// short enough to escape the machine's other load.
fn time(units: i64, mut batch: impl FnMut()) -> f64 {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < TURN {
        let batch_start = Instant::now();
        batch();
        best = best.min(batch_start.elapsed());
    }
    best.as_secs_f64() * 1e9 / units as f64
}

/// A line of a table, with the best times so far.
struct Row {
    name: &'static str,
    measure: Box<dyn FnMut() -> Times>,
    best: Times,
}

impl Row {
    fn new(name: &'static str, mut measure: impl FnMut() -> Times + 'static) -> Self {
        Self { name, best: measure(), measure: Box::new(measure) }
    }

    fn calls(name: &'static str, mut guest: impl Guest + 'static) -> Self {
        let (calls, rounds) = (2_000, 20_000);
        let spun = (1..=rounds).rev().fold(0, |x, i| (x * 3 + i) & 65535);
        Self::new(name, move || {
            let add = |guest: &mut _| (0..calls).fold(0, |x, _| Guest::add(guest, x, 1));
            vec![
                Some(time(10, || (0..10).for_each(|_| guest.instantiate(false)))),
                Some(time(2, || (0..2).for_each(|_| guest.instantiate(true)))),
                Some(time(calls, || assert_eq!(add(&mut guest), calls))),
                guest.relay(1).map(|_| time(calls, || assert_eq!(guest.relay(calls), Some(calls)))),
                guest.spin(1).map(|_| time(rounds, || assert_eq!(guest.spin(rounds), Some(spun)))),
            ]
        })
    }

    fn snapshots((language, script): (bootlace::Language, &str)) -> Self {
        let both = [script, &guests::enlarged(language, script)].map(|it| Saved::new(language, it));
        let start =
            |saved: &Saved, call| time(10, || (0..10).for_each(|_| saved.instantiate(call)));
        Self::new(language.name(), move || {
            [false, true].map(|call| both.each_ref().map(|it| Some(start(it, call)))).concat()
        })
    }

    fn improve(&mut self) {
        for (best, time) in self.best.iter_mut().zip((self.measure)()) {
            *best = best.zip(time).map(|(best, time)| best.min(time));
        }
    }
}

fn table(title: &str, columns: &[&str], rows: &[Row], lua: &[Option<f64>]) {
    let rule = " ---: |".repeat(columns.len());
    println!("{title}\n\n| | {} |\n| --- |{rule}", columns.join(" | "));
    for Row { name, best, .. } in rows {
        let cells = best.iter().zip(lua).map(|(time, lua)| match time.zip(*lua) {
            Some((time, lua)) => {
                format!("{time:.*} ({:.2})", usize::from(time < 100.0), time / lua)
            }
            None => String::new(),
        });
        println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}

fn main() {
    let mut calls =
        vec![Row::calls("Lua 5.4", guests::Lua::new()), Row::calls("Rhai", guests::Rhai::new())];
    calls.extend(guests::SCRIPTS.map(|(language, script)| {
        Row::calls(language.name(), guests::Bootlace::new(language, script))
    }));
    let mut snapshots = guests::SCRIPTS.map(Row::snapshots);
    for _ in 1..PASSES {
        calls.iter_mut().chain(&mut snapshots).for_each(Row::improve);
    }
    let lua = &calls[0].best;
    table("Nanoseconds, and in brackets the ratio to Lua.", &COLUMNS, &calls, lua);
    let title = "\nAn instance from a snapshot, and its ratio to a new Lua state.";
    table(title, &SNAPSHOT_COLUMNS, &snapshots, &[lua[0]; 4]);
}
