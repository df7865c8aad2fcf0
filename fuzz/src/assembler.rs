//! Any file is either refused with a diagnostic that can be shown, or assembled.

use bootlace_bootgen::{Diagnostic, Error, Source, expand};

use crate::reader::check_text;

const BASE: u32 = 0x7C00;

/// Assembles `bytes` from the stage that `name` gives.
pub fn assemble(name: &str, bytes: &[u8]) {
    let Ok(source) = Source::new(name, bytes) else { return };
    let text = source.text().to_vec();
    let Some(code) = code(source) else { return };
    if name.ends_with(".m1pp") {
        let expanded = expand(Source::verbatim(name, text)).expect("it has been expanded once");
        assert_eq!(self::code(Source::verbatim("case.m1", expanded)), Some(code));
    }
}

fn code(source: Source) -> Option<Vec<u8>> {
    let assembly = bootlace_bootgen::assemble(vec![source], BASE).inspect_err(check_error).ok()?;
    assembly.warnings.iter().for_each(check_diagnostic);
    Some(assembly.bytes().to_vec())
}

fn check_error(error: &Error) {
    check_diagnostic(&error.diagnostic);
    error.notes.iter().for_each(|note| check_text(note));
}

fn check_diagnostic(diagnostic: &Diagnostic) {
    check_text(&diagnostic.message);
    if let Some(at) = &diagnostic.position {
        assert!(at.excerpt.get(at.highlight.clone()).is_some(), "{at:?}");
        check_text(&at.excerpt);
    }
}
