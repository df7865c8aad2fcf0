//! Calls from the host to the guest.
//!
//! A call is a run that starts at the function with [`Pc::HOST`] as its return address. So it is
//! limited, stopped and taken up again like any other run.

use bootlace_runtime::ir::{Pc, StackId};
use bootlace_runtime::source::printable;
use bootlace_runtime::{Fault, FaultKind, Guest};

use crate::console::Stdio;
use crate::instance::Phase;
use crate::{Console, Error, Instance, Trap, cells};

/// A guest's macro, function, word or subroutine, found by [`Instance::function`]. Calling it
/// spares the search for its name. It belongs to that one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function {
    instance: u64,
    entry: Pc,
}

/// What became of an instance's latest call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LastCall {
    None,
    /// It has not returned. Its arguments lay on this many cells.
    Open {
        base: u64,
    },
    Returned,
}

/// What can be called: a name or a [`Function`].
pub trait Callee: sealed::Sealed {}

impl<T: sealed::Sealed> Callee for T {}

mod sealed {
    use super::{Error, Function, Instance};

    pub trait Sealed {
        fn find(self, instance: &Instance) -> Result<Function, Error>;
    }

    impl<T: AsRef<str> + ?Sized> Sealed for &T {
        fn find(self, instance: &Instance) -> Result<Function, Error> {
            instance.function(self.as_ref())
        }
    }

    impl Sealed for Function {
        #[inline]
        fn find(self, _instance: &Instance) -> Result<Function, Error> {
            Ok(self)
        }
    }
}

impl Instance {
    /// Finds a zerostrap macro, a comun function or a Forth word by its name, or a BASIC subroutine
    /// by its line number.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        let guest = &self.machine.guest;
        match guest.frontend.function(name, &guest.state) {
            Some(entry) => Ok(Function { instance: self.id, entry }),
            None => Err(self.undefined("function", name)),
        }
    }

    pub(crate) fn undefined(&self, what: &str, name: &str) -> Error {
        let name = printable(name.as_bytes());
        Error::Access(match self.phase {
            Phase::Fresh => format!("the program has no {what} `{name}`, or has to run first"),
            _ => format!("the program has no {what} `{name}`"),
        })
    }

    /// Calls a function on the process's standard input and output. It must leave exactly `R`
    /// cells in place of its arguments. See [`Self::call_on`].
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let module = Module::new(&Engine::default(), Language::Zerostrap, "a.zs", "#times @* ;")?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.run()?;
    /// let [product] = instance.call("times", [6, -7])?;
    /// assert_eq!(product, -42);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    #[inline]
    pub fn call<const A: usize, const R: usize>(
        &mut self,
        function: impl Callee,
        args: [i64; A],
    ) -> Result<[i64; R], Error> {
        let results = self.call_on(&mut Stdio, function, &args)?;
        let count = results.len();
        results.try_into().map_err(|_| {
            Error::Access(format!("the number of the call's results is {count}, not {R}"))
        })
    }

    /// Pushes `args`, calls a function, and gives the cells that it leaves in their place. In both
    /// lists the top of the stack is last.
    ///
    /// The program must have been run first, because its top level makes what its functions need.
    /// If a limit stops the call, running the instance goes on with it, and [`Self::results`] then
    /// has the cells. A new call gives up whatever a limit had stopped. A failed call leaves the
    /// instance fit for the next.
    #[inline]
    pub fn call_on(
        &mut self,
        console: &mut dyn Console,
        function: impl Callee,
        args: &[i64],
    ) -> Result<&[i64], Error> {
        let function = function.find(self)?;
        if function.instance != self.id {
            return Err(Error::Setup("the function belongs to another instance".into()));
        }
        self.check_started()?;
        self.call_at(console, function.entry, args)
    }

    /// The results of the last call, once it has returned. Until then there are none.
    pub fn results(&self) -> &[i64] {
        &self.results
    }

    #[inline]
    pub(crate) fn check_started(&self) -> Result<(), Error> {
        match self.phase {
            Phase::Fresh => Err(Error::Setup("the program has to run first".into())),
            _ => Ok(()),
        }
    }

    pub(crate) fn call_at(
        &mut self,
        console: &mut dyn Console,
        entry: Pc,
        args: &[i64],
    ) -> Result<&[i64], Error> {
        self.start(entry, args).map_err(cells::refused)?;
        self.run_on(console)?;
        Ok(&self.results)
    }

    #[inline]
    fn start(&mut self, mut entry: Pc, args: &[i64]) -> Result<(), Fault> {
        let Guest { state, frontend, .. } = &mut self.machine.guest;
        let base = match self.last_call {
            LastCall::Open { base } => state.set_depth(StackId::DATA, base).map(|()| base)?,
            _ => state.depth(StackId::DATA),
        };
        let last = std::mem::replace(&mut self.last_call, LastCall::Open { base });
        self.results.clear();
        self.phase = Phase::Ended;
        cells::push(state, args)?;
        if last != LastCall::Returned {
            entry = frontend.reenter(entry, state)?;
        }
        self.machine.call(entry)?;
        self.phase = Phase::Stopped;
        Ok(())
    }

    /// Says what a halt means, and takes the results if it is the return from a call.
    pub(crate) fn halted(&mut self) -> Result<(), Error> {
        let guest = &mut self.machine.guest;
        match (self.last_call, guest.pc == Pc::HOST) {
            (LastCall::Open { base }, true) => {
                let count = guest.state.depth(StackId::DATA).saturating_sub(base);
                self.last_call = LastCall::Returned;
                self.results.resize(count as usize, 0);
                cells::pop(&mut guest.state, &mut self.results).map_err(cells::refused)
            }
            (LastCall::Open { .. }, false) => Err(Error::Exited),
            (_, true) => Err(self.stray_return()),
            (_, false) => Ok(()),
        }
    }

    #[cold]
    fn stray_return(&self) -> Error {
        let message = format!("control went to address {}, where no code can run", Pc::HOST.0);
        let fault = Fault::new(FaultKind::OutOfRange, message);
        Error::Trap(Trap::new(self.machine.guest.trap(fault, Pc::HOST)))
    }
}
