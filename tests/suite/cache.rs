//! The code cache on disk. Whatever happens to it, a run gives the right result.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use bootlace::{Engine, Instance, Language, Module};

use crate::support::{Scratch, finish};

const PROGRAM: &str = "0 1000 @' >< 3 + >< -- . ^ 26 % 65 + ->";
const RUN: &str = "run --engine jit --stats a.cmn";

fn folder() -> Scratch {
    Scratch::with("a.cmn", PROGRAM)
}

fn cached(folder: &Scratch, args: &str) -> Command {
    let mut command = folder.command(args);
    command.env("BOOTLACE_CACHE", folder.path("cache"));
    command
}

/// Checks a run's output, and gives its cache hits.
#[track_caller]
fn hits_of(command: &mut Command, expected: &str) -> u64 {
    let run = finish(command, "");
    assert_eq!((run.status, &run.stdout[..]), (Some(0), expected.as_bytes()), "{}", run.stderr);
    let hits = run.stderr.lines().find_map(|line| line.strip_prefix("cache hits"));
    hits.expect("--stats shows hits").trim().parse().unwrap()
}

#[track_caller]
fn hits(folder: &Scratch) -> u64 {
    hits_of(&mut cached(folder, RUN), "K")
}

fn files(folder: &Scratch) -> Vec<PathBuf> {
    fs::read_dir(folder.path("cache")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_second_run_starts_with_the_code_of_the_first() {
    let folder = folder();
    assert_eq!(hits(&folder), 0);
    assert!(hits(&folder) > 0);
    assert_eq!(hits_of(&mut folder.command(RUN), "K"), 0, "the cache is off");
}

#[test]
fn an_edited_program_does_not_run_its_old_code() {
    let folder = folder();
    hits(&folder);
    folder.write("a.cmn", PROGRAM.replace("3 +", "4 +"));
    hits_of(&mut cached(&folder, RUN), "W");
    folder.write("a.cmn", PROGRAM);
    hits(&folder);
}

#[test]
fn a_damaged_truncated_or_foreign_file_costs_only_time() {
    let folder = folder();
    hits(&folder);
    let [file] = &files(&folder)[..] else { panic!("{:?}", files(&folder)) };
    let whole = fs::read(file).unwrap();
    let places = (0..64).step_by(5).chain((64..whole.len()).step_by(whole.len() / 16));
    for at in places {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        for bytes in [&damaged, &whole[..at]] {
            fs::write(file, bytes).unwrap();
            hits(&folder);
        }
    }
    // The bytes after the magic number name the compiler and the processor.
    let foreign = [&whole[..8], &[7; 16], &whole[24..]].concat();
    for bytes in [&foreign[..], PROGRAM.as_bytes()] {
        fs::write(file, bytes).unwrap();
        assert_eq!(hits(&folder), 0);
        assert!(hits(&folder) > 0, "the file has been replaced");
    }
}

#[test]
fn a_folder_that_cannot_be_written_costs_only_time() {
    let folder = folder();
    folder.write("cache", "a file in the folder's place");
    assert_eq!([hits(&folder), hits(&folder)], [0, 0]);
    assert_eq!(folder.read("cache"), b"a file in the folder's place");
}

#[test]
#[cfg(unix)]
fn a_disk_without_room_costs_only_time() {
    let folder = Scratch::with("a.cmn", format!("{}{PROGRAM}", "9 @' -- . ^\n".repeat(50)));
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit -f 1 && exec \"$0\" {RUN}"),
        env!("CARGO_BIN_EXE_bootlace"),
    ]);
    shell.current_dir(folder.path("")).env("BOOTLACE_CACHE", "cache");
    assert_eq!([hits_of(&mut shell, "K"), hits_of(&mut shell, "K")], [0, 0]);
}

#[test]
#[cfg(unix)]
fn a_cache_that_others_can_write_is_ignored() {
    use std::os::unix::fs::PermissionsExt;

    let folder = folder();
    let set_mode =
        |path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    hits(&folder);
    set_mode(files(&folder).remove(0), 0o666);
    assert_eq!(hits(&folder), 0);
    assert!(hits(&folder) > 0);
    set_mode(folder.path("cache"), 0o777);
    assert_eq!(hits(&folder), 0);
    let info = finish(&mut cached(&folder, "cache info"), "").success();
    assert!(String::from_utf8(info).unwrap().contains("another user"));
}

#[test]
fn several_processes_at_once_leave_one_whole_file() {
    let folder = folder();
    let start = |_| cached(&folder, RUN).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    for child in (0..8).map(start).collect::<Vec<_>>() {
        assert_eq!(child.unwrap().wait_with_output().unwrap().stdout, b"K");
    }
    assert_eq!(files(&folder).len(), 1);
    assert!(hits(&folder) > 0);
}

#[test]
fn the_command_shows_the_cache_and_clears_only_its_files() {
    let folder = folder();
    let say = |mut command: Command| String::from_utf8(finish(&mut command, "").success()).unwrap();
    assert!(say(cached(&folder, "cache info")).contains("programs  0\n"));
    hits(&folder);
    assert!(say(cached(&folder, "cache info")).contains("programs  1\n"));
    folder.write("cache/notes.txt", "mine");
    assert_eq!(say(cached(&folder, "cache clear")), "");
    assert_eq!(files(&folder), [folder.path("cache/notes.txt")]);
    assert_eq!(say(folder.command("cache info")), "the cache is off\n");
}

#[test]
fn the_library_keeps_code_in_the_folder_that_it_is_given() {
    let folder = folder();
    let engine = Engine::default().cache_folder(folder.path("cache"));
    let stats = [(); 2].map(|()| {
        let module = Module::new(&engine, Language::Forth, "a", ": f 5000000 0 do loop ; f");
        let mut instance = Instance::new(&module.unwrap()).unwrap();
        instance.run().unwrap();
        instance.stats()
    });
    assert!(stats[0].regions > 0 && stats[0].cached_regions == 0, "{stats:?}");
    assert!(stats[1].cached_regions > 0 && stats[1].compile_time.is_zero(), "{stats:?}");
}
