//! `bootlace asm`.

use std::path::PathBuf;

use bootlace_bootgen::Source;

use crate::report::{self, Failure};
use crate::{output, source};

/// Assemble M1PP, M1 and hex2 files for x86
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    bootlace asm ELF-i386.hex2 program.M1 --base-address 0x8048000 -o program")]
pub struct Command {
    /// The files in order, each starting at the stage that it is named for: .M1pp, .M1 or .hex2
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The address of the first byte, in decimal or after 0x
    #[arg(long, value_name = "N", default_value = "0", value_parser = address)]
    base_address: u32,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let (mut sources, mut total) = (Vec::new(), 0);
        for file in &self.files {
            output::spare(file, &self.output)?;
            let source = source::text(file)?;
            total += source.text().len();
            if total > Source::MAX_LEN {
                let limit = Source::MAX_LEN >> 20;
                return Err(Failure::usage(format!("the files together pass {limit} MiB")));
            }
            sources.push(source);
        }
        let assembly = bootlace_bootgen::assemble(sources, self.base_address)?;
        report::remarks(&assembly.warnings);
        output::write(&self.output, assembly.bytes())
    }
}

fn address(text: &str) -> Result<u32, &'static str> {
    let parsed = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&text[2..], 16).ok(),
        // hex2 would read this as octal.
        [b'0', _, ..] => None,
        _ => text.parse().ok(),
    };
    parsed.ok_or("expected an address of 32 bits, such as 31744 or 0x7C00")
}
