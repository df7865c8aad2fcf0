//! Finds words in the system's dictionary.

use bootlace_forth_machine::memory::{self, CELL, ORIGIN};
use bootlace_forth_machine::{Cell, Header, Instruction, MAX_ORDER};
use bootlace_runtime::State;
use bootlace_runtime::ir::{Pc, Width};
use bootlace_runtime::source::printable;

/// The distance from `heap-end` to `local-names`, as system/kernel/machine.fth lays out memory.
const LOCAL_NAMES: u64 = 0x43800;
const MAX_LOCALS: usize = 255;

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

/// The value of a variable that the system's kernel keeps for itself.
pub fn system_variable(state: &State, name: &str) -> Option<u64> {
    let Pc(code) = system_word(memory::from(state, ORIGIN), name)?;
    let address = Instruction::read(memory::from(state, code), code).ok()?.operand;
    Some(memory::number(state, address, CELL))
}

/// The colon definition that is open.
pub fn open_definition(state: &State) -> Option<Header<'_>> {
    Header::read(memory::from(state, ORIGIN), system_variable(state, "defining")?)
}

/// The words that are in the search order, newest first.
pub fn visible(state: &State) -> impl Iterator<Item = Header<'_>> {
    let list = |index| memory::number(state, Cell::SearchOrder.address() + 8 * index, CELL);
    let order: Vec<_> = (0..Cell::Order.get(state).min(MAX_ORDER)).map(list).collect();
    let words = words(memory::from(state, ORIGIN));
    words.filter(move |word| word.is_revealed() && order.contains(&word.word_list()))
}

/// The names of the locals in scope, innermost first. system/kernel/compiler.fth draws their nodes.
pub fn locals(state: &State) -> Vec<&[u8]> {
    let nodes = system_variable(state, "heap-end").unwrap_or(0).wrapping_add(LOCAL_NAMES);
    let field = |scope: u64, offset| nodes.wrapping_add(scope).wrapping_add(offset);
    let parent = |&scope: &u64| Some(memory::number(state, field(scope, 0), Width::W32));
    let name = |scope| {
        memory::slice(state, field(scope, 8), memory::number(state, field(scope, 7), Width::W8))
    };
    let scopes = std::iter::successors(system_variable(state, "scope"), parent);
    scopes.take(MAX_LOCALS).take_while(|&scope| scope != 0).filter_map(name).collect()
}
