//! Compiles tokens to bytecode, in one pass. After an error it goes on, to find the others.

mod structures;

use std::sync::Arc;

use bootlace_runtime::spelling::{false_blank, hint};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bytecode::{self, Code, Env, Instruction, MAX_WORDS, Mark, Op};
use crate::command::{self, Command};
use crate::mistakes::Mistakes;
use crate::names::Names;
use crate::sources::{Sources, Span, quoted};
use crate::symbols::Symbols;
use crate::token::Token;
use crate::variables::Variables;
use structures::{MAX_NESTING, Open, Structures};

struct Loop {
    head: u32,
    exits: Vec<u32>,
}

/// A program in the making.
pub struct Compiler<'a> {
    sources: &'a Arc<Sources>,
    code: Vec<Instruction>,
    spans: Vec<Option<Span>>,
    env: Env,
    /// The token that is being compiled.
    span: Span,
    variables: Variables,
    structures: Structures<'a>,
    loops: Vec<Loop>,
    functions: Names<u32>,
    labels: Names<u32>,
    /// The names that calls and gotos use. Until the end, such an instruction holds a number here.
    references: Names<()>,
    gotos: Vec<u32>,
    /// The jumps to the end of the program.
    halts: Vec<u32>,
    mistakes: Mistakes,
    /// Whether an earlier pass has lost some of the text, which may define or close anything.
    is_partial: bool,
    /// Whether the program has passed a limit, after which nothing more is read.
    is_too_large: bool,
    /// The unknown pointers that have been reported.
    unknown: FxHashSet<(Env, &'a [u8])>,
}

impl<'a> Compiler<'a> {
    /// A compiler that adds to the `mistakes` of earlier passes.
    pub fn new(sources: &'a Arc<Sources>, mistakes: Mistakes) -> Self {
        Self {
            sources,
            code: vec![Instruction::new(Op::Arguments, 0)],
            spans: vec![None],
            env: Env::Native,
            span: Span::default(),
            variables: Variables::default(),
            structures: Structures::new(sources),
            loops: Vec::new(),
            functions: Names::default(),
            labels: Names::default(),
            references: Names::default(),
            gotos: Vec::new(),
            halts: Vec::new(),
            is_partial: !mistakes.is_empty(),
            mistakes,
            is_too_large: false,
            unknown: FxHashSet::default(),
        }
    }

    /// Compiles the next token.
    pub fn token(&mut self, token: Token<'a>) {
        if self.has_stopped() {
            return;
        }
        self.span = token.span;
        match command::parse(token.text) {
            Ok((command, keep)) => {
                if let Err(message) = self.command(command, keep, token) {
                    self.mistakes.add(token.span, message);
                }
            }
            Err(message) => self.unreadable(token, message),
        }
        if self.structures.depth() > MAX_NESTING {
            self.exceed(format!("structures are nested more than {MAX_NESTING} deep"));
        }
        self.check_length(self.code.len());
    }

    /// Compiles a call of an external function that has no name.
    pub fn call_external(&mut self, number: u32, span: Span) {
        if !self.has_stopped() {
            self.span = span;
            self.control(Op::CallExternal, number);
            self.check_length(self.code.len());
        }
    }

    fn has_stopped(&self) -> bool {
        self.is_too_large || self.mistakes.is_full()
    }

    /// Reports a token that is no command, and does what it was likely meant to do, so that it
    /// causes no further errors.
    fn unreadable(&mut self, token: Token<'a>, message: String) {
        let after_string = token.text.rsplit(|&byte| byte == b'"').next().unwrap_or_default();
        let Some(remark) = false_blank(after_string) else {
            self.mistakes.add(token.span, message);
            if let Some(command) = command::guess(token.text) {
                let _ = self.command(command, false, token);
            }
            return;
        };
        self.mistakes.add(token.span, format!("{message} ({remark})"));
        for text in after_string.split(|byte| !byte.is_ascii()) {
            if let Ok((command, keep)) = command::parse(text)
                && !matches!(command, Command::Call(_))
                && !self.has_stopped()
            {
                let _ = self.command(command, keep, Token { text, ..token });
                self.check_length(self.code.len());
            }
        }
    }

    fn command(&mut self, command: Command<'a>, keep: bool, at: Token<'a>) -> Result<(), String> {
        match command {
            Command::Number(value) => self.literal(value),
            Command::String(text) => {
                if self.check_length(self.code.len() + text.len()) {
                    text.iter().rev().for_each(|&byte| self.literal(byte.into()));
                }
            }
            Command::Simple(op, c1) => _ = self.emit(op, keep, c1, 0),
            Command::Pointer(op, name, c2) => {
                let c1 = self.pointer(name);
                self.emit(op, keep, c1, c2);
            }
            Command::Pointers(op, first, second) => {
                let (c2, c1) = (self.pointer(second), self.pointer(first));
                self.emit(op, keep, c1, c2);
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
                self.structures.open(Open::Branch { skip, has_else: false }, at);
            }
            Command::Else => {
                let over = self.jump(Mark::Else, 0);
                let Some(Open::Branch { skip, has_else: has_else @ false }) =
                    self.structures.innermost()
                else {
                    return Err("this `;` has no `?` of its own".into());
                };
                *has_else = true;
                let skip = std::mem::replace(skip, over);
                self.land(skip);
            }
            Command::While | Command::Forever => {
                self.open_loop(matches!(command, Command::While).then_some(keep));
                self.structures.open(Open::Loop, at);
            }
            Command::Break => {
                let exit = self.jump(Mark::Break, 0);
                self.loops.last_mut().ok_or("this `!@` is outside every loop")?.exits.push(exit);
            }
            Command::Close => self.close()?,
            Command::Exit => {
                self.mark(Mark::Exit);
                if self.structures.in_function() {
                    self.control(Op::Return, 0);
                } else {
                    let halt = self.control(Op::Jump, 0);
                    self.halts.push(halt);
                }
            }
            Command::Define(name) => self.define(name, at)?,
            Command::Call(name) => {
                let reference = self.reference(name);
                self.control(Op::Call, reference);
            }
            Command::Label(name) => {
                self.mark(Mark::Label);
                if self.labels.insert(name, self.here()).is_err() {
                    return Err(format!("the label {} is already defined", quoted(name)));
                }
            }
            Command::Goto(name) => {
                let reference = self.reference(name);
                let jump = self.jump(Mark::Goto, reference);
                self.gotos.push(jump);
            }
            Command::Switch(env) => self.env = env,
            Command::Declare(name, size) => self.variables.declare(self.env, name, size)?,
        }
        Ok(())
    }

    /// The number of a pointer. An unknown one is reported at its first use.
    fn pointer(&mut self, name: &'a [u8]) -> u32 {
        self.variables.number(self.env, name).unwrap_or_else(|| {
            if !self.is_partial && self.unknown.insert((self.env, name)) {
                self.mistakes.add(self.span, self.variables.unknown(self.env, name));
            }
            0
        })
    }

    fn reference(&mut self, name: &[u8]) -> u32 {
        self.references.insert(name, ()).unwrap_or_else(|number| number)
    }

    fn define(&mut self, name: &[u8], at: Token<'a>) -> Result<(), String> {
        self.structures.abandon(Some(at.span), &mut self.mistakes);
        self.loops.clear();
        let skip = self.jump(Mark::Function, 0);
        self.structures.open(Open::Function { skip }, at);
        match self.functions.insert(name, self.here()) {
            Ok(_) => Ok(()),
            Err(_) => Err(format!("the function {} is already defined", quoted(name))),
        }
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
        match self.structures.close(self.span)? {
            Some(Open::Branch { skip, .. }) => {
                self.mark(Mark::EndIf);
                self.land(skip);
            }
            Some(Open::Loop) => self.close_loop(),
            Some(Open::Function { skip }) => {
                self.control(Op::Return, 0);
                self.land(skip);
            }
            None => {}
        }
        Ok(())
    }

    /// Ends the program. A call of a function that it does not define becomes a `CAE`. The
    /// functions in `supplied` have their places there as their numbers, and others follow in the
    /// order of their first calls. With `None`, there are no external functions to name.
    pub fn finish(mut self, supplied: Option<&[String]>) -> Result<(Code, Symbols), Mistakes> {
        if self.is_partial || self.has_stopped() {
            return Err(self.mistakes);
        }
        self.structures.abandon(None, &mut self.mistakes);
        self.resolve_gotos();
        let (externals, unknown) = self.resolve_calls(supplied.unwrap_or_default());
        self.append_ending();
        self.check_length(bytecode::written_len(&self.code));

        let Self { sources, code, mut spans, functions, variables, mut mistakes, .. } = self;
        spans.resize(code.len(), None);
        spans.shrink_to_fit();
        let (sources, pointers) = (Arc::clone(sources), variables.sizes);
        let symbols = Symbols { sources, spans, functions, pointers, externals };
        if supplied.is_none() || !mistakes.is_empty() {
            // There is no telling whether a faulty program would make these calls.
            for index in unknown {
                let call = symbols.span(index).zip(symbols.callee(&code[index]));
                let Some((span, name)) = call.filter(|_| !mistakes.is_full()) else { break };
                mistakes.add(span, symbols.unknown_function(name, supplied.unwrap_or_default()));
            }
        }
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        let words = bytecode::write(&code);
        drop(code);
        Ok((bytecode::read(words).expect("the compiler writes valid bytecode"), symbols))
    }

    fn resolve_gotos(&mut self) {
        let mut reported = FxHashSet::default();
        for &index in &self.gotos {
            let jump = &mut self.code[index as usize];
            let name = self.references.name(jump.c1).as_bytes();
            if let Some(&target) = self.labels.get(name) {
                jump.c1 = target;
            } else if !self.mistakes.is_full() && reported.insert(name) {
                let span = self.spans[index as usize].expect("a goto has its token");
                let hint = hint(name, self.labels.names());
                self.mistakes.add(span, format!("unknown label {}{hint}", quoted(name)));
            }
        }
    }

    /// Gives [`Symbols::externals`], and the index of the first call of each that is not supplied.
    fn resolve_calls(&mut self, supplied: &[String]) -> (Names<u32>, Vec<usize>) {
        let references = std::mem::take(&mut self.references);
        let numbers: FxHashMap<&str, u32> = supplied.iter().map(|name| &**name).zip(0..).collect();
        let (mut called, mut unknown) = (Vec::new(), Vec::new());
        let mut resolved = vec![None; references.len() as usize];
        let calls = self.code.iter_mut().enumerate().filter(|(_, call)| call.op == Op::Call);
        for (index, call) in calls {
            let reference = call.c1;
            (call.op, call.c1) = *resolved[reference as usize].get_or_insert_with(|| {
                let name = references.name(reference);
                if let Some(&entry) = self.functions.get(name.as_bytes()) {
                    return (Op::Call, entry);
                }
                let number = numbers.get(name).copied().unwrap_or_else(|| {
                    unknown.push(index);
                    (supplied.len() + unknown.len() - 1) as u32
                });
                called.push((number, reference));
                (Op::CallExternal, number)
            });
        }
        called.sort_unstable();
        let called = called.into_iter().map(|(number, name)| (references.name(name), number));
        (called.collect(), unknown)
    }

    /// Adds the code that sets up the pointers, if any need it, and the `END`.
    fn append_ending(&mut self) {
        let settings = self.variables.setup().count();
        self.code.reserve_exact(settings + 5);
        if settings > 0 {
            self.halts.push(self.here() + 1);
            self.code.push(Instruction::new(Op::Describe, Mark::Function as u32));
            self.code.push(Instruction::new(Op::Jump, 0));
            self.code[0] = Instruction::new(Op::Call, self.here());
            self.code.extend(self.variables.setup());
            self.code.extend([Op::Arguments, Op::Return].map(|op| Instruction::new(op, 0)));
        }
        std::mem::take(&mut self.halts).into_iter().for_each(|halt| self.land(halt));
        self.code.push(Instruction::new(Op::End, 0));
    }

    /// Whether a program may have this many words. If not, that is reported.
    fn check_length(&mut self, words: usize) -> bool {
        if words > MAX_WORDS {
            self.exceed(format!("the bytecode is longer than the limit of {MAX_WORDS} words"));
        }
        words <= MAX_WORDS
    }

    fn exceed(&mut self, message: String) {
        self.mistakes.add(self.span, message);
        self.mistakes.give_up("the program is too large");
        self.is_too_large = true;
    }

    /// The index of the next instruction.
    fn here(&self) -> u32 {
        self.code.len() as u32
    }

    fn push(&mut self, instruction: Instruction) -> u32 {
        if self.code.len() == MAX_WORDS {
            // The program ends with this token, so the vectors need not double once more.
            self.code.reserve_exact(16);
            self.spans.reserve_exact(16);
        }
        self.code.push(instruction);
        self.spans.push(Some(self.span));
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
