//! What only Forth has: more text, exceptions and images.

use bootlace::Language::{Comun, Forth};
use bootlace::{Engine, Error, Instance, Module};

use super::{engines, instance, loaded, refusal, trap};

#[test]
fn text_adds_to_a_live_instance() {
    for engine in engines() {
        let engine = engine.function("Twice", |_, [n]| Ok([2 * n]));
        let mut guest = loaded(&engine, Forth, "variable v  5 v !");
        assert_eq!(
            guest.eval("\u{feff}: f \\ v is old\r\n  v @ TWICE + ;\r\n1 f  3 twice").unwrap(),
            [11, 6]
        );
        assert_eq!(guest.call("F", [i64::MIN]).unwrap(), [i64::MIN + 10]);
        assert_eq!(guest.eval("4 ' twice execute").unwrap(), [8]);
        for _ in 0..2000 {
            assert!(guest.eval("1 v +!").unwrap().is_empty());
        }
        assert_eq!(guest.eval("v @").unwrap(), [2005]);
    }
}

#[test]
fn an_error_loses_only_the_open_definition() {
    for engine in engines() {
        let mut guest = instance(&engine, Forth, ": one 1 ;\n: broken 2 oops ;");
        assert_eq!(trap(guest.run()).to_string(), "a:2:12: undefined word: oops");
        assert_eq!(guest.call("one", []).unwrap(), [1]);
        let error = trap(guest.eval(": two 2 ;\n 7 : three nope ;"));
        assert_eq!(error.to_string(), "<eval>:2:12: undefined word: nope");
        assert!(trap(guest.eval(": open 1")).message.contains("inside a definition"));
        assert_eq!(guest.eval("one two depth").unwrap()[..2], [1, 2]);
        assert!(["broken", "three", "open"].iter().all(|name| guest.function(name).is_err()));
    }
}

#[test]
fn text_that_is_given_up_leaves_nothing_behind() {
    for engine in engines() {
        let mut guest = loaded(&engine, Forth, ": spin {: a :} begin again ;  : fail 1 0 / ;");
        for fuel in (0..3000).step_by(7) {
            guest.set_fuel(Some(fuel));
            let text = ": late 1 ; 0 ' spin catch";
            assert!(matches!(guest.eval(text), Err(Error::OutOfFuel)));
            guest.set_fuel(None);
            assert_eq!(trap(guest.call::<0, 0>("fail", [])).frames.len(), 1, "after {fuel}");
            assert_eq!(guest.eval(": late 2 ; late depth").unwrap(), [2, 1], "after {fuel}");
        }
    }
}

#[test]
fn catch_sees_a_host_error() {
    for engine in engines() {
        let engine = engine.function("refuse", |_, []| Err::<[i64; 0], _>("no".into()));
        assert_eq!(loaded(&engine, Forth, "").eval("1 ' refuse catch").unwrap(), [1, -21]);
    }
}

#[test]
fn many_functions_are_all_found_and_may_replace_the_systems() {
    let add = |engine: Engine, n| engine.function(format!("f{n}"), move |_, []| Ok([n]));
    let names =
        ["x".repeat(256), String::new(), "include-file".into(), "reenter".into(), "utime".into()];
    let engine =
        names.into_iter().fold(Engine::default(), |e, name| e.function(name, |_, []| Ok([-5])));
    let mut guest = loaded(&(0..5000).fold(engine, add), Forth, "marker undo  : a ; : b ; undo");
    let text: String = (0..5000).map(|n| format!("f{n}\n")).collect();
    assert!(guest.eval(text).unwrap().iter().copied().eq(0..5000));
    assert_eq!(guest.eval("utime").unwrap(), [-5]);
}

#[test]
fn a_function_wins_over_a_system_word_that_is_newer_than_the_host() {
    let names = ["random", "f+", "emit", "block", "getenv", "scan", "1e"];
    let add = |engine: Engine, name| engine.function(name, |_, []| Ok([7]));
    let mut guest = loaded(&names.into_iter().fold(Engine::default(), add), Forth, "");
    for name in names {
        assert_eq!(guest.eval(format!("{name} : f {name} ; f")).unwrap(), [7, 7], "{name}");
    }
}

#[test]
fn an_image_keeps_its_functions_by_their_order_in_the_engine() {
    for bare in engines() {
        let engine = bare.clone().function("answer", |_, []| Ok([42]));
        let source = Module::new(&engine, Forth, "a", ": main ;  : ask answer ;").unwrap();
        let image = source.bytecode().unwrap();
        let ask = |engine| {
            let mut guest = Instance::new(&Module::new(engine, Forth, "a.fbc", &image)?)?;
            guest.run()?;
            guest.call("ask", [])
        };
        assert_eq!(ask(&engine).unwrap(), [42]);
        assert!(trap(ask(&bare)).message.contains("nothing supplies host function 0"));
    }
}

#[test]
fn only_the_forth_system_takes_text() {
    let engine = Engine::default();
    assert!(refusal(instance(&engine, Forth, "").eval("1")).contains("has to run"));
    assert_eq!(refusal(loaded(&engine, Comun, "").eval("1")), "comun cannot evaluate text");
    let mut bare = Instance::new(&Module::new(&engine, Forth, "a.fbc", [3]).unwrap()).unwrap();
    bare.run().unwrap();
    assert!(refusal(bare.eval("1")).contains("does not hold the Forth system"));
    assert!(refusal(bare.function("main")).contains("no function"));
}

#[test]
fn a_check_and_a_listing_call_no_host_function() {
    let calls = std::sync::Arc::new(std::sync::Mutex::new(0));
    let counter = calls.clone();
    let engine = Engine::default().typed_function("launch", move |_, _: (String, f64)| {
        *counter.lock().unwrap() += 1;
        Ok((1, 1.0))
    });
    let text = r#"s" all" 1e launch f. constant n  depth fdepth or throw  : main n . ;"#;
    let module = Module::new(&engine, Forth, "a", text).unwrap();
    assert_eq!(module.check().unwrap(), []);
    for form in [bootlace::Listing::Bytecode, bootlace::Listing::Ir, bootlace::Listing::Assembly] {
        assert!(!module.listing(form).unwrap().is_empty());
    }
    let later = Module::new(&engine, Forth, "a", format!("{text}\noops")).unwrap().check();
    assert!(later.unwrap_err().to_string().starts_with("a:2:1: undefined word"));
    assert_eq!(*calls.lock().unwrap(), 0);
}
