//! Floats as text, as in system/float-text.fth.

use bootlace_runtime::State;

use super::{arguments, flag, results};
use crate::memory::{self, FLOATS};

/// The longest text that is read or written.
const MAX_TEXT: u64 = 1024;

/// `addr u -- true` and `F: -- r`, for the usual form: a mantissa, perhaps with `e` and an exponent.
pub fn to_float(state: &mut State) -> Option<()> {
    let [address, len] = arguments(state)?;
    let text = memory::slice(state, address, len).filter(|_| len <= MAX_TEXT)?;
    if !text.iter().all(|byte| b"0123456789+-.eE".contains(byte)) {
        return None;
    }
    let text = str::from_utf8(text).ok()?;
    let value: f64 = text
        .strip_suffix(['e', 'E'])
        .filter(|rest| !rest.contains(['e', 'E']))
        .unwrap_or(text)
        .parse()
        .ok()?;
    state.push(FLOATS, value.to_bits()).ok()?;
    results(state, 2, &[flag(true)])
}

/// `addr u -- n negative? true` and `F: r --`, for a finite number and at least one digit.
pub fn represent(state: &mut State) -> Option<()> {
    let [address, len @ 1..=MAX_TEXT] = arguments(state)? else { return None };
    let value = f64::from_bits(state.peek(FLOATS, 0).ok()?);
    let text = format!("{:.*e}", len as usize - 1, value.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    let exponent = exponent.parse::<i64>().ok()? + 1;
    memory::write(state, address, mantissa.replace('.', "").as_bytes()).ok()?;
    state.pop(FLOATS).ok()?;
    results(state, 2, &[exponent as u64, flag(value.is_sign_negative()), flag(true)])
}
