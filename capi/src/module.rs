//! Modules: reading, checking and listing programs.

use std::ffi::{CString, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::LazyLock;

use bootlace::{Diagnostic, Error, Language, Listing, Module};

use crate::engine::BootlaceEngine;
use crate::error::{BootlaceError, attempt, free, make};
use crate::raw::{self, BootlaceBuffer};

/// The language's own bytecode.
pub const BOOTLACE_LISTING_BYTECODE: u32 = 0;
/// The IR that the front end gives.
pub const BOOTLACE_LISTING_IR: u32 = 1;
/// The regions that the optimiser makes of it.
pub const BOOTLACE_LISTING_OPTIMISED: u32 = 2;
/// Those regions in Cranelift's IR.
pub const BOOTLACE_LISTING_CLIF: u32 = 3;
/// Their machine code.
pub const BOOTLACE_LISTING_ASSEMBLY: u32 = 4;

/// A program that has been read and checked.
pub struct BootlaceModule(pub(crate) Module);

/// Is shown a warning, in the form of an error that lasts until it returns. It may be NULL.
pub type BootlaceWarn = Option<unsafe extern "C" fn(user: *mut c_void, warning: &BootlaceError)>;

pub fn report(warnings: Vec<Diagnostic>, warn: BootlaceWarn, user: *mut c_void) {
    for warning in warnings.into_iter().map(Error::Compile).map(BootlaceError::of) {
        // SAFETY: the embedder has given the callback for this pointer.
        warn.inspect(|warn| unsafe { warn(user, &warning) });
    }
}

pub fn listing(form: u32) -> Result<Listing, Error> {
    Ok(match form {
        BOOTLACE_LISTING_BYTECODE => Listing::Bytecode,
        BOOTLACE_LISTING_IR => Listing::Ir,
        BOOTLACE_LISTING_OPTIMISED => Listing::Optimised,
        BOOTLACE_LISTING_CLIF => Listing::Clif,
        BOOTLACE_LISTING_ASSEMBLY => Listing::Assembly,
        _ => return Err(Error::Setup(format!("unknown listing {form}"))),
    })
}

fn name_of(language: Language) -> *const c_char {
    static NAMES: LazyLock<Vec<CString>> =
        LazyLock::new(|| Language::ALL.iter().map(|it| raw::c_text(it.name())).collect());
    let name = NAMES.iter().find(|name| name.as_bytes() == language.name().as_bytes());
    name.map_or(ptr::null(), |name| name.as_ptr())
}

/// The name of the language that a file's extension names, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_language_of_path(path: *const c_char) -> *const c_char {
    // SAFETY: text ends with NUL.
    unsafe { raw::text(path) }.ok().and_then(Language::from_path).map_or(ptr::null(), name_of)
}

/// Reads `len` bytes of source or bytecode, which errors call `name`. `language` is "zerostrap",
/// "comun", "forth" or "basic". On failure `*module` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_module_new(
    engine: &BootlaceEngine,
    language: *const c_char,
    name: *const c_char,
    bytes: *const c_void,
    len: usize,
    module: &mut MaybeUninit<Option<Box<BootlaceModule>>>,
) -> Option<Box<BootlaceError>> {
    make(module, || {
        // SAFETY: text ends with NUL, and an array has its length.
        let (language, name, bytes) =
            unsafe { (raw::text(language)?, raw::text(name)?, raw::array(bytes.cast(), len)) };
        let unknown = || Error::Setup(format!("unknown language `{language}`"));
        let language = Language::from_name(language).ok_or_else(unknown)?;
        Module::new(&engine.0, language, name, bytes).map(BootlaceModule)
    })
}

/// Makes a module of the same Forth program, followed by `text`, which errors call `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_module_followed_by(
    first: &BootlaceModule,
    name: *const c_char,
    text: *const c_char,
    module: &mut MaybeUninit<Option<Box<BootlaceModule>>>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let (name, text) = unsafe { (raw::text(name), raw::text(text)) };
    make(module, || first.0.followed_by(name?, text?).map(BootlaceModule))
}

/// Makes a module of the same Forth source, which first loads `text` as a file called `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_module_preloading(
    source: &BootlaceModule,
    name: *const c_char,
    text: *const c_char,
    module: &mut MaybeUninit<Option<Box<BootlaceModule>>>,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let (name, text) = unsafe { (raw::text(name), raw::text(text)) };
    make(module, || source.0.preloading(name?, text?).map(BootlaceModule))
}

/// For a program's first error, shows `later` the errors after it, and `warn` the warnings that may
/// explain them. Returns false if the search for errors stopped before the end of the program.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_error_others(
    error: &BootlaceError,
    later: BootlaceWarn,
    warn: BootlaceWarn,
    user: *mut c_void,
) -> bool {
    let Some(Error::Compile(first)) = error.cause.downcast_ref() else { return true };
    report(first.later_errors().to_vec(), later, user);
    report(first.warnings().to_vec(), warn, user);
    first.gave_up().is_none()
}

/// The name of its language.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_language(module: &BootlaceModule) -> *const c_char {
    name_of(module.0.language())
}

/// Shows `warn` what looks wrong but does not stop the program from running.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_warnings(
    module: &BootlaceModule,
    warn: BootlaceWarn,
    user: *mut c_void,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        report(module.0.warnings(), warn, user);
        Ok(())
    })
}

/// The same, but it also finds the errors of Forth source. For that it loads the source for a
/// limited time, with no input, no output, no change to any file and no call of a host function.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_check(
    module: &BootlaceModule,
    warn: BootlaceWarn,
    user: *mut c_void,
) -> Option<Box<BootlaceError>> {
    attempt(|| module.0.check().map(|warnings| report(warnings, warn, user)))
}

/// Gives the program as a bytecode file, which `bootlace_module_new` can read. Forth source is run
/// to compile it, and its image starts at the word `main`.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_bytecode(
    module: &BootlaceModule,
    bytecode: &mut MaybeUninit<BootlaceBuffer>,
) -> Option<Box<BootlaceError>> {
    raw::give(bytecode, || module.0.bytecode())
}

/// Lists the program in a `BOOTLACE_LISTING_` form. The text is for people, and may change.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_listing(
    module: &BootlaceModule,
    form: u32,
    text: &mut MaybeUninit<BootlaceBuffer>,
) -> Option<Box<BootlaceError>> {
    raw::give(text, || module.0.listing(listing(form)?).map(String::into_bytes))
}

/// Frees a module, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_module_free(module: Option<Box<BootlaceModule>>) {
    free(module);
}
