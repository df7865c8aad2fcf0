//! The machine's memory and its four stacks.

use bootlace_runtime::ir::{SpaceId, StackId, Width};
use bootlace_runtime::layout::{Popped, SpaceSpec, StackSpec};
use bootlace_runtime::{Fault, Layout, State};

/// The one address space, which holds code and data.
pub const MEMORY: SpaceId = SpaceId(0);
/// The size of a cell.
pub const CELL: Width = Width::W64;
/// Where an image is loaded and entered. Lower addresses are invalid.
pub const ORIGIN: u64 = 0x10_0000;

/// The return stack.
pub const RETURNS: StackId = StackId::CALLS;
/// The data stack.
pub const DATA: StackId = StackId::DATA;
/// The locals stack.
pub const LOCALS: StackId = StackId(2);
/// The float stack, whose cells are the bits of IEEE 754 doubles.
pub const FLOATS: StackId = StackId(3);

/// Makes a machine with `size` bytes from the origin on, which start with `image`, and with stacks
/// of `depth` cells.
pub fn new_state(image: &[u8], size: u64, depth: u64) -> Result<State, String> {
    let addresses = ORIGIN..ORIGIN + size;
    let space = SpaceSpec { name: "memory", unit: Width::W8, addresses, hole: 0..0 };
    let stacks = ["return stack", "data stack", "locals stack", "float stack"].map(|name| {
        StackSpec { name, width: CELL, cells: depth, within: None, popped: Popped::Forgotten }
    });
    let layout = Layout::new(&[space], &stacks, Some(MEMORY))
        .ok_or("the memory is too large for this host")?;
    let mut state =
        State::new(layout).map_err(|error| format!("cannot reserve guest memory: {error}"))?;
    state.load_image(MEMORY, ORIGIN, image).map_err(|fault| fault.message.clone())?;
    Ok(state)
}

/// The memory from `address` on, which is nothing if the address is invalid.
#[inline]
pub fn from(state: &State, address: u64) -> &[u8] {
    let start = usize::try_from(address).ok().filter(|_| address >= ORIGIN);
    start.and_then(|start| state.view(MEMORY).get(start..)).unwrap_or_default()
}

/// The `len` bytes at `address`, if they are all valid.
#[inline]
pub fn slice(state: &State, address: u64, len: u64) -> Option<&[u8]> {
    from(state, address).get(..usize::try_from(len).ok()?)
}

/// The unsigned number at `address`, or 0 if the address is invalid.
#[inline]
pub fn number(state: &State, address: u64, width: Width) -> u64 {
    let bytes = slice(state, address, width.bytes() as u64).unwrap_or_default();
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Copies `bytes` to `address`.
pub fn write(state: &mut State, address: u64, bytes: &[u8]) -> Result<(), Fault> {
    state.bytes_mut(MEMORY, address, bytes.len() as u64)?.copy_from_slice(bytes);
    Ok(())
}
