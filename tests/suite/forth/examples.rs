//! The programs in examples/forth.

use crate::support::{ENGINES, bootlace, finish};

fn example(name: &str, args: &[&str], input: &str) -> String {
    let path = format!("examples/forth/{name}.fth");
    let [first, others @ ..] = ENGINES.map(|engine| {
        finish(bootlace(["run", "--engine", engine, &path]).args(args), input).success()
    });
    assert!(others.iter().all(|output| *output == first), "{name}");
    String::from_utf8(first).unwrap()
}

#[test]
fn hello_greets() {
    assert_eq!(example("hello", &[], ""), "Hello, world!\n");
}

#[test]
fn queens_finds_the_known_numbers_of_solutions() {
    let counts: Vec<_> = [1, 0, 0, 2, 10, 4, 40, 92]
        .iter()
        .zip(1..)
        .map(|(count, size)| format!("{size:2}{count:8}\n"))
        .collect();
    assert_eq!(example("queens", &["8"], ""), counts.concat());
}

#[test]
fn wc_counts_its_input_or_its_files() {
    assert_eq!(example("wc", &["-e", "main"], "one two\n  three"), "1 3 15 \n");
    let hello =
        std::fs::read_to_string(crate::support::repository("examples/forth/hello.fth")).unwrap();
    let counts = [hello.lines().count(), hello.split_whitespace().count(), hello.len()];
    let expected = format!("{} {} {} examples/forth/hello.fth\n", counts[0], counts[1], counts[2]);
    assert_eq!(example("wc", &["-e", "main", "examples/forth/hello.fth"], ""), expected);
}

#[test]
fn infix_compiles_formulas() {
    assert_eq!(example("infix", &[], ""), "14 \n-4 \n1 9 25 49 81 \n");
}
