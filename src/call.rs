//! Calls from the host to the guest.
//!
//! A call is a run that starts at the function with [`Pc::HOST`] as its return address. So it is
//! limited, stopped and taken up again like any other run.

use std::sync::atomic::{AtomicU64, Ordering};

use bootlace_runtime::ir::Pc;
use bootlace_runtime::source::printable;
use bootlace_runtime::{Fault, FaultKind, Guest};

use crate::console::Stdio;
use crate::floor::Floor;
use crate::host::Context;
use crate::instance::Phase;
use crate::port::{Port, Refused, Strings};
use crate::{Console, Error, FromGuest, Instance, Language, ToGuest, Trap, cells};

/// A guest's macro, function, word or subroutine, found by [`Instance::function`]. Calling it
/// spares the search for its name. It belongs to that one instance, or to all the instances of a
/// snapshot if [`crate::Snapshot::function`] has found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function {
    pub(crate) owner: u64,
    pub(crate) entry: Pc,
}

/// For the C library, whose handles are plain values. Any value is safe to call.
#[doc(hidden)]
impl Function {
    pub fn to_raw(self) -> [u64; 2] {
        [self.owner, self.entry.0]
    }

    pub fn from_raw([owner, entry]: [u64; 2]) -> Self {
        Self { owner, entry: Pc(entry) }
    }
}

/// The numbers that tell an instance's functions from those of any other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Owner {
    pub instance: u64,
    /// That of the snapshot that it has started from, or else its own.
    pub origin: u64,
}

impl Owner {
    pub fn new() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(1);
        let instance = MADE.fetch_add(1, Ordering::Relaxed);
        Self { instance, origin: instance }
    }
}

/// What became of an instance's latest call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LastCall {
    None,
    /// It has started at this address, and has not returned.
    Open(Pc),
    Returned,
}

/// What can be called: a name or a [`Function`].
pub trait Callee: sealed::Sealed {}

impl<T: sealed::Sealed> Callee for T {}

pub(crate) mod sealed {
    use super::{Context, Error, Function, Guest};

    /// Where functions are looked for.
    #[derive(Clone, Copy)]
    pub struct Scope<'a> {
        pub(crate) guest: &'a Guest,
        pub(crate) context: &'a Context,
        pub(crate) is_fresh: bool,
    }

    pub trait Sealed {
        fn find(self, scope: Scope<'_>) -> Result<Function, Error>;
    }

    impl<T: AsRef<str> + ?Sized> Sealed for &T {
        fn find(self, scope: Scope<'_>) -> Result<Function, Error> {
            scope.function(self.as_ref())
        }
    }

    impl Sealed for Function {
        #[inline]
        fn find(self, scope: Scope<'_>) -> Result<Function, Error> {
            let owner = scope.context.owner;
            match self.owner == owner.instance || self.owner == owner.origin {
                true => Ok(self),
                false => Err(Error::Setup("the function belongs to another instance".into())),
            }
        }
    }
}

impl sealed::Scope<'_> {
    pub(crate) fn function(self, name: &str) -> Result<Function, Error> {
        match self.guest.frontend.function(name, &self.guest.state) {
            Some(entry) => Ok(Function { owner: self.context.owner.instance, entry }),
            None => Err(self.undefined("function", name)),
        }
    }

    pub(crate) fn function_at(self, token: i64) -> Result<Function, Error> {
        let Context { language, owner, .. } = *self.context;
        if language != Language::Forth {
            return Err(Error::Setup(format!("{} has no execution tokens", language.name())));
        }
        match cells::range(self.guest).contains(&(token as u64)) {
            true => Ok(Function { owner: owner.instance, entry: Pc(token as u64) }),
            false => Err(Error::Access(format!("{token} is not an execution token"))),
        }
    }

    pub(crate) fn undefined(self, what: &str, name: &str) -> Error {
        let name = printable(name.as_bytes());
        Error::Access(match self.is_fresh {
            true => format!("the program has no {what} `{name}`, or has to run first"),
            false => format!("the program has no {what} `{name}`"),
        })
    }
}

impl Instance {
    #[inline]
    pub(crate) fn scope(&self) -> sealed::Scope<'_> {
        let is_fresh = self.phase == Phase::Fresh;
        sealed::Scope { guest: &self.machine.guest, context: &self.context, is_fresh }
    }

    /// Finds a zerostrap macro, a comun function or a Forth word by its name, or a BASIC subroutine
    /// by its line number.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        self.scope().function(name)
    }

    /// The word behind an execution token that a Forth guest has handed over.
    pub fn function_at(&self, token: i64) -> Result<Function, Error> {
        self.scope().function_at(token)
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
        results.try_into().map_err(|_| miscounted("results", results.len() as u64, R))
    }

    /// Pushes `args`, calls a function, and gives the cells that it leaves in their place. In both
    /// lists the top of the stack is last. A function that takes more cells than it is given traps.
    ///
    /// The program must have been run first, because its top level makes what its functions need.
    /// If a limit stops the call, running the instance goes on with it, and [`Self::results`] then
    /// has the cells. A new call gives up whatever a limit had stopped. A failed call leaves the
    /// instance fit for the next.
    #[inline(always)]
    pub fn call_on(
        &mut self,
        console: &mut dyn Console,
        function: impl Callee,
        args: &[i64],
    ) -> Result<&[i64], Error> {
        let function = function.find(self.scope())?;
        self.check_started()?;
        self.call_at(console, function.entry, args)
    }

    /// As [`Self::call`], with arguments and results that may also be floats, strings or bytes.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let script = ": halves ( addr u -- addr u ) ( F: r -- r )  2/  2e f/ ;";
    /// let mut instance = Instance::new(&Module::new(&Engine::default(), Language::Forth, "a", script)?)?;
    /// instance.run()?;
    /// let (text, number): (String, f64) = instance.invoke("halves", ("bootlace", 5.0))?;
    /// assert_eq!((&*text, number), ("boot", 2.5));
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    pub fn invoke<R: FromGuest>(
        &mut self,
        function: impl Callee,
        args: impl ToGuest,
    ) -> Result<R, Error> {
        self.invoke_on(&mut Stdio, function, args)
    }

    /// [`Self::invoke`] on a console.
    pub fn invoke_on<R: FromGuest>(
        &mut self,
        console: &mut dyn Console,
        function: impl Callee,
        args: impl ToGuest,
    ) -> Result<R, Error> {
        self.invoke_by(console, function, args, |port| port.pop())
    }

    /// For the C library: [`Self::invoke_on`] with results whose types are known only at run time.
    #[doc(hidden)]
    pub fn invoke_by<R>(
        &mut self,
        console: &mut dyn Console,
        function: impl Callee,
        args: impl ToGuest,
        take: impl FnOnce(&mut Port<'_>) -> Result<R, Refused>,
    ) -> Result<R, Error> {
        let function = function.find(self.scope())?;
        self.check_started()?;
        self.call_at(console, function.entry, &args)?;
        self.results_by(take)
    }

    /// The results of the last call, once it has returned. Until then there are none.
    pub fn results(&self) -> &[i64] {
        &self.results
    }

    /// The same results as floats, strings or bytes, such as after [`Self::eval`].
    pub fn results_as<R: FromGuest>(&mut self) -> Result<R, Error> {
        self.results_by(|port| port.pop())
    }

    /// For the C library: [`Self::results_as`] for types that are known only at run time.
    #[doc(hidden)]
    pub fn results_by<R>(
        &mut self,
        take: impl FnOnce(&mut Port<'_>) -> Result<R, Refused>,
    ) -> Result<R, Error> {
        match (&self.floor, self.last_call) {
            (Some(floor), LastCall::Returned) => {
                floor.results(&mut self.machine.guest, &mut self.context, take)
            }
            _ => Err(Error::Access("no call has returned".into())),
        }
    }

    #[inline]
    pub(crate) fn check_started(&self) -> Result<(), Error> {
        match self.phase {
            Phase::Fresh => Err(Error::Setup("the program has to run first".into())),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(crate) fn call_at(
        &mut self,
        console: &mut dyn Console,
        entry: Pc,
        args: &(impl ToGuest + ?Sized),
    ) -> Result<&[i64], Error> {
        let has_returned = self.clear(entry);
        Port::for_arguments(&mut self.machine.guest, &mut self.context).push(args)?;
        self.start(entry, has_returned).map_err(cells::refused)?;
        self.go_on(console).map_err(|error| *error)?;
        Ok(&self.results)
    }

    /// Gives up what the last call has left, and says whether that had returned.
    #[inline(always)]
    fn clear(&mut self, entry: Pc) -> bool {
        let guest = &mut self.machine.guest;
        let last = std::mem::replace(&mut self.last_call, LastCall::Open(entry));
        let floor = self.floor.get_or_insert_with(|| Floor::lay(guest));
        floor.clear(&mut guest.state);
        (self.context.guards, self.context.strings) = (floor.guards(), Strings::default());
        self.results.clear();
        self.phase = Phase::Ended;
        last == LastCall::Returned
    }

    #[inline(always)]
    fn start(&mut self, mut entry: Pc, has_returned: bool) -> Result<(), Fault> {
        if !has_returned {
            let Guest { state, frontend, .. } = &mut self.machine.guest;
            entry = frontend.reenter(entry, state)?;
        }
        self.machine.call(entry)?;
        self.phase = Phase::Stopped;
        Ok(())
    }

    /// Says what a halt means, and takes the results if it is the return from a call.
    #[inline(always)]
    pub(crate) fn halted(&mut self) -> Result<(), Box<Error>> {
        let guest = &mut self.machine.guest;
        match (self.last_call, guest.pc == Pc::HOST) {
            (LastCall::Open(entry), true) if let Some(floor) = &self.floor => {
                if !floor.is_intact(&mut guest.state) {
                    return Err(Error::Trap(Trap::new(Floor::broken(guest, entry))).into());
                }
                floor.cells(&mut guest.state, &mut self.results);
                self.last_call = LastCall::Returned;
                Ok(())
            }
            (LastCall::Open(_), _) => Err(Error::Exited.into()),
            (_, true) => Err(self.stray_return().into()),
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

#[cold]
pub(crate) fn miscounted(what: &str, count: u64, expected: usize) -> Error {
    Error::Access(format!("the number of the call's {what} is {count}, not {expected}"))
}
