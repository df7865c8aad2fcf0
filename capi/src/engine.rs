//! Engines and modules.

use std::ffi::c_char;

use bootlace::{Dialect, Engine, Error, Strategy};

use crate::error::{BootlaceError, attempt, free};
use crate::files::BootlaceFiles;
use crate::raw;

/// Interpret at once, and compile what proves hot.
pub const BOOTLACE_AUTO: u32 = 0;
/// Compile code on first use.
pub const BOOTLACE_JIT: u32 = 1;
/// Only interpret.
pub const BOOTLACE_INTERPRETER: u32 = 2;

/// Forth with Bootlace's own choices, such as division that rounds toward zero.
pub const BOOTLACE_DIALECT_STANDARD: u32 = 0;
/// Forth with Gforth's choices, such as floored division.
pub const BOOTLACE_DIALECT_GFORTH: u32 = 1;

/// How modules are read and run, and what they can reach. A module keeps the engine as it was when
/// the module was made.
pub struct BootlaceEngine(pub(crate) Engine);

impl BootlaceEngine {
    pub(crate) fn change(&mut self, change: impl FnOnce(Engine) -> Engine) {
        self.0 = change(std::mem::take(&mut self.0));
    }
}

/// Makes an engine whose guests can open no file. Returns NULL unless `strategy` is one of
/// `BOOTLACE_AUTO`, `BOOTLACE_JIT` and `BOOTLACE_INTERPRETER`.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_new(strategy: u32) -> Option<Box<BootlaceEngine>> {
    let strategy = match strategy {
        BOOTLACE_AUTO => Strategy::Auto,
        BOOTLACE_JIT => Strategy::Jit,
        BOOTLACE_INTERPRETER => Strategy::Interpreter,
        _ => return None,
    };
    Some(Box::new(BootlaceEngine(Engine::new(strategy))))
}

/// Lets guests include and open the files under `folder`, and no others. The folder is held open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_grant_folder(
    engine: &mut BootlaceEngine,
    folder: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let folder = unsafe { raw::text(folder) };
    attempt(|| folder.map(|folder| engine.change(|engine| engine.grant_folder(folder))))
}

/// As `bootlace_engine_grant_folder`, but guests can change nothing there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_grant_folder_read_only(
    engine: &mut BootlaceEngine,
    folder: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let folder = unsafe { raw::text(folder) };
    attempt(|| folder.map(|folder| engine.change(|engine| engine.grant_folder_read_only(folder))))
}

/// Lets guests include and open `files`, and none on disk.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_grant_files(engine: &mut BootlaceEngine, files: &BootlaceFiles) {
    engine.change(|engine| engine.grant_files(&files.0));
}

/// Lets guests include and open any file that the process can.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_grant_all_files(engine: &mut BootlaceEngine) {
    engine.change(Engine::grant_all_files);
}

/// Sets how many calls from host functions back into one guest may be under way. The default is 32.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_callback_depth(engine: &mut BootlaceEngine, depth: u32) {
    engine.change(|engine| engine.callback_depth(depth));
}

/// Lets Forth's `getenv` read the environment of the process.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_grant_environment(engine: &mut BootlaceEngine) {
    engine.change(Engine::grant_environment);
}

/// Adds a folder where Forth's `include` also looks. It must lie in the granted folder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_include_folder(
    engine: &mut BootlaceEngine,
    folder: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let folder = unsafe { raw::text(folder) };
    attempt(|| folder.map(|folder| engine.change(|engine| engine.include_folder(folder))))
}

/// Sets the dialect of Forth source: `BOOTLACE_DIALECT_STANDARD` or `BOOTLACE_DIALECT_GFORTH`.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_dialect(
    engine: &mut BootlaceEngine,
    dialect: u32,
) -> Option<Box<BootlaceError>> {
    attempt(|| {
        let dialect = match dialect {
            BOOTLACE_DIALECT_STANDARD => Dialect::Standard,
            BOOTLACE_DIALECT_GFORTH => Dialect::Gforth,
            _ => return Err(Error::Setup(format!("unknown dialect {dialect}"))),
        };
        engine.change(|engine| engine.dialect(dialect));
        Ok(())
    })
}

/// Sets the bytes of native code that each instance may hold. What does not fit is interpreted.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_code_limit(engine: &mut BootlaceEngine, bytes: usize) {
    engine.change(|engine| engine.code_limit(bytes));
}

/// Says whether to compile on a thread of the library's while the guest goes on. By default the
/// library starts no thread. Once it has started one, it must not be unloaded.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_background_compiler(engine: &mut BootlaceEngine, enabled: bool) {
    engine.change(|engine| engine.background_compiler(enabled));
}

/// Keeps native code in `folder` for later processes. It is saved when an instance is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_engine_cache_folder(
    engine: &mut BootlaceEngine,
    folder: *const c_char,
) -> Option<Box<BootlaceError>> {
    // SAFETY: text ends with NUL.
    let folder = unsafe { raw::text(folder) };
    attempt(|| folder.map(|folder| engine.change(|engine| engine.cache_folder(folder))))
}

/// Frees an engine, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_engine_free(engine: Option<Box<BootlaceEngine>>) {
    free(engine);
}
