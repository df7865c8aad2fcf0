//! Runs generated programs on every engine, and demands that no difference can be seen.
//!
//! Each program runs under several plans for its fuel. At every stop the engines must agree on the
//! cause, the place, the call chain, the fuel left and the output, and at the last one on memory.
//! Most plans run in checked mode. The others run the code that users get. The plans also vary when
//! native code arrives, have the host rewrite code at the stops, and run further instances on the
//! native code that the first has left.
//!
//! `BOOTLACE_SEED` sets the first seed and `BOOTLACE_SEEDS` how many follow. The program under
//! test is kept in `target/tmp/`, where it outlasts a crash or a hang. With `BOOTLACE_KEEP` set,
//! the programs that pass stay there too.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use bootlace::{
    Engine, Error, Frame, Instance, InstanceOptions, Language, Listing, Module, Profiling, Stats,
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
    /// Bytes of the code that the host may write while the program is stopped, with their addresses.
    pub rewrites: Vec<(u64, u8)>,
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
            rewrites: Vec::new(),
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
    /// The programs of which a later instance ran the native code of an earlier one.
    pub shared: u64,
    /// The optimiser's rules that were used.
    pub rules: BTreeSet<String>,
}

impl Tally {
    /// Asserts that a fair share of the programs ended, and that some trapped and some were compiled.
    #[track_caller]
    pub fn assert_varied(&self) {
        let all = self.ended + self.trapped + self.out_of_fuel;
        let too_few_to_tell = all < 30;
        let some = [self.trapped, self.tiered_up, self.shared].iter().all(|&count| count > 0);
        assert!(too_few_to_tell || (self.ended * 5 >= all && some), "{self:?}");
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
        if std::env::var_os("BOOTLACE_KEEP").is_none() {
            fs::remove_file(kept).unwrap();
        }
    }
    let Tally { ended, trapped, out_of_fuel, tiered_up, .. } = tally;
    println!("{ended} ended, {trapped} trapped, {out_of_fuel} out of fuel, {tiered_up} tiered up");
    tally
}

/// What the host does with one instance.
#[derive(Debug)]
struct Plan {
    /// The fuel for each run in turn, until the program ends.
    fuel: Vec<Option<u64>>,
    /// What it writes to the code after each of those runs.
    rewrites: Vec<Option<(u64, u8)>>,
}

impl Plan {
    fn new(fuel: impl Into<Vec<Option<u64>>>) -> Self {
        Self { fuel: fuel.into(), rewrites: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Plain,
    Checked,
    /// Checked, and keeping the listings, which name the rules that were used.
    Listed,
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    mode: Mode,
    /// How long native code is held back.
    delay: u32,
    /// Whether regions start as baseline code.
    baseline: bool,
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
    stats: Stats,
    rules: BTreeSet<String>,
}

struct Trial<'a> {
    language: Language,
    name: String,
    case: &'a Case,
}

impl Trial<'_> {
    fn check(&self, rng: &mut Rng, tally: &mut Tally) -> Result<(), String> {
        let generous = || Plan::new([Some(self.case.fuel)]);
        let listed = Settings { mode: Mode::Listed, delay: 0, baseline: false };
        let whole = self.on_every_engine(&[generous()], listed)?.remove(0);
        let ends = !matches!(whole.ending(), Ending::OutOfFuel(_));
        *match whole.ending() {
            Ending::Ended => &mut tally.ended,
            Ending::Trapped(_) => &mut tally.trapped,
            Ending::OutOfFuel(_) => &mut tally.out_of_fuel,
        } += 1;
        tally.tiered_up += u64::from(whole.stats.regions > 0);
        tally.rules.extend(whole.rules.iter().cloned());

        let used = whole.fuel_used;
        let mut plain = vec![Plan::new([Some(used.saturating_sub(1))])];
        plain.extend(ends.then(|| Plan::new([Some(rng.u64(..=used)), None])));
        let checked = vec![Plan::new(slices(used, rng)), Plan::new([Some(rng.u64(..=used))])];
        let mut series = vec![(plain, Mode::Plain), (checked, Mode::Checked)];
        if ends {
            let mode = if rng.bool() { Mode::Plain } else { Mode::Listed };
            series.push((vec![Plan::new([None])], mode));
        }
        if !self.case.rewrites.is_empty() {
            let fuel = slices(used, rng);
            let rewrite = |_| rng.choice(&self.case.rewrites).copied().filter(|_| rng.u8(..4) == 0);
            let rewrites = fuel.iter().map(rewrite).collect();
            // The second instance is offered native code that was made from the rewritten bytes.
            series.push((vec![Plan { fuel, rewrites }, generous()], Mode::Checked));
        }
        let mut shared = 0;
        for (plans, mode) in series {
            let delay = [0, 1, rng.u32(..20), rng.u32(..2000)][rng.usize(..4)];
            let settings = Settings { mode, delay, baseline: mode != Mode::Listed && rng.bool() };
            for (plan, outcome) in plans.iter().zip(self.on_every_engine(&plans, settings)?) {
                tally.rules.extend(outcome.rules.iter().cloned());
                shared += outcome.stats.shared_regions;
                let fuel = plan.fuel.iter().copied().sum::<Option<u64>>();
                if plan.rewrites.is_empty() && fuel.is_none_or(|fuel| fuel >= used) {
                    outcome.ends_like(&whole).map_err(|why| format!("{plan:?} changes {why}"))?;
                }
            }
        }
        tally.shared += u64::from(shared > 0);
        Ok(())
    }

    /// The outcomes on `auto`, once the engines are found to agree.
    fn on_every_engine(&self, plans: &[Plan], settings: Settings) -> Result<Vec<Outcome>, String> {
        // The plain interpreter defines the meaning. The other engines vary when they make traces.
        let expected = self.on(Strategy::Interpreter, None, plans, settings)?;
        let trace_after = Some((settings.delay % 13) as u8);
        let agreeing = |strategy| {
            let outcomes = self.on(strategy, trace_after, plans, settings)?;
            for (instance, (outcome, expected)) in outcomes.iter().zip(&expected).enumerate() {
                let mut stops = outcome.stops.iter().zip(&expected.stops).enumerate();
                stops
                    .try_for_each(|(index, (a, b))| same(&format!("stop {index}"), a, b))
                    .and_then(|()| outcome.ends_like(expected))
                    .map_err(|why| {
                        format!(
                            "with {plans:?} and {settings:?}, instance {instance} on {strategy:?} \
                             differs in {why}"
                        )
                    })?;
            }
            Ok::<_, String>(outcomes)
        };
        agreeing(Strategy::Interpreter)?;
        let (eager, mut auto) = (agreeing(Strategy::Jit)?, agreeing(Strategy::Auto)?);
        auto[0].rules.extend(eager.into_iter().flat_map(|outcome| outcome.rules));
        Ok(auto)
    }

    /// Carries out each plan on a new instance of one module.
    fn on(
        &self,
        strategy: Strategy,
        trace_after: Option<u8>,
        plans: &[Plan],
        settings: Settings,
    ) -> Result<Vec<Outcome>, String> {
        let Settings { mode, delay, baseline } = settings;
        let mut engine = Engine::new(strategy)
            .checked(mode != Mode::Plain)
            .trace_after(trace_after)
            .deliver_after(delay)
            .baseline(baseline);
        if mode == Mode::Listed {
            engine = engine.profile(Profiling::default().listings(Listing::Optimised));
        }
        Module::new(&engine, self.language, &self.name, &self.case.source)
            .and_then(|module| plans.iter().map(|plan| self.carry_out(&module, plan)).collect())
            .map_err(|error| format!("it fails on {strategy:?}: {error}"))
    }

    fn carry_out(&self, module: &Module, plan: &Plan) -> Result<Outcome, Error> {
        let Case { input, options, watched, .. } = self.case;
        let mut instance = Instance::with_options(module, options)?;
        let (mut input, mut output) = (input.as_slice(), Vec::new());
        let (mut stops, mut fuel_used) = (Vec::new(), 0);
        for (run, &fuel) in plan.fuel.iter().enumerate() {
            instance.set_fuel(fuel);
            let ending = match instance.run_with(&mut input, &mut output) {
                Ok(()) => Ending::Ended,
                Err(Error::Trap(trap)) => Ending::Trapped(trap),
                Err(Error::OutOfFuel) => Ending::OutOfFuel(instance.location()),
                Err(error) => return Err(error),
            };
            let goes_on = matches!(ending, Ending::OutOfFuel(_));
            fuel_used += fuel.zip(instance.fuel()).map_or(0, |(given, left)| given - left);
            stops.push(Stop { ending, fuel_left: instance.fuel(), output_len: output.len() });
            if !goes_on {
                break;
            }
            if let Some(&Some((address, byte))) = plan.rewrites.get(run) {
                instance.write_memory(address, &[byte])?;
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
        let (rules, stats) = (rules.collect(), instance.stats());
        Ok(Outcome { stops, output, memory, fuel_used, stats, rules })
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
