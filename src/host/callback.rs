//! Calls from a host function back into the guest that is calling it.
//!
//! A callback is a run inside the waiting one, on the same stacks and under the same limits. Only a
//! trap is the function's to handle. Any other stop ends the outer run too, whatever the function
//! then does, and for good: the function's frame will be gone from the host's stack.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bootlace_forth::Callback;
use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::{Fault, FaultKind, Stop};

use super::Caller;
use crate::call::sealed::Scope;
use crate::floor::Floor;
use crate::port::{Port, Refused};
use crate::{Callee, Error, FromGuest, Function, Language, ToGuest};

impl Caller<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { guest: self.machine.guest, context: self.adapter.context, is_fresh: false }
    }

    /// See [`crate::Instance::function`].
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        self.scope().function(name)
    }

    /// See [`crate::Instance::function_at`].
    pub fn function_at(&self, token: i64) -> Result<Function, Error> {
        self.scope().function_at(token)
    }

    /// Calls back into the guest, as [`crate::Instance::call`] does, on the console and under the
    /// limits of the run that is waiting. Callbacks nest up to [`crate::Engine::callback_depth`].
    ///
    /// The function may handle a trap, or return it to pass it on. After any other stop, such as a
    /// limit, the waiting run ends in the same way, and cannot be taken up again.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let engine = Engine::default().function("total", |caller, [token]| {
    ///     let (price, mut total) = (caller.function_at(token)?, 0);
    ///     for item in [3, 4] {
    ///         let [cost] = caller.call(price, [item])?;
    ///         total += cost;
    ///     }
    ///     Ok([total])
    /// });
    /// let mut instance = Instance::new(&Module::new(&engine, Language::Forth, "a", "")?)?;
    /// instance.run()?;
    /// assert_eq!(instance.eval(":noname dup * ; total")?, [25]);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn call<const A: usize, const R: usize>(
        &mut self,
        function: impl Callee,
        args: [i64; A],
    ) -> Result<[i64; R], Error> {
        self.invoke(function, args)
    }

    /// [`Self::call`] with the values of [`crate::Instance::invoke`].
    pub fn invoke<R: FromGuest>(
        &mut self,
        function: impl Callee,
        args: impl ToGuest,
    ) -> Result<R, Error> {
        self.invoke_by(function, args, |port| port.pop())
    }

    /// For the C library: [`Self::invoke`] with results whose types are known only at run time.
    #[doc(hidden)]
    pub fn invoke_by<R>(
        &mut self,
        function: impl Callee,
        args: impl ToGuest,
        take: impl FnOnce(&mut Port<'_>) -> Result<R, Refused>,
    ) -> Result<R, Error> {
        let entry = function.find(self.scope())?.entry;
        if let Some(stop) = &self.stop {
            return Err(self.adapter.context.error(copy(stop), self.machine.guest));
        }
        let (floor, context) = (Floor::lay(self.machine.guest), &mut *self.adapter.context);
        let guards = std::mem::replace(&mut context.guards, floor.guards());
        let arguments = context.strings.arguments;
        let pushed = Port::for_arguments(self.machine.guest, context).push(&args);
        let results = (pushed.map_err(Error::from))
            .and_then(|()| self.run(entry, &floor))
            .and_then(|()| floor.results(self.machine.guest, self.adapter.context, take));
        floor.lift(&mut self.machine.guest.state);
        let context = &mut *self.adapter.context;
        (context.guards, context.strings.arguments) = (guards, arguments);
        results
    }

    /// Runs a callback whose arguments lie on `floor`.
    #[inline(never)]
    fn run(&mut self, entry: Pc, floor: &Floor) -> Result<(), Error> {
        let guest = &mut *self.machine.guest;
        let mut depths = [0; StackId::COUNT];
        depths.iter_mut().zip(guest.state.stacks()).for_each(|(to, stack)| *to = stack.depth());
        let is_forth = self.adapter.context.language == Language::Forth;
        let callback = is_forth.then(|| Callback::enter(guest)).flatten();
        let outcome = self.nest(entry).and_then(|()| {
            let guest = &mut *self.machine.guest;
            guest.frontend.flush(&guest.state).map_err(Stop::Io)?;
            let is_intact = floor.is_intact(&mut guest.state);
            if is_intact { Ok(()) } else { Err(Stop::Trapped(Floor::broken(guest, entry).into())) }
        });
        let result = outcome.map_err(|stop| self.unwind(stop, depths, callback.as_ref()));
        if let Some(callback) = callback {
            callback.leave(&mut self.machine.guest.state);
        }
        result
    }

    fn nest(&mut self, entry: Pc) -> Result<(), Stop> {
        let (depth, most) = (self.adapter.context.depth, self.adapter.functions.callback_depth);
        if depth == most {
            let message = format!("callbacks from the host are nested more than {most} deep");
            let (guest, fault) =
                (&self.machine.guest, Fault::new(FaultKind::CallStackFull, message));
            return Err(Stop::Trapped(Box::new(guest.trap(fault, guest.pc))));
        }
        self.adapter.context.depth += 1;
        let outcome =
            catch_unwind(AssertUnwindSafe(|| self.machine.call(entry, &mut self.adapter)));
        self.adapter.context.depth = depth;
        outcome.unwrap_or_else(|panic| {
            // The guest is in the middle of a block, so no handler of its own may go on.
            self.end(Stop::Io(io::Error::other("the console or the clock has panicked")));
            resume_unwind(panic)
        })
    }

    /// Gives the error of a callback that has not returned. After a trap, it also makes the stacks
    /// as deep as they were.
    #[cold]
    #[inline(never)]
    fn unwind(
        &mut self,
        stop: Stop,
        depths: [u64; StackId::COUNT],
        callback: Option<&Callback>,
    ) -> Error {
        if !matches!(stop, Stop::Trapped(_)) {
            let error = self.adapter.context.error(copy(&stop), self.machine.guest);
            self.end(stop);
            return error;
        }
        let error = self.adapter.context.error(stop, self.machine.guest);
        let restore = |caller: &mut Self| {
            let state = &mut caller.machine.guest.state;
            for (id, depth) in (0..state.stacks().len() as u8).zip(depths) {
                state.set_depth(StackId(id), depth).expect("the stack has been that deep");
            }
        };
        restore(self);
        if let Some(word) = callback.and_then(|it| it.unwind(&mut self.machine.guest.state)) {
            match self.nest(word) {
                Ok(()) | Err(Stop::Trapped(_)) => restore(self),
                Err(stop) => self.end(stop),
            }
        }
        if let Error::Trap(trap) = &error {
            self.trap = Some(Box::new(trap.clone()));
        }
        error
    }

    fn end(&mut self, stop: Stop) {
        (self.stop, self.adapter.context.is_cut_short) = (Some(Box::new(stop)), true);
    }
}

/// The same stop for the function, while the original waits for the end of the run.
fn copy(stop: &Stop) -> Stop {
    match stop {
        Stop::Halted => Stop::Halted,
        Stop::Trapped(trap) => Stop::Trapped(trap.clone()),
        Stop::OutOfFuel => Stop::OutOfFuel,
        Stop::TimedOut => Stop::TimedOut,
        Stop::Interrupted => Stop::Interrupted,
        Stop::Io(error) => Stop::Io(io::Error::new(error.kind(), error.to_string())),
    }
}
