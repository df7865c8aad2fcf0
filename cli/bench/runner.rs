//! What can run a program: an engine of ours, perhaps under a limit, or a peer.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::process::{Command, Stdio};

use bootlace::Language;
use clap::ValueEnum;

use super::workload::extension;
use crate::options::EngineName;

/// Another implementation to compare with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Peer {
    Gcc,
    Luajit,
    GforthFast,
}

/// A limit that is set too high to be reached, so that only its cost shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Limit {
    Fuel,
    Timeout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Runner {
    Peer(Peer),
    Ours(Language, EngineName, Option<Limit>),
}

/// What the command line calls a value.
pub fn name(value: &impl ValueEnum) -> String {
    value.to_possible_value().expect("no value is skipped").get_name().into()
}

impl Peer {
    pub const ALL: [Self; 3] = [Self::Gcc, Self::Luajit, Self::GforthFast];

    pub fn language(self) -> &'static str {
        match self {
            Self::Gcc => "c",
            Self::Luajit => "lua",
            Self::GforthFast => "forth",
        }
    }

    pub fn runs(self, program: &Path) -> bool {
        let extensions: &[_] = match self {
            Self::Gcc => &["c"],
            Self::Luajit => &["lua"],
            Self::GforthFast => &["fth", "fs", "fr", "4th", "f"],
        };
        extensions.contains(&&*extension(program))
    }

    /// The first line of what it says about itself, or `None` if it is not installed.
    pub fn version(self) -> Option<String> {
        let option = if self == Self::Luajit { "-v" } else { "--version" };
        let said = Command::new(name(&self)).arg(option).stdin(Stdio::null()).output().ok()?;
        let text = String::from_utf8_lossy(&[said.stdout, said.stderr].concat()).into_owned();
        text.split(['\n', '\r']).next()?.split(" -- ").next().map(String::from)
    }
}

impl Runner {
    pub fn language(self) -> &'static str {
        match self {
            Self::Peer(peer) => peer.language(),
            Self::Ours(language, ..) => language.name(),
        }
    }

    /// The command that makes `binary` from `program`, if that is a step of its own.
    pub fn build(self, program: &Path, binary: &Path) -> Option<Command> {
        (self == Self::Peer(Peer::Gcc)).then(|| {
            let mut gcc = Command::new("gcc");
            gcc.args(["-O2", "-x", "c"]).arg(program).args(["-lm", "-o"]).arg(binary);
            gcc
        })
    }

    /// The command that is timed. `binary` is what [`Self::build`] made, or else Bootlace.
    pub fn command(self, program: &Path, binary: &Path, args: &[String]) -> Command {
        let mut command = match self {
            Self::Peer(Peer::Gcc) | Self::Ours(..) => Command::new(binary),
            Self::Peer(peer) => Command::new(name(&peer)),
        };
        match self {
            Self::Peer(Peer::Gcc) => &mut command,
            Self::Peer(Peer::Luajit) => command.arg(program),
            // Gforth's own sizes are too small for large arrays and deep recursion.
            Self::Peer(Peer::GforthFast) => command
                .args(["-m", "128M", "-d", "8M", "-r", "8M"])
                .arg(program)
                .args(["-e", "bye"]),
            Self::Ours(_, engine, limit) => {
                command.args(["run", "--engine", &name(&engine)]);
                command.args(limit.map(|limit| match limit {
                    Limit::Fuel => "--fuel=1000000000000000",
                    Limit::Timeout => "--timeout=10000000",
                }));
                command.arg(program).args(args)
            }
        };
        command
    }
}

impl Display for Runner {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Peer(Peer::Gcc) => "gcc -O2".into(),
            Self::Peer(peer) => name(peer),
            Self::Ours(_, engine, None) => name(engine),
            Self::Ours(_, engine, Some(limit)) => format!("{} --{}", name(engine), name(limit)),
        })
    }
}
