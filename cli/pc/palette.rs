//! The colours that a VGA BIOS sets up. Text mode uses the first 16.

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// Levels are the six bits of the VGA's converter.
const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];

/// The levels that a channel takes round each of the nine rings of 24 hues: three brightnesses,
/// each at three saturations.
const RINGS: [[u8; 5]; 9] = [
    [0, 16, 31, 47, 63],
    [31, 39, 47, 55, 63],
    [45, 49, 54, 58, 63],
    [0, 7, 14, 21, 28],
    [14, 17, 21, 24, 28],
    [20, 22, 24, 26, 28],
    [0, 4, 8, 12, 16],
    [8, 10, 12, 14, 16],
    [11, 12, 13, 15, 16],
];

/// The level of red round a ring. Green follows 8 steps behind, and blue 16.
const RED: [usize; 24] = [0, 1, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0];

const BROWN: u8 = 6;

pub fn colour(index: u8) -> Rgb {
    let levels = match index {
        BROWN => [42, 21, 0],
        0..16 => [2, 1, 0].map(|bit| (index >> bit & 1) * 42 + (index >> 3) * 21),
        16..32 => [GREYS[usize::from(index - 16)]; 3],
        32..248 => {
            let (ring, hue) = (usize::from(index - 32) / 24, usize::from(index - 32) % 24);
            [0, 8, 16].map(|behind| RINGS[ring][RED[(hue + 24 - behind) % 24]])
        }
        248.. => [0; 3],
    };
    levels.map(|level| level << 2 | level >> 4)
}
