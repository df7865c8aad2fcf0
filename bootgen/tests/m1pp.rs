//! Each feature and each error reason of M1PP.

use bootlace_bootgen::{Error, Source, expand};

fn run(text: &str) -> Result<String, Error> {
    let output = expand(Source::new("f", text.as_bytes()).unwrap())?;
    Ok(String::from_utf8(output).unwrap())
}

/// Compares token by token.
#[track_caller]
fn gives(text: &str, expected: &str) {
    let tokens = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(tokens(&run(text).unwrap()), tokens(expected));
}

/// Asserts the reason, and gives the place.
#[track_caller]
fn fails(text: &str, reason: &str) -> String {
    let error = run(text).expect_err(reason);
    assert_eq!(error.reason.unwrap().to_string(), reason, "{error}");
    error.diagnostic.position.unwrap().to_string()
}

fn define(header: &str, body: &str) -> String {
    format!("%macro {header}\n{body}\n%endm\n")
}

#[test]
fn the_basics() {
    gives(include_str!("m1pp/basics.M1pp"), include_str!("m1pp/basics.out"));
}

#[test]
fn tokens_are_spaced_and_comments_dropped() {
    assert_eq!(
        run("a\t b,c # x\n\n(d) ; y\n\"# ;\" ' '").unwrap(),
        "a b , c\n( d )\n\"# ;\" ' '\n"
    );
    assert_eq!(run("").unwrap(), "");
}

#[test]
fn macros_substitute_and_are_rescanned() {
    let macros = define("SWAP(a, b)", "b a") + &define("TWICE(x)", "%SWAP(x, x) x2");
    gives(&format!("{macros}%SWAP(1 2, f(3, 4)) %TWICE(z)"), "f ( 3 , 4 ) 1 2 z z x2");
    gives(&format!("{macros}%SWAP(,)%SWAP(\n1,\n2\n) %SWAP(%SWAP(a, b), c)"), "2 1 c b a");
}

#[test]
fn a_macro_with_no_parameters_needs_no_parentheses() {
    gives(&format!("{}%N %N() !((+ %N (* 2 %N())))", define("N()", "7")), "7 7 '15'");
}

#[test]
fn directives_start_a_line_and_come_before_use() {
    gives("x %macro y", "x %macro y");
    gives(&format!("%A\n{}%A\n{}%A", define("A()", "1"), define("A()", "2")), "%A 1 2");
}

#[test]
fn braces_group_an_argument_and_one_pair_is_stripped() {
    let show = define("SHOW(x)", "< x >");
    gives(&format!("{show}%SHOW({{a, b}}) %SHOW({{{{a}}}})"), "< a , b > < { a } >");
    gives(
        &format!("{show}%SHOW({{a}} {{b}}) %SHOW({{}}) %SHOW({{)}})"),
        "< { a } { b } > < > < ) >",
    );
}

#[test]
fn paste_joins_tokens_and_the_result_is_rescanned() {
    let macros = define("A1()", "found") + &define("JOIN(a, b)", "a ## b ## _x %A ## b");
    gives(&format!("{macros}%JOIN(r, 1)"), "r1_x found");
}

#[test]
fn local_labels_are_fresh_in_each_expansion() {
    let text = define("L(x)", ":@top &@top x") + "%L(&@outer) %L(a) :@top";
    gives(&text, ":top__1 &top__1 &@outer :top__2 &top__2 a :@top");
}

#[test]
fn struct_and_enum_number_their_fields() {
    gives("%struct S { a, b\nc }\n%S.a %S.b %S.c %S.SIZE", "0 8 16 24");
    gives("%enum E { a b }\n%enum None {}\n%E.a %E.b %E.COUNT %None.COUNT", "0 1 2 0");
}

#[test]
fn the_emitters_are_little_endian() {
    gives("!(0x1AB) @(-2) %(0x12345678) $(258)", "'AB' 'FEFF' '78563412' '0201000000000000'");
    gives("!1 @label % $x", "!1 @label % $x");
}

#[test]
fn select_rescans_only_the_chosen_branch() {
    gives("%select(2, a b, !(x)) %select((> 1 2), !(x), !(3))", "a b '03'");
    gives(
        &(define("DOWN(n)", "%select(n, {!(n) %DOWN((- n 1))}, )") + "%DOWN(3)"),
        "'03' '02' '01'",
    );
}

#[test]
fn str_quotes_a_word() {
    gives(&(define("S(x)", "%str(x)") + "%S(name)"), "\"name\"");
}

#[test]
fn every_operator() {
    let cases: &[(&str, i64)] = &[
        ("010", 8),
        ("0xFFFFFFFFFFFFFFFF", -1),
        ("-9223372036854775808", i64::MIN),
        ("(+ 1)", 1),
        ("(+ 1 2 3)", 6),
        ("(- 5)", -5),
        ("(- 10 1 2)", 7),
        ("(* 2 3 4)", 24),
        ("(~ 0)", -1),
        ("(/ -7 2)", -3),
        ("(/ -9223372036854775808 -1)", i64::MIN),
        ("(% -7 2)", -1),
        ("(<< 1 40)", 1 << 40),
        ("(<< 1 64)", 0),
        ("(>> -8 1)", -4),
        ("(& 7 14 12)", 4),
        ("(| 1 2 4)", 7),
        ("(^ 1 3 7)", 5),
        ("(+ (= 1 1) (= 1 2))", 1),
        ("(+ (!= 1 1) (!= 1 2))", 1),
        ("(- (< -1 0) (< 0 0))", 1),
        ("(- (<= 0 0) (<= 1 0))", 1),
        ("(- (> 1 0) (> 0 0))", 1),
        ("(- (>= 0 0) (>= -1 0))", 1),
        ("(strlen \"a é\")", 4),
        ("(+ (strlen %str(abc))\n%select(0, x, 2))", 5),
    ];
    for (expression, value) in cases {
        gives(&format!("$({expression})"), &format!("'{:016X}'", value.swap_bytes()));
    }
}

#[test]
fn each_mistake_has_its_reason_and_its_place() {
    let cases = [
        ("%macro\n%endm", "bad macro header", "1:7"),
        ("%macro A(a b)\n%endm", "bad macro header", "1:12"),
        ("%macro A(a, a)\n%endm", "bad macro header", "1:13"),
        ("%macro A() x\n%endm", "bad macro header", "1:12"),
        ("%macro A()\nx %endm", "unterminated macro", "1:8"),
        ("%macro A(a)\n%endm\n%A(1, 2)", "wrong arg count", "3:1"),
        ("%macro A()\n%endm\n%A(1)", "wrong arg count", "3:1"),
        ("%macro A()\nx ##\ny\n%endm\n%A", "bad paste", "2:3"),
        ("%macro A(a)\nx ## a\n%endm\n%A(1 2)", "bad paste", "2:6"),
        ("%macro A(a)\nx ## a\n%endm\n%A({1})", "bad paste", "2:6"),
        ("!((/ 1 0))", "bad expression", "1:4"),
        ("!((< 1 2 3))", "bad expression", "1:4"),
        ("!((nope 1))", "bad expression", "1:4"),
        ("!((+))", "bad expression", "1:4"),
        ("!((strlen 1))", "bad expression", "1:4"),
        ("!(1 2)", "bad expression", "1:1"),
        ("!(\"a\")", "bad expression", "1:1"),
        ("%select(1, 2)", "bad builtin", "1:1"),
        ("%str(a b)", "bad builtin", "1:1"),
        ("!(1, 2)", "bad builtin", "1:1"),
        ("%select(1, }, 2)", "unbalanced braces", "1:12"),
        ("%select(1, {, 2)", "unbalanced braces", "1:12"),
        ("é !(12x)", "bad integer", "1:5"),
        ("!(18446744073709551616)", "bad integer", "1:3"),
        ("!(%UNKNOWN)", "bad integer", "1:3"),
        ("%struct S a }", "bad directive", "1:1"),
        ("%enum E { ( }", "bad directive", "1:11"),
        ("%endm", "bad directive", "1:1"),
        ("%enum E { a", "unterminated directive", "1:7"),
        ("%macro A(a)\n%endm\n%A((1)", "unterminated macro call", "3:1"),
        ("a \"b", "unterminated string", "1:3"),
    ];
    for (text, reason, place) in cases {
        assert_eq!(fails(text, reason), format!("f:{place}"), "{text}");
    }
}

#[test]
fn each_limit_has_its_reason() {
    let names = |count: usize| (0..count).map(|n| format!("p{n}")).collect::<Vec<_>>().join(",");
    fails(&"x".repeat((16 << 20) + 1), "text overflow");
    fails(&"x ".repeat((2 << 20) + 1), "token overflow");
    let word = define("W()", &"x".repeat(1 << 20));
    fails(&(word + &"%W ".repeat(17)), "output overflow");
    fails(&define(&format!("A({})", names(65)), ""), "too many args");
    fails(&format!("%select({})", names(65)), "too many args");
    fails(&format!("%enum E {{ {} }}", names(65_536)), "too many macros");
    fails(&format!("!({}1{})", "(+ ".repeat(5000), ")".repeat(5000)), "expansion overflow");
}

#[test]
fn recursion_ends_with_an_overflow() {
    fails(&(define("A()", "%A") + "%A"), "stream overflow");
    fails(&(define("A()", "(+ 1 %A)") + "!(%A)"), "expansion overflow");
    fails(&(define("A(x)", "%A(x x)") + "%A(1)"), "expansion overflow");
    fails(&(define("A(x)", "%A(x ## x)") + "%A(1)"), "text overflow");
    let doubling: String =
        (1..40).map(|n| define(&format!("M{n}()"), &format!("%M{0} %M{0}", n - 1))).collect();
    fails(&(define("M0()", "") + &doubling + "%M39"), "expansion overflow");

    let error = run(&(define("A()", "%A") + "%A")).unwrap_err();
    assert_eq!(error.notes.len(), 9);
    assert_eq!(error.notes[8], "in %A, called at f:4:1");
}

#[test]
fn the_limits_of_the_original_are_reached_with_room_to_spare() {
    let chain: String =
        (1..=256).map(|n| define(&format!("M{n}()"), &format!("(+ 1 %M{})", n - 1))).collect();
    gives(&(define("M0()", "0") + &chain + "@(%M256)"), "'0001'");
    assert_eq!(run(&"1234567 ".repeat(65_536)).unwrap().len(), 524_288);
}
