//! Text that leaves the stack as it was, unless disturbing it is the point.

use super::{ARRAY, Generator};

/// The statements that hold no other come first.
const SIMPLE: usize = 13;

impl Generator<'_> {
    pub(super) fn statement(&mut self, depth: u32) {
        let kinds: [fn(&mut Self, u32); _] = [
            Self::assignment,
            Self::overlapping_stores,
            Self::computed_store,
            Self::output,
            |this, _| this.call(1, 0),
            Self::stack_shuffle,
            Self::pile_up,
            Self::drift,
            Self::rewritten_return,
            Self::free_slot,
            Self::patch,
            Self::written_code,
            Self::accident,
            Self::conditional,
            Self::uneven_arms,
            Self::counted_loop,
            Self::loop_with_two_entries,
            Self::switch,
            Self::nested_return,
            Self::value_held_across,
        ];
        let choices = if depth == 0 { SIMPLE } else { kinds.len() };
        let allowed: Vec<_> = (0..choices).filter(|at| self.repertoire >> at & 1 == 1).collect();
        kinds[self.pick(&allowed)](self, depth.saturating_sub(1));
        self.line("");
    }

    fn statements(&mut self, depth: u32) {
        (0..self.rng.u32(1..=2)).for_each(|_| self.statement(depth));
    }

    /// Mixes the top value into a variable, so that a wrong one in any round is seen at the end.
    fn absorb(&mut self) {
        self.put("136@r 31 @* @- 136@w");
    }

    fn assignment(&mut self, _: u32) {
        self.expression(3);
        let variable = self.variable();
        self.put(format!("{variable}@w {variable}@r"));
        self.absorb();
    }

    fn overlapping_stores(&mut self, _: u32) {
        let base = self.variable();
        for _ in 0..self.rng.u32(2..5) {
            self.expression(1);
            let (address, store) = (base + self.rng.u32(..6), self.pick(&["@w", "@w", "w8"]));
            self.put(format!("{address} {store}"));
        }
        let address = base + self.rng.u32(..8) - 2;
        self.put(format!("{address}@r"));
        self.absorb();
    }

    fn computed_store(&mut self, _: u32) {
        let variable = self.variable();
        self.put(format!("{variable}@r 1 + {variable}@w"));
        self.expression(2);
        self.computed_address(1);
        let store = self.pick(&["@w", "@w", "w8"]);
        self.put(format!("{store} {variable}@r"));
        self.absorb();
    }

    fn output(&mut self, _: u32) {
        self.expression(2);
        self.put(".");
    }

    fn stack_shuffle(&mut self, _: u32) {
        let count = self.rng.u32(2..14);
        (0..count).for_each(|_| self.expression(0));
        for _ in 1..count {
            let combine = self.pick(&["-", "swap -", "over * +", "drop", "dup . +"]);
            self.put(combine);
        }
        self.absorb();
    }

    /// One loop pushes as many values as a second takes off.
    fn pile_up(&mut self, _: u32) {
        let (count, left, push, pop) = (self.cell(), self.cell(), self.label(), self.label());
        self.expression(1);
        self.line(format!("7 & 1 + dup {count}@w {left}@w\n#{push}"));
        self.expression(1);
        self.line(format!("{count}@r 1 - {count}@w {push} {count}@r ?\n#{pop}"));
        self.absorb();
        self.put(format!("{left}@r 1 - {left}@w {pop} {left}@r ?"));
    }

    /// The stack grows over some rounds, and shrinks over others.
    fn drift(&mut self, _: u32) {
        let (count, pop, end) = (self.cell(), self.label(), self.label());
        self.put(pop);
        self.condition();
        self.put("?");
        self.expression(1);
        self.line(format!("{count}@r 1 + {count}@w {end} 1?\n#{pop}"));
        if !(self.reckless && self.one_in(3)) {
            self.put(format!("{end} {count}@r 0 == ?"));
        }
        self.absorb();
        self.line(format!("{count}@r 1 - {count}@w\n#{end}"));
    }

    fn rewritten_return(&mut self, _: u32) {
        match self.rng.u32(..4) {
            0 => self.put("6 skip words"),
            // It returns to the start of a number or into the middle of it.
            1 => {
                self.condition();
                self.put("nez 3 * skip 12345");
                self.absorb();
            }
            2 => {
                self.expression(1);
                self.put("3 & 4 * skip 65. 66. 67. 68.");
            }
            _ => {
                let (count, back, end) = (self.cell(), self.cell(), self.label());
                self.put(format!("3 {count}@w here dup {back}@w drop"));
                self.put(format!("{count}@r 1 - {count}@w {end} {count}@r 1 < ?"));
                self.line(format!("{back}@r dup goto\n#{end}"));
            }
        }
    }

    /// Uses a free slot of the call stack as memory, with calls in between.
    fn free_slot(&mut self, _: u32) {
        let (offset, end) = (self.rng.u32(..24), self.label());
        self.put(end);
        self.condition();
        self.put("?");
        self.expression(1);
        self.line(format!("0@C {offset} + @w\n#{end}"));
        self.call(0, 0);
        self.put(format!("0@C {offset} + @r"));
        self.absorb();
    }

    /// Rewrites the text: some earlier expression, or the very next words.
    fn patch(&mut self, _: u32) {
        if let Some(&(address, characters)) = self.rng.choice(&self.sites)
            && !self.one_in(4)
        {
            let [a, b] = [(); 2].map(|()| u32::from(self.pick(characters.as_bytes())));
            self.condition();
            self.put(format!("nez {} * {a} + {address} w8", b.wrapping_sub(a)));
            return;
        }
        let digits = u32::from_le_bytes(*b"1234");
        self.condition();
        self.put(format!("nez {digits} +"));
        match self.rng.bool() {
            true => self.put(format!("{:05}@w 0000", self.address() + 8)),
            false => self.put("here 8 + @w 0000"),
        }
        self.absorb();
    }

    /// Writes a few characters of code far from the text, and runs them.
    fn written_code(&mut self, _: u32) {
        let (address, label) = (20_000 + self.rng.u32(..3) * 2, self.label());
        self.condition();
        self.put(format!("nez {} + {address}@w", u32::from_le_bytes(*b"42 ;")));
        self.line(format!("run{label} {label} 1?\n#run{label}\n{address} goto\n#{label}"));
        self.absorb();
    }

    /// Something that ends the program or the main loop, in a late round.
    fn accident(&mut self, _: u32) {
        let (late, end) = (self.late(), self.label());
        if !self.reckless {
            return self.assignment(0);
        }
        self.put(format!("{end} t {late} - ?"));
        self.expression(1);
        let accidents = [
            "0 /",
            "t t - /",
            "4294967294 @w",
            "t not @r",
            "nonsense",
            "999 1?",
            "t 1000 + 1?",
            ";",
            "goto",
            "終",
            "\x1b",
            "- - - - - - - - - -",
        ];
        match self.rng.u32(..8) {
            0 => self.put(format!("\n#again{end}\nagain{end}")),
            1 => self.put(format!("\n#{0}\nt {0} 1?", end + 100_000)),
            2 => self.put("5 1?"),
            _ => {
                let accident = self.pick(&accidents);
                self.put(accident);
            }
        }
        self.line(format!("\n#{end}"));
    }

    fn conditional(&mut self, depth: u32) {
        let (other, end) = (self.label(), self.label());
        if self.rng.bool() {
            self.put(other);
            self.condition();
        } else {
            self.condition();
            self.put(format!("{other} swap"));
        }
        self.put("?");
        self.statements(depth);
        if self.rng.bool() {
            self.put(format!("{end} 1?"));
        }
        self.line(format!("\n#{other}"));
        if self.rng.bool() {
            self.statements(depth);
        }
        self.line(format!("#{end}"));
    }

    /// Two paths meet with different depths, and part again later.
    fn uneven_arms(&mut self, depth: u32) {
        let (flag, join, end) = (self.cell(), self.label(), self.label());
        let count = self.rng.u32(1..4);
        self.condition();
        self.put(format!("{flag}@w {join} {flag}@r ?"));
        (0..count).for_each(|_| self.expression(1));
        self.line(format!("\n#{join}"));
        self.statements(depth);
        self.put(format!("{end} {flag}@r ?"));
        (0..count).for_each(|_| self.absorb());
        self.line(format!("\n#{end}"));
    }

    fn counted_loop(&mut self, depth: u32) {
        let (head, end, count) = (self.label(), self.label(), self.rng.u32(1..6));
        if self.rng.bool() {
            self.line(format!("{count}\n#{head}"));
            self.statements(depth);
            self.put(format!("dup 4 * {ARRAY} + over swap @w 1 - dup {head} swap ? drop"));
            return;
        }
        let counter = self.cell();
        self.line(format!("0 {counter}@w\n#{head}\n{end} {counter}@r {count} == ?"));
        self.statements(depth);
        if self.one_in(3) {
            self.put(end);
            self.condition();
            self.put("?");
        }
        self.line(format!("{counter}@r 1 + {counter}@w {head} 1?\n#{end}"));
    }

    fn loop_with_two_entries(&mut self, depth: u32) {
        let (head, middle, counter) = (self.label(), self.label(), self.cell());
        self.put(format!("3 {counter}@w {middle}"));
        self.condition();
        self.line(format!("?\n#{head}"));
        self.statement(depth);
        self.line(format!("#{middle}"));
        self.statement(depth);
        self.put(format!("{counter}@r 1 - {counter}@w {head} {counter}@r 0 > ?"));
    }

    /// A jump to a computed label. Some arms fall into the next, and some are first seen late.
    fn switch(&mut self, depth: u32) {
        let (arms, late, first) = (self.pick(&[2, 4, 4, 16]), self.late(), self.labels + 1);
        self.labels += arms + 1;
        match self.rng.u32(..4) {
            0 => self.put(format!("t {late} / t 1 & +")),
            1 => self.put("t"),
            _ => self.expression(2),
        }
        self.put(format!("{} & {first} +", arms - 1));
        if self.one_in(3) {
            self.condition();
        } else {
            self.put(1);
        }
        self.put("?");
        for arm in first..first + arms {
            self.line(format!("\n#{arm}"));
            if arms > 4 {
                self.put(arm);
                self.absorb();
            } else {
                self.statement(depth);
            }
            if !self.one_in(4) {
                self.put(format!("{} 1?", first + arms));
            }
        }
        self.line(format!("\n#{}", first + arms));
    }

    /// A macro that may move its own return or its caller's, or never return.
    fn nested_return(&mut self, depth: u32) {
        let (usual, end) = (self.label(), self.label());
        self.line(format!("outer{end} 89 . {end} 1?\n#outer{end}\ninner{end} 88 . ;\n#inner{end}"));
        self.statement(depth);
        self.put(usual);
        self.condition();
        self.put("?");
        match self.rng.u32(..4) {
            0 if self.reckless => self.put(format!("{end} 1?")),
            0 | 1 => self.put("0@C 8 - @r 5 + 0@C 8 - @w ;"),
            _ => self.put("0@C 4 - @r 5 + 0@C 4 - @w ;"),
        }
        self.line(format!("\n#{usual}\n;\n#{end}"));
    }

    /// Values that must survive whatever happens above them.
    fn value_held_across(&mut self, depth: u32) {
        let count = self.rng.u32(1..4);
        (0..count).for_each(|_| self.expression(1));
        self.statements(depth);
        (0..count).for_each(|_| self.absorb());
    }
}
