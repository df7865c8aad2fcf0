//! Panics that are caught at a boundary and reported as errors.

use std::any::Any;

/// The message in a caught panic's payload.
pub fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
