//! Floats, strings and bytes as arguments and results.

use bootlace::Language::{Basic, Comun, Forth, Zerostrap};
use bootlace::{Engine, Instance, InstanceOptions, Language, Module, TrapKind, Value};

use super::{HOT, each, engines, loaded, refusal, trap};

/// `same` does nothing, `go` calls the host's `it`, and `first` gives the first byte of a text.
const GUESTS: &[(Language, &str)] = &[
    (Zerostrap, "#same ;#go it ;#first 0@w @r 255@& ;"),
    (Comun, "same: . go: it . ~c first: $:c @ . $c ."),
    (Forth, ": same ; : go it ; : first drop c@ ;"),
];

fn greeter(engine: Engine) -> Engine {
    engine.typed_function("it", |_, (name, times, bytes): (String, i64, Vec<u8>)| {
        Ok((bytes.repeat(2), name.repeat(times as usize)))
    })
}

#[test]
fn strings_and_bytes_pass_both_ways() {
    for (engine, (language, text)) in each(GUESTS) {
        let mut guest = loaded(&greeter(engine), language, text);
        let all: (String, i64, Vec<u8>, String, bool) =
            guest.invoke("same", ("né", -3, b"\0\xff", "", 5)).unwrap();
        assert_eq!(all, ("né".into(), -3, vec![0, 255], String::new(), true));
        assert_eq!(guest.invoke::<i64>("first", "Ada").unwrap(), 65);
        for _ in 0..100 {
            let args = [Value::Text("ab"), Value::Cell(3), Value::Bytes(&[1, 0])];
            let results: (Vec<u8>, String) = guest.invoke("go", args).unwrap();
            assert_eq!(results, (vec![1, 0, 1, 0], "ababab".into()));
        }
        assert_eq!(guest.results_as::<(Vec<u8>, String)>().unwrap().1, "ababab");
    }
}

#[test]
fn floats_pass_bit_for_bit() {
    for engine in engines() {
        let engine = engine.typed_function("scale", |_, (x, n): (f64, i64)| Ok(x * n as f64));
        let text = "9e  : same ;  : sum 0e 0 do i 0.5e scale f+ loop ;  : add f+ ;";
        let mut guest = loaded(&engine, Forth, text);
        let nan = f64::from_bits(0x7FF8_0000_0000_0123);
        let (x, n, y): (f64, i64, f64) = guest.invoke("same", (nan, 1, -0.0)).unwrap();
        assert_eq!((x.to_bits(), n, y.to_bits()), (nan.to_bits(), 1, 1 << 63));
        assert_eq!(guest.invoke::<f64>("sum", HOT).unwrap(), (HOT * (HOT - 1)) as f64 / 4.0);
        assert_eq!(trap(guest.invoke::<f64>("add", 1.0)).kind, TrapKind::StackEmpty);
        assert!(refusal(guest.invoke::<()>("same", 1.0)).ends_with("floats is 1, not 0"));
        guest.eval(r#"s" pi" 3.25e"#).unwrap();
        assert_eq!(guest.results_as::<(String, f64)>().unwrap(), ("pi".into(), 3.25));
    }
}

#[test]
fn what_cannot_pass_is_refused() {
    let engine = &greeter(Engine::default());
    let mut comun = loaded(engine, Comun, GUESTS[1].1);
    assert_eq!(refusal(comun.results_as::<()>()), "no call has returned");
    assert_eq!(refusal(comun.invoke::<()>("same", 1.0)), "comun has no floats");
    assert!(refusal(comun.invoke::<()>("same", "a\0")).contains("NUL"));
    assert!(refusal(comun.invoke::<String>("same", 65)).contains("too few results"));
    assert!(refusal(comun.invoke::<Vec<u8>>("same", -1)).contains("too few results"));
    let mut basic = loaded(engine, Basic, "10 goto 30\n20 return");
    assert_eq!(refusal(basic.invoke::<()>("20", "a")), "basic has no strings");
    let mut forth = loaded(engine, Forth, GUESTS[2].1);
    assert!(refusal(forth.invoke::<String>("same", b"\xff")).contains("UTF-8"));
    assert!(refusal(forth.invoke::<String>("same", (8, -1))).contains("out of range"));
    assert_eq!(trap(forth.invoke::<()>("go", ("a", 1, 8, 1))).throw_code(), Some(-9));
    assert_eq!(forth.invoke::<String>("same", "fine").unwrap(), "fine");
}

#[test]
fn the_buffer_has_a_limit_and_never_fills_up() {
    let engine = Engine::default()
        .typed_function("two", |_, n: i64| Ok((vec![1; n as usize], vec![2; n as usize])));
    let text = ": same ;  : last + 1- c@ ;
        : go ( addr u n -- addr u sum )  0 2000 0 do over two last >r drop c@ r> + + loop nip ;";
    let module = Module::new(&engine, Forth, "a", text).unwrap();
    let mut guest =
        Instance::with_options(&module, &InstanceOptions::default().memory(1 << 20)).unwrap();
    guest.run().unwrap();
    assert_eq!(guest.invoke::<Vec<u8>>("same", vec![7; 30_000]).unwrap(), [7; 30_000]);
    assert!(refusal(guest.invoke::<Vec<u8>>("same", vec![7; 32 << 10])).contains("does not fit"));
    for len in [1, 999, 7000] {
        let results: (String, i64) = guest.invoke("go", ("kept", len)).unwrap();
        assert_eq!(results, ("kept".into(), 6000));
    }
    assert!(trap(guest.invoke::<()>("go", ("", 20_000))).message.contains("does not fit"));
}

#[test]
fn memory_is_a_slice_of_a_known_size() {
    for (engine, (language, text)) in each(GUESTS) {
        let engine = engine.function("it", |caller, [address]| {
            caller.memory_mut(address as u64, 4)?.reverse();
            Ok([caller.memory_size() as i64, caller.memory_range().end as i64])
        });
        let module = Module::new(&engine, language, "a", text).unwrap();
        let options = InstanceOptions::default().memory(1 << 20);
        let mut guest = Instance::with_options(&module, &options).unwrap();
        guest.run().unwrap();
        let (range, size) = (guest.memory_range(), guest.memory_size());
        assert!(((1 << 20) - 16..=1 << 20).contains(&size), "{size}");
        let all = guest.memory_mut(range.start, size as usize).unwrap();
        all[size as usize - 4..].copy_from_slice(b"abcd");
        let last = range.end - if language == Comun { 1 } else { 4 };
        assert_eq!(guest.call("go", [last as i64]).unwrap(), [size as i64, range.end as i64]);
        assert_eq!(guest.read_memory(last, 4).unwrap(), b"dcba");
        assert!(refusal(guest.memory_mut(last, 1 << 20)).contains("out of range"));
    }
}
