//! The two video modes, and where they lie in memory.

use std::ops::Range;

use bootlace::Instance;
use yore::code_pages::CP437G;

/// The size of the text screen, in cells.
pub const COLUMNS: usize = 80;
pub const ROWS: usize = 25;
/// The size of mode 13h, in pixels.
pub const WIDTH: usize = 320;
pub const HEIGHT: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Mode {
    /// 80 by 25 characters at 0xB8000
    Text,
    /// 320 by 200 pixels of 256 colours at 0xA0000
    #[value(name = "13h")]
    Graphics,
}

impl Mode {
    pub fn addresses(self) -> Range<usize> {
        match self {
            Self::Text => 0xB_8000..0xB_8000 + COLUMNS * ROWS * 2,
            Self::Graphics => 0xA_0000..0xA_0000 + WIDTH * HEIGHT,
        }
    }

    /// The screen's bytes, if the guest's memory reaches that far.
    pub fn read(self, instance: &mut Instance) -> Option<&[u8]> {
        instance.read_memory(self.addresses().start as u64, self.addresses().len()).ok()
    }

    /// The content of a `--dump-screen` file.
    pub fn dump(self, screen: &[u8]) -> Vec<u8> {
        if self == Self::Graphics {
            return screen.to_vec();
        }
        let lines = screen.chunks(COLUMNS * 2).map(|row| {
            let line: String = cells(row).map(|cell| cell.character).collect();
            format!("{}\n", line.trim_end_matches([' ', '\u{a0}']))
        });
        lines.collect::<String>().into_bytes()
    }
}

/// A character with its colours, as indices in the palette.
pub struct TextCell {
    pub code: u8,
    pub character: char,
    pub ink: u8,
    pub paper: u8,
}

/// The cells in some bytes of the text screen. The top bit of an attribute brightens the paper.
pub fn cells(bytes: &[u8]) -> impl Iterator<Item = TextCell> {
    bytes.as_chunks().0.iter().map(|&[code, attribute]| TextCell {
        code,
        character: if code == 0 { ' ' } else { CP437G.decode_byte(code) },
        ink: attribute & 15,
        paper: attribute >> 4,
    })
}
