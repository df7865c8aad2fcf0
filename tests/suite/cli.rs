//! The command line: options, exit statuses and diagnostics.

use crate::support::{bootlace, finish};

#[test]
fn a_program_can_come_from_standard_input() {
    let run = finish(&mut bootlace(["run", "--lang", "zerostrap", "-"]), "72 . 105 .");
    assert_eq!(run.success(), b"Hi");
    finish(&mut bootlace(["run", "-"]), "").expect(2, "--lang zerostrap");
}
