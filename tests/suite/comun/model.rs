//! A plain bytecode interpreter that shares nothing with the front end.
//!
//! The engines all run one IR, so they can agree on a wrong lowering. This does not.

use std::collections::HashMap;

const BITS: [u32; 4] = [32, 8, 16, 32];

#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    Ended,
    Trapped,
    TooLong,
}

struct Word {
    opcode: u8,
    env: usize,
    keep: bool,
    constant: u64,
    pair: (u64, u64),
}

fn decode(words: &[u16]) -> Word {
    let len = 1 + words.iter().take_while(|&&word| word & 0x1000 != 0).count();
    let constant =
        words[..len].iter().rfold(0, |bits, &word| bits << 4 | u64::from(word >> 8 & 15));
    let pair = (constant % (1 << (2 * len)), constant >> (2 * len));
    let first = words[0];
    Word {
        opcode: first as u8,
        env: usize::from(first >> 14),
        keep: first & 0x2000 != 0,
        constant,
        pair,
    }
}

pub struct Model<'a> {
    pub memory: [Vec<u32>; 4],
    pub output: Vec<u8>,
    words: &'a [u16],
    input: &'a [u8],
    input_ended: bool,
    tops: [i64; 4],
    pointers: HashMap<(usize, u64), i32>,
    calls: Vec<usize>,
    depth: usize,
    pc: usize,
    env: usize,
}

impl<'a> Model<'a> {
    /// A machine with `depth` free cells in each environment, and room for as many calls.
    pub fn new(words: &'a [u16], input: &'a [u8], depth: usize) -> Self {
        let mut declared = [0; 4];
        for word in (0..words.len()).map(|at| decode(&words[at..])).filter(|w| w.opcode == 0x10) {
            declared[word.env] = declared[word.env].max(word.pair.1 as usize);
        }
        Self {
            memory: declared.map(|cells| vec![0; cells + 1 + depth]),
            output: Vec::new(),
            words,
            input,
            input_ended: false,
            tops: [0; 4],
            pointers: HashMap::new(),
            calls: Vec::new(),
            depth,
            pc: 0,
            env: 0,
        }
    }

    pub fn run(&mut self, steps: u64) -> Ending {
        for _ in 0..steps {
            let word = decode(&self.words[self.pc..]);
            if word.opcode == 0 {
                return Ending::Ended;
            }
            (self.pc, self.env) = (self.pc + 1, word.env);
            if self.step(&word).is_none() {
                return Ending::Trapped;
            }
        }
        Ending::TooLong
    }

    fn address(&self, pointer: u64) -> i64 {
        match pointer {
            ..16 => self.tops[self.env] - pointer as i64,
            _ => self.pointers.get(&(self.env, pointer)).map_or(0, |&address| address.into()),
        }
    }

    fn point(&mut self, pointer: u64, address: i64) -> Option<()> {
        match pointer {
            0 if !(-1..self.memory[self.env].len() as i64).contains(&address) => return None,
            0 => self.tops[self.env] = address,
            1..16 => {}
            _ => _ = self.pointers.insert((self.env, pointer), address as i32),
        }
        Some(())
    }

    fn read(&self, address: i64) -> Option<i64> {
        self.memory[self.env].get(usize::try_from(address).ok()?).map(|&cell| cell.into())
    }

    fn write(&mut self, address: i64, value: i64) -> Option<()> {
        let value = self.cut(value) as u32;
        *self.memory[self.env].get_mut(usize::try_from(address).ok()?)? = value;
        Some(())
    }

    fn cut(&self, value: i64) -> i64 {
        value & ((1 << BITS[self.env]) - 1)
    }

    fn signed(&self, value: i64) -> i64 {
        value << (64 - BITS[self.env]) >> (64 - BITS[self.env])
    }

    fn push(&mut self, value: i64) -> Option<()> {
        self.point(0, self.address(0) + 1)?;
        self.write(self.address(0), value)
    }

    fn pop(&mut self, word: &Word, cells: i64) -> Option<()> {
        self.point(0, self.address(0) - if word.keep { 0 } else { cells })
    }

    /// The top cells, deepest first.
    fn take<const N: usize>(&mut self, word: &Word) -> Option<[i64; N]> {
        let cells = (0..N as u64).rev().map(|under| self.read(self.address(under)));
        let cells = cells.collect::<Option<Vec<_>>>()?;
        self.pop(word, N as i64)?;
        cells.try_into().ok()
    }

    fn step(&mut self, word: &Word) -> Option<()> {
        let (c, (c1, c2), top) = (word.constant, word.pair, self.address(0));
        match word.opcode {
            0x01..=0x03 => {}
            0x07 if self.calls.len() == self.depth => return None,
            0x07 => self.calls.push(std::mem::replace(&mut self.pc, c as usize)),
            0x09 => self.pc = self.calls.pop()?,
            0x0A | 0x0B => {
                if (self.take(word)? != [0]) == (word.opcode == 0x0A) {
                    self.pc = c as usize;
                }
            }
            0x0C => self.pc = c as usize,
            0x0F => {
                self.env = 0;
                self.push(0)?;
            }
            0x10 => self.point(c1, c2 as i64)?,
            0x11 => self.point(c1, self.address(c1) + ((c2 as i64) << 60 >> 60))?,
            0x12 if c == 0 => self.point(0, top + self.signed(self.read(top)?))?,
            0x12 => {
                let [x] = self.take(word)?;
                self.point(c, self.address(c) + self.signed(x))?;
            }
            0x13 => self.point(c1, self.address(c2))?,
            0x14 => {
                let address = self.address(c);
                let [x] = self.take(word)?;
                self.write(address, x)?;
            }
            0x15 => self.push(self.read(self.address(c))?)?,
            0x16 => {
                let order = self.address(c2).cmp(&self.address(c1));
                self.push((order as i64).rem_euclid(3))?;
            }
            0x17 => {
                let [x] = self.take(word)?;
                self.push(self.read(top - x)?)?;
            }
            0x1A => {
                self.push(c as i64)?;
                self.pop(word, 1)?;
            }
            0x1B => {
                let [z, y, x] = self.take(word)?;
                self.push(if z != 0 { y } else { x })?;
            }
            0x1C => {
                let [y, x] = self.take(word)?;
                self.push(x)?;
                self.push(y)?;
            }
            0x1D => {
                let [x] = self.take(word)?;
                self.env = c as usize;
                self.write(self.address(0), x)?;
            }
            0x1E => self.pop(word, c as i64 + 1)?,
            0x1F => {
                let [x] = self.take(word)?;
                self.output.push(x as u8);
            }
            0x82 => {
                let [x] = self.take(word)?;
                self.push(!x)?;
            }
            0xF3 => self.push(top)?,
            0xFB => self.push((!self.input_ended).into())?,
            0xFF => {
                let byte = self.input.split_off_first();
                self.input_ended = byte.is_none();
                self.push(byte.map_or(0, |&byte| byte.into()))?;
            }
            opcode if opcode % 2 == 0 => {
                let [y, x] = self.take(word)?;
                self.push(self.binary(opcode, y, x)?)?;
            }
            opcode => {
                let [y] = self.take(word)?;
                self.push(self.binary(opcode - 1, y, self.cut(c as i64))?)?;
            }
        }
        Some(())
    }

    fn binary(&self, opcode: u8, y: i64, x: i64) -> Option<i64> {
        let (sy, sx) = (self.signed(y), self.signed(x));
        Some(match opcode {
            0x20 => y + x,
            0x24 => y - x,
            0x28 => y.wrapping_mul(x),
            0x2C => y.checked_div(x)?,
            0x30 => sy.checked_div(sx)?,
            0x34 => y.checked_rem(x)?,
            0x38 => sy.checked_rem(sx)?,
            0x40 => (y > x).into(),
            0x44 => (y >= x).into(),
            0x48 => (y < x).into(),
            0x4C => (y <= x).into(),
            0x50 => (sy > sx).into(),
            0x54 => (sy >= sx).into(),
            0x58 => (sy < sx).into(),
            0x5C => (sy <= sx).into(),
            0x60 => (y == x).into(),
            0x64 => (y != x).into(),
            0x68 => y & x,
            0x6C => y | x,
            0x70 => y ^ x,
            0x74 => (y != 0 && x != 0).into(),
            0x78 => (y != 0 || x != 0).into(),
            0x7C => ((y != 0) != (x != 0)).into(),
            0x84 => y >> x.min(32),
            0x88 => y << x.min(32),
            _ => panic!("opcode {opcode:#x}"),
        })
    }
}
