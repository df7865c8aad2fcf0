//! Runs generated programs on every engine, and demands that no difference can be seen.
//!
//! Each program runs under several plans for its fuel. At every stop the engines must agree on the
//! cause, the place, the call chain, the fuel left and the output, and at the last one on memory.
//! Most plans run in checked mode. The others run the code that users get.
//!
//! `BOOTLACE_SEED` sets the first seed and `BOOTLACE_SEEDS` how many follow. The program under
//! test is kept in `target/tmp/`, where it outlasts a crash or a hang.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use bootlace::{
    Engine, Error, Frame, Instance, InstanceOptions, Language, Listing, Module, Profiling,
    Strategy, Trap,
};
pub use fastrand::Rng;

/// Memory is compared in pieces of this size.
const PAGE: u64 = 4096;

/// A generated program and what it runs with.
pub struct Case {
    pub source: Vec<u8>,
    /// What to show of a program that is not text itself.
    pub text: Option<String>,
    pub input: Vec<u8>,
    /// The file's extension, which tells bytecode from source. By default the language's first.
    pub extension: Option<&'static str>,
    pub options: InstanceOptions,
    /// The guest memory to compare. Addresses out of range are allowed.
    pub watched: Vec<Range<u64>>,
    /// The generous limit. A program that outlasts it is never run unmetered.
    pub fuel: u64,
}

impl Case {
    /// A program with no input, whose first 64 KiB of memory are compared.
    pub fn new(source: impl Into<Vec<u8>>) -> Self {
        Self {
            source: source.into(),
            text: None,
            input: Vec::new(),
            extension: None,
            options: InstanceOptions::default(),
            watched: std::iter::once(0..0x1_0000).collect(),
            fuel: 1_000_000,
        }
    }
}

/// How the programs ended, so that a test can check that its generator is of use.
#[derive(Debug, Default)]
pub struct Tally {
    pub ended: u64,
    pub trapped: u64,
    pub out_of_fuel: u64,
    /// The programs of which `auto` compiled a part.
    pub tiered_up: u64,
    /// The optimiser's rules that were used.
    pub rules: BTreeSet<String>,
}

impl Tally {
    /// Asserts that a fair share of the programs ended, and that some trapped.
    #[track_caller]
    pub fn assert_varied(&self) {
        let all = self.ended + self.trapped + self.out_of_fuel;
        let too_few_to_tell = all < 30;
        assert!(too_few_to_tell || (self.ended * 5 >= all && self.trapped > 0), "{self:?}");
    }
}

/// Checks the programs that `generate` makes from `seeds` seeds. Each must compile.
pub fn run(language: Language, seeds: u64, generate: impl Fn(&mut Rng) -> Case) -> Tally {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("BOOTLACE_SEED").unwrap_or(0);
    let test = std::thread::current().name().unwrap_or("differential").replace("::", "-");
    let mut tally = Tally::default();
    for seed in first..first + setting("BOOTLACE_SEEDS").unwrap_or(seeds) {
        let mut rng = Rng::with_seed(seed);
        let case = generate(&mut rng);
        let extension = case.extension.unwrap_or(language.extensions()[0]);
        let kept =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{seed}.{extension}"));
        fs::write(&kept, &case.source).unwrap();

        let trial = Trial { language, name: format!("case.{extension}"), case: &case };
        let verdict = catch_unwind(AssertUnwindSafe(|| trial.check(&mut rng, &mut tally)));
        if let Err(why) = verdict.unwrap_or_else(|_| Err("an engine panicked".into())) {
            let shown = case.text.as_deref().or(str::from_utf8(&case.source).ok());
            let shown = shown.unwrap_or("(not text)");
            panic!(
                "{shown}\n\n{why}\n\ninput: {}\noptions: {:?}\nprogram: {}\n\
                 again: BOOTLACE_SEED={seed} BOOTLACE_SEEDS=1",
                case.input.escape_ascii(),
                case.options,
                kept.display(),
            );
        }
        fs::remove_file(kept).unwrap();
    }
    let Tally { ended, trapped, out_of_fuel, tiered_up, .. } = tally;
    println!("{ended} ended, {trapped} trapped, {out_of_fuel} out of fuel, {tiered_up} tiered up");
    tally
}

/// The fuel for each run in turn of one instance, until the program ends.
type Plan = [Option<u64>];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Plain,
    Checked,
    /// Checked, and keeping the listings, which name the rules that were used.
    Listed,
}

#[derive(Debug, PartialEq)]
enum Ending {
    Ended,
    Trapped(Trap),
    OutOfFuel(Frame),
}

#[derive(Debug, PartialEq)]
struct Stop {
    ending: Ending,
    fuel_left: Option<u64>,
    output_len: usize,
}

struct Outcome {
    stops: Vec<Stop>,
    output: Vec<u8>,
    memory: Vec<(u64, Option<Vec<u8>>)>,
    fuel_used: u64,
    regions: u64,
    rules: BTreeSet<String>,
}

struct Trial<'a> {
    language: Language,
    name: String,
    case: &'a Case,
}

impl Trial<'_> {
    fn check(&self, rng: &mut Rng, tally: &mut Tally) -> Result<(), String> {
        let whole = self.on_every_engine(&[Some(self.case.fuel)], Mode::Listed)?;
        let ends = !matches!(whole.ending(), Ending::OutOfFuel(_));
        *match whole.ending() {
            Ending::Ended => &mut tally.ended,
            Ending::Trapped(_) => &mut tally.trapped,
            Ending::OutOfFuel(_) => &mut tally.out_of_fuel,
        } += 1;
        tally.tiered_up += u64::from(whole.regions > 0);

        tally.rules.extend(whole.rules.iter().cloned());

        let used = whole.fuel_used;
        self.on_every_engine(&[Some(used.saturating_sub(1))], Mode::Plain)?;
        self.on_every_engine(&[Some(rng.u64(..=used))], Mode::Checked)?;
        let mut plans = vec![(slices(used, rng), Mode::Checked)];
        if ends {
            plans.push((vec![None], if rng.bool() { Mode::Plain } else { Mode::Checked }));
            plans.push((vec![Some(rng.u64(..=used)), None], Mode::Plain));
        }
        for (plan, mode) in plans {
            let outcome = self.on_every_engine(&plan, mode)?;
            outcome.ends_like(&whole).map_err(|why| format!("fuel {plan:?} changes {why}"))?;
        }
        Ok(())
    }

    /// The outcome on `auto`, once the engines are found to agree.
    fn on_every_engine(&self, plan: &Plan, mode: Mode) -> Result<Outcome, String> {
        let expected = self.on(Strategy::Interpreter, plan, mode)?;
        let agreeing = |strategy| {
            let outcome = self.on(strategy, plan, mode)?;
            let mut stops = outcome.stops.iter().zip(&expected.stops).enumerate();
            stops
                .try_for_each(|(index, (a, b))| same(&format!("stop {index}"), a, b))
                .and_then(|()| outcome.ends_like(&expected))
                .map_err(|why| {
                    format!("with fuel {plan:?}, {mode:?} {strategy:?} differs in {why}")
                })?;
            Ok::<_, String>(outcome)
        };
        let (eager, mut auto) = (agreeing(Strategy::Jit)?, agreeing(Strategy::Auto)?);
        auto.rules.extend(eager.rules);
        Ok(auto)
    }

    fn on(&self, strategy: Strategy, plan: &Plan, mode: Mode) -> Result<Outcome, String> {
        let Case { source, input, options, watched, .. } = self.case;
        let mut engine = Engine::new(strategy).checked(mode != Mode::Plain);
        if mode == Mode::Listed {
            engine = engine.profile(Profiling::default().listings(Listing::Optimised));
        }
        let mut instance = Module::new(&engine, self.language, &self.name, source)
            .and_then(|module| Instance::with_options(&module, options))
            .map_err(|error| format!("it does not start on {strategy:?}: {error}"))?;
        let (mut input, mut output) = (input.as_slice(), Vec::new());
        let (mut stops, mut fuel_used) = (Vec::new(), 0);
        for &fuel in plan {
            instance.set_fuel(fuel);
            let ending = match instance.run_with(&mut input, &mut output) {
                Ok(()) => Ending::Ended,
                Err(Error::Trap(trap)) => Ending::Trapped(trap),
                Err(Error::OutOfFuel) => Ending::OutOfFuel(instance.location()),
                Err(error) => return Err(format!("it fails on {strategy:?}: {error}")),
            };
            let goes_on = matches!(ending, Ending::OutOfFuel(_));
            fuel_used += fuel.zip(instance.fuel()).map_or(0, |(given, left)| given - left);
            stops.push(Stop { ending, fuel_left: instance.fuel(), output_len: output.len() });
            if !goes_on {
                break;
            }
        }
        let mut memory = Vec::new();
        for range in watched {
            for page in range.clone().step_by(PAGE as usize) {
                let len = PAGE.min(range.end - page) as usize;
                memory.push((page, instance.read_memory(page, len).ok().map(<[u8]>::to_vec)));
            }
        }
        let listings = instance.regions().into_iter().filter_map(|region| region.listing);
        let rules = listings.flat_map(|listing| {
            let names = listing.rsplit_once("; rules:").map_or("", |(_, names)| names);
            names.split_whitespace().map(String::from).collect::<Vec<_>>()
        });
        let (rules, regions) = (rules.collect(), instance.stats().regions);
        Ok(Outcome { stops, output, memory, fuel_used, regions, rules })
    }
}

/// Cuts `fuel` into slices, both tiny and large.
fn slices(mut fuel: u64, rng: &mut Rng) -> Vec<Option<u64>> {
    let largest = fuel / 8 + 1;
    let mut plan = Vec::new();
    while fuel > 0 {
        let most = if rng.bool() { 5 } else { largest };
        let slice = rng.u64(1..=most).min(fuel);
        plan.push(Some(slice));
        fuel -= slice;
    }
    plan.push(Some(0));
    plan
}

impl Outcome {
    fn ending(&self) -> &Ending {
        &self.stops.last().expect("a plan has a run").ending
    }

    fn ends_like(&self, expected: &Self) -> Result<(), String> {
        same("the ending", self.ending(), expected.ending())?;
        same_bytes("the output", 0, &self.output, &expected.output)?;
        self.memory.iter().zip(&expected.memory).try_for_each(|((page, a), (_, b))| {
            let [a, b] = [a, b].map(|bytes| bytes.as_deref().unwrap_or_default());
            same_bytes("memory", *page, a, b)
        })
    }
}

fn same<T: PartialEq + Debug>(what: &str, actual: T, expected: T) -> Result<(), String> {
    if actual == expected {
        return Ok(());
    }
    Err(format!("{what}:\n  actual   {actual:?}\n  expected {expected:?}"))
}

fn same_bytes(what: &str, base: u64, actual: &[u8], expected: &[u8]) -> Result<(), String> {
    if actual == expected {
        return Ok(());
    }
    let at = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let [actual, expected] = [actual, expected].map(|bytes| &bytes[at..bytes.len().min(at + 16)]);
    same(&format!("{what} at {}", base + at as u64), actual, expected)
}
