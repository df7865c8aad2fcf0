//! Waiting: for a key, and for time to pass.

use std::time::{Duration, Instant};

use bootlace::{Engine, Error, Instance};

use super::{STRATEGIES, source};
use crate::support::{Scratch, Tmux, finish};

#[test]
fn a_terminals_sequences_are_keys() {
    let text = "ekey k-up = .  ekey k-f5 = .  ekey k-left k-ctrl-mask or = .  ekey ekey>xchar . .
        ekey ekey>fkey . .  ekey . ekey .  key? . key .";
    let scratch = Scratch::with("a.fth", text);
    let output = finish(&mut scratch.command("run a.fth"), "\x1b[A\x1b[15~\x1b[1;5Déq\x1bz");
    assert_eq!(output.success(), b"-1 -1 -1 -1 233 0 113 27 122 -1 -1 ");
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_gives_keys_at_once_and_gets_its_mode_back() {
    let text = "key? . .( first:) key . .( line:) pad 9 accept . .( last:) key";
    let scratch = Scratch::with("a.fth", text);
    let script = "trap : INT; was=$(stty -g); bootlace run a.fth; echo status $?; \
                  [ $was = $(stty -g) ] && echo restored";
    let tmux = Tmux::start(&scratch.path(""), (80, 20), script);
    tmux.wait_for("0 first:");
    tmux.keys(&["a"]);
    tmux.wait_for("first:97 line:");
    tmux.keys(&["xyz", "BSpace", "Enter"]);
    assert!(tmux.wait_for("2 last:").contains("line:xy\n"));
    tmux.keys(&["C-c"]);
    assert!(tmux.wait_for("restored").contains("status 130"));
}

#[test]
fn a_sleeping_guest_honours_its_limits_and_an_interrupt() {
    for strategy in STRATEGIES {
        let module = source(&Engine::new(strategy), "100000000 ms");
        let sleeper = || Instance::new(&module).unwrap();

        let mut guest = sleeper();
        guest.set_fuel(Some(10_000));
        assert!(matches!(guest.run(), Err(Error::OutOfFuel)));

        let mut guest = sleeper();
        let handle = guest.interrupt_handle();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(30));
                handle.interrupt();
            });
            assert!(matches!(guest.run(), Err(Error::Interrupted)));
        });
    }
    Scratch::with("a.fth", "100000000 ms").run("run --timeout 0.1 a.fth").expect(3, "a.fth:1:11");
}

#[test]
fn sleep_lasts_its_time_and_is_not_a_busy_loop() {
    let mut guest = Instance::new(&source(&Engine::default(), "100 ms")).unwrap();
    guest.set_fuel(Some(100_000));
    let start = Instant::now();
    guest.run().unwrap();
    assert!(start.elapsed() >= Duration::from_millis(100));
}
