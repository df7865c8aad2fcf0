//! Works out an expression outside the IR: a line of input, or the index that a trap is about.

use bootlace_runtime::{Fault, FaultKind, State};

use crate::memory::{self, CELL, RANDOM_SHIFT, RANDOM_STEP, Slot};
use crate::step::{Letter, Step, Term};

/// The value of one whole expression. `random` is the generator's state.
pub fn evaluate(steps: &[Step], state: &State, random: &mut u64) -> Result<u16, Fault> {
    let mut values = Vec::new();
    let pop = |values: &mut Vec<u16>| values.pop().expect("an expression's steps are postfix");
    for step in steps {
        let Step::Term(term) = *step else { continue };
        let value = match term {
            Term::Number(value) => value,
            Term::Get(name) => Slot::variable(name).get(state) as u16,
            Term::Element(array) => {
                let index = pop(&mut values);
                memory::element(state, array, index)
                    .ok_or_else(|| out_of_range(array, Some(index), state))?
            }
            Term::Random => {
                *random = random.wrapping_mul(RANDOM_STEP.0).wrapping_add(RANDOM_STEP.1);
                (*random >> RANDOM_SHIFT) as u16
            }
            Term::Operator(op) => {
                let (right, left) = (pop(&mut values), pop(&mut values));
                op.eval(CELL, left.into(), right.into()).ok_or_else(Fault::division_by_zero)? as u16
            }
        };
        values.push(value);
    }
    Ok(pop(&mut values))
}

/// Splits off the expression that `steps` end with. The prompt and the reading of a line of input
/// count as one.
pub fn last_expression(steps: &[Step]) -> (&[Step], &[Step]) {
    let mut wanted = 1;
    let start = steps.iter().rposition(|step| {
        wanted += match step {
            Step::Term(Term::Operator(_)) => 1,
            Step::Term(Term::Element(_)) | Step::Input => 0,
            _ => -1,
        };
        wanted == 0
    });
    steps.split_at(start.unwrap_or(0))
}

/// The fault of a bad index, whose value may be unknown.
pub fn out_of_range(array: Letter, index: Option<u16>, state: &State) -> Fault {
    let index = match index {
        None => "the index".into(),
        Some(index @ 0x8000..) => format!("index {index} ({})", index as i16),
        Some(index) => format!("index {index}"),
    };
    let message = match Slot::length(array).get(state).checked_sub(1) {
        None => format!("the array `{array}` is used before its `dim`"),
        Some(last) => format!("{index} is out of range: `{array}` goes from 0 to {last}"),
    };
    Fault::new(FaultKind::OutOfRange, message)
}
