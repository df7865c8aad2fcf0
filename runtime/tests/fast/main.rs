//! Runs generated IR on the plain interpreter and on the fast one, and demands that no difference
//! can be seen. `BOOTLACE_SEED` sets the first seed and `BOOTLACE_SEEDS` how many follow.

mod generator;

use std::any::Any;
use std::collections::BTreeSet;
use std::ops::Range;

use bootlace_runtime::code::BlockId;
use bootlace_runtime::ir::{Pc, SpaceId, StackId};
use bootlace_runtime::{
    Arrival, Device, DeviceStop, Fault, Guest, Limits, Machine, Offer, RegionRecord, Resume, State,
    Tier, TierStats, Tracing,
};
use fastrand::Rng;
use generator::Random;

fn seeds(count: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("BOOTLACE_SEED").unwrap_or(0);
    first..first + setting("BOOTLACE_SEEDS").unwrap_or(count)
}

/// Gives random input in small pieces, and keeps the output.
struct Console {
    rng: Rng,
    output: Vec<u8>,
}

impl Device for Console {
    fn read(&mut self, buffer: &mut [u8], _state: &State) -> Result<usize, DeviceStop> {
        let len = self.rng.usize(..9);
        self.rng.fill(&mut buffer[..len]);
        Ok(len)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), DeviceStop> {
        self.output.extend(bytes);
        Ok(())
    }
}

/// An offer, and the fuel that was left then.
type Heard = (Pc, Arrival, u64);

/// A tier that runs nothing. It logs the offers that it has asked for, and changes what it asks for.
struct Listener {
    rng: Rng,
    heard: Vec<Heard>,
    /// Every address that has been offered.
    offered: BTreeSet<Pc>,
}

fn change_an_offer(guest: &mut Guest, rng: &mut Rng) {
    let offer = [Offer::Sampled, Offer::Sampled, Offer::Entered, Offer::Always][rng.usize(..4)];
    if let Some(block) = guest.code.find(Pc(rng.u64(..40))) {
        guest.code.set_offer(block, offer);
    }
}

impl Tier for Listener {
    fn run(&mut self, guest: &mut Guest, id: BlockId, how: Arrival, _: bool) -> Option<Resume> {
        guest.code.take_events();
        let entry = guest.code.entry(id);
        self.offered.insert(entry.block.start);
        if entry.offer != Offer::Sampled {
            self.heard.push((entry.block.start, how, guest.fuel));
            if self.rng.u8(..) == 0 {
                change_an_offer(guest, &mut self.rng);
            }
        }
        None
    }

    fn stats(&self) -> TierStats {
        TierStats::default()
    }

    fn regions(&self) -> &[RegionRecord] {
        &[]
    }
}

/// What the profile of a block must have exactly: whether it has run, taken its branch and not taken
/// it, and its targets.
type Exact = ([bool; 3], BTreeSet<u64>);

/// All that can be seen when a run has stopped.
#[derive(Debug, PartialEq)]
struct Seen {
    stop: String,
    pc: Pc,
    fuel: Option<u64>,
    faults: Vec<(Pc, Fault, Vec<u64>)>,
    stacks: Vec<Vec<u64>>,
    memory: Vec<Vec<u8>>,
    output: Vec<u8>,
    heard: Option<(Vec<Heard>, BTreeSet<Pc>)>,
    profile: Vec<Option<Exact>>,
}

struct Trial {
    machine: Machine,
    console: Console,
    rng: Rng,
}

impl Trial {
    fn new(seed: u64, tracing: Tracing, listens: bool) -> Self {
        let rng = Rng::with_seed(seed);
        let listener = Listener { rng: rng.clone(), heard: Vec::new(), offered: BTreeSet::new() };
        let tier = listens.then(|| Box::new(listener) as Box<dyn Tier>);
        let mut machine = Machine::new(generator::guest(seed), tier);
        machine.set_tracing(tracing);
        Self { machine, console: Console { rng: rng.clone(), output: Vec::new() }, rng }
    }

    fn run(&mut self, fuel: u64) -> Seen {
        change_an_offer(&mut self.machine.guest, &mut self.rng);
        let mut limits = Limits { fuel: Some(fuel), ..Limits::default() };
        let stop = format!("{:?}", self.machine.run(&mut self.console, &mut limits));
        let listener = self.machine.tier().and_then(|tier| (tier as &dyn Any).downcast_ref());
        let heard = listener.map(|tier: &Listener| (tier.heard.clone(), tier.offered.clone()));
        let Guest { state, code, frontend, pc, .. } = &mut self.machine.guest;
        let language: &mut Random = (&mut **frontend as &mut dyn Any).downcast_mut().unwrap();
        let cells = |id| (0..state.depth(id)).map(|at| state.peek(id, at).unwrap()).collect();
        let exact = |pc| {
            let profile = &code.entry(code.find(Pc(pc))?).profile;
            let (runs, taken) = (profile.runs, profile.taken);
            let targets = profile.targets.iter().map(|target| target.0).collect();
            Some(([runs > 0, taken > 0, runs > taken], targets))
        };
        Seen {
            stop,
            pc: *pc,
            fuel: limits.fuel,
            faults: language.faults.clone(),
            stacks: [0, 1, 2].map(StackId).map(cells).to_vec(),
            memory: [0, 1].map(|space| memory(state, SpaceId(space))).to_vec(),
            output: std::mem::take(&mut self.console.output),
            heard,
            profile: (0..40).map(exact).collect(),
        }
    }
}

/// Every byte of a space that the guest can read.
fn memory(state: &mut State, id: SpaceId) -> Vec<u8> {
    let space = state.layout().space(id).clone();
    let hole = if space.hole.is_empty() { space.bytes.end..space.bytes.end } else { space.hole };
    let parts = [space.bytes.start..hole.start, hole.end..space.bytes.end].map(|part| {
        let address = (part.start - space.base) >> space.shift;
        state.bytes(id, address as u64, part.len() as u64).unwrap().to_vec()
    });
    parts.concat()
}

fn compare(seed: u64, listens: bool) {
    let mut rng = Rng::with_seed(!seed);
    let mut plain = Trial::new(seed, Tracing::Never, listens);
    let mut fast = Trial::new(seed, Tracing::After(rng.u8(..4)), listens);
    for round in 0..8 {
        let fuel = rng.u64(..[200, 1500][round % 2]);
        let (expected, actual) = (plain.run(fuel), fast.run(fuel));
        let at = format!("round {round} of BOOTLACE_SEED={seed}");
        let differs = actual.faults.iter().zip(&expected.faults).find(|(a, b)| a != b);
        assert_eq!(differs, None, "{at}");
        assert_eq!((actual.pc, &actual.stacks), (expected.pc, &expected.stacks), "{at}");
        assert_eq!(actual.profile, expected.profile, "{at}");
        assert_eq!(actual, expected, "{at}");
    }
}

#[test]
fn traces_do_what_the_plain_interpreter_does() {
    seeds(1500).for_each(|seed| compare(seed, false));
}

#[test]
fn a_tier_gets_the_same_offers_and_the_exact_parts_of_the_profile() {
    seeds(700).for_each(|seed| compare(seed, true));
}
