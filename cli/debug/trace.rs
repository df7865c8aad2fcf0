//! `run --trace`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use bootlace_runtime::source::printable;
use bootlace_runtime::{Device, Frame, Guest, Limits, Stop};

use super::show::{self, FEW, symbols};

/// Runs a guest, and writes a line to standard error before each of its commands.
pub fn trace(guest: &mut Guest, device: &mut dyn Device, limits: &mut Limits) -> Stop {
    let mut failure = None;
    let stop = guest.step(device, limits, &mut |guest, _| {
        if let Some(command) = symbols(guest).command(guest.pc, &guest.state) {
            failure = io::stderr().write_all(line(&command, guest).as_bytes()).err();
        }
        if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    failure.map_or(stop, Stop::Io)
}

fn line(command: &Frame, guest: &Guest) -> String {
    let text = match &command.position {
        Some(position) => &position.excerpt[position.highlight.clone()],
        None => command.function.as_deref().unwrap_or_default(),
    };
    let stacks = show::stacks(guest, FEW, false);
    let named = stacks.iter().enumerate().map(|(index, (name, cells))| match index {
        0 => cells.clone(),
        _ => format!("{name} {cells}"),
    });
    let mut state: Vec<_> = named.collect();
    // A language with no stack keeps all that it has in variables.
    if state.is_empty() {
        state.extend(symbols(guest).variables(&guest.state).iter().filter_map(|name| {
            let cells = symbols(guest).look_up(name, &guest.state).filter(|c| c.count == 1)?;
            Some(format!("{name}={}", show::cells(&cells, 1, &guest.state)))
        }));
    }
    let line = format!("{:<19} {text:<15} {}", show::place(command), state.join("  "));
    printable(line.trim_end().as_bytes()) + "\n"
}
