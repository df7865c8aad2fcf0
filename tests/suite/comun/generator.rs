//! Writes comun programs that are hard on an optimiser.
//!
//! The generator tracks each stack's depth, so that most programs last long enough to get hot.
//! Within that it does all it can to show a cell that an engine wrongly holds in a register: it
//! uncovers popped cells, aims pointers at the stack and at variables, moves the top onto
//! variables, and starts some of this only late in a loop, when the code is already compiled.

use super::commands::{BINARY, ENVIRONMENTS};
use crate::support::differential::Rng;

/// The cells that each stack starts with, and how far its depth may stray from there.
const SLACK: i32 = 24;
const STRAY: i32 = 6;
const FUNCTIONS: usize = 3;

/// The depth of each stack, counted from the start of the function.
type Depths = [i32; 4];

struct Generator<'a> {
    rng: &'a mut Rng,
    text: String,
    /// The environments in use, as indices of `ENVIRONMENTS`.
    envs: Vec<usize>,
    env: usize,
    depths: Depths,
    /// The depths after each open loop.
    loops: Vec<Depths>,
    /// The effect of each function so far.
    effects: Vec<Depths>,
    /// The effect of the function being written.
    effect: Option<Depths>,
    names: usize,
    /// One statement in so many may trap or unbalance a stack.
    caution: u32,
}

pub fn program(rng: &mut Rng) -> String {
    let mut envs = vec![0, 0, 1, 2, 3];
    rng.shuffle(&mut envs);
    envs.truncate(rng.usize(1..=3));
    envs.sort();
    envs.dedup();
    let caution = rng.choice([40, 400, u32::MAX]).unwrap();
    let mut g = Generator {
        rng,
        text: "~32 ~round ~calls ~0\n".into(),
        env: envs[0],
        envs,
        depths: [0; 4],
        loops: Vec::new(),
        effects: Vec::new(),
        effect: None,
        names: 0,
        caution,
    };
    g.each_environment(|g| {
        g.put("~a ~b ~c ~block:32 ~d ~p:0 ~q:0 ~saved:0 ~kept:0");
        for _ in 0..SLACK {
            let literal = g.literal();
            g.put(&literal);
        }
        g.put("$block>p $0>q\n");
    });
    for _ in 0..g.rng.usize(..=FUNCTIONS) {
        g.function();
    }
    for _ in 0..g.rng.usize(1..=2) {
        let rounds = g.rng.choice([3, 150, 1200, 2500]).unwrap();
        g.put(&format!("\n~32 {rounds} $:round 1 @"));
        g.loop_body(14, 2);
        g.put("~32 $round -- $:round' .");
    }
    // The other environments can be seen only through the output.
    g.each_environment(|g| {
        g.put("\n$0>q $a>p");
        g.put(&"$>0 ".repeat(12));
        g.put("0 90 @' $p $0 251 % -> -> $>p -- . $q=0 -> $$ ->");
    });
    g.text
}

impl Generator<'_> {
    fn put(&mut self, code: &str) {
        self.text += code;
        self.text.push(' ');
    }

    /// Adds code that changes the current stack's depth by `change`.
    fn emit(&mut self, code: &str, change: i32) {
        self.put(code);
        self.depths[self.env] += change;
    }

    fn switch(&mut self, env: usize) {
        self.env = env;
        self.put(&format!("~{}", ENVIRONMENTS[env].0));
    }

    fn any_environment(&mut self) -> usize {
        self.envs[self.rng.usize(..self.envs.len())]
    }

    fn each_environment(&mut self, mut write: impl FnMut(&mut Self)) {
        for env in self.envs.clone() {
            self.switch(env);
            write(self);
        }
    }

    fn pick<'s>(&mut self, choices: &[&'s str]) -> &'s str {
        choices[self.rng.usize(..choices.len())]
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn literal(&mut self) -> String {
        match self.rng.u32(..6) {
            0 => self.pick(&["0", "1", "-1", "128", "32768", "+x80000000", "+x7fffffff"]).into(),
            1 => self.rng.u32(..).to_string(),
            2 => (1u32 << self.rng.u32(..32)).to_string(),
            _ => self.rng.i32(-4..36).to_string(),
        }
    }

    /// Brings the stacks to these depths.
    fn balance(&mut self, depths: Depths) {
        let current = self.env;
        for (env, depth) in depths.into_iter().enumerate() {
            while self.depths[env] != depth {
                self.switch(env);
                let (choices, change) = match self.depths[env] > depth {
                    true => (["^", "$<0", "+", "|!", "$:b", "$:1"], -1),
                    false => (["$>0", "$>0", "$a", "$2", "9", "$q"], 1),
                };
                let code = self.pick(&choices);
                self.emit(code, change);
            }
        }
        self.switch(current);
    }

    fn statements(&mut self, most: usize, nesting: u32) {
        self.switch(self.env);
        for _ in 0..self.rng.usize(1..=most) {
            match self.rng.u32(..20) {
                _ if self.rng.u32(..self.caution) == 0 => self.hazard(),
                0..3 if nesting > 0 => self.structure(nesting - 1),
                3 => self.call(),
                4..10 => self.memory(),
                10 => self.environments(),
                _ => self.arithmetic(),
            }
            self.balance_if_strayed();
        }
    }

    fn balance_if_strayed(&mut self) {
        if self.depths.iter().any(|depth| depth.abs() > STRAY) {
            self.balance(self.depths.map(|depth| depth / 2));
        }
    }

    /// Statements that leave the depths as they were.
    fn balanced(&mut self, most: usize, nesting: u32) {
        let depths = self.depths;
        self.statements(most, nesting);
        self.balance(depths);
    }

    fn arithmetic(&mut self) {
        let (literal, digit) = (self.literal(), self.rng.u32(..10));
        let binary = self.pick(&BINARY);
        let (code, pops, pushes) = match self.rng.u32(..14) {
            0..2 => return self.emit(&literal, 1),
            2..4 => return self.emit(&format!("${digit}"), 1),
            4 => (self.pick(&["++", "--", "!", "!!", "7 & $"]).into(), 1, 1),
            5 => ("><".into(), 2, 2),
            6 => ("??".into(), 3, 1),
            7 => (format!("$:{digit}"), 1, 0),
            8 => return self.emit(&format!("{digit} $"), 1),
            9 => match self.rng.u32(..4) {
                0 => ("->".into(), 1, 0),
                _ => {
                    let code = self.pick(&["<-", "<?", "$$", "$a", "$c"]);
                    return self.emit(code, 1);
                }
            },
            choice => {
                if choice < 12 {
                    self.emit(&literal, 1);
                }
                if binary.contains(['/', '%']) {
                    self.put("1 |");
                }
                (binary.into(), 2, 1)
            }
        };
        match self.rng.u32(..4) {
            0 => self.emit(&format!("{code}'"), pushes),
            _ => self.emit(&code, pushes - pops),
        }
    }

    fn memory(&mut self) {
        let pointer = self.pick(&["p", "q"]);
        let variable = self.pick(&["a", "b", "c", "d"]);
        let (digit, step) = (self.rng.i32(0..10), self.rng.i32(-3..=3));
        let (code, change) = match self.rng.u32(..22) {
            0..2 => (format!("${variable}"), 1),
            2..4 => (format!("$:{variable}"), -1),
            4..7 => (format!("${pointer}"), 1),
            7..10 => (format!("$:{pointer}"), -1),
            10 => (format!("$block>{pointer} 31 & $+{pointer}"), -1),
            11 => (format!("${digit}>{pointer}"), 0),
            12 => (format!("$0>{pointer} $>{pointer} $>{pointer}"), 0),
            13 => (format!("${variable}>{pointer}"), 0),
            14 => (format!("$4>{pointer} 7 & $+{pointer}'"), 0),
            15 => (format!("$a>{pointer} 63 & $+{pointer}"), -1),
            16 => (format!("${pointer}={}", self.pick(&["0", "3", "p", "block"])), 1),
            17 => ("$>0".into(), 1),
            18 => (format!("{step} $+0"), step + 1),
            19 => (format!("${}>0", digit % 4), -(digit % 4)),
            20 => (format!("$0>saved 3 & $+0 $0 $:{variable} $saved>0"), 0),
            _ => {
                let place = self.pick(&["a", "b", "block", "p", "q"]);
                (format!("$0>saved ${place}>0 $0 $c + ++' $saved>0"), 0)
            }
        };
        self.emit(&code, change);
    }

    fn environments(&mut self) {
        let other = self.any_environment();
        match self.rng.u32(..4) {
            0 => self.emit(&format!(">{}", ENVIRONMENTS[other].0), -1),
            1 => self.put(&format!(">{}'", ENVIRONMENTS[other].0)),
            2 => self.put(&format!("~32 $round >{}' ^", ENVIRONMENTS[other].0)),
            _ => {}
        }
        self.switch(other);
    }

    /// Opens a branch that is taken often, seldom, or only late in the outer loop.
    fn open_branch(&mut self) {
        match self.rng.u32(..5) {
            0 => self.put("?'"),
            1 => self.emit("1 & ?", -1),
            2 => self.put("<' ?"),
            _ => {
                let test = self.pick(&["7 =", "40 <", "63 & !!", "1 &"]);
                self.put(&format!("~32 $round {test} ?"));
                self.switch(self.env);
            }
        }
    }

    /// A branch that leaves by `command` with the stacks at `depths`.
    fn leave(&mut self, command: &str, depths: Depths) {
        self.open_branch();
        let here = self.depths;
        self.balance(depths);
        self.put(&format!("{command} ."));
        self.depths = here;
    }

    fn loop_body(&mut self, most: usize, nesting: u32) {
        self.loops.push(self.depths);
        self.balanced(most, nesting);
        self.loops.pop();
    }

    fn structure(&mut self, nesting: u32) {
        self.put("\n");
        match self.rng.u32(..9) {
            0..2 => {
                self.open_branch();
                self.balanced(5, nesting);
                self.put(".");
            }
            2..4 => {
                self.open_branch();
                let before = self.depths;
                self.statements(4, nesting);
                let after = std::mem::replace(&mut self.depths, before);
                self.put(";");
                self.statements(4, nesting);
                self.balance(after);
                self.put(".");
            }
            4 => {
                let (counter, rounds) = (self.name("i"), self.rng.u32(1..5));
                self.put(&format!("~32 ~{counter} {rounds} $:{counter} @@"));
                self.loop_body(5, nesting);
                self.put(&format!("~32 ${counter} -- $:{counter}' 3 & !! ? !@ . ."));
            }
            5 => {
                // The branches meet at different depths, and a pointer puts the top back.
                self.put("$0>kept ?' $1 $a ; ^ . ++ $0 $:c $kept>0");
            }
            6 => {
                let (label, depths) = (self.name("l"), self.depths);
                self.leave(&format!(">{label}"), depths);
                // The jump lands inside a branch.
                self.put("?'");
                self.balanced(3, nesting);
                self.put(&format!("~:{label}"));
                self.balanced(3, nesting);
                self.put(".");
            }
            7 => self.put("0 $1 3 & @' $0 $a + >< -- . ^ @ ."),
            _ => match (self.loops.len(), self.effect) {
                (_, Some(effect)) => self.leave("!.", effect),
                (2.., _) => self.leave("!@", self.loops[self.loops.len() - 1]),
                _ => self.put("0 \"ab\" -->"),
            },
        }
        self.switch(self.env);
    }

    fn call(&mut self) {
        if let Some(index) = self.rng.choice(0..self.effects.len()) {
            self.put(&format!("f{index}"));
            self.depths = std::array::from_fn(|env| self.depths[env] + self.effects[index][env]);
        }
    }

    fn function(&mut self) {
        let (index, mut effect) = (self.effects.len(), [0; 4]);
        let recursive = self.rng.u32(..3) == 0;
        if !recursive {
            effect[self.any_environment()] = self.rng.i32(-2..=2);
        }
        self.effect = Some(effect);
        self.put(&format!("\nf{index}: ~:into{index}"));
        self.statements(6, 1);
        if recursive {
            self.balance(effect);
            let calls = format!("f{index} ").repeat(self.rng.usize(1..=2));
            self.put(&format!("~32 $calls 2 < ? $calls ++ $:calls {calls} $calls -- $:calls ."));
            self.statements(3, 0);
        }
        match self.rng.choice(0..index).filter(|_| self.rng.u32(..3) == 0) {
            Some(other) => {
                self.balance(std::array::from_fn(|env| effect[env] - self.effects[other][env]));
                self.put(&format!(">into{other}"));
            }
            None => self.balance(effect),
        }
        self.put(".");
        (self.depths, self.effect) = ([0; 4], None);
        self.effects.push(effect);
    }

    /// Code that may trap, halt or let a stack drift, at once or late.
    fn hazard(&mut self) {
        let late = self.rng.bool();
        if late {
            self.put("~32 $round 20 < ?");
            self.switch(self.env);
        }
        let code = self.pick(&[
            "$0", "^", "$>0", "$>p", "$<q", "$+p'", "/'", "%%' ^", "$'", "$+0", "$q>0", "$>a",
            "$0>b", "$p>c", "!.",
        ]);
        self.put(code);
        if late {
            self.put(".");
        }
    }
}
