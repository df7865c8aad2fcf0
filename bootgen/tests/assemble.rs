//! The M1 and hex2 stages, and all three together.

use bootlace_bootgen::{Architecture, Assembly, Error, Language, Source, Target, assemble, link};

fn run(name: &str, text: impl AsRef<[u8]>) -> Result<Assembly, Error> {
    assemble(vec![Source::new(name, text.as_ref())?], 0x100)
}

#[track_caller]
fn gives(name: &str, text: &str, bytes: &[u8]) {
    assert_eq!(run(name, text).unwrap().bytes(), bytes);
}

#[test]
fn m1_replaces_names_strings_and_numbers() {
    gives("f.M1", "a,b DEFINE a,b 89D8 # a,b\n; a,b", &[0x89, 0xD8]);
    gives("f.M1", "\"a #\" \"\" '0a 0B' <2", b"a #\0\0\x0A\x0B\0\0");
    gives("f.M1", "'0A # comment' !1 DEFINE c \"0B ; comment\" c !2", &[10, 1, 11, 2]);
    gives("f.M1", "!-1 !255 @0x102 %-2 !010", &[255, 255, 2, 1, 254, 255, 255, 255, 8]);
}

#[test]
fn hex2_fills_in_each_kind_of_reference() {
    gives("f.hex2", ":a !a @a %a", &[0xFF, 0xFD, 0xFF, 0xF9, 0xFF, 0xFF, 0xFF]);
    gives("f.hex2", "$b &b %b>a :a 9 0 :b", &[11, 1, 11, 1, 0, 0, 1, 0, 0, 0, 0x90]);
    assert_eq!(run("f.M1", "!a <127 :a").unwrap().bytes()[0], 127);
    assert_eq!(run("f.M1", ":a <127 !a").unwrap().bytes()[127], 128);
}

#[test]
fn a_repeated_name_is_a_warning_and_the_last_wins() {
    for (text, bytes) in [(":a $a\n:a", &[2, 1][..]), ("DEFINE a 01 a\nDEFINE a 02", &[2])] {
        let assembly = run("f.M1", text).unwrap();
        assert_eq!(assembly.bytes(), bytes);
        let [warning] = &assembly.warnings[..] else { panic!("{:?}", assembly.warnings) };
        assert_eq!(warning.position.as_ref().unwrap().line, 2);
    }
}

#[test]
fn errors_point_into_the_original_file() {
    let cases = [
        ("f.M1", "\n  nop", "f.M1:2:3: unknown name `nop`"),
        ("f.M1", "!256", "f.M1:1:1: 256 does not fit in 8 bits"),
        ("f.M1", "!a <128 :a", "f.M1:1:1: the offset to `a` is 128, which does not fit in 8 bits"),
        ("f.M1", "<65280 :a $a", "f.M1:1:11: the address of `a` is 65536, which does not fit"),
        ("f.M1", "DEFINE a\nb", "f.M1:1:1: `DEFINE` takes a name and a value"),
        ("f.M1", "!1 'AB", "f.M1:1:4: this quote is not closed"),
        ("f.M1", "!1 'XY'", "f.M1:1:4: `XY` is not hex"),
        ("f.M1", "<16777216 !1", "f.M1:1:11: the output passes the limit of 16 MiB"),
        ("f.hex2", "90 9\n:a", "f.hex2:1:4: this hex digit is half of a byte"),
        ("f.hex2", "90 %a>b :a", "f.hex2:1:4: unknown label `b`"),
        ("f.hex2", ": a", "f.hex2:1:1: `:` needs a name"),
        ("f.M1pp", "%macro A(x)\n  x\n%endm\n%A(&b)", "f.M1pp:4:4: unknown label `b`"),
    ];
    for (name, text, message) in cases {
        let error = run(name, text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn too_many_words_are_refused() {
    let message = |name, text: String| run(name, text).unwrap_err().to_string();
    assert!(message("f.M1", "!1 ".repeat((4 << 20) + 1)).contains("at most 4194304 words"));
    let labels = (0..=2 << 20).map(|number| format!(":{number} ")).collect();
    assert!(message("f.hex2", labels).contains("at most 2097152 labels"));
}

#[test]
fn any_jumble_of_tokens_gives_bytes_or_an_error_with_a_place() {
    let tokens: Vec<_> =
        "%macro|%endm|%struct|%enum|%select|%str|%A|A|x|(|)|(|)|{|}|,|##|\n|\n|!|%|$|\
        1|-|strlen|\"s\"|'|'90'|:@l|&@l|:a|!a|%a>|<|<2|^|.|@a|~|0x|DEFINE|90|é|#|\n%macro A(x)\n|\n%endm\n"
            .split('|')
            .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..50_000 {
        let mut text = String::new();
        for _ in 0..random.usize(..16) {
            text += random.choice(&tokens).unwrap();
            text += if random.bool() { " " } else { "" };
        }
        let input = (Language::NAMES[round % 5].1, Source::new("f", text.as_bytes()).unwrap());
        let target = Target::new(random.choice(Architecture::NAMES).unwrap().1);
        if let Err(error) = link(vec![input], target) {
            assert!(error.diagnostic.position.is_some(), "{text:?}: {error}");
        }
    }
}
