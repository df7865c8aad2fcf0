//! The search for a name, as in kernel/dictionary.fth.

use bootlace_runtime::State;

use super::{arguments, results};
use crate::dictionary::{EXACT_LIST, Header, hash};
use crate::memory::{self, ORIGIN};
use crate::{Cell, header::MAX_ORDER};

/// The longest name.
const MAX_NAME: u64 = 255;
/// The most headers that are tried in one bucket. A damaged chain may have no end.
const MAX_CHAIN: usize = 256;

fn name(state: &State, address: u64, len: u64) -> Option<&[u8]> {
    memory::slice(state, address, len).filter(|_| len <= MAX_NAME)
}

/// The address of a name's header in one word list, or 0.
fn lookup(image: &[u8], name: &[u8], hash: u32, list: u64) -> Option<u64> {
    let key = list.wrapping_add(hash.into());
    let bucket = Cell::Table.read(image).wrapping_add((key & Cell::TableMask.read(image)) << 2);
    let bucket = image.get(usize::try_from(bucket.checked_sub(ORIGIN)?).ok()?..)?;
    let mut address = i32::from_le_bytes(*bucket.first_chunk()?) as u64;
    for _ in 0..MAX_CHAIN {
        if address == 0 {
            return Some(0);
        }
        let header = Header::read(image, address)?;
        let matches = || match list & EXACT_LIST {
            0 => header.name.eq_ignore_ascii_case(name),
            _ => header.name == name,
        };
        if header.key == key && matches() {
            return Some(address);
        }
        address = header.next;
    }
    None
}

/// The address of a name's header in the search order, or 0.
pub fn search(image: &[u8], name: &[u8]) -> Option<u64> {
    let count = Some(Cell::Order.read(image)).filter(|&count| count <= MAX_ORDER)?;
    let lists = image.get((Cell::SearchOrder.address() - ORIGIN) as usize..)?.as_chunks().0;
    let hash = hash(name);
    for &list in lists.get(..count as usize)? {
        if let found @ 1.. = lookup(image, name, hash, u64::from_le_bytes(list))? {
            return Some(found);
        }
    }
    Some(0)
}

/// `addr u -- x`
pub fn hash_text(state: &mut State) -> Option<()> {
    let [address, len] = arguments(state)?;
    let hash = hash(name(state, address, len)?);
    results(state, 2, &[hash.into()])
}

/// `addr u wid -- nt | 0`
pub fn find_name_in(state: &mut State) -> Option<()> {
    let [address, len, list] = arguments(state)?;
    let name = name(state, address, len)?;
    let found = lookup(memory::from(state, ORIGIN), name, hash(name), list)?;
    results(state, 3, &[found])
}

/// `addr u -- nt | 0`
pub fn find_name(state: &mut State) -> Option<()> {
    let [address, len] = arguments(state)?;
    let found = search(memory::from(state, ORIGIN), name(state, address, len)?)?;
    results(state, 2, &[found])
}
