//! Random bytecode with hot loops, which writes to its own code and to its return stack.
//!
//! Every function takes two cells and gives one. The generator knows the depth of the stack, and
//! only now and then lets it go wrong.

use super::assembler::{Assembler, OPCODES, ORIGIN};
use crate::support::differential::Rng;

/// The bytes of data that lie after the first jump, right against the code.
const DATA: u64 = 160;
const FIRST_DATA: u64 = ORIGIN + 3;
const EDGES: [i64; 10] = [0, 1, -1, 2, 63, 64, 255, 1 << 32, i64::MAX, i64::MIN];
const UNARY: [&str; 8] = ["1+", "1-", "negate", "abs", "invert", "0=", "0<", "0>"];
const BINARY: [&str; 19] = [
    "+", "-", "*", "and", "or", "xor", "min", "max", "=", "<>", "<", ">", "<=", ">=", "u<", "nip",
    "lshift", "rshift", "arshift",
];
const FLOAT_UNARY: [&str; 12] = [
    "fnegate",
    "fabs",
    "fsqrt",
    "floor",
    "ftrunc",
    "fround",
    "fsin",
    "fexp",
    "fln",
    "fdup f*",
    "f>single single>f",
    "fdup fdrop",
];
const FLOAT_BINARY: [&str; 10] = [
    "f+",
    "f-",
    "f*",
    "f/",
    "fmod",
    "f**",
    "fatan2",
    "fswap f-",
    "fover frot f+ f*",
    "1 fpick f/ f+",
];

struct Generator<'a> {
    rng: &'a mut Rng,
    code: Assembler,
    functions: Vec<u64>,
    /// The bytes that may be rewritten: operands of `lit8`, and opcodes that take two cells.
    operands: Vec<u64>,
    opcodes: Vec<u64>,
    /// What the function at hand has on each stack.
    depth: u32,
    returns: u32,
    locals: u32,
    /// How often this place runs for each run of the function.
    rounds: u32,
}

/// A program, and bytes that may be written to its code.
pub fn program(rng: &mut Rng) -> (Vec<u8>, Vec<(u64, u8)>) {
    let mut g = Generator {
        rng,
        code: Assembler::default(),
        functions: Vec::new(),
        operands: Vec::new(),
        opcodes: Vec::new(),
        depth: 0,
        returns: 0,
        locals: 0,
        rounds: 1,
    };
    let main = g.code.forward("branch16");
    g.code.bytes.extend((0..DATA).map(|_| g.rng.u8(..)));
    for _ in 0..g.rng.u32(1..6) {
        g.function();
    }
    g.code.land(main);
    let rounds = g.rng.u32(200..2500);
    (g.depth, g.returns) = (3, 2);
    g.emit(&format!("1 2 3 {rounds} 0 do"));
    let start = g.code.here();
    if g.rng.u8(..4) == 0 {
        g.half_checked_access(rounds - 5);
    }
    g.balanced(2, 14);
    g.emit(&format!("dup {FIRST_DATA} +!"));
    g.code.back("loop", start);
    g.emit("unloop emit emit emit depth emit halt");
    let mut rewrites: Vec<_> = g.operands.iter().map(|&at| (at, g.rng.u8(..))).collect();
    rewrites.extend(g.opcodes.iter().map(|&at| (at, OPCODES["xor"])));
    (g.code.bytes, rewrites)
}

impl Generator<'_> {
    fn emit(&mut self, text: &str) {
        self.code.code(text);
    }

    /// Lays down code that takes and gives so many cells.
    fn apply(&mut self, takes: u32, gives: u32, text: &str) {
        while self.depth < takes {
            self.value();
        }
        self.emit(text);
        self.depth = self.depth - takes + gives;
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn function(&mut self) {
        let start = self.code.here();
        self.depth = 2;
        let early = self.rng.u8(..5);
        if early == 0 {
            // It calls a word that now and then returns in its stead.
            let over = self.code.forward("branch16");
            let helper = self.code.here();
            self.emit("dup 7 and qbranch8 #4 r> drop nip exit");
            self.code.land(over);
            self.code.call(helper);
        } else if early == 1 {
            self.emit("dup 3 and");
            let done = self.code.forward("qnbranch16");
            self.emit("over swap 2 rshift 15 and");
            self.code.call(start);
            self.code.land(done);
        }
        self.balanced(2, 8);
        self.emit("xor exit");
        self.functions.push(start);
    }

    /// Statements that leave the stack as deep as they found it.
    fn balanced(&mut self, nesting: u32, most: u32) {
        let depth = self.depth;
        for _ in 0..self.rng.u32(1..=most) {
            match self.rng.u8(..20) {
                0..9 => self.compute(),
                9 => self.floats(nesting),
                10..13 => self.access(),
                13..15 => self.call(),
                15 => self.rewrite(),
                _ if nesting > 0 => self.structure(nesting - 1),
                _ => self.value(),
            }
        }
        while self.depth > depth {
            if self.depth > 1 { self.apply(2, 1, "+") } else { self.apply(1, 0, "drop") }
        }
        self.apply(depth, depth, "");
    }

    fn value(&mut self) {
        let text = match self.rng.u8(..10) {
            0 => self.one_of(&EDGES).to_string(),
            1 => self.rng.i64(..).to_string(),
            2..5 if self.returns > 0 => format!("rpick #{}", self.rng.u32(..self.returns)),
            5 if self.locals > 0 => format!("local@ #{}", self.rng.u32(..self.locals)),
            6 => {
                self.operands.push(self.code.here() + 1);
                "lit8 #5".into()
            }
            7 => self.one_of(&["depth", "rdepth", "ldepth", "key", "num0"]).into(),
            8 if self.depth > 0 => format!("{} pick", self.rng.u32(..self.depth)),
            _ => self.rng.i64(-9..100).to_string(),
        };
        self.apply(0, 1, &text);
    }

    fn compute(&mut self) {
        let (takes, gives, text) = match self.rng.u8(..24) {
            0..5 => return self.value(),
            5..8 => (1, 1, self.one_of(&UNARY)),
            8..14 => (2, 1, self.one_of(&BINARY)),
            14 => {
                self.apply(2, 1, "+");
                return self.opcodes.push(self.code.here() - 1);
            }
            15 => (2, 1, self.one_of(&["1 or /", "1 or mod", "63 and lshift", "1023 and /"])),
            16 => (1, 1, self.one_of(&["7 /", "-8 /", "10 mod", "-1 /", "3 arshift"])),
            17 => (2, 2, self.one_of(&["um*", "1 or /mod", "swap", "7 um/mod"])),
            18 => (3, 3, self.one_of(&["rot", "-rot", "2 roll", "1 or um/mod over"])),
            19 => (2, 3, self.one_of(&["over", "dup", "dup 1 and pick"])),
            20 => (4, 4, self.one_of(&["3 roll", "dup 3 and roll", "depth 1- depth! 7"])),
            21 => (1, 0, self.one_of(&["emit", "drop", "string #1 #0 #33 type drop"])),
            _ if self.locals == 0 => return,
            _ => {
                let local = self.rng.u32(..self.locals);
                return self.apply(1, 0, &format!("local! #{local}"));
            }
        };
        self.apply(takes, gives, text);
    }

    /// Floats that come from cells and go back to them, perhaps with statements in between, across
    /// which one waits on the float stack.
    fn floats(&mut self, nesting: u32) {
        self.float();
        for _ in 0..self.rng.u32(1..5) {
            match self.rng.u8(..6) {
                0 if nesting > 0 => self.balanced(nesting - 1, 4),
                0..3 => {
                    let text = self.one_of(&FLOAT_UNARY);
                    self.emit(text);
                }
                _ => {
                    self.float();
                    let text = self.one_of(&FLOAT_BINARY);
                    self.emit(text);
                }
            }
        }
        let ways =
            ["f>s", "f>bits", "f>bits", "fdup f=", "3 s>f f<", "0 bits>f f<=", "fdrop fdepth"];
        let text = self.one_of(&ways);
        self.apply(0, 1, text);
    }

    fn float(&mut self) {
        let text = self.one_of(&["s>f", "s>f", "bits>f", "255 and s>f 7 s>f f/", "single>f"]);
        self.apply(1, 0, text);
    }

    /// Pushes an address in the data, with 32 bytes after it.
    fn address(&mut self) {
        match self.rng.u8(..40) {
            0 => self.apply(1, 1, &format!("1023 and 0= {FIRST_DATA} xor")),
            1..16 => self.apply(1, 1, &format!("127 and {FIRST_DATA} +")),
            _ => {
                let near = if self.rng.bool() { 24 } else { DATA - 32 };
                let address = FIRST_DATA + self.rng.u64(..near);
                self.apply(0, 1, &address.to_string());
            }
        }
    }

    /// In the main loop: an address that one path checks, and that goes wild on the other in a
    /// round by which the loop is native.
    fn half_checked_access(&mut self, round: u32) {
        self.emit(&format!("r@ {round} - dup 0= {} xor swap 3 and", ORIGIN + (1 << 16)));
        let unchecked = self.code.forward("qnbranch16");
        self.emit("dup @ emit");
        let join = self.code.forward("branch16");
        self.code.land(unchecked);
        self.emit("33 emit");
        self.code.land(join);
        self.emit("label c@ emit");
    }

    fn access(&mut self) {
        self.value();
        self.value();
        self.address();
        let (takes, gives, text) = match self.rng.u8(..12) {
            0..5 => (1, 1, self.one_of(&["@", "@", "c@", "sc@", "sw@", "sl@"]).into()),
            5..10 => (2, 0, self.one_of(&["!", "!", "+!", "c!", "w!", "l!"]).into()),
            10 => (2, 0, "swap 31 and 65 fill".into()),
            _ => (2, 0, format!("{} rot 31 and move", FIRST_DATA + self.rng.u64(..64))),
        };
        self.apply(takes, gives, &text);
    }

    fn call(&mut self) {
        if self.functions.is_empty() {
            return;
        }
        let [a, b] = [(); 2].map(|()| self.rng.choice(&self.functions).copied().unwrap() as i64);
        self.apply(2, 1, "");
        match self.rng.u8(..5) {
            0 => self.emit(&format!("{a} execute")),
            1 => self.emit(&format!("dup 3 and 0= {} and {a} + execute", b - a)),
            // A call made of a pushed return address and a jump through the return stack.
            2 => self.emit(&format!("{} >r {a} >r exit", self.code.here() + 13)),
            _ => self.code.call(a as u64),
        }
    }

    /// A write to code, seldom enough that the code can get hot, or else every time.
    fn rewrite(&mut self) {
        self.value();
        let rarity = self.one_of(&[0, 63, 255, 511]);
        self.apply(0, 0, &format!("{FIRST_DATA} @ 3 rshift {rarity} and"));
        let skip = self.code.forward("qbranch16");
        let text = match (
            self.rng.u8(..3),
            self.rng.choice(&self.operands),
            self.rng.choice(&self.opcodes),
        ) {
            (0, Some(operand), _) => format!("dup {operand} c!"),
            (1, _, Some(opcode)) => format!("dup 1 and {} + {opcode} c!", OPCODES["+"]),
            // The very next instruction.
            _ => format!("dup {} c! lit8 #0 xor", self.code.here() + 8),
        };
        self.emit(&text);
        self.code.land(skip);
    }

    fn structure(&mut self, nesting: u32) {
        match self.rng.u8(..11) {
            0..3 => self.choice(nesting),
            3..6 if self.rounds < 6 => self.counted_loop(nesting),
            6 => {
                self.apply(1, 0, ">r");
                self.returns += 1;
                self.balanced(nesting, 5);
                self.returns -= 1;
                self.apply(0, 1, "r>");
            }
            7 => {
                self.apply(2, 0, ">local >local");
                self.locals += 2;
                self.balanced(nesting, 6);
                self.locals -= 2;
                self.apply(0, 1, "local@ #1 -locals #2");
            }
            8 => {
                // The callee reads the byte after its call and steps over it.
                let over = self.code.forward("branch16");
                let reader = self.code.here();
                if self.rng.bool() {
                    // It calls itself too, so that it cannot all be inlined.
                    self.emit("dup 7 and");
                    let done = self.code.forward("qnbranch16");
                    self.emit("1-");
                    self.code.call(reader);
                    self.emit("#77");
                    self.code.land(done);
                }
                self.emit("r> dup 1+ >r c@ xor exit");
                self.code.land(over);
                self.apply(1, 1, "");
                self.code.call(reader);
                self.operands.push(self.code.here());
                self.emit("#77");
            }
            10 => self.catch(),
            _ => self.apply(0, 1, "call8 #2 branch8 #4 var0 #1 #2 sw@"),
        }
    }

    /// Calls a recursive word that half of the time returns straight to the caller of its catcher.
    fn catch(&mut self) {
        let handler = FIRST_DATA + DATA - 8;
        let over = self.code.forward("branch16");
        let throw = self.code.here();
        let before = self.one_of(&["", "", "dup dup", "drop 9", "nip"]);
        let between = self.one_of(&["", "", "", "r> r> r> >r >r >r"]);
        self.emit(&format!(
            "{before} {handler} @ rdepth! {between} r> swap >r depth! drop r> exit"
        ));
        let descend = self.code.here();
        self.emit("dup 3 and");
        let bottom = self.code.forward("qnbranch16");
        self.emit("1-");
        self.code.call(descend);
        self.emit("1+ exit");
        self.code.land(bottom);
        self.emit("dup 4 and");
        let quiet = self.code.forward("qnbranch16");
        self.code.call(throw);
        self.code.land(quiet);
        self.emit("exit");
        let catch = self.code.here();
        self.emit(&format!("depth >r rdepth {handler} !"));
        self.code.call(descend);
        self.emit("r> drop exit");
        self.code.land(over);
        self.value();
        self.apply(2, 2, "");
        self.code.call(catch);
    }

    fn choice(&mut self, nesting: u32) {
        let mask = self.one_of(&[-1, 1, 3, 127]);
        self.apply(1, 0, &format!("{mask} and"));
        let opcode = self.one_of(&["qbranch16", "qnbranch16"]);
        let mut open = self.code.forward(opcode);
        self.balanced(nesting, 5);
        if self.rng.u8(..10) == 0 {
            let slip = self.one_of(&["dup", "drop", "0 >r", "r> drop"]);
            self.emit(slip);
        }
        if self.rng.bool() {
            let end = self.code.forward("branch16");
            self.code.land(std::mem::replace(&mut open, end));
            self.balanced(nesting, 5);
        }
        self.code.land(open);
        if self.rng.bool() {
            self.emit("label");
        }
    }

    fn counted_loop(&mut self, nesting: u32) {
        let (first, step, rounds) = (self.one_of(&EDGES), self.one_of(&[1, 1, 3, -1, -2]), 4);
        self.emit(&format!("{} {first}", first.wrapping_add(step * rounds)));
        let mut leaves = vec![self.code.forward("?do")];
        let start = self.code.here();
        (self.returns, self.rounds) = (self.returns + 2, self.rounds * rounds as u32);
        self.balanced(nesting, 6);
        if self.depth > 0 && self.rng.bool() {
            self.emit("dup 7 and");
            leaves.push(self.code.forward("qnbranch16"));
        }
        (self.returns, self.rounds) = (self.returns - 2, self.rounds / rounds as u32);
        match (step, self.rng.bool()) {
            (1, true) => self.code.back("loop", start),
            (_, computed) => {
                self.emit(&format!("{step} {}", if computed { "dup drop" } else { "" }));
                self.code.back("+loop", start);
            }
        }
        leaves.into_iter().for_each(|operand| self.code.land(operand));
        self.emit("unloop");
    }
}
