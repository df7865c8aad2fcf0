//! `bootlace FILE ARG...`, and the `#!` line that leads to it.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use clap::{Args, Subcommand};

use crate::{Cli, run};

/// The bytes that are searched for a `#!` line. Linux itself reads 256.
const MAX_START: usize = 1024;

/// Turns a command line that names no subcommand into one of `run`, on which all that follows the
/// file belongs to the program. Any other command line is returned as it is.
pub fn expand(mut args: Vec<OsString>) -> Vec<OsString> {
    split_interpreter_options(&mut args);
    if args.get(1).is_some_and(|first| starts_script(first)) {
        if let Some(file) = position_of_file(&args) {
            args.insert(file, "--".into());
        }
        args.insert(1, "run".into());
    }
    args
}

/// The kernel passes all that follows the interpreter on a `#!` line as one argument.
fn split_interpreter_options(args: &mut Vec<OsString>) {
    if let [_, options, script, ..] = &args[..]
        && let Some(options) = options.to_str().filter(|text| text.contains([' ', '\t']))
        && let Some(line) = start_of(script.as_ref()).as_deref().and_then(first_line)
        && line.trim_end().ends_with(options.trim_end())
    {
        let words: Vec<_> = options.split_whitespace().map(OsString::from).collect();
        args.splice(1..2, words);
    }
}

/// Whether the first argument is a file or an option of `run`. A word that could only be a mistyped
/// subcommand is left for clap to correct.
fn starts_script(first: &OsStr) -> bool {
    let text = first.to_string_lossy();
    match &*text {
        "help" | "-h" | "--help" | "-V" | "--version" => false,
        _ if Cli::has_subcommand(&text) => false,
        _ => text.starts_with('-') || text.contains(['.', '/']) || Path::new(first).exists(),
    }
}

/// The first argument that is neither an option nor its value, unless `--` comes before it.
fn position_of_file(args: &[OsString]) -> Option<usize> {
    let command = std::cell::LazyCell::new(|| run::Command::augment_args(clap::Command::new("")));
    let takes_next = |word: &str| {
        command.get_arguments().any(|option| {
            let long = option.get_long().map(|name| format!("--{name}"));
            let short = option.get_short().map(|letter| format!("-{letter}"));
            [long, short].iter().flatten().any(|name| name == word)
                && option.get_action().takes_values()
                && !option.is_require_equals_set()
        })
    };
    let mut index = 1;
    loop {
        match &*args.get(index)?.to_string_lossy() {
            "--" => return None,
            word if word == "-" || !word.starts_with('-') => return Some(index),
            word => index += if takes_next(word) { 2 } else { 1 },
        }
    }
}

/// The value that a script's `#!` line gives to an option such as `--lang`.
pub fn option(script: &Path, name: &str) -> Option<String> {
    option_in(&start_of(script)?, name)
}

/// The same for a script that has been read.
pub fn option_in(script: &[u8], name: &str) -> Option<String> {
    let line = first_line(script)?;
    let mut words = line.split([' ', '\t', '=']).filter(|word| !word.is_empty());
    words.find(|&word| word == name)?;
    words.next().map(String::from)
}

/// The first bytes of a regular file. Reading a pipe would take them away from it.
fn start_of(path: &Path) -> Option<Vec<u8>> {
    let (file, mut bytes) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
    file.take(MAX_START as u64).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// The `#!` line, however the script was saved.
fn first_line(script: &[u8]) -> Option<String> {
    let start = &script[..script.len().min(MAX_START)];
    // The line is ASCII, so without its zeros and its byte-order mark UTF-16 reads the same.
    let ascii = start.iter().filter(|byte| (1..128).contains(*byte));
    let text: String = ascii.map(|&byte| char::from(byte)).collect();
    text.strip_prefix("#!")?.split(['\r', '\n']).next().map(String::from)
}
