//! The screen as a PNG file: 640 by 400 pixels for text, and 320 by 200 for mode 13h.

use super::video::{self, COLUMNS, HEIGHT, Mode, ROWS, WIDTH};
use super::{font, palette};

const TEXT_WIDTH: usize = COLUMNS * font::WIDTH;

pub fn png(mode: Mode, screen: &[u8]) -> Vec<u8> {
    let (width, height, pixels) = match mode {
        Mode::Text => (TEXT_WIDTH, ROWS * font::HEIGHT, &*text_pixels(screen)),
        Mode::Graphics => (WIDTH, HEIGHT, screen),
    };
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette((0..=255).flat_map(palette::colour).collect::<Vec<_>>());
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels))
        .expect("the size fits the pixels, and a vector takes any write");
    file
}

fn text_pixels(screen: &[u8]) -> Vec<u8> {
    let mut pixels = vec![0; TEXT_WIDTH * ROWS * font::HEIGHT];
    for (at, cell) in video::cells(screen).enumerate() {
        let corner = at / COLUMNS * font::HEIGHT * TEXT_WIDTH + at % COLUMNS * font::WIDTH;
        for (y, row) in font::glyph(cell.code).into_iter().enumerate() {
            for x in 0..font::WIDTH {
                let inked = row << x & 0x80 != 0;
                pixels[corner + y * TEXT_WIDTH + x] = if inked { cell.ink } else { cell.paper };
            }
        }
    }
    pixels
}
