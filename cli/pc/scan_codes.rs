//! Turns the bytes that a terminal sends into scan code set 1, for a US keyboard.

const ESCAPE: u8 = 0x1B;
const CTRL_C: u8 = 0x03;
/// An escape sequence that is longer than this names no key.
const MAX_SEQUENCE: usize = 16;

const EXTENDED: u8 = 0xE0;
const RELEASE: u8 = 0x80;

/// The modifiers, in the order of their bits in an escape sequence: Shift, Alt and Ctrl.
const MODIFIERS: [u8; 3] = [0x2A, 0x38, 0x1D];
const SHIFT: u8 = 1;
const CTRL: u8 = 4;

/// Each row's first scan code, and its characters without Shift and with it.
const ROWS: [(u8, &[u8], &[u8]); 4] = [
    (0x02, b"1234567890-=", b"!@#$%^&*()_+"),
    (0x10, b"qwertyuiop[]", b"QWERTYUIOP{}"),
    (0x1E, b"asdfghjkl;'`", b"ASDFGHJKL:\"~"),
    (0x2B, b"\\zxcvbnm,./", b"|ZXCVBNM<>?"),
];

/// What some bytes from a terminal mean.
#[derive(Debug, PartialEq, Eq)]
pub enum Typed {
    Key(Key),
    /// Ctrl-C.
    Leave,
    /// No key of the PC.
    Unknown,
    /// The start of an escape sequence.
    Incomplete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    code: u8,
    extended: bool,
    modifiers: u8,
}

impl Key {
    fn plain(code: u8) -> Self {
        Self { code, extended: false, modifiers: 0 }
    }

    fn with(self, modifiers: u8) -> Self {
        Self { modifiers: self.modifiers | modifiers, ..self }
    }

    /// The codes of pressing the key with its modifiers, and releasing them all.
    pub fn codes(self) -> impl Iterator<Item = u8> {
        let held = (0..MODIFIERS.len()).filter(move |bit| self.modifiers >> bit & 1 != 0);
        let prefix = self.extended.then_some(EXTENDED);
        let stroke = [prefix, Some(self.code), prefix, Some(self.code | RELEASE)];
        (held.clone().map(|bit| MODIFIERS[bit]))
            .chain(stroke.into_iter().flatten())
            .chain(held.rev().map(|bit| MODIFIERS[bit] | RELEASE))
    }
}

/// What `bytes` start with, and how many of them that takes.
pub fn first(bytes: &[u8]) -> (Typed, usize) {
    let (key, len) = match *bytes {
        [] => return (Typed::Incomplete, 0),
        [CTRL_C, ..] => return (Typed::Leave, 1),
        [b'\r', b'\n', ..] => (character(b'\n'), 2),
        [ESCAPE, b'O', last @ (b'A'..=b'D' | b'F' | b'H' | b'P'..=b'S'), ..] => {
            (sequence(b"", last), 3)
        }
        [ESCAPE, b'[', ref rest @ ..] => {
            let is_parameter = |byte: &&u8| (b' '..=b'?').contains(byte);
            let len = rest.iter().take(MAX_SEQUENCE).take_while(is_parameter).count();
            match rest.get(len) {
                Some(&last @ b'@'..=b'~') => (sequence(&rest[..len], last), len + 3),
                Some(_) => (None, len + 2),
                None => return (Typed::Incomplete, 0),
            }
        }
        [byte, ..] => (character(byte), 1),
    };
    (key.map_or(Typed::Unknown, Typed::Key), len)
}

fn character(byte: u8) -> Option<Key> {
    Some(match byte {
        ESCAPE => Key::plain(0x01),
        0x08 | 0x7F => Key::plain(0x0E),
        b'\t' => Key::plain(0x0F),
        b'\n' | b'\r' => Key::plain(0x1C),
        b' ' => Key::plain(0x39),
        1..=26 => character(byte - 1 + b'a')?.with(CTRL),
        _ => ROWS.iter().find_map(|&(start, plain, shifted)| {
            let key = |row: &[u8]| {
                row.iter().position(|&other| other == byte).map(|at| Key::plain(start + at as u8))
            };
            key(plain).or(key(shifted).map(|key| key.with(SHIFT)))
        })?,
    })
}

/// The key of `ESC [ parameters last`, in the conventions of xterm and the VT220.
fn sequence(parameters: &[u8], last: u8) -> Option<Key> {
    let mut numbers = str::from_utf8(parameters).ok()?.split(';').map(|text| text.parse::<u8>());
    let (number, modifiers) = (numbers.next()?.unwrap_or(1), numbers.next().unwrap_or(Ok(1)).ok()?);
    let grey = |code| Key { extended: true, ..Key::plain(code) };
    let key = match (last, number) {
        (b'A', _) => grey(0x48),
        (b'B', _) => grey(0x50),
        (b'C', _) => grey(0x4D),
        (b'D', _) => grey(0x4B),
        (b'H', _) | (b'~', 1 | 7) => grey(0x47),
        (b'F', _) | (b'~', 4 | 8) => grey(0x4F),
        (b'~', 2) => grey(0x52),
        (b'~', 3) => grey(0x53),
        (b'~', 5) => grey(0x49),
        (b'~', 6) => grey(0x51),
        (b'Z', _) => character(b'\t')?.with(SHIFT),
        // F1 to F12, whose numbers have gaps.
        (b'P'..=b'S', _) => Key::plain(0x3B + (last - b'P')),
        (b'~', 11..=15) => Key::plain(0x3B + (number - 11)),
        (b'~', 17..=21) => Key::plain(0x40 + (number - 17)),
        (b'~', 23 | 24) => Key::plain(0x57 + (number - 23)),
        _ => return None,
    };
    Some(key.with(modifiers.saturating_sub(1)))
}
