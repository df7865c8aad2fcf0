//! `.cmb` files: writing, listing, and reading those of other compilers or none.

use std::fs;

use bootlace::{Error, Instance, Listing, Strategy};

use super::{STRATEGIES, compile, file, load, output, words};
use crate::support::differential::Rng;
use crate::support::{Finished, bootlace, finish, repository};

fn sample(name: &str) -> Vec<u8> {
    fs::read(repository("tests/programs/comun").join(name)).unwrap()
}

fn on_file(command: &str, bytes: &[u8]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("X.CMB"), bytes).unwrap();
    finish(bootlace([command, "X.CMB"]).current_dir(&folder), "")
}

#[test]
fn the_compile_command_writes_a_file_that_runs() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &[&str]| finish(bootlace(args).current_dir(&folder), "");
    fs::write(folder.path().join("a.cmn"), sample("pointers.cmn")).unwrap();
    fs::write(folder.path().join("bad.cmn"), "oops").unwrap();
    fs::write(folder.path().join("a.zs"), "").unwrap();

    run(&["compile", "a.cmn", "-o", "a.cmb"]).success();
    run(&["compile", "bad.cmn", "-o", "a.cmb"]).expect(2, "unknown function");
    run(&["compile", "a.zs", "-o", "a.cmb"]).expect(2, "zerostrap has no bytecode");
    run(&["compile", "a.cmn", "-o", "./a.cmn"]).expect(2, "it is the program itself");
    assert_eq!(run(&["run", "a.cmb"]).success(), sample("pointers.out"));
    let written = fs::read(folder.path().join("a.cmb")).unwrap();
    assert_eq!(run(&["compile", "a.cmn", "-o", "-"]).success(), written);
}

#[test]
fn the_encoding_is_as_documented() {
    assert_eq!(compile("~8 300 +'"), file(&[0x000F, 0x7C1A, 0x0203, 0x6020, 0x0000]));
}

#[test]
fn the_listing_shows_each_instruction() {
    let module = load(Strategy::Auto, "f: ~8 ~v $<v $v=1 >0' ~0 . 300 ? f .").unwrap();
    let expected = "
     0  1b07      CAL  27
# case.cmn:1: f: ~8 ~v $<v $v=1 >0' ~0 . 300 ? f .
     2  0702      DES  function
     3  1f0c      JMA  15
f:
     5  5011  ~8  PAC  p0 (v) -1
     9  5116  ~8  PCM  $1 p0 (v)
    13  601d  ~8  TRA' ~0
    14  0009      RET
    15  3c1a      CON' 300
    18  0102      DES  if
    19  180b      JNA  24
    21  1507      CAL  5 (f)
    23  0302      DES  end if
    24  0702      DES  function
    25  1f0c      JMA  31
    27  5010  ~8  PSC  $0 1
    29  000f      INI
    30  0009      RET
    31  0000      END
";
    let listing = module.listing(Listing::Bytecode).unwrap();
    assert_eq!(listing, expected[1..]);
}

#[test]
fn a_damaged_file_is_refused_with_its_place_and_its_cause() {
    let good = sample("factorial.cmb");
    let endless = [[0x101A].as_slice(), &[0x1003; 16], &[0x0003, 0]].concat();
    let wide = [[0x101E].as_slice(), &[0x1003; 7], &[0x0103, 0]].concat();
    let far = [[0x1010].as_slice(), &[0x1003; 14], &[0x0F03, 0]].concat();
    let cases = [
        (Vec::new(), "byte 0: the file ends inside its 8-byte header"),
        (good[..5].into(), "byte 5: the file ends inside its 8-byte header"),
        (good[..41].into(), "byte 41: the file is cut short: it has no END"),
        (b"1 2 + ->\n".into(), "byte 0: the file does not start with `CB`"),
        ([b"CB\x01", &good[3..]].concat(), "byte 2: the header has 1 where it must have 0"),
        (file(&[0x0F, 0, 0x1F, 0]), "address 1 (byte 10): the file goes on after this END"),
        (file(&[0x0F, 0x22, 0]), "address 1 (byte 10): unknown opcode 0x22"),
        (file(&[0x090C, 0]), "address 0 (byte 8): JMA goes to address 9, past the END at 1"),
        (file(&[0x101A, 0x1F, 0]), "address 0 (byte 8): the constant of CON continues, but no"),
        (file(&[0x1000]), "address 0 (byte 8): the constant of END continues"),
        (file(&endless), "address 0 (byte 8): the constant of CON has more than 64 bits"),
        (file(&wide), "address 0 (byte 8): the constant of POP has more than 32 bits"),
        (file(&far), "address 0 (byte 8): PSC sets address 4026531840, above the limit"),
        (file(&[0x041D, 0]), "address 0 (byte 8): TRA names environment number 4"),
        (file(&[0x0F, 0x0308, 0]), "address 1: CAE calls external function 3"),
    ];
    for (bytes, message) in cases {
        on_file("run", &bytes).expect(2, &format!("error: X.CMB: {message}"));
    }
}

#[test]
fn a_wrong_checksum_is_only_a_warning() {
    let mut bytes = sample("factorial.cmb");
    bytes[4] = 1;
    bytes.extend([0; 5]);
    let warning = "warning: X.CMB: byte 4: the checksum is 1, but the instructions sum to 214";
    on_file("check", &bytes).expect(0, warning);
    let run = on_file("run", &bytes);
    run.expect(0, warning);
    assert_eq!(run.stdout, sample("factorial.out"));
}

#[test]
fn a_trap_in_bytecode_names_its_address() {
    let run = on_file("run", &file(&[0x0F, 0x0307, 0x01, 0x002D, 0]));
    run.expect(1, "division by zero");
    run.expect(1, "at address 3");
    run.expect(1, "called at address 1");
}

#[test]
fn control_may_land_inside_an_instruction() {
    // The jump reaches the COC of the second literal, which then pushes nothing.
    let program = file(&[0x271A, 0x030C, 0x311A, 0x0403, 0x1F, 0]);
    for strategy in STRATEGIES {
        assert_eq!(output(strategy, &program, b""), [7]);
    }
}

#[test]
fn marks_make_no_difference_to_the_ir() {
    let marked = sample("pointers.cmb");
    let ir = |bytes: &[u8]| load(Strategy::Auto, bytes).unwrap().listing(Listing::Ir).unwrap();
    for replacement in [0x0001, 0x0702] {
        let replace = |word: u16| if word as u8 == 0x02 { replacement } else { word };
        let words: Vec<_> = words(&marked).into_iter().map(replace).collect();
        assert_eq!(ir(&file(&words)), ir(&marked));
    }
}

#[test]
fn no_truncation_or_corruption_upsets_the_host() {
    let good = sample("pointers.cmb");
    for len in 4..good.len() {
        assert!(matches!(load(Strategy::Auto, &good[..len]), Err(Error::Compile(_))), "{len}");
    }
    let mut ran = 0;
    for seed in 0..3000 {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), good.clone());
        for _ in 0..rng.usize(1..4) {
            bytes[rng.usize(8..good.len())] ^= 1 << rng.u32(..8);
        }
        let strategy = if seed % 20 == 0 { Strategy::Jit } else { Strategy::Interpreter };
        let Ok(module) = load(strategy, bytes) else { continue };
        module.listing(Listing::Bytecode).unwrap();
        let Ok(mut instance) = Instance::new(&module) else { continue };
        instance.set_fuel(Some(2000));
        let result = instance.run_with(&b""[..], Vec::new());
        assert!(matches!(result, Ok(()) | Err(Error::Trap(_) | Error::OutOfFuel)), "seed {seed}");
        ran += 1;
    }
    assert!(ran > 500, "only {ran} files were valid");
}
