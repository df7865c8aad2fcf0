//! Defining host functions.

use std::ffi::{CStr, c_char, c_void};

use bootlace::{Caller, Error, HostError, Shape};

use crate::caller::BootlaceCaller;
use crate::engine::BootlaceEngine;
use crate::error::{BootlaceError, attempt};
use crate::raw::{self, BootlaceDestructor, User};
use crate::value::{BootlaceValue, Kinds};

/// The most arguments, and the most results, that a host function of cells may have.
pub const BOOTLACE_MAX_CELLS: usize = 16;

/// A host function. In both arrays the top of the stack is last. It returns NULL, or else the
/// message of a trap, which is copied at once. It runs on the thread of the instance that calls it.
pub type BootlaceHostFunction = Option<
    unsafe extern "C" fn(
        caller: &mut BootlaceCaller<'_, '_>,
        user: *mut c_void,
        args: *const i64,
        results: *mut i64,
    ) -> *const c_char,
>;

/// A host function of values, whose strings last until it returns. It gives any results with
/// `bootlace_caller_return`. It returns NULL, or else an error, which the library frees: one from
/// `bootlace_error_new`, or one that it passes on.
pub type BootlaceTypedFunction = Option<
    unsafe extern "C" fn(
        caller: &mut BootlaceCaller<'_, '_>,
        user: *mut c_void,
        args: *const BootlaceValue,
    ) -> Option<Box<BootlaceError>>,
>;

fn no_function() -> Error {
    Error::Setup("the function is NULL".into())
}

/// Lets guests call `function` by `name`. It takes `args` cells and leaves `results`. It is given
/// `user`, which may be NULL, for as long as any instance of the engine's modules runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_function(
    engine: &mut BootlaceEngine,
    name: *const c_char,
    args: usize,
    results: usize,
    function: BootlaceHostFunction,
    user: *mut c_void,
) -> Option<Box<BootlaceError>> {
    // SAFETY: the contract is the same.
    unsafe { bootlace_engine_function_owned(engine, name, args, results, function, user, None) }
}

/// The same, for a `user` that is destroyed when no engine, module, instance or snapshot has the
/// function any more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_function_owned(
    engine: &mut BootlaceEngine,
    name: *const c_char,
    args: usize,
    results: usize,
    function: BootlaceHostFunction,
    user: *mut c_void,
    destructor: BootlaceDestructor,
) -> Option<Box<BootlaceError>> {
    let user = User::new(user, destructor);
    attempt(|| {
        // SAFETY: text ends with NUL.
        let (name, function) = (unsafe { raw::text(name)? }, function.ok_or_else(no_function)?);
        if args.max(results) > BOOTLACE_MAX_CELLS {
            let limit = format!("a function takes and leaves at most {BOOTLACE_MAX_CELLS} cells");
            return Err(Error::Setup(limit));
        }
        let body = move |caller: &mut Caller<'_>| -> Result<(), HostError> {
            let ([mut taken, mut left], mut port) = ([[0; BOOTLACE_MAX_CELLS]; 2], caller.port());
            for cell in taken[..args].iter_mut().rev() {
                *cell = port.pop()?;
            }
            let caller = &mut BootlaceCaller::new(caller, None);
            // SAFETY: both arrays are as long as the function was declared to need.
            let failure =
                unsafe { function(caller, user.pointer(), taken.as_ptr(), left.as_mut_ptr()) };
            match caller.failure.take() {
                _ if failure.is_null() => Ok(caller.inner.port().push(&left[..results])?),
                Some(error) => Err(error.cause),
                // SAFETY: text ends with NUL.
                None => Err(unsafe { CStr::from_ptr(failure) }.to_string_lossy().into()),
            }
        };
        let effect = [args, results].map(Shape::cells);
        engine.change(|engine| engine.function_by(name.into(), effect, body));
        Ok(())
    })
}

/// Lets guests call `function` by `name`. It takes one value for each letter of `takes`, and leaves
/// one for each of `leaves`. `user` is as in `bootlace_engine_function_owned`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_typed_function(
    engine: &mut BootlaceEngine,
    name: *const c_char,
    takes: *const c_char,
    leaves: *const c_char,
    function: BootlaceTypedFunction,
    user: *mut c_void,
    destructor: BootlaceDestructor,
) -> Option<Box<BootlaceError>> {
    let user = User::new(user, destructor);
    attempt(|| {
        // SAFETY: text ends with NUL.
        let (name, takes, leaves) =
            unsafe { (raw::text(name)?, Kinds::new(takes)?, Kinds::new(leaves)?) };
        let (function, effect) =
            (function.ok_or_else(no_function)?, [takes.shape(), leaves.shape()]);
        let body = move |caller: &mut Caller<'_>| -> Result<(), HostError> {
            let args = takes.pop(&mut caller.port())?;
            let caller = &mut BootlaceCaller::new(caller, Some(&leaves));
            // SAFETY: there is an argument for each kind that the function was declared to take.
            match unsafe { function(caller, user.pointer(), args.values.as_ptr()) } {
                Some(error) => Err(error.cause),
                None if caller.owed.is_none_or(Kinds::is_empty) => Ok(()),
                None => Err("it has not given its results".into()),
            }
        };
        engine.change(|engine| engine.function_by(name.into(), effect, body));
        Ok(())
    })
}
