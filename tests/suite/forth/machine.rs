//! Each opcode, on every engine.

use std::collections::BTreeSet;

use bootlace::{Engine, Error, Instance, InstanceOptions, Language, Listing, Module, Strategy};

use super::assembler::{Assembler, OPCODES, ORIGIN};
use super::{STRATEGIES, run};
use crate::support::differential::Rng;

const MIN: i64 = i64::MIN;
/// Free memory: 2097152 in the cases.
const FREE: u64 = 0x20_0000;

/// Code, the stack that it leaves, and its output. The input is `k`.
const CASES: &[(&str, &[i64], &str)] = &[
    ("num0 label lit8 #-2 lit16 #0 #128 lit32 #1 #0 #0 #128", &[0, -2, -32768, -2147483647], ""),
    ("lit64 #0 #0 #0 #0 #0 #0 #0 #128", &[MIN], ""),
    ("call8 #3 num0 branch8 #3 depth exit", &[0, 0], ""),
    ("call16 #3 #0 branch16 #4 #0 depth exit", &[0], ""),
    ("call32 #5 #0 #0 #0 branch32 #6 #0 #0 #0 depth exit", &[0], ""),
    ("call8 #2 branch8 #3 var0 #77 dup c@", &[ORIGIN as i64 + 5, 77], ""),
    ("1048584 execute branch8 #4 7 exit", &[7], ""),
    ("2 qbranch8 #3 1 0 qbranch8 #3 2 2 qbranch16 #4 #0 3 0 qbranch16 #4 #0 4", &[2, 4], ""),
    ("2 qnbranch8 #3 1 0 qnbranch8 #3 2 2 qnbranch16 #4 #0 3 0 qnbranch16 #4 #0 4", &[1, 3], ""),
    ("5 1+ 5 1- 5 negate -5 abs 5 abs 5 invert", &[6, 4, -5, 5, 5, -6], ""),
    ("7 -2 + 7 -2 - 7 -2 * -1 1 min -1 1 max", &[5, 9, -14, -1, 1], ""),
    ("-7 2 / -7 2 mod 7 -2 /mod", &[-3, -1, 1, -3], ""),
    ("1 63 lshift -1 /mod 1 63 lshift abs", &[0, MIN, MIN], ""),
    ("-1 -1 um* 7 1 2 um/mod 0 5 2 um/mod", &[1, -2, 1, MIN + 3, 0, MIN], ""),
    ("12 10 and 12 10 or 12 10 xor", &[8, 14, 6], ""),
    ("-1 63 rshift -8 1 arshift 1 64 lshift -1 64 rshift -9 99 arshift", &[1, -4, 0, 0, -1], ""),
    ("0 0= 3 0= -1 0< 0 0< 1 0> 0 0>", &[-1, 0, -1, 0, -1, 0], ""),
    ("1 1 = 1 1 <> -1 1 < -1 1 > -1 1 u<", &[-1, 0, -1, 0, 0], ""),
    ("1 1 <= 2 1 <= 1 1 >= -2 1 >=", &[-1, 0, -1, 0], ""),
    ("1 2 over swap dup 9 drop", &[1, 1, 2, 2], ""),
    ("1 2 3 rot 4 5 6 -rot 7 8 nip", &[2, 3, 1, 6, 4, 5, 8], ""),
    ("1 2 3 2 pick 0 1+ pick 0 pick", &[1, 2, 3, 1, 3, 3], ""),
    ("1 2 3 4 3 roll 0 roll", &[2, 3, 4, 1], ""),
    ("1 2 3 4 2 1+ roll 1 1- roll", &[2, 3, 4, 1], ""),
    ("1 2 3 1 depth! 3 depth! depth", &[1, 0, 0, 3], ""),
    ("-2 2097153 ! 2097153 @ 2097153 c@ 2097153 sc@", &[-2, 254, -2], ""),
    ("-2 2097152 w! 2097152 @ 2097152 sw@", &[65534, -2], ""),
    ("-2 2097152 l! 2097152 @ 2097152 sl@", &[4294967294, -2], ""),
    ("511 2097152 c! 3 2097152 +! 2097152 @", &[258], ""),
    ("2097152 3 1 fill 2 2097152 c! 2097152 2097153 3 move 2097152 @", &[0x0101_0202], ""),
    ("1 >r 2 >r rpick #1 r@ rdepth r> 0 rdepth! rdepth", &[1, 2, 2, 2, 0], ""),
    ("3 0 do r@ loop #-2 #-1 unloop rdepth", &[0, 1, 2, 0], ""),
    ("3 3 ?do #6 #0 r@ loop #-2 #-1 unloop", &[], ""),
    ("0 4 ?do #8 #0 r@ -2 +loop #-4 #-1 unloop", &[4, 2, 0], ""),
    ("1 >local 2 >local 7 local! #1 local@ #0 -locals #1 local@ #0 ldepth", &[2, 7, 1], ""),
    ("2 ldepth! local@ #1", &[0], ""),
    ("string #2 #0 #104 #105 type 289 emit key key", &[107, -1], "hi!"),
    ("1 2 3 4 host #200 1 0 0 0 host #0", &[0, -21, 1 << 20, 0], ""),
    ("1 s>f 2 s>f 3 s>f frot fswap fover fdup fdrop 3 fpick fdepth", &[5], ""),
    ("1 s>f 2 s>f 3 s>f frot fswap fover 0 1+ fpick f>s f>s f>s f>s f>s", &[3, 1, 3, 1, 2], ""),
    ("7 bits>f 2 fdepth! f>bits f>bits 1 s>f f>bits", &[0, 7, 0x3FF << 52], ""),
    ("1069547520 single>f fdup f+ fdup f>s f>single", &[3, 0x4040_0000], ""),
    ("7 s>f 2 s>f f- 6 s>f f* 4 s>f f/ fnegate fdup f>s fabs 49 s>f fsqrt f+ f>s", &[-7, 14], ""),
    ("1 s>f fdup f= 1 s>f fdup f< 1 s>f fdup f<= 0 s>f fdup f/ fdup f=", &[-1, 0, -1, 0], ""),
    ("-5 s>f 2 s>f f/ fdup floor f>s fdup ftrunc f>s fround f>s", &[-3, -2, -2], ""),
    ("-7 s>f 4 s>f fmod f>s 2 s>f 10 s>f f** f>s 0 s>f -1 s>f fatan2 f>s", &[-3, 1024, 3], ""),
    ("5 s>f fexp f>s 5 s>f fexpm1 f>s 1000 s>f flog fround f>s", &[148, 147, 3], ""),
    ("148 s>f fln f>s 148 s>f flnp1 f>s", &[4, 5], ""),
    ("11 s>f fsin fround f>s 22 s>f fcos fround f>s 11 s>f ftan f>s", &[-1, -1, -225], ""),
    ("1 s>f fasin fround f>s -1 s>f facos f>s -9 s>f fatan f>s", &[2, 3, -1], ""),
    ("-3 s>f fsinh f>s -2 s>f fcosh f>s 99 s>f ftanh f>s", &[-10, 3, 1], ""),
    ("-11 s>f fasinh f>s 10 s>f facosh f>s 1 s>f fatanh f>s", &[-3, 2, i64::MAX], ""),
    // Plain bytecode has no system whose work a shortcut could do.
    ("shortcut #3 shortcut #200", &[0, 0], ""),
    // A write to the next instruction takes effect at once.
    ("9 1048585 c! lit8 #1", &[9], ""),
    ("bye", &[], "bye!\n"),
    ("halt", &[], ""),
];

fn module(strategy: Strategy, bytes: &[u8]) -> Module {
    Module::new(&Engine::new(strategy), Language::Forth, "test.fbc", bytes).unwrap()
}

#[test]
fn every_opcode_does_what_the_manual_says() {
    for &(code, stack, output) in CASES {
        // The depth, then the cells from the top down, are left in memory.
        let mut program = Assembler::default();
        program.code(code).code(&format!("depth {} !", FREE + 64));
        for index in 1..=stack.len() as u64 {
            program.code(&format!("{} !", FREE + 64 + 8 * index));
        }
        let expected = [stack.len() as i64].into_iter().chain(stack.iter().rev().copied());
        let expected: Vec<u8> = expected.flat_map(i64::to_le_bytes).collect();
        program.code("halt");
        for strategy in STRATEGIES {
            let mut instance = Instance::new(&module(strategy, &program.bytes)).unwrap();
            let mut printed = Vec::new();
            instance
                .run_with(&b"k"[..], &mut printed)
                .unwrap_or_else(|why| panic!("{code}: {why}"));
            assert_eq!(printed, output.as_bytes(), "{code}");
            assert_eq!(
                instance.read_memory(FREE + 64, expected.len()).unwrap(),
                expected,
                "{code}"
            );
        }
    }
    let covered: BTreeSet<_> = CASES.iter().flat_map(|case| case.0.split_whitespace()).collect();
    let missing: Vec<_> = OPCODES.keys().filter(|name| !covered.contains(name.as_str())).collect();
    assert!(missing.is_empty(), "no case uses {missing:?}");
}

#[test]
fn an_opcode_that_the_manual_lacks_is_a_trap_that_names_it() {
    for byte in (0..=255).filter(|byte| !OPCODES.values().any(|known| known == byte)) {
        let error = run(&module(Strategy::Auto, &[byte]), &InstanceOptions::default()).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("unassigned opcode 0x{byte:02X} at address {ORIGIN}")
        );
    }
}

#[test]
fn random_bytes_are_listed_and_end_within_their_fuel() {
    let opcodes: BTreeSet<u8> = OPCODES.values().copied().collect();
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let mut program = Assembler::default();
        program.code("1048600 3 1048576 2 1048590 1 0 7");
        program.bytes.extend((0..60).map(|_| rng.choice(&opcodes).unwrap()));
        let module = module(Strategy::Interpreter, &program.bytes);
        assert!(
            module.listing(Listing::Bytecode).unwrap().starts_with("  100000  lit32 1048600\n")
        );
        let options = InstanceOptions::default().memory(4096).stack_depth(64);
        let mut instance = Instance::with_options(&module, &options).unwrap();
        instance.set_fuel(Some(1000));
        let result = instance.run_with(&b"input"[..], std::io::sink());
        assert!(matches!(result, Ok(()) | Err(Error::Trap(_) | Error::OutOfFuel)), "seed {seed}");
    }
}
