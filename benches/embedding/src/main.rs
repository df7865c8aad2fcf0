//! What embedding costs in Bootlace, in Lua 5.4 through mlua, and in Rhai.
//!
//! `cargo run --release --manifest-path benches/embedding/Cargo.toml`
//!
//! Every script defines the same three functions, and every result is checked:
//!
//! - `add(a, b)` is `a + b`.
//! - `relay(n)` is `x = host_add(x, 1)` done `n` times, from 0.
//! - `spin(n)` is `x = (x * 3 + i) & 65535` for `i` from `n` down to 1, from 0.

mod guests;

use std::time::{Duration, Instant};

use guests::Guest;

const COLUMNS: [&str; 5] =
    ["instance", "instance and top level", "host to guest", "guest to host", "round of a loop"];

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

fn measure(mut guest: impl Guest) -> [f64; 5] {
    let (calls, rounds) = (2_000, 20_000);
    let spun = (1..=rounds).rev().fold(0, |x, i| (x * 3 + i) & 65535);
    [
        time(10, || (0..10).for_each(|_| guest.instantiate(false))),
        time(2, || (0..2).for_each(|_| guest.instantiate(true))),
        time(calls, || assert_eq!((0..calls).fold(0, |x, _| guest.add(x, 1)), calls)),
        time(calls, || assert_eq!(guest.relay(calls), calls)),
        time(rounds, || assert_eq!(guest.spin(rounds), spun)),
    ]
}

fn main() {
    println!("Nanoseconds, and in brackets the ratio to Lua.\n");
    println!("| | {} |\n| --- |{}", COLUMNS.join(" | "), " ---: |".repeat(COLUMNS.len()));
    let lua = measure(guests::Lua::new());
    let row = |name: &str, times: [f64; 5]| {
        let cell = |(time, lua): (&f64, f64)| {
            format!("{time:.*} ({:.2})", usize::from(*time < 100.0), time / lua)
        };
        println!(
            "| {name} | {} |",
            times.iter().zip(lua).map(cell).collect::<Vec<_>>().join(" | ")
        );
    };
    row("Lua 5.4", lua);
    row("Rhai", measure(guests::Rhai::new()));
    for (language, script) in guests::SCRIPTS {
        row(language.name(), measure(guests::Bootlace::new(language, script)));
    }
}
