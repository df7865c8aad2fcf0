//! The native code of one module, which all of its instances share, on any thread.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use bootlace_runtime::ir::Pc;
use rustc_hash::FxHashMap;

use super::disk::{self, CacheFile, Entry};
use super::{frames, helpers, pool};
use crate::compiler::compiled::{Relocation, Symbol};
use crate::compiler::{Compiled, abi};

/// How many regions are kept for one address. They differ in the code that was there, in the size
/// of the machine or in whether they count fuel.
const MAX_VARIANTS: usize = 4;
/// A region leaves the disk when the file has been saved this often without a use of it.
const MAX_AGE: u8 = 6;

/// A region's code, and its place in executable memory once some guest has wanted it.
pub struct Artefact {
    /// No other in the process has this number.
    pub id: u64,
    pub compiled: Compiled,
    pub is_from_disk: bool,
    /// How often it has been installed, and the work that its samples have shown in all instances.
    pub installs: AtomicU32,
    pub work: AtomicU64,
    placed: OnceLock<Placed>,
}

pub struct Placed {
    pub code: pool::Code,
    /// The slots of the call table that it calls through.
    pub callees: Vec<usize>,
    /// Its own slot, if it is a function and there is one.
    pub slot: Option<usize>,
    /// The offset of its counter, if it is baseline code.
    pub counter: Option<usize>,
}

impl Artefact {
    pub fn new(compiled: Compiled, is_from_disk: bool) -> Arc<Self> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let id = MADE.fetch_add(1, Ordering::Relaxed);
        let (installs, work, placed) = Default::default();
        Arc::new(Self { id, compiled, is_from_disk, installs, work, placed })
    }
}

/// A region in the library. One from disk is decoded when its address is first reached.
struct Variant {
    stored: Option<Entry>,
    artefact: Option<Arc<Artefact>>,
}

#[derive(Default)]
struct Place {
    /// Newest first.
    variants: Vec<Variant>,
    /// How often instances that have ended had interpreted it.
    runs: u32,
}

#[derive(Default)]
struct Shelves {
    places: FxHashMap<Pc, Place>,
    /// Slot 0 of the call table never has code. It serves the callees for which there is no room.
    slots: FxHashMap<Pc, usize>,
    /// The machine code that has been added, in bytes.
    bytes: usize,
}

/// The native code that the instances of one module share.
pub struct Library {
    shelves: Mutex<Shelves>,
    /// When the code is larger than this, the library forgets it. Instances keep what they use.
    limit: usize,
    file: Option<CacheFile>,
    is_loaded: OnceLock<()>,
    is_empty: AtomicBool,
    is_unsaved: AtomicBool,
}

impl Library {
    /// Makes a library that holds up to `limit` bytes of code. With a `cache`, which is a folder and
    /// a name for the program, it also keeps its code on disk.
    pub fn new(limit: usize, cache: Option<(PathBuf, Vec<u8>)>) -> Self {
        Self {
            shelves: Mutex::default(),
            limit,
            is_empty: AtomicBool::new(cache.is_none()),
            file: cache.map(|(folder, program)| CacheFile::new(folder, &program)),
            is_loaded: OnceLock::new(),
            is_unsaved: AtomicBool::new(false),
        }
    }

    fn shelves(&self) -> MutexGuard<'_, Shelves> {
        let mut shelves = self.shelves.lock().unwrap_or_else(PoisonError::into_inner);
        self.is_loaded.get_or_init(|| {
            shelves.stock(self.file.iter().flat_map(CacheFile::load));
            self.is_empty.store(shelves.places.is_empty(), Ordering::Relaxed);
        });
        shelves
    }

    /// The regions that start at an address, newest first, and how often earlier instances have
    /// interpreted it.
    pub(crate) fn look_up(&self, root: Pc) -> (Vec<Arc<Artefact>>, u32) {
        if self.is_empty.load(Ordering::Relaxed) {
            return (Vec::new(), 0);
        }
        let mut shelves = self.shelves();
        let Some(place) = shelves.places.get_mut(&root) else { return (Vec::new(), 0) };
        place.variants.retain_mut(|variant| {
            if let (None, Some(entry)) = (&variant.artefact, &variant.stored) {
                variant.artefact = entry.decode().map(|compiled| Artefact::new(compiled, true));
            }
            variant.artefact.is_some()
        });
        (place.variants.iter().filter_map(|variant| variant.artefact.clone()).collect(), place.runs)
    }

    /// Adds a new region, in place of any older one that it would make useless.
    pub(crate) fn add(&self, artefact: &Arc<Artefact>) {
        let (new, mut shelves) = (&artefact.compiled, self.shelves());
        shelves.bytes += new.code.bytes.len();
        if shelves.bytes > self.limit {
            shelves.places.clear();
            shelves.bytes = new.code.bytes.len();
        }
        let variants = &mut shelves.places.entry(new.request.root).or_default().variants;
        variants.retain(|variant| {
            let old = variant.artefact.as_ref().map(|old| &old.compiled.assumptions);
            old.is_none_or(|old| !old.has_same_root(&new.assumptions))
        });
        variants.insert(0, Variant { stored: None, artefact: Some(Arc::clone(artefact)) });
        variants.truncate(MAX_VARIANTS);
        self.is_empty.store(false, Ordering::Relaxed);
        self.is_unsaved.store(true, Ordering::Relaxed);
    }

    /// Remembers how often an instance has interpreted some places, so that a script which is short
    /// but often run gets compiled too.
    pub(crate) fn add_runs(&self, runs: impl Iterator<Item = (Pc, u32)>) {
        /// The places that are remembered, which guests choose.
        const MAX_PLACES: usize = 1 << 16;
        let mut shelves = self.shelves();
        for (root, runs) in runs.take(MAX_PLACES.saturating_sub(shelves.places.len())) {
            let place = shelves.places.entry(root).or_default();
            place.runs = place.runs.saturating_add(runs);
        }
        self.is_empty.store(shelves.places.is_empty(), Ordering::Relaxed);
    }

    /// Puts one of this library's regions in executable memory, unless the system refuses.
    pub(crate) fn place<'a>(&self, artefact: &'a Artefact) -> Option<&'a Placed> {
        if let Some(placed) = artefact.placed.get() {
            return Some(placed);
        }
        let Compiled { code, request, .. } = &artefact.compiled;
        let (mut bytes, mut callees) = (code.bytes.clone(), Vec::new());
        let mut shelves = self.shelves();
        let counter =
            request.baseline.then(|| abi::counter(shelves.slot(request.root).unwrap_or(0)));
        for &Relocation { at, bytes: len, symbol } in &code.relocations {
            let value = match symbol {
                Symbol::Region => artefact.id as usize,
                Symbol::Slot(callee) => {
                    callees.push(shelves.slot(callee).unwrap_or(0));
                    abi::slot(callees[callees.len() - 1])
                }
                Symbol::Counter => counter?,
                Symbol::Leave => frames::leave_address(),
                Symbol::Serve => frames::service_address(),
                Symbol::Helper(helper) => helpers::helper_address(helper),
            };
            bytes[at as usize..][..len.into()].copy_from_slice(&value.to_le_bytes()[..len.into()]);
        }
        let slot = request.is_function().then(|| shelves.slot(request.root)).flatten();
        drop(shelves);
        let code = pool::place(&bytes).ok()?;
        Some(artefact.placed.get_or_init(|| Placed { code, callees, slot, counter }))
    }

    /// A function's slot in the call table.
    pub(crate) fn slot(&self, function: Pc) -> usize {
        self.shelves().slot(function).unwrap_or(0)
    }

    /// Writes the library to its file, if it has one and holds something new.
    pub(crate) fn save(&self) {
        let Some(file) = &self.file else { return };
        if self.is_unsaved.swap(false, Ordering::Relaxed) {
            // Losing the cache costs only time.
            let _ = file.save(&self.entries());
        }
    }

    /// Its code in the form of a cache file, or `None` on a host that has no compiler.
    pub fn export(&self) -> Option<Vec<u8>> {
        disk::format(&self.entries())
    }

    /// Adds the code that [`Self::export`] gave, if that was in this build and on a processor like
    /// this one. The code will be run, so it must be as trusted as the process's own.
    pub fn import(&self, bytes: Vec<u8>) {
        let mut shelves = self.shelves();
        shelves.stock(disk::parse(bytes));
        self.is_empty.store(shelves.places.is_empty(), Ordering::Relaxed);
    }

    fn entries(&self) -> Vec<Entry> {
        let mut shelves = self.shelves();
        let mut entries = Vec::new();
        for variant in shelves.places.values_mut().flat_map(|place| &mut place.variants) {
            let artefact = variant.artefact.as_deref();
            if variant.stored.is_none() {
                variant.stored = artefact.and_then(|artefact| Entry::encode(&artefact.compiled));
            }
            let is_used = artefact.is_some_and(|artefact| artefact.placed.get().is_some());
            entries.extend(variant.stored.iter().filter_map(|entry| {
                let age = if is_used { 0 } else { entry.age.saturating_add(1) };
                (age < MAX_AGE).then(|| Entry { age, ..entry.clone() })
            }));
        }
        entries
    }
}

impl Shelves {
    fn stock(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            let variants = &mut self.places.entry(entry.root).or_default().variants;
            variants.push(Variant { stored: Some(entry), artefact: None });
        }
    }

    fn slot(&mut self, function: Pc) -> Option<usize> {
        let next = self.slots.len() + 1;
        match self.slots.get(&function) {
            Some(&slot) => Some(slot),
            None => (next < abi::MAX_SLOTS).then(|| *self.slots.entry(function).or_insert(next)),
        }
    }
}
