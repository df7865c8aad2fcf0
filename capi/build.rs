//! Generates the header, and names the shared library. A test holds the header in `include/` equal
//! to this one.

/// The number changes only if the binary interface does. `install` has the same name.
const SONAME: &str = "libbootlace_capi.so.0";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    let config = cbindgen::Config::from_file("cbindgen.toml")?;
    let header = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate()?;
    header.write_to_file(std::env::var("OUT_DIR")? + "/bootlace.h");
    if std::env::var("CARGO_CFG_TARGET_FAMILY")? == "unix"
        && std::env::var("CARGO_CFG_TARGET_VENDOR")? != "apple"
    {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
        // A program that is linked with the library where Cargo leaves it looks for this name.
        #[cfg(unix)]
        if let Some(profile) = std::path::Path::new(&std::env::var("OUT_DIR")?).ancestors().nth(3) {
            for folder in [profile, &profile.join("deps")] {
                let _ = std::os::unix::fs::symlink("libbootlace_capi.so", folder.join(SONAME));
            }
        }
    }
    Ok(())
}
