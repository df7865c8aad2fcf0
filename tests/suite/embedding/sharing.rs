//! Native code that is compiled on another thread, or for another instance.

use std::time::{Duration, Instant};

use bootlace::Language::{Comun, Forth};
use bootlace::{Engine, Instance, InstanceOptions, Module, Strategy};

use super::loaded;

const SUM: &str = ": sum ( n -- s ) 0 swap 0 ?do i + loop ;";
const ROUNDS: i64 = 3_000_000;
const TOTAL: i64 = ROUNDS * (ROUNDS - 1) / 2;

fn summed(module: &Module, options: &InstanceOptions) -> Instance {
    let mut instance = Instance::with_options(module, options).unwrap();
    instance.run().unwrap();
    assert_eq!(instance.call("sum", [ROUNDS]).unwrap(), [TOTAL]);
    instance
}

#[test]
fn later_instances_compile_nothing_on_any_thread() {
    let module = &Module::new(&Engine::default(), Forth, "a", SUM).unwrap();
    let options = &InstanceOptions::default();
    let mut first = summed(module, options);
    // This is long enough for the code to be optimised.
    first.call::<1, 1>("sum", [50 * ROUNDS]).unwrap();
    let first = first.stats();
    assert!(first.regions > 0 && first.shared_regions == 0, "{first:?}");
    std::thread::scope(|scope| {
        for thread in [(); 4].map(|()| scope.spawn(|| summed(module, options).stats())) {
            let stats = thread.join().unwrap();
            assert!(stats.regions > 0 && stats.shared_regions == stats.regions, "{stats:?}");
            assert!(stats.compile_time.is_zero(), "{stats:?}");
        }
    });
}

#[test]
fn a_short_script_that_many_instances_run_gets_compiled() {
    let module =
        Module::new(&Engine::default(), Comun, "a", "0 2000 @' >< $1 + >< -- . ^").unwrap();
    let regions = |_| {
        let mut instance = Instance::new(&module).unwrap();
        instance.run().unwrap();
        instance.stats().regions
    };
    let regions: Vec<u64> = (0..2000).map(regions).collect();
    assert!(regions[0] == 0 && regions[1999] > 0, "{regions:?}");
}

#[test]
fn an_instance_with_other_code_at_the_same_address_keeps_its_own_meaning() {
    for strategy in [Strategy::Auto, Strategy::Jit] {
        let module = Module::new(&Engine::new(strategy), Forth, "a", "").unwrap();
        for step in [1, 2, 1, 3] {
            let mut instance = Instance::new(&module).unwrap();
            instance.run().unwrap();
            let text = format!(": up 0 {ROUNDS} 0 do {step} + loop ; up");
            assert_eq!(instance.eval(text).unwrap(), [step * ROUNDS]);
            assert!(instance.stats().regions > 0);
        }
    }
}

#[test]
fn code_is_not_shared_with_a_smaller_memory_or_with_a_limit() {
    let text = format!("{SUM} : clear ( addr -- ) 100000 0 do 0 over i + c! loop drop ;");
    let module = Module::new(&Engine::new(Strategy::Jit), Forth, "a", text).unwrap();
    let [mut large, mut small] =
        [16 << 20, 4 << 20].map(|bytes| summed(&module, &InstanceOptions::default().memory(bytes)));
    large.call::<1, 0>("clear", [8 << 20]).unwrap();
    super::trap(small.call::<1, 0>("clear", [8 << 20]));
    let mut limited = summed(&module, &InstanceOptions::default().memory(16 << 20));
    limited.set_fuel(Some(1000));
    let stopped = limited.call::<1, 1>("sum", [ROUNDS]);
    assert!(matches!(stopped, Err(bootlace::Error::OutOfFuel)), "{stopped:?}");
}

#[test]
fn code_outlives_its_module_and_the_instance_that_compiled_it() {
    let module = Module::new(&Engine::default(), Forth, "a", SUM).unwrap();
    let first = summed(&module, &InstanceOptions::default());
    let mut second = summed(&module, &InstanceOptions::default());
    drop((module, first));
    assert_eq!(second.call("sum", [ROUNDS]).unwrap(), [TOTAL]);
}

#[test]
fn the_compiler_thread_delivers_code_and_changes_no_fuel() {
    let fuel_used = |instance: &mut Instance| {
        instance.set_fuel(Some(u64::MAX));
        assert_eq!(instance.call("sum", [ROUNDS]).unwrap(), [TOTAL]);
        u64::MAX - instance.fuel().unwrap()
    };
    let mut interpreted = loaded(&Engine::new(Strategy::Interpreter), Forth, SUM);
    let [first, expected] = [(); 2].map(|()| fuel_used(&mut interpreted));
    let mut instance = loaded(&Engine::default().background_compiler(true), Forth, SUM);
    assert_eq!(fuel_used(&mut instance), first);
    let started = Instant::now();
    while instance.stats().regions == 0 {
        assert_eq!(fuel_used(&mut instance), expected);
        assert!(started.elapsed() < Duration::from_secs(300), "no code has arrived");
    }
    assert_eq!(fuel_used(&mut instance), expected);
}

#[test]
fn code_that_is_rewritten_before_its_region_arrives_is_not_installed() {
    let text = "marker fresh  : up 0 swap 0 do 1 + loop ;  2000000 up
        fresh marker fresh  : up 0 swap 0 do 2 + loop ;  2000000 up";
    for offers in [0, 1, 10, 100, 1000, 3000, 10_000] {
        let mut instance = loaded(&Engine::default().deliver_after(offers), Forth, "");
        assert_eq!(instance.eval(text).unwrap(), [2_000_000, 4_000_000], "{offers}");
    }
}
