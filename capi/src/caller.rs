//! What a host function can do with the instance that is calling it.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;

use bootlace::{Caller, Error, Function};

use crate::call::BootlaceFunction;
use crate::error::{BootlaceError, BootlaceErrorKind, attempt, produce};
use crate::memory::BootlaceExtent;
use crate::raw::{self, User};
use crate::value::{self, BootlaceValue, Kinds, Values};

/// The instance that is calling a host function. It lasts until the function returns.
pub struct BootlaceCaller<'a, 'b> {
    pub(crate) inner: &'a mut Caller<'b>,
    /// The results that a typed function has still to give.
    pub(crate) owed: Option<&'a Kinds>,
    /// What `bootlace_caller_fail` was given.
    pub(crate) failure: Option<Box<BootlaceError>>,
    /// What the values that it has last given point at.
    values: Values,
}

impl<'a, 'b> BootlaceCaller<'a, 'b> {
    #[inline]
    pub(crate) fn new(inner: &'a mut Caller<'b>, owed: Option<&'a Kinds>) -> Self {
        Self { inner, owed, failure: None, values: Values::default() }
    }
}

/// Gives the results of a `BootlaceTypedFunction`, which must be of the kinds that it declares.
/// Their strings are copied at once. The function should return what this does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_return(
    caller: &mut BootlaceCaller<'_, '_>,
    results: *const BootlaceValue,
    count: usize,
) -> Option<Box<BootlaceError>> {
    let mut refused = None;
    let error = attempt(|| {
        // SAFETY: an array has its length.
        let (all, values) =
            unsafe { (raw::array(results, count), value::arguments(results, count)?) };
        let unexpected = || Error::Setup("these are not the results that it declares".into());
        caller.owed.take_if(|kinds| kinds.describe(all)).ok_or_else(unexpected)?;
        refused = caller.inner.port().push(&*values).err();
        Ok(())
    });
    error.or(refused.map(|refused| BootlaceError::new(BootlaceErrorKind::Access, refused.into())))
}

/// Lets a `BootlaceHostFunction` fail with an error in place of a message, by returning what this
/// does. The library frees the error.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_fail(
    caller: &mut BootlaceCaller<'_, '_>,
    error: Box<BootlaceError>,
) -> *const c_char {
    crate::error::bootlace_error_message(caller.failure.insert(error))
}

/// Takes more arguments, from under those that the function declares: one for each letter of
/// `kinds`. Their strings last until the caller next gives values, or the function returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_pop(
    caller: &mut BootlaceCaller<'_, '_>,
    kinds: *const c_char,
    values: *mut BootlaceValue,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL.
        caller.values = unsafe { Kinds::new(kinds)? }.pop(&mut caller.inner.port())?;
        // SAFETY: there is room for each kind.
        unsafe { caller.values.copy(values) };
        Ok(())
    })
}

/// Gives `count` more results, which will lie under those that the function gives later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_push(
    caller: &mut BootlaceCaller<'_, '_>,
    values: *const BootlaceValue,
    count: usize,
) -> Option<Box<BootlaceError>> {
    // SAFETY: an array has its length.
    attempt(|| caller.inner.push_as(&*unsafe { value::arguments(values, count)? }))
}

/// `bootlace_function` for the calling instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_function(
    caller: &BootlaceCaller<'_, '_>,
    name: *const c_char,
    function: &mut MaybeUninit<BootlaceFunction>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    produce(function, || Ok(caller.inner.function(unsafe { raw::text(name)? })?.into()))
}

/// `bootlace_function_at` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_function_at(
    caller: &BootlaceCaller<'_, '_>,
    token: i64,
    function: &mut MaybeUninit<BootlaceFunction>,
) -> Option<Box<BootlaceError>> {
    produce(function, || Ok(caller.inner.function_at(token)?.into()))
}

/// Calls back into the guest as `bootlace_invoke` does, under the limits of the run that is waiting.
/// The strings of its results last as in `bootlace_caller_pop`. The function may handle a trap or
/// pass it on. After a limit the waiting run ends too, and cannot be taken up again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_invoke(
    caller: &mut BootlaceCaller<'_, '_>,
    function: BootlaceFunction,
    args: *const BootlaceValue,
    count: usize,
    kinds: *const c_char,
    results: *mut BootlaceValue,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        // SAFETY: text ends with NUL, and an array has its length.
        let (args, kinds) = unsafe { (value::arguments(args, count)?, Kinds::new(kinds)?) };
        let function = Function::from(function);
        caller.values = caller.inner.invoke_by(function, &*args, |port| kinds.pop(port))?;
        // SAFETY: there is room for each kind.
        unsafe { caller.values.copy(results) };
        Ok(())
    })
}

/// Adds to the guest's output. If that fails, the run ends when the function returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_caller_print(
    caller: &mut BootlaceCaller<'_, '_>,
    bytes: *const c_void,
    len: usize,
) {
    // SAFETY: an array has its length.
    caller.inner.print(unsafe { raw::array(bytes.cast::<u8>(), len) });
}

/// `bootlace_memory_extent` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_memory_extent(caller: &BootlaceCaller<'_, '_>) -> BootlaceExtent {
    BootlaceExtent::new(caller.inner.memory_range(), caller.inner.memory_size())
}

/// `bootlace_memory` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_memory(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    len: usize,
    bytes: &mut MaybeUninit<*const u8>,
) -> Option<Box<BootlaceError>> {
    produce(bytes, || Ok(caller.inner.read_memory(address, len)?.as_ptr()))
}

/// `bootlace_memory_mut` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_memory_mut(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    len: usize,
    bytes: &mut MaybeUninit<*mut u8>,
) -> Option<Box<BootlaceError>> {
    produce(bytes, || Ok(caller.inner.memory_mut(address, len)?.as_mut_ptr()))
}

/// `bootlace_read_cell` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_read_cell(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    value: &mut MaybeUninit<i64>,
) -> Option<Box<BootlaceError>> {
    produce(value, || caller.inner.read_cell(address))
}

/// `bootlace_write_cell` for the calling instance.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_write_cell(
    caller: &mut BootlaceCaller<'_, '_>,
    address: u64,
    value: i64,
) -> Option<Box<BootlaceError>> {
    attempt(|| caller.inner.write_cell(address, value))
}

/// What `bootlace_set_data` gave the calling instance, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_caller_data(caller: &mut BootlaceCaller<'_, '_>) -> *mut c_void {
    caller.inner.data::<User>().map_or(ptr::null_mut(), |data| data.pointer())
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
        let found = caller.inner.read_memory(address, len);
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
    attempt(|| caller.inner.write_memory(address, unsafe { raw::array(bytes.cast(), len) }))
}
