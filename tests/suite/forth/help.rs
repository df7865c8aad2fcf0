//! `help`, and the reference that has the same text.

use std::fs;

use super::outcome;
use crate::support::repository;

#[test]
fn help_gives_the_stack_effect_and_a_line() {
    assert_eq!(outcome("help SWAP"), "swap ( a b -- b a )\n  Exchanges the top two cells.\n");
    assert!(outcome("help endif").starts_with("endif ( -- )\n  Is the same as `then`. Ends"));
    assert!(outcome("help\n1 .").starts_with("help WORD "));
    assert!(outcome("help swpa").ends_with("undefined word: swpa (did you mean `swap`?)"));
}

#[test]
fn help_shows_where_the_program_has_defined_a_word() {
    let text = "\n: swap ( a -- ) drop ;  variable v\nmarker m  : v ;\nm\n7 constant c  help c";
    let expected = "c is defined at test.fth:5:3\n  7 constant c  help c help swap help v\n\
                    swap is defined at test.fth:2:1\n  : swap ( a -- ) drop ;  variable v\n\
                    v is defined at test.fth:2:25\n  : swap ( a -- ) drop ;  variable v\n";
    assert_eq!(outcome(format!("{text} help swap help v")), expected);
}

#[test]
fn every_word_of_the_system_is_described_and_no_other() {
    let (words, page) = (outcome("words"), bootlace_forth::reference());
    let mut words: Vec<_> = words.split_whitespace().collect();
    words.sort_unstable();
    words.dedup();
    assert!(words.len() > 1000);
    for (word, help) in words.iter().zip(
        outcome(words.iter().map(|word| format!("help {word}\n")).collect::<String>())
            .lines()
            .collect::<Vec<_>>()
            .chunks(2),
    ) {
        assert!(help[0].starts_with(&format!("{word} ( ")) && help[0].contains("--"), "{help:?}");
        assert!(help[1].starts_with("  ") && help[1].ends_with('.'), "{help:?}");
    }
    let rows = page.split_once("\n## ").unwrap().1.lines().filter(|line| line.starts_with("| `"));
    assert_eq!(rows.count(), words.len());
}

#[test]
fn the_reference_is_up_to_date() {
    let (path, page) = (repository("docs/forth-words.md"), bootlace_forth::reference());
    if std::env::var_os("BOOTLACE_BLESS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "run this test with BOOTLACE_BLESS=1");
}
