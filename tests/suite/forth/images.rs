//! `bootlace compile`, and the files that it makes.

use crate::support::{ENGINES, Scratch, finish};

const APP: &str = "
.( loading)
variable runs  7 runs !
: tenth ( n -- n )  10 swap / ;
: main ( -- )  runs ?  next-arg type  100 allocate throw free throw  argc @ 1- tenth . ;
100000000 buffer: large
";

fn compiled() -> Scratch {
    let scratch = Scratch::with("app.fth", APP);
    assert_eq!(scratch.run("compile app.fth -o app.fbc").success(), b"");
    scratch
}

#[test]
fn an_image_starts_at_main_with_its_data_and_its_arguments() {
    let scratch = compiled();
    assert!(scratch.read("app.fbc").len() < 100_000);
    for engine in ENGINES {
        assert_eq!(
            scratch.run(&format!("run --engine {engine} app.fbc a b c")).success(),
            b"7 a5 "
        );
    }
    let run = finish(scratch.command("run app.fbc a b -e").arg("2 tenth ."), "");
    assert_eq!(run.success(), b"7 a10 5 ");
    let run = scratch.run("run app.fbc");
    run.expect(1, "in `tenth`, at address");
    run.expect(1, "in `tenth`, called at address");
    scratch.run("run app.fbc --memory 1M").expect(2, "needs at least 107");
}

#[test]
fn compiling_gives_the_same_bytes_every_time() {
    let scratch = compiled();
    for name in ["app.fth", "app.fbc"] {
        assert!(scratch.run(&format!("compile {name} -o -")).success() == scratch.read("app.fbc"));
    }
}

#[test]
fn a_program_that_cannot_be_saved_leaves_the_old_file() {
    for (text, cause) in [
        (": start ;", "a.fth: it defines no word `main`"),
        (": main\n  oops ;", "a.fth:2:3"),
        ("8 allocate 2drop : main ;", "cannot hold memory from ALLOCATE"),
        ("70000000 allot : main ;", "larger than the limit of 64 MiB"),
    ] {
        let scratch = Scratch::with("a.fth", text);
        scratch.write("a.fbc", "old");
        scratch.run("compile a.fth -o a.fbc").expect(2, cause);
        assert_eq!(scratch.read("a.fbc"), b"old");
    }
}

#[test]
fn a_damaged_image_is_refused() {
    let scratch = compiled();
    let image = scratch.read("app.fbc");
    let other_version = [&image[..15], b"9", &image[16..]].concat();
    let no_header = [&image[..16], &[0; 200], &image[216..]].concat();
    let (mut changed, longer) = (image.clone(), [&image[..], b"\n"].concat());
    changed[image.len() - 20] ^= 1;
    for (bytes, cause) in [
        (&[][..], "the file is empty"),
        (&image[..100], "cut short"),
        (&image[..image.len() - 1], "cut short"),
        (&other_version, "another version"),
        (&no_header, "damaged"),
        (&changed, "checksum"),
        (&longer, "checksum"),
    ] {
        scratch.write("bad.fbc", bytes);
        scratch.run("run bad.fbc").expect(2, cause);
    }
}
