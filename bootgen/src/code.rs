//! The machine code of an image, and the files in `sectors/` that it is assembled from.

use crate::{Assembly, Console, Medium, Source, assemble};

/// A file in `sectors/`.
#[derive(Clone, Copy, Debug)]
pub struct File {
    pub path: &'static str,
    pub text: &'static str,
}

/// The [`File`] at this path under `sectors/`.
macro_rules! sector_file {
    ($path:literal) => {
        $crate::code::File {
            path: $path,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/sectors/", $path)),
        }
    };
}
pub(crate) use sector_file;

pub const MNEMONICS: File = sector_file!("x86.M1");
const PRELUDE: File = sector_file!("prelude.M1pp");

/// The option that sets `%SERIAL`.
pub fn console_option(console: Console) -> File {
    match console {
        Console::Screen => sector_file!("options/screen.M1pp"),
        Console::Serial => sector_file!("options/serial.M1pp"),
    }
}

/// The option that sets `%TYPED`.
pub fn program_option(on_disk: bool) -> File {
    if on_disk { sector_file!("options/disk.M1pp") } else { sector_file!("options/typed.M1pp") }
}

/// A boot sector or a second stage.
#[derive(Debug)]
pub struct Code {
    /// The M1PP files in order, the main one last.
    pub files: Vec<File>,
    pub assembly: Assembly,
}

impl Code {
    /// Assembles `files`, after the mnemonics, the prelude and any option for the medium, to run at
    /// `base`.
    pub fn new(files: &[File], medium: Medium, base: u32) -> Self {
        let usb = (medium == Medium::Usb).then_some(sector_file!("options/usb.M1pp"));
        let files = [&[PRELUDE], usb.as_slice(), files].concat();
        let source =
            |file: &File| Source::new(file.path, file.text.as_bytes()).expect("it is text");
        let sources = [MNEMONICS].iter().chain(&files).map(source).collect();
        let assembly = assemble(sources, base).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(assembly.warnings, [], "our own sources repeat no name");
        Self { files, assembly }
    }

    pub fn bytes(&self) -> &[u8] {
        self.assembly.bytes()
    }
}
