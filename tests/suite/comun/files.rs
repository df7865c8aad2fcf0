//! Includes, and source as different editors save it.

use std::fs;

use bootlace::{Engine, Error, Language, Module};

use super::compile;

#[test]
fn saved_forms_give_the_same_bytecode() {
    let clean = "# é\n[ 1 ? ] 0 \"a\nb\" --> [ . ] # end\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{clean}").encode_utf16().flat_map(unit).collect()
    };
    let forms = [
        format!("\u{feff}{clean}").into(),
        format!("#!/usr/bin/env -S bootlace run # [\n{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        [b"# \xE9", &clean.as_bytes()[4..], b"\x1A"].concat(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let folder = tempfile::tempdir().unwrap();
    let engine = Engine::default().grant_folder(folder.path());
    for form in forms {
        assert_eq!(compile(&form), compile(clean), "{}", form.escape_ascii());
        fs::write(folder.path().join("lib.cmn"), &form).unwrap();
        let including = Module::new(&engine, Language::Comun, "main.cmn", "~\"lib.cmn\" 1");
        assert_eq!(including.unwrap().bytecode().unwrap(), compile(format!("{clean} 1")));
    }
}

#[test]
fn includes_stay_inside_the_granted_folder() {
    let folder = tempfile::tempdir().unwrap();
    let granted = folder.path().join("granted");
    fs::create_dir(&granted).unwrap();
    fs::write(granted.join("in.cmn"), "1").unwrap();
    fs::write(folder.path().join("out.cmn"), "2").unwrap();
    let refusal = |engine: &Engine, name: &str| {
        let module = Module::new(engine, Language::Comun, "main.cmn", format!("~\"{name}\""));
        module.err().as_ref().map(Error::to_string).unwrap_or_default()
    };
    let engine = Engine::default().grant_folder(granted);
    assert_eq!(refusal(&engine, "in.cmn"), "");
    assert!(refusal(&engine, "../out.cmn").ends_with("outside the granted folder"));
    assert!(refusal(&Engine::default(), "in.cmn").ends_with("has granted no folder"));
}

#[test]
fn a_long_chain_of_includes_needs_no_host_stack() {
    let folder = tempfile::tempdir().unwrap();
    for link in 0..3000 {
        let source = format!("~\"{}\" ++", (link + 1) % 3000);
        fs::write(folder.path().join(link.to_string()), source).unwrap();
    }
    let engine = Engine::default().grant_folder(folder.path());
    let read = move || Module::new(&engine, Language::Comun, "main", "~\"0\"")?.bytecode();
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(read).unwrap();
    assert_eq!(thread.join().unwrap().unwrap(), compile("++ ".repeat(3000)));
}
