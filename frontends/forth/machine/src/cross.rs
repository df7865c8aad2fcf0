//! The cross-compiler, which lays down the kernel just as the kernel will lay down the rest.
//!
//! Outside a definition it knows numbers, `:`, `constant`, `variable`, `buffer:`, `immediate`,
//! `compile-only`, `inline`, `internal` and `external`, and two directives that take the rest of
//! the line: `primitives` makes a word of each opcode named, and `opcodes` a constant `op-NAME`.
//! Inside one it knows the control structures, `[']` and the words defined so far.

use std::collections::HashMap;

use crate::dictionary::{
    COMPILE_ONLY, EXTERNAL, FLAGS, IMMEDIATE, INTERNAL, REVEALED, hash, lay_header,
};
use crate::header::{self, Cell, MAGIC, MARKS};
use crate::memory::ORIGIN;
use crate::shortcut::SHORTCUTS;
use crate::{Call, Op, Operand};

const BUCKETS: usize = 2048;

type Words<'a> = std::str::SplitAsciiWhitespace<'a>;

/// The kernel so far. Positions are offsets in the image.
pub struct Cross {
    image: Vec<u8>,
    table: usize,
    /// The position of each word's code.
    words: HashMap<String, usize>,
    list: u32,
    latest: Option<usize>,
    /// The position of the latest word's code.
    code: usize,
    /// The name of the definition that is open.
    defining: Option<String>,
    number: Option<i64>,
    /// Operands that wait for a target and targets that wait for a jump, innermost last.
    control: Vec<usize>,
}

fn address(position: usize) -> u32 {
    ORIGIN as u32 + position as u32
}

fn number(word: &str) -> Option<i64> {
    word.strip_prefix('$').map_or_else(|| word.parse(), |hex| i64::from_str_radix(hex, 16)).ok()
}

impl Cross {
    /// Starts with the header, and with words for what the system and its host must agree on.
    pub fn new() -> Self {
        let table = (header::END - ORIGIN) as usize;
        let mut cross = Self {
            image: vec![0; table + 4 * BUCKETS],
            table,
            words: HashMap::new(),
            list: INTERNAL,
            latest: None,
            code: 0,
            defining: None,
            number: None,
            control: Vec::new(),
        };
        cross.image[8..16].copy_from_slice(MAGIC);
        cross.opcode_table();
        cross.constant("origin", ORIGIN as i64);
        cross.constant("marks", MARKS.start as i64);
        for &(call, name) in Call::NAMES {
            cross.short_word(name, &[Op::Host as u8, call as u8]);
        }
        for (&(name, _), number) in SHORTCUTS.iter().zip(0..) {
            cross.short_word(name, &[Op::Shortcut as u8, number]);
        }
        for &(cell, name) in Cell::NAMES {
            let is_external =
                matches!(cell, Cell::State | Cell::ToIn | Cell::Base | Cell::Point | Cell::Here);
            cross.list = if is_external { EXTERNAL } else { INTERNAL };
            cross.constant(name, cell.address() as i64);
        }
        cross
    }

    /// Compiles one line of the kernel.
    pub fn line(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split_ascii_whitespace();
        while let Some(word) = words.next() {
            match word {
                "\\" => break,
                "(" => drop(words.find(|word| word.ends_with(')'))),
                _ if self.defining.is_some() => self.compile(word, &mut words)?,
                _ => self.interpret(word, &mut words)?,
            }
        }
        Ok(())
    }

    /// The image, which starts at the word `entry`.
    pub fn finish(mut self, entry: &str) -> Result<Vec<u8>, String> {
        self.image[0] = Op::Branch32 as u8;
        self.put(1, self.find(entry)? as u32 - 1);
        for (cell, value) in [
            (Cell::Here, address(self.image.len())),
            (Cell::Latest, self.latest.map_or(0, address)),
            (Cell::Table, address(self.table)),
            (Cell::TableMask, BUCKETS as u32 - 1),
            (Cell::Names, self.words.len() as u32),
        ] {
            cell.patch(&mut self.image, value.into());
        }
        Ok(self.image)
    }

    fn interpret(&mut self, word: &str, rest: &mut Words<'_>) -> Result<(), String> {
        let mut name = || rest.next().ok_or(format!("`{word}` needs a name"));
        let opcode = |name| Op::from_name(name).ok_or(format!("no opcode is called `{name}`"));
        let mut argument = self.number.take().ok_or(format!("`{word}` needs a number"));
        match word {
            "external" => self.list = EXTERNAL,
            "internal" => self.list = INTERNAL,
            "immediate" => self.flag(IMMEDIATE),
            "compile-only" => self.flag(COMPILE_ONLY),
            "inline" => self.inline(),
            ":" => {
                let name = name()?;
                self.header(name);
                self.defining = Some(name.into());
            }
            "constant" => self.constant(name()?, argument?),
            "variable" | "buffer:" => {
                if word == "variable" {
                    argument = Ok(8);
                }
                self.data(name()?, &vec![0; argument? as usize]);
            }
            "primitives" => {
                for name in rest {
                    match name {
                        "compile-only" => self.flag(COMPILE_ONLY),
                        _ => self.short_word(name, &[opcode(name)? as u8]),
                    }
                }
            }
            "opcodes" => {
                for name in rest {
                    self.constant(&format!("op-{name}"), opcode(name)? as i64);
                }
            }
            _ => self.number = Some(number(word).ok_or(format!("unknown directive `{word}`"))?),
        }
        Ok(())
    }

    fn compile(&mut self, word: &str, rest: &mut Words<'_>) -> Result<(), String> {
        match word {
            ";" if self.control.is_empty() => {
                self.op(Op::Exit);
                let name = self.defining.take().unwrap_or_default();
                self.reveal(&name);
            }
            "exit" => self.op(Op::Exit),
            "i" => self.op(Op::ReturnsTop),
            "[']" => self.literal(address(self.find(rest.next().unwrap_or_default())?).into()),
            "if" => self.forward(Op::IfFalse16),
            "else" => {
                let origin = self.pop()?;
                self.forward(Op::Branch16);
                self.land(origin);
            }
            "then" => self.resolve()?,
            "begin" => {
                self.control.push(self.image.len());
                self.op(Op::Label);
            }
            "while" => {
                let start = self.pop()?;
                self.forward(Op::IfFalse16);
                self.control.push(start);
            }
            "until" => self.back(Op::IfFalse16)?,
            "again" => self.back(Op::Branch16)?,
            "repeat" => {
                self.back(Op::Branch16)?;
                self.resolve()?;
            }
            "?do" => {
                self.forward(Op::DoUnlessEqual);
                self.control.push(self.image.len());
            }
            "loop" => {
                self.back(Op::Loop)?;
                self.resolve()?;
                self.op(Op::Unloop);
            }
            ";" => return Err("a control structure is still open".into()),
            _ => match (self.find(word), number(word)) {
                (Err(_), Some(number)) => self.literal(number),
                (code, _) => self.use_word(code?),
            },
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        self.words.get(name).copied().ok_or(format!("undefined word `{name}`"))
    }

    fn use_word(&mut self, code: usize) {
        match usize::from(self.image[code - 1]) {
            0 => {
                self.op(Op::Call16);
                let offset = code as isize - (self.image.len() + 2) as isize;
                let offset = i16::try_from(offset).expect("the kernel is under 32 KiB");
                self.image.extend(offset.to_le_bytes());
            }
            len => self.image.extend_from_within(code..code + len),
        }
    }

    fn op(&mut self, op: Op) {
        self.image.push(op as u8);
    }

    fn literal(&mut self, value: i64) {
        let op = Op::literal(value);
        self.op(op);
        self.image.extend(&value.to_le_bytes()[..op.operand().size()]);
    }

    fn put(&mut self, position: usize, value: u32) {
        self.image[position..position + 4].copy_from_slice(&value.to_le_bytes());
    }

    fn pop(&mut self) -> Result<usize, String> {
        self.control.pop().ok_or("no control structure is open".into())
    }

    fn forward(&mut self, op: Op) {
        self.op(op);
        self.control.push(self.image.len());
        self.image.extend([0; 2]);
    }

    fn land(&mut self, operand: usize) {
        let offset = (self.image.len() - operand) as u16;
        self.image[operand..operand + 2].copy_from_slice(&offset.to_le_bytes());
        self.op(Op::Label);
    }

    fn resolve(&mut self) -> Result<(), String> {
        self.pop().map(|operand| self.land(operand))
    }

    fn back(&mut self, op: Op) -> Result<(), String> {
        let target = self.pop()?;
        self.op(op);
        self.image.extend((target.wrapping_sub(self.image.len()) as u16).to_le_bytes());
        Ok(())
    }

    fn header(&mut self, name: &str) {
        let previous = self.latest.replace(self.image.len()).map_or(0, address);
        lay_header(&mut self.image, previous, name, self.list);
        self.code = self.image.len();
    }

    fn flag(&mut self, flag: u8) {
        self.image[self.latest.expect("`new` defines words") + FLAGS] |= flag;
    }

    fn inline(&mut self) {
        self.image[self.code - 1] = (self.image.len() - 1 - self.code) as u8;
    }

    fn reveal(&mut self, name: &str) {
        let header = self.latest.expect("a header comes first");
        let bucket = self.table + 4 * ((hash(name.as_bytes()) + self.list) as usize % BUCKETS);
        self.image.copy_within(bucket..bucket + 4, header);
        self.put(bucket, address(header));
        self.flag(REVEALED);
        self.words.insert(name.into(), self.code);
    }

    /// Ends a word whose code is copied to wherever it is used.
    fn end_inline(&mut self, name: &str) {
        self.op(Op::Exit);
        self.inline();
        self.reveal(name);
    }

    fn short_word(&mut self, name: &str, code: &[u8]) {
        self.header(name);
        self.image.extend(code);
        self.end_inline(name);
    }

    fn constant(&mut self, name: &str, value: i64) {
        self.header(name);
        self.literal(value);
        self.end_inline(name);
    }

    /// Defines a word that gives the aligned address of `bytes`.
    fn data(&mut self, name: &str, bytes: &[u8]) {
        self.image.resize(self.image.len().next_multiple_of(8), 0);
        let start = address(self.image.len());
        self.image.extend(bytes);
        self.constant(name, start.into());
    }

    /// The table that `see` reads. system/tools.fth describes it.
    fn opcode_table(&mut self) {
        let mut table = Vec::new();
        for &op in Op::ALL {
            let kind = match op.operand() {
                Operand::Absent | Operand::Signed(_) => 0,
                Operand::Unsigned(_) => 1,
                Operand::Jump(_) => 2,
                Operand::Call(_) => 3,
            };
            table.extend([op as u8, op.operand().size() as u8, kind, op.name().len() as u8]);
            table.extend(op.name().bytes());
        }
        table.push(0);
        self.data("opcode-table", &table);
    }
}
