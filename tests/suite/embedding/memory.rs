//! Guest memory and variables, from the host.

use bootlace::Language::{Basic, Comun, Forth, Zerostrap};
use bootlace::{Engine, Instance, InstanceOptions, Language, Module, TrapKind};

use super::{HOT, each, engines, instance, loaded, refusal, trap};

/// `cell` gives the address of a variable. `count` adds 1 to it as often as its argument says, and
/// gives the address to the host's `touch` each time.
const COUNTERS: &[(Language, &str)] = &[
    (
        Zerostrap,
        "#cell 64;\n#count 0@w 1 1?#1 64@r 4294967295@- 64@w 64 touch 0@r 1@- 0@w 1 0@r ? 64@r;",
    ),
    (Comun, "~v cell: 0 . count: @' $v ++ $:v 0 touch -- . ^ $v ."),
    (Forth, "variable cell  : count 0 do 1 cell +! cell touch loop cell @ ;"),
];

#[test]
fn both_sides_see_each_others_writes_in_a_hot_loop() {
    for (engine, (language, text)) in each(COUNTERS) {
        let engine = engine.function("touch", |caller, [address]| {
            let value = caller.read_cell(address as u64)?;
            caller.write_cell(address as u64, value - 3)?;
            Ok([])
        });
        let mut guest = loaded(&engine, language, text);
        let [cell] = guest.call("cell", []).unwrap().map(|address| address as u64);
        for start in [5, -7] {
            guest.write_cell(cell, start).unwrap();
            assert_eq!(guest.call("count", [HOT]).unwrap(), [start - 2 * HOT]);
            assert_eq!(guest.read_cell(cell).unwrap(), start - 2 * HOT);
        }
        guest.write_memory(cell, &[1, 2]).unwrap();
        assert_eq!(guest.read_memory(cell, 4).unwrap(), [1, 2, 0xFF, 0xFF]);
    }
}

#[test]
fn a_write_to_hot_code_takes_effect() {
    for engine in engines() {
        let engine = engine.function("patch", |caller, [n]| {
            if n == 10 {
                caller.write_memory(0x8008 + 7, b"0")?;
            }
            Ok([])
        });
        let text = "#value 1;\n#total 0@w 0 1 1?#1 0@r patch value @- 0@r 1@- 0@w 1 0@r ? ;";
        let mut guest = loaded(&engine, Zerostrap, text);
        assert_eq!(guest.call("total", [HOT]).unwrap(), [10 - HOT]);
        guest.write_memory(0x8008 + 7, b"2").unwrap();
        assert_eq!(guest.call("total", [5]).unwrap(), [-10]);
    }
}

#[test]
fn no_access_leaves_the_guests_memory() {
    let engine = Engine::default().function("peek", |caller, [address, len]| {
        Ok([caller.read_memory(address as u64, len as usize)?.len() as i64])
    });
    let module = Module::new(&engine, Zerostrap, "a", "#go peek ;").unwrap();
    let mut guest =
        Instance::with_options(&module, &InstanceOptions::default().memory(1 << 16)).unwrap();
    guest.run().unwrap();
    assert_eq!(guest.call("go", [65_532, 4]).unwrap(), [4]);
    for args in [[65_533, 4], [0, -1], [-1, 1]] {
        assert_eq!(trap(guest.call::<2, 1>("go", args)).kind, TrapKind::Host);
    }
    for address in [65_535, 1 << 32, u64::MAX] {
        assert!(refusal(guest.write_memory(address, b"ab")).contains("out of range"));
        assert!(refusal(guest.read_cell(address)).contains("out of range"));
    }
    assert_eq!(guest.read_memory(65_535, 1).unwrap(), [0]);
}

#[test]
fn a_cell_with_its_top_bit_set_is_a_high_address() {
    let text = "7 3000000000@w\n#where 3000000000;";
    let module = Module::new(&Engine::default(), Zerostrap, "a", text).unwrap();
    let mut guest =
        Instance::with_options(&module, &InstanceOptions::default().memory(3 << 30)).unwrap();
    guest.run().unwrap();
    let [address] = guest.call("where", []).unwrap();
    assert!(address < 0);
    assert_eq!(guest.read_cell(address as u64).unwrap(), 7);
}

#[test]
fn basic_variables_and_elements_have_names() {
    for engine in engines() {
        let mut guest =
            instance(&engine, Basic, "1 dim a(3)\n2 a(3)=X-9\n3 goto 9\n4 x=a(1)\n5 return");
        guest.set_variable("x", 65_536 + 2).unwrap();
        assert!(refusal(guest.variable("a(0)")).contains("has to run first"));
        guest.run().unwrap();
        assert_eq!(guest.variable("A(3)").unwrap(), -7);
        guest.set_variable("a(1)", 11).unwrap();
        let [] = guest.call("4", []).unwrap();
        assert_eq!(guest.variable("X").unwrap(), 11);
        for name in ["", "ab", "é", "a(4)", "a(-1)", "a(", "b(0)"] {
            assert_eq!(
                refusal(guest.variable(name)),
                format!("the program has no variable `{name}`")
            );
        }
    }
}
