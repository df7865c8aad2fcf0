//! Generated programs, on every engine and on the model.

use bootlace::{Error, Instance, InstanceOptions, Language, Strategy};

use super::model::{Ending, Model};
use super::{compile, file, generator, load, words};
use crate::support::differential::{self, Case, Rng};

/// The free cells of each environment: few enough that a drifting stack overflows.
const DEPTH: u64 = 2048;
const FUEL: u64 = 150_000;

fn case(program: Vec<u8>, rng: &mut Rng) -> Case {
    Case {
        input: (0..rng.usize(..3000)).map(|_| rng.u8(..)).collect(),
        options: InstanceOptions::default().stack_depth(DEPTH),
        // Pages are counted in bytes and addresses in cells, so each range is one page.
        watched: vec![0..4096, 1024..5120],
        fuel: FUEL,
        ..Case::new(program)
    }
}

pub fn source_case(rng: &mut Rng) -> Case {
    case(generator::program(rng).into(), rng)
}

/// A program with no marks, and with instructions that no source gives.
pub fn bytecode_case(rng: &mut Rng) -> Case {
    let mut words = words(&compile(generator::program(rng)));
    for at in 0..words.len() - 1 {
        let (opcode, flags) = (words[at] as u8, words[at] & 0xF000);
        let single = flags & 0x1000 == 0;
        let (env, nibble) = (flags & 0xC000, rng.u16(..16) << 8);
        words[at] = match opcode {
            0x02 => 0x01,
            _ if rng.u32(..30) != 0 => continue,
            // Each of these leaves the same depth as the instruction that it replaces.
            0x0B if words[at] & 0x2000 != 0 => words[at] - 1,
            0x15 if single => flags | nibble | 0x15,
            0x1A if single => flags | nibble | 0x100 | (0x21 + 4 * rng.u16(..7)),
            0x1A => words[at] & 0xFF00 | (0x41 + 4 * rng.u16(..16)),
            0x21 | 0x25 | 0x61 => flags | nibble | (0x85 + 4 * rng.u16(..2)),
            0x1C if flags & 0x2000 == 0 => env | nibble | 0x1A,
            // These may not.
            _ if rng.u32(..10) != 0 => continue,
            0x1E => flags | nibble & 0x300 | 0x1E,
            0x11 | 0x13 | 0x16 => words[at] & 0xFF00 | rng.choice([0x10, 0x11, 0x13]).unwrap(),
            0x10 => words[at] + 1,
            _ => continue,
        };
    }
    Case { extension: Some("cmb"), ..case(file(&words), rng) }
}

#[test]
fn the_engines_agree_on_generated_source() {
    let tally = differential::run(Language::Comun, 60, source_case);
    assert!(tally.ended >= tally.trapped + tally.out_of_fuel, "{tally:?}");
}

#[test]
fn the_engines_agree_on_generated_bytecode() {
    let tally = differential::run(Language::Comun, 25, bytecode_case);
    assert!(tally.ended + tally.trapped >= tally.out_of_fuel, "{tally:?}");
}

#[test]
fn the_interpreter_agrees_with_the_model() {
    let mut compared = 0;
    for seed in 0..300 {
        let generate = if seed % 2 == 0 { source_case } else { bytecode_case };
        let Case { source, input, options, .. } = generate(&mut Rng::with_seed(seed));
        let module = load(Strategy::Interpreter, &source).unwrap();
        let mut instance = Instance::with_options(&module, &options).unwrap();
        instance.set_fuel(Some(FUEL));
        let mut output = Vec::new();
        let ending = match instance.run_with(&input[..], &mut output) {
            Ok(()) => Ending::Ended,
            Err(Error::Trap(_)) => Ending::Trapped,
            Err(Error::OutOfFuel) => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };

        let words = words(&module.bytecode().unwrap());
        let mut model = Model::new(&words, &input, DEPTH as usize);
        assert_eq!(model.run(1000 * FUEL), ending, "seed {seed}");
        assert!(model.output == output, "seed {seed}: the output differs");
        let memory: Vec<u8> = model.memory[0].iter().flat_map(|cell| cell.to_le_bytes()).collect();
        assert!(instance.read_memory(0, memory.len()).unwrap() == memory, "seed {seed}: memory");
        compared += 1;
    }
    assert!(compared > 250, "only {compared} programs ended");
}
