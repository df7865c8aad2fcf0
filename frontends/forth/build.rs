//! Builds the image of the Forth system, so that no run has to.

use std::path::Path;
use std::{env, fs};

use bootlace_forth_machine::{Shortcuts, bootstrap};

fn main() {
    println!("cargo::rerun-if-changed=system");
    match bootstrap(Path::new("system"), None, Shortcuts::Taken) {
        Ok(image) => {
            let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
            fs::write(Path::new(&folder).join("system.fbc"), image).expect("OUT_DIR is writable");
        }
        Err(message) => println!("cargo::error={message}"),
    }
}
