//! The workloads that the binary carries.

use std::path::Path;
use std::{fs, io};

use bootlace::{Engine, Language, Module};

use super::workload::{self, Group, Workload};
use crate::report::{self, Failure};

type Files<'a> = &'a [(&'a str, &'a [u8])];

/// Everything under `benches/`.
const BENCHES: Files = include!(concat!(env!("OUT_DIR"), "/suite.rs"));
const EDITOR: &[u8] = include_bytes!("../../examples/zerostrap/editor.zs");
const COMPILER: &[u8] = include_bytes!("../../examples/comun/compiler.cmn");

/// Writes the suite to a new `folder`, and gives its workloads.
pub fn unpack(folder: &Path) -> Result<Vec<Workload>, Failure> {
    let compiled = Module::new(&Engine::default(), Language::Comun, "", COMPILER)?.bytecode()?;
    let examples: Files = &[
        ("large/editor/editor.zs", EDITOR),
        ("large/self-compile/self-compile.cmn", COMPILER),
        ("large/self-compile/self-compile.in", COMPILER),
        ("large/self-compile/self-compile.out", &compiled),
    ];
    let write = |(name, bytes): &(&str, &[u8])| -> io::Result<()> {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, bytes)
    };
    BENCHES.iter().chain(examples).try_for_each(write).map_err(|error| {
        Failure::usage(format!("cannot write {}: {}", folder.display(), report::cause(&error)))
    })?;

    let mut workloads = workload::find(&[folder.into()])?;
    for workload in &mut workloads {
        let holds = |group: &Group| workload.folder.starts_with(folder.join(group.name()));
        workload.group =
            [Group::Large, Group::Short].into_iter().find(holds).unwrap_or(Group::Kernel);
    }
    workloads.sort_by_key(|workload| workload.group);
    Ok(workloads)
}
