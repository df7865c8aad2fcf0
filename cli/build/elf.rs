//! Drops the part of an ELF executable that is never loaded: symbols and debugging information.

use std::ops::Range;

/// The start of a 64-bit little-endian file.
const IDENTITY: &[u8] = b"\x7fELF\x02\x01";
/// The fields of the file's header that describe its sections: `e_shoff`, `e_shnum` and `e_shstrndx`.
const SECTION_FIELDS: [Range<usize>; 2] = [0x28..0x30, 0x3C..0x40];

/// Cuts a file after its last segment. A file of any other kind is left as it is.
pub fn strip(file: &mut Vec<u8>) {
    if let Some(end) = end_of_segments(file).filter(|end| (0x40..=file.len()).contains(end)) {
        file.truncate(end);
        SECTION_FIELDS.into_iter().for_each(|field| file[field].fill(0));
    }
}

fn end_of_segments(file: &[u8]) -> Option<usize> {
    let number = |at: usize, len: usize| {
        let bytes = file.get(at..)?.get(..len)?;
        usize::try_from(bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))).ok()
    };
    file.starts_with(IDENTITY).then_some(())?;
    let (e_phoff, e_phentsize, e_phnum) = (number(0x20, 8)?, number(0x36, 2)?, number(0x38, 2)?);
    (0..e_phnum).try_fold(0, |end: usize, index| {
        let header = e_phoff.checked_add(index * e_phentsize)?;
        let (p_offset, p_filesz) = (number(header + 8, 8)?, number(header + 0x20, 8)?);
        Some(end.max(p_offset.checked_add(p_filesz)?))
    })
}
