//! Native code does exactly what the interpreter does.

use std::ops::Range;

use bootlace::{Error, Frame, Strategy, Trap};

use crate::{fuel, instance, is_read_by_the_guest, module};

/// The memory that is compared: where the languages keep their text and their variables.
const WATCHED: [Range<u64>; 2] = [0..0x2_0000, 0x10_0000..0x12_0000];
const PAGE: usize = 0x1000;

#[derive(Debug, PartialEq)]
enum Ending {
    Ended,
    Trapped(Trap),
    OutOfFuel(Frame),
}

#[derive(PartialEq)]
struct Outcome {
    /// How each run ended, and the fuel that it left.
    stops: Vec<(Ending, Option<u64>)>,
    output: Vec<u8>,
    memory: Vec<Option<Vec<u8>>>,
}

/// Runs `bytes` as the file `name` on every engine, with itself as input.
pub fn compare(name: &str, bytes: &[u8]) {
    if is_read_by_the_guest(name) && names_the_clock(bytes) {
        return;
    }
    // Each run goes on from the last, so native code is left and entered at odd places.
    let metered = [Some(997), Some(3), Some(fuel(name))];
    // To compile a guest's whole compiler for each input would take seconds.
    let strategies: &[_] = match is_read_by_the_guest(name) {
        true => &[Strategy::Auto],
        false => &[Strategy::Jit, Strategy::Auto],
    };
    // A program that has ended under a limit is safe to run on the code that counts no fuel.
    for plan in [&metered[..], &[None]] {
        let Some(expected) = run(Strategy::Interpreter, name, bytes, plan) else { return };
        for &strategy in strategies {
            let actual = run(strategy, name, bytes, plan).expect("every engine can start it");
            // Bytecode that reads the clock differs even from itself.
            let again = || run(Strategy::Interpreter, name, bytes, plan);
            if actual != expected && again().as_ref() != Some(&expected) {
                return;
            }
            assert_eq!(actual.stops, expected.stops, "{strategy:?} with fuel {plan:?}");
            assert_eq!(actual.output, expected.output, "{strategy:?} with fuel {plan:?}");
            let page = actual.memory.iter().zip(&expected.memory).position(|(a, b)| a != b);
            assert_eq!(page, None, "memory differs on {strategy:?} with fuel {plan:?}");
        }
        if matches!(expected.stops.last(), Some((Ending::OutOfFuel(_), _))) {
            return;
        }
    }
}

/// Whether Forth source may read the clock, on which no two runs need agree.
fn names_the_clock(source: &[u8]) -> bool {
    let clock = ["ms", "utime", "time&date"].map(str::as_bytes);
    let mut words = source.split(|byte| *byte <= b' ');
    words.any(|word| clock.iter().any(|name| word.eq_ignore_ascii_case(name)))
}

fn run(strategy: Strategy, name: &str, bytes: &[u8], plan: &[Option<u64>]) -> Option<Outcome> {
    let mut instance = instance(&module(strategy, name, bytes).ok()?).ok()?;
    let (mut input, mut output, mut stops) = (bytes, Vec::new(), Vec::new());
    for &fuel in plan {
        instance.set_fuel(fuel);
        let ending = match instance.run_with(&mut input, &mut output) {
            Ok(()) => Ending::Ended,
            Err(Error::Trap(trap)) => Ending::Trapped(trap),
            Err(Error::OutOfFuel) => Ending::OutOfFuel(instance.location()),
            Err(error) => panic!("{strategy:?} fails with {error:?}"),
        };
        let goes_on = matches!(ending, Ending::OutOfFuel(_));
        stops.push((ending, instance.fuel()));
        if !goes_on {
            break;
        }
    }
    // The first piece is for a memory that is smaller than a page.
    let pages = WATCHED.into_iter().flat_map(|range| range.step_by(PAGE)).map(|page| (page, PAGE));
    let read = |(address, len)| instance.read_memory(address, len).ok().map(<[u8]>::to_vec);
    Some(Outcome { stops, output, memory: [(0, 256)].into_iter().chain(pages).map(read).collect() })
}
