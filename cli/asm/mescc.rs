//! `bootlace m1` and `bootlace hex2`, which stand in for the tools of those names in mescc-tools.
//!
//! They keep its flags, its defaults, its exit status and the permissions of its output.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use bootlace_bootgen::{Architecture, ByteOrder, Input, Language, Radix, Target};

use super::{Mode, address, architecture_parser, read, write_code, write_text};
use crate::output;
use crate::report::{self, Failure, Status};

/// The release of mescc-tools that these follow, which is what a script asks `--version` for.
const VERSION: &str = "1.7.0";

/// The program's arguments. Run through a link named `M1`, `hex2` or `m1pp`, it is that subcommand.
pub fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let name = arguments.first().and_then(|path| Path::new(path).file_stem());
    let name = name.unwrap_or_default().to_ascii_lowercase();
    if matches!(name.to_str(), Some("m1" | "hex2" | "m1pp")) {
        arguments.splice(..1, ["bootlace".into(), name]);
    }
    arguments
}

/// Translate M1 to hex2, with the flags of mescc-tools' M1
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "Example:\n  \
    bootlace m1 --architecture x86 --little-endian -f x86_defs.M1 -f program.M1 -o program.hex2"
)]
pub struct M1Command {
    #[command(flatten)]
    flags: Flags,
}

/// Link hex2, with the flags of mescc-tools' hex2
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "Example:\n  \
    bootlace hex2 --architecture x86 --little-endian --base-address 0x8048000 \\\n    \
    -f ELF-i386.hex2 -f program.hex2 -o program"
)]
pub struct Hex2Command {
    #[command(flatten)]
    flags: Flags,
    /// The address of the first byte
    #[arg(short = 'B', long, alias = "BaseAddress", value_name = "N", default_value = "0")]
    #[arg(value_parser = address)]
    base_address: u32,
    /// Do not make the output executable
    #[arg(long)]
    non_executable: bool,
    /// Old scripts ask for what is now the default.
    #[arg(long = "exec_enable", hide = true)]
    _exec_enable: bool,
}

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
struct Flags {
    /// An input; may be given more than once [default: standard input]
    #[arg(short, long = "file", value_name = "FILE", allow_hyphen_values = true)]
    files: Vec<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT", default_value = "-", hide_default_value = true)]
    #[arg(allow_hyphen_values = true)]
    output: PathBuf,
    /// The processor
    #[arg(short = 'A', long, value_name = "ARCH", default_value = "knight-native")]
    #[arg(value_parser = architecture_parser())]
    architecture: Architecture,
    /// Write the low byte of a number first
    #[arg(long, alias = "LittleEndian", overrides_with = "big_endian")]
    little_endian: bool,
    /// Write the high byte of a number first, as is the default on every architecture
    #[arg(long, alias = "BigEndian")]
    big_endian: bool,
    /// hex2 text has octal digits
    #[arg(short = 'O', long, overrides_with = "binary")]
    octal: bool,
    /// hex2 text has binary digits
    #[arg(short, long)]
    binary: bool,
    /// Print the version of mescc-tools that this follows
    #[arg(short = 'V', long)]
    version: bool,
}

impl M1Command {
    pub fn execute(self) -> Result<(), Failure> {
        self.flags.run("M1", Language::M1, |inputs, target| {
            write_text(bootlace_bootgen::to_hex2(inputs, target)?, &self.flags.output)
        })
    }
}

impl Hex2Command {
    pub fn execute(self) -> Result<(), Failure> {
        self.flags.run("hex2", Language::Hex2, |inputs, target| {
            let has_order = self.flags.little_endian || self.flags.big_endian;
            if !has_order && target.byte_order != target.architecture.byte_order() {
                let message =
                    format!("the output is big-endian, and {} is not", target.architecture);
                report::advise(&message, "pass `--little-endian`");
            }
            let executable: Mode = |_| 0o750;
            let mode = Some(executable).filter(|_| !self.non_executable);
            write_code(
                inputs,
                Target { base: self.base_address, ..target },
                &self.flags.output,
                mode,
            )
        })
    }
}

impl Flags {
    fn run(
        &self,
        tool: &str,
        language: Language,
        work: impl FnOnce(Vec<Input>, Target) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.version {
            return output::print(format!("{tool} {VERSION}\n"));
        }
        self.inputs(language).and_then(|inputs| work(inputs, self.target())).map_err(
            |mut failure| {
                // mescc-tools has one status for every failure.
                failure.status = Status::Trap;
                failure
            },
        )
    }

    fn inputs(&self, language: Language) -> Result<Vec<Input>, Failure> {
        let read = |files: &[PathBuf]| read(files, &self.output, |_| Ok(language));
        if !self.files.is_empty() {
            return read(&self.files);
        }
        let piped = if io::stdin().is_terminal() { Vec::new() } else { read(&["-".into()])? };
        match piped.iter().all(|(_, source)| source.text().is_empty()) {
            true => Err(Failure::usage("there is no input").help("name a file with `-f`")),
            false => Ok(piped),
        }
    }

    fn target(&self) -> Target {
        Target {
            byte_order: if self.little_endian { ByteOrder::Little } else { ByteOrder::Big },
            radix: match (self.octal, self.binary) {
                (true, _) => Radix::Octal,
                (_, true) => Radix::Binary,
                _ => Radix::Hex,
            },
            // MesCC, the C compiler of GNU Mes, writes `<` before functions on every architecture.
            ignores_alignment: true,
            ..Target::new(self.architecture)
        }
    }
}
