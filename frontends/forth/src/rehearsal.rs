//! Loading a program only to learn whether it compiles.

use bootlace_runtime::Guest;

use crate::machine::Loaded;

/// The exceptions that blame the text of a program, whatever its input. system/exception.fth has
/// their meanings.
const COMPILE_ERRORS: &[i64] =
    &[-13, -14, -16, -18, -19, -22, -32, -39, -58, -256, -257, -259, -260];

/// Makes every call that would change a file fail.
pub fn forbid_changes(guest: &mut Guest) {
    Loaded::of_mut(&mut *guest.frontend).host.is_read_only = true;
}

/// Whether the guest has stopped at an error in its text, or at a file that it cannot include.
pub fn failed_to_compile(guest: &Guest) -> bool {
    let host = &Loaded::of(&*guest.frontend).host;
    host.uncaught.is_some_and(|code| COMPILE_ERRORS.contains(&code) || host.failed_to_include)
}
