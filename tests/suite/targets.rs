//! Compiles the language tests for processors that we cannot run, so that lowering stays portable.

use std::fs;
use std::sync::Arc;

use bootlace::Language;
use bootlace_jit::{Stage, listing_for};
use bootlace_runtime::source::Source;
use bootlace_runtime::{FileAccess, Guest, Loader, Program, Setup};
use target_lexicon::Triple;

use crate::programs;

/// The guest of a program, unless it is one that must be refused.
fn guest(language: Language, name: &str, bytes: &[u8]) -> Option<Guest> {
    let loader = Loader { files: &FileAccess::All, functions: &[], tier: &|| None };
    let source = || Source::new(name, bytes).ok();
    let program: Arc<dyn Program> = match language {
        Language::Zerostrap => Arc::new(bootlace_zerostrap::Zerostrap::new(source()?, &[])),
        Language::Comun => Arc::new(bootlace_comun::Comun::new(name, bytes, &loader).ok()?),
        Language::Forth => Arc::new(bootlace_forth::Forth::new(name, bytes).ok()?),
        Language::Basic => Arc::new(bootlace_basic::Basic::new(source()?).ok()?),
        _ => panic!("{language:?} has no loader here"),
    };
    program.instantiate(&Setup::default()).ok()
}

fn compile_all(triple: &str, mnemonic: &str) {
    let back_end = || cranelift_codegen::isa::lookup(triple.parse::<Triple>().unwrap()).unwrap();
    for &language in Language::ALL {
        let mut paths = programs::of(language);
        // Forth source only adds words to the one system image.
        paths.truncate(if language == Language::Forth { 2 } else { usize::MAX });
        let mut compiled = 0;
        for path in paths {
            let (name, bytes) = (path.to_str().unwrap(), fs::read(&path).unwrap());
            let Some(mut guest) = guest(language, name, &bytes) else { continue };
            let listing = listing_for(&mut guest, Stage::Assembly, back_end()).expect(name);
            assert!(listing.contains(mnemonic), "{name}:\n{listing}");
            compiled += 1;
        }
        assert!(compiled > 0, "{language:?}");
    }
}

#[test]
fn the_programs_compile_for_aarch64() {
    compile_all("aarch64-unknown-linux-gnu", "stp fp, lr");
}

#[test]
fn the_programs_compile_for_riscv64() {
    compile_all("riscv64gc-unknown-linux-gnu", "sd ra,");
}
