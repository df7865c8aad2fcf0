//! Images of the system with a program in its dictionary.

use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_forth_machine::{Cell, MAGIC, MARKS, is_system};
use bootlace_runtime::Guest;
use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::Source;

use crate::machine::Loaded;
use crate::{checksum, dictionary};

/// The dictionary ends below this address.
const MAX_HERE: u64 = 1 << 31;
const DAMAGED: &str = "the image is damaged: compile it again";

/// Says what is wrong with a `.fbc` file, where that can be told.
pub fn validate(image: &[u8]) -> Result<(), &'static str> {
    let family = &MAGIC[..7];
    match image.get(8..15) {
        _ if image.is_empty() => Err("the file is empty"),
        magic if magic != Some(family) && checksum::is_present(image) => Err(DAMAGED),
        magic if magic != Some(family) => Ok(()),
        _ if image.get(15).is_some_and(|layout| *layout != MAGIC[7]) => {
            Err("the image is damaged or from another version of Bootlace: compile it again")
        }
        _ if !is_system(image) || (image.len() as u64) < Cell::Size.read(image) => {
            Err("the image is cut short or damaged")
        }
        _ if !(MARKS.end..MAX_HERE).contains(&Cell::Here.read(image)) => Err(DAMAGED),
        _ if checksum::is_wrong(image) => {
            Err("the image is damaged, as its checksum shows: compile it again")
        }
        _ => Ok(()),
    }
}

/// The memory that the dictionary of a valid image takes.
pub fn dictionary_size(image: &[u8]) -> u64 {
    (Cell::Here.read(image) - ORIGIN).max(image.len() as u64)
}

/// The memory from the origin to the end of the dictionary.
pub fn dictionary(guest: &Guest) -> Result<&[u8], String> {
    let size = Cell::Here.get(&guest.state).wrapping_sub(ORIGIN);
    let bytes = memory::slice(&guest.state, ORIGIN, size).filter(|bytes| is_system(bytes));
    bytes.ok_or("the program has overwritten the system's variables".into())
}

/// The `.fbc` file of a guest that has loaded its source. It starts at `main`, or at the prompt.
pub fn image(guest: &Guest, main: Option<Pc>) -> Result<Vec<u8>, String> {
    if Cell::Blocks.get(&guest.state) != 0 {
        return Err("an image cannot hold memory from ALLOCATE: allocate it in `main`".into());
    }
    // Memory after an image is zero, so the file need not hold a large buffer that comes last.
    let bytes = dictionary(guest)?;
    let len = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    if len > Source::MAX_LEN {
        return Err("the image would be larger than the limit of 64 MiB".into());
    }
    let mut image = bytes[..len.max((MARKS.end - ORIGIN) as usize)].to_vec();
    Cell::Main.patch(&mut image, main.map_or(0, |main| main.0));
    let size = image.len() as u64;
    Cell::Size.patch(&mut image, size);
    checksum::write(&mut image);
    Ok(image)
}

/// Makes a listing of the guest's IR start from the program's own words, if it has any.
pub fn point_at_words(guest: &mut Guest) {
    let (image, fence) = (memory::from(&guest.state, ORIGIN), Cell::Fence.get(&guest.state));
    let own = dictionary::words(image).take_while(|word| word.address >= fence);
    let roots: Vec<_> = own.map(|word| Pc(word.code)).collect();
    guest.pc = roots.first().copied().unwrap_or(guest.pc);
    Loaded::of_mut(&mut *guest.frontend).roots = roots;
}
