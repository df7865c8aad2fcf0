//! The instance behind a prompt.

use std::io;

use bootlace::Language::{Basic, Forth};
use bootlace::{Engine, InstanceOptions, Language, Module, Session, Streams};

use super::{engines, trap};

fn open(engine: &Engine, language: Language, text: &str) -> Session {
    let module = Module::new(engine, language, "a", text).unwrap();
    Session::new(&module, &InstanceOptions::default()).unwrap()
}

#[track_caller]
fn say(session: &mut Session, line: &str) -> String {
    let mut output = Vec::new();
    session.enter(1, line, &mut Streams::new(io::empty(), &mut output)).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn forth_is_called_between_lines_and_keeps_its_stacks() {
    for engine in engines() {
        let engine = engine.function("own", |caller, []| Ok([*caller.data::<i64>()?]));
        let session = &mut open(&engine, Forth, "");
        session.instance_mut().set_data(4_i64);
        say(session, ": add + ;  own 5 6e");
        assert_eq!(session.instance_mut().call("add", [1, 2]).unwrap(), [3]);
        assert_eq!(say(session, "2dup . . fdepth ."), "5 4 1 ");
        trap(session.instance_mut().call::<1, 0>("add", [1]));
        session.instance_mut().eval(": seven 7 ;").unwrap();
        assert_eq!(say(session, "seven . . ."), "7 5 4 ");
        say(session, ": open 1 if");
        assert_eq!(session.instance_mut().call("seven", []).unwrap(), [7]);
        assert_eq!(say(session, "depth . [defined] open ."), "0 0 ");
        let mut copy = session.instance().snapshot().unwrap().instantiate().unwrap();
        assert_eq!(copy.call("seven", []).unwrap(), [7]);
    }
}

#[test]
fn a_forth_program_may_run_before_the_first_line() {
    for engine in engines() {
        let session = &mut open(&engine, Forth, ": two 2 ;");
        session.instance_mut().run().unwrap();
        assert_eq!(say(session, "two ."), "2 ");
        assert!(!session.has_ended());
    }
}

#[test]
fn basic_shares_its_variables_and_its_latest_lines() {
    for engine in engines() {
        let session = &mut open(&engine, Basic, "");
        session.instance_mut().set_variable("a", 6).unwrap();
        say(session, "b=7");
        for line in ["100 c=a*b", "110 return"] {
            say(session, line);
        }
        let [] = session.instance_mut().call("100", []).unwrap();
        assert_eq!(session.instance_mut().variable("c").unwrap(), 42);
        assert_eq!(say(session, "print c"), "42\n");
    }
}
