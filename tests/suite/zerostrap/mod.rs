//! zerostrap, beyond its program files.

mod check;
mod editor;
mod examples;
mod generator;
mod pc;
mod terminal;

use bootlace::Language;

use crate::support::differential;

#[test]
fn the_engines_agree_on_small_programs() {
    differential::run(Language::Zerostrap, 150, |rng| generator::case(rng, 2)).assert_varied();
}

#[test]
fn the_engines_agree_on_large_programs() {
    differential::run(Language::Zerostrap, 50, |rng| generator::case(rng, 8)).assert_varied();
}
