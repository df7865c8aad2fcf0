//! Calls from a host function back into its guest, and the errors that pass through both.

use std::{fmt, io};

use bootlace::Language::{Comun, Forth, Zerostrap};
use bootlace::{Caller, Engine, Error, HostError, Language, MemoryFiles, Streams, Throw, TrapKind};

use super::{HOT, each, engines, loaded, refusal, trap};

/// `go` calls the host's `it` above a 7. `divide` is on line 2. `each` calls `it` with the numbers
/// from its argument down to 1.
const GUESTS: &[(Language, &str)] = &[
    (
        Zerostrap,
        "#go 0@w 7 0@r it ;\n#divide @/ ;\n#spin 9 1?#9 8@r 1@- 8@w 9 1? ;\n#quit 終\n#say 66 . ;\n\
        #each 4@w 1 1?#1 4@r it 4@r 1@- 4@w 1 4@r ? ;",
    ),
    (
        Comun,
        "go: 7 >< it .\ndivide: // .\nspin: @@ . .\nquit: >end .\nsay: 66 -> .\n\
        each: @' $0 it -- . ^ . ~:end",
    ),
    (
        Forth,
        ": go 7 swap it ;\n: divide / ;\n: spin begin again ;\n: quit bye ;\n: say 66 emit ;\n\
        : each 1 swap do i it -1 +loop ;",
    ),
];

#[test]
fn a_hot_loop_calls_back_with_the_same_fuel_on_every_engine() {
    for &(language, text) in GUESTS {
        let left = engines().map(|engine| {
            let engine = engine.function("it", |caller, [n]| {
                let [third] = caller.call("divide", [n * 3, 3])?;
                *caller.data::<i64>()? += third;
                Ok([])
            });
            let mut guest = loaded(&engine, language, text);
            guest.set_data(0_i64);
            guest.set_fuel(Some(u64::MAX));
            let [] = guest.call("each", [HOT]).unwrap();
            assert_eq!(*guest.data::<i64>().unwrap(), HOT * (HOT + 1) / 2);
            guest.fuel()
        });
        assert_eq!(left, [left[0]; 3]);
    }
}

fn recurse(caller: &mut Caller<'_>, [n]: [i64; 1]) -> Result<[i64; 1], HostError> {
    let [seven, inner] = if n == 0 { [7, 0] } else { caller.call("go", [n - 1])? };
    Ok([seven + inner])
}

#[test]
fn callbacks_nest_to_the_stated_depth() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", recurse);
        for (engine, most) in [(engine.clone(), 32), (engine.callback_depth(100), 100)] {
            let mut guest = loaded(&engine, language, text);
            let trap = trap(guest.call::<1, 2>("go", [most + 1]));
            assert_eq!(trap.kind, TrapKind::StackFull);
            assert!(trap.message.ends_with(&format!("nested more than {most} deep")), "{trap}");
            assert_eq!(guest.call("go", [most]).unwrap(), [7, 7 * (most + 1)]);
        }
    }
}

#[test]
fn the_default_depth_fits_the_stated_stack() {
    for (engine, (language, text)) in each(GUESTS) {
        let mut guest = loaded(&engine.function("it", recurse), language, text);
        let run = move || trap(guest.call::<1, 2>("go", [1000])).kind;
        let thread = std::thread::Builder::new().stack_size((96 + 32 * 4) << 10).spawn(run);
        assert_eq!(thread.unwrap().join().unwrap(), TrapKind::StackFull);
    }
}

#[test]
fn a_callbacks_trap_is_handled_or_passed_on() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", |caller, [n]| {
            let starved = trap(caller.call::<1, 0>("divide", [2]));
            assert_eq!(starved.kind, TrapKind::StackEmpty);
            assert!(refusal(caller.call::<2, 0>("divide", [1, 1])).ends_with("is 1, not 0"));
            assert!(refusal(caller.call::<2, 2>("divide", [1, 1])).contains("too few results"));
            Ok(caller.call::<2, 1>("divide", [12, n])?)
        });
        let mut guest = loaded(&engine, language, text);
        for _ in 0..50 {
            assert_eq!(guest.call("go", [4]).unwrap(), [7, 3]);
            let trap = trap(guest.call::<1, 2>("go", [0]));
            assert_eq!((trap.kind, trap.position().unwrap().line), (TrapKind::DivisionByZero, 2));
        }
    }
}

#[test]
fn a_function_cannot_overrule_a_limit_or_an_exit() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", |caller, [n]| {
            let first = caller.call::<0, 0>(["spin", "quit"][n as usize], []).unwrap_err();
            let second = caller.call::<2, 1>("divide", [1, 1]).unwrap_err();
            assert_eq!(first.to_string(), second.to_string());
            Ok([1])
        });
        let mut guest = loaded(&engine, language, text);
        guest.set_fuel(Some(100_000));
        assert!(matches!(guest.call::<1, 2>("go", [0]), Err(Error::OutOfFuel)));
        assert_eq!(guest.fuel(), Some(0));
        guest.set_fuel(None);
        assert!(refusal(guest.run()).contains("inside a callback"));
        guest.set_timeout(Some(std::time::Duration::from_millis(20)));
        assert!(matches!(guest.call::<1, 2>("go", [0]), Err(Error::TimedOut)));
        guest.set_timeout(None);
        assert!(matches!(guest.call::<1, 2>("go", [1]), Err(Error::Exited)));
        assert_eq!(guest.call("divide", [6, 3]).unwrap(), [2]);
    }
}

#[test]
fn a_callback_writes_to_the_console_of_the_run() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", |caller, [_]| {
            caller.print("A");
            let [] = caller.call("say", [])?;
            caller.print("C");
            Ok([])
        });
        let (mut guest, mut output) = (loaded(&engine, language, text), Vec::new());
        guest.call_on(&mut Streams::new(io::empty(), &mut output), "each", &[2]).unwrap();
        assert_eq!(output, b"ABCABC");
    }
}

#[derive(Debug, PartialEq)]
struct Sold(i64);

impl fmt::Display for Sold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "item {} is sold", self.0)
    }
}

impl std::error::Error for Sold {}

#[test]
fn the_hosts_own_error_comes_back_through_callbacks() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", |caller, [n]| match n {
            0 => Err(Throw::new(-300, Sold(5)).into()),
            _ => Ok(caller.call::<1, 0>("go", [n - 1])?),
        });
        let mut guest = loaded(&engine, language, text);
        for depth in [0, 3] {
            let error = guest.call::<1, 0>("go", [depth]).unwrap_err();
            assert_eq!(error.host_error(), Some(&Sold(5)));
            let trap = trap::<()>(Err(error));
            assert_eq!(trap.message, "host function `it` failed: item 5 is sold");
            assert_eq!(trap.throw_code(), (language == Forth).then_some(-300));
        }
        assert!(trap(guest.call::<2, 1>("divide", [1, 0])).host_error().is_none());
    }
}

fn with_apply(engine: Engine) -> Engine {
    let apply = |caller: &mut Caller<'_>, [token]: [i64; 1]| {
        Ok(caller.call::<0, 0>(caller.function_at(token)?, [])?)
    };
    (engine.function("apply", apply))
        .function("try", move |caller, token| Ok([apply(caller, token).is_err().into()]))
        .function("sell", |_, [code]| Err::<[i64; 0], _>(Throw::new(code, Sold(code)).into()))
}

#[test]
fn catch_sees_the_chosen_code_and_never_passes_a_function_unseen() {
    for engine in engines() {
        let mut guest = loaded(&with_apply(engine), Forth, ": up 9 throw ;  : zero 1 0 / ;");
        let mut caught = |text: &str| guest.eval(format!("{text} catch nip")).unwrap().to_vec();
        assert_eq!([caught("-300 ' sell"), caught("0 ' sell")], [[-300], [-21]]);
        assert_eq!([caught("' up ' apply"), caught("' zero ' apply")], [[9], [-10]]);
        assert_eq!(guest.eval("' up ' try catch").unwrap(), [1, 0]);
        assert_eq!(guest.eval(":noname ['] up catch drop ; try").unwrap(), [0]);
        assert_eq!(guest.eval(":noname ['] zero try drop up ; catch").unwrap(), [9]);
        let again = guest.eval("77 ' sell catch throw").unwrap_err();
        assert_eq!(again.host_error(), Some(&Sold(77)));
        let other = trap(guest.eval("77 ' sell catch up"));
        assert_eq!((other.throw_code(), other.host_error().is_none()), (Some(9), true));
        assert!(trap(guest.eval("5 apply")).message.contains("not an execution token"));
    }
}

#[test]
fn a_failed_callback_leaves_forths_inputs_locals_and_floats_as_they_were() {
    let files = MemoryFiles::new(1000);
    files.insert("bad", "1e 2 nonsense").unwrap();
    let text = r#": bad 3 {: x :} s" include bad" evaluate ;
        : go 5 {: y :} 2.5e ['] bad try y fdepth ;"#;
    for engine in engines() {
        let mut guest = loaded(&with_apply(engine).grant_files(&files), Forth, text);
        for _ in 0..20 {
            assert_eq!(guest.eval("go 8\n9").unwrap(), [1, 5, 1, 8, 9]);
        }
    }
}

#[test]
fn a_callback_may_replace_the_code_that_waits_for_it() {
    let text = "1 value v  defer d  :noname 1 ; is d  : two 2 ;  : change ['] two is d ;
        : go 0 swap 0 do  i 15000 = if ['] change else ['] noop then apply  d + loop ;";
    for engine in engines() {
        let mut guest = loaded(&with_apply(engine), Forth, text);
        assert_eq!(guest.call("go", [HOT]).unwrap(), [15000 + 2 * (HOT - 15000)]);
    }
}
