//! Reads the system's headers, which system/kernel/dictionary.fth draws. A program can damage
//! them, so nothing here trusts one.

use bootlace_forth_machine::Cell;
use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_runtime::State;
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::printable;

const REVEALED: u8 = 4;

/// What a header says.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub header: u64,
    /// The execution token.
    pub code: u64,
    name: &'a [u8],
    revealed: bool,
    previous: u64,
}

impl<'a> Word<'a> {
    fn read(image: &'a [u8], header: u64) -> Option<Self> {
        let bytes = image.get(usize::try_from(header.checked_sub(ORIGIN)?).ok()?..)?;
        let (fields, [flags, len, rest @ ..]) = bytes.split_first_chunk::<16>()? else {
            return None;
        };
        let field = |index: usize| u64::from(u32::from_le_bytes(fields.as_chunks().0[index]));
        let (name, revealed) = (rest.get(..usize::from(*len))?, flags & REVEALED != 0);
        Some(Self { header, code: field(3), name, revealed, previous: field(1) })
    }

    /// The name, for people to read.
    pub fn name(&self) -> String {
        if self.name.is_empty() { ":noname".into() } else { printable(self.name) }
    }
}

/// Every word of an image of the system, newest first.
pub fn words(image: &[u8]) -> impl Iterator<Item = Word<'_>> {
    std::iter::successors(Word::read(image, Cell::Latest.read(image)), |word| {
        Word::read(image, word.previous).filter(|older| older.header < word.header)
    })
}

/// The word whose header is the last before `address`, if that is in the dictionary.
pub fn word_at(state: &State, address: u64) -> Option<Word<'_>> {
    let found = words(memory::from(state, ORIGIN)).find(|word| word.header <= address);
    found.filter(|_| address < Cell::Here.get(state))
}

/// The code of the newest word with this name, in either case, that the program has defined.
pub fn find(state: &State, name: &str) -> Option<Pc> {
    let (image, fence) = (memory::from(state, ORIGIN), Cell::Fence.get(state));
    let mut own = words(image).take_while(|word| word.header >= fence);
    let word = own.find(|word| word.revealed && word.name.eq_ignore_ascii_case(name.as_bytes()))?;
    Some(Pc(word.code))
}

/// The code of the system's own word with this name, whatever has been defined since.
pub fn system_word(image: &[u8], name: &str) -> Option<Pc> {
    let end = ORIGIN + crate::SYSTEM.len() as u64;
    let word = words(image).find(|word| word.header < end && word.name == name.as_bytes())?;
    Some(Pc(word.code))
}
