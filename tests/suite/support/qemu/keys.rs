//! QEMU's names for the keys of a US keyboard.

const SEQUENCES: [(&str, &str); 12] = [
    ("\x1b[A", "up"),
    ("\x1b[B", "down"),
    ("\x1b[C", "right"),
    ("\x1b[D", "left"),
    ("\x1b[H", "home"),
    ("\x1b[F", "end"),
    ("\x1b[3~", "delete"),
    ("\x1b", "esc"),
    ("\x08", "backspace"),
    ("\n", "ret"),
    ("\t", "tab"),
    (" ", "spc"),
];
const PLAIN: &[u8] = b"1234567890-=[]\\;'`,./";
const SHIFTED: &[u8] = b"!@#$%^&*()_+{}|:\"~<>?";
const NAMES: &str = "1 2 3 4 5 6 7 8 9 0 minus equal bracket_left bracket_right backslash \
    semicolon apostrophe grave_accent comma dot slash";

/// For each key that a terminal would send as these bytes, the keys to hold down.
pub fn chords(mut text: &[u8]) -> Vec<Vec<String>> {
    let mut chords = Vec::new();
    while let Some(&byte) = text.first() {
        let sequence = SEQUENCES.iter().find(|(bytes, _)| text.starts_with(bytes.as_bytes()));
        let symbol = [PLAIN, SHIFTED].iter().find_map(|row| row.iter().position(|&b| b == byte));
        let name = match (sequence, symbol) {
            (Some((_, name)), _) => name.to_string(),
            (_, Some(index)) => NAMES.split(' ').nth(index).unwrap().into(),
            _ => char::from(byte.to_ascii_lowercase()).into(),
        };
        let shifted = byte.is_ascii_uppercase() || SHIFTED.contains(&byte);
        chords.push(if shifted { vec!["shift".into(), name] } else { vec![name] });
        text = &text[sequence.map_or(1, |(bytes, _)| bytes.len())..];
    }
    chords
}
