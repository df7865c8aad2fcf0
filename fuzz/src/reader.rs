//! Any file is either refused with a diagnostic that can be shown, or can be listed and run.

use std::io;

use bootlace::{Diagnostic, Error, Listing, Module, Position, Strategy};

use crate::{fuel, instance, is_read_by_the_guest, module};

/// Reads `bytes` as the file `name`, and interprets it for a while with itself as input.
pub fn read(name: &str, bytes: &[u8]) {
    let program = match module(Strategy::Interpreter, name, bytes) {
        Ok(program) => program,
        Err(error) => return check_error(&error),
    };
    program.warnings().iter().for_each(check_diagnostic);
    if !is_read_by_the_guest(name) {
        check_forms(name, &program);
    }
    let run = instance(&program).and_then(|mut instance| {
        instance.set_fuel(Some(fuel(name)));
        let result = instance.run_with(bytes, io::sink());
        instance.location().position.iter().for_each(check_position);
        result
    });
    run.err().inspect(check_error);
}

fn check_forms(name: &str, program: &Module) {
    for form in [Listing::Bytecode, Listing::Ir] {
        program.listing(form).err().inspect(check_error);
    }
    if let Ok(file) = program.bytecode() {
        let again = module(Strategy::Interpreter, name, &file).and_then(|again| again.bytecode());
        assert!(again.expect("our own bytecode can be read") == file);
    }
}

fn check_error(error: &Error) {
    match error {
        Error::Compile(diagnostic) => check_diagnostic(diagnostic),
        Error::Trap(trap) => {
            check_text(&trap.message);
            for frame in &trap.frames {
                frame.position.iter().for_each(check_position);
                frame.function.as_deref().inspect(|name| check_text(name));
            }
        }
        Error::Setup(message) => check_text(message),
        Error::OutOfFuel => {}
        error => panic!("nothing should cause {error:?}"),
    }
}

fn check_diagnostic(diagnostic: &Diagnostic) {
    assert!(!diagnostic.message.is_empty());
    check_text(&diagnostic.message);
    diagnostic.position.iter().for_each(check_position);
}

fn check_position(at: &Position) {
    assert!(at.line > 0 && at.column > 0, "{at:?}");
    assert!(at.excerpt.get(at.highlight.clone()).is_some(), "{at:?}");
    check_text(&at.excerpt);
}

/// Text from a guest must not be able to command a terminal.
pub(crate) fn check_text(text: &str) {
    assert!(!text.contains(|c: char| c.is_control() && c != '\t'), "{text:?}");
}
