//! The meaning of each arithmetic operation, shared by the interpreter and the constant folder.

/// The size of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the names give the bits")]
pub enum Width {
    W8,
    W16,
    W32,
    W64,
}

impl Width {
    /// Every width, narrowest first.
    pub const ALL: [Self; 4] = [Self::W8, Self::W16, Self::W32, Self::W64];

    /// The base 2 logarithm of [`Self::bytes`].
    #[inline]
    pub const fn shift(self) -> u32 {
        self as u32
    }

    /// The size in bytes.
    #[inline]
    pub const fn bytes(self) -> usize {
        1 << self.shift()
    }

    /// The size in bits.
    #[inline]
    pub const fn bits(self) -> u32 {
        8 << self.shift()
    }

    /// The largest unsigned value.
    #[inline]
    pub const fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits())
    }

    /// The low bits of `value`, read as two's complement.
    #[inline]
    pub const fn signed(self, value: u64) -> i64 {
        let unused = 64 - self.bits();
        (value << unused) as i64 >> unused
    }
}

/// An operation on two values. A final `U` is unsigned and `S` is signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "`eval` is the definition")]
pub enum BinOp {
    Add,
    Sub,
    Mul,
    MulHighU,
    MulHighS,
    DivU,
    DivS,
    RemU,
    RemS,
    And,
    Or,
    Xor,
    Shl,
    ShrU,
    ShrS,
    Eq,
    Ne,
    LtU,
    LeU,
    LtS,
    LeS,
}

impl BinOp {
    /// Every operation with its name in the text form.
    pub const NAMES: [(Self, &'static str); 21] = [
        (Self::Add, "add"),
        (Self::Sub, "sub"),
        (Self::Mul, "mul"),
        (Self::MulHighU, "mulhu"),
        (Self::MulHighS, "mulhs"),
        (Self::DivU, "divu"),
        (Self::DivS, "divs"),
        (Self::RemU, "remu"),
        (Self::RemS, "rems"),
        (Self::And, "and"),
        (Self::Or, "or"),
        (Self::Xor, "xor"),
        (Self::Shl, "shl"),
        (Self::ShrU, "shru"),
        (Self::ShrS, "shrs"),
        (Self::Eq, "eq"),
        (Self::Ne, "ne"),
        (Self::LtU, "ltu"),
        (Self::LeU, "leu"),
        (Self::LtS, "lts"),
        (Self::LeS, "les"),
    ];

    /// The name in the text form.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether a zero right operand traps.
    pub fn divides(self) -> bool {
        matches!(self, Self::DivU | Self::DivS | Self::RemU | Self::RemS)
    }

    /// Whether the result is 0 or 1.
    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::LtU | Self::LeU | Self::LtS | Self::LeS)
    }

    /// Applies the operation to the low `width` bits of each operand and zero-extends the result.
    /// `None` is a division by zero.
    ///
    /// Arithmetic wraps, the minimum divided by -1 included. Division truncates. A shift by the
    /// width or more shifts every bit out.
    #[inline(always)]
    pub fn eval(self, width: Width, a: u64, b: u64) -> Option<u64> {
        let (a, b) = (a & width.mask(), b & width.mask());
        let signed = |value| width.signed(value);
        let result = match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::MulHighU => ((u128::from(a) * u128::from(b)) >> width.bits()) as u64,
            Self::MulHighS => {
                ((i128::from(signed(a)) * i128::from(signed(b))) >> width.bits()) as u64
            }
            Self::DivU => a.checked_div(b)?,
            Self::RemU => a.checked_rem(b)?,
            Self::DivS | Self::RemS if b == 0 => return None,
            Self::DivS => signed(a).wrapping_div(signed(b)) as u64,
            Self::RemS => signed(a).wrapping_rem(signed(b)) as u64,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl | Self::ShrU if b >= 64 => 0,
            Self::Shl => a << b,
            Self::ShrU => a >> b,
            Self::ShrS => (signed(a) >> b.min(63)) as u64,
            Self::Eq => u64::from(a == b),
            Self::Ne => u64::from(a != b),
            Self::LtU => u64::from(a < b),
            Self::LeU => u64::from(a <= b),
            Self::LtS => u64::from(signed(a) < signed(b)),
            Self::LeS => u64::from(signed(a) <= signed(b)),
        };
        Some(result & width.mask())
    }
}

/// The low 64 bits of an unsigned 128-bit number divided by `divisor`, or `None` if that is zero.
pub fn divide_wide(high: u64, low: u64, divisor: u64) -> Option<u64> {
    let dividend = u128::from(high) << 64 | u128::from(low);
    dividend.checked_div(u128::from(divisor)).map(|quotient| quotient as u64)
}

#[cfg(test)]
mod tests {
    use super::{BinOp::*, Width::*, *};

    #[test]
    fn names_are_in_declaration_order() {
        for (index, (op, _)) in BinOp::NAMES.into_iter().enumerate() {
            assert_eq!(op as usize, index);
        }
    }

    #[test]
    fn edge_values() {
        for width in Width::ALL {
            let (minimum, minus_one) = (1 << (width.bits() - 1), width.mask());
            assert_eq!(DivS.eval(width, minimum, minus_one), Some(minimum));
            assert_eq!(RemS.eval(width, minimum, minus_one), Some(0));
            assert_eq!(Shl.eval(width, 1, width.bits().into()), Some(0));
            assert_eq!(ShrS.eval(width, minimum, 200), Some(minus_one));
            assert_eq!(LtS.eval(width, minimum, 0), Some(1));
            assert_eq!(MulHighU.eval(width, minus_one, 2), Some(1));
            assert_eq!(MulHighS.eval(width, minus_one, 2), Some(minus_one));
        }
        assert_eq!(DivU.eval(W8, 1, 256), None);
        assert_eq!(DivS.eval(W16, 65529, 2), Some(65533));
        assert_eq!(divide_wide(1, 0, 4), Some(1 << 62));
    }
}
