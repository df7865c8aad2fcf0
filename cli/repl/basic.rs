//! The commands that BASIC has only at its prompt: `save`, `load` and `help`.

use std::path::Path;

use bootlace::Session;
use bootlace_basic::{TOPICS, Topic};
use bootlace_runtime::spelling;

use crate::report::Failure;
use crate::{output, source};

const OVERVIEW: &str = "\
A line with a number from 1 to 999 is stored, and any other runs at once. E is an expression of
numbers from 0 to 65535, the variables a to z, array elements, + - * / and brackets.
";

/// Carries out a line if it is one of those commands, and gives what it prints.
pub fn obey(line: &[u8], session: &mut Session) -> Option<Result<String, Failure>> {
    let line = str::from_utf8(line).ok()?.trim();
    let (verb, operand) = line.split_at(line.bytes().take_while(u8::is_ascii_alphabetic).count());
    let operand = operand.trim_start();
    let silent = |done: Result<(), Failure>| done.map(|()| String::new());
    Some(match &*verb.to_ascii_lowercase() {
        "help" => help(operand),
        "save" => {
            silent(file(verb, operand).and_then(|file| output::write(file, session.listing())))
        }
        "load" => silent(file(verb, operand).and_then(|file| load(file, session))),
        _ => return None,
    })
}

/// The name of a file, with or without its quotes.
fn file<'a>(verb: &str, operand: &'a str) -> Result<&'a Path, Failure> {
    let name = operand.strip_prefix('"').map_or(operand, |rest| rest.trim_end_matches('"'));
    match name.is_empty() || name.contains('"') || source::is_standard_stream(name.as_ref()) {
        true => Err(Failure::usage(format!("expected a file, as in `{verb} \"game.bas\"`"))),
        false => Ok(name.as_ref()),
    }
}

fn load(file: &Path, session: &mut Session) -> Result<(), Failure> {
    crate::report::remarks(&session.load(source::text(file)?)?);
    Ok(())
}

fn help(word: &str) -> Result<String, Failure> {
    let row = |Topic { form, effect, .. }: &Topic| format!("{form:<16}{effect}\n");
    if word.is_empty() {
        return Ok(TOPICS.iter().map(row).collect::<String>() + OVERVIEW);
    }
    TOPICS.iter().find(|topic| topic.word.eq_ignore_ascii_case(word)).map(row).ok_or_else(|| {
        let hint = spelling::hint(word.as_bytes(), TOPICS.iter().map(|topic| topic.word));
        Failure::usage(format!("there is no keyword `{word}`{hint}"))
    })
}
