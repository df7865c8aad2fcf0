//! The disassembler.

use std::fmt::Write;

use bootlace_runtime::source::printable;

use crate::bytecode::{Code, Env, FIRST_DECLARED, Instruction, Mark, Op};
use crate::sources::{Sources, Span};
use crate::symbols::Symbols;

/// The bytes of a source line that are shown.
const LONGEST_LINE: usize = 100;

/// One line for each instruction: its address, its first word, its environment unless that is 0,
/// its name with `'` if it does not pop, and its constants. With symbols, names follow the numbers
/// that they stand for, and each line of source comes before its instructions.
pub fn listing(code: &Code, symbols: Option<&Symbols>) -> String {
    let mut text = String::new();
    let mut lines = symbols.map(|symbols| Lines::new(&symbols.sources));
    for (index, instruction) in code.instructions().iter().enumerate() {
        if let Some((symbols, lines)) = symbols.zip(lines.as_mut()) {
            if let Some(name) = symbols.function_at(index) {
                let _ = writeln!(text, "{name}:");
            }
            text.extend(symbols.span(index).and_then(|span| lines.heading(span)));
        }
        let address = code.address(index).0;
        let word = code.words()[address as usize];
        let env = match instruction.env {
            Env::Native => String::new(),
            env => format!("~{}", env.name()),
        };
        let name = instruction.op.name() + if instruction.keep { "'" } else { "" };
        let constants = constants(instruction, code, symbols);
        let line = format!("{address:6}  {word:04x}  {env:4}{name:5}{constants}");
        let _ = writeln!(text, "{}", line.trim_end());
    }
    text
}

fn constants(instruction: &Instruction, code: &Code, symbols: Option<&Symbols>) -> String {
    let Instruction { op, env, c1, c2, .. } = *instruction;
    let named = |number: String, name: Option<&str>| match name {
        Some(name) => format!("{number} ({name})"),
        None => number,
    };
    let pointer = |number: u32| match number.checked_sub(FIRST_DECLARED) {
        Some(declared) => {
            named(format!("p{declared}"), symbols.and_then(|s| s.pointer(env, number)))
        }
        None => format!("${number}"),
    };
    let callee = symbols.and_then(|symbols| symbols.callee(instruction));
    match op {
        _ if op.has_target() => named(code.address(c1 as usize).0.to_string(), callee),
        _ if op.has_two_pointers() => format!("{} {}", pointer(c1), pointer(c2)),
        Op::PointerSet => format!("{} {c2}", pointer(c1)),
        Op::PointerStep => format!("{} {}", pointer(c1), instruction.step()),
        _ if op.has_pointer() => pointer(c1),
        Op::Transfer => format!("~{}", Env::ALL[c1 as usize].name()),
        Op::Describe => match Mark::NAMES.get((c1 as usize).wrapping_sub(1)) {
            Some(name) => (*name).into(),
            None => c1.to_string(),
        },
        Op::CallExternal => named(c1.to_string(), callee),
        Op::Constant | Op::BinaryConstant(_) | Op::Pop => c1.to_string(),
        _ => String::new(),
    }
}

/// Tells when the listing comes to another line of source.
struct Lines<'a> {
    sources: &'a Sources,
    /// Where each line of each file starts.
    starts: Vec<u32>,
    current: Option<u32>,
}

impl<'a> Lines<'a> {
    fn new(sources: &'a Sources) -> Self {
        let mut starts = Vec::new();
        for (span, file) in sources.files() {
            let breaks = (span.start + 1..).zip(file.text()).filter(|&(_, &byte)| byte == b'\n');
            starts.push(span.start);
            starts.extend(breaks.map(|(after, _)| after));
        }
        Self { sources, starts, current: None }
    }

    /// The line that holds `span`, as a comment, unless that was the last one shown.
    fn heading(&mut self, span: Span) -> Option<String> {
        let start = self.starts[self.starts.partition_point(|&start| start <= span.start) - 1];
        if self.current.replace(start) == Some(start) {
            return None;
        }
        let (file, at) = self.sources.find(Span { start, end: start, ..span });
        let line = file.text()[at.start..].iter().take_while(|&&byte| byte != b'\n');
        let line: Vec<u8> = line.take(LONGEST_LINE + 1).copied().collect();
        let shown = printable(line[..line.len().min(LONGEST_LINE)].trim_ascii());
        let cut = if line.len() > LONGEST_LINE { "..." } else { "" };
        let (name, number) = (printable(file.name().as_bytes()), file.position(at).line);
        Some(format!("# {name}:{number}: {shown}{cut}\n"))
    }
}
