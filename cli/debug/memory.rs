//! The cells that `print`, `x` and `watch` name, and listings of them.

use bootlace_runtime::Guest;
use bootlace_runtime::debug::{Cells, Notation};
use bootlace_runtime::ir::{SpaceId, StackId, Width};

use super::show::symbols;

/// The most cells or bytes that one command lists.
pub const MAX_LISTED: u64 = 4096;

/// A variable, an element such as `table(3)`, an address, or an address in a space such as `8:100`.
pub struct Operand(pub String);

/// Reads a number in decimal, or in hex after `0x` or `$`.
pub fn number(text: &str) -> Option<u64> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix('$')) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

impl Operand {
    /// Whether it may name a variable that is yet to be defined.
    pub fn is_name(&self) -> bool {
        number(self.0.rsplit(':').next().unwrap_or_default()).is_none()
    }

    pub fn cells(&self, guest: &Guest) -> Result<Cells, String> {
        let (text, state) = (&*self.0, &guest.state);
        let look_up = |name: &str| symbols(guest).look_up(name, state);
        let element = || {
            let (name, index) = text.strip_suffix(')')?.rsplit_once('(')?;
            let (array, index) = (look_up(&format!("{name}()")).or(look_up(name))?, number(index)?);
            let address = array.address_of(index, state);
            let element = (index < array.count).then_some(Cells { address, count: 1, ..array });
            Some(element.ok_or(format!("the last index of `{name}` is {}", array.count - 1)))
        };
        let named = || look_up(text).map(Ok).or_else(element);
        let cells = named().or_else(|| self.address(guest).map(Ok));
        let cells = cells.unwrap_or_else(|| Err(format!("there is no variable `{text}`")))?;
        let space = state.layout().space(cells.space).name;
        let outside = || format!("address {} is outside {space}", cells.address);
        cells.get(0, state).map(|_| cells).ok_or_else(outside)
    }

    /// The cell at an address. A space is named by the last word of its name.
    fn address(&self, guest: &Guest) -> Option<Cells> {
        let (state, spaces) = (&guest.state, guest.state.layout().spaces());
        let (space, address) = match self.0.split_once(':') {
            Some((name, address)) => {
                (spaces.iter().position(|s| s.name.rsplit(' ').next() == Some(name))?, address)
            }
            None => (0, &*self.0),
        };
        let width = match spaces[space].shift {
            0 if space == 0 => state.stacks()[StackId::DATA.index()].width,
            shift => [Width::W8, Width::W16, Width::W32, Width::W64][shift as usize],
        };
        let stacks = symbols(guest).stacks(guest.pc, state);
        let notation = stacks.first().map_or(Notation::Unsigned, |stack| stack.notation);
        Some(Cells {
            space: SpaceId(space as u8),
            address: number(address)?,
            width,
            count: 1,
            notation,
        })
    }
}

/// Rows of cells after their addresses, as far as memory goes.
pub fn list_cells(cells: &Cells, guest: &Guest) -> String {
    let values: Vec<_> =
        (0..cells.count).map_while(|index| cells.get(index, &guest.state)).collect();
    let shown: Vec<_> = values.iter().map(|&bits| cells.notation.show(cells.width, bits)).collect();
    let width = shown.iter().map(String::len).max().unwrap_or(0);
    let per_row = if width > 8 { 4 } else { 8 };
    let row = |(first, row): (u64, &[String])| {
        let row: Vec<_> = row.iter().map(|cell| format!("{cell:>width$}")).collect();
        format!("{:>10}: {}", cells.address_of(first, &guest.state), row.join(" "))
    };
    (0..).step_by(per_row).zip(shown.chunks(per_row)).map(row).collect::<Vec<_>>().join("\n")
}

/// Rows in hex and as text. Where an address names a whole cell, its low byte stands for it.
pub fn list_bytes(cells: &Cells, guest: &Guest) -> String {
    let cells = Cells { width: Width::W8, ..*cells };
    let bytes: Vec<_> =
        (0..cells.count).map_while(|index| cells.get(index, &guest.state)).collect();
    let row = |(first, row): (u64, &[u64])| {
        let hex: Vec<_> = row.iter().map(|byte| format!("{byte:02x}")).collect();
        let shown =
            |&byte: &u64| if (32..127).contains(&byte) { char::from(byte as u8) } else { '.' };
        let text: String = row.iter().map(shown).collect();
        format!("{:>10}: {:<47}  {text}", cells.address_of(first, &guest.state), hex.join(" "))
    };
    (0..).step_by(16).zip(bytes.chunks(16)).map(row).collect::<Vec<_>>().join("\n")
}
