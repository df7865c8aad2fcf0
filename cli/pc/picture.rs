//! The screen as the coloured characters of a terminal of some size.

use super::palette::{self, Rgb};
use super::video::{self, COLUMNS, HEIGHT, Mode, ROWS, WIDTH};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub character: char,
    pub ink: Rgb,
    pub paper: Rgb,
}

impl Cell {
    pub fn is_dark(&self) -> bool {
        self.paper == [0; 3] && (self.character == ' ' || self.ink == [0; 3])
    }
}

/// The rows to show in a terminal of `columns` by `rows`.
pub fn fit(mode: Mode, screen: &[u8], (columns, rows): (usize, usize)) -> Vec<Vec<Cell>> {
    match mode {
        Mode::Text => text(screen, columns, rows),
        Mode::Graphics => pixels(screen, columns, rows),
    }
}

fn text(screen: &[u8], columns: usize, rows: usize) -> Vec<Vec<Cell>> {
    // Many terminals are one row short, and the last row tends to be a status bar.
    let shown = (0..rows.min(ROWS) - 1).chain([ROWS - 1]);
    let row = |row: usize| {
        let cells = video::cells(&screen[row * COLUMNS * 2..]).take(columns.min(COLUMNS));
        let cells = cells.map(|cell| Cell {
            character: cell.character,
            ink: palette::colour(cell.ink),
            paper: palette::colour(cell.paper),
        });
        cells.collect()
    };
    shown.map(row).collect()
}

/// Shrinks the picture, in its own proportions, to two dots a cell.
fn pixels(screen: &[u8], columns: usize, rows: usize) -> Vec<Vec<Cell>> {
    let width = columns.min(rows * 2 * WIDTH / HEIGHT).min(WIDTH);
    let height = (width * HEIGHT / WIDTH).next_multiple_of(2).max(2);
    let colours: Vec<Rgb> = (0..=255).map(palette::colour).collect();
    let dot = |x: usize, y: usize| {
        let across = x * WIDTH / width..(x + 1) * WIDTH / width;
        let down = y * HEIGHT / height..(y + 1) * HEIGHT / height;
        let covered = down.clone().flat_map(|y| &screen[y * WIDTH..][across.clone()]);
        let sum = covered.fold([0; 3], |sum: [usize; 3], &index| {
            std::array::from_fn(|at| sum[at] + usize::from(colours[usize::from(index)][at]))
        });
        sum.map(|total| (total / (across.len() * down.len())) as u8)
    };
    let cell = |x, row| Cell { character: '▀', ink: dot(x, row * 2), paper: dot(x, row * 2 + 1) };
    (0..height / 2).map(|row| (0..width).map(|x| cell(x, row)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_fits_any_terminal() {
        for mode in [Mode::Text, Mode::Graphics] {
            let screen = vec![1; mode.addresses().len()];
            for size in [(1, 1), (2, 90), (300, 1), (80, 24), (79, 25), (319, 99), (999, 999)] {
                let rows = fit(mode, &screen, size);
                assert!((1..=size.1).contains(&rows.len()), "{mode:?} in {size:?}");
                assert!(rows.iter().all(|row| (1..=size.0).contains(&row.len())));
            }
        }
    }
}
