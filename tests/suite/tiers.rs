//! Hot code ends up native and stays there. These tests count exits and regions, never time.

use bootlace::{Engine, Instance, Language, Module, Profiling, Region, Strategy};

/// Whether a region with an optimised listing counts its work.
fn is_baseline(region: &Region) -> bool {
    region.listing.as_ref().unwrap().contains("  count ")
}

fn run(engine: &Engine, language: Language, source: &str) -> (String, Instance) {
    let module = Module::new(engine, language, "hot", source).unwrap();
    let (mut instance, mut output) = (Instance::new(&module).unwrap(), Vec::new());
    instance.run_with(std::io::empty(), &mut output).unwrap();
    (String::from_utf8(output).unwrap(), instance)
}

#[track_caller]
fn stays_native(language: Language, source: &str, expected: &str) {
    let (output, instance) = run(&Engine::default(), language, source);
    assert_eq!(output.trim(), expected);
    let stats = instance.stats();
    assert!((1..80).contains(&stats.regions) && stats.exits < 20_000, "{:#?}", instance.regions());
}

#[test]
fn a_loop_grows_to_hold_a_path_that_it_took_late() {
    // When the loop is compiled, line 120 has only ever led out of it.
    let source = "10 m=1\n20 gosub 90\n30 m=30000\n40 n=1\n90 i=0\n\
                  100 i=i+1\n110 if i-i/m*m goto 100\n120 if n goto 140\n130 return\n\
                  140 m=2\n150 j=j+1\n160 if j goto 100\n170 print m";
    stays_native(Language::Basic, source, "2");
}

#[test]
fn a_loop_that_is_compiled_early_inlines_its_callee_and_grows_inside_it() {
    // Its `step` takes a new path every few rounds at first.
    let source = include_str!("../../benches/vm/vm.zs").replace("INPUT 230", "INPUT 40");
    let profiling = Profiling::default().listings(bootlace::Listing::Optimised);
    let (_, instance) = run(&Engine::default().profile(profiling), Language::Zerostrap, &source);
    let regions = instance.regions();
    let hottest = regions.iter().filter(|region| !is_baseline(region)).max_by_key(|r| r.code_bytes);
    assert!(!hottest.unwrap().listing.as_ref().unwrap().contains(" = call "), "{regions:#?}");
    assert!((1..10_000).contains(&instance.stats().exits), "{regions:#?}");
}

#[test]
fn an_access_keeps_its_profile_under_data_on_the_return_stack() {
    let source = "create text 100 allot  variable seen  create more 900 allot
        : at ( addr -- c )  0 >r c@ r> + ;
        : main  1000000 0 do  text i 63 and + at seen +!  loop  seen ? ;  main";
    stays_native(Language::Forth, source, "0");
}

#[test]
fn recursion_deeper_than_the_host_stack_goes_on_natively() {
    let source =
        ": down  dup if 1- recurse 1+ then ;  : main  0 5 0 do 200000 down + loop . ; main";
    stays_native(Language::Forth, source, "1000000");
}

#[test]
fn a_long_flat_loop_is_compiled() {
    let source = format!("~a 3004 @' {} -- . $a 48 + ->", "$a 1 + 7 & $:a ".repeat(1001));
    stays_native(Language::Comun, &source, "4");
}

#[test]
fn the_parts_of_a_very_long_loop_do_not_wait_for_each_other() {
    let source = format!("~a ~b 150 @'\n{}-- .", "$a 3 + $:a' 1 & ? $b ++ $:b .\n".repeat(12_000));
    let (_, instance) = run(&Engine::default().deliver_after(0), Language::Comun, &source);
    let regions = instance.regions();
    let lines = regions.iter().map(|region| region.start.position.as_ref().unwrap().line);
    assert!(lines.max() > Some(9_000), "{regions:#?}");
}

#[test]
fn a_short_program_compiles_nothing() {
    let (output, instance) = run(&Engine::default(), Language::Forth, ": f 9 0 do i . loop ; f");
    assert_eq!((output.as_str(), instance.stats().regions), ("0 1 2 3 4 5 6 7 8 ", 0));
}

#[test]
fn a_region_is_reported_with_its_line_its_exits_and_its_code() {
    let profiling = Profiling::default().times().listings(bootlace::Listing::Optimised);
    let engine = Engine::new(Strategy::Auto).baseline(false).deliver_after(0).profile(profiling);
    let (_, instance) = run(&engine, Language::Basic, "10 rem\n20 i=i+1\n30 if i goto 20");
    let [region] = &instance.regions()[..] else { panic!("{:#?}", instance.regions()) };
    assert_eq!(region.start.position.as_ref().unwrap().line, 2);
    assert_eq!((region.entries, region.exits.len()), (1, 1));
    assert!(!region.time.is_zero() && region.listing.as_ref().unwrap().contains("branch"));
}

#[test]
fn the_command_reports_hot_regions_and_names_them_for_perf() {
    let folder = crate::support::Scratch::with("a.fth", ": spin 99999999 0 do loop ;\nspin");
    let mut command = folder.command("run --profile=asm --perf-map a.fth");
    // Checked mode starts with Cranelift's code.
    command.env("BOOTLACE_CHECKED", "1");
    let child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let map = format!("/tmp/perf-{}.map", child.id());
    let report = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    let names = std::fs::read_to_string(&map).unwrap();
    std::fs::remove_file(map).unwrap();
    assert!(
        report.contains("a.fth:1:") && report.contains("exit: ") && report.contains(" ret"),
        "{report}"
    );
    assert!(names.contains(" spin (a.fth:1:"), "{names}");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_loop_starts_as_baseline_code_and_is_optimised_if_it_goes_on() {
    let engine =
        Engine::default().profile(Profiling::default().listings(bootlace::Listing::Optimised));
    // The last call never comes back to the function's entry before it has proved hot.
    let spin = ": spin 0 swap 0 do i xor loop ;  : main 20000 0 do 3 spin drop loop spin . ;";
    let tiers = |rounds: u64| {
        let (output, instance) = run(&engine, Language::Forth, &format!("{spin} {rounds} main"));
        assert_eq!(output, "0 ");
        instance.regions().iter().map(is_baseline).collect::<Vec<_>>()
    };
    let (short, long) = (tiers(4), tiers(100_000_000));
    assert!(!short.is_empty() && !short.contains(&false), "{short:?}");
    assert!(long.contains(&false), "{long:?}");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn baseline_code_has_a_listing_too() {
    let engine = Engine::new(Strategy::Jit)
        .profile(Profiling::default().listings(bootlace::Listing::Assembly));
    let (_, instance) = run(&engine, Language::Comun, "9 @' -- .");
    let listing = instance.regions().remove(0).listing.unwrap();
    assert!(listing.contains("baseline") && listing.contains("ret"), "{listing}");
}

#[test]
fn a_computed_call_with_thousands_of_targets_stays_native() {
    let source = "2048 constant #ops  create table #ops cells allot
        : operation ( n -- xt )  >r :noname r> postpone literal postpone + postpone ; ;
        : fill-table  #ops 0 do  i operation table i cells + !  loop ;  fill-table
        : main  0 4000 #ops * 0 do  i 7 * #ops 1- and cells table + @ execute  loop . ;  main";
    for baseline in [true, false] {
        let (output, instance) =
            run(&Engine::default().baseline(baseline), Language::Forth, source);
        assert_eq!(output, format!("{} ", 4000_u64 * 2048 * 2047 / 2));
        assert!(instance.stats().exits < 2048 * 1000, "{:?}", instance.stats());
    }
}

#[test]
fn a_rare_path_in_a_callee_leaves_its_callers_native() {
    // `rare` reads the input, which is a service, and no two of its calls take the same path.
    let source =
        ": rare ( n -- n )  dup 100000 mod 0= if  dup 100000 / 0 ?do pad 1 accept + loop  then ;
        : middle ( n -- n )  dup 1 and if rare else 1+ 1- rare then 1+ ;
        : main  0 1000000 0 do  i middle +  loop . ;  main";
    stays_native(Language::Forth, source, "500000500000");
}

#[test]
fn a_panic_in_the_compiler_leaves_the_region_interpreted() {
    let source = ": sum 0 swap 0 do i + loop ;  3000000 sum .";
    for strategy in [Strategy::Jit, Strategy::Auto] {
        let engine = Engine::new(strategy).sabotaged();
        let (output, instance) = run(&engine, Language::Forth, source);
        let stats = instance.stats();
        assert_eq!((output.as_str(), stats.regions), ("4499998500000 ", 0));
        assert!(stats.compiler_panics > 0);
        let checked = std::panic::AssertUnwindSafe(engine.checked(true));
        assert!(
            std::panic::catch_unwind(|| drop(run(&{ checked }.0, Language::Forth, source)))
                .is_err()
        );
    }
}

#[test]
fn frequent_throws_stay_native() {
    let source = ": descend ( n -- )  dup 0= if 1 throw then  1- recurse 0 drop ;
        : main  0 1000000 0 do  i 7 and ['] descend catch nip +  loop . ;  main";
    stays_native(Language::Forth, source, "1000000");
}

#[test]
fn a_store_that_walks_through_variables_stops_leaving_native_code() {
    let source = include_str!("../programs/forth/walking_alias.fth");
    stays_native(Language::Forth, source, "63586");
}

#[test]
fn a_service_in_a_hot_loop_is_no_exit() {
    let source = ": known? ( -- flag )  s\" dup\" forth-wordlist search-wordlist dup if nip then ;
        : main  0 100000 0 do  known? -  loop . ;  main";
    stays_native(Language::Forth, source, "100000");
}

#[test]
fn a_computed_jump_with_thousands_of_targets_stays_native() {
    const TARGETS: u32 = 2048;
    let case = |n: u32| format!("#{} {n} 8 1 ?\n", 1000 + n);
    let source = format!(
        "7 1 ?  #+ 9000 @w 0 9000 @r @- @- ;\n\
         #7 9004 @r 1 + 9004 @w  9004 @r 7 @* {} @& 1000 + 1 ?\n{}\
         #8 9008 @r + 9008 @w  7 9004 @r {} @- ?\n\
         9 9008 @r {} @- ?  48 .\n#9 ",
        TARGETS - 1,
        (0..TARGETS).map(case).collect::<String>(),
        1000 * TARGETS,
        1000 * (0..TARGETS).sum::<u32>(),
    );
    let (output, instance) = run(&Engine::default().deliver_after(0), Language::Zerostrap, &source);
    assert_eq!(output, "0");
    assert!(instance.stats().exits < 100_000, "{:?}", instance.stats());
}
