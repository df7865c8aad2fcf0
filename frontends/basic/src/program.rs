//! A whole program: its addresses, and what holds for every run of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bootlace_runtime::ir::Pc;

use crate::line::{DIRECT, LAST, Line};
use crate::step::{Destination, Letter, Step, Term};

/// The stored lines, by number.
pub type Lines = BTreeMap<u16, Arc<Line>>;

/// The line where every program ends.
const END: u16 = LAST + 1;

/// A step of a line, or the end of that line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub line: u16,
    pub step: usize,
}

impl Address {
    /// More than a line has steps, and decimal, so that a listing shows the line number.
    const STEPS: u64 = 1_000_000;

    pub fn of_line(line: u16) -> Self {
        Self { line, step: 0 }
    }

    pub fn next(self) -> Self {
        Self { step: self.step + 1, ..self }
    }
}

impl From<Address> for Pc {
    fn from(address: Address) -> Self {
        Self(u64::from(address.line) * Address::STEPS + address.step as u64)
    }
}

impl From<Pc> for Address {
    fn from(pc: Pc) -> Self {
        let line = (pc.0 / Self::STEPS).min(END.into()) as u16;
        Self { line, step: (pc.0 % Self::STEPS) as usize }
    }
}

/// What a machine runs: the stored lines, entered at the first or from a direct statement.
#[derive(Debug)]
pub struct Code {
    /// By number, up to [`END`].
    lines: Vec<Option<Arc<Line>>>,
    /// For each number, the first stored line that is not below it.
    ceiling: Vec<u16>,
    /// Whether a jump names each line.
    is_target: Vec<bool>,
    /// The length of each array that has the same one wherever it is used.
    certain_lengths: [Option<u32>; Letter::COUNT],
}

impl Code {
    pub fn new(stored: &Lines, direct: Option<Line>) -> Self {
        let count = usize::from(END) + 1;
        let from_the_top = direct.as_ref().is_none_or(|line| line.steps == [Step::Run]);
        let mut code = Self {
            lines: vec![None; count],
            ceiling: vec![END; count],
            is_target: vec![false; count],
            certain_lengths: if from_the_top {
                certain_lengths(stored)
            } else {
                Default::default()
            },
        };
        let mut unfilled = 0;
        for (&number, line) in stored {
            code.lines[usize::from(number)] = Some(Arc::clone(line));
            code.ceiling[unfilled..=usize::from(number)].fill(number);
            unfilled = usize::from(number) + 1;
        }
        code.lines[usize::from(DIRECT)] = direct.map(Arc::new);
        for step in stored.values().flat_map(|line| &line.steps) {
            if let Step::Goto(Destination::Number(to)) | Step::Gosub(Destination::Number(to)) = step
            {
                let line = code.target((*to).into()).line;
                code.is_target[usize::from(line)] = true;
            }
        }
        code
    }

    pub fn entry(&self) -> Address {
        if self.line(DIRECT).is_some() { Address::of_line(DIRECT) } else { self.target(0) }
    }

    pub fn line(&self, number: u16) -> Option<&Line> {
        self.lines[usize::from(number)].as_deref()
    }

    pub fn stored(&self) -> impl Iterator<Item = &Line> {
        self.lines[1..].iter().flatten().map(|line| &**line)
    }

    pub fn step(&self, at: Address) -> Option<Step> {
        self.line(at.line)?.steps.get(at.step).copied()
    }

    /// Where `goto number` leads.
    pub fn target(&self, number: u64) -> Address {
        Address::of_line(self.ceiling[number.min(END.into()) as usize])
    }

    /// Where a run goes on when it has finished a line.
    pub fn after(&self, line: u16) -> Address {
        self.target(if line == DIRECT { END } else { line + 1 }.into())
    }

    pub fn is_target(&self, line: u16) -> bool {
        self.is_target[usize::from(line)]
    }

    pub fn certain_length(&self, array: Letter) -> Option<u32> {
        self.certain_lengths[array.index()]
    }
}

/// A length is certain if the program's straight opening sets it before any use of the array, and
/// every `dim` of that array gives the same number.
fn certain_lengths(lines: &Lines) -> [Option<u32>; Letter::COUNT] {
    let mut lengths = [None; Letter::COUNT];
    let mut doubtful = [false; Letter::COUNT];
    let (mut straight, mut previous) = (true, None);
    for &step in lines.values().flat_map(|line| &line.steps) {
        match (previous.replace(step), step) {
            (Some(Step::Term(Term::Number(highest))), Step::Dim(array)) => {
                let (known, length) = (&mut lengths[array.index()], Some(u32::from(highest) + 1));
                *known = known.or(length.filter(|_| straight));
                doubtful[array.index()] |= *known != length;
            }
            (_, Step::Dim(array)) => doubtful[array.index()] = true,
            (_, Step::Term(Term::Element(array)) | Step::SetElement(array)) => {
                doubtful[array.index()] |= lengths[array.index()].is_none();
            }
            _ => straight &= !step.branches(),
        }
    }
    std::array::from_fn(|array| lengths[array].filter(|_| !doubtful[array]))
}

#[cfg(test)]
mod tests {
    use bootlace_runtime::source::Source;

    use super::*;

    fn length_of_a(text: &str) -> Option<u32> {
        let file = crate::file::File::read(&Arc::new(Source::verbatim("", text.into())));
        certain_lengths(&file.lines)[0]
    }

    #[test]
    fn a_length_is_certain_only_if_no_run_can_see_another() {
        assert_eq!(length_of_a("1 input n\n2 dim b(n),a(9)\n3 a(n)=1\n4 goto 1"), Some(10));
        assert_eq!(length_of_a("1 dim a(9)\n2 if n dim a(9)"), Some(10));
        for text in [
            "1 dim a(n)",
            "1 dim a(n+9)",
            "1 if n dim a(9)",
            "1 goto n\n2 dim a(9)",
            "1 print a(0)\n2 dim a(9)",
            "1 dim a(9)\n2 if n dim a(8)",
            "1 dim a(9)\n2 dim a(8)",
        ] {
            assert_eq!(length_of_a(text), None, "{text}");
        }
    }
}
