//! The tests and the benchmarks that Debian's gforth package installs, run where they are.

use std::path::PathBuf;

use crate::support::{ENGINES, bootlace, finish, repository};

pub fn installed(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/share/gforth").expect("gforth is installed");
    let mut paths = versions.map(|version| version.unwrap().path().join(name));
    paths.find(|path| path.exists()).unwrap_or_else(|| panic!("gforth has no {name}"))
}

#[test]
#[ignore = "needs gforth"]
fn its_tests_of_the_standard_pass_on_every_engine() {
    // Its own harness needs floating point.
    let harness = repository("tests/programs/forth/include/tester.fth");
    let files = ["coretest", "coremore", "coreext", "dbltest", "postpone", "deferred", "string"];
    for engine in ENGINES {
        let mut command = bootlace(["run", "--engine", engine]);
        command.arg(&harness);
        for file in files {
            let path = installed(&format!("test/{file}.fs"));
            command.arg("-e").arg(format!("hex s\" {}\" included", path.display()));
        }
        let output = finish(command.args(["-e", "report"]), "typed\n").success();
        let output = String::from_utf8(output).unwrap();
        let passed = output.lines().last().and_then(|line| line.strip_suffix(" passed, 0 failed"));
        assert!(passed.is_some_and(|count| count.parse::<u32>().unwrap() > 600), "{output}");
    }
}

#[test]
#[ignore = "needs gforth"]
fn its_benchmarks_compute_what_it_computes() {
    for (file, text) in [
        ("siev.fs", "flags 8190 + eflag ! primes ."),
        ("bubble.fs", "main list @ . list 3000 cells + @ ."),
        ("matrix.fs", "main imr @ . imr 39999 cells + @ ."),
        ("fib.fs", "30 fib ."),
    ] {
        let text = format!("{text} bye");
        let [theirs, ours] = [std::process::Command::new("gforth"), bootlace(["run"])]
            .map(|mut command| finish(command.arg(installed(file)).args(["-e", &text]), ""));
        assert!(!theirs.stdout.is_empty());
        assert_eq!(ours.success(), theirs.stdout, "{file}");
    }
}
