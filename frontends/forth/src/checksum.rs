//! The checksum of a saved image.
//!
//! ```text
//! | branch32 | "SUM" | magic | cells | "CHECKSUM" | CRC-32: 4 | the other marks | ...
//! ```
//!
//! It lies where the marks do, which mean nothing in a file. The CRC covers every other byte.
//! Images of the first release have no checksum, so two tags say that there is one: damage to
//! either cannot make a new image pass for an old one.

use std::ops::Range;

use bootlace_forth_machine::memory::ORIGIN;
use bootlace_forth_machine::{MARKS, is_system};

const FIRST_TAG: (Range<usize>, &[u8]) = (5..8, b"SUM");
const START: usize = (MARKS.start - ORIGIN) as usize;
const SECOND_TAG: (Range<usize>, &[u8]) = (START..START + 8, b"CHECKSUM");
const CRC: Range<usize> = START + 8..START + 12;

/// Whether a file says that it is an image with a checksum.
pub fn is_present(file: &[u8]) -> bool {
    let has = |(place, tag): (Range<usize>, &[u8])| file.get(place) == Some(tag);
    has(SECOND_TAG) || has(FIRST_TAG) && is_system(file)
}

fn crc(image: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&image[..CRC.start]);
    hasher.update(&image[CRC.end..]);
    hasher.finalize().to_le_bytes()
}

/// Puts the checksum in an image that is otherwise finished.
pub fn write(image: &mut [u8]) {
    for (place, tag) in [FIRST_TAG, SECOND_TAG] {
        image[place].copy_from_slice(tag);
    }
    let crc = crc(image);
    image[CRC].copy_from_slice(&crc);
}

/// Whether a file has a checksum that does not fit it.
pub fn is_wrong(file: &[u8]) -> bool {
    is_present(file) && file.get(CRC).is_none_or(|stored| stored != crc(file))
}

#[cfg(test)]
mod tests {
    use crate::{Forth, SYSTEM};

    #[test]
    fn no_changed_byte_goes_unnoticed_whatever_the_file_is_called() {
        let mut image = SYSTEM.to_vec();
        super::write(&mut image);
        assert!(!Forth::new("app", &image).unwrap().is_source());
        for at in (0..1024).chain((1024..image.len()).step_by(97)) {
            for change in [1, 3, 0x80, 0xFF] {
                image[at] ^= change;
                assert!(Forth::new("app", &image).is_err(), "{change} at {at}");
                image[at] ^= change;
            }
        }
    }
}
