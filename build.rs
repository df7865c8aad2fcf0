//! Lists the files under `benches/`, so that `bootlace bench` can carry them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    if env::var_os("CARGO_FEATURE_CLI").is_none() {
        println!("cargo::rerun-if-changed=build.rs");
        return Ok(());
    }
    println!("cargo::rerun-if-changed=benches");
    let mut rows = String::new();
    list("", &mut rows)?;
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out.join("suite.rs"), format!("&[\n{rows}]\n"))
}

/// Adds a row for each file under `folder`, which is empty or ends with a slash.
fn list(folder: &str, rows: &mut String) -> io::Result<()> {
    let mut paths: Vec<_> = fs::read_dir(Path::new("benches").join(folder))?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match format!("{folder}{name}") {
            // Rust code is a bench of its own, and no workload.
            _ if name.starts_with('.') || name.ends_with(".rs") => {}
            _ if path.join("Cargo.toml").exists() => {}
            inner if path.is_dir() => list(&format!("{inner}/"), rows)?,
            file => {
                let whole =
                    format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/benches/", {file:?})"#);
                *rows += &format!("({file:?}, include_bytes!({whole})),\n");
            }
        }
    }
    Ok(())
}
