//! `compile -O`.

use std::fs;

use bootlace::{
    BytecodeOptions, Error, Instance, InstanceOptions, Language, Listing, Strategy, TrapKind,
};

use super::commands::{self, BINARY, ENVIRONMENTS};
use super::differential::{bytecode_case, source_case};
use super::{compile, compile_with, load, output};
use crate::support::differential::{self, Case, Rng};
use crate::support::{Scratch, repository};

fn optimise(program: impl AsRef<[u8]>) -> Vec<u8> {
    compile_with(program, BytecodeOptions::default().optimise(true))
}

/// The output and any trap of a run, unless it runs out of fuel or of stack, of which optimised
/// code may need less.
fn outcome(program: &[u8], input: &[u8], fuel: u64) -> Option<(Vec<u8>, Option<TrapKind>)> {
    let module = load(Strategy::Interpreter, program).unwrap();
    let options = InstanceOptions::default().stack_depth(2048);
    let mut instance = Instance::with_options(&module, &options).unwrap();
    instance.set_fuel(Some(fuel));
    let mut output = Vec::new();
    match instance.run_with(input, &mut output) {
        Ok(()) => Some((output, None)),
        Err(Error::Trap(trap)) if trap.kind != TrapKind::StackFull => {
            Some((output, Some(trap.kind)))
        }
        Err(Error::Trap(_) | Error::OutOfFuel) => None,
        Err(error) => panic!("{error}"),
    }
}

fn assert_unchanged(seeds: u64, generate: fn(&mut Rng) -> Case) {
    let mut compared = 0;
    for seed in 0..seeds {
        let Case { source, input, fuel, .. } = generate(&mut Rng::with_seed(seed));
        let Some(expected) = outcome(&source, &input, fuel) else { continue };
        let actual = outcome(&optimise(&source), &input, 2 * fuel);
        assert!(actual == Some(expected), "seed {seed}: {}", String::from_utf8_lossy(&source));
        compared += 1;
    }
    assert!(compared > seeds / 2, "only {compared} programs ended");
}

/// Short programs that are dense in what the optimiser rewrites, and that look above the top in
/// every way, but seldom enough that many cells there are dead.
fn dense_case(rng: &mut Rng) -> Case {
    fn words(rng: &mut Rng, callable: usize, nesting: u32) -> String {
        const COMMON: &str = "0 0 1 1 2 3 -1 7 -8 8 16 17 300 $0 $0 $0 $1 $1_$1 ^ ^ ^' >< >< ++ -- \
            ! !! 0_!= ?? 1_$ 3_$ $v $v $:v $:v' $:v_$v $:1 $:p $:p_$p -> -> ->' $<0 $2>0 2_$+q";
        const RARE: &str = "$>0 $>0_$>0 $p $0>p_$>p $0>p_$>p_$>p 2_$+0 $q=0_-> $$ >0 !. $+q \
            $0>q_$v>0_5_6_^_^_$<0_$w_$q>0";
        let word = |rng: &mut Rng| {
            let pick = |rng: &mut Rng, list: &str| {
                rng.choice(list.split(' ').collect::<Vec<_>>()).unwrap().replace('_', " ")
            };
            match rng.u32(..40) {
                0 => pick(rng, RARE),
                1..4 if nesting > 0 => {
                    let [a, b] = [(); 2].map(|()| words(rng, callable, nesting - 1));
                    match rng.u32(..4) {
                        0 => format!("? {a} ."),
                        1 => format!("?' {a} ; {b} ."),
                        2 => format!("? {a} 0 ; 1 . ? {b} ."),
                        _ => format!("1 @ {a} <- 1 & ."),
                    }
                }
                4..7 if callable > 0 => format!("f{}", rng.usize(..callable)),
                7..14 => rng.choice(BINARY).unwrap().to_owned() + ["", "", "'"][rng.usize(..3)],
                _ => pick(rng, COMMON),
            }
        };
        (0..rng.usize(..9)).map(|_| word(rng) + " ").collect()
    }
    let mut text = format!("~{} ~v ~w ~p:0 ~q:0 ", rng.choice(ENVIRONMENTS).unwrap().0);
    text.extend((1..20).map(|cell| format!("{} ", cell * 7)));
    text.extend((0..3).map(|function| format!("\nf{function}: {} .", words(rng, function, 1))));
    text.extend((0..4).map(|_| format!("\n{}", words(rng, 3, 2))));
    text += &format!("\n{}-> -> -> -> $v ->", "$>0 ".repeat(rng.usize(..4)));
    Case { input: (0..12).map(|_| rng.u8(..)).collect(), ..Case::new(text) }
}

#[test]
fn no_result_of_generated_source_changes() {
    assert_unchanged(100, source_case);
}

#[test]
fn no_result_of_generated_bytecode_changes() {
    assert_unchanged(60, bytecode_case);
}

#[test]
fn no_result_of_a_program_that_is_dense_in_rewrites_changes() {
    assert_unchanged(6000, dense_case);
}

#[test]
fn the_engines_agree_on_optimised_bytecode() {
    differential::run(Language::Comun, 10, |rng| {
        let case = source_case(rng);
        Case { source: optimise(&case.source), extension: Some("cmb"), ..case }
    });
}

#[test]
fn every_command_still_works() {
    for (env, bits) in ENVIRONMENTS {
        for trials in [commands::arithmetic(env, bits), commands::others(env, bits)] {
            trials.check(&optimise(&trials.source));
        }
    }
}

#[test]
fn each_rewrite_is_made() {
    let cases = [
        ("2 3 + 4 * ->", "CON' 20; OUT"),
        ("<- 5 + ->", "INP; ADC 5; OUT"),
        ("<- 5 + $>0 ->", "INP; CON' 5; ADX; PAC $0 1; OUT"),
        ("unused: 1 -> . 0 ? 2 -> . !. 3 ->", ""),
        ("half: 2 / . <- half -> 8 half ->", "INP; DIC 2; OUT; CON' 4; OUT"),
        (">a ~:b <- -> !. ~:a >b", "INP; OUT"),
        ("1 0 /", "CON' 1; CON' 0; DIX"),
    ];
    for (source, expected) in cases {
        let module = load(Strategy::Interpreter, optimise(source)).unwrap();
        let listing = module.listing(Listing::Bytecode).unwrap();
        let rows = listing.lines().map(|row| row.split_whitespace().skip(2).collect::<Vec<_>>());
        let rows: Vec<_> = rows.map(|words| words.join(" ")).collect();
        assert_eq!(rows[1..rows.len() - 1].join("; "), expected, "{source}");
    }
}

#[test]
fn endless_recursion_still_traps() {
    let module = load(Strategy::Auto, optimise("f: f . f")).unwrap();
    let result = Instance::new(&module).unwrap().run_with(&b""[..], Vec::new());
    assert!(matches!(result, Err(Error::Trap(trap)) if trap.kind == TrapKind::StackFull));
}

#[test]
fn the_self_hosted_compiler_shrinks_and_writes_the_same_bytes() {
    let source = fs::read(repository("examples/comun/compiler.cmn")).unwrap();
    let (plain, optimised) = (compile(&source), optimise(&source));
    assert!(optimised.len() * 10 <= plain.len() * 9, "{} of {}", optimised.len(), plain.len());
    assert!(output(Strategy::Auto, &optimised, &source) == plain);
}

#[test]
fn the_option_takes_source_or_bytecode_of_comun_only() {
    let source = "f: 60 5 + . f ->";
    let folder = Scratch::with("a.cmn", source);
    folder.write("a.cmb", compile(source));
    folder.write("a.fth", ": main ;");
    for file in ["a.cmn", "a.cmb"] {
        assert_eq!(folder.run(&format!("compile -O {file} -o -")).success(), optimise(source));
    }
    folder.run("compile -O a.fth -o a.fbc").expect(2, "-O is for comun only");
    folder.run("boot -O a.fth -o a.img").expect(2, "-O is for comun only");
    let disk = folder.run("boot -O a.cmn -o -").stdout;
    let optimised = optimise(source);
    assert!(disk.windows(optimised.len()).any(|bytes| bytes == optimised));
}
