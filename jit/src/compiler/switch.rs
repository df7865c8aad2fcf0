//! Turns a switch over scattered keys, such as addresses, into a hash table.
//!
//! A search by comparisons mispredicts about half of its branches when the keys come in no order. A
//! jump through a table mispredicts once at most, and leaves one or two keys to compare.

use smallvec::SmallVec;

/// How many multipliers are tried.
const TRIES: u32 = 16;

/// A key's bucket is `key * multiplier >> shift`, in 32 bits.
pub struct Buckets<T> {
    pub multiplier: u32,
    pub shift: u32,
    /// The cases of each, in the order in which they were given.
    pub buckets: Vec<SmallVec<[(u64, T); 1]>>,
}

impl<T: Copy> Buckets<T> {
    /// There must be some cases.
    pub fn new(cases: &[(u64, T)]) -> Self {
        let count = (2 * cases.len()).next_power_of_two();
        let shift = 32 - count.ilog2();
        let bucket = |key: u64, by: u32| ((key as u32).wrapping_mul(by) >> shift) as usize;
        let collisions = |&multiplier: &u32| {
            let mut is_used = vec![false; count];
            let mut collides = |key| std::mem::replace(&mut is_used[bucket(key, multiplier)], true);
            cases.iter().filter(|case| collides(case.0)).count()
        };
        let multipliers = (0..TRIES).map(|n| 0x9E37_79B1_u32.wrapping_pow(n + 1));
        let multiplier = multipliers.min_by_key(collisions).expect("some are tried");
        let mut buckets = vec![SmallVec::new(); count];
        cases.iter().for_each(|&case| buckets[bucket(case.0, multiplier)].push(case));
        Self { multiplier, shift, buckets }
    }
}
