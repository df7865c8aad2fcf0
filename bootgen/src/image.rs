//! Lays out a disk image.

use sha2::{Digest, Sha256};

use crate::code::{Code, sector_file};
use crate::{Error, hex, listing, usb};

pub const SECTOR: usize = 512;
const SIGNATURE: [u8; 2] = [0x55, 0xAA];
const DISK: usize = 2880 * SECTOR;

/// Where a BIOS puts the boot sector.
pub const BOOT_ADDRESS: u32 = 0x7C00;
/// The bytes before a second stage, which `sectors/loader.M1pp` describes.
const HEADER: usize = 16;
/// Where the loader puts a second stage.
pub const STAGE_ADDRESS: u32 = BOOT_ADDRESS + (SECTOR + HEADER) as u32;
/// The loader stays below this, clear of the data that a BIOS keeps under 640 KiB.
const LOAD_LIMIT: usize = 0x90000;

/// Where a booted program's input and output go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Console {
    /// The screen and the keyboard.
    Screen,
    /// COM1, with the meaning that standard input and output have hosted.
    Serial,
}

/// What an image is laid out for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A 1.44 MB floppy. The image boots as a hard disk too.
    Floppy,
    /// A USB stick, with a partition table. Every interpreter is then a second stage.
    Usb,
}

/// A bootable disk.
#[derive(Debug)]
pub struct Image {
    bytes: Vec<u8>,
    sector: Code,
    stage: Option<Code>,
    /// The bytes of memory that the PC must have, where the image says.
    pub memory: Option<u64>,
}

/// One piece of machine code on a disk.
#[derive(Debug)]
pub struct Part {
    /// What it is.
    pub name: &'static str,
    /// Its bytes of code and data.
    pub size: usize,
    /// In lower-case hex. A boot sector's covers all 512 bytes.
    pub sha256: String,
}

impl Image {
    /// A disk that starts with `sector`, and holds `data` from `offset` in the sector after it.
    pub(crate) fn new(sector: Code, offset: usize, data: &[u8]) -> Self {
        let code = sector.bytes();
        assert!(code.len() <= SECTOR - SIGNATURE.len(), "a boot sector of {} bytes", code.len());
        let mut bytes = vec![0; DISK];
        bytes[..code.len()].copy_from_slice(code);
        bytes[SECTOR - SIGNATURE.len()..SECTOR].copy_from_slice(&SIGNATURE);
        bytes[SECTOR + offset..][..data.len()].copy_from_slice(data);
        Self { bytes, sector, stage: None, memory: None }
    }

    /// A disk whose loader brings in `stage`, with `program` at `offset` from the stage's start.
    pub(crate) fn staged(
        stage: Code,
        offset: usize,
        program: &[u8],
        medium: Medium,
    ) -> Result<Self, Error> {
        assert!(stage.bytes().len() <= offset, "a stage of {} bytes", stage.bytes().len());
        let start = STAGE_ADDRESS as usize + offset;
        check_size(program.len(), LOAD_LIMIT - start)?;
        let end_segment = ((start + program.len()).next_multiple_of(SECTOR) / 16) as u32;
        let mut data = [end_segment, program.len() as u32, 0, 0].map(u32::to_le_bytes).concat();
        data.extend(stage.bytes());
        data.resize(HEADER + offset, 0);
        data.extend(program);
        let loader = Code::new(&[sector_file!("loader.M1pp")], medium, BOOT_ADDRESS);
        assert!(loader.bytes().len() <= usb::MAX_CODE, "the loader reaches the partition table");
        let mut image = Self { stage: Some(stage), ..Self::new(loader, 0, &data) };
        if medium == Medium::Usb {
            image.bytes = usb::partitioned(&image.bytes);
        }
        Ok(image)
    }

    /// The whole disk.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The boot sector, then any second stage.
    pub fn parts(&self) -> Vec<Part> {
        let part = |(name, offset, code): (_, usize, &Code)| {
            let size = code.bytes().len();
            let hashed = if offset == 0 { &self.bytes[..SECTOR] } else { code.bytes() };
            Part { name, size, sha256: hex(&Sha256::digest(hashed)).to_ascii_lowercase() }
        };
        self.codes().map(part).collect()
    }

    /// Each part's addresses, bytes, disassembly and comments.
    pub fn listing(&self) -> String {
        let list = |(name, offset, code)| listing::list(name, offset, code);
        self.codes().map(list).collect::<Vec<_>>().join("\n")
    }

    /// Each part's name, its offset on the disk, and its code.
    fn codes(&self) -> impl Iterator<Item = (&'static str, usize, &Code)> {
        let stage = self.stage.as_ref().map(|stage| ("second stage", SECTOR + HEADER, stage));
        [("boot sector", 0, &self.sector)].into_iter().chain(stage)
    }
}

/// Refuses a program of `len` bytes where there is `room` for fewer.
pub fn check_size(len: usize, room: usize) -> Result<(), Error> {
    if len > room {
        let message = format!("the program has {len} bytes, and the image has room for {room}");
        return Err(Error::new(message));
    }
    Ok(())
}
