//! Finds words in the system's dictionary.

use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_forth_machine::{Cell, Header};
use bootlace_runtime::State;
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::printable;

/// A word's name, for people to read.
pub fn name(word: &Header<'_>) -> String {
    if word.name.is_empty() { ":noname".into() } else { printable(word.name) }
}

/// Every word of an image of the system, newest first.
pub fn words(image: &[u8]) -> impl Iterator<Item = Header<'_>> {
    std::iter::successors(Header::read(image, Cell::Latest.read(image)), |word| {
        Header::read(image, word.previous).filter(|older| older.address < word.address)
    })
}

/// The word whose header is the last before `address`, if that is in the dictionary.
pub fn word_at(state: &State, address: u64) -> Option<Header<'_>> {
    let found = words(memory::from(state, ORIGIN)).find(|word| word.address <= address);
    found.filter(|_| address < Cell::Here.get(state))
}

/// The code of the newest word with this name, in either case, that the program has defined.
pub fn find(state: &State, name: &str) -> Option<Pc> {
    let (image, fence) = (memory::from(state, ORIGIN), Cell::Fence.get(state));
    let mut own = words(image).take_while(|word| word.address >= fence);
    let is_it =
        |word: &Header<'_>| word.is_revealed() && word.name.eq_ignore_ascii_case(name.as_bytes());
    Some(Pc(own.find(is_it)?.code))
}

/// The code of the system's own word with this name, whatever the program or the embedder has
/// defined since.
pub fn system_word(image: &[u8], name: &str) -> Option<Pc> {
    let fence = Cell::Fence.read(image);
    let is_it = |word: &Header<'_>| {
        word.address < fence && word.name == name.as_bytes() && word.is_internal()
    };
    Some(Pc(words(image).find(is_it)?.code))
}
