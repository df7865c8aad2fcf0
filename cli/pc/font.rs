//! Code page 437 in 8 by 16 pixels.
//!
//! The shapes are Frederic Cambus's Spleen (BSD 2-Clause). Its console build keeps the code page's
//! order but gives some places to other characters; those are drawn here.

use std::ops::RangeInclusive;

pub const WIDTH: usize = 8;
pub const HEIGHT: usize = 16;

/// The glyphs follow this many bytes of a PSF 1 header.
const HEADER: usize = 4;

const BOXES: RangeInclusive<u8> = 0xB3..=0xDA;
/// How many lines each box character has going up, down, left and right.
const ARMS: &str = "\
    1100 1110 1120 2210 0210 0120 2220 2200 0220 2020 2010 1020 0110 1001 1011 0111 1101 0011 1111 \
    1102 2201 2002 0202 2022 0222 2202 0022 2222 1022 2011 0122 0211 2001 1002 0102 0201 2211 1122 \
    1010 0101";

/// The rows of a character, with the leftmost pixel in the top bit.
pub fn glyph(code: u8) -> [u8; HEIGHT] {
    let rows: u128 = match code {
        0x00 | 0xFF => 0,
        0x10 => 0x0000_0000_80E0_F8FE_F8E0_8000_0000_0000, // ►
        0x11 => 0x0000_0000_020E_3EFE_3E0E_0200_0000_0000, // ◄
        0x1C => 0x0000_0000_00C0_C0C0_C0FE_0000_0000_0000, // ∟
        0x1E => 0x0000_0000_1010_3838_7C7C_FEFE_0000_0000, // ▲
        0x1F => 0x0000_0000_FEFE_7C7C_3838_1010_0000_0000, // ▼
        0x7F => 0x0000_0000_1038_6CC6_C6C6_C6FE_0000_0000, // ⌂
        0xE0 => 0x0000_0000_0076_CCCC_CCCC_CC76_0000_0000, // α
        0xE4 => 0x0000_FEC0_6030_1818_3060_C0FE_0000_0000, // Σ
        0xE5 => 0x0000_0000_007E_CCCC_CCCC_CC78_0000_0000, // σ
        0xE7 => 0x0000_0000_00FE_3030_3030_301C_0000_0000, // τ
        0xE9 => 0x0000_7CC6_C6C6_FEC6_C6C6_C67C_0000_0000, // Θ
        0xEB => 0x0000_7CC0_6038_6CC6_C6C6_C67C_0000_0000, // δ
        0xED => 0x0000_0000_005C_D6D6_D6D6_D67C_1010_1000, // φ
        0xEE => 0x0000_0000_007E_C0C0_78C0_C07E_0000_0000, // ε
        _ if BOXES.contains(&code) => return box_glyph(code),
        _ => return spleen_font::FONT_8X16[HEADER..].as_chunks().0[usize::from(code)],
    };
    rows.to_be_bytes()
}

/// A double line is a wide band with the single line cut out of it, which gets the joints right.
fn box_glyph(code: u8) -> [u8; HEIGHT] {
    let arms = &ARMS.as_bytes()[usize::from(code - BOXES.start()) * 5..];
    let [up, down, left, right] = [0, 1, 2, 3].map(|at| arms[at] - b'0');
    let inked = |x: i32, y: i32| {
        // Distances from the single lines, of which the upright one is two pixels wide.
        let (x, y) = (if x > 3 { x - 4 } else { x - 3 }, y - 7);
        let (mut single, mut band, mut gap) = (false, false, false);
        for (lines, opposite, sides, along, across) in [
            (up, down, [left, right], -y, x),
            (down, up, [left, right], y, x),
            (left, right, [up, down], -x, y),
            (right, left, [up, down], x, y),
        ] {
            let start = match sides {
                [2, 2] if lines == 1 && opposite == 0 => 1,
                [2, _] | [_, 2] => -1,
                _ => 0,
            };
            single |= lines == 1 && along >= start && across == 0;
            band |= lines == 2 && along >= start && across.abs() <= 1;
            gap |= lines == 2 && along >= 0 && across == 0;
        }
        single || (band && !gap)
    };
    std::array::from_fn(|y| {
        (0..WIDTH as i32).fold(0, |row, x| row << 1 | u8::from(inked(x, y as i32)))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_font_file_has_the_layout_that_is_assumed() {
        assert_eq!(spleen_font::FONT_8X16[..HEADER], [0x36, 0x04, 3, HEIGHT as u8]);
        assert_eq!(glyph(0xDB), [0xFF; HEIGHT]);
    }

    #[test]
    fn only_the_blanks_are_blank_and_the_boxes_all_differ() {
        let blanks: Vec<_> = (0..=255).filter(|&code| glyph(code) == [0; HEIGHT]).collect();
        assert_eq!(blanks, [0, 32, 255]);
        assert_eq!(BOXES.map(glyph).collect::<HashSet<_>>().len(), BOXES.len());
    }
}
