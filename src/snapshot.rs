//! An instance at one moment, from which any number of others can start.

use std::sync::Arc;
use std::{fmt, io};

use bootlace_runtime::ir::Pc;

use crate::call::{LastCall, Owner};
use crate::floor::Floor;
use crate::host::Clock;
use crate::instance::Phase;
use crate::port::Strings;
use crate::{Error, Function, Instance, Language, Module, Streams};

/// Far more than Forth needs to leave its top level, unless the program has damaged the system.
const SETTLING_FUEL: u64 = 1 << 24;

/// The state of an instance, from which any number of others can start, on any thread. Each has its
/// own copy of the memory and the stacks, and all share the module's native code.
///
/// ```
/// use bootlace::{Engine, Instance, Language, Module};
///
/// let script = "variable n  40 n !  : next ( -- n )  1 n +!  n @ ;";
/// let mut loaded = Instance::new(&Module::new(&Engine::default(), Language::Forth, "a", script)?)?;
/// loaded.run()?;
/// let snapshot = loaded.snapshot()?;
/// let next = snapshot.function("next")?;
/// for _ in 0..3 {
///     assert_eq!(snapshot.instantiate()?.call(next, [])?, [41]);
/// }
/// # Ok::<(), bootlace::Error>(())
/// ```
#[derive(Clone)]
pub struct Snapshot(Arc<Saved>);

struct Saved {
    guest: bootlace_runtime::Snapshot,
    module: Module,
    /// The owner of the functions that all of its instances may call.
    id: u64,
    clock: Option<Clock>,
    phase: Phase,
    last_call: LastCall,
    floor: Option<Floor>,
    strings: Strings,
}

impl Instance {
    /// Saves the guest as it is now: before its run, after it, or where a limit has stopped it. That
    /// includes its arguments, its clock, its random numbers and its grant of files, but no limit,
    /// no data and no buffered input. A guest that has a file open is refused.
    pub fn snapshot(&self) -> Result<Snapshot, Error> {
        let snapshot = Snapshot::of(self)?;
        if self.language != Language::Forth
            || self.phase != Phase::Ended
            || self.last_call == LastCall::Returned
        {
            return Ok(snapshot);
        }
        // Forth's first call makes the system leave its top level, which takes longer the more
        // words there are. A call of nothing does that once for all instances.
        let mut copy = snapshot.instantiate()?;
        copy.set_fuel(Some(SETTLING_FUEL));
        match copy.call_at(&mut Streams::new(io::empty(), io::sink()), Pc::HOST, &()) {
            Ok(_) => Snapshot::of(&copy),
            Err(_) => Ok(snapshot),
        }
    }
}

impl Snapshot {
    fn of(instance: &Instance) -> Result<Self, Error> {
        Ok(Self(Arc::new(Saved {
            guest: bootlace_runtime::Snapshot::new(&instance.machine.guest)
                .map_err(Error::Setup)?,
            module: instance.module.clone(),
            id: Owner::new().instance,
            clock: instance.context.clock.clone(),
            phase: instance.phase,
            last_call: instance.last_call,
            floor: instance.floor.clone(),
            strings: instance.context.strings,
        })))
    }

    /// Makes an instance in that state. On Linux the cost does not depend on the size of the state.
    pub fn instantiate(&self) -> Result<Instance, Error> {
        let saved = &*self.0;
        let refusal = |error| Error::Setup(format!("cannot reserve guest memory: {error}"));
        let mut instance = Instance::of(&saved.module, saved.guest.guest().map_err(refusal)?);
        (instance.phase, instance.last_call) = (saved.phase, saved.last_call);
        instance.floor = saved.floor.clone();
        let context = &mut instance.context;
        (context.owner.origin, context.strings) = (saved.id, saved.strings);
        context.clock = saved.clock.clone();
        context.guards = saved.floor.as_ref().map_or(0..0, Floor::guards);
        Ok(instance)
    }

    /// Finds a function once, for all of its instances.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        Ok(Function { owner: self.0.id, ..self.instantiate()?.function(name)? })
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("module", &self.0.module).finish_non_exhaustive()
    }
}
