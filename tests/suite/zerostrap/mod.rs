//! zerostrap, beyond its program files.

use bootlace::Language;

use crate::support::differential::{self, Case};

#[test]
fn the_engines_agree_on_a_counting_loop() {
    let tally = differential::run(Language::Zerostrap, 4, |rng| {
        Case::new(format!("{} 0@w #1 0@r . 0@r 1@- 0@w 1 0@r ?", rng.u32(1..5000)))
    });
    assert_eq!(tally.trapped + tally.out_of_fuel, 0);
}
