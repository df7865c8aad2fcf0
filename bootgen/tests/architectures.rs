//! What differs between architectures.
//!
//! Each `ARCH-what.M1` or `ARCH-what.hex2` in `architectures/` has beside it, as `.hex`, the bytes
//! that mescc-tools makes of it.

use std::fs;
use std::path::Path;

use bootlace_bootgen::{Architecture, Assembly, ByteOrder, Error, Language, Source, Target, link};

fn target(architecture: &str) -> Target {
    Target::new(Architecture::from_name(architecture).unwrap())
}

fn run(target: Target, name: &str, text: impl AsRef<[u8]>) -> Result<Assembly, Error> {
    let language = Language::from_path(name.as_ref()).unwrap();
    link(vec![(language, Source::new(name, text.as_ref())?)], target)
}

#[track_caller]
fn hex(target: Target, name: &str, text: impl AsRef<[u8]>) -> String {
    run(target, name, text).unwrap().bytes().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn each_file_gives_the_bytes_beside_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/architectures");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = paths.filter(|path| Language::from_path(path).is_some()).collect();
    assert!(sources.len() >= 10);
    for path in sources {
        let name = path.file_name().unwrap().to_str().unwrap();
        let found = hex(target(name.rsplit_once('-').unwrap().0), name, fs::read(&path).unwrap());
        assert_eq!(found, fs::read_to_string(path.with_extension("hex")).unwrap().trim(), "{name}");
    }
}

/// The older mescc-tools in Debian refuses these or misreads them, so no comparison covers them.
#[test]
fn the_newer_forms_of_numbers_are_read() {
    let cases = [
        ("knight", "!1 @2 $65535 ~3 %4 &5 40000 -2", "010002ffff00000300000004000000059c40fffe"),
        ("riscv64", "$0x1234 $-2", "3412feff"),
        ("amd64", "%1_000 @0xA_B !0b-1_0 !0-17", "e8030000ab00fef1"),
        ("aarch64", "&0xFFFFFFFF $0x-1", "ffffffffffff"),
    ];
    for (architecture, text, bytes) in cases {
        assert_eq!(hex(target(architecture), "f.M1", text), bytes, "{architecture}");
    }
    let high = Target { base: 0xABCD, byte_order: ByteOrder::Big, ..target("x86") };
    assert_eq!(hex(high, "f.hex2", ":a $a"), "abcd");
}

#[test]
fn a_risc_v_distance_reaches_as_far_as_its_field() {
    let forward = |sigil: char, gap: u32| format!("{sigil}a '00000000' <{} :a", gap - 4);
    let back = |sigil: char, gap: u32| format!(":a <{gap} {sigil}a '00000000'");
    for (sigil, reach, longest) in [('@', 1 << 12, "800f007e"), ('$', 1 << 20, "00f0ff7f")] {
        assert!(hex(target("riscv32"), "f.M1", forward(sigil, reach - 2)).starts_with(longest));
        assert!(hex(target("riscv32"), "f.M1", back(sigil, reach)).ends_with("00000080"));
        for text in [forward(sigil, reach), back(sigil, reach + 2)] {
            let error = run(target("riscv32"), "f.M1", text).unwrap_err().to_string();
            assert!(error.contains("does not fit"), "{error}");
        }
    }
}

#[test]
fn a_form_that_does_not_apply_is_an_error_with_its_place() {
    let cases = [
        ("x86", "f.hex2", "90 <", "1:4: x86 has no `<`"),
        ("ppc64le", "f.M1", "!1 <", "1:4: ppc64le has no `<`"),
        ("amd64", "f.M1", ":a ^~a", "1:4: amd64 has no `^`"),
        ("knight", "f.hex2", ":a ^@a", "1:4: knight has no `^`"),
        ("riscv64", "f.hex2", ":a ^%a", "1:4: riscv64 has no `^`"),
        ("aarch64", "f.M1", "DEFINE rd .80000000\nrd", "2:1: aarch64 has no `.`"),
        ("x86", "f.M1", "258", "1:1: unknown name `258`"),
        ("riscv32", "f.M1", "&5", "1:1: riscv32 has no `&` before a number"),
        ("riscv64", "f.hex2", ":a @a>a", "1:4: `@a>a` has a `>`"),
        ("riscv64", "f.hex2", ".8000 :a", "1:1: `.` takes four bytes"),
        ("riscv64", "f.M1", "'13000000' !5", "1:12: no instruction follows this field"),
        ("riscv64", "f.hex2", ":a 00 @a 63000000", "1:7: the offset to `a` is -1, which is odd"),
        ("riscv64", "f.M1", "~0x100000000", "1:1: 4294967296 does not fit in 32 bits"),
        ("armv7l", "f.hex2", "^~a EA 00 :a", "1:2: the label `a` is not at a multiple of 4"),
        ("knight", "f.M1", "65536", "1:1: 65536 does not fit in 16 bits"),
        ("x86", "f.M1", "!08", "1:1: `08` is not a number"),
        ("x86", "f.hex2", ":a>b", "1:1: `:a>b` is no label"),
        ("x86", "f.hex1", ":a %ab", "1:4: `%ab` is not hex1"),
        ("x86", "f.hex0", "90 :a", "1:4: `:a` is not hex0"),
    ];
    for (architecture, name, text, message) in cases {
        let error = run(target(architecture), name, text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("{name}:{message}")), "{error}");
    }
}

#[test]
fn a_branch_that_cannot_arrive_is_a_warning_where_mescc_tools_allows_it() {
    for architecture in ["aarch64", "ppc64le"] {
        let assembly = run(target(architecture), "f.hex2", "^~a 14 00 :a").unwrap();
        let [warning] = &assembly.warnings[..] else { panic!("{:?}", assembly.warnings) };
        assert!(warning.message.contains("no branch can reach it"));
    }
}
