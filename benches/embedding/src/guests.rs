//! Each engine, used in the fastest way that its safe API offers, with no limits set.

use std::hint::black_box;

use bootlace::{Instance, Language, Module};

pub trait Guest {
    /// Makes and drops a fresh state. With `load`, it also runs the script's top level there.
    fn instantiate(&self, load: bool);
    fn add(&mut self, a: i64, b: i64) -> i64;
    fn relay(&mut self, count: i64) -> i64;
    fn spin(&mut self, count: i64) -> i64;
}

pub const SCRIPTS: [(Language, &str); 3] = [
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
];

pub struct Bootlace {
    module: Module,
    instance: Instance,
    functions: [bootlace::Function; 3],
}

const NAMES: [&str; 3] = ["add", "relay", "spin"];

impl Bootlace {
    pub fn new(language: Language, script: &str) -> Self {
        let engine = bootlace::Engine::default().function("host_add", |_, [a, b]| Ok([a + b]));
        let mut module = Module::new(&engine, language, "script", script).unwrap();
        if language == Language::Forth {
            // Forth is compiled by running it, and an image holds the result.
            module = Module::new(&engine, language, "script", module.bytecode().unwrap()).unwrap();
        }
        let mut instance = Instance::new(&module).unwrap();
        instance.run().unwrap();
        let functions = NAMES.map(|name| instance.function(name).unwrap());
        Self { module, instance, functions }
    }

    fn call<const A: usize>(&mut self, function: usize, args: [i64; A]) -> i64 {
        let [result] = self.instance.call(self.functions[function], args).unwrap();
        result
    }
}

impl Guest for Bootlace {
    fn instantiate(&self, load: bool) {
        let mut instance = black_box(Instance::new(&self.module).unwrap());
        if load {
            instance.run().unwrap();
        }
    }

    fn add(&mut self, a: i64, b: i64) -> i64 {
        self.call(0, [a, b])
    }

    fn relay(&mut self, count: i64) -> i64 {
        self.call(1, [count])
    }

    fn spin(&mut self, count: i64) -> i64 {
        self.call(2, [count])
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

    fn relay(&mut self, count: i64) -> i64 {
        self.functions[1].call(count).unwrap()
    }

    fn spin(&mut self, count: i64) -> i64 {
        self.functions[2].call(count).unwrap()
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

    fn relay(&mut self, count: i64) -> i64 {
        self.call("relay", (count,))
    }

    fn spin(&mut self, count: i64) -> i64 {
        self.call("spin", (count,))
    }
}
