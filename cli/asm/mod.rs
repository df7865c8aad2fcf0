//! `bootlace asm`, and what it shares with `bootlace m1` and `bootlace hex2`.

mod mescc;

use std::path::{Path, PathBuf};

use bootlace_bootgen::{Architecture, ByteOrder, Input, Language, Source, Target, Translation};
use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use mescc::{Hex2Command, M1Command, arguments};

use crate::report::{self, Failure};
use crate::{output, source};

/// Assemble M1PP, M1, hex2, hex1 and hex0 files
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    bootlace asm ELF-i386.hex2 program.M1 --base-address 0x8048000 -o program\n  \
    bootlace asm --architecture riscv64 riscv64_defs.M1 program.M1 -o program.hex2")]
pub struct Command {
    /// The files in order, each in the language that its extension names, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The language of a file whose name does not say [default for standard input: M1]
    #[arg(long, value_name = "LANGUAGE", value_parser = language_parser(), ignore_case = true)]
    lang: Option<Language>,
    /// The processor
    #[arg(short = 'A', long, value_name = "ARCH", default_value = "x86")]
    #[arg(value_parser = architecture_parser())]
    architecture: Architecture,
    /// Write the low byte of a number first, as is the default on all but knight
    #[arg(long, overrides_with = "big_endian")]
    little_endian: bool,
    /// Write the high byte of a number first
    #[arg(long)]
    big_endian: bool,
    /// The address of the first byte, in decimal or after 0x
    #[arg(long, value_name = "N", default_value = "0", value_parser = unambiguous_address)]
    base_address: u32,
    /// Do not make the output executable
    #[arg(long)]
    non_executable: bool,
    /// The file to write, or - for standard output. A .hex2 or .M1 file gets that stage's text
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let inputs = read(&self.files, &self.output, |file| self.language(file))?;
        let mut target = Target { base: self.base_address, ..Target::new(self.architecture) };
        if self.little_endian || self.big_endian {
            target.byte_order = if self.big_endian { ByteOrder::Big } else { ByteOrder::Little };
        }
        let translation = match Language::from_path(&self.output) {
            Some(Language::M1) => bootlace_bootgen::to_m1(inputs)?,
            Some(Language::Hex2) => bootlace_bootgen::to_hex2(inputs, target)?,
            _ => {
                // Whoever may read the file may run it.
                let executable: Mode = |mode| mode | (mode & 0o444) >> 2;
                let mode = Some(executable).filter(|_| !self.non_executable);
                return write_code(inputs, target, &self.output, mode);
            }
        };
        write_text(translation, &self.output)
    }

    fn language(&self, file: &Path) -> Result<Language, Failure> {
        let default = Some(Language::M1).filter(|_| source::is_standard_stream(file));
        Language::from_path(file).or(self.lang).or(default).ok_or_else(|| {
            let name = source::name(file);
            Failure::usage(format!("{name}: the name must end in .M1pp, .M1 or .hex2"))
                .help("it may also end in .hex1 or .hex0, or `--lang` can name the language")
        })
    }
}

/// Reads the inputs of a command that will write `output`.
fn read(
    files: &[PathBuf],
    output: &Path,
    language: impl Fn(&Path) -> Result<Language, Failure>,
) -> Result<Vec<Input>, Failure> {
    let (mut inputs, mut total) = (Vec::new(), 0);
    for file in files {
        output::spare(file, output)?;
        let source = source::text(file)?;
        total += source.text().len();
        if total > Source::MAX_LEN {
            let limit = Source::MAX_LEN >> 20;
            return Err(Failure::usage(format!("the files together pass {limit} MiB")));
        }
        inputs.push((language(file)?, source));
    }
    Ok(inputs)
}

fn write_text(translation: Translation, path: &Path) -> Result<(), Failure> {
    report::remarks(&translation.warnings);
    output::write_unsynced(path, translation.text)
}

/// Gives the Unix permissions that a file is to have, from those that it has.
type Mode = fn(u32) -> u32;

fn write_code(
    inputs: Vec<Input>,
    target: Target,
    path: &Path,
    mode: Option<Mode>,
) -> Result<(), Failure> {
    let assembly = bootlace_bootgen::link(inputs, target)?;
    report::remarks(&assembly.warnings);
    output::write_unsynced(path, assembly.bytes())?;
    let Some(mode) = mode.filter(|_| !output::is_stdout(path)) else { return Ok(()) };
    set_mode(path, mode).map_err(|error| {
        Failure::usage(format!(
            "cannot make {} executable: {}",
            source::name(path),
            report::cause(&error)
        ))
    })
}

/// Changes the permissions of an ordinary file, and leaves a device or a pipe alone.
#[cfg(unix)]
fn set_mode(path: &Path, mode: Mode) -> std::io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Ok(());
    }
    std::fs::set_permissions(path, PermissionsExt::from_mode(mode(metadata.permissions().mode())))
}

#[cfg(not(unix))]
fn set_mode(_: &Path, _: Mode) -> std::io::Result<()> {
    Ok(())
}

fn architecture_parser() -> impl TypedValueParser<Value = Architecture> {
    PossibleValuesParser::new(Architecture::NAMES.map(|(name, _)| name))
        .try_map(|name| Architecture::from_name(&name).ok_or("unknown architecture"))
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::NAMES.map(|(name, _)| name))
        .try_map(|name| Language::from_name(&name).ok_or("unknown language"))
}

const NO_ADDRESS: &str = "expected an address of 32 bits, such as 31744 or 0x7C00";

/// An address written as a number of M1.
fn address(text: &str) -> Result<u32, &'static str> {
    let number = bootlace_bootgen::parse_number(text.as_bytes());
    number.and_then(|number| number.try_into().ok()).ok_or(NO_ADDRESS)
}

/// An address that is not in octal, which few would mean by a leading zero.
fn unambiguous_address(text: &str) -> Result<u32, &'static str> {
    if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) { Err(NO_ADDRESS) } else { address(text) }
}
