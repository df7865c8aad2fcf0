//! Programs that are built from the optimiser's own patterns, in every language.

mod basic;
mod generator;
mod postfix;
mod pressure;
mod tree;

use std::collections::BTreeSet;

use bootlace::{Engine, Language, Module, Strategy};
use bootlace_jit::Rule;

use crate::support::differential::{self, Case, Rng};
use generator::Dialect;

fn case(language: Language, rng: &mut Rng) -> Case {
    let bits = match language {
        Language::Forth => 64,
        Language::Comun => rng.choice([8, 16, 32, 32, 32]).unwrap(),
        Language::Basic => 16,
        _ => 32,
    };
    let dialect = Dialect { language, bits };
    let source = std::iter::repeat_with(|| generator::program(rng, dialect))
        .find_map(|program| match language {
            Language::Basic => basic::write(&program),
            _ => Some(postfix::write(&program, dialect)),
        })
        .unwrap();
    // Each program ends by writing all its memory.
    let case = Case { watched: Vec::new(), fuel: 3_000_000, ..Case::new(source) };
    if language != Language::Forth {
        return case;
    }
    // An image spares every run the compiling of the source.
    let module = Module::new(&Engine::new(Strategy::Interpreter), language, "a.fth", &case.source);
    let text = String::from_utf8(case.source).unwrap();
    let image = module.and_then(|module| module.bytecode());
    let source = image.unwrap_or_else(|error| panic!("{text}\n{error}"));
    Case { source, text: Some(text), extension: Some("fbc"), ..case }
}

#[test]
fn the_engines_agree_on_programs_that_use_every_rule() {
    let mut used = BTreeSet::new();
    // Forth reaches the most rules, so it goes first.
    let mut languages = Language::ALL.to_vec();
    languages.sort_by_key(|&language| language != Language::Forth);
    for language in languages {
        let tally = differential::run(language, 24, |rng| case(language, rng));
        assert!(tally.ended >= tally.trapped + tally.out_of_fuel, "{language:?}: {tally:?}");
        used.extend(tally.rules);
    }
    let unused: Vec<_> =
        Rule::ALL.iter().filter(|rule| !used.contains(&format!("{rule:?}"))).collect();
    let is_whole_run = std::env::var_os("BOOTLACE_SEEDS").is_none();
    assert!(unused.is_empty() || !is_whole_run, "no program has used {unused:?}");
}
