//! The meaning of each floating-point operation, shared by the interpreter and native code.
//!
//! A float is the bits of an IEEE 754 double in an ordinary temporary. A guest can store a NaN and
//! read its bytes, so the NaN that an operation gives is defined too, on every processor: the first
//! operand that is a NaN, made quiet, or else [`DEFAULT_NAN`]. That is the rule of x86-64.

/// The NaN that an invalid operation gives.
pub const DEFAULT_NAN: u64 = 0xFFF8_0000_0000_0000;

const SIGN: u64 = 1 << 63;
const QUIET: u64 = 1 << 51;

macro_rules! operations {
    ($($(#[$doc:meta])* $op:ident $name:literal,)*) => {
        /// An operation on one or two floats. One that takes a single operand ignores the second.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "`eval` is the definition")]
        pub enum FloatOp {
            $($(#[$doc])* $op,)*
        }

        impl FloatOp {
            /// Every operation with its name in the text form, in the order of declaration.
            pub const NAMES: &[(Self, &str)] = &[$((Self::$op, $name),)*];
        }
    };
}

operations! {
    Add "fadd",
    Sub "fsub",
    Mul "fmul",
    Div "fdiv",
    /// The remainder of a division that truncates.
    Rem "frem",
    Pow "fpow",
    Atan2 "fatan2",
    /// The comparisons give 0 or 1, and 0 if either operand is a NaN.
    Eq "feq",
    Lt "flt",
    Le "fle",
    /// `Neg` and `Abs` change only the sign bit, even of a NaN.
    Neg "fneg",
    Abs "fabs",
    Sqrt "fsqrt",
    Floor "ffloor",
    Trunc "ftrunc",
    /// To the nearest integer, and ties to the even one.
    Round "fround",
    /// From a signed 64-bit integer.
    FromInt "fromint",
    /// To a signed 64-bit integer. It truncates and saturates, and gives 0 for a NaN.
    ToInt "toint",
    /// To and from the 32 bits of a single-precision float.
    ToSingle "tosingle",
    FromSingle "fromsingle",
    Exp "fexp",
    ExpM1 "fexpm1",
    Ln "fln",
    Ln1P "fln1p",
    Log10 "flog10",
    Sin "fsin",
    Cos "fcos",
    Tan "ftan",
    Asin "fasin",
    Acos "facos",
    Atan "fatan",
    Sinh "fsinh",
    Cosh "fcosh",
    Tanh "ftanh",
    Asinh "fasinh",
    Acosh "facosh",
    Atanh "fatanh",
}

impl FloatOp {
    /// The name in the text form.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether it reads its second operand.
    pub fn is_binary(self) -> bool {
        self as u8 <= Self::Le as u8
    }

    /// Applies the operation. It never traps.
    #[inline(always)]
    pub fn eval(self, a: u64, b: u64) -> u64 {
        let (x, y) = (f64::from_bits(a), f64::from_bits(b));
        let result = match self {
            Self::Eq => return u64::from(x == y),
            Self::Lt => return u64::from(x < y),
            Self::Le => return u64::from(x <= y),
            Self::Neg => return a ^ SIGN,
            Self::Abs => return a & !SIGN,
            Self::FromInt => return (a as i64 as f64).to_bits(),
            Self::ToInt => return x as i64 as u64,
            Self::ToSingle => return to_single(x),
            Self::FromSingle => return from_single(a as u32),
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Sqrt => x.sqrt(),
            Self::Floor => x.floor(),
            Self::Trunc => x.trunc(),
            Self::Round => x.round_ties_even(),
            Self::Rem => libm::fmod(x, y),
            Self::Pow => libm::pow(x, y),
            Self::Atan2 => libm::atan2(x, y),
            Self::Exp => libm::exp(x),
            Self::ExpM1 => libm::expm1(x),
            Self::Ln => libm::log(x),
            Self::Ln1P => libm::log1p(x),
            Self::Log10 => libm::log10(x),
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Atan => libm::atan(x),
            Self::Sinh => libm::sinh(x),
            Self::Cosh => libm::cosh(x),
            Self::Tanh => libm::tanh(x),
            Self::Asinh => libm::asinh(x),
            Self::Acosh => libm::acosh(x),
            Self::Atanh => libm::atanh(x),
        };
        if result.is_nan() { self.nan(a, b) } else { result.to_bits() }
    }

    #[cold]
    fn nan(self, a: u64, b: u64) -> u64 {
        let operands = [Some(a), self.is_binary().then_some(b)];
        let nan = operands.into_iter().flatten().find(|&bits| f64::from_bits(bits).is_nan());
        nan.map_or(DEFAULT_NAN, |bits| bits | QUIET)
    }
}

/// A NaN keeps its sign and the top of its payload, and becomes quiet.
fn to_single(x: f64) -> u64 {
    let bits = x.to_bits();
    match x.is_nan() {
        true => (bits >> 32 & 0x8000_0000) | 0x7FC0_0000 | (bits >> 29 & 0x3F_FFFF),
        false => (x as f32).to_bits().into(),
    }
}

fn from_single(bits: u32) -> u64 {
    let (x, wide) = (f32::from_bits(bits), u64::from(bits));
    match x.is_nan() {
        true => (wide << 32 & SIGN) | (DEFAULT_NAN & !SIGN) | (wide & 0x3F_FFFF) << 29,
        false => f64::from(x).to_bits(),
    }
}

#[cfg(test)]
mod tests {
    use super::{FloatOp::*, *};

    #[test]
    fn nans_are_defined_bit_for_bit() {
        let (signalling, other, two) =
            (0x7FF0_0000_2000_0001, 0xFFF8_0000_0000_0007, 2f64.to_bits());
        assert_eq!(Add.eval(signalling, other), signalling | QUIET);
        assert_eq!(Mul.eval(two, other), other);
        assert_eq!(Div.eval(0, 0), DEFAULT_NAN);
        assert_eq!(Sqrt.eval(two | SIGN, other), DEFAULT_NAN);
        assert_eq!(Neg.eval(signalling, 0), signalling | SIGN);
        assert_eq!([Eq, Lt, Le, ToInt].map(|op| op.eval(other, other)), [0; 4]);
        assert_eq!(ToSingle.eval(signalling, 0), 0x7FC0_0001);
        assert_eq!(FromSingle.eval(0xFF80_0001, 0), 0xFFF8_0000_2000_0000);
    }

    #[test]
    fn conversions_round_and_saturate() {
        assert_eq!(Round.eval(2.5f64.to_bits(), 0), 2f64.to_bits());
        assert_eq!(ToInt.eval((-2.9f64).to_bits(), 0), -2i64 as u64);
        assert_eq!(ToInt.eval(1e30f64.to_bits(), 0), i64::MAX as u64);
        assert_eq!(FromInt.eval(u64::MAX, 0), (-1f64).to_bits());
    }
}
