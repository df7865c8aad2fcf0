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

const FLAGS: [&str; 6] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-g"];

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace('/', "-"))
}

#[track_caller]
fn build(source: &str, library: &Path) -> PathBuf {
    let (program, mut cc) = (scratch(source.trim_end_matches(".c")), Command::new("cc"));
    cc.args(FLAGS).args(["-Icapi/include", source]).arg(library);
    cc.arg(format!("-Wl,-rpath,{}", library.parent().unwrap().display()));
    output(cc.args(["-lm", "-lpthread", "-ldl", "-o"]).arg(&program));
    program
}

#[track_caller]
fn build_and_run(source: &str, library: &Path) -> String {
    output(&mut Command::new(build(source, library)))
}

/// Runs a program that must make no bad access and leak nothing.
#[track_caller]
fn under_valgrind(program: &Path) -> String {
    let flags = ["-q", "--error-exitcode=1", "--leak-check=full"];
    let leaks =
        ["--show-leak-kinds=definite,indirect", "--errors-for-leak-kinds=definite,indirect"];
    output(Command::new("valgrind").args(flags).args(leaks).arg(program))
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
#[ignore = "needs cc and valgrind"]
fn the_basic_functions_work_and_are_clean() {
    assert_eq!(under_valgrind(&build("capi/tests/api.c", &library(".so"))), "");
}

#[test]
#[ignore = "needs cc and valgrind"]
fn the_other_functions_work_and_are_clean() {
    let version = concat!(env!("CARGO_PKG_VERSION"), "\n");
    assert_eq!(under_valgrind(&build("capi/tests/application.c", &library(".so"))), version);
}

#[test]
fn the_tests_use_every_function() {
    let tests = concat!(include_str!("api.c"), include_str!("application.c"));
    let words = include_str!("../include/bootlace.h").split([' ', '*']);
    let names = words.filter_map(|word| word.split_once('(')).map(|(name, _)| name);
    let names: Vec<_> = names.filter(|name| name.starts_with("bootlace_")).collect();
    let unused: Vec<_> = names.iter().filter(|name| !tests.contains(&format!("{name}("))).collect();
    assert!(names.len() > 90 && unused.is_empty(), "{unused:?}");
}

/// The source finds the header beside it before any other.
#[test]
#[ignore = "needs cc"]
fn a_program_built_with_the_first_releases_header_runs() {
    assert_eq!(build_and_run("capi/tests/released/api.c", &library(".so")), "");
}

#[test]
fn the_library_does_not_depend_on_capstone() {
    let tree = ["tree", "--locked", "--offline", "-p", "bootlace-capi", "--edges", "normal"];
    let tree = output(Command::new(env!("CARGO")).args(tree));
    assert!(tree.contains("cranelift-codegen") && !tree.contains("capstone"), "{tree}");
}

#[test]
#[ignore = "needs cc, pkg-config and valgrind"]
fn the_service_builds_on_the_installed_library_with_pkg_config_alone() {
    let prefix = scratch("installed");
    let _ = std::fs::remove_dir_all(&prefix);
    let mut install = Command::new(Path::new(CRATE).join("install"));
    output(install.arg("--prefix").arg(&prefix).arg("--from").arg(library("").parent().unwrap()));
    std::fs::copy(Path::new(CRATE).join("examples/rules.c"), prefix.join("rules.c")).unwrap();
    let script = r#"cd "$0" && export PKG_CONFIG_PATH="$0/lib/pkgconfig" &&
        cc "$@" rules.c $(pkg-config --cflags --libs bootlace) -o rules &&
        rm lib/libbootlace_capi.so && env -u LD_LIBRARY_PATH ./rules &&
        cc "$@" rules.c $(pkg-config --static --cflags --libs bootlace) -o static && ./static &&
        pkg-config --modversion bootlace"#;
    let expected = include_str!("../../examples/rules.out");
    let printed = output(Command::new("sh").args(["-c", script]).arg(&prefix).args(FLAGS));
    assert_eq!(printed, [expected, expected, env!("CARGO_PKG_VERSION"), "\n"].concat());
    assert_eq!(under_valgrind(&prefix.join("rules")), expected);
    std::fs::remove_dir_all(prefix).unwrap();
}
