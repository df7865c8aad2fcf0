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

/// The nanoseconds that one unit of work takes: the least over a second of batches, each of which
/// is short enough to escape the machine's other load.
fn time(units: i64, mut batch: impl FnMut()) -> f64 {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while start.elapsed() < Duration::from_secs(1) {
        let batch_start = Instant::now();
        batch();
        best = best.min(batch_start.elapsed());
    }
    best.as_secs_f64() * 1e9 / units as f64
}

fn measure(mut guest: impl Guest) -> [Option<f64>; 5] {
    let (calls, rounds) = (2_000, 20_000);
    let spun = (1..=rounds).rev().fold(0, |x, i| (x * 3 + i) & 65535);
    [
        Some(time(10, || (0..10).for_each(|_| guest.instantiate(false)))),
        Some(time(2, || (0..2).for_each(|_| guest.instantiate(true)))),
        Some(time(calls, || assert_eq!((0..calls).fold(0, |x, _| guest.add(x, 1)), calls))),
        guest.relay(1).map(|_| time(calls, || assert_eq!(guest.relay(calls), Some(calls)))),
        guest.spin(1).map(|_| time(rounds, || assert_eq!(guest.spin(rounds), Some(spun)))),
    ]
}

fn header(title: &str, columns: &[&str]) {
    let rule = " ---: |".repeat(columns.len());
    println!("{title}\n\n| | {} |\n| --- |{rule}", columns.join(" | "));
}

fn row(name: &str, times: &[Option<f64>], lua: &[Option<f64>]) {
    let cells = times.iter().zip(lua).map(|(time, lua)| match time.zip(*lua) {
        Some((time, lua)) => format!("{time:.*} ({:.2})", usize::from(time < 100.0), time / lua),
        None => String::new(),
    });
    println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

fn main() {
    // An argument picks one table.
    let wanted = |table: &str| std::env::args().nth(1).is_none_or(|name| name == table);
    let lua = measure(guests::Lua::new());
    if wanted("calls") {
        header("Nanoseconds, and in brackets the ratio to Lua.", &COLUMNS);
        row("Lua 5.4", &lua, &lua);
        row("Rhai", &measure(guests::Rhai::new()), &lua);
        for (language, script) in guests::SCRIPTS {
            row(language.name(), &measure(guests::Bootlace::new(language, script)), &lua);
        }
    }
    if wanted("snapshots") {
        header(
            "\nAn instance from a snapshot, and its ratio to an empty Lua state.",
            &SNAPSHOT_COLUMNS,
        );
        for (language, script) in guests::SCRIPTS {
            let both =
                [script, &guests::enlarged(language, script)].map(|it| Saved::new(language, it));
            let times = [false, true].map(|call| {
                both.each_ref()
                    .map(|it| Some(time(10, || (0..10).for_each(|_| it.instantiate(call)))))
            });
            row(language.name(), times.as_flattened(), &[lua[0]; 4]);
        }
    }
}
