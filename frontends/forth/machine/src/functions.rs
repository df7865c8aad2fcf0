//! The embedder's functions as words of the system.

use crate::dictionary::{EXTERNAL, FLAGS, REVEALED, lay_header};
use crate::memory::ORIGIN;
use crate::{Cell, Op};

/// The host call that pops a number and runs that function of the embedder. Unlike the others, it
/// takes and leaves whatever cells the function does.
pub const CALL_FUNCTION: u8 = 255;

/// The image of the bare system, with a word for each name that Forth can spell.
pub fn with_functions(system: &[u8], names: &[String]) -> Vec<u8> {
    let mut image = system.to_vec();
    for (name, number) in
        names.iter().zip(0_u32..).filter(|(name, _)| (1..256).contains(&name.len()))
    {
        let (header, previous) = (image.len(), Cell::Latest.read(&image) as u32);
        let key = lay_header(&mut image, previous, name, EXTERNAL);
        let code =
            [&[Op::Lit32 as u8][..], &number.to_le_bytes(), &[Op::Host as u8, CALL_FUNCTION]];
        let code = code.concat();
        // The byte before the code has `compile,` copy it in line.
        *image.last_mut().expect("a header ends with that byte") = code.len() as u8;
        image.extend(code.into_iter().chain([Op::Exit as u8]));

        let slot = u64::from(key) & Cell::TableMask.read(&image);
        let bucket = (Cell::Table.read(&image) + 4 * slot - ORIGIN) as usize;
        let (address, count) = (ORIGIN + header as u64, Cell::Names.read(&image) + 1);
        image.copy_within(bucket..bucket + 4, header);
        image[bucket..bucket + 4].copy_from_slice(&(address as u32).to_le_bytes());
        image[header + FLAGS] = REVEALED;
        Cell::Latest.patch(&mut image, address);
        Cell::Names.patch(&mut image, count);
    }
    image.resize(image.len().next_multiple_of(8), 0);
    let end = ORIGIN + image.len() as u64;
    Cell::Here.patch(&mut image, end);
    Cell::Fence.patch(&mut image, end);
    image
}
