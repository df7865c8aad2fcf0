//! A guest's stacks, variables and places as text.

use bootlace_runtime::debug::{Cells, StackView, Symbols};
use bootlace_runtime::ir::StackId;
use bootlace_runtime::source::Position;
use bootlace_runtime::{Frame, Guest, State};

/// The cells of a stack or an array that a summary shows.
pub const FEW: u64 = 8;

pub fn symbols(guest: &Guest) -> &dyn Symbols {
    guest.frontend.symbols().expect("every language has symbols")
}

/// The main stack, and the program's other stacks that are not empty. Each is its name, its depth as
/// Forth's `.s` writes it, and `limit` cells at most, the top last.
pub fn stacks(guest: &Guest, limit: u64, with_calls: bool) -> Vec<(&'static str, String)> {
    let views = symbols(guest).stacks(guest.pc, &guest.state);
    let is_shown = |view: &&StackView| {
        view.id == StackId::DATA
            || (!view.cells.is_empty() && (with_calls || view.id != StackId::CALLS))
    };
    let name = |view: &StackView| guest.state.layout().stacks()[view.id.index()].name;
    views
        .iter()
        .filter(is_shown)
        .map(|view| (name(view), stack(view, limit, &guest.state)))
        .collect()
}

fn stack(StackView { id, cells, notation }: &StackView, limit: u64, state: &State) -> String {
    let (depth, width) = (state.depth(*id), state.stacks()[id.index()].width);
    let count = cells.end.saturating_sub(cells.start);
    let mut text = format!("<{count}>{}", if count > limit { " ..." } else { "" });
    for index in cells.end - count.min(limit)..cells.end {
        let bits = state.peek(*id, depth - 1 - index).expect("a view lies within its stack");
        text += " ";
        text += &notation.show(width, bits);
    }
    text
}

/// The first `limit` cells of a variable or an array.
pub fn cells(cells: &Cells, limit: u64, state: &State) -> String {
    let show = |index| match cells.get(index, state) {
        Some(bits) => cells.notation.show(cells.width, bits),
        None => "(outside memory)".into(),
    };
    let shown: Vec<_> = (0..cells.count.min(limit)).map(show).collect();
    match cells.count > limit {
        true => format!("{} ... ({} cells)", shown.join(" "), cells.count),
        false => shown.join(" "),
    }
}

/// A position, or else an address.
pub fn place(frame: &Frame) -> String {
    let address = || format!("address {}", frame.address);
    frame.position.as_ref().map_or_else(address, Position::to_string)
}

/// The line of a position after its number, with carets under the place.
pub fn excerpt(Position { line, excerpt, highlight, .. }: &Position) -> String {
    let blank = |c: char| if c == '\t' { c } else { ' ' };
    let indent: String = excerpt[..highlight.start].chars().map(blank).collect();
    let carets = "^".repeat(excerpt[highlight.clone()].chars().count().max(1));
    format!("{line:>4} | {excerpt}\n     | {indent}{carets}")
}
