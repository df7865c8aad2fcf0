//! The library as an application uses it.

mod callbacks;
mod calls;
mod files;
mod forth;
mod host_functions;
mod limits;
mod memory;
mod repeatable;
mod sessions;
mod sharing;
mod snapshots;
mod values;

use std::fmt::Debug;

use bootlace::{Caller, Engine, Error, Instance, Language, Module, Strategy, Trap};

/// Enough rounds for every engine that compiles to do so.
const HOT: i64 = 20_000;

fn engines() -> [Engine; 3] {
    [Strategy::Interpreter, Strategy::Jit, Strategy::Auto].map(Engine::new)
}

/// Every engine with every one of the scripts.
fn each<T: Copy>(scripts: &[T]) -> impl Iterator<Item = (Engine, T)> {
    scripts.iter().flat_map(|&script| engines().map(|engine| (engine, script)))
}

#[track_caller]
fn instance(engine: &Engine, language: Language, text: &str) -> Instance {
    Instance::new(&Module::new(engine, language, "a", text).unwrap()).unwrap()
}

/// An instance whose top level has run.
#[track_caller]
fn loaded(engine: &Engine, language: Language, text: &str) -> Instance {
    let mut instance = instance(engine, language, text);
    instance.run().unwrap();
    instance
}

#[track_caller]
fn trap<T: Debug>(result: Result<T, Error>) -> Trap {
    match result {
        Err(Error::Trap(trap)) => trap,
        other => panic!("{other:?} is no trap"),
    }
}

#[track_caller]
fn refusal<T: Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Access(message) | Error::Setup(message)) => message,
        other => panic!("{other:?} is no refusal"),
    }
}

#[test]
fn modules_are_shared_between_threads_and_instances_move() {
    fn shared<T: Send + Sync>() {}
    shared::<(Engine, Module, Error, bootlace::InterruptHandle, bootlace::Function)>();
    shared::<(bootlace::Snapshot, bootlace::MemoryFiles)>();

    let own = |caller: &mut Caller<'_>, []: [i64; 0]| Ok([*caller.data::<i64>()?]);
    let engine = Engine::default().function("own", own);
    let module = &Module::new(&engine, Language::Comun, "a", "~n own $:n get: $n .").unwrap();
    let instances = std::thread::scope(|scope| {
        let make = |number: i64| {
            let mut instance = Instance::new(module).unwrap();
            instance.set_data(number);
            instance.run().unwrap();
            instance
        };
        [1, 2, 3].map(|number| scope.spawn(move || make(number))).map(|t| t.join().unwrap())
    });
    assert_eq!(instances.map(|mut one| one.call("get", []).unwrap()), [[1], [2], [3]]);
}

#[allow(dead_code, reason = "the example has a `main`")]
#[path = "../../../examples/rules.rs"]
mod rules;

#[test]
fn the_example_service_answers_each_request() {
    assert_eq!(rules::answers().unwrap(), include_str!("../../../examples/rules.out"));
}
