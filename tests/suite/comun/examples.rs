//! The programs in `examples/comun`. The compiler has a file of its own.

use std::fs;

use crate::support::{ENGINES, bootlace, finish, repository};

#[track_caller]
fn prints(name: &str, args: &[&str], input: impl AsRef<[u8]>, expected: &str) {
    for engine in ENGINES {
        let mut command = bootlace(["run", "--engine", engine]);
        command.arg(format!("examples/comun/{name}.cmn")).args(args);
        let output = finish(&mut command, &input).success();
        assert_eq!(String::from_utf8_lossy(&output), expected, "{name} on {engine}");
    }
}

#[test]
fn the_small_examples_print_what_they_promise() {
    prints("hello", &[], "", "Hello, world!\n");
    prints("echo", &["one", "", "two é"], "", "one  two é\n");
    prints("echo", &[], "", "\n");
    prints("wc", &[], " a bc\n\nd", "2 3 8\n");
    let primes = (2..100).filter(|n| (2..*n).all(|divisor| n % divisor != 0));
    prints("primes", &[], "", &primes.map(|n| format!("{n}\n")).collect::<String>());
    let squares: String = (1..=12).map(|n| format!("{n} squared is {}\n", n * n)).collect();
    prints("squares", &[], "", &squares);
}

#[test]
fn the_brainfuck_interpreter_runs_programs() {
    let hello = fs::read(repository("examples/comun/hello.b")).unwrap();
    prints("brainfuck", &[], hello, "Hi, world\n");
    prints("brainfuck", &[], ">,[>,]<[.<]!abc", "cba");
    // Cells wrap: 255 * 255 * 65 is 65 modulo 256.
    let multiply = format!("[.]-[>-[>{}<-]<-]>>.", "+".repeat(65));
    prints("brainfuck", &[], multiply, "A");
    for (program, cause) in [("[", "never closed"), ("]", "never opened"), ("<", "left the tape")] {
        let run = finish(&mut bootlace(["run", "examples/comun/brainfuck.cmn"]), program);
        assert_eq!(run.status, Some(1));
        assert!(String::from_utf8_lossy(&run.stdout).contains(cause), "{program}");
    }
}
