//! What users are told about regions: names, the counts of exits, and the map that `perf` reads.

use std::fs::OpenOptions;
use std::io::Write;

use bootlace_runtime::Guest;
use bootlace_runtime::ir::Pc;

use crate::store::native::Code;

/// The guest function and the source line at an address.
pub fn name(guest: &Guest, pc: Pc) -> String {
    let frame = guest.frontend.locate(pc, &guest.state);
    let place =
        frame.position.map_or_else(|| format!("address {pc}"), |position| position.to_string());
    frame.function.map_or(place.clone(), |function| format!("{function} ({place})"))
}

/// Adds a function to the file where `perf` looks for this process's generated code. Without the
/// file a profile only lacks names, so a failure is ignored.
pub fn tell_perf(code: Code, name: &str) {
    let file = OpenOptions::new()
        .create(true)
        .append(true)
        .open(format!("/tmp/perf-{}.map", std::process::id()));
    let line = format!("{:x} {:x} {}\n", code.address(), code.len, name.replace('\n', " "));
    let _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
}
