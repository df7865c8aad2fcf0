//! Builds the image of the Forth system, so that no run has to.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=system");
    match bootlace_forth_machine::bootstrap(Path::new("system"), None) {
        Ok(image) => {
            let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
            fs::write(Path::new(&folder).join("system.fbc"), image).expect("OUT_DIR is writable");
        }
        Err(message) => println!("cargo::error={message}"),
    }
}
