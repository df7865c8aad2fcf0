//! The Rust types that can be arguments and results.

use bootlace_runtime::FaultKind;

use crate::port::{Port, Refused, Shape, refusal};

/// What the host can give a guest: an integer as a cell, an `f64`, text as `str` or `String`, bytes
/// as `[u8]` or `Vec<u8>`, a [`Value`], or a list of those. A list is a tuple of up to eight, or an
/// array or slice of cells or of values. Its last item is pushed last.
///
/// Only Forth has floats, which go on its float stack. Forth and zerostrap get text and bytes as an
/// address and a length, which last until the call ends. comun gets them on its stack, with the first
/// byte on top: text lies on a 0, and bytes lie under their count.
pub trait ToGuest: sealed::Push {}

impl<T: sealed::Push + ?Sized> ToGuest for T {}

/// What the host can take from a guest: a cell as `i64`, a flag as `bool`, an `f64`, UTF-8 text as
/// `String`, bytes as `Vec<u8>`, an array of cells, or a tuple of up to eight of those. The guest
/// gives them in the forms that [`ToGuest`] describes, with strings anywhere in its memory.
pub trait FromGuest: sealed::Pop {}

impl<T: sealed::Pop> FromGuest for T {}

/// An argument whose type is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A cell.
    Cell(i64),
    /// A float.
    Float(f64),
    /// Text.
    Text(&'a str),
    /// Bytes.
    Bytes(&'a [u8]),
}

mod sealed {
    use super::{Port, Refused, Shape};

    pub trait Push {
        /// It is empty for a type whose values differ in shape.
        const SHAPE: Shape;
        fn push(&self, port: &mut Port<'_>) -> Result<(), Refused>;
    }

    pub trait Pop: Sized {
        const SHAPE: Shape;
        fn pop(port: &mut Port<'_>) -> Result<Self, Refused>;
    }
}

use sealed::{Pop, Push};

macro_rules! push {
    ($([$($generics:tt)*] $type:ty, $shape:expr, |$value:ident, $port:ident| $body:expr;)*) => {$(
        impl<$($generics)*> Push for $type {
            const SHAPE: Shape = $shape;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn push(&self, $port: &mut Port<'_>) -> Result<(), Refused> {
                let $value = self;
                $body
            }
        }
    )*};
}

push! {
    [] i64, Shape::cells(1), |cell, port| port.push_cell(*cell);
    [] i32, Shape::cells(1), |cell, port| port.push_cell((*cell).into());
    [] u32, Shape::cells(1), |cell, port| port.push_cell((*cell).into());
    [] u64, Shape::cells(1), |cell, port| port.push_cell(*cell as i64);
    [] usize, Shape::cells(1), |cell, port| port.push_cell(*cell as i64);
    [] f64, Shape::FLOAT, |float, port| port.push_float(*float);
    [] str, Shape::STRING, |text, port| port.push_string(text.as_bytes(), true);
    [] String, Shape::STRING, |text, port| port.push_string(text.as_bytes(), true);
    [] [u8], Shape::STRING, |bytes, port| port.push_string(bytes, false);
    [] Vec<u8>, Shape::STRING, |bytes, port| port.push_string(bytes, false);
    [const N: usize] [u8; N], Shape::STRING, |bytes, port| port.push_string(bytes, false);
    [] [i64], Shape::NONE, |cells, port| port.push_cells(cells);
    [const N: usize] [i64; N], Shape::cells(N), |cells, port| port.push_cells(cells);
    [] [Value<'_>], Shape::NONE, |all, port| all.iter().try_for_each(|value| port.push(value));
    [const N: usize] [Value<'_>; N], Shape::NONE, |values, port| port.push(&values[..]);
    [T: Push + ?Sized] &T, T::SHAPE, |value, port| T::push(value, port);
    [] Value<'_>, Shape::NONE, |value, port| match *value {
        Value::Cell(cell) => port.push_cell(cell),
        Value::Float(float) => port.push_float(float),
        Value::Text(text) => port.push(text),
        Value::Bytes(bytes) => port.push(bytes),
    };
    [] (), Shape::NONE, |_nothing, _port| Ok(());
}

macro_rules! pop {
    ($([$($generics:tt)*] $type:ty, $shape:expr, |$port:ident| $body:expr;)*) => {$(
        impl<$($generics)*> Pop for $type {
            const SHAPE: Shape = $shape;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pop($port: &mut Port<'_>) -> Result<Self, Refused> {
                $body
            }
        }
    )*};
}

pop! {
    [] i64, Shape::cells(1), |port| port.pop_cells().map(|[cell]| cell);
    [] bool, Shape::cells(1), |port| Ok(port.pop_cell()? != 0);
    [] f64, Shape::FLOAT, |port| port.pop_float();
    [] Vec<u8>, Shape::STRING, |port| port.pop_string(false);
    [] String, Shape::STRING, |port| String::from_utf8(port.pop_string(true)?)
        .map_err(|_| refusal(FaultKind::Host, "the guest's text is not UTF-8"));
    [const N: usize] [i64; N], Shape::cells(N), |port| port.pop_cells();
    [] (), Shape::NONE, |_port| Ok(());
}

/// Each tuple is given by its types, and then by the same from the top of the stack down.
macro_rules! tuples {
    ($($($item:ident)* / $($top:ident)*;)*) => {$(
        #[allow(non_snake_case, reason = "each item is named after its type")]
        const _: () = {
            push! {
                [$($item: Push),*] ($($item,)*), Shape::NONE$(.and($item::SHAPE))*, |tuple, port| {
                    let ($($item,)*) = tuple;
                    $(port.push($item)?;)*
                    Ok(())
                };
            }
            pop! {
                [$($item: Pop),*] ($($item,)*), Shape::NONE$(.and($item::SHAPE))*, |port| {
                    $(let $top = port.pop()?;)*
                    Ok(($($item,)*))
                };
            }
        };
    )*};
}

tuples! {
    A / A;
    A B / B A;
    A B C / C B A;
    A B C D / D C B A;
    A B C D E / E D C B A;
    A B C D E F / F E D C B A;
    A B C D E F G / G F E D C B A;
    A B C D E F G H / H G F E D C B A;
}
