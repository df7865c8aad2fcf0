//! Runs every program under `tests/programs/LANGUAGE/` on every engine, and in checked mode.
//!
//! A program is a file with one of its language's extensions, outside any folder named `include`.
//! It runs in its own folder. Files with the same stem say what to give it and what to expect,
//! and it must have an `.out` or an `.err`:
//!
//! | file | content | without it |
//! | --- | --- | --- |
//! | `.out` | standard output | none |
//! | `.err` | `exit N`, then lines that standard error must contain, in order | success, in silence |
//! | `.in` | standard input | none |
//! | `.args` | options and arguments: one a line, or else separated by spaces on one line | none |
//!
//! `BOOTLACE_PROGRAM=TEXT` runs only the programs whose path contains the text.

use std::fs;
use std::path::{Path, PathBuf};

use bootlace::Language;

use crate::support::{ENGINES, Finished, bootlace, finish, repository};

#[test]
fn every_program_does_what_its_files_say_on_every_engine() {
    let filter = std::env::var("BOOTLACE_PROGRAM").unwrap_or_default();
    let mut programs: Vec<_> = Language::ALL.iter().flat_map(|&language| of(language)).collect();
    programs.retain(|path| path.to_string_lossy().contains(&filter));
    assert!(!programs.is_empty(), "no program's path contains `{filter}`");

    let failures: Vec<_> = programs
        .iter()
        .filter_map(|path| check(path).err().map(|why| format!("{}: {why}", path.display())))
        .collect();
    let (failed, all) = (failures.len(), programs.len());
    assert!(failed == 0, "{failed} of {all} programs failed\n\n{}", failures.join("\n\n"));
}

/// The programs of a language, in order.
pub fn of(language: Language) -> Vec<PathBuf> {
    let mut programs = Vec::new();
    collect(&repository("tests/programs").join(language.name()), language, &mut programs);
    assert!(!programs.is_empty(), "{} has no programs", language.name());
    programs.sort();
    programs
}

fn collect(folder: &Path, language: Language, programs: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap_or_else(|error| panic!("{folder:?}: {error}")) {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("include") {
            collect(&path, language, programs);
        } else if Language::from_path(&path) == Some(language) {
            programs.push(path);
        }
    }
}

fn check(program: &Path) -> Result<(), String> {
    let sibling = |extension| fs::read(program.with_extension(extension)).ok();
    let text = |extension| sibling(extension).map(|bytes| String::from_utf8(bytes).unwrap());
    let (output, diagnostic) = (sibling("out"), text("err"));
    if output.is_none() && diagnostic.is_none() {
        return Err("it has neither an .out nor an .err".into());
    }
    let args = text("args").unwrap_or_default();
    let args: Vec<_> = match args.lines().count() {
        1 => args.split_whitespace().collect(),
        _ => args.lines().collect(),
    };

    let mut first: Option<String> = None;
    for (engine, checked) in ENGINES.map(|engine| (engine, "0")).into_iter().chain([("auto", "1")])
    {
        let mut command = bootlace(["run", "--engine", engine]);
        command.env("BOOTLACE_CHECKED", checked);
        command.arg(program.file_name().unwrap()).args(&args);
        command.current_dir(program.parent().unwrap());
        let run = finish(&mut command, sibling("in").unwrap_or_default());
        compare(&run, output.as_deref().unwrap_or_default(), diagnostic.as_deref())
            .map_err(|why| format!("on {engine}, {why}\n{}", run.stderr))?;
        // Where a time limit strikes is the one thing that may differ.
        let first = first.get_or_insert_with(|| run.stderr.clone());
        if *first != run.stderr && !args.contains(&"--timeout") {
            return Err(format!("{} says\n{first}but {engine} says\n{}", ENGINES[0], run.stderr));
        }
    }
    Ok(())
}

fn compare(run: &Finished, output: &[u8], diagnostic: Option<&str>) -> Result<(), String> {
    let mut lines = diagnostic.unwrap_or("exit 0").lines();
    let status = lines.next().and_then(|line| line.strip_prefix("exit ")?.parse().ok());
    let status = status.ok_or("the .err does not start with `exit N`")?;
    if run.status != Some(status) {
        return Err(format!("the exit status is {:?}, not {status}", run.status));
    }
    if run.stdout != output {
        let (actual, expected) = (run.stdout.escape_ascii(), output.escape_ascii());
        return Err(format!("the output is\n  {actual}\nnot\n  {expected}"));
    }
    if diagnostic.is_none() && !run.stderr.is_empty() {
        return Err("standard error is not empty".into());
    }
    let mut rest = run.stderr.as_str();
    for line in lines {
        rest = rest.split_once(line).ok_or(format!("standard error lacks `{line}`"))?.1;
    }
    Ok(())
}

#[test]
fn dropping_all_decoded_code_again_and_again_changes_no_result_and_no_fuel() {
    use bootlace::{Engine, Instance, Module, Strategy};

    for example in ["zerostrap/hello.zs", "comun/primes.cmn", "forth/infix.fth", "basic/primes.bas"]
    {
        let path = repository("examples").join(example);
        let (name, language) = (path.to_str().unwrap(), Language::from_path(&path).unwrap());
        let outcome = |strategy, budget| {
            let engine = Engine::new(strategy).grant_all_files();
            let module = Module::new(&engine, language, name, fs::read(name).unwrap()).unwrap();
            let (mut instance, mut output) = (Instance::new(&module).unwrap(), Vec::new());
            instance.guest_mut().code.budget = budget;
            instance.set_fuel(Some(30_000));
            let ended = instance.run_with(&b""[..], &mut output).is_ok();
            (output, ended, instance.fuel(), instance.guest().code.ranges().count())
        };
        let (output, ended, fuel, _) = outcome(Strategy::Interpreter, None);
        for strategy in [Strategy::Interpreter, Strategy::Auto] {
            let small = outcome(strategy, Some(4000));
            assert_eq!((&small.0, small.1, small.2), (&output, ended, fuel), "{example}");
            assert!(small.3 < 40, "{example} keeps {} blocks", small.3);
        }
    }
}
