//! The header, and C programs built against both libraries.

use std::path::{Path, PathBuf};
use std::process::Command;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_header_is_what_the_source_generates() {
    let generated = concat!(env!("OUT_DIR"), "/bootlace.h");
    let same = std::fs::read_to_string(generated).unwrap() == include_str!("../include/bootlace.h");
    assert!(same, "copy {generated} to capi/include");
}

/// Runs a command at the top of the repository and gives its output.
#[track_caller]
fn output(command: &mut Command) -> String {
    let run = command.current_dir(Path::new(CRATE).parent().unwrap()).output().unwrap();
    assert!(run.status.success(), "{command:?}:\n{}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap()
}

/// Cargo puts the libraries beside this test.
fn library(suffix: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!("libbootlace_capi{suffix}"))
}

#[track_caller]
fn build_and_run(source: &str, library: &Path) -> String {
    let program =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(Path::new(source).file_stem().unwrap());
    let flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Icapi/include"];
    let mut cc = Command::new("cc");
    cc.args(flags).arg(source).arg(library).args(["-lm", "-lpthread", "-ldl", "-o"]).arg(&program);
    output(&mut cc);
    output(&mut Command::new(program))
}

/// Hosts in which the system refuses something, or gives the library little stack.
#[cfg(target_os = "linux")]
mod hosts {
    use super::*;

    #[track_caller]
    fn prints_ok(name: &str) {
        assert_eq!(build_and_run(&format!("capi/tests/hosts/{name}.c"), &library(".so")), "ok\n");
    }

    #[test]
    #[ignore = "needs cc and Linux 6.3"]
    fn a_host_without_executable_memory_interprets() {
        prints_ok("no-exec-memory");
    }

    #[test]
    #[ignore = "needs cc"]
    fn a_host_keeps_thirty_thousand_instances() {
        prints_ok("many-instances");
    }

    #[test]
    #[ignore = "needs cc"]
    fn small_threads_and_fibers_are_not_overflowed() {
        prints_ok("small-stacks");
    }
}

#[test]
#[ignore = "needs cc"]
fn the_example_runs_on_the_static_library() {
    let expected = "the shop is open\n\
        three of item 1 cost 42\n\
        shop.cmn:1:8: host function `price` failed: no such item\n\
        out of fuel\n";
    assert_eq!(build_and_run("capi/examples/embed.c", &library(".a")), expected);
}

#[test]
#[ignore = "needs cc"]
fn every_function_works_in_the_shared_library() {
    assert_eq!(build_and_run("capi/tests/api.c", &library(std::env::consts::DLL_SUFFIX)), "");
}
