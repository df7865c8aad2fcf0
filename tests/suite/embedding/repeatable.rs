//! The clock, the random numbers and the files that a host supplies.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bootlace::Language::{Basic, Comun, Forth};
use bootlace::{Engine, MemoryFiles, Module};

use super::{engines, instance, loaded, trap};

#[test]
fn the_clock_is_the_hosts_and_sleep_takes_no_time() {
    for engine in engines() {
        let mut guest = loaded(&engine, Forth, "");
        guest.set_clock(|| SystemTime::UNIX_EPOCH + Duration::from_secs(86_400 * 365 + 61));
        guest.set_timeout(Some(Duration::from_secs(60)));
        let mut copy = guest.snapshot().unwrap().instantiate().unwrap();
        assert_eq!(copy.eval("time&date").unwrap(), [1, 1, 0, 1, 1, 1971]);
        let waited = guest.eval("utime 3600000 ms utime 2swap d-  cputime d+").unwrap();
        assert_eq!(waited, [3_600_000_000, 0, 0, 0]);
    }
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let basic = engines().map(|engine| {
        [1, 1, 2].map(|seed| {
            let mut guest = instance(&engine, Basic, "10 a=rnd*256+rnd\n20 b=rnd*256+rnd");
            guest.set_seed(seed);
            guest.run().unwrap();
            ["a", "b"].map(|name| guest.variable(name).unwrap())
        })
    });
    let [one, again, two] = basic[0];
    assert!(one == again && one != two && basic == [basic[0]; 3], "{basic:?}");

    for engine in engines() {
        let mut guest = instance(&engine, Forth, "rnd constant first");
        guest.set_seed(5);
        guest.run().unwrap();
        let mut copy = guest.snapshot().unwrap().instantiate().unwrap();
        copy.set_seed(5);
        assert_eq!(copy.eval("rnd first =  5 seed! rnd first =").unwrap(), [-1, -1]);
    }
}

#[test]
fn forths_file_words_work_in_memory() {
    let text = r#"include lib/a.fth
        s" out" r/w create-file throw value f
        s" one" f write-line throw  s" two" f write-line throw  f file-size throw
        4. f reposition-file throw  pad 9 f read-line throw drop  pad c@
        6. f resize-file throw  f close-file throw
        s" out" s" lib/moved" rename-file  s" lib/b.fth" delete-file  s" out" file-status nip
        s" ../up" w/o create-file nip  s" no/folder" w/o create-file nip"#;
    for engine in engines() {
        let files = MemoryFiles::new(1 << 20);
        files.insert("lib/a.fth", "include b.fth 1").unwrap();
        files.insert("lib/b.fth", "2").unwrap();
        let results = loaded(&engine.grant_files(&files), Forth, "").eval(text).unwrap().to_vec();
        assert_eq!(results, [2, 1, 8, 0, 3, 116, 0, 0, -38, -37, -38]);
        assert_eq!(files.paths(), ["lib/a.fth", "lib/moved"].map(PathBuf::from));
        assert_eq!(files.get("lib/moved").unwrap(), b"one\ntw");
    }
}

#[test]
fn comun_includes_from_memory() {
    let files = MemoryFiles::new(1000);
    files.insert("lib/two.cmn", "two: 2 .").unwrap();
    let engine = Engine::default().grant_files(&files);
    assert_eq!(loaded(&engine, Comun, "~\"lib/two.cmn\"").call("two", []).unwrap(), [2]);
    files.remove("lib/two.cmn").unwrap();
    assert!(Module::new(&engine, Comun, "a", "~\"lib/two.cmn\"").is_err());
}

#[test]
fn each_instance_may_have_its_own_files_within_a_limit() {
    let text = r#": save ( n -- )  s" out" w/o create-file throw >r
        here swap r@ write-file  r> close-file or throw ;"#;
    let snapshot = loaded(&Engine::default(), Forth, text).snapshot().unwrap();
    let save = |files: &MemoryFiles, len| {
        let mut guest = snapshot.instantiate().unwrap();
        guest.set_files(files);
        guest.call::<1, 0>("save", [len])
    };
    let [a, b] = [(); 2].map(|()| MemoryFiles::new(1000));
    save(&a, 700).unwrap();
    save(&a, 600).unwrap();
    assert!(trap(save(&b, 800)).message.contains("limit of 1000 bytes"));
    assert!(trap(save(&a.read_only(), 1)).message.contains("read-only"));
    assert_eq!([a, b].map(|files| files.get("out").unwrap().len()), [600, 0]);
}
