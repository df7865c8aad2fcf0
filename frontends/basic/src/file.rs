//! Reads a file of numbered lines, and finds what to warn of.

use std::collections::BTreeMap;
use std::sync::Arc;

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::spelling::false_blank;
use bootlace_runtime::{ErrorLog, Errors};

use crate::line::{DIRECT, Line, Text};
use crate::parser::{Parser, Remark};
use crate::program::Lines;
use crate::step::{Letter, Step, Term};

/// Where DOS editors end a text.
const END_OF_FILE: u8 = 0x1A;

/// The numbered lines of a file, which may have syntax errors.
pub struct File {
    pub lines: Lines,
    /// The lines that replace an earlier one with the same number.
    replacements: Vec<Text>,
    /// The errors of the lines that cannot be stored.
    pub refused: Vec<Diagnostic>,
}

impl File {
    /// Reads up to the end, or up to more refused lines than are ever shown.
    pub fn read(source: &Arc<Source>) -> Self {
        let text = source.text().strip_suffix(&[END_OF_FILE]).unwrap_or(source.text());
        let (mut stored, mut replacements) = (BTreeMap::new(), BTreeMap::new());
        let mut refused = Vec::new();
        let mut has_run = false;
        let mut start = 0;
        for bytes in text.split(|&byte| byte == b'\n') {
            if refused.len() > ErrorLog::LIMIT {
                break;
            }
            let line = Text::new(source, 1, start..start + bytes.len());
            start += bytes.len() + 1;
            let Ok(line) = line.map_err(|error| refused.push(error)) else { continue };
            let statement = line.statement().trim_ascii();
            let is = |word: &str| statement.eq_ignore_ascii_case(word.as_bytes());
            match line.number {
                DIRECT if is("") || Parser::new(statement).sees("rem") => {}
                // What a typed session starts and ends with changes nothing.
                DIRECT if is("new") && stored.is_empty() => {}
                DIRECT if is("run") && !has_run => has_run = true,
                DIRECT if is("system") && has_run => break,
                DIRECT => refused.push(line.remark(&without_number(statement))),
                _ if has_run => {
                    refused.push(line.remark("no line may follow a `run` with no number"));
                    has_run = false;
                }
                number if is("") => drop((stored.remove(&number), replacements.remove(&number))),
                number => {
                    if stored.insert(number, line.clone()).is_some() {
                        replacements.insert(number, line);
                    }
                }
            }
        }
        let parse = |(number, text)| (number, Arc::new(Line::parse(text)));
        let lines = stored.into_iter().map(parse).collect();
        Self { lines, replacements: replacements.into_values().collect(), refused }
    }

    /// Its warnings, or else its errors, in the order of the file.
    pub fn diagnostics(&self) -> Result<Vec<Warning>, Errors> {
        let (mut errors, mut warnings) = (self.refused.clone(), Vec::new());
        for (&number, line) in &self.lines {
            match line.diagnostics() {
                Ok(found) => warnings.extend(found.into_iter().map(|diagnostic| Warning {
                    diagnostic,
                    only_line: line.only_prints().then_some(number),
                })),
                Err(error) => errors.push(error),
            }
        }
        let place = |found: &Diagnostic| found.position.as_ref().map(|at| (at.line, at.column));
        errors.sort_by_key(place);
        let mut log = ErrorLog::default();
        errors.into_iter().for_each(|error| log.push(error));
        log.finish()?;

        warnings.extend(self.replacements.iter().map(|line| Warning {
            diagnostic: line.remark("this replaces an earlier line with the same number"),
            only_line: None,
        }));
        warnings.extend(arrays_without_dim(&self.lines));
        warnings.sort_by_key(|warning| place(&warning.diagnostic));
        Ok(warnings)
    }
}

/// Something that looks wrong in a program that can run.
#[derive(Debug)]
pub struct Warning {
    pub diagnostic: Diagnostic,
    /// The one line that it can make fail, or `None` if its effect can reach any.
    pub only_line: Option<u16>,
}

fn without_number(statement: &[u8]) -> String {
    let before_digits = statement.split(u8::is_ascii_alphanumeric).next().unwrap_or_default();
    let cause = false_blank(before_digits);
    let cause = cause.as_deref().unwrap_or("statements run at once only in `bootlace repl basic`");
    format!("this line has no number: {cause}")
}

/// A warning at the first use of each array that no `dim` names.
fn arrays_without_dim(lines: &Lines) -> Vec<Warning> {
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
                let diagnostic = line.text.diagnostic(&Remark { span: line.span(index), message });
                warnings.push(Warning { diagnostic, only_line: Some(line.text.number) });
            }
        }
    }
    warnings
}
