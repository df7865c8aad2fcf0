//! `bootlace bench`. Nothing here depends on how long a run takes.

use std::fs;

use bootlace::Language;
use serde_json::{Value, json};

use crate::support::{ENGINES, Finished, Scratch, finish, repository};

/// Benchmarks in `folder` with a path that holds no peer.
fn alone(folder: &Scratch, args: &str) -> Finished {
    finish(folder.command(&format!("bench {args}")).env("PATH", folder.path("nothing")), "")
}

fn document(run: Finished) -> Value {
    serde_json::from_slice(&run.success()).unwrap()
}

/// The given fields of each result, joined by spaces.
fn rows(document: &Value, fields: &[&str]) -> Vec<String> {
    let row = |result: &Value| {
        fields.iter().map(|field| result[field].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    document["results"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn the_short_programs_run_anywhere_in_every_language_on_every_engine() {
    let document = document(alone(&Scratch::new(), "--workload short --runs 2 --json"));
    let found = rows(&document, &["workload", "language", "runner"]);
    for (language, engine) in Language::ALL.iter().flat_map(|one| ENGINES.map(|e| (one.name(), e)))
    {
        for workload in ["hello", "collatz"] {
            assert!(found.contains(&format!("{workload} {language} {engine}")), "{found:?}");
        }
    }
    assert_eq!(document["results"][0]["seconds"].as_array().unwrap().len(), 2);
    assert_eq!(document["peers"], json!({ "gcc": null, "luajit": null, "gforth-fast": null }));
    assert_eq!(document["means"], json!([]));
}

#[test]
fn the_large_programs_write_what_they_should() {
    let document = document(alone(&Scratch::new(), "-w large --engine auto --runs 1 --json"));
    let files = ["depot.fth", "editor.zs", "load.fth", "self-compile.cmn"];
    assert_eq!(rows(&document, &["file", "group"]), files.map(|file| format!("{file} large")));
}

#[test]
fn every_kernel_is_carried_and_has_a_twin_in_c_and_an_output() {
    let run = alone(&Scratch::new(), "--workload none");
    run.expect(2, "there is no workload `none`");
    for entry in fs::read_dir(repository("benches")).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() && !["short", "large", "embedding"].contains(&name.as_str()) {
            run.expect(2, &format!(" {name},"));
            let has =
                |extension| repository(&format!("benches/{name}/{name}.{extension}")).exists();
            assert!(has("c") && has("out"), "{name}");
        }
    }
}

#[test]
fn a_missing_peer_is_reported_as_missing() {
    let folder = Scratch::with("a.bas", "1 print 1");
    folder.write("a.c", "");
    let table = String::from_utf8(alone(&folder, "a.bas --runs 3").success()).unwrap();
    assert!(table.contains("\ngcc: missing\n") && !table.contains("luajit"), "{table}");
    assert!(table.contains("spread  / best engine\n") && !table.contains("/ gcc"), "{table}");
    alone(&folder, "a.c").expect(2, "there is nothing to run: gcc is missing");
}

#[test]
#[ignore = "needs gcc, luajit and gforth-fast"]
fn the_peers_run_and_give_the_ratios() {
    let document = document(Scratch::new().run("bench -w short --engine auto --runs 1 --json"));
    let runners = rows(&document, &["runner"]);
    assert_eq!(runners[..4], ["gcc -O2", "luajit", "gforth-fast", "auto"]);
    let [gcc, ours] = [0, 3].map(|row| document["results"][row]["median"].as_f64().unwrap());
    let ratio = document["results"][3]["ratios"]["gcc"].as_f64().unwrap();
    assert!((ratio * gcc / ours - 1.0).abs() < 1e-9);

    Scratch::with("a.c", "int main(").run("bench a.c").expect(1, "a.c on gcc -O2: exit status: 1");
}

#[test]
fn options_pick_languages_engines_and_limits() {
    let args = "-w hello --lang basic --engine jit --limit fuel,timeout --runs 1 --json --no-peers";
    let document = document(alone(&Scratch::new(), args));
    let expected = ["basic jit", "basic jit --fuel", "basic jit --timeout"];
    assert_eq!(rows(&document, &["language", "runner"]), expected);
    assert!(document["results"][1]["ratios"]["no_limit"].is_f64());
    assert_eq!(document["peers"], json!({}));
}

#[test]
fn the_files_beside_a_program_are_used_however_they_were_saved() {
    let folder = Scratch::with("-a.BAS", "1 input a\n2 print a*a\n3 print a");
    folder.write("-a.IN", "12\n");
    folder.write("-a.out", "\u{feff}?144\r\n12");
    assert_eq!(rows(&document(alone(&folder, "--runs 1 --json .")), &["workload"]), ["-a"; 3]);
    folder.write("-a.args", "\u{feff}--fuel 1\r\n");
    alone(&folder, "--runs 1 -- -a.BAS -a.args").expect(1, "out of fuel: the limit is 1");
}

#[test]
fn a_wrong_output_fails_its_row_and_spares_the_others() {
    let folder = Scratch::with("a.bas", "1 print 1\n2 print 3");
    folder.write("a.zs", "49 . 10 . 50 . 10 .");
    let run = alone(&folder, "a.bas a.zs --engine auto --runs 1");
    run.expect(1, r"a.bas on auto: wrong output at line 2: `1\n3\n`, where zerostrap on auto has");
    run.expect(1, "1 of 2 failed");
    let table = String::from_utf8(run.stdout).unwrap();
    assert!(table.contains(" ms\n") && table.ends_with("failed\n"), "{table}");
    folder.write("a.out", "1\n3\n");
    alone(&folder, ". --runs 1")
        .expect(1, r"a.zs on jit: wrong output at line 2: `1\n2\n`, where the .out");
}

#[test]
fn a_program_that_never_ends_is_stopped() {
    let folder = Scratch::with("a.bas", "1 goto 1");
    alone(&folder, "a.bas --timeout 0.1").expect(1, "a.bas on auto: the time limit of 0.1 s");
    folder.write("a.bas", format!("1 print \"{}\"\n2 goto 1", "a".repeat(99)));
    alone(&folder, "a.bas --engine auto").expect(1, "its output is above 64 MiB");
}

#[test]
fn bad_files_are_refused_before_anything_runs() {
    let folder = Scratch::with("a.txt", "");
    alone(&folder, "b.zs").expect(2, "cannot read b.zs: no such file");
    alone(&folder, "a.txt").expect(2, "no program in a.txt");
    alone(&folder, ".").expect(2, "no program in .");
    folder.write("a.zs", "");
    alone(&folder, "a.zs --lang basic").expect(2, "there is nothing to run");
    alone(&folder, "a.zs --chart a.zs").expect(2, "it is also an input");
    alone(&folder, "a.zs --runs 0").expect(2, "--runs");
}

#[test]
#[cfg(unix)]
fn a_name_stays_text_in_the_chart_and_the_table() {
    let folder = Scratch::with("<b>&\x1b.bas", "1 print 1");
    folder.write("other.bas", "");
    let table = alone(&folder, ". --runs 1 --clock cpu --chart chart.svg").success();
    assert!(!table.contains(&0x1b));
    let chart = String::from_utf8(folder.read("chart.svg")).unwrap();
    assert!(chart.contains(">&lt;b&gt;&amp;\u{fffd}</text>"), "{chart}");
    assert_eq!(chart.matches("<rect x=").count(), 6);
}

#[test]
#[cfg(unix)]
fn an_interrupt_leaves_no_files() {
    let (folder, temporary) = (Scratch::new(), Scratch::new());
    let mut command = folder.command("bench -w fib --engine interp --no-peers --chart chart.svg");
    let mut child = command.env("TMPDIR", temporary.path("")).spawn().unwrap();
    let files = |scratch: &Scratch| fs::read_dir(scratch.path("")).unwrap().count();
    while files(&temporary) == 0 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let kill = format!("kill -TERM {}", child.id());
    finish(std::process::Command::new("sh").args(["-c", &kill]), "").success();
    assert_eq!(crate::support::wait(child), None);
    assert_eq!((files(&folder), files(&temporary)), (0, 0));
}
