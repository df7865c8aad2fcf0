//! `bootlace boot`.

mod basic;
mod comun;
mod forth;
mod summary;
mod zerostrap;

use std::path::{Path, PathBuf};

use bootlace::Language;
use bootlace_bootgen::zerostrap::Video;
use bootlace_bootgen::{Console, Image, Medium};

use crate::report::Failure;
use crate::{output, source};

/// How each language is put on a disk.
const TARGETS: &[Target] = &[
    Target { language: Language::Zerostrap, qemu: "qemu-system-i386", image: zerostrap::image },
    Target { language: Language::Basic, qemu: "qemu-system-i386", image: basic::image },
    Target { language: Language::Comun, qemu: "qemu-system-i386", image: comun::image },
    Target { language: Language::Forth, qemu: "qemu-system-x86_64", image: forth::image },
];

struct Target {
    language: Language,
    /// The emulator that has the processor it needs.
    qemu: &'static str,
    image: fn(&Request<'_>) -> Result<Image, Failure>,
}

/// What an image is wanted for.
struct Request<'a> {
    /// The program. Without one, it is typed after booting.
    file: Option<&'a Path>,
    console: Console,
    video: Video,
    medium: Medium,
    optimise: bool,
}

/// Write a disk image that runs a program on a bare x86 PC
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    bootlace boot examples/zerostrap/editor.zs -o editor.img\n  \
    bootlace boot --lang basic --listing basic.lst -o basic.img")]
pub struct Command {
    /// The program, or - for standard input. Without one, it is typed after booting
    file: Option<PathBuf>,
    /// The language, where no file's extension says
    #[arg(long, value_name = "LANGUAGE", value_parser = source::language_parser())]
    #[arg(ignore_case = true, required_unless_present = "file")]
    lang: Option<Language>,
    /// Where input and output go
    #[arg(long, default_value = "screen")]
    console: ConsoleName,
    /// The screen's mode, for zerostrap
    #[arg(long, default_value = "text")]
    video: VideoName,
    /// comun: make the bytecode smaller and faster to interpret
    #[arg(short = 'O', long, alias = "optimize")]
    optimise: bool,
    /// Lay the image out for a USB stick, with a partition table
    #[arg(long)]
    usb: bool,
    /// Also write the machine code with its disassembly and comments
    #[arg(long, value_name = "FILE")]
    listing: Option<PathBuf>,
    /// The image to write, or - for standard output
    #[arg(short, long, value_name = "DISK.img")]
    output: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ConsoleName {
    /// The screen and the keyboard
    Screen,
    /// COM1, as standard input and output
    Serial,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum VideoName {
    /// 80 by 25 characters
    Text,
    /// 320 by 200 pixels
    #[value(name = "13h")]
    Mode13h,
}

impl Command {
    pub fn execute(self) -> Result<(), Failure> {
        let request = self.request();
        let target = self.target(&request)?;
        let outputs = || [&self.output].into_iter().chain(&self.listing);
        if let Some(file) = &self.file {
            outputs().try_for_each(|path| output::spare(file, path))?;
        }
        if self.listing.as_deref().is_some_and(|listing| is_same_place(listing, &self.output)) {
            return Err(Failure::usage("the image and the listing need different files"));
        }

        let image = (target.image)(&request)?;
        if let Some(listing) = &self.listing {
            output::write(listing, image.listing())?;
        }
        output::write(&self.output, image.bytes())?;
        let summary = summary::describe(&image, &self.output, target.qemu, request.console);
        if outputs().any(|path| output::is_stdout(path)) {
            crate::report::say(summary.trim_end());
            return Ok(());
        }
        output::print(summary)
    }

    fn request(&self) -> Request<'_> {
        let console = match self.console {
            ConsoleName::Screen => Console::Screen,
            ConsoleName::Serial => Console::Serial,
        };
        let video = match self.video {
            VideoName::Text => Video::Text,
            VideoName::Mode13h => Video::Mode13h,
        };
        let medium = if self.usb { Medium::Usb } else { Medium::Floppy };
        Request { file: self.file.as_deref(), console, video, medium, optimise: self.optimise }
    }

    fn target(&self, request: &Request<'_>) -> Result<&'static Target, Failure> {
        let language = source::language(request.file.unwrap_or(Path::new("-")), self.lang)?;
        if request.video != Video::Text && language != Language::Zerostrap {
            return Err(Failure::usage("only zerostrap can use `--video 13h`"));
        }
        if request.optimise && language != Language::Comun {
            return Err(Failure::usage("-O is for comun only"));
        }
        let target = TARGETS.iter().find(|target| target.language == language);
        target.ok_or_else(|| Failure::usage(format!("{} has no boot image", language.name())))
    }
}

/// Whether two outputs, which need not exist yet, would be written to one place.
fn is_same_place(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let absolute = std::path::absolute(path).ok()?;
        let in_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder)
    };
    (output::is_stdout(a) && output::is_stdout(b)) || place(a).is_some_and(|a| Some(a) == place(b))
}
