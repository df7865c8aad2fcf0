//! Each engine, used in the fastest way that its safe API offers, with no limits set.

use std::hint::black_box;

use bootlace::{Function, Instance, Language, Module, Snapshot};

pub trait Guest {
    /// Makes and drops a fresh state. With `load`, it also runs the script's top level there.
    fn instantiate(&self, load: bool);
    fn add(&mut self, a: i64, b: i64) -> i64;
    /// These give `None` if the script lacks the function.
    fn relay(&mut self, count: i64) -> Option<i64>;
    fn spin(&mut self, count: i64) -> Option<i64>;
}

pub const SCRIPTS: [(Language, &str); 4] = [
    (
        Language::Zerostrap,
        "#add 4294967295@* @- ;
        #next 0@r 1@- 0@w 0@r ;
        #relay 0@w 0 1 1?#1 1 host_add 1 next ? ;
        #spin 0@w 0 2 1?#2 3@* 0@r add 65535@& 2 next ? ;",
    ),
    (
        Language::Comun,
        "~i
        add: + .
        relay: $:i 0 $i @ 1 host_add $i -- $:i $i . .
        spin: $:i 0 $i @ 3 * $i + 65535 & $i -- $:i $i . .",
    ),
    (
        Language::Forth,
        ": add + ;
        : relay 0 swap 0 do 1 host_add loop ;
        : spin 0 1 rot do 3 * i + 65535 and -1 +loop ;
        : main ;",
    ),
    // BASIC passes values in variables, and has no host functions.
    (Language::Basic, "1 goto 900\n10 c=a+b\n20 return"),
];

/// A script with 5,000 more functions, whose top level fills 4 MB. BASIC gets 800 lines and 0.5 MB.
pub fn enlarged(language: Language, script: &str) -> String {
    let functions = |function: fn(usize) -> String| (0..5000).map(function).collect::<String>();
    match language {
        Language::Zerostrap => {
            let fill = "4000000 0@w 3 1?\n#3\n7 0@r 4293918720@- @w 0@r 4@- 0@w 3 0@r ?";
            format!("{script}\n{}{fill}", functions(|n| format!("#f{n} {n}@* 1@- ;\n")))
        }
        Language::Comun => {
            let fill = "~a:1000000 ~p:0 $a>p 1000000 @' 7 $:p $>p -- . ^";
            format!("{script}\n{}{fill}", functions(|n| format!("f{n}: {n} * 1 - .\n")))
        }
        Language::Forth => {
            let fill = "here 4000000 dup allot 7 fill";
            format!("{script}\n{}{fill}", functions(|n| format!(": f{n} {n} * 1- ;\n")))
        }
        _ => {
            let lines: String = (100..900).map(|n| format!("{n} x=x*{n}-1\n")).collect();
            let arrays = ('d'..='g').zip((900..).step_by(10)).map(|(name, line)| {
                let (each, next, test) = (line + 1, line + 2, line + 3);
                format!(
                    "{line} dim {name}(65535)\n{each} {name}(i)=7\n{next} i=i+1\n{test} if i goto {each}\n"
                )
            });
            format!("{script}\n{lines}{}", arrays.collect::<String>())
        }
    }
}

pub struct Bootlace {
    module: Module,
    instance: Instance,
    functions: Vec<Function>,
}

const NAMES: [&str; 3] = ["add", "relay", "spin"];

fn module(language: Language, script: &str) -> Module {
    let engine = bootlace::Engine::default().function("host_add", |_, [a, b]| Ok([a + b]));
    Module::new(&engine, language, "script", script).unwrap()
}

fn loaded(module: &Module) -> Instance {
    let mut instance = Instance::new(module).unwrap();
    instance.run().unwrap();
    instance
}

fn names(language: Language) -> &'static [&'static str] {
    if language == Language::Basic { &["10"] } else { &NAMES }
}

#[inline]
fn add(language: Language, instance: &mut Instance, add: Function, a: i64, b: i64) -> i64 {
    if language != Language::Basic {
        let [sum] = instance.call(add, [a, b]).unwrap();
        return sum;
    }
    instance.set_variable("a", a).unwrap();
    instance.set_variable("b", b).unwrap();
    let [] = instance.call(add, []).unwrap();
    instance.variable("c").unwrap()
}

impl Bootlace {
    pub fn new(language: Language, script: &str) -> Self {
        let module = module(language, script);
        let instance = loaded(&module);
        let functions = names(language).iter().map(|name| instance.function(name).unwrap());
        Self { functions: functions.collect(), module, instance }
    }

    fn call(&mut self, function: usize, count: i64) -> Option<i64> {
        let [result] = self.instance.call(*self.functions.get(function)?, [count]).unwrap();
        Some(result)
    }
}

impl Guest for Bootlace {
    fn instantiate(&self, load: bool) {
        black_box(if load { loaded(&self.module) } else { Instance::new(&self.module).unwrap() });
    }

    fn add(&mut self, a: i64, b: i64) -> i64 {
        add(self.module.language(), &mut self.instance, self.functions[0], a, b)
    }

    fn relay(&mut self, count: i64) -> Option<i64> {
        self.call(1, count)
    }

    fn spin(&mut self, count: i64) -> Option<i64> {
        self.call(2, count)
    }
}

/// A script that has been loaded once, for any number of requests.
pub struct Saved {
    language: Language,
    snapshot: Snapshot,
    add: Function,
}

impl Saved {
    pub fn new(language: Language, script: &str) -> Self {
        let snapshot = loaded(&module(language, script)).snapshot().unwrap();
        Self { language, add: snapshot.function(names(language)[0]).unwrap(), snapshot }
    }

    /// Makes and drops an instance. With `call`, it also calls `add` there.
    pub fn instantiate(&self, call: bool) {
        let mut instance = black_box(self.snapshot.instantiate().unwrap());
        if call {
            assert_eq!(add(self.language, &mut instance, self.add, 2, 3), 5);
        }
    }
}

const LUA: &str = "
    local host_add = host_add
    function add(a, b) return a + b end
    function relay(n) local x = 0 for _ = 1, n do x = host_add(x, 1) end return x end
    function spin(n) local x = 0 for i = n, 1, -1 do x = (x * 3 + i) & 65535 end return x end";

pub struct Lua {
    functions: [mlua::Function; 3],
    _state: mlua::Lua,
}

impl Lua {
    pub fn new() -> Self {
        let state = Self::loaded();
        Self { functions: NAMES.map(|name| state.globals().get(name).unwrap()), _state: state }
    }

    fn loaded() -> mlua::Lua {
        let state = mlua::Lua::new();
        let add = state.create_function(|_, (a, b): (i64, i64)| Ok(a + b)).unwrap();
        state.globals().set("host_add", add).unwrap();
        state.load(LUA).exec().unwrap();
        state
    }
}

impl Guest for Lua {
    fn instantiate(&self, load: bool) {
        black_box(if load { Self::loaded() } else { mlua::Lua::new() });
    }

    fn add(&mut self, a: i64, b: i64) -> i64 {
        self.functions[0].call((a, b)).unwrap()
    }

    fn relay(&mut self, count: i64) -> Option<i64> {
        Some(self.functions[1].call(count).unwrap())
    }

    fn spin(&mut self, count: i64) -> Option<i64> {
        Some(self.functions[2].call(count).unwrap())
    }
}

const RHAI: &str = "
    fn add(a, b) { a + b }
    fn relay(n) { let x = 0; for i in 0..n { x = host_add(x, 1); } x }
    fn spin(n) { let x = 0; for i in range(n, 0, -1) { x = (x * 3 + i) & 65535; } x }";

/// An engine and a compiled script are shared, so all that an instance needs is a scope.
pub struct Rhai {
    engine: rhai::Engine,
    script: rhai::AST,
    scope: rhai::Scope<'static>,
}

impl Rhai {
    pub fn new() -> Self {
        let mut engine = rhai::Engine::new();
        engine.register_fn("host_add", |a: i64, b: i64| a + b);
        Self { script: engine.compile(RHAI).unwrap(), engine, scope: rhai::Scope::new() }
    }

    fn call(&mut self, name: &str, args: impl rhai::FuncArgs) -> i64 {
        let options = rhai::CallFnOptions::new().eval_ast(false);
        self.engine
            .call_fn_with_options(options, &mut self.scope, &self.script, name, args)
            .unwrap()
    }
}

impl Guest for Rhai {
    fn instantiate(&self, load: bool) {
        let mut scope = black_box(rhai::Scope::new());
        if load {
            self.engine.run_ast_with_scope(&mut scope, &self.script).unwrap();
        }
    }

    fn add(&mut self, a: i64, b: i64) -> i64 {
        self.call("add", (a, b))
    }

    fn relay(&mut self, count: i64) -> Option<i64> {
        Some(self.call("relay", (count,)))
    }

    fn spin(&mut self, count: i64) -> Option<i64> {
        Some(self.call("spin", (count,)))
    }
}
