//! The Block word set.

use bootlace::{Engine, InstanceOptions};

use super::{run, source};
use crate::support::{ENGINES, Scratch};

/// A block file, with lines of 64 characters.
fn blocks(texts: &[&str]) -> String {
    let block = |text: &&str| {
        format!("{:1024}", text.lines().map(|line| format!("{line:64}")).collect::<String>())
    };
    texts.iter().map(block).collect()
}

#[test]
fn blocks_are_loaded_with_their_lines_and_their_neighbours() {
    let texts =
        ["", "1 . \\ 9 .\nblk ? -->", ": f blk ? ; f  s\" f\" evaluate  1 +load", "f", "oops"];
    let scratch = Scratch::with("source.fb", blocks(&texts));
    scratch.write("a.fth", "use source.fb  1 load  3 3 thru  f");
    for engine in ENGINES {
        let output = scratch.run(&format!("run --engine {engine} a.fth")).success();
        assert_eq!(output, b"1 1 2 0 3 3 0 ");
    }
    scratch.write("a.fth", "use source.fb  4 load");
    scratch.run("run a.fth").expect(1, "undefined word: oops\n --> source.fb:4:1");
    scratch.write("a.fth", "0 load");
    scratch.run("run a.fth").expect(1, "invalid block number");
}

#[test]
fn updated_buffers_are_saved_and_no_others() {
    let program = "
        : mark ( char u -- )  block c! ;
        : many  100 0 do i i mark update loop ;  many flush
        'x 1 mark  'y 2 mark update empty-buffers  'z 3 mark update
        500 block c@ .  99 block c@ .";
    for engine in ENGINES {
        let scratch = Scratch::with("a.fth", program);
        assert_eq!(scratch.run(&format!("run --engine {engine} a.fth")).success(), b"32 99 ");
        let marks: Vec<_> = scratch.read("blocks.fb").into_iter().step_by(1024).collect();
        assert_eq!((&marks[..5], marks.len()), (&[0, 1, 2, b'z', 4][..], 100));
    }
}

#[test]
fn reading_makes_no_file() {
    let scratch = Scratch::with("a.fth", "7 block c@ .");
    assert_eq!(scratch.run("run a.fth").success(), b"32 ");
    assert!(!scratch.path("blocks.fb").exists());
}

#[test]
fn a_block_file_obeys_the_granted_folder() {
    let scratch = Scratch::with("outside.fb", blocks(&["secret"]));
    std::fs::create_dir(scratch.path("granted")).unwrap();
    let with = |engine: &Engine, text: &str| {
        run(&source(engine, text), &InstanceOptions::default()).unwrap_or_else(|e| e.to_string())
    };
    let granted = Engine::default().grant_folder(scratch.path("granted"));
    assert_eq!(with(&granted, "'a 0 block c! update flush"), "");
    assert_eq!(scratch.read("granted/blocks.fb"), blocks(&["a"]).as_bytes());
    assert!(with(&granted, "use ../outside.fb 0 block").ends_with("outside the granted folder"));
    assert!(with(&Engine::default(), "1 block").ends_with("has granted no folder"));
}
