//! The user's terminal. Whatever is changed here is put back on drop.

use std::io::{self, Write};

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::style::{Color, Colors, Print, ResetColor, SetColors};
use crossterm::terminal::{
    self, Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen,
    LeaveAlternateScreen,
};
use crossterm::{execute, queue};

use super::palette::Rgb;
use super::picture::{self, Cell};
use super::video::{COLUMNS, Mode, ROWS};

/// Keys arrive at once and without an echo, Ctrl-C among them.
pub struct RawMode(());

impl RawMode {
    pub fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode().map(Self)
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}

/// The terminal's alternate screen, showing the PC's.
pub struct Display {
    mode: Mode,
    size: (usize, usize),
    /// The bytes that were last drawn.
    screen: Vec<u8>,
    /// What the terminal shows, so that only the rows that differ are sent.
    shown: Vec<Vec<Cell>>,
}

impl Display {
    pub fn open(mode: Mode) -> io::Result<Self> {
        let display = Self { mode, size: (0, 0), screen: Vec::new(), shown: Vec::new() };
        execute!(io::stdout(), EnterAlternateScreen, Hide, DisableLineWrap)?;
        Ok(display)
    }

    pub fn draw(&mut self, screen: &[u8]) -> io::Result<()> {
        let (mut frame, size) = (Vec::new(), size());
        if size != self.size {
            (self.size, self.shown) = (size, Vec::new());
            queue!(frame, Clear(ClearType::All))?;
        } else if self.screen == screen {
            return Ok(());
        }
        screen.clone_into(&mut self.screen);
        let rows = picture::fit(self.mode, screen, self.size);
        for (at, row) in rows.iter().enumerate() {
            if self.shown.get(at) != Some(row) {
                queue!(frame, MoveTo(0, at as u16))?;
                paint(&mut frame, row)?;
            }
        }
        self.shown = rows;
        io::stdout().write_all(&frame)?;
        io::stdout().flush()
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        let _ = execute!(io::stdout(), ResetColor, EnableLineWrap, Show, LeaveAlternateScreen);
    }
}

/// Prints the screen among the terminal's ordinary lines, without the dark rows at its foot.
pub fn print(mode: Mode, screen: &[u8]) -> io::Result<()> {
    let (columns, rows) = size();
    let rows = if mode == Mode::Text { ROWS } else { (rows - 1).max(1) };
    let rows = picture::fit(mode, screen, (columns, rows));
    let dark = rows.iter().rev().take_while(|row| row.iter().all(Cell::is_dark)).count();
    let mut text = Vec::new();
    for row in &rows[..rows.len() - dark] {
        paint(&mut text, row)?;
        text.push(b'\n');
    }
    io::stdout().write_all(&text)
}

/// The columns and rows, neither of them 0.
pub fn size() -> (usize, usize) {
    match terminal::size() {
        Ok((columns @ 1.., rows @ 1..)) => (columns.into(), rows.into()),
        _ => (COLUMNS, ROWS),
    }
}

fn paint(out: &mut Vec<u8>, row: &[Cell]) -> io::Result<()> {
    let exact = std::env::var("COLORTERM").is_ok_and(|kind| kind == "truecolor" || kind == "24bit");
    let colour = |[r, g, b]: Rgb| if exact { Color::Rgb { r, g, b } } else { nearest([r, g, b]) };
    // Here colour is the content, not a decoration that NO_COLOR could drop.
    crossterm::style::force_color_output(true);
    let mut current = None;
    for cell in row {
        let colours = Colors::new(colour(cell.ink), colour(cell.paper));
        if current.replace(colours) != Some(colours) {
            queue!(out, SetColors(colours))?;
        }
        queue!(out, Print(cell.character))?;
    }
    queue!(out, ResetColor)
}

/// The nearest of the 240 colours that no theme changes: a cube of 6 levels, then 24 greys.
fn nearest(rgb: Rgb) -> Color {
    let [r, g, b] = rgb.map(|level| match level {
        0..48 => 0,
        48..115 => 1,
        _ => (level - 35) / 40,
    });
    let cube = [r, g, b].map(|step| if step == 0 { 0 } else { 55 + step * 40 });
    let mean = rgb.iter().map(|&level| u32::from(level)).sum::<u32>() / 3;
    let grey = (mean.saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: Rgb| -> u32 {
        rgb.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    let grey_is_nearer = distance([8 + grey * 10; 3]) < distance(cube);
    Color::AnsiValue(if grey_is_nearer { 232 + grey } else { 16 + r * 36 + g * 6 + b })
}
