//! Everything that the command says on standard error, and its exit statuses.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use bootlace::{Diagnostic, Error, Frame, Position, Stats, Trap};
use bootlace_runtime::Errors;
use bootlace_runtime::source::{self, Position as Place, printable};

/// An exit status other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The guest failed at run time.
    Trap = 1,
    /// Bad usage, or a file that cannot be read, compiled or written.
    Usage = 2,
    /// A fuel or time limit.
    Limit = 3,
}

/// Why a command failed.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    /// A line for scripts to match, before the report.
    headline: Option<String>,
    message: Box<str>,
    position: Option<Box<Place>>,
    footers: Vec<(Level<'static>, String)>,
    context: Box<Context>,
}

/// What is printed around a failure.
#[derive(Debug, Default)]
struct Context {
    /// The warnings that may explain it, which come first.
    warnings: Vec<Diagnostic>,
    /// The program's other errors.
    later: Vec<Failure>,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        let message = message.into().into();
        let (footers, context) = Default::default();
        Self { status, headline: None, message, position: None, footers, context }
    }

    /// A failure with [`Status::Usage`].
    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Status::Usage, message)
    }

    /// Adds the place, if it is known.
    pub fn at(self, position: Option<Position>) -> Self {
        Self { position: position.map(place_of).map(Box::new), ..self }
    }

    /// Adds what the user can do about it.
    pub fn help(mut self, advice: impl Into<String>) -> Self {
        self.footers.push((Level::HELP, advice.into()));
        self
    }

    /// Adds what else is known.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.footers.push((Level::NOTE, text.into()));
        self
    }

    /// Adds warnings that may explain it.
    pub fn explained_by(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.context.warnings.extend(warnings);
        self
    }

    pub fn print(&self) {
        warnings(&self.context.warnings);
        self.headline.iter().for_each(|line| say(line));
        let footers =
            self.footers.iter().map(|(level, text)| level.clone().message(harmless(text)));
        emit(group(Level::ERROR, &self.message, self.position.as_deref()).elements(footers));
        self.context.later.iter().for_each(Self::print);
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Compile(found) => return found.into(),
            Error::Trap(trap) => return trap.into(),
            Error::Setup(_) => Status::Usage,
            Error::OutOfFuel | Error::TimedOut => Status::Limit,
            _ => Status::Trap,
        };
        Self::new(status, error.to_string())
    }
}

impl From<Diagnostic> for Failure {
    fn from(first: Diagnostic) -> Self {
        let others = first.later_errors().iter().cloned().map(Self::from);
        let later = others.chain(first.gave_up().map(unchecked)).collect();
        let context = Box::new(Context { warnings: first.warnings().to_vec(), later });
        Self { context, ..Self::usage(first.message).at(first.position) }
    }
}

impl From<Errors> for Failure {
    fn from(Errors { first, later, gave_up }: Errors) -> Self {
        let later = later.into_iter().map(Self::from).chain(gave_up.as_deref().map(unchecked));
        let context = Box::new(Context { warnings: Vec::new(), later: later.collect() });
        Self { context, ..first.into() }
    }
}

fn unchecked(reason: &str) -> Failure {
    Failure::usage(format!("the rest was not checked: {reason}"))
}

impl From<source::Diagnostic> for Failure {
    fn from(source::Diagnostic { message, position }: source::Diagnostic) -> Self {
        Self { position, ..Self::usage(message) }
    }
}

impl From<bootlace_bootgen::Error> for Failure {
    fn from(error: bootlace_bootgen::Error) -> Self {
        let headline = error.reason.map(|reason| format!("m1macro: {reason}"));
        let chain = Some(error.notes.join("\n")).filter(|chain| !chain.is_empty());
        let footers = chain.map(|chain| (Level::NOTE, chain)).into_iter().collect();
        Self { headline, footers, ..error.diagnostic.into() }
    }
}

impl From<Trap> for Failure {
    fn from(trap: Trap) -> Self {
        let mut failure = Self::new(Status::Trap, &trap.message).at(trap.position().cloned());
        let mut lines = Vec::new();
        if let Some((failed, calls)) = trap.frames.split_first() {
            // The snippet shows the failing instruction, unless that has no source.
            if failed.position.is_none() || failed.function.is_some() {
                let name = failed.function.as_ref().map(|name| format!("in `{name}`, "));
                lines.push(format!("{}at {}", name.unwrap_or_default(), place(failed)));
            }
            call_chain(calls, &mut lines);
        }
        if trap.omitted_frames > 0 {
            lines.push(format!("and {} more on the call stack", trap.omitted_frames));
        }
        if !lines.is_empty() {
            failure.footers.push((Level::NOTE, lines.join("\n")));
        }
        failure
    }
}

fn place_of(Position { file, line, column, excerpt, highlight, .. }: Position) -> Place {
    Place { file, line, column, excerpt, highlight }
}

fn place(frame: &Frame) -> String {
    match &frame.position {
        Some(position) => position.to_string(),
        None => format!("address {}", frame.address),
    }
}

/// Describes calls, innermost first, with each cycle of recursion given once.
fn call_chain(mut calls: &[Frame], lines: &mut Vec<String>) {
    while !calls.is_empty() {
        let (period, rounds) = cycle(calls);
        lines.extend(calls[..period].iter().map(|call| match &call.function {
            Some(name) => format!("in `{name}`, called at {}", place(call)),
            None => format!("called at {}", place(call)),
        }));
        match (period, rounds) {
            (_, 1) => {}
            (1, _) => lines.push(format!("(that call {rounds} times over)")),
            _ => lines.push(format!("(those {period} calls {rounds} times over)")),
        }
        calls = &calls[period * rounds..];
    }
}

/// The length and the count of the repeating run that covers the most of the start of `items`.
fn cycle<T: PartialEq>(items: &[T]) -> (usize, usize) {
    let rounds = |period| items.chunks(period).take_while(|run| *run == &items[..period]).count();
    (1..=items.len() / 2)
        .rev()
        .map(|period| (period, rounds(period)))
        .filter(|&(period, rounds)| rounds > 1 && period * rounds > 2)
        .max_by_key(|&(period, rounds)| period * rounds)
        .unwrap_or((1, 1))
}

/// Ends the process as clap would, but repeats no control character of the arguments.
pub fn refuse_arguments(error: &clap::Error, args: &[OsString]) -> ! {
    if error.use_stderr() && args.iter().any(|arg| arg.to_string_lossy().contains(char::is_control))
    {
        say(error.to_string().trim_end());
        std::process::exit(error.exit_code());
    }
    error.exit()
}

/// Prints warnings.
pub fn warnings(warnings: &[Diagnostic]) {
    for warning in warnings {
        let place = warning.position.clone().map(place_of);
        emit(group(Level::WARNING, &warning.message, place.as_ref()));
    }
}

/// Prints warnings that come from an inner crate and not through the library.
pub fn remarks(warnings: &[source::Diagnostic]) {
    for warning in warnings {
        emit(group(Level::WARNING, &warning.message, warning.position.as_deref()));
    }
}

/// Prints a warning that has no place, with what the user can do about it.
pub fn advise(message: &str, advice: &str) {
    emit(group(Level::WARNING, message, None).element(Level::HELP.message(harmless(advice))));
}

/// Prints what the compiler did, and the fuel used if it was counted.
pub fn stats(stats: &Stats, fuel_used: Option<u64>) {
    let mut rows = vec![
        ("compile time", format!("{:.3} ms", stats.compile_time.as_secs_f64() * 1e3)),
        ("waiting for the compiler", format!("{:.3} ms", stats.wait_time.as_secs_f64() * 1e3)),
        ("regions", stats.regions.to_string()),
        ("cache hits", stats.cached_regions.to_string()),
        ("code size", format!("{} bytes", stats.code_bytes)),
        ("exits to the interpreter", stats.exits.to_string()),
        ("invalidations", stats.invalidations.to_string()),
    ];
    let panics = Some(stats.compiler_panics).filter(|&panics| panics > 0);
    rows.extend(panics.map(|panics| ("compiler panics", panics.to_string())));
    rows.extend(fuel_used.map(|fuel| ("fuel used", fuel.to_string())));
    let lines: Vec<_> = rows.iter().map(|(name, value)| format!("{name:<26}{value}")).collect();
    say(&lines.join("\n"));
}

/// The cause of an I/O error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    match text.split_once(" (os error") {
        Some((cause, _)) => cause.to_lowercase(),
        None => text,
    }
}

fn group<'a>(level: Level<'a>, message: &'a str, position: Option<&'a Place>) -> Group<'a> {
    let group = Group::with_title(level.primary_title(printable(message.as_bytes())));
    let Some(at) = position else { return group };
    let (line, column) = (at.line as usize, at.column as usize);
    let file = printable(at.file.as_bytes());
    let caret = AnnotationKind::Primary.span(at.highlight.clone());
    let snippet = Snippet::source(&at.excerpt).line_start(line).annotation(caret);
    if at.excerpt[..at.highlight.start].chars().count() + 1 == column {
        return group.element(snippet.path(file));
    }
    // The excerpt starts in mid-line, so the snippet cannot work out the column itself.
    group.element(Origin::path(file).line(line).char_column(column)).element(snippet)
}

fn emit(group: Group<'_>) {
    let plain = !io::stderr().is_terminal()
        || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|value| value == "dumb");
    write_line(&if plain { Renderer::plain() } else { Renderer::styled() }.render(&[group]));
}

/// Lines that cannot control a terminal, whatever names of files they hold.
fn harmless(text: &str) -> String {
    text.split('\n').map(|line| printable(line.as_bytes())).collect::<Vec<_>>().join("\n")
}

/// Writes lines of plain text to standard error.
pub fn say(text: &str) {
    write_line(&harmless(text));
}

fn write_line(text: &str) {
    // If standard error is closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{text}");
}

#[cfg(test)]
mod tests {
    use super::cycle;

    #[test]
    fn the_shortest_cycle_that_covers_most_is_found() {
        assert_eq!(cycle(b"a"), (1, 1));
        assert_eq!(cycle(b"aab"), (1, 1));
        assert_eq!(cycle(b"aaaaaab"), (1, 6));
        assert_eq!(cycle(b"ababababa"), (2, 4));
        assert_eq!(cycle(b"aaabaaabc"), (4, 2));
    }
}
