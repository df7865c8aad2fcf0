//! What a reader needs to know of the machine and the build that gave some figures.

use std::env::consts::{ARCH, OS};
use std::{fs, thread};

pub fn bootlace() -> String {
    let build = if cfg!(debug_assertions) { " (debug build)" } else { "" };
    format!("bootlace {}{build}", env!("CARGO_PKG_VERSION"))
}

pub fn machine() -> String {
    let about = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = about.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let parts = [
        model.map(|(_, name)| name.trim().to_owned()),
        thread::available_parallelism().ok().map(|count| format!("CPUs: {count}")),
        Some(format!("{ARCH} {OS}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
