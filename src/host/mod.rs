//! Functions of the embedder, which guests call by name.
//!
//! The machine calls them from its own loop, on the embedder's stack, so no native frame is ever
//! under one.

mod callback;
mod caller;
mod failure;

use std::any::{Any, type_name};
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::SystemTime;

use bootlace_runtime::{Fault, HostCall, HostFailure, Waiting};

pub use self::caller::Caller;
pub(crate) use self::failure::{Cause, Failure};
pub use self::failure::{HostError, Throw};
use crate::call::Owner;
use crate::console::Adapter;
use crate::port::{Shape, Strings};
use crate::{Engine, Error, FromGuest, Language, ToGuest};

/// Each level takes up to 4 KiB of the host's stack.
const DEFAULT_CALLBACK_DEPTH: u32 = 32;

type Body = dyn Fn(&mut Caller<'_>) -> Result<(), HostError> + Send + Sync;

pub(crate) type Clock = Arc<dyn Fn() -> SystemTime + Send + Sync>;

#[derive(Clone)]
struct Definition {
    body: Arc<Body>,
    /// What it takes and what it leaves, which is all that a check of a program may know of it.
    effect: [Shape; 2],
}

/// An engine's host functions. Guest code holds their places in this table.
#[derive(Clone)]
pub(crate) struct Functions {
    pub names: Vec<String>,
    definitions: Vec<Definition>,
    callback_depth: u32,
}

impl Default for Functions {
    fn default() -> Self {
        Self { names: Vec::new(), definitions: Vec::new(), callback_depth: DEFAULT_CALLBACK_DEPTH }
    }
}

impl fmt::Debug for Functions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.names.fmt(f)
    }
}

/// The part of an instance that its host functions use.
pub(crate) struct Context {
    pub language: Language,
    pub owner: Owner,
    /// What [`crate::Instance::set_data`] was given.
    pub data: Option<Box<dyn Any + Send>>,
    pub clock: Option<Clock>,
    pub strings: Strings,
    /// The offsets of the guard cells under the innermost call. See [`crate::floor`].
    pub guards: Range<usize>,
    /// The callbacks that are under way.
    depth: u32,
    /// The latest failure of a host function in this run.
    pub failure: Option<Box<Failure>>,
    /// Whether the run has ended inside a callback, from where it cannot go on.
    pub is_cut_short: bool,
}

impl Context {
    pub fn new(language: Language) -> Self {
        let (owner, strings) = (Owner::new(), Strings::default());
        let (data, clock, failure) = (None, None, None);
        Self {
            language,
            owner,
            data,
            clock,
            strings,
            guards: 0..0,
            depth: 0,
            failure,
            is_cut_short: false,
        }
    }

    pub fn data<T: Any>(&mut self) -> Result<&mut T, Error> {
        let missing =
            || Error::Access(format!("the instance has no data of type {}", type_name::<T>()));
        self.data.as_mut().and_then(|data| data.downcast_mut()).ok_or_else(missing)
    }
}

impl Engine {
    /// Lets guests call `function` by `name`: as a zerostrap macro, a comun function or a Forth
    /// word. A guest's own definition of the name wins, and so does a later one here.
    ///
    /// The function takes `A` cells from the guest's stack and leaves `R`, the top one last. An
    /// error or a panic in it is a trap of the guest. All instances share what it captures, and
    /// [`Caller::data`] is what each has for itself.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let engine = Engine::default().function("tally", |caller, [n]| {
    ///     let total = caller.data::<i64>()?;
    ///     *total = total.checked_add(n).ok_or("the total is too large")?;
    ///     Ok([])
    /// });
    /// let module = Module::new(&engine, Language::Comun, "a.cmn", "3 tally 4 tally")?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.set_data(0_i64);
    /// instance.run()?;
    /// assert_eq!(*instance.data::<i64>()?, 7);
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    #[must_use]
    pub fn function<const A: usize, const R: usize>(
        self,
        name: impl Into<String>,
        function: impl Fn(&mut Caller<'_>, [i64; A]) -> Result<[i64; R], HostError>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.typed_function(name, function)
    }

    /// As [`Self::function`], with arguments and results that may also be floats, strings or bytes.
    ///
    /// ```
    /// use bootlace::{Engine, Instance, Language, Module};
    ///
    /// let engine = Engine::default()
    ///     .typed_function("label", |_, (name, price): (String, f64)| Ok(format!("{name}: {price}")));
    /// let module = Module::new(&engine, Language::Forth, "a.fth", r#": tea s" Tea" 2.5e label ;"#)?;
    /// let mut instance = Instance::new(&module)?;
    /// instance.run()?;
    /// assert_eq!(instance.invoke::<String>("tea", ())?, "Tea: 2.5");
    /// # Ok::<(), bootlace::Error>(())
    /// ```
    #[must_use]
    pub fn typed_function<A: FromGuest, R: ToGuest>(
        self,
        name: impl Into<String>,
        function: impl Fn(&mut Caller<'_>, A) -> Result<R, HostError> + Send + Sync + 'static,
    ) -> Self {
        self.function_by(name.into(), [A::SHAPE, R::SHAPE], move |caller| {
            let args = caller.port().pop()?;
            let results = function(caller, args)?;
            Ok(caller.port().push(&results)?)
        })
    }

    /// For the C library: defines a function that takes its own arguments from [`Caller::port`].
    #[doc(hidden)]
    #[must_use]
    pub fn function_by(
        mut self,
        name: String,
        effect: [Shape; 2],
        body: impl Fn(&mut Caller<'_>) -> Result<(), HostError> + Send + Sync + 'static,
    ) -> Self {
        let Functions { names, definitions, .. } = Arc::make_mut(&mut self.functions);
        let definition = Definition { body: Arc::new(body), effect };
        match names.iter().position(|known| *known == name) {
            Some(number) => definitions[number] = definition,
            None => {
                names.push(name);
                definitions.push(definition);
            }
        }
        self
    }

    /// Sets how many calls from host functions back into one guest may be under way at once. The
    /// default is 32. Each takes up to 4 KiB of the host's stack, besides the function's own frame.
    #[must_use]
    pub fn callback_depth(mut self, depth: u32) -> Self {
        Arc::make_mut(&mut self.functions).callback_depth = depth;
        self
    }
}

/// Runs a function for a guest.
#[inline(always)]
pub(crate) fn call<'a>(
    adapter: &'a mut Adapter<'_>,
    call: HostCall,
    machine: Waiting<'a>,
) -> Result<(), Box<HostFailure>> {
    let (functions, number) = (adapter.functions, call.number() as usize);
    let Some(Definition { body, effect }) = functions.definitions.get(number) else {
        return Err(Box::new(HostFailure::Fault(Fault::unsupplied(call.number()))));
    };
    let adapter = Adapter { console: adapter.console, functions, context: adapter.context };
    let mut caller = Caller { machine, adapter, stop: None, trap: None };
    let outcome = catch_unwind(AssertUnwindSafe(|| match call.is_rehearsal() {
        false => body(&mut caller),
        true => Ok(caller.port().pretend(*effect)?),
    }));
    match outcome {
        Ok(Ok(())) if caller.stop.is_none() => Ok(()),
        outcome => Err(Box::new(caller.fail(&functions.names[number], outcome))),
    }
}
