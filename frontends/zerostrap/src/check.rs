//! Finds the unknown macros and labels, and the additions, that a program can be seen to reach.
//!
//! The walk follows calls, and every label whose number appears in reached text. It tracks which
//! stack cells are literals, and carries them past a call by the macro's effect on the depth.

use std::collections::BTreeMap;
use std::ops::Range;

use bootlace_runtime::source::{Diagnostic, Position};
use rustc_hash::FxHashMap;

use crate::Zerostrap;
use crate::lower::arithmetic;
use crate::tables::Step;
use crate::token::{END_MARK, Token};

/// Macros nested deeper than this have an unknown effect.
const MAX_NESTING: usize = 48;
/// So do those whose straight path has more steps than this.
const MAX_PATH: usize = 4096;
/// Nobody reads more, and the column of each costs the length of its line.
const MAX_WARNINGS: usize = 100;
/// The walk may forget the cells that lie deeper in the stack than this.
const MAX_CELLS: usize = 4096;

/// What a macro does along its straight path.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// The cells that it takes and leaves, if that is known.
    cells: Option<(usize, usize)>,
    /// Whether it uses `@C`, so that what follows a call may be inline text.
    sees_caller: bool,
}

/// A literal with its place, or `None` for any other cell.
type Cell = Option<(u32, Range<usize>)>;

#[derive(Default)]
struct Stack {
    cells: Vec<Cell>,
    /// How many cells were taken from below `cells`.
    taken: usize,
}

impl Stack {
    fn pop(&mut self) -> Cell {
        self.taken += usize::from(self.cells.is_empty());
        self.cells.pop().flatten()
    }

    fn apply(&mut self, (pops, pushes): (usize, usize)) {
        self.taken += pops.saturating_sub(self.cells.len());
        self.cells.truncate(self.cells.len().saturating_sub(pops));
        self.cells.resize(self.cells.len() + pushes, None);
    }

    /// Applies a step that neither calls nor jumps.
    fn simple(&mut self, step: Step<'_>, span: Range<usize>) {
        match step {
            Step::Token(Token::Number(value)) => self.cells.push(Some((value, span))),
            Step::Token(Token::Input) => self.apply((0, 1)),
            Step::Token(Token::Primitive(b'r' | b'C')) => self.apply((1, 1)),
            Step::Token(Token::Primitive(b'w')) => self.apply((2, 0)),
            Step::Token(Token::Primitive(other)) if arithmetic(other).is_some() => {
                self.apply((2, 1))
            }
            Step::Token(Token::Primitive(_)) | Step::Output => self.apply((1, 0)),
            _ => {}
        }
    }
}

enum Unknown<'a> {
    Label(u32),
    Macro(&'a [u8]),
}

struct Checker<'a> {
    program: &'a Zerostrap,
    effects: FxHashMap<usize, Effect>,
    /// Whether a walk has come to each offset of the text.
    seen: Vec<bool>,
    pending: Vec<u32>,
    /// The first unknown names in the text, by their starts, with their ends. It holds one more
    /// than is shown, which tells that there are others.
    found: BTreeMap<usize, (usize, Unknown<'a>)>,
    output: Option<Range<usize>>,
    call_before_end_mark: Option<Range<usize>>,
}

/// A use of each addition to the original language, if one is reached.
#[derive(Debug)]
pub struct Additions {
    /// A `.` that writes a byte.
    pub output: Option<Position>,
    /// A macro's name with `終` straight after it.
    pub call_before_end_mark: Option<Position>,
}

fn check(program: &Zerostrap) -> Checker<'_> {
    let mut checker = Checker {
        program,
        effects: FxHashMap::default(),
        seen: vec![false; program.source.text().len() + 1],
        pending: vec![0],
        found: BTreeMap::new(),
        output: None,
        call_before_end_mark: None,
    };
    while let Some(start) = checker.pending.pop() {
        checker.walk(start as usize);
    }
    checker
}

pub fn additions(program: &Zerostrap) -> Additions {
    let Checker { output, call_before_end_mark, .. } = check(program);
    let place = |span: Option<Range<usize>>| span.map(|span| program.source.position(span));
    Additions { output: place(output), call_before_end_mark: place(call_before_end_mark) }
}

pub fn warnings(program: &Zerostrap) -> Vec<Diagnostic> {
    let warning = |(index, (start, (end, unknown)))| {
        let message = match unknown {
            _ if index == MAX_WARNINGS => {
                format!("the rest was not checked: there are more than {MAX_WARNINGS} warnings")
            }
            Unknown::Label(label) => format!("unknown label {label}"),
            Unknown::Macro(name) => program.tables.explain_unknown(name),
        };
        Diagnostic::at(program.source.position(start..end), message)
    };
    check(program).found.into_iter().enumerate().map(warning).collect()
}

impl<'a> Checker<'a> {
    fn note(&mut self, span: Range<usize>, unknown: Unknown<'a>) {
        let is_full = self.found.len() > MAX_WARNINGS;
        if is_full && self.found.last_key_value().is_some_and(|(&last, _)| last < span.start) {
            return;
        }
        self.found.insert(span.start, (span.end, unknown));
        if self.found.len() > MAX_WARNINGS + 1 {
            self.found.pop_last();
        }
    }

    fn walk(&mut self, mut at: usize) {
        let (text, tables) = (self.program.source.text(), &self.program.tables);
        let mut stack = Stack::default();
        while !std::mem::replace(&mut self.seen[at], true) {
            if stack.cells.len() > 2 * MAX_CELLS {
                stack.cells.drain(..MAX_CELLS);
            }
            let (step, len, _) = tables.step(&text[at..]);
            let span = at..at + len;
            at += len;
            match step {
                Step::Token(Token::Return | Token::End) => return,
                Step::Token(Token::Number(value)) => {
                    self.pending.extend(tables.label(value).map(|target| target as u32));
                }
                Step::Token(Token::Branch) => {
                    let (test, label) = (stack.pop().map(|cell| cell.0), stack.pop());
                    if let Some((label, span)) = label
                        && test != Some(0)
                        && tables.label(label).is_none()
                    {
                        self.note(span, Unknown::Label(label));
                    }
                    if test.is_some_and(|test| test != 0) {
                        return;
                    }
                }
                Step::Output => {
                    self.output.get_or_insert(span.clone());
                }
                Step::Call(body) => {
                    if text[at..].starts_with(END_MARK) {
                        self.call_before_end_mark.get_or_insert(span.clone());
                    }
                    self.pending.push(body as u32);
                    let effect = self.effect(body, 0);
                    match effect.cells {
                        Some(cells) => stack.apply(cells),
                        None => stack = Stack::default(),
                    }
                    if effect.sees_caller {
                        at += text[at..].iter().take_while(|&&byte| byte != b'\n').count();
                    }
                }
                Step::Host(_) => stack = Stack::default(),
                Step::Unknown(name) => {
                    self.note(span.clone(), Unknown::Macro(name));
                    stack = Stack::default();
                }
                _ => {}
            }
            stack.simple(step, span);
        }
    }

    fn effect(&mut self, body: usize, nesting: usize) -> Effect {
        if let Some(&known) = self.effects.get(&body) {
            return known;
        }
        // Recursion finds this entry.
        self.effects.insert(body, Effect::default());
        let mut effect = Effect::default();
        if nesting < MAX_NESTING {
            effect.cells = self.straight_path(body, nesting, &mut effect.sees_caller);
        }
        self.effects.insert(body, effect);
        effect
    }

    fn straight_path(
        &mut self,
        mut at: usize,
        nesting: usize,
        sees_caller: &mut bool,
    ) -> Option<(usize, usize)> {
        let (text, tables) = (self.program.source.text(), &self.program.tables);
        let mut stack = Stack::default();
        for _ in 0..MAX_PATH {
            let (step, len, _) = tables.step(&text[at..]);
            stack.simple(step, at..at + len);
            at += len;
            match step {
                Step::Token(Token::Return) => {
                    return (stack.cells.len() <= MAX_NESTING && stack.taken <= MAX_NESTING)
                        .then_some((stack.taken, stack.cells.len()));
                }
                Step::Token(Token::End) | Step::Host(_) | Step::Unknown(_) => return None,
                Step::Token(Token::Primitive(b'C')) => *sees_caller = true,
                Step::Token(Token::Branch) => {
                    if let (Some((1.., _)), label) = (stack.pop(), stack.pop()) {
                        at = tables.label(label?.0)?;
                    }
                }
                Step::Call(body) => {
                    let inner = self.effect(body, nesting + 1);
                    *sees_caller |= inner.sees_caller;
                    stack.apply(inner.cells?);
                }
                _ => {}
            }
        }
        None
    }
}
