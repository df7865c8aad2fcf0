//! Calls from the host to the guest.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use bootlace::Function;

use crate::error::{BootlaceError, attempt, produce};
use crate::instance::BootlaceInstance;
use crate::raw;
use crate::value::{self, BootlaceValue, Kinds};

/// A guest's function that has been found once. It needs no freeing, and its fields are private. It
/// belongs to one instance, or to all the instances of a snapshot.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct BootlaceFunction {
    owner: u64,
    entry: u64,
}

impl From<Function> for BootlaceFunction {
    fn from(function: Function) -> Self {
        let [owner, entry] = function.to_raw();
        Self { owner, entry }
    }
}

impl From<BootlaceFunction> for Function {
    fn from(function: BootlaceFunction) -> Self {
        Self::from_raw([function.owner, function.entry])
    }
}

/// Finds a macro, a function, a word or a BASIC line number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_function(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    function: &mut MaybeUninit<BootlaceFunction>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let name = unsafe { raw::text(name) };
    produce(function, || Ok(instance.guest.get_mut().function(name?)?.into()))
}

/// Gives the word behind an execution token that a Forth guest has handed over.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_function_at(
    instance: &BootlaceInstance,
    token: i64,
    function: &mut MaybeUninit<BootlaceFunction>,
) -> Option<Box<BootlaceError>> {
    produce(function, || Ok(instance.guest.get().function_at(token)?.into()))
}

/// Calls a macro, a function, a word or a BASIC line number, once the program has run. The last of
/// the `count` arguments is the top of the stack.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_call(
    instance: &mut BootlaceInstance,
    name: *const c_char,
    args: *const i64,
    count: usize,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL, and an array has its length.
        let (name, args) = unsafe { (raw::text(name)?, raw::array(args, count)) };
        instance.guest.get_mut().call_on(&mut instance.console, name, args).map(drop)
    })
}

/// `bootlace_call` without the search for a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_call_function(
    instance: &mut BootlaceInstance,
    function: BootlaceFunction,
    args: *const i64,
    count: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: an array has its length.
    let (function, args) = (Function::from(function), unsafe { raw::array(args, count) });
    attempt(|| instance.guest.get_mut().call_on(&mut instance.console, function, args).map(drop))
}

/// Calls a function with `count` values. It must leave one result for each letter of `kinds`. Their
/// strings last until the instance next gives values, or is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_invoke(
    instance: &mut BootlaceInstance,
    function: BootlaceFunction,
    args: *const BootlaceValue,
    count: usize,
    kinds: *const c_char,
    results: *mut BootlaceValue,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL, and an array has its length.
        let (args, kinds) = unsafe { (value::arguments(args, count)?, Kinds::new(kinds)?) };
        let (guest, console) = (instance.guest.get_mut(), &mut instance.console);
        let function = Function::from(function);
        instance.values = guest.invoke_by(console, function, &*args, |port| kinds.pop(port))?;
        // SAFETY: there is room for each kind.
        unsafe { instance.values.copy(results) };
        Ok(())
    })
}

/// Interprets more Forth, once the program has run. It is a call, with results like any other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_eval(
    instance: &mut BootlaceInstance,
    text: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let text = unsafe { raw::text(text) };
    attempt(|| instance.guest.get_mut().eval_on(&mut instance.console, text?).map(drop))
}

/// Copies up to `room` of the cells that the last call left, deepest first, and returns how many it
/// left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_results(
    instance: &BootlaceInstance,
    results: *mut i64,
    room: usize,
) -> usize {
    let all = instance.guest.get().results();
    // SAFETY: an array has its length.
    unsafe { raw::copy(&all[..room.min(all.len())], results) };
    all.len()
}

/// Gives the results of the last call as `bootlace_invoke` does, such as after `bootlace_eval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_results_as(
    instance: &mut BootlaceInstance,
    kinds: *const c_char,
    results: *mut BootlaceValue,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL.
        let kinds = unsafe { Kinds::new(kinds)? };
        instance.values = instance.guest.get_mut().results_by(|port| kinds.pop(port))?;
        // SAFETY: there is room for each kind.
        unsafe { instance.values.copy(results) };
        Ok(())
    })
}
