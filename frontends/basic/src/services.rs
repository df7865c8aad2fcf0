//! The statements that are too rare or too slow to be worth lowering.

use bootlace_runtime::ir::StackId;
use bootlace_runtime::source::printable;
use bootlace_runtime::{Device, Fault, FaultKind, Served, State};

use crate::evaluate::evaluate;
use crate::machine::{Loaded, Request};
use crate::memory::{self, CELL, Slot};
use crate::parser::{MAX_LINE, Parser};
use crate::program::Address;
use crate::step::{Letter, Step};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn failure(message: impl Into<String>) -> Fault {
    Fault::new(FaultKind::Language, message)
}

/// Carries out the step at `at`. The error is whatever stopped it.
pub fn serve(
    loaded: &mut Loaded,
    at: Address,
    state: &mut State,
    device: &mut dyn Device,
) -> Result<Served, Served> {
    match loaded.code.step(at) {
        Some(Step::Dim(array)) => dim(array, loaded.setup.memory.unwrap_or(u64::MAX), state)?,
        Some(Step::Input) => {
            let line = read_line(state, device)?;
            let value = value_of(line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line), state)?;
            state.push(StackId::DATA, value.into())?;
        }
        Some(Step::List) => {
            for byte in loaded.code.stored().flat_map(|line| line.text.listing()) {
                state.output(byte, device)?;
            }
        }
        Some(step @ (Step::New | Step::System)) => {
            let request = if step == Step::New { Request::EraseProgram } else { Request::Leave };
            loaded.request = Some(request);
            return Ok(Served::Halt);
        }
        _ => {
            let error = loaded.code.line(at.line).and_then(|line| line.error.as_ref());
            return Err(failure(error.map_or("no such statement", |error| &error.message)).into());
        }
    }
    Ok(Served::Next)
}

fn dim(array: Letter, limit: u64, state: &mut State) -> Result<(), Fault> {
    let length = state.pop(StackId::DATA)? + 1;
    let others = Letter::all().filter(|&other| other != array);
    let cells = length + others.map(|other| Slot::length(other).get(state)).sum::<u64>();
    let bytes = cells * CELL.bytes() as u64;
    if bytes > limit {
        return Err(failure(format!("the arrays need {bytes} bytes, and the limit is {limit}")));
    }
    // Cells past an array's length are always zero, so only the old ones need clearing.
    memory::array_bytes(state, array)?.fill(0);
    Slot::length(array).set(state, length);
    Ok(())
}

fn read_line(state: &mut State, device: &mut dyn Device) -> Result<Vec<u8>, Served> {
    let mut line = Vec::new();
    loop {
        match state.input(device)? {
            None if line.is_empty() => return Err(failure("the input has ended").into()),
            None | Some(b'\n') => return Ok(line),
            Some(_) if line.len() == MAX_LINE => {
                let message = format!("a line of input may have at most {MAX_LINE} bytes");
                return Err(failure(message).into());
            }
            Some(byte) => line.push(byte),
        }
    }
}

fn value_of(line: &[u8], state: &mut State) -> Result<u16, Fault> {
    let in_input = |kind, message: &str| {
        let text = line.trim_ascii();
        let (shown, more) = if text.len() > 40 { (&text[..40], "...") } else { (text, "") };
        Fault::new(kind, format!("in the input `{}{more}`: {message}", printable(shown)))
    };
    let mut parser = Parser::new(line);
    parser
        .expression()
        .and_then(|()| if parser.is_done() { Ok(()) } else { Err(parser.expected("an operator")) })
        .map_err(|error| in_input(FaultKind::Language, &error.message))?;
    let steps: Vec<Step> = parser.steps.into_iter().map(|(step, _)| step).collect();
    let mut random = Slot::RANDOM.get(state);
    let value = evaluate(&steps, state, &mut random);
    Slot::RANDOM.set(state, random);
    value.map_err(|fault| in_input(fault.kind, &fault.message))
}
