//! Files that programs for Gforth include from its own folders.

/// Each name, with its text. Those with no text define words that the system has already.
const FILES: &[(&str, &str)] = &[
    ("ansi.fs", include_str!("../library/ansi.fs")),
    ("mini-oof.fs", include_str!("../library/mini-oof.fs")),
    ("objects.fs", include_str!("../library/objects.fs")),
    ("random.fs", include_str!("../library/random.fs")),
    ("test/tester.fs", include_str!("../library/tester.fs")),
    ("test/ttester.fs", include_str!("../library/ttester.fs")),
    ("assert.fs", ""),
    ("blocks.fs", ""),
    ("debugs.fs", ""),
    ("ekey.fs", ""),
    ("float.fs", ""),
    ("forward.fs", ""),
    ("glocals.fs", ""),
    ("look.fs", ""),
    ("mkdir.fs", ""),
    ("quotations.fs", ""),
    ("search.fs", ""),
    ("string.fs", ""),
    ("struct.fs", ""),
    ("struct0x.fs", ""),
    ("stuff.fs", ""),
    ("utf-8.fs", ""),
];

/// The text of the built-in file with this name.
pub fn file(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}
