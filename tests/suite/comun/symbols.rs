//! Names and positions: in `.cmb` files, and in the debugger.

use bootlace::{BytecodeOptions, Listing, Strategy};

use super::model::{Ending, Model};
use super::{compile, compile_with, file, load, output, words};
use crate::debug::{said, session};
use crate::support::differential::Rng;
use crate::support::{Scratch, finish};

const SUM: &str = "\
~total ~table:3 ~at:0 ~8 ~letter ~0
add:
  $total + $:total
.
$table>at 3 @'
  $0 add $0 $:at $>at
  --
.
~8 \"A\" $:letter' ->
";

fn with_symbols(source: &str) -> Vec<u8> {
    compile_with(source, BytecodeOptions::default().symbols(true))
}

#[test]
fn a_trap_shows_the_source_after_that_is_gone() {
    let folder = Scratch::with("lib.cmn", "divide:\n  $0 ? / ; // .\n.");
    folder.write("a.cmn", "~\"lib.cmn\"\ndown: ?' -- down ^ ; 1 <- divide . .\n2 down 2 down");
    let from_source = folder.run("run a.cmn");
    from_source.expect(1, "lib.cmn:2:12");
    folder.run("compile -g a.cmn -o a.cmb").success();
    folder.run("compile -g -O a.cmb -o fast.cmb").success();
    ["a.cmn", "lib.cmn"].iter().for_each(|name| std::fs::remove_file(folder.path(name)).unwrap());
    assert_eq!(folder.run("run a.cmb"), from_source);
    let optimised = folder.run("run fast.cmb");
    optimised.expect(1, "lib.cmn:2:12");
    optimised.expect(1, "`down`");
}

#[test]
fn a_listing_shows_the_names_and_the_lines() {
    let list = |program: &[u8]| load(Strategy::Auto, program).unwrap().listing(Listing::Bytecode);
    let listing = list(&with_symbols(SUM)).unwrap();
    assert_eq!(listing, list(SUM.as_bytes()).unwrap());
    for part in ["\nadd:\n", "# case.cmn:3: $total + $:total\n", "p0 (total)", "(add)"] {
        assert!(listing.contains(part), "no {part} in {listing}");
    }
}

#[test]
fn a_tool_that_knows_nothing_of_them_runs_the_file() {
    let bytes = with_symbols(SUM);
    let words = words(&bytes);
    assert_eq!(file(&words), bytes);
    let mut model = Model::new(&words, b"", 64);
    assert_eq!((model.run(100_000), &model.output[..]), (Ending::Ended, &b"A"[..]));
    assert_eq!(compile(&bytes), compile(SUM));
}

#[test]
fn damage_to_them_never_changes_the_run() {
    let (good, code) = (words(&with_symbols(SUM)), words(&compile(SUM)).len());
    let mut ignored = 0;
    for seed in 0..2000 {
        let (mut rng, mut words) = (Rng::with_seed(seed), good.clone());
        words[rng.usize(code + 5..good.len() - 1)] = 1 | rng.u16(..16) << 8;
        let module = load(Strategy::Interpreter, file(&words)).unwrap();
        module.listing(Listing::Bytecode).unwrap();
        module.bytecode_with(&BytecodeOptions::default().optimise(true).symbols(true)).unwrap();
        ignored += module.warnings().iter().filter(|it| it.message.contains("ignored")).count();
        assert_eq!(output(Strategy::Interpreter, file(&words), b""), b"A");
    }
    assert!(ignored > 100);
}

#[test]
fn the_debugger_stops_at_functions_lines_and_changes() {
    let commands = "break add; run; where; delete; watch total; continue 2; delete; break 9; \
        continue; print; step; print 8:letter; step; print letter; continue";
    let expected = [
        "in `add`, at a.cmn:3:3",
        "stack of environment 0: <3> 0 3 3",
        "a.cmn:6:6",
        "total",
        "a.cmn:9:4",
        "total = 6",
        "3 2 1",
        "stack of environment 8: <1> 65",
        "8:letter = 0",
        "letter = 65",
    ];
    let run = session("a.cmn", SUM, commands);
    said(&run, &expected);
    assert_eq!((run.status, &run.stdout[..]), (Some(0), &b"A"[..]));

    let folder = Scratch::with("a.cmn", SUM);
    folder.run("compile -g a.cmn -o a.cmb").success();
    said(&finish(&mut folder.command("debug a.cmb"), commands.replace("; ", "\n")), &expected);
}

#[test]
fn each_token_that_makes_code_is_one_step() {
    let folder = Scratch::with("a.cmn", "f: ++ . 0 \"ab\" --> 1 ? 2 f ; 3 . ^' ^");
    let trace = folder.run("run --trace a.cmn").stderr;
    let mut steps: Vec<_> =
        trace.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    steps.dedup();
    assert_eq!(steps.join(" "), "0 \"ab\" --> 1 ? 2 f ++ . ; ^", "{trace}");
}
