//! What `boot` says about the image that it wrote.

use std::path::Path;

use bootlace_bootgen::{Console, Image, Part};
use bootlace_runtime::source::printable;

use crate::output;

/// The size and the hash of each part, and the command that tries the image in QEMU.
pub fn describe(image: &Image, path: &Path, qemu: &str, console: Console) -> String {
    let line = |Part { name, size, sha256 }| format!("{name}: {size} bytes, SHA-256 {sha256}\n");
    let parts: String = image.parts().into_iter().map(line).collect();
    let path = if output::is_stdout(path) { Path::new("DISK.img") } else { path };
    // QEMU gives 128 MiB unless it is told, and its BIOS keeps a little of that.
    let mib = image.memory.map(|bytes| bytes.div_ceil(1 << 20) + 1).filter(|&mib| mib > 128);
    let memory = mib.map(|mib| format!(" -m {mib}")).unwrap_or_default();
    let machine = format!("{qemu}{memory} -nic none -drive {}", shell_word(&drive(path)));
    let command = match console {
        Console::Screen => machine,
        // Through a pipe, the terminal keeps its echo and its line editing, as it does hosted.
        Console::Serial => format!("(cat; printf '\\4') | {machine} -display none -serial stdio"),
    };
    format!("{parts}try it: {command}\n")
}

/// The value of QEMU's `-drive`, in which a comma is doubled and `NAME:` would be a protocol.
fn drive(path: &Path) -> String {
    let name = printable(path.as_os_str().as_encoded_bytes()).replace(',', ",,");
    let folder = if path.is_relative() && name.contains(':') { "./" } else { "" };
    format!("format=raw,file={folder}{name}")
}

fn shell_word(text: &str) -> String {
    match text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=,./_-+:".contains(&byte)) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
