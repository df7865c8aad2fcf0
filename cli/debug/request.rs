//! The debugger's commands.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Break,
    Watch,
    Delete,
    Info,
    Run,
    Continue,
    Step,
    Next,
    Finish,
    Stack,
    Where,
    List,
    Print,
    Examine,
    Bytes,
    Help,
    Quit,
}

/// Each command's name and operands, with what it does. A prefix means the first name that has it.
pub const VERBS: &[(Verb, &str, &str)] = &[
    (Verb::Break, "break PLACE", "Stop at LINE, at FILE:LINE, or at the start of NAME"),
    (Verb::Run, "run", "Run the program from its start"),
    (Verb::Continue, "continue [N]", "Go on to the next breakpoint, or to the Nth"),
    (Verb::Step, "step [N]", "Run one command, or N, going into calls"),
    (Verb::Next, "next [N]", "Run one command, or N, going over calls"),
    (Verb::Finish, "finish", "Run until this call returns"),
    (Verb::Stack, "stack [N]", "Show the top 32 cells of each stack, or N"),
    (Verb::Where, "where", "Show the place and the calls that led there"),
    (Verb::List, "list [LINE]", "Show the source around this line, or around LINE"),
    (
        Verb::Print,
        "print [CELL]",
        "Show NAME, NAME(INDEX) or the cell at ADDRESS, or all variables",
    ),
    (Verb::Examine, "x CELL [N]", "Show 8 cells of memory, or N"),
    (Verb::Bytes, "x/b CELL [N]", "Show 64 bytes of memory, or N, in hex and as text"),
    (Verb::Watch, "watch CELL", "Stop when the cell changes"),
    (Verb::Info, "info", "List the breakpoints and watchpoints"),
    (Verb::Delete, "delete [N]", "Remove breakpoint or watchpoint N, or all of them"),
    (Verb::Help, "help", "Show this list"),
    (Verb::Quit, "quit", "Leave the debugger"),
];

/// The names of the commands.
pub fn names() -> impl Iterator<Item = &'static str> {
    VERBS.iter().map(|(_, usage, _)| usage.split(' ').next().unwrap_or(usage))
}

pub fn help() -> String {
    let rows = VERBS.iter().map(|(_, usage, meaning)| format!("  {usage:<14}{meaning}"));
    rows.collect::<Vec<_>>().join("\n")
}

/// Splits a line into a command and its operands, unless it is blank or a comment.
pub fn parse(line: &str) -> Result<Option<(Verb, Vec<&str>)>, String> {
    let mut words = line.trim_start_matches('\u{feff}').split_whitespace();
    let Some(word) = words.next().filter(|word| !word.starts_with('#')) else { return Ok(None) };
    let name = match word.to_ascii_lowercase() {
        name if name == "bt" || name == "backtrace" => "where".into(),
        name => name,
    };
    let unknown = || format!("there is no command `{word}`: `help` lists them");
    let (verb, usage, _) =
        VERBS[names().position(|known| known.starts_with(&name)).ok_or_else(unknown)?];
    let (operands, wanted): (Vec<_>, Vec<_>) =
        (words.collect(), usage.split(' ').skip(1).collect());
    let least = wanted.iter().filter(|operand| !operand.starts_with('[')).count();
    match (least..=wanted.len()).contains(&operands.len()) {
        true => Ok(Some((verb, operands))),
        false => Err(format!("the form of this command is `{usage}`")),
    }
}
