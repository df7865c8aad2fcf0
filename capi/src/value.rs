//! Cells, floats, text and bytes as arguments and results.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use bootlace::{Error, Port, Refused, Shape, Value};

use crate::raw;

/// An argument or a result. Only Forth has floats, and BASIC has no strings. A list of `kinds` is a
/// text of the letters below, with the top of the stack last.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct BootlaceValue {
    /// 'c' for a cell, 'f' for a float, 't' for UTF-8 text, or 'b' for any bytes.
    pub kind: c_char,
    /// The cell.
    pub cell: i64,
    /// The float.
    pub real: f64,
    /// The text or the bytes. Where the library gives them, a NUL follows.
    pub bytes: *const c_char,
    /// Their number.
    pub len: usize,
}

fn blank(kind: u8) -> BootlaceValue {
    BootlaceValue { kind: kind as c_char, cell: 0, real: 0.0, bytes: ptr::null(), len: 0 }
}

/// A cell as a value.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_cell(cell: i64) -> BootlaceValue {
    BootlaceValue { cell, ..blank(b'c') }
}

/// A float as a value.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_float(real: f64) -> BootlaceValue {
    BootlaceValue { real, ..blank(b'f') }
}

/// A value that points at text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bootlace_text(text: *const c_char) -> BootlaceValue {
    // SAFETY: text ends with NUL.
    BootlaceValue { bytes: text, len: unsafe { CStr::from_ptr(text) }.count_bytes(), ..blank(b't') }
}

/// A value that points at bytes.
#[unsafe(no_mangle)]
pub extern "C" fn bootlace_bytes(bytes: *const c_void, len: usize) -> BootlaceValue {
    BootlaceValue { bytes: bytes.cast(), len, ..blank(b'b') }
}

fn unknown(kind: u8) -> Error {
    Error::Setup(format!("`{}` is not a kind of value", kind.escape_ascii()))
}

/// `values` must point at `count` values, whose strings have their lengths.
pub unsafe fn arguments<'a>(
    values: *const BootlaceValue,
    count: usize,
) -> Result<Vec<Value<'a>>, Error> {
    let convert = |value: &BootlaceValue| {
        // SAFETY: the caller's promise.
        let bytes = || unsafe { raw::array(value.bytes.cast::<u8>(), value.len) };
        match value.kind as u8 {
            b'c' => Ok(Value::Cell(value.cell)),
            b'f' => Ok(Value::Float(value.real)),
            b'b' => Ok(Value::Bytes(bytes())),
            b't' => (str::from_utf8(bytes()).map(Value::Text))
                .map_err(|_| Error::Setup("a text is not UTF-8".into())),
            other => Err(unknown(other)),
        }
    };
    // SAFETY: the caller's promise.
    unsafe { raw::array(values, count) }.iter().map(convert).collect()
}

/// Values that have been taken from a guest, with the strings that they point at.
#[derive(Default)]
pub struct Values {
    pub values: Vec<BootlaceValue>,
    strings: Vec<Vec<u8>>,
}

impl Values {
    /// `to` must have room for all of them.
    pub unsafe fn copy(&self, to: *mut BootlaceValue) {
        // SAFETY: the caller's promise.
        unsafe { raw::copy(&self.values, to) }
    }

    fn keep(&mut self, kind: u8, mut string: Vec<u8>) -> BootlaceValue {
        let len = string.len();
        string.push(0);
        BootlaceValue { bytes: self.strings.push_mut(string).as_ptr().cast(), len, ..blank(kind) }
    }
}

/// The letters of a list of values.
pub struct Kinds(Vec<u8>);

impl Kinds {
    /// `letters` must end with NUL.
    pub unsafe fn new(letters: *const c_char) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        let letters = unsafe { raw::text(letters)? }.as_bytes();
        match letters.iter().find(|letter| !b"cftb".contains(letter)) {
            Some(&letter) => Err(unknown(letter)),
            None => Ok(Self(letters.into())),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn describe(&self, values: &[BootlaceValue]) -> bool {
        values.iter().map(|value| value.kind as u8).eq(self.0.iter().copied())
    }

    pub fn shape(&self) -> Shape {
        let shapes = self.0.iter().map(|kind| match kind {
            b'c' => Shape::cells(1),
            b'f' => Shape::FLOAT,
            _ => Shape::STRING,
        });
        shapes.fold(Shape::NONE, Shape::and)
    }

    pub fn pop(&self, port: &mut Port<'_>) -> Result<Values, Refused> {
        let mut taken = Values::default();
        for &kind in self.0.iter().rev() {
            let value = match kind {
                b'c' => bootlace_cell(port.pop()?),
                b'f' => bootlace_float(port.pop()?),
                b't' => taken.keep(kind, port.pop::<String>()?.into_bytes()),
                _ => taken.keep(kind, port.pop()?),
            };
            taken.values.push(value);
        }
        taken.values.reverse();
        Ok(taken)
    }
}
