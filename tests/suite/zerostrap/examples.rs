//! The programs in `examples/zerostrap`.

use std::fs;

use crate::support::{ENGINES, bootlace, finish, repository};

fn source(name: &str) -> String {
    fs::read_to_string(repository("examples/zerostrap").join(name)).unwrap()
}

#[test]
fn hello_greets() {
    for engine in ENGINES {
        let mut command = bootlace(["run", "--engine", engine, "examples/zerostrap/hello.zs"]);
        assert_eq!(finish(&mut command, "").success(), b"Hello, world!\n");
    }
}

#[test]
fn each_is_free_of_warnings_and_quotes_the_prelude_exactly() {
    let prelude = source("prelude.zs");
    for name in ["hello.zs", "mandelbrot.zs", "editor.zs"] {
        finish(&mut bootlace(["check", &format!("examples/zerostrap/{name}")]), "").success();
        let source = source(name);
        let (_, rest) = source.split_once("# From prelude.zs\n\n").unwrap();
        for line in rest.lines().take_while(|line| !line.is_empty()) {
            assert!(prelude.contains(&format!("\n{line} ")), "{name}: {line}");
        }
    }
}

#[test]
fn the_prelude_computes_what_rust_does() {
    type Meaning = fn(i32, i32) -> i32;
    let words: [(&str, Meaning); 21] = [
        ("drop", |a, _| a),
        ("swap -", |a, b| b - a),
        ("over * +", |a, b| a.wrapping_mul(b).wrapping_add(a)),
        ("dup + +", |a, b| a + 2 * b),
        ("negate +", |a, b| a - b),
        ("invert and", |a, b| a & !b),
        ("/", |a, b| a / b),
        ("%", |a, b| a % b),
        ("or", |a, b| a | b),
        ("xor", |a, b| a ^ b),
        ("drop not", |a, _| (a == 0).into()),
        ("drop negative", |a, _| (a < 0).into()),
        ("=", |a, b| (a == b).into()),
        ("!=", |a, b| (a != b).into()),
        ("<", |a, b| (a < b).into()),
        (">", |a, b| (a > b).into()),
        ("<=", |a, b| (a <= b).into()),
        (">=", |a, b| (a >= b).into()),
        ("min", i32::min),
        ("max", i32::max),
        ("swap 100@w 101 c! 100@r", |a, b| a & !0xFF00 | (b & 255) << 8),
    ];
    let values = [-70_000, -7, -1, 0, 2, 7, 300_000_000];
    let mut program = source("prelude.zs") + "#show dup 65535 and digits 32 . 8@w 10@r digits ;\n";
    let mut expected = String::new();
    for (word, meaning) in words {
        for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))).filter(|&(_, b)| b != 0) {
            program += &format!("{} {} {word} show say  from {a} {b} {word}\n", a as u32, b as u32);
            program += "newline\n";
            let result = meaning(a, b) as u32;
            expected += &format!("{} {} from {a} {b} {word}\n", result & 65535, result >> 16);
        }
    }
    for engine in ENGINES {
        let mut command = bootlace(["run", "--engine", engine, "--lang", "zerostrap", "-"]);
        let output = String::from_utf8(finish(&mut command, &program).success()).unwrap();
        assert_eq!(output.lines().zip(expected.lines()).find(|(a, b)| a != b), None);
        assert_eq!(output.len(), expected.len());
    }
}

#[test]
fn the_mandelbrot_has_the_pixels_that_rust_computes() {
    let colour = |at: i32| {
        let (cr, ci) = ((at % 320 - 225) * 44, (at / 320 - 100) * 44);
        let (mut zr, mut zi) = (0, 0);
        let escape = (0..256).find(|_| {
            let escaped = zr * zr + zi * zi > 4 << 24;
            (zr, zi) = ((zr * zr - zi * zi) / 4096 + cr, zr * zi / 2048 + ci);
            escaped
        });
        escape.map_or(0, |steps| ((steps - 1) % 24 + 32) as u8)
    };
    let expected: Vec<u8> = (0..64_000).map(colour).collect();
    for engine in ENGINES {
        let mut command =
            bootlace(["run", "--engine", engine, "--pc", "13h", "--dump-screen", "-"]);
        let screen = finish(command.arg("examples/zerostrap/mandelbrot.zs"), "").success();
        assert!(screen == expected, "on {engine}");
    }
}
