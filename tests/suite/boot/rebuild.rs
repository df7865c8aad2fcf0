//! mescc-tools must make the same bytes from our sources as we do.

use std::fs;
use std::process::Command;

use crate::support::{Scratch, finish, repository};

/// The arguments of `boot` for every kind of image.
const IMAGES: &[&str] = &[
    "a.zs",
    "a.zs --video 13h",
    "--lang zerostrap",
    "--lang zerostrap --video 13h",
    "a.bas",
    "--lang basic",
    "a.cmn",
    "a.fth",
    "--lang forth",
    "a.zs --usb",
    "--lang basic --usb",
];

/// What M1 and then hex2 make of some files in `folder`.
pub fn mescc_tools(folder: &Scratch, m1_files: &[&str], base_address: &str) -> Vec<u8> {
    let tool = |name: &str, files: &[&str], rest: &[&str]| {
        let mut command = Command::new(name);
        command.args(["--architecture", "x86", "--little-endian"]).args(rest);
        command.args(files.iter().flat_map(|file| ["-f", file])).current_dir(folder.path(""));
        // hex2 warns of an unusual base address.
        finish(&mut command, "").expect(0, "");
    };
    tool("M1", m1_files, &["-o", "theirs.hex2"]);
    tool("hex2", &["theirs.hex2"], &["--base-address", base_address, "-o", "theirs.bin"]);
    folder.read("theirs.bin")
}

#[test]
#[ignore = "needs mescc-tools"]
fn mescc_tools_rebuild_every_part_of_every_image() {
    let folder = Scratch::with("a.zs", "");
    ["a.bas", "a.cmn", "a.fth"].iter().for_each(|name| folder.write(name, ""));
    let sectors = repository("bootgen/sectors");
    for args in IMAGES.iter().flat_map(|args| ["screen", "serial"].map(|console| (args, console))) {
        let args = format!("boot {} --console {} --listing listing -o disk.img", args.0, args.1);
        folder.run(&args).success();
        let (disk, listing) = (folder.read("disk.img"), folder.read("listing"));
        let lines: Vec<_> = str::from_utf8(&listing).unwrap().lines().collect();

        // The listing of each part opens with its place on the disk and the files that make it.
        let mut parts = 0;
        for pair in lines.windows(2).filter(|pair| pair[1].contains("bootlace asm ")) {
            let numbers = pair[0].split(' ').filter_map(|word| word.parse::<usize>().ok());
            let [size, offset] = numbers.collect::<Vec<_>>()[..] else { panic!("{}", pair[0]) };
            let words: Vec<_> = pair[1].split_whitespace().skip(3).collect();
            let [mnemonics, files @ .., "--base-address", base, "-o", _] = &words[..] else {
                panic!("{}", pair[1])
            };
            let texts = files.iter().map(|file| fs::read(sectors.join(file)).unwrap());
            folder.write("all.M1pp", texts.collect::<Vec<_>>().concat());
            folder.run("m1pp all.M1pp all.M1").success();
            let mnemonics = sectors.join(mnemonics);
            let theirs = mescc_tools(&folder, &[mnemonics.to_str().unwrap(), "all.M1"], base);
            assert_eq!(theirs, disk[offset..][..size], "{args}: {}", pair[0]);
            parts += 1;
        }
        assert!(parts > 0, "{args}");
    }
}
