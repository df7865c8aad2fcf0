//! Floats as text, against Rust's own conversions.

use std::fmt::Write;

use bootlace::{Engine, InstanceOptions};
use fastrand::Rng;

use super::{run, source};

fn output(text: &str) -> String {
    run(&source(&Engine::default(), text), &InstanceOptions::default()).unwrap()
}

fn finite(rng: &mut Rng) -> f64 {
    let exponent = [rng.u64(..0x7FF), rng.u64(1000..1100), 0][rng.usize(..3)];
    let fraction = rng.u64(..1 << 52) >> (rng.u32(..2) * 40);
    f64::from_bits(rng.u64(..2) << 63 | exponent << 52 | fraction)
}

/// The machine declines a text with the exponent mark `d`, which leaves it to the system's Forth.
#[test]
fn input_is_correctly_rounded_with_and_without_the_shortcut() {
    let mut rng = Rng::with_seed(1);
    let (mut text, mut expected) =
        (String::from(": show >float . pad f! pad ? ;\n"), String::new());
    for _ in 0..300 {
        let number = format!("{:.*e}", rng.usize(..40), finite(&mut rng));
        let bits = number.parse::<f64>().unwrap().to_bits() as i64;
        for form in [number.replace('e', "d"), number] {
            writeln!(text, "s\" {form}\" show").unwrap();
            write!(expected, "-1 {bits} ").unwrap();
        }
    }
    assert_eq!(output(&text), expected);
}

/// The machine declines to give more than 1,024 digits.
#[test]
fn output_is_correctly_rounded_with_and_without_the_shortcut() {
    let mut rng = Rng::with_seed(2);
    let mut text = String::from(": show >r pad ! pad f@ pad r@ represent . . . pad r> type cr ;\n");
    let mut expected = String::new();
    for _ in 0..150 {
        let value = finite(&mut rng);
        for digits in [rng.usize(1..25), 1030] {
            let exact = format!("{:.*e}", digits - 1, value.abs()).replace('.', "");
            let (figures, exponent) = exact.split_once('e').unwrap();
            let (sign, point) = (-i32::from(value < 0.0), exponent.parse::<i32>().unwrap() + 1);
            writeln!(text, "{} {digits} show", value.to_bits() as i64).unwrap();
            writeln!(expected, "-1 {sign} {point} {figures}").unwrap();
        }
    }
    assert_eq!(output(&text), expected);
}

#[test]
fn what_is_not_a_number_is_printed_by_its_name() {
    assert_eq!(output("1e 0e f/ fdup f. fnegate fs.  0e 0e f/ fdup fe. f>s ."), "inf -inf nan 0 ");
}
