//! What Bootlace's own command line needs beyond the public interface. All of it may change.

use bootlace_runtime::{Fault, FaultKind, Guest};

use crate::{Diagnostic, Instance, Module, Trap};

#[doc(hidden)]
impl Instance {
    /// The guest, for a debugger to look at.
    pub fn guest(&self) -> &Guest {
        &self.machine.guest
    }

    /// The guest, for a debugger to change.
    pub fn guest_mut(&mut self) -> &mut Guest {
        &mut self.machine.guest
    }

    /// The place and the calls under way, in the form of a trap with this message.
    pub fn backtrace(&self, message: String) -> Trap {
        let guest = self.guest();
        Trap { message, ..Trap::new(guest.trap(Fault::new(FaultKind::Language, ""), guest.pc)) }
    }
}

#[doc(hidden)]
impl Module {
    /// The few warnings that may explain how a run of one of its instances has ended.
    pub fn warnings_after(&self, instance: &Instance, has_failed: bool) -> Vec<Diagnostic> {
        let warnings = self.program.warnings_after(instance.guest(), has_failed);
        warnings.into_iter().map(Diagnostic::new).collect()
    }

    /// The native code that its instances have compiled, or `None` on a host that has no compiler.
    pub fn export_code(&self) -> Option<Vec<u8>> {
        self.library.export()
    }

    /// Lets its instances start with the code that [`Self::export_code`] gave, where that suits them.
    /// The code will be run, so it must be as trusted as the process's own.
    pub fn import_code(&self, code: Vec<u8>) {
        self.library.import(code);
    }
}
