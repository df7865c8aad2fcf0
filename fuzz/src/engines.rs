//! Native code does exactly what the interpreter does.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;

use bootlace::{Error, Frame, Module, Strategy, Trap};

use crate::{engine, fuel, instance, is_read_by_the_guest, module_on};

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

/// What the host does with one instance.
#[derive(Debug)]
struct Plan {
    /// The fuel for each run. Each goes on from the last, so native code is left and entered at odd
    /// places.
    fuel: Vec<Option<u64>>,
    /// The address of a byte of code whose lowest bit is flipped at each stop.
    rewritten: Option<u64>,
}

/// Runs `bytes` as the file `name` on every engine, with itself as input.
///
/// Each engine runs several instances of one module, so the later ones are offered the native code
/// of the earlier. The bytes also decide where the runs stop, when native code arrives, which
/// compiler makes it first and which code is rewritten.
pub fn compare(name: &str, bytes: &[u8]) {
    if is_read_by_the_guest(name) && names_the_clock(bytes) {
        return;
    }
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    let mut choose = |choices: u64| {
        hasher.write_u8(0);
        hasher.finish() % choices
    };
    let delay = [0, 1, choose(20), choose(500)][choose(4) as usize] as u32;
    let baseline = choose(2) == 0;
    let trace_after = Some(choose(13) as u8);
    let on = |strategy, trace_after| {
        let engine = engine(strategy).deliver_after(delay).baseline(baseline);
        module_on(&engine.trace_after(trace_after), name, bytes)
    };
    // The plain interpreter defines the meaning.
    let Ok(reference) = on(Strategy::Interpreter, None) else { return };
    // To compile a guest's whole compiler for each input would take seconds.
    let strategies: &[_] = match is_read_by_the_guest(name) {
        true => &[Strategy::Auto],
        false => &[Strategy::Jit, Strategy::Auto],
    };
    let modules: Vec<_> = strategies
        .iter()
        .map(|&strategy| (strategy, on(strategy, trace_after).expect("every engine can read it")))
        .collect();

    let (first, most) = (choose(2000), fuel(name));
    let slices = [first, 3, choose(most / 4), most / 4].map(Some).to_vec();
    let rewritten = code_address(name).map(|start| start + choose(bytes.len() as u64 + 1));
    let plans = [
        Plan { fuel: slices, rewritten },
        Plan { fuel: vec![Some(most)], rewritten: None },
        Plan { fuel: vec![None], rewritten: None },
    ];
    let mut has_ended = false;
    for plan in plans {
        // Only a program that has ended under a limit is safe to run on the code that counts no fuel.
        if plan.fuel == [None] && !has_ended {
            return;
        }
        let Some(expected) = run(&reference, bytes, &plan) else { return };
        for (strategy, module) in &modules {
            let actual = run(module, bytes, &plan).expect("every engine can start it");
            // Bytecode that reads the clock differs even from itself.
            if actual != expected && run(&reference, bytes, &plan).as_ref() != Some(&expected) {
                return;
            }
            let how = || format!("{strategy:?} with {plan:?}, delay {delay}, baseline {baseline}");
            assert_eq!(actual.stops, expected.stops, "{}", how());
            assert_eq!(actual.output, expected.output, "{}", how());
            let page = actual.memory.iter().zip(&expected.memory).position(|(a, b)| a != b);
            assert_eq!(page, None, "memory differs on {}", how());
        }
        has_ended = !matches!(expected.stops.last(), Some((Ending::OutOfFuel(_), _)));
    }
}

/// Where the bytes of a file lie in the guest's memory, if they are the code that runs.
fn code_address(name: &str) -> Option<u64> {
    match name.rsplit_once('.')?.1 {
        "zs" => Some(0x8008),
        "fbc" => Some(0x10_0000),
        _ => None,
    }
}

/// Whether Forth source may read the clock, on which no two runs need agree.
fn names_the_clock(source: &[u8]) -> bool {
    let clock = ["ms", "utime", "time&date"].map(str::as_bytes);
    let mut words = source.split(|byte| *byte <= b' ');
    words.any(|word| clock.iter().any(|name| word.eq_ignore_ascii_case(name)))
}

fn run(module: &Module, bytes: &[u8], plan: &Plan) -> Option<Outcome> {
    let mut instance = instance(module).ok()?;
    let (mut input, mut output, mut stops) = (bytes, Vec::new(), Vec::new());
    for &fuel in &plan.fuel {
        instance.set_fuel(fuel);
        let ending = match instance.run_with(&mut input, &mut output) {
            Ok(()) => Ending::Ended,
            Err(Error::Trap(trap)) => Ending::Trapped(trap),
            Err(Error::OutOfFuel) => Ending::OutOfFuel(instance.location()),
            Err(error) => panic!("nothing should cause {error:?}"),
        };
        let goes_on = matches!(ending, Ending::OutOfFuel(_));
        stops.push((ending, instance.fuel()));
        if !goes_on {
            break;
        }
        if let Some(address) = plan.rewritten
            && let Ok(&[byte]) = instance.read_memory(address, 1)
        {
            instance.write_memory(address, &[byte ^ 1]).expect("it has just been read");
        }
    }
    // The first piece is for a memory that is smaller than a page.
    let pages = WATCHED.into_iter().flat_map(|range| range.step_by(PAGE)).map(|page| (page, PAGE));
    let read = |(address, len)| instance.read_memory(address, len).ok().map(<[u8]>::to_vec);
    Some(Outcome { stops, output, memory: [(0, 256)].into_iter().chain(pages).map(read).collect() })
}
