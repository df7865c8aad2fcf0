//! The verifier refuses what a faulty pass could make.

use bootlace_runtime::ir::{BinOp, Width};

use crate::compiler::ssa::{Address, BlockId, Effect, End, Function, Value};

/// A diamond whose first arm loads a byte, with that byte and the block where the arms meet.
fn diamond() -> (Function, Value, BlockId) {
    let mut f = Function::default();
    let [entry, first, second, join] = [(); 4].map(|()| f.new_block(false));
    let (test, byte) = (f.pinned(1), f.pinned(255));
    f.block_mut(entry).params.push(test);
    f.block_mut(entry).end = End::Branch(test, first, second);
    let load = Effect::Load { dst: byte, width: Width::W8, at: Address::fixed(0) };
    f.block_mut(first).effects.push(load);
    f.block_mut(first).end = End::Jump(join, Vec::new());
    f.block_mut(second).end = End::Jump(join, Vec::new());
    f.block_mut(join).end = End::Return(vec![test]);
    assert_eq!(f.verify(), Ok(()));
    (f, byte, join)
}

#[track_caller]
fn refused(f: &Function, problem: &str) {
    let found = f.verify().unwrap_err();
    assert!(found.contains(problem), "{found}");
}

#[test]
fn a_value_from_one_arm_cannot_be_used_after_the_join() {
    let (mut f, byte, join) = diamond();
    let sum = f.bin_constant(BinOp::Add, Width::W32, byte, 1);
    f.block_mut(join).end = End::Return(vec![sum]);
    refused(&f, "does not dominate its use in b3");
}

#[test]
fn a_value_cannot_be_used_before_its_effect() {
    let (mut f, value, _) = diamond();
    f.blocks[1].effects.insert(0, Effect::Store { width: Width::W8, at: Address::fixed(0), value });
    refused(&f, "does not dominate its use in b1");
}

#[test]
fn an_argument_must_fit_its_parameter() {
    let (mut f, byte, join) = diamond();
    let (param, zero) = (f.pinned(127), f.constant(0));
    f.block_mut(join).params.push(param);
    f.blocks[1].end = End::Jump(join, vec![byte]);
    f.blocks[2].end = End::Jump(join, vec![zero]);
    refused(&f, "the edge from b1");
}

#[test]
fn a_branch_tests_a_flag() {
    let (mut f, ..) = diamond();
    f.blocks[0].end = End::Branch(f.constant(2), BlockId(1), BlockId(2));
    refused(&f, "is not a flag");
}
