//! The text form of the IR, and its verifier.

use bootlace_runtime::Layout;
use bootlace_runtime::ir::{BinOp, Block, ParseError, SpaceId, Width, parse, verify};
use bootlace_runtime::layout::{Popped, SpaceSpec, StackSpec};

/// Every instruction and every terminator.
const EVERYTHING: &str = "\
block 0x10
  fault language not so fast
  t0 = const 18446744073709551615
  t1 = input
  t2 = select t0 t1 t0
  t3 = divwide t0 t1 t2
  at 0x12
  t4 = load m1 i16 t3
  store m0 i64 t4 t0
  copy m0 t0 t1 t2
  fill m0 t2 t1 t0
  push s1 t4
  t5 = pop s0
  t6 = peek s1 255
  poke s1 3 t6
  t7 = pick s1 t5
  adjust s1 -2
  adjust s2 2
  t255 = depth s1
  setdepth s2 t255
  output t7
  trapif t7 0
  at 0x10
  branch t7 t6 0x20
block 0x20
  reads 0x20 0x24
  reads 0x30 0x31
  call 0x30 0x24
block 0x24
  service 7 0x28
block 0x28
  t0 = pop s1
  jump t0
block 0x30
  return
block 0x31
  fault undefined no such word
  trap 0
block 0xffffffffffffffff
  halt
";

/// A space of bytes and one of 16-bit cells. The third stack keeps popped cells.
fn layout(code_space: Option<SpaceId>) -> Layout {
    let space = |unit| SpaceSpec { name: "space", unit, addresses: 0..64, hole: 0..0 };
    let stack =
        |popped| StackSpec { name: "stack", width: Width::W64, cells: 8, within: None, popped };
    let stacks = [Popped::Forgotten, Popped::Forgotten, Popped::Kept].map(stack);
    Layout::new(&[Width::W8, Width::W16].map(space), &stacks, code_space).unwrap()
}

fn print(blocks: &[Block]) -> String {
    blocks.iter().map(Block::to_string).collect()
}

/// The block whose lines are separated by commas.
fn block(lines: &str) -> Block {
    parse(&format!("block 0x0\n{}", lines.replace(',', "\n"))).unwrap().remove(0)
}

#[test]
fn every_instruction_is_read_verified_and_printed_back() {
    let blocks = parse(EVERYTHING).unwrap();
    assert_eq!(print(&blocks), EVERYTHING);
    for block in &blocks {
        assert_eq!(verify(block, &layout(Some(SpaceId(0)))), Ok(()));
    }
}

#[test]
fn every_operation_is_read_and_printed_back_at_every_width() {
    for (_, name) in BinOp::NAMES {
        for width in Width::ALL {
            let text = format!("block 0x0\n  t2 = {name} {width} t0 t1\n  halt\n");
            assert_eq!(print(&parse(&text).unwrap()), text);
        }
    }
}

#[test]
fn comments_and_spacing_mean_nothing() {
    assert_eq!(parse("; a.zs:1:1\n\n block  0x1\r\n\t; why\nhalt"), parse("block 0x1\nhalt"));
}

#[test]
fn text_that_is_not_ir_is_refused_with_its_line() {
    assert_eq!(parse("halt"), Err(ParseError { line: 1, expected: "`block`" }));
    for (text, expected) in [
        ("t0 = input", "a terminator"),
        ("leap", "an instruction"),
        ("t256 = input", "an instruction"),
        ("t0 input", "`=`"),
        ("t0 = pow i8 t0 t0", "an operation"),
        ("t0 = add i7 t0 t0", "a width"),
        ("t0 = const -1", "a number"),
        ("t0 = load s0 i8 t0", "a space"),
        ("push m0 t0", "a stack"),
        ("push s0 7", "a temporary"),
        ("push s0", "another operand"),
        ("jump 16", "an address"),
        ("fault odd words", "a kind of fault"),
        ("halt now", "the end of the line"),
    ] {
        assert_eq!(parse(&format!("block 0x0\n{text}")), Err(ParseError { line: 2, expected }));
    }
}

#[test]
fn text_that_is_cut_short_is_refused_or_verified_without_a_panic() {
    let layout = layout(Some(SpaceId(0)));
    let whole = (0..EVERYTHING.len()).filter_map(|len| parse(&EVERYTHING[..len]).ok());
    assert!(whole.flatten().all(|block| verify(&block, &layout).is_ok()));
}

#[test]
fn the_verifier_names_the_step_and_the_rule() {
    let layout = layout(Some(SpaceId(0)));
    for (lines, step, problem) in [
        ("output t0, halt", 0, "used before it is assigned"),
        ("t0 = add i8 t0 t0, halt", 0, "used before it is assigned"),
        ("t0 = input, branch t0 t1 0x0", 1, "used before it is assigned"),
        ("t0 = input, t0 = input, halt", 1, "assigned twice"),
        ("reads 0x0 0x2, t0 = input, at 0x1, jump t0", 1, "outlives its instruction"),
        ("t0 = pop s3, halt", 0, "no such stack"),
        ("adjust s3 1, halt", 0, "no such stack"),
        ("t0 = input, store m2 i8 t0 t0, halt", 1, "no such space"),
        ("t0 = input, fill m1 t0 t0 t0, halt", 1, "a space of bytes"),
        ("t0 = input, trapif t0 0, halt", 1, "no such fault"),
        ("fault host x, trap 1", 0, "no such fault"),
        ("adjust s1 1, halt", 0, "cannot uncover"),
    ] {
        let error = verify(&block(lines), &layout).unwrap_err();
        assert!(error.step == step && error.problem.contains(problem), "{lines}: {error}");
    }
}

#[test]
fn a_block_needs_its_origins_and_a_code_space_to_read() {
    let bare = Block { origins: Vec::new(), ..block("halt") };
    assert!(verify(&bare, &layout(None)).unwrap_err().problem.contains("origin"));
    let reads = block("reads 0x0 0x1, halt");
    assert!(verify(&reads, &layout(None)).unwrap_err().problem.contains("no code space"));
}
