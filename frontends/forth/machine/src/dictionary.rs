//! The headers of the system's dictionary, which system/kernel/dictionary.fth draws.

use crate::memory::ORIGIN;

pub(crate) const EXTERNAL: u32 = 1;
pub(crate) const INTERNAL: u32 = 2;
/// The bit that makes a word list case-sensitive.
pub(crate) const EXACT_LIST: u64 = 0x2000_0000;
pub(crate) const IMMEDIATE: u8 = 1;
pub(crate) const COMPILE_ONLY: u8 = 2;
pub(crate) const REVEALED: u8 = 4;
/// The offset of the flags in a header.
pub(crate) const FLAGS: usize = 16;
/// Values of the byte before a word's code. system/kernel/compiler.fth explains them.
pub(crate) const SPECIAL_MARK: u8 = 254;
pub(crate) const DOES_MARK: u8 = 255;

/// What a header says. A program can damage one, so none of it is to be trusted.
#[derive(Clone, Copy, Debug)]
pub struct Header<'a> {
    /// Where it lies.
    pub address: u64,
    pub(crate) next: u64,
    /// The header that was made before it.
    pub previous: u64,
    pub(crate) key: u64,
    /// The execution token.
    pub code: u64,
    pub(crate) flags: u8,
    /// The name, which is empty for `:noname`.
    pub name: &'a [u8],
}

impl<'a> Header<'a> {
    /// Reads the header at `address` in the memory from the origin on.
    #[inline]
    pub fn read(image: &'a [u8], address: u64) -> Option<Self> {
        let bytes = image.get(usize::try_from(address.checked_sub(ORIGIN)?).ok()?..)?;
        let (fields, &[flags, len, ref rest @ ..]) = bytes.split_first_chunk::<FLAGS>()? else {
            return None;
        };
        let [next, previous, key, code] =
            [0, 1, 2, 3].map(|index| i32::from_le_bytes(fields.as_chunks().0[index]) as u64);
        Some(Self { address, next, previous, key, code, flags, name: rest.get(..len.into())? })
    }

    /// Its flags, whose bits system/kernel/dictionary.fth names.
    pub fn flags(&self) -> u8 {
        self.flags
    }

    /// Whether the search can find it.
    pub fn is_revealed(&self) -> bool {
        self.flags & REVEALED != 0
    }

    /// Whether it is in the word list that the system keeps for itself.
    pub fn is_internal(&self) -> bool {
        self.word_list() == u64::from(INTERNAL)
    }

    /// The word list that it is in.
    pub fn word_list(&self) -> u64 {
        self.key.wrapping_sub(hash(self.name).into())
    }
}

/// The same as the kernel's `hash`.
pub(crate) fn hash(name: &[u8]) -> u32 {
    let mix = |hash: u32, byte: &u8| (hash ^ u32::from(byte | 32)).wrapping_mul(16_777_619);
    name.iter().fold(0, mix) & 0x3FFF_FFFF
}

/// Appends a header that is not yet revealed, up to where its code starts, and gives its key.
pub(crate) fn lay_header(image: &mut Vec<u8>, previous: u32, name: &str, list: u32) -> u32 {
    let key = hash(name.as_bytes()) + list;
    let code = ORIGIN as usize + image.len() + FLAGS + 2 + name.len() + 1;
    image.extend([0, previous, key, code as u32].into_iter().flat_map(u32::to_le_bytes));
    image.extend([0, name.len() as u8].into_iter().chain(name.bytes()).chain([0]));
    key
}
