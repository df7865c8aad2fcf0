//! Text that pushes one value.

use super::{ARRAY, Generator, SCRATCH, TEXT};

const MIN: u32 = 1 << 31;
const EDGES: [u32; 14] =
    [0, 1, 2, 3, 7, 10, 255, 256, 1000, 65536, MIN - 1, MIN, u32::MAX - 1, u32::MAX];

impl Generator<'_> {
    pub(super) fn constant(&mut self) {
        let value = match self.rng.u32(..6) {
            0 => self.rng.u32(..),
            1 => 1 << self.rng.u32(..32),
            2 => self.rng.u32(..20),
            3 => self.rng.u32(..20).wrapping_neg(),
            _ => self.pick(&EDGES),
        };
        self.put(value);
    }

    /// A fixed address, now and then one that straddles two cells.
    pub(super) fn variable(&mut self) -> u32 {
        match self.rng.u32(..12) {
            0 | 1 => self.rng.u32(100..112),
            2 => ARRAY + self.rng.u32(..12),
            3 if self.one_in(3) => SCRATCH + self.rng.u32(..8),
            _ => 100 + 4 * self.rng.u32(..6),
        }
    }

    pub(super) fn expression(&mut self, depth: u32) {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.rng.u32(..16) {
            0..=4 => {
                self.expression(depth);
                self.expression(depth);
                let operators =
                    ["@-", "@*", "@&", "+", "+", "-", "*", "|", "<", "==", "swap -", "over - *"];
                let operator = self.pick(&operators);
                self.put(operator);
            }
            5 => {
                self.expression(depth);
                let operator = self.pick(&["not", "nez", "ltz", "dup *", "dup -", "0 swap -"]);
                self.put(operator);
            }
            6 | 7 => {
                self.expression(depth);
                self.divisor(depth);
                let operator = self.pick(&["@/", "/", "rem"]);
                self.put(operator);
            }
            8 | 9 => {
                self.computed_address(depth);
                let operator = self.pick(&["@r", "@r", "r8"]);
                self.put(operator);
            }
            10 => self.choice(depth),
            11 => self.call(depth, 1),
            12 => self.patchable(),
            _ => self.leaf(),
        }
    }

    fn leaf(&mut self) {
        match self.rng.u32(..20) {
            0..=4 => self.constant(),
            5..=8 => self.put("t"),
            9 => self.put(","),
            10 => {
                let seen = self.pick(&["0@C", "here", "next Q", "0@C @r", "0@C 4 + @r"]);
                self.put(seen);
            }
            11 => {
                let late = self.late();
                self.put(format!("t {late} /"));
            }
            _ => {
                let variable = self.variable();
                self.put(format!("{variable}@r"));
            }
        }
    }

    /// A value that is tested against zero: always, never, sometimes, once or from some round on.
    pub(super) fn condition(&mut self) {
        let (late, mask) = (self.late(), self.pick(&[1, 2, 3, 7, 64, 255]));
        match self.rng.u32(..10) {
            0 => self.put(format!("t {late} ==")),
            1 => self.put(format!("t {late} -")),
            2 => self.put(format!("t {late} /")),
            3 => self.put(format!("t {late} <")),
            4 | 5 => self.put(format!("t {mask} &")),
            6 => self.expression(1),
            _ => {
                self.expression(1);
                self.expression(1);
                let test = self.pick(&["<", ">", "==", "- 1 &"]);
                self.put(test);
            }
        }
    }

    fn divisor(&mut self, depth: u32) {
        let late = self.late();
        match self.rng.u32(..8) {
            0 if self.reckless => self.put(format!("t {late} -")),
            1 if self.reckless && self.one_in(4) => self.expression(depth),
            0..=2 => {
                self.expression(depth);
                self.put("2 * 1 -");
            }
            3 => self.put("t 1 & 2 * 1 -"),
            _ => {
                let divisor = self.pick(&EDGES[1..]);
                let divisor = if self.one_in(4) { divisor.wrapping_neg() } else { divisor };
                self.put(divisor);
            }
        }
    }

    /// An address that is usually in the array, but may move to where a compiler keeps things.
    pub(super) fn computed_address(&mut self, depth: u32) {
        let (late, offset) = (self.late(), self.rng.u32(..8));
        match self.rng.u32(..12) {
            0..=3 => {
                self.expression(depth);
                let (mask, base) = self.pick(&[
                    (1023, ARRAY),
                    (1020, ARRAY),
                    (15, ARRAY - 4),
                    (15, 98),
                    (12, 100),
                    (7, SCRATCH - 2),
                ]);
                self.put(format!("{mask} & {base} +"));
            }
            // It walks through the variables or the scratch cells, a byte at a time.
            4 => self.put(format!("t 127 & {} +", offset + 30)),
            5 => self.put(format!("t {} +", SCRATCH + offset - late)),
            6 if self.reckless => {
                self.put(format!("t {} +", self.memory.wrapping_sub(late)));
            }
            7 if self.reckless => self.put(format!("{late} t -")),
            _ => {
                let when = self.pick(&["==", ">"]);
                self.put(format!("t {late} {when}"));
                self.sensitive_address(offset);
                self.put(format!("{ARRAY} - * {ARRAY} +"));
            }
        }
    }

    fn sensitive_address(&mut self, offset: u32) {
        match self.rng.u32(..if self.reckless { 9 } else { 4 }) {
            0 | 1 => self.put(97 + offset * 2),
            2 => self.put(SCRATCH - 3 + offset),
            3 => self.put(format!("0@C {offset} +")),
            4 => self.put(format!("0@C {offset} -")),
            5 => {
                let anywhere = self.rng.u32(TEXT..self.address());
                self.put(anywhere);
            }
            6 => self.put(format!("here {offset} +")),
            7 => self.put(self.memory.wrapping_sub(offset)),
            _ => self.put(197 + offset),
        }
    }

    /// A diamond whose arms each push a value.
    fn choice(&mut self, depth: u32) {
        let (other, end) = (self.label(), self.label());
        self.put(other);
        self.condition();
        self.put("?");
        self.expression(depth);
        self.line(format!("{end} 1?\n#{other}"));
        self.expression(depth);
        self.line(format!("\n#{end}"));
    }

    /// A call of an earlier macro, with its results made up or cut down to `wanted`.
    pub(super) fn call(&mut self, depth: u32, wanted: u32) {
        let mut left = 0;
        if let Some(callee) = self.rng.choice(&self.macros).cloned() {
            (0..callee.takes).for_each(|_| self.expression(depth));
            self.put(callee.name);
            left = callee.leaves;
        }
        (left..wanted).for_each(|_| self.leaf());
        for remaining in (wanted..left).rev() {
            self.put(if remaining > 0 { "-" } else { "." });
        }
    }

    /// Text that other statements may rewrite: a digit, an operator or a macro's name.
    fn patchable(&mut self) {
        self.leaf();
        let (text, offset, characters) =
            self.pick(&[("35 +", 1, "0123456789"), ("35 +", 3, "+-*&|<"), ("77@-", 3, "-*&/")]);
        self.sites.push((self.address() + offset, characters));
        self.put(text);
    }
}
