//! What `check` can see without running.

use bootlace::{Engine, Language, Module};

use crate::support::Scratch;

fn warnings(source: &str) -> Vec<String> {
    let module = Module::new(&Engine::default(), Language::Zerostrap, "a.zs", source).unwrap();
    module.warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_warning_has_a_place_and_does_not_fail_the_command() {
    let run = Scratch::with("a.zs", "72 .\n  oops").run("check a.zs");
    run.expect(0, "warning: unknown macro `oops`\n --> a.zs:2:3");
    assert_eq!(run.stdout, b"");
}

#[test]
fn unknown_names_are_found_through_calls_and_labels() {
    let found = warnings("#f one ;\n#true 1;\nf 7 true ? 1 1?\n#1 two");
    let expected = [
        "a.zs:1:4: unknown macro `one`",
        "a.zs:3:3: unknown label 7",
        "a.zs:4:4: unknown macro `two`",
    ];
    assert_eq!(found, expected);
}

#[test]
fn text_that_is_not_reached_is_left_alone() {
    for source in [
        "#unused oops ;",
        "1 1? oops\n#1",
        "404 0?",
        "終 oops",
        "#say 0@C 4@-@r 5@- 0@C 4@-@w;\nsay some words",
    ] {
        assert_eq!(warnings(source), [""; 0], "{source}");
    }
}

#[test]
fn deep_and_endless_nesting_is_checked() {
    let chain: String = (0..50_000).map(|n| format!("#m{n} m{} m0 ;\n", n + 1)).collect();
    assert_eq!(
        warnings(&(chain + "m0")),
        ["a.zs:50000:9: unknown macro `m50000` (did you mean `m5000`?)"]
    );
}

#[test]
fn only_the_first_hundred_warnings_are_given() {
    let found = warnings(&"x ".repeat(1000));
    assert_eq!((found.len(), &*found[99]), (101, "a.zs:1:199: unknown macro `x`"));
    assert_eq!(
        found[100],
        "a.zs:1:201: the rest was not checked: there are more than 100 warnings"
    );
}

#[test]
fn an_unknown_macro_comes_with_its_likely_cause() {
    for (source, message) in [
        ("#print . ;\n65 pirnt", "unknown macro `pirnt` (did you mean `print`?)"),
        ("65\u{a0}.", "(U+00A0 in it, a no-break space, does not count as a space)"),
        ("#one\u{a0}1 ;\none", "(`one\u{a0}1` is defined, but U+00A0 in it"),
        ("#f ;\nf;", "unknown macro `f;`: a name runs up to white space"),
    ] {
        let scratch = Scratch::with("a.zs", source);
        scratch.run("check a.zs").expect(0, message);
        scratch.run("run a.zs").expect(1, message);
    }
}
