//! Host functions.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use bootlace::{Caller, Error, HostError};

use crate::engine::BootlaceEngine;
use crate::error::{BootlaceError, attempt};
use crate::raw::{self, User};

/// The most arguments, and the most results, that a host function may have.
pub const BOOTLACE_MAX_CELLS: usize = 16;

/// The instance that is calling a host function. It lasts until the function returns.
pub struct BootlaceCaller<'a, 'b>(&'a mut Caller<'b>);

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
    attempt(|| {
        // SAFETY: text ends with NUL.
        let name = unsafe { raw::text(name)? };
        let function = function.ok_or_else(|| Error::Setup("the function is NULL".into()))?;
        if args.max(results) > BOOTLACE_MAX_CELLS {
            let limit = format!("a function takes and leaves at most {BOOTLACE_MAX_CELLS} cells");
            return Err(Error::Setup(limit));
        }
        let user = User::new(user);
        let body = move |caller: &mut Caller<'_>, []: [i64; 0]| -> Result<[i64; 0], HostError> {
            let [mut taken, mut left] = [[0; BOOTLACE_MAX_CELLS]; 2];
            for cell in taken[..args].iter_mut().rev() {
                *cell = caller.pop()?;
            }
            // SAFETY: both arrays are as long as the function was declared to need.
            let failure = unsafe {
                function(
                    &mut BootlaceCaller(caller),
                    user.pointer(),
                    taken.as_ptr(),
                    left.as_mut_ptr(),
                )
            };
            if !failure.is_null() {
                // SAFETY: text ends with NUL.
                return Err(unsafe { CStr::from_ptr(failure) }.to_string_lossy().into());
            }
            left[..results].iter().try_for_each(|&cell| caller.push(cell))?;
            Ok([])
        };
        engine.change(|engine| engine.function(name, body));
        Ok(())
    })
}

/// What `bootlace_set_data` gave the calling instance, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_data(caller: &mut BootlaceCaller<'_, '_>) -> *mut c_void {
    caller.0.data::<User>().map_or(ptr::null_mut(), |data| data.pointer())
}

/// `bootlace_read_memory` for the calling instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_read_memory(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    bytes: *mut c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let found = caller.0.read_memory(address, len);
        // SAFETY: an array has its length.
        found.map(|found| unsafe { raw::copy(found, bytes.cast()) })
    })
}

/// `bootlace_write_memory` for the calling instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_write_memory(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    bytes: *const c_void,
    len: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: an array has its length.
    attempt(|| caller.0.write_memory(address, unsafe { raw::array(bytes.cast(), len) }))
}
