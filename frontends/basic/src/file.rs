//! Reads a file of numbered lines, and finds what to warn of.

use std::collections::BTreeMap;
use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};

use crate::line::{DIRECT, Line, Text};
use crate::parser::{Parser, Remark};
use crate::program::Lines;
use crate::step::{Letter, Step, Term};

/// Where DOS editors end a text.
const END_OF_FILE: u8 = 0x1A;

/// The program, and warnings in the order of the file.
pub fn read(source: &Arc<Source>) -> Result<(Lines, Vec<Diagnostic>), Diagnostic> {
    let text = source.text().strip_suffix(&[END_OF_FILE]).unwrap_or(source.text());
    let mut stored = BTreeMap::new();
    let mut replacements = BTreeMap::new();
    let mut has_run = false;
    let mut start = 0;
    for bytes in text.split(|&byte| byte == b'\n') {
        let line = Text::new(source, 1, start..start + bytes.len())?;
        start += bytes.len() + 1;
        let is = |word: &str| line.statement().trim_ascii().eq_ignore_ascii_case(word.as_bytes());
        match line.number {
            DIRECT if is("") || Parser::new(line.statement()).sees("rem") => {}
            // What a typed session starts and ends with changes nothing.
            DIRECT if is("new") && stored.is_empty() => {}
            DIRECT if is("run") && !has_run => has_run = true,
            DIRECT if is("system") && has_run => break,
            DIRECT => {
                return Err(line.remark(
                    "this line has no number: statements run at once only in `bootlace repl basic`",
                ));
            }
            _ if has_run => return Err(line.remark("no line may follow a `run` with no number")),
            number if is("") => drop((stored.remove(&number), replacements.remove(&number))),
            number => {
                if stored.insert(number, line.clone()).is_some() {
                    replacements.insert(number, line);
                }
            }
        }
    }

    let lines: Lines =
        stored.into_iter().map(|(number, text)| (number, Arc::new(Line::parse(text)))).collect();
    let mut warnings = Vec::new();
    for line in lines.values() {
        warnings.extend(line.diagnostics()?);
    }
    let replaces = |line: &Text| line.remark("this replaces an earlier line with the same number");
    warnings.extend(replacements.values().map(replaces));
    warnings.extend(arrays_without_dim(&lines));
    warnings.sort_by_key(|warning| warning.position.as_ref().map(|at| (at.line, at.column)));
    Ok((lines, warnings))
}

/// A warning at the first use of each array that no `dim` names.
fn arrays_without_dim(lines: &Lines) -> Vec<Diagnostic> {
    let mut settled = [false; Letter::COUNT];
    for step in lines.values().flat_map(|line| &line.steps) {
        if let Step::Dim(array) = step {
            settled[array.index()] = true;
        }
    }
    let mut warnings = Vec::new();
    for line in lines.values() {
        for (index, step) in line.steps.iter().enumerate() {
            if let Step::Term(Term::Element(array)) | Step::SetElement(array) = step
                && !std::mem::replace(&mut settled[array.index()], true)
            {
                let message = format!("no `dim` makes the array `{array}`");
                warnings.push(line.text.diagnostic(&Remark { span: line.span(index), message }));
            }
        }
    }
    warnings
}
