//! Keeps track of where each virtual register is, and moves values as instructions need them.
//!
//! Invariant: every value that is still alive is in a register, in a stack slot or in both. When the
//! registers run out, the one that the block has least use for is given up.

use smallvec::SmallVec;

use super::emit::Emitter;
use super::lir::{Operand, Virtual};
use super::x64::{Assembler, Place, R11, RBX, RSP, Register};

/// The register with the address of the mapping.
pub const MAPPING: Register = RBX;
/// A register that holds nothing between two instructions.
pub const SCRATCH: Register = R11;
/// The registers for values that a call may change, as a mask: all but `SCRATCH` that it may.
pub const VOLATILE: u16 = 0b0000_0111_1100_0111;

/// A register, or from [`SLOTS`] on a word of the native frame.
pub type Location = usize;
pub const SLOTS: Location = 16;
pub const LOCATIONS: usize = 80;

/// What each location holds.
#[derive(Clone, Default)]
pub struct Contents(SmallVec<[Virtual; SLOTS + 8]>);

impl Contents {
    pub fn get(&self, location: Location) -> Virtual {
        self.0.get(location).copied().unwrap_or(Virtual::NONE)
    }

    pub fn set(&mut self, location: Location, value: Virtual) {
        if location >= self.0.len() {
            self.0.resize(SLOTS.max(location + 1), Virtual::NONE);
        }
        self.0[location] = value;
    }

    /// Where a live value is: in a register, if it is in one.
    pub fn find(&self, value: Virtual) -> Location {
        self.0.iter().position(|&held| held == value).expect("a live value is somewhere")
    }

    pub fn has_slot(&self, value: Virtual) -> bool {
        self.0.iter().skip(SLOTS).any(|&held| held == value)
    }

    pub fn free_register(&self, among: u16) -> Option<Register> {
        members(among).find(|&register| self.get(register) == Virtual::NONE)
    }

    pub fn free_slot(&self) -> Location {
        (SLOTS..self.0.len())
            .find(|&slot| self.0[slot] == Virtual::NONE)
            .unwrap_or(self.0.len().max(SLOTS))
    }

    pub fn retain(&mut self, keep: impl Fn(Virtual) -> bool) {
        for held in self.0.iter_mut().filter(|held| **held != Virtual::NONE && !keep(**held)) {
            *held = Virtual::NONE;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Location, Virtual)> + '_ {
        self.0.iter().copied().enumerate().filter(|&(_, held)| held != Virtual::NONE)
    }
}

/// The registers of a mask.
pub fn members(mask: u16) -> impl Iterator<Item = Register> {
    let rests = std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as Register)
}

pub fn place(location: Location) -> Place {
    match location.checked_sub(SLOTS) {
        Some(slot) => Place::Memory(RSP, None, 8 * slot as i32),
        None => Place::Register(location),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Location(Location),
    Constant(u64),
}

pub type Moves = SmallVec<[(Location, Source); 16]>;

/// Makes some moves as if all at once. No two have the same destination.
pub fn move_together(asm: &mut Assembler, moves: Moves) {
    let mut copies = SmallVec::<[(Location, Location); 16]>::new();
    for &(to, from) in &moves {
        if let Source::Location(from) = from {
            copies.extend((to != from).then_some((to, from)));
        }
    }
    while let Some(&(_, first)) = copies.first() {
        match copies.iter().position(|&(to, _)| copies.iter().all(|copy| copy.1 != to)) {
            Some(ready) => {
                let (to, from) = copies.swap_remove(ready);
                asm.copy(place(to), place(from));
            }
            // Only cycles are left.
            None => {
                asm.copy(place(SCRATCH), place(first));
                copies.iter_mut().filter(|copy| copy.1 == first).for_each(|copy| copy.1 = SCRATCH);
            }
        }
    }
    for (to, from) in moves {
        if let Source::Constant(constant) = from {
            let register = if to < SLOTS { to } else { SCRATCH };
            asm.constant(register, constant);
            asm.copy(place(to), place(register));
        }
    }
}

impl Emitter<'_> {
    pub(super) fn source(&self, operand: Operand) -> Source {
        match operand {
            Operand::Virtual(value) => Source::Location(self.contents.find(value)),
            Operand::Constant(constant) => Source::Constant(constant),
        }
    }

    /// Whether nothing after the instruction in hand needs a value.
    pub(super) fn dies(&self, value: Virtual) -> bool {
        self.uses[value.index()].last <= self.position
    }

    /// The register of an operand that is in one.
    pub(super) fn register_of(&self, operand: Operand) -> Option<Register> {
        Some(self.contents.find(operand.as_virtual()?)).filter(|&location| location < SLOTS)
    }

    /// The register of an operand that the instruction in hand may overwrite.
    pub(super) fn spare_register(&self, operand: Operand) -> Option<Register> {
        operand
            .as_virtual()
            .filter(|&value| self.dies(value))
            .and_then(|_| self.register_of(operand))
    }

    /// Keeps a register's content until the instruction in hand is done.
    pub(super) fn lock(&mut self, register: Register) -> Register {
        self.locked |= 1 << register;
        self.touched[register] = self.position;
        register
    }

    /// Copies a register's value to a free one `among` some, or else to a slot unless it has one.
    pub(super) fn save(&mut self, register: Register, among: u16) {
        let value = self.contents.get(register);
        if value == Virtual::NONE {
            return;
        }
        let slot = || (!self.contents.has_slot(value)).then(|| self.contents.free_slot());
        if let Some(to) = self.contents.free_register(among).or_else(slot) {
            self.asm.copy(place(to), place(register));
            self.contents.set(to, value);
            self.locations = self.locations.max(to + 1);
        }
    }

    /// Empties and locks some registers.
    pub(super) fn vacate(&mut self, registers: u16) {
        self.locked |= registers;
        for register in members(registers) {
            self.save(register, self.allocatable & !self.locked);
            self.contents.set(register, Virtual::NONE);
        }
    }

    /// An empty register, locked.
    pub(super) fn allocate(&mut self) -> Register {
        let candidates = self.allocatable & !self.locked;
        let register = self.contents.free_register(candidates).unwrap_or_else(|| {
            let worth = |&register: &Register| {
                let value = self.contents.get(register);
                let is_needed = self.uses[value.index()].last_on_fast_path >= self.position;
                (is_needed, !self.contents.has_slot(value), self.touched[register])
            };
            let victim = members(candidates).min_by_key(worth).expect("few registers are locked");
            self.save(victim, 0);
            self.contents.set(victim, Virtual::NONE);
            victim
        });
        self.lock(register)
    }

    pub(super) fn load(&mut self, to: Register, operand: Operand) {
        match self.source(operand) {
            Source::Location(from) => self.asm.copy(place(to), place(from)),
            Source::Constant(constant) => self.asm.constant(to, constant),
        }
    }

    /// Brings an operand into a register, which is locked.
    pub(super) fn in_register(&mut self, operand: Operand) -> Register {
        if let Some(register) = self.register_of(operand) {
            return self.lock(register);
        }
        let register = self.allocate();
        self.load(register, operand);
        self.contents.set(register, operand.as_virtual().unwrap_or(Virtual::NONE));
        register
    }

    /// An operand where it is, locked. A constant goes to the scratch register.
    pub(super) fn in_place(&mut self, operand: Operand) -> Place {
        match self.source(operand) {
            Source::Location(slot @ SLOTS..) => place(slot),
            Source::Location(register) => place(self.lock(register)),
            Source::Constant(constant) => {
                self.asm.constant(SCRATCH, constant);
                place(SCRATCH)
            }
        }
    }

    /// A register for the result `dst` that starts as a copy of an operand. The other operands must
    /// have been locked.
    pub(super) fn overwrite(&mut self, dst: Virtual, operand: Operand) -> Register {
        let register = self.spare_register(operand).unwrap_or_else(|| {
            self.register_of(operand).map(|register| self.lock(register));
            let register = self.allocate();
            self.load(register, operand);
            register
        });
        self.contents.set(register, dst);
        self.lock(register)
    }

    /// A register for the result of an instruction that reads all its operands before it writes.
    /// They must be in registers, as the slot of one that dies may be reused to make room.
    pub(super) fn result(&mut self, dst: Virtual) -> Register {
        self.release_dead();
        let register = self.allocate();
        self.contents.set(register, dst);
        register
    }

    /// Unlocks all registers, and frees the locations of the values that are no longer needed.
    pub(super) fn release_dead(&mut self) {
        let (uses, position) = (&self.uses, self.position);
        self.contents.retain(|value| uses[value.index()].last > position);
        self.locked = 0;
    }
}
