//! Runs the `[ ]` blocks, which are one comun program, to get the final text.
//!
//! Each stretch of text between blocks becomes a call of an external function that appends it to
//! the output. That is how a copy keeps its position, however often a block repeats it.

use std::sync::{Arc, Mutex, MutexGuard};

use bootlace_runtime::source::{Diagnostic, Source};
use bootlace_runtime::{
    Device, DeviceStop, Errors, Limits, Loader, Machine, Served, Setup, State, Stop, Trap,
};

use crate::compile::Compiler;
use crate::include::Part;
use crate::mistakes::Mistakes;
use crate::sources::{Error, Sources, Span};
use crate::token::{self, Text, Token};
use crate::{Comun, machine};

/// The blocks of IR that the preprocessor may run.
const FUEL: u64 = 50_000_000;
/// Why the text is not checked after an error in the blocks.
const UNFINISHED: &str = "the preprocessor could not make the text";

/// The text that the parts make, and the `mistakes` of the pass before, for the next to add to.
pub fn run(
    sources: &Arc<Sources>,
    parts: &[Part],
    mut mistakes: Mistakes,
    loader: &Loader,
) -> Result<(Text, Mistakes), Errors> {
    let Some(block) = parts.iter().find_map(as_block) else {
        let mut text = Text::default();
        parts.iter().for_each(|&part| append(&mut text, sources, part));
        return Ok((text, mistakes));
    };
    if mistakes.is_empty() {
        match compile(sources, parts) {
            Ok(program) => {
                let failed =
                    |error| Errors { gave_up: Some(UNFINISHED.into()), ..Errors::from(error) };
                return Ok((
                    execute(program, sources, parts, block, loader).map_err(failed)?,
                    mistakes,
                ));
            }
            Err(found) => mistakes = found,
        }
        mistakes.remark(", in a preprocessor block");
    }
    mistakes.give_up(UNFINISHED);
    Err(mistakes.into_errors(sources))
}

/// Runs the blocks, of which `block` is the first.
fn execute(
    program: Comun,
    sources: &Arc<Sources>,
    parts: &[Part],
    block: Span,
    loader: &Loader,
) -> Result<Text, Diagnostic> {
    let mut output = Output(Arc::new(Mutex::new(Progress { text: Text::default(), block })));
    let copy = copier(Arc::clone(sources), parts.to_vec(), output.clone());
    let guest = machine::load(Arc::new(program), &Setup::default(), Some(copy))
        .map_err(|message| sources.diagnostic(Error::new(block, message)))?;
    let mut machine = Machine::new(guest, (loader.tier)());
    let stop = machine.run(&mut output, &mut Limits { fuel: Some(FUEL), ..Limits::default() });

    let Progress { text, block } = &mut *output.lock();
    let at_block = || sources.position(*block);
    let (position, message) = match stop {
        Stop::Halted if text.size() <= Source::MAX_LEN => return Ok(std::mem::take(text)),
        Stop::Halted => (at_block(), "printed more than the limit of 64 MiB".into()),
        Stop::Trapped(trap) => {
            let Trap { fault, frames, .. } = *trap;
            let position = frames.into_iter().find_map(|frame| frame.position);
            (position.unwrap_or_else(at_block), format!("failed: {}", fault.message))
        }
        _ => {
            let guest = &machine.guest;
            let position = guest.frontend.locate(guest.pc, &guest.state).position;
            (position.unwrap_or_else(at_block), format!("did not end within {FUEL} units of fuel"))
        }
    };
    Err(Diagnostic::at(position, format!("the preprocessor {message}")))
}

fn as_block(part: &Part) -> Option<Span> {
    if let Part::Block(span) = *part { Some(span) } else { None }
}

fn append(text: &mut Text, sources: &Sources, part: Part) {
    match part {
        Part::Text(span) => text.push(sources.text(span), span),
        Part::LineEnd(span) => text.push(b"\n", span),
        Part::Block(_) => {}
    }
}

/// Compiles the blocks. External function N copies part N.
fn compile(sources: &Arc<Sources>, parts: &[Part]) -> Result<Comun, Mistakes> {
    let mut compiler = Compiler::new(sources, Mistakes::default());
    for (index, &part) in parts.iter().enumerate() {
        match part {
            Part::Text(span) | Part::LineEnd(span) => compiler.call_external(index as u32, span),
            Part::Block(span) => {
                let text = sources.text(span);
                for bytes in token::split(text) {
                    compiler.token(Token { text: &text[bytes.clone()], span: span.part(bytes) });
                }
            }
        }
    }
    let (code, symbols) = compiler.finish(None)?;
    Ok(Comun::plain("", code, Some(symbols), 0))
}

fn copier(sources: Arc<Sources>, parts: Vec<Part>, output: Output) -> machine::Externals {
    Box::new(move |number, state, device| {
        if let Err(stop) = state.flush(device) {
            return stop.into();
        }
        let mut progress = output.lock();
        append(&mut progress.text, &sources, parts[number as usize]);
        if let Some(block) = parts.get(number as usize + 1).and_then(as_block) {
            progress.block = block;
        }
        if progress.text.size() > Source::MAX_LEN { Served::Halt } else { Served::Next }
    })
}

struct Progress {
    text: Text,
    /// The block after the text that was copied last, which answers for what is printed now.
    block: Span,
}

/// The preprocessor's device. It has no input.
#[derive(Clone)]
struct Output(Arc<Mutex<Progress>>);

impl Output {
    fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().expect("only this thread locks it")
    }
}

impl Device for Output {
    fn read(&mut self, _buffer: &mut [u8], _state: &State) -> Result<usize, DeviceStop> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), DeviceStop> {
        let Progress { text, block } = &mut *self.lock();
        text.push(bytes, Span { printed: true, ..*block });
        if text.size() > Source::MAX_LEN { Err(DeviceStop::Finished) } else { Ok(()) }
    }
}
