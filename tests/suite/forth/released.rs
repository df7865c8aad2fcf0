//! Programs and images of the first release mean what they meant.
//!
//! That release compiled `tests/released/forth/app.fth` to the image beside it, and printed
//! the output that is kept there.

use std::fs;

use crate::support::{ENGINES, Scratch, finish, repository};

#[test]
fn its_source_and_its_image_print_what_they_printed() {
    let kept = |name| fs::read(repository("tests/released/forth").join(name)).unwrap();
    let scratch = Scratch::with("app.fth", kept("app.fth"));
    scratch.write("app.fbc", kept("app.fbc"));
    for engine in ENGINES {
        for program in ["app.fth -e main", "app.fbc"] {
            let mut command = scratch.command(&format!("run --engine {engine} {program}"));
            let output = finish(command.args(["-e", "7 square . cr", "--", "one"]), "typed\n");
            assert_eq!(
                output.success().escape_ascii().to_string(),
                kept("app.out").escape_ascii().to_string()
            );
        }
    }
}

#[test]
fn its_image_still_names_the_word_that_fails() {
    let scratch =
        Scratch::with("app.fbc", fs::read(repository("tests/released/forth/app.fbc")).unwrap());
    let run = finish(scratch.command("run app.fbc -e").arg("square"), "");
    run.expect(1, "stack underflow");
    run.expect(1, "in `square`");
    assert_eq!(scratch.run("compile app.fbc -o -").success(), scratch.read("app.fbc"));
}
