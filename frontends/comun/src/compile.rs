//! Compiles tokens to bytecode, in one pass.

use rustc_hash::FxHashMap;

use crate::bytecode::{self, Env, Instruction, MAX_WORDS, Mark, Op};
use crate::command::{self, Command};
use crate::sources::{Error, Span, quoted};
use crate::token::Token;
use crate::variables::Variables;

/// The most structures that may be open at once.
const MAX_NESTING: usize = 1 << 20;

/// A compiled program.
pub struct Compiled {
    pub words: Vec<u16>,
    pub symbols: Symbols,
}

/// What the source says about the bytecode.
#[derive(Debug, Default)]
pub struct Symbols {
    /// The token of each instruction, from the second up to the start-up code.
    spans: Vec<Span>,
    /// The functions, in the order of their code.
    pub functions: Vec<Function>,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    /// The index of its first instruction.
    pub entry: usize,
}

impl Symbols {
    /// The token that an instruction came from.
    pub fn span(&self, index: usize) -> Option<Span> {
        self.spans.get(index.checked_sub(1)?).copied()
    }
}

/// A structure that awaits its `.`, with the index of the jump that goes past it.
enum Open {
    Branch { skip: u32, has_else: bool },
    Loop,
    Function { skip: u32 },
}

struct Loop {
    head: u32,
    exits: Vec<u32>,
}

/// A program in the making.
pub struct Compiler<'a> {
    code: Vec<Instruction>,
    symbols: Symbols,
    env: Env,
    /// The token that is being compiled.
    span: Span,
    variables: Variables<'a>,
    open: Vec<(Open, Token<'a>)>,
    loops: Vec<Loop>,
    functions: FxHashMap<&'a [u8], u32>,
    labels: FxHashMap<&'a [u8], u32>,
    /// The calls and gotos, whose targets are known only at the end.
    references: Vec<(u32, Token<'a>)>,
    /// The jumps to the end of the program.
    halts: Vec<u32>,
}

impl Default for Compiler<'_> {
    fn default() -> Self {
        Self {
            code: vec![Instruction::new(Op::Arguments, 0)],
            symbols: Symbols::default(),
            env: Env::Native,
            span: Span::default(),
            variables: Variables::default(),
            open: Vec::new(),
            loops: Vec::new(),
            functions: FxHashMap::default(),
            labels: FxHashMap::default(),
            references: Vec::new(),
            halts: Vec::new(),
        }
    }
}

impl<'a> Compiler<'a> {
    /// Compiles the next token.
    pub fn token(&mut self, token: Token<'a>) -> Result<(), Error> {
        self.span = token.span;
        command::parse(token.text)
            .and_then(|(command, keep)| self.command(command, keep, token))
            .map_err(|message| Error::new(token.span, message))?;
        if self.open.len() > MAX_NESTING {
            let message = format!("structures are nested more than {MAX_NESTING} deep");
            return Err(Error::new(token.span, message));
        }
        self.check_length(self.code.len())
    }

    /// Compiles a call of an external function that has no name.
    pub fn call_external(&mut self, number: u32, span: Span) -> Result<(), Error> {
        self.span = span;
        self.control(Op::CallExternal, number);
        self.check_length(self.code.len())
    }

    fn command(&mut self, command: Command<'a>, keep: bool, at: Token<'a>) -> Result<(), String> {
        match command {
            Command::Number(value) => self.literal(value),
            Command::String(text) => {
                // One past the limit is enough for the error.
                text.iter().rev().take(MAX_WORDS).for_each(|&byte| self.literal(byte.into()));
            }
            Command::Simple(op, c1) => _ = self.emit(op, keep, c1, 0),
            Command::Pointer(op, name, c2) => {
                self.emit(op, keep, self.variables.number(self.env, name)?, c2);
            }
            Command::Pointers(op, first, second) => {
                let c2 = self.variables.number(self.env, second)?;
                self.emit(op, keep, self.variables.number(self.env, first)?, c2);
            }
            Command::PrintString => {
                self.open_loop(Some(true));
                self.emit(Op::Output, false, 0, 0);
                self.close_loop();
                self.emit(Op::Pop, false, 0, 0);
            }
            Command::If => {
                self.mark(Mark::If);
                let skip = self.emit(Op::JumpUnless, keep, 0, 0);
                self.open.push((Open::Branch { skip, has_else: false }, at));
            }
            Command::Else => {
                let Some((Open::Branch { skip, has_else: false }, opener)) = self.open.pop() else {
                    return Err("this `;` has no `?` of its own".into());
                };
                let over = self.jump(Mark::Else, 0);
                self.land(skip);
                self.open.push((Open::Branch { skip: over, has_else: true }, opener));
            }
            Command::While | Command::Forever => {
                self.open_loop(matches!(command, Command::While).then_some(keep));
                self.open.push((Open::Loop, at));
            }
            Command::Break => {
                let exit = self.jump(Mark::Break, 0);
                self.loops.last_mut().ok_or("this `!@` is outside every loop")?.exits.push(exit);
            }
            Command::Close => self.close()?,
            Command::Exit => {
                self.mark(Mark::Exit);
                if let Some((Open::Function { .. }, _)) = self.open.first() {
                    self.control(Op::Return, 0);
                } else {
                    let halt = self.control(Op::Jump, 0);
                    self.halts.push(halt);
                }
            }
            Command::Define(name) => self.define(name, at)?,
            Command::Call(text) => {
                let call = self.control(Op::Call, 0);
                self.references.push((call, Token { text, ..at }));
            }
            Command::Label(name) => {
                self.mark(Mark::Label);
                if self.labels.insert(name, self.here()).is_some() {
                    return Err(format!("the label {} is already defined", quoted(name)));
                }
            }
            Command::Goto(text) => {
                let jump = self.jump(Mark::Goto, 0);
                self.references.push((jump, Token { text, ..at }));
            }
            Command::Switch(env) => self.env = env,
            Command::Declare(name, size) => self.variables.declare(self.env, name, size)?,
        }
        Ok(())
    }

    fn define(&mut self, name: &'a [u8], at: Token<'a>) -> Result<(), String> {
        if let Some((_, opener)) = self.open.first() {
            let opener = quoted(opener.text);
            return Err(format!("a function cannot be defined inside {opener}: is a `.` missing?"));
        }
        let skip = self.jump(Mark::Function, 0);
        if self.functions.insert(name, self.here()).is_some() {
            return Err(format!("the function {} is already defined", quoted(name)));
        }
        let name = String::from_utf8_lossy(name).into();
        self.symbols.functions.push(Function { name, entry: self.code.len() });
        self.open.push((Open::Function { skip }, at));
        Ok(())
    }

    /// Starts a loop. `test` says whether its test keeps the value, if it has one.
    fn open_loop(&mut self, test: Option<bool>) {
        self.mark(Mark::Loop);
        let head = self.here();
        let exits = test.map(|keep| self.emit(Op::JumpUnless, keep, 0, 0)).into_iter().collect();
        self.loops.push(Loop { head, exits });
    }

    fn close_loop(&mut self) {
        let Loop { head, exits } = self.loops.pop().expect("a loop is open");
        self.jump(Mark::EndLoop, head);
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    fn close(&mut self) -> Result<(), String> {
        match self.open.pop().ok_or("this `.` has nothing to close")?.0 {
            Open::Branch { skip, .. } => {
                self.mark(Mark::EndIf);
                self.land(skip);
            }
            Open::Loop => self.close_loop(),
            Open::Function { skip } => {
                self.control(Op::Return, 0);
                self.land(skip);
            }
        }
        Ok(())
    }

    /// Ends the program. A call of a function that it does not define becomes a `CAE` of that
    /// name's place in `externals`.
    pub fn finish(mut self, externals: &[String]) -> Result<Compiled, Error> {
        if let Some((_, opener)) = self.open.last() {
            let message = format!("this {} has no `.` to close it", quoted(opener.text));
            return Err(Error::new(opener.span, message));
        }
        self.resolve_references(externals)?;
        let setup = self.variables.setup();
        if !setup.is_empty() {
            self.halts.push(self.here() + 1);
            self.code.push(Instruction::new(Op::Describe, Mark::Function as u32));
            self.code.push(Instruction::new(Op::Jump, 0));
            self.code[0] = Instruction::new(Op::Call, self.here());
            self.code.extend(setup);
            self.code.extend([Op::Arguments, Op::Return].map(|op| Instruction::new(op, 0)));
        }
        std::mem::take(&mut self.halts).into_iter().for_each(|halt| self.land(halt));
        self.code.push(Instruction::new(Op::End, 0));
        let words = bytecode::write(&self.code);
        self.check_length(words.len())?;
        Ok(Compiled { words, symbols: self.symbols })
    }

    fn resolve_references(&mut self, externals: &[String]) -> Result<(), Error> {
        let externals: FxHashMap<_, _> = externals.iter().map(String::as_bytes).zip(0..).collect();
        for &(index, Token { text: name, span }) in &self.references {
            let instruction = &mut self.code[index as usize];
            instruction.c1 = if instruction.op == Op::Jump {
                let unknown = || Error::new(span, format!("unknown label {}", quoted(name)));
                *self.labels.get(name).ok_or_else(unknown)?
            } else if let Some(&entry) = self.functions.get(name) {
                entry
            } else {
                instruction.op = Op::CallExternal;
                let unknown = || Error::new(span, format!("unknown function {}", quoted(name)));
                *externals.get(name).ok_or_else(unknown)?
            };
        }
        Ok(())
    }

    fn check_length(&self, words: usize) -> Result<(), Error> {
        let message = || format!("the bytecode is longer than the limit of {MAX_WORDS} words");
        if words > MAX_WORDS { Err(Error::new(self.span, message())) } else { Ok(()) }
    }

    /// The index of the next instruction.
    fn here(&self) -> u32 {
        self.code.len() as u32
    }

    fn push(&mut self, instruction: Instruction) -> u32 {
        self.code.push(instruction);
        self.symbols.spans.push(self.span);
        self.here() - 1
    }

    /// Adds an instruction of the current environment and gives its index.
    fn emit(&mut self, op: Op, keep: bool, c1: u32, c2: u32) -> u32 {
        self.push(Instruction { op, env: self.env, keep, c1, c2 })
    }

    /// Adds an instruction that touches no environment and gives its index.
    fn control(&mut self, op: Op, c1: u32) -> u32 {
        self.push(Instruction::new(op, c1))
    }

    fn literal(&mut self, value: u32) {
        self.emit(Op::Constant, true, value & self.env.width().mask() as u32, 0);
    }

    fn mark(&mut self, mark: Mark) {
        self.control(Op::Describe, mark as u32);
    }

    fn jump(&mut self, mark: Mark, target: u32) -> u32 {
        self.mark(mark);
        self.control(Op::Jump, target)
    }

    /// Makes an earlier jump go to the next instruction.
    fn land(&mut self, jump: u32) {
        self.code[jump as usize].c1 = self.here();
    }
}
