//! The Forth system: its image, its limits and how it scales.

use std::fmt::Write;

use bootlace::{Engine, Instance, InstanceOptions, Strategy};
use bootlace_forth::Shortcuts;
use bootlace_jit::Options;

use super::{outcome, run, source};
use crate::support::repository;

#[test]
fn the_image_is_what_its_source_builds_on_any_engine() {
    for shortcuts in [Shortcuts::Taken, Shortcuts::Declined] {
        for tier in [None, bootlace_jit::tier(Options::default())] {
            let folder = repository("frontends/forth/system");
            let image = bootlace_forth::bootstrap(&folder, tier, shortcuts).unwrap();
            assert!(image == bootlace_forth::SYSTEM);
        }
    }
}

fn fuel_used(text: &str) -> u64 {
    let mut instance = Instance::new(&source(&Engine::default(), text)).unwrap();
    instance.set_fuel(Some(u64::MAX));
    instance.run_with(&b""[..], std::io::sink()).unwrap();
    u64::MAX - instance.fuel().unwrap()
}

#[test]
fn starting_takes_next_to_no_work() {
    assert!(fuel_used("") < 200);
}

#[test]
fn ten_times_the_definitions_take_ten_times_the_work() {
    let [small, medium, large] = [500, 5000, 50_000].map(|count| {
        let mut text = String::from(": w00000 ;\n");
        (1..count).for_each(|n| writeln!(text, ": w{n:05} w{:05} dup ;", n / 2).unwrap());
        fuel_used(&text)
    });
    assert!(medium < 12 * small && large < 12 * medium, "{small}, {medium}, {large}");
}

#[test]
fn a_marker_forgets_a_table_of_names_that_has_grown() {
    let many = ": many 6000 0 do i 0 <# #s s\" 1 constant c\" holds #> evaluate loop ;";
    let text =
        format!("{many} 5 constant c7 marker m many c7 . m c7 . [defined] c8 . many c5999 .");
    assert_eq!(outcome(text), "1 5 0 1 ");
}

#[test]
fn each_limit_is_met_with_its_own_error() {
    let repeat = |text: &str, count| text.repeat(count);
    let names = |count| (0..count).map(|n| format!("a{n} ")).collect::<String>();
    let cases = [
        (format!(": {} ;", repeat("n", 255)), format!(": {} ;", repeat("n", 256)), "255 bytes"),
        (
            format!("s\" {}\"", repeat("s", 65535)),
            format!("s\" {}\"", repeat("s", 65536)),
            "too long",
        ),
        (
            format!("bl word {}", repeat("w", 255)),
            format!("bl word {}", repeat("w", 256)),
            "too long",
        ),
        (
            format!(": f {{: {} :}} ;", names(255)),
            format!(": f {{: {} :}} ;", names(256)),
            "255 locals",
        ),
        (repeat("also ", 14), repeat("also ", 15), "16 word lists"),
        (format!("<# {}", repeat("1 hold ", 512)), format!("<# {}", repeat("1 hold ", 513)), "512"),
        (
            format!(": f if {} then ;", repeat("1 ", 16000)),
            format!(": f if {} then ;", repeat("1 ", 17000)),
            "32 KiB",
        ),
    ];
    for (within, beyond, cause) in cases {
        assert_eq!(outcome(within), "", "{cause}");
        let error = outcome(beyond);
        assert!(error.starts_with("test.fth:1:") && error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn unfinished_text_is_an_error() {
    for (text, error) in [
        (":", "1:1: a name must follow on the same line"),
        ("' nothing", "1:3: undefined word: nothing"),
        ("1 to dup", "1:3: invalid name argument: dup"),
        ("0 [if]\n1", "1:3: the file ends before [THEN]"),
        ("1.5e0x", "1:1: undefined word: 1.5e0x"),
        ("8 base ! 2E", "1:10: undefined word: 2E"),
        (
            "1\u{a0}2",
            "1:1: undefined word: 1\u{a0}2 (U+00A0 in it, a no-break space, does not count as a space)",
        ),
        ("forget dup", "1:1: invalid FORGET: dup"),
        ("create a -100 allot : b", "1:15: dictionary overflow"),
        ("here : a ; here - allot : b", "1:25: dictionary overflow"),
        ("forward f f", "1:11: the forward reference has not been defined"),
        ("-1 allot", "1:4: dictionary overflow"),
    ] {
        assert_eq!(outcome(text), format!("test.fth:{error}"));
    }
}

#[test]
fn a_small_machine_works_or_says_what_it_needs() {
    let module = source(&Engine::new(Strategy::Interpreter), ": f 6 7 * . ; f");
    let with = |options| run(&module, &options).unwrap_or_else(|error| error.to_string());
    let refusal = with(InstanceOptions::default().memory(1));
    let least = refusal.split(' ').find_map(|word| word.parse().ok()).expect(&refusal);
    assert_eq!(with(InstanceOptions::default().memory(least).stack_depth(64)), "42 ");
    assert_eq!(with(InstanceOptions::default().memory(500 << 10)), "42 ");
    assert!(with(InstanceOptions::default().stack_depth(63)).contains("at least 64 cells"));
    assert!(with(InstanceOptions::default().memory(u64::MAX)).contains("at most 64 GiB"));

    let long = source(&Engine::default(), " ".repeat(100_000));
    let error = run(&long, &InstanceOptions::default().memory(1 << 20)).unwrap_err().to_string();
    assert!(error.contains("the line at test.fth:1:1 is longer than"), "{error}");
}
