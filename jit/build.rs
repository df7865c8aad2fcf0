//! Names this build of the compiler by a digest of its sources, so that the code cache never takes
//! code from another build that has the same version number.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

fn add(path: &Path, digest: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(digest);
        return Ok(());
    }
    let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| add(path, digest))
}

fn main() -> io::Result<()> {
    let mut digest = DefaultHasher::new();
    // A published crate has no runtime beside it, and is tied to one version of that instead.
    for path in ["src", "Cargo.toml", "../runtime/src"].map(Path::new) {
        if path.exists() {
            println!("cargo::rerun-if-changed={}", path.display());
            add(path, &mut digest)?;
        }
    }
    println!("cargo::rustc-env=BOOTLACE_COMPILER_BUILD={:016x}", digest.finish());
    Ok(())
}
