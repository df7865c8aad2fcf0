//! Names each rewrite and each source of facts, so that tests can demand that all of them are used.

/// A set of rules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules(u128);

impl Rules {
    pub fn insert(&mut self, rule: Rule) {
        self.0 |= 1 << rule as u32;
    }

    pub fn extend(&mut self, other: Self) {
        self.0 |= other.0;
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.0 >> rule as u32 & 1 != 0)
    }
}

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident,)*) => {
        /// A rewrite or a source of facts. In the examples `j` and `k` are constants, and `p` and
        /// `q` are flags, which are 0 or 1.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule {
            $($(#[$doc])* $rule,)*
        }

        impl Rule {
            /// Every rule. Those up to [`Self::LAST_OF_SIMPLIFIER`] rewrite one pure value.
            pub const ALL: &[Self] = &[$(Self::$rule,)*];
        }
    };
}

impl Rule {
    /// The rules after this one need a whole region.
    pub const LAST_OF_SIMPLIFIER: Self = Self::FloatReciprocal;
}

rules! {
    /// An operation on constants.
    Fold,
    /// A result that can set no bit is 0.
    NoBits,
    /// `(x + j) + k => x + (j + k)`, and likewise for the other associative operations.
    Reassociate,
    /// `x + 0 => x`, `x * 1 => x` and the like.
    Identity,
    /// `x * 0`, `x % 1` and `x % -1` are 0.
    Zero,
    /// `x * -1 => 0 - x`, and likewise for division.
    Negation,
    /// `x - k => x + -k`.
    SubtractConstant,
    /// `(j - x) + k => (j + k) - x`.
    AddToDifference,
    /// `(x & sign) / k => x < 0 ? sign / k : 0`.
    SignQuotient,
    /// `x * 8 => x << 3`.
    MultiplyByShift,
    /// `p * x => p ? x : 0`.
    MultiplyByFlag,
    /// `x / 8 => x >> 3`, unsigned.
    DivideByShift,
    /// `x % 8 => x & 7`, unsigned.
    RemainderByMask,
    /// A signed division of numbers that are not negative is unsigned.
    UnsignedDivision,
    /// `(x & ~7) / 8 => x >> 3`, signed.
    ExactDivision,
    /// Any other division by a constant becomes a multiplication and shifts.
    DivideByConstant,
    /// `x * x / 8` needs rounding only if the square has overflowed.
    DivideSquare,
    /// `(x + j) * k => x * k + j * k`.
    Distribute,
    /// A signed shift of a number that is not negative is unsigned.
    UnsignedShift,
    /// `(x << k) >> k => x & low bits`.
    ShiftUpAndDown,
    /// `(x >> k) << k => x & high bits`.
    ShiftDownAndUp,
    /// `(x >> j) >> k => x >> (j + k)`.
    ShiftTwice,
    /// `(x & ~7) >> 3 => x >> 3`.
    ShiftOfMask,
    /// A mask that keeps every bit that can be set.
    NeedlessMask,
    /// `-p & 1 => p`.
    LowBitOfMask,
    /// `(x & j) & k => x & (j & k)`, across widths.
    MaskTwice,
    /// `(x | y) & k => x & k`, where `y` sets no bit of `k`.
    MaskOut,
    /// A signed shift whose copies of the sign are masked off is unsigned.
    LogicalShift,
    /// `!(x < y) => y <= x`.
    InverseComparison,
    /// `~-p => -!p`.
    InvertMask,
    /// `x - x` and `x ^ x` are 0.
    Cancel,
    /// `x & x` and `x | x` are `x`.
    Idempotent,
    /// `1 - p => !p`.
    OneMinusFlag,
    /// `x - (0 - y) => x + y`.
    SubtractNegation,
    /// `x + (0 - y) => x - y`.
    AddNegation,
    /// `(x + j) - (y + k) => (x - y) + (j - k)`.
    ConstantsOutward,
    /// `j - (k - x) => x + (j - k)`.
    DifferenceFromConstant,
    /// `-p & -q => -(p & q)`.
    CombineMasks,
    /// `x - x / y * y` is a remainder.
    Remainder,
    /// `x + y - 2 * (x & y) => x ^ y`, however it is spelt.
    RecoverXor,
    /// `x + y - (x & y) => x | y`, however it is spelt.
    RecoverOr,
    /// `x - (x & k) => x & ~k`, and `x - 2 * (x & k) => (x ^ k) - k`.
    RecoverWithConstant,
    /// `(x & ~sign) / 2 + (x < 0 ? sign >> 1 : 0) => x >> 1`.
    JoinFields,
    /// A select whose test is a constant.
    SelectKnown,
    /// `p ? x : x => x`.
    SelectSame,
    /// `p ? 1 : 0 => p`.
    SelectFlag,
    /// `p ? -1 : 0 => -p`.
    SelectMask,
    /// `p ? 0 : k => !p ? k : 0`.
    SelectSwap,
    /// A comparison of a value with itself.
    CompareSame,
    /// A signed comparison of numbers that are not negative is unsigned.
    CompareUnsigned,
    /// `(p ? j : k) < n => p ? j < n : k < n`.
    CompareSelect,
    /// A comparison that the known bits decide.
    CompareByBits,
    /// `x + j < k => x < k - j`, where the sum cannot wrap.
    CompareSum,
    /// `p != 0 => p`.
    TestFlag,
    /// `x / y != 0 => y <= x`.
    TestQuotient,
    /// `x % 8 != 0 => x & 7 != 0`, signed.
    TestRemainder,
    /// `x - y != 0 => x != y`.
    TestDifference,
    /// `x + j != k => x != k - j`.
    TestSum,
    /// `x & sign != 0 => x < 0`.
    TestSign,
    /// `TestSum` for 8 or 16 bits.
    TestNarrowSum,
    /// An operation on constant floats.
    FloatFold,
    /// `x / 4.0 => x * 0.25`.
    FloatReciprocal,

    /// A guard that the path has already passed.
    RepeatedGuard,
    /// An earlier guard has bounded the same value, give or take a constant.
    RangeOfGuard,
    /// The range of `x * k` follows from that of `x`.
    RangeOfProduct,
    /// The range of `x + y` follows from theirs.
    RangeOfSum,
    /// `x % k` is under `k`.
    RangeOfRemainder,
    /// A sum of 8 or 16 bits that cannot have wrapped.
    UnwrappedSum,
    /// An index is tested before it is scaled.
    ScaledIndex,
    /// A load of what an earlier access has left at the same address.
    ForwardedLoad,
    /// A store that changes only the low part of a word.
    NarrowStore,
    /// A load of only the low part of a word.
    NarrowLoad,
    /// A flag is a constant in each arm of a branch on it.
    KnownFlag,
    /// A short diamond becomes selects.
    IfConversion,
    /// The depth checks of the paths into a join cover what follows it.
    SharedDepthCheck,
    /// A value that an inner loop does not use stays in a register across it.
    HeldThroughLoop,
    /// A counted loop tests its new counter.
    NewCounter,
    /// A parameter with one source.
    SingleSource,
    /// A parameter travels in a float register.
    FloatParameter,
    /// A counted loop has a fast copy.
    FastCopy,
    /// The rounds of a loop are counted with a step that is not a constant.
    VariableStep,
    /// The rounds that the fuel pays for are counted though their cost varies.
    UnevenFuel,
    /// A fast copy leaves out a value that only exits read.
    ValueLeftOut,
    /// A fast copy leaves out a store to a fixed address.
    StoreLeftOut,
    /// A fast copy keeps in a register what one round stores and the next loads.
    CarriedStore,
    /// A fast copy works on vectors.
    Vectors,
    /// The same, with addresses that go down.
    FallingVectors,
    /// A fast copy gathers a sum or the like in a vector.
    VectorReduction,
    /// The same, with terms that count in only some rounds.
    ConditionalReduction,
    /// A fast copy looks for the round that leaves, a vector at a time.
    Scan,
    /// A fast copy runs both arms of a branch.
    FlatRound,
    /// A fast copy makes the store of such an arm in every round.
    StoreInArm,
    /// A fast copy makes one store for two to the same place, one in each arm.
    StoreInBothArms,
    /// A fast copy runs an arm that several branches lead to.
    SharedArm,
    /// A fast copy has one way back where its loop has several.
    SeveralBackEdges,
}
