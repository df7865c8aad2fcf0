//! Builds the image of the Forth system, so that no run has to, and the text of `help`.

use std::path::Path;
use std::{env, fs};

use bootlace_forth_machine::{Shortcuts, bootstrap, glossary};

fn main() {
    println!("cargo::rerun-if-changed=system");
    let (sources, folder) = (Path::new("system"), env::var_os("OUT_DIR").expect("Cargo sets it"));
    for (name, made) in [
        ("system.fbc", bootstrap(sources, None, Shortcuts::Taken)),
        ("glossary.tsv", glossary(sources).map(String::into_bytes)),
    ] {
        match made {
            Ok(bytes) => fs::write(Path::new(&folder).join(name), bytes).expect("it is writable"),
            Err(message) => println!("cargo::error={message}"),
        }
    }
}
