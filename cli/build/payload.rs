//! What a built executable carries, and how it finds that.
//!
//! ```text
//! executable: | Bootlace, with its anchor filled in | language | name | options | program | code |
//! anchor:     | a mark: 16 | the offset of `language`: 8 | a checksum of all but `code`: 8 |
//! ```
//!
//! Each part after Bootlace follows its length in 4 bytes, and numbers are little-endian. The same
//! build of Bootlace writes and reads all this, so it has no version. `code` is a file of the code
//! cache, and has checksums of its own.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use bootlace::Language;

use super::elf;
use crate::report::{self, Failure};

/// Its offset is 0 in Bootlace itself, which thus learns that it carries nothing without a system call.
static ANCHOR: [[u8; 8]; 4] = [*b"\xB0\x07lace.a", *b"nchor\x1A\xCE\x01", [0; 8], [0; 8]];

/// The anchor as it is in the file, which the compiler must not take for a constant.
fn anchor() -> &'static [[u8; 8]; 4] {
    std::hint::black_box(&ANCHOR)
}

pub struct Payload {
    pub language: Language,
    /// What diagnostics call the program.
    pub name: String,
    /// Options of `run`, separated by spaces.
    pub options: String,
    /// Source or bytecode.
    pub program: Vec<u8>,
    /// Native code, or nothing.
    pub code: Vec<u8>,
}

/// The running executable. On Linux this finds it even if it has been moved or replaced.
fn own_path() -> io::Result<PathBuf> {
    let link = PathBuf::from("/proc/self/exe");
    if link.exists() {
        return Ok(link);
    }
    // A container or a chroot may have no /proc.
    std::env::current_exe()
        .or_else(|error| std::env::args_os().next().map(PathBuf::from).ok_or(error))
}

fn unreadable(error: io::Error) -> Failure {
    Failure::usage(format!("this executable cannot read its own file: {}", report::cause(&error)))
}

fn part(file: &mut File) -> io::Result<Vec<u8>> {
    let mut len = [0; 4];
    file.read_exact(&mut len)?;
    let len = u64::from(u32::from_le_bytes(len)).min(file.metadata()?.len());
    let mut bytes = Vec::with_capacity(len as usize);
    file.take(len).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn checksum(parts: [&[u8]; 4]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish().to_le_bytes()
}

impl Payload {
    /// The payload of the running executable, unless that is Bootlace itself.
    pub fn own() -> Option<Result<Self, Failure>> {
        let &[_, _, offset, sum] = anchor();
        let offset = Some(u64::from_le_bytes(offset)).filter(|&offset| offset > 0)?;
        let damaged = || Failure::usage("this executable is damaged or cut short: build it again");
        let file = own_path().and_then(File::open).map_err(unreadable);
        Some(file.and_then(|file| Self::read(file, offset, sum).ok_or_else(damaged)))
    }

    fn read(mut file: File, offset: u64, sum: [u8; 8]) -> Option<Self> {
        file.seek(SeekFrom::Start(offset)).ok()?;
        let mut next = || part(&mut file).ok();
        let (language, name, options, program) = (next()?, next()?, next()?, next()?);
        (checksum([&language, &name, &options, &program]) == sum).then_some(())?;
        Some(Self {
            language: Language::from_name(str::from_utf8(&language).ok()?)?,
            name: String::from_utf8(name).ok()?,
            options: String::from_utf8(options).ok()?,
            program,
            code: next().unwrap_or_default(),
        })
    }

    /// The bytes of an executable that carries this.
    pub fn executable(&self) -> Result<Vec<u8>, Failure> {
        let mut bytes = own_path().and_then(fs::read).map_err(unreadable)?;
        elf::strip(&mut bytes);
        let mark = anchor().as_flattened();
        let is_anchor = |&at: &usize| bytes[at] == mark[0] && bytes[at..].starts_with(mark);
        let [at] = (0..bytes.len()).filter(is_anchor).collect::<Vec<_>>()[..] else {
            return Err(Failure::usage(
                "this copy of Bootlace has been packed or changed, so it cannot be copied",
            ));
        };
        let Self { language, name, options, program, code } = self;
        let parts = [language.name().as_bytes(), name.as_bytes(), options.as_bytes(), program];
        let fields = [(bytes.len() as u64).to_le_bytes(), checksum(parts)];
        bytes[at + 16..at + 32].copy_from_slice(fields.as_flattened());
        for part in parts.into_iter().chain([&code[..]]) {
            let len = u32::try_from(part.len())
                .map_err(|_| Failure::usage("the program is larger than 4 GiB"))?;
            bytes.extend(len.to_le_bytes());
            bytes.extend(part);
        }
        Ok(bytes)
    }
}
