//! The one function that the host calls: it moves the arguments and the results of
//! [`crate::compiler::abi`] between the header and registers.

use bootlace_runtime::ir::StackId;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::{Convention, memory_type, register, unchecked};
use crate::compiler::abi;

/// Makes `extern "C" fn(mapping, code) -> status`.
pub fn trampoline(isa: &dyn TargetIsa, convention: Convention) -> Function {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend([AbiParam::new(I64); 2]);
    signature.returns.push(AbiParam::new(I64));
    let mut function = Function::with_name_signature(Default::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let [start, returned, done] = [(); 3].map(|()| b.create_block());
    let [mapping, code] = [(); 2].map(|()| b.append_block_param(start, I64));
    let (stored, held, size) =
        (memory_type(convention.cell), register(convention.cell), convention.cell.bytes() as i32);
    let [calls_word, data_word, fuel_word] =
        [abi::top(StackId::CALLS), abi::top(StackId::DATA), abi::FUEL].map(|word| word as i32);

    b.switch_to_block(start);
    let [calls, data, fuel] = [calls_word, data_word, fuel_word]
        .map(|word| b.ins().load(I64, unchecked(), mapping, word));
    let top = b.ins().iadd(mapping, data);
    let mut args = vec![mapping, calls, data];
    for depth in [1, 2] {
        let cell = b.ins().load(stored, unchecked(), top, -depth * size);
        args.push(if stored == held { cell } else { b.ins().uextend(held, cell) });
    }
    args.extend(convention.metered.then_some(fuel));
    let signature = b.import_signature(convention.signature());
    let call = b.ins().call_indirect(signature, code, &args);
    let results = b.inst_results(call).to_vec();
    b.ins().brif(results[0], done, &[], returned, &[]);

    b.switch_to_block(returned);
    b.ins().store(unchecked(), results[1], mapping, data_word);
    let top = b.ins().iadd(mapping, results[1]);
    let cell = if stored == held { results[2] } else { b.ins().ireduce(stored, results[2]) };
    b.ins().store(unchecked(), cell, top, -size);
    if let Some(&fuel) = results.get(3) {
        b.ins().store(unchecked(), fuel, mapping, fuel_word);
    }
    b.ins().jump(done, &[]);

    b.switch_to_block(done);
    b.ins().return_(&results[..1]);
    b.seal_all_blocks();
    b.finalize(isa.frontend_config());
    function
}
