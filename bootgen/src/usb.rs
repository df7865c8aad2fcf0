//! Lays out a USB stick.
//!
//! ```text
//! | loader, partition table | stage, program ... | loader | stage, program ... |
//! 0                                              1 MiB: the partition          2 MiB
//! ```
//!
//! Some BIOSes boot a stick only if it has an active partition. Most then run the stick's first
//! sector, but some show only the partition, as if it were the whole drive. So each half can boot.

use crate::image::SECTOR;

/// The geometry of a USB-ZIP drive, which a BIOS may deduce from where the partition ends.
const HEADS: u8 = 64;
const SECTORS: u8 = 32;
/// The bytes of a cylinder, and of each half of the image.
const CYLINDER: usize = HEADS as usize * SECTORS as usize * SECTOR;

/// Where the loader must end. Windows writes a disk's signature here.
pub const MAX_CODE: usize = 440;
const PARTITION_TABLE: usize = 446;
const ACTIVE: u8 = 0x80;
/// The partition type for data that is no file system.
const RAW_DATA: u8 = 0xDA;

/// A stick that boots as `disk` does, which uses no more than its first mebibyte.
pub fn partitioned(disk: &[u8]) -> Vec<u8> {
    let blocks = ((CYLINDER / SECTOR) as u32).to_le_bytes();
    // A place is a head, a sector and a cylinder. Then come the first block and the count.
    let (first, last) = ([0, 1, 1], [HEADS - 1, SECTORS, 1]);
    let entry = [&[ACTIVE][..], &first, &[RAW_DATA], &last, &blocks, &blocks].concat();
    let mut stick = disk[..CYLINDER].repeat(2);
    stick[PARTITION_TABLE..][..entry.len()].copy_from_slice(&entry);
    stick
}
