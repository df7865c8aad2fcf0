//! The commands that only look at the guest. An error says why there is nothing to show.

use std::path::Path;

use bootlace_runtime::debug::Cells;
use bootlace_runtime::source::printable;
use bootlace_runtime::{Fault, FaultKind, Frame, Guest, Trap};

use super::memory::{self, MAX_LISTED, Operand};
use super::show::{self, FEW, symbols};
use crate::source;

/// The lines that `list` shows on each side of its line.
const CONTEXT: u64 = 5;

/// The place and the calls under way. The first frame names the function that the place lies in.
fn backtrace(guest: &Guest) -> Trap {
    let mut trap = guest.trap(Fault::new(FaultKind::Language, ""), guest.pc);
    let callee = trap.frames.get(1).and_then(|call| call.function.clone());
    let place = symbols(guest).command(guest.pc, &guest.state);
    let own = place.as_ref().and_then(|place| place.function.clone());
    let place = place.unwrap_or_else(|| trap.frames[0].clone());
    let is_top_level = symbols(guest).text_interpreter(&guest.state) == Some(guest.pc);
    let function = own.or(callee.filter(|_| !is_top_level));
    trap.frames[0] = Frame { function, ..place };
    trap
}

fn describe(frame: &Frame, relation: &str) -> String {
    match &frame.function {
        Some(name) => format!("in `{name}`, {relation} {}", show::place(frame)),
        None => format!("{relation} {}", show::place(frame)),
    }
}

/// What is shown at each stop: the place, its line and the top of the stacks.
pub fn stop(guest: &Guest) -> String {
    let place = &backtrace(guest).frames[0];
    let stacks = show::stacks(guest, FEW, false).into_iter();
    let stacks = stacks.map(|(name, cells)| format!("{name}: {cells}"));
    let lines =
        [describe(place, "at")].into_iter().chain(place.position.as_ref().map(show::excerpt));
    lines.chain(stacks).collect::<Vec<_>>().join("\n")
}

pub fn calls(guest: &Guest) -> String {
    let Trap { frames, omitted, .. } = backtrace(guest);
    let calls = frames[1..].iter().map(|call| describe(call, "called at"));
    let rest = (omitted > 0).then(|| format!("and {omitted} more on the call stack"));
    [describe(&frames[0], "at")].into_iter().chain(calls).chain(rest).collect::<Vec<_>>().join("\n")
}

pub fn stacks(guest: &Guest, limit: u64) -> Result<String, String> {
    let stacks = show::stacks(guest, listed(limit)?, true);
    let lines: Vec<_> = stacks.iter().map(|(name, cells)| format!("{name}: {cells}")).collect();
    Ok(if lines.is_empty() {
        "The program has no stack of its own here.".into()
    } else {
        lines.join("\n")
    })
}

/// Lines of the file where the guest stands, or else of the `main` one.
pub fn source(guest: Option<&Guest>, main: &str, line: Option<u64>) -> Result<String, String> {
    let frames = guest.map(|guest| backtrace(guest).frames).unwrap_or_default();
    let here = frames.into_iter().find_map(|frame| frame.position);
    let file = here.as_ref().map_or(main, |here| &here.file);
    let current = here.as_ref().map(|here| u64::from(here.line));
    let text = Path::new(file).is_file().then(|| source::text(file.as_ref()).ok()).flatten();
    let text = text
        .filter(|text| !text.text().contains(&0))
        .ok_or(format!("{file} is no file of source"))?;
    let middle = line.or(current).unwrap_or(1 + CONTEXT);
    let wanted = middle.saturating_sub(CONTEXT)..=middle.saturating_add(CONTEXT);
    let lines = (1..).zip(text.text().split_inclusive(|&byte| byte == b'\n'));
    let row = |(number, line): (u64, &[u8])| {
        let mark = if Some(number) == current { '>' } else { '|' };
        format!("{number:>4} {mark} {}", printable(line.trim_ascii_end())).trim_end().to_owned()
    };
    let rows: Vec<_> = lines.filter(|(number, _)| wanted.contains(number)).map(row).collect();
    if rows.is_empty() { Err(format!("{file} has no line {middle}")) } else { Ok(rows.join("\n")) }
}

pub fn print(guest: &Guest, operand: Option<&str>) -> Result<String, String> {
    let row = |name: &str, limit| {
        let cells = Operand(name.into()).cells(guest)?;
        Ok(format!("{name} = {}", show::cells(&cells, limit, &guest.state)))
    };
    if let Some(name) = operand {
        return row(name, 4 * FEW);
    }
    let names = symbols(guest).variables(&guest.state);
    let rows: Vec<_> = names.iter().filter_map(|name| row(name, FEW).ok()).collect();
    Ok(if rows.is_empty() { "There are no variables.".into() } else { rows.join("\n") })
}

pub fn examine(guest: &Guest, operand: &str, count: u64, as_bytes: bool) -> Result<String, String> {
    let cells = Cells { count: listed(count)?, ..Operand(operand.into()).cells(guest)? };
    Ok(if as_bytes { memory::list_bytes(&cells, guest) } else { memory::list_cells(&cells, guest) })
}

fn listed(count: u64) -> Result<u64, String> {
    (count <= MAX_LISTED).then_some(count).ok_or(format!("at most {MAX_LISTED} can be shown"))
}
