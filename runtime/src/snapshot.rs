//! A guest at one moment, from which any number of others can start.

use std::fmt;
use std::io;

use crate::ir::Pc;
use crate::layout::Popped;
use crate::mapping::Image;
use crate::{Fork, Guest, Layout, Stack, State};

/// All that a guest can tell of its state. Decoded code and buffered input are left behind.
pub struct Snapshot {
    image: Image,
    layout: Layout,
    stacks: Vec<Stack>,
    fork: Fork,
    pc: Pc,
}

impl Snapshot {
    /// Copies a guest that is not running. An error says what it holds that cannot be copied.
    pub fn new(guest: &Guest) -> Result<Self, String> {
        let (state, fork) = (&guest.state, guest.frontend.fork(&guest.state)?);
        let layout = state.layout().clone();
        let hidden = layout.stacks().iter().zip(state.stacks()).filter(|(area, _)| !area.visible);
        let cells = hidden.map(|(_, stack)| match stack.popped {
            Popped::Forgotten => stack.bottom..stack.top,
            Popped::Kept => stack.bottom..stack.limit,
        });
        let spaces = layout.spaces().iter().map(|space| space.bytes.clone());
        let image = Image::new(&state.memory, &cells.chain(spaces).collect::<Vec<_>>());
        Ok(Self { image, layout, stacks: state.stacks().to_vec(), fork, pc: guest.pc })
    }

    /// Makes a guest in that state.
    pub fn guest(&self) -> io::Result<Guest> {
        let state = State::within(self.image.map()?, self.layout.clone(), self.stacks.clone());
        Ok(Guest::new(state, (self.fork)(), self.pc))
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("pc", &self.pc).finish_non_exhaustive()
    }
}
