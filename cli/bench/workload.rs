//! Finds workloads: programs that share a folder and a stem, and must write the same output.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use bootlace::Language;
use bootlace_runtime::source::{Source, printable};

use super::runner::Peer;
use crate::report::Failure;
use crate::source::{self, unreadable};

/// What a workload is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    /// A hot loop of the suite.
    Kernel,
    /// A real program, much of which is only warm.
    Large,
    /// Mostly start-up.
    Short,
    /// Named on the command line.
    Own,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Kernel => "kernel",
            Self::Large => "large",
            Self::Short => "short",
            Self::Own => "own",
        }
    }

    /// Whether its workloads count towards the means.
    pub fn is_averaged(self) -> bool {
        matches!(self, Self::Kernel | Self::Own)
    }
}

pub struct Workload {
    /// Safe to show, and unlike any other's.
    pub name: String,
    pub group: Group,
    /// Where its programs run.
    pub folder: PathBuf,
    pub programs: Vec<PathBuf>,
    pub input: Option<PathBuf>,
    pub expected: Option<Vec<u8>>,
    /// More for `bootlace run`.
    pub args: Vec<String>,
}

/// The extensions of the files that go with a program.
const COMPANIONS: [&str; 3] = ["in", "out", "args"];

/// A file's extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn is_program(path: &Path) -> bool {
    Language::from_path(path).is_some() || Peer::ALL.iter().any(|peer| peer.runs(path))
}

/// The workloads of some files and folders, in the order that they are named.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Workload>, Failure> {
    let mut programs = Vec::new();
    for path in paths {
        let before = programs.len();
        if fs::metadata(path).map_err(|error| unreadable(path, &error))?.is_dir() {
            collect(path, &mut programs)?;
        } else if is_program(path) {
            programs.push(path.clone());
        } else if COMPANIONS.contains(&&*extension(path)) {
            continue;
        }
        if programs.len() == before {
            let known = Language::ALL.iter().flat_map(|language| language.extensions());
            let known: Vec<_> = known.chain(&["c", "lua"]).copied().collect();
            return Err(Failure::usage(format!("no program in {}", path.display()))
                .help(format!("a program's name ends in .{}", known.join(" ."))));
        }
    }

    let (mut sets, mut places) = (Vec::<(PathBuf, Vec<PathBuf>)>::new(), BTreeMap::new());
    for shown in programs {
        let program = std::path::absolute(&shown).map_err(|error| unreadable(&shown, &error))?;
        let place = *places.entry(program.with_extension("")).or_insert(sets.len());
        if place == sets.len() {
            sets.push((shown.with_extension(""), Vec::new()));
        }
        sets[place].1.push(program);
    }
    let name = |path: &PathBuf| {
        let namesakes = sets.iter().filter(|(other, _)| other.file_name() == path.file_name());
        let name = path.file_name().filter(|_| namesakes.count() == 1);
        printable(name.unwrap_or(path.as_os_str()).as_encoded_bytes())
    };
    sets.iter().map(|(path, programs)| Workload::new(name(path), programs.clone())).collect()
}

/// What a folder holds, in order, without hidden files.
fn entries(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>())
        .map_err(|error| unreadable(folder, &error))?;
    paths.retain(|path| {
        !path.file_name().map_or(&b""[..], OsStr::as_encoded_bytes).starts_with(b".")
    });
    paths.sort();
    Ok(paths)
}

fn collect(folder: &Path, programs: &mut Vec<PathBuf>) -> Result<(), Failure> {
    for path in entries(folder)? {
        if path.is_dir() && !path.is_symlink() {
            collect(&path, programs)?;
        } else if path.is_file() && is_program(&path) {
            programs.push(path);
        }
    }
    Ok(())
}

impl Workload {
    /// Adds the twins in C and Lua and the companions that lie beside `programs`.
    fn new(name: String, mut programs: Vec<PathBuf>) -> Result<Self, Failure> {
        let folder = programs[0].parent().expect("the path is absolute").to_owned();
        let mut beside = entries(&folder)?;
        beside.retain(|path| path.file_stem() == programs[0].file_stem() && path.is_file());
        let with = |wanted: &str| beside.iter().find(|path| extension(path) == wanted).cloned();
        programs.extend(["c", "lua"].into_iter().filter_map(with));
        programs.sort();
        programs.dedup();
        let [input, expected, args] = COMPANIONS.map(with);
        let expected = expected.map(|path| source::read(&path)).transpose()?;
        let args = args.map(|path| arguments(&path)).transpose()?.unwrap_or_default();
        Ok(Self { name, group: Group::Own, folder, programs, input, expected, args })
    }
}

/// The lines of a file, or its words if it has only one.
fn arguments(path: &Path) -> Result<Vec<String>, Failure> {
    let source = Source::new(source::name(path), &source::read(path)?)
        .map_err(|diagnostic| Failure::usage(diagnostic.message))?;
    let text = str::from_utf8(source.text())
        .map_err(|_| unreadable(path, &io::Error::other("it is not UTF-8")))?
        .trim();
    Ok(match text.contains('\n') {
        true => text.lines().map(String::from).collect(),
        false => text.split_whitespace().map(String::from).collect(),
    })
}
