//! The PC without a terminal: scripted keys, dumps and screenshots.

use std::fs;
use std::io::Cursor;

use crate::support::{ENGINES, Scratch, finish};

/// Writes each scan code to the output.
const ECHO_CODES: &str = "#1\n, 9000@w 2 9000@r ? 1 1?\n#2\n9000@r . 1 1?";

/// A store of the four bytes at an address.
fn poke(address: u32, bytes: [u8; 4]) -> String {
    format!("{} {address}@w\n", u32::from_le_bytes(bytes))
}

/// A yellow `H` on blue and a grey `i`, in the corner of the text screen.
fn hi() -> String {
    poke(0xB_8000, [b'H', 0x1E, b'i', 0x07])
}

/// A PNG file's size, and its pixels as red, green and blue.
fn decode(file: Vec<u8>) -> ((u32, u32), Vec<[u8; 3]>) {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    ((frame.width, frame.height), pixels.as_chunks().0.to_vec())
}

#[test]
fn keys_arrive_as_scan_code_set_1() {
    let folder = Scratch::with("codes.zs", ECHO_CODES);
    for (keys, codes) in [
        ("a", &[0x1E, 0x9E][..]),
        ("\u{feff}?", &[0x2A, 0x35, 0xB5, 0xAA]),
        ("\n\r\n\r", &[0x1C, 0x9C, 0x1C, 0x9C, 0x1C, 0x9C]),
        ("\x08\x7f", &[0x0E, 0x8E, 0x0E, 0x8E]),
        ("\x1b[A\x1bOD", &[0xE0, 0x48, 0xE0, 0xC8, 0xE0, 0x4B, 0xE0, 0xCB]),
        ("\x1b[1;5C", &[0x1D, 0xE0, 0x4D, 0xE0, 0xCD, 0x9D]),
        ("\x13\x1b[24~\x1b", &[0x1D, 0x1F, 0x9F, 0x9D, 0x58, 0xD8, 0x01, 0x81]),
        ("", &[]),
    ] {
        folder.write("keys", keys);
        for engine in ENGINES {
            let args = format!("run --engine {engine} --pc text --dump-screen screen codes.zs");
            assert_eq!(folder.run(&format!("{args} --keys keys")).success(), codes, "{keys:?}");
            assert_eq!(finish(&mut folder.command(&args), keys).success(), codes, "{keys:?}");
        }
    }
}

#[test]
fn a_key_that_the_pc_lacks_is_refused_with_its_place() {
    let folder = Scratch::with("codes.zs", ECHO_CODES);
    for (keys, cause) in [("ok\nné", "keys:2:2: no key of the PC types"), ("a\x1b[1", "keys:1:2")]
    {
        folder.write("keys", keys);
        folder.run("run --pc text --keys keys codes.zs").expect(2, cause);
    }
}

#[test]
fn a_text_dump_is_25_lines_of_code_page_437() {
    let program = hi() + &poke(0xB_80A2, [0xC9, 7, 0x01, 7]) + &poke(0xB_8F9C, [b' ', 7, b'z', 7]);
    let dump = Scratch::with("a.zs", program).run("run --pc text --dump-screen - a.zs").success();
    let expected = format!("Hi\n ╔☺\n{}{:>80}\n", "\n".repeat(22), "z");
    assert_eq!(String::from_utf8(dump).unwrap(), expected);
}

#[test]
fn mode_13h_is_dumped_as_bytes_and_shot_in_the_vga_palette() {
    let program = poke(0xA_0000, [1, 6, 15, 40]) + &poke(0xA_0000 + 63_996, [24, 48, 104, 255]);
    let folder = Scratch::with("a.zs", program);
    let dump = folder.run("run --pc 13h --dump-screen - --screenshot a.png a.zs").success();
    assert!(dump == [&[1, 6, 15, 40][..], &[0; 63_992], &[24, 48, 104, 255]].concat());
    let (size, pixels) = decode(folder.read("a.png"));
    assert_eq!(size, (320, 200));
    assert_eq!(pixels[..4], [[0, 0, 170], [170, 85, 0], [255; 3], [255, 0, 0]]);
    assert_eq!(pixels[63_996..], [[113; 3], [0, 255, 0], [0, 0, 113], [0; 3]]);
}

#[test]
fn a_text_screenshot_draws_each_cell_in_its_attribute() {
    let folder = Scratch::with("a.zs", poke(0xB_8000, [0xDD, 0x1E, 0, 0x47]));
    folder.run("run --pc text --screenshot a.png a.zs").success();
    let (size, pixels) = decode(folder.read("a.png"));
    assert_eq!(size, (640, 400));
    let row = [[[255, 255, 85]; 4], [[0, 0, 170]; 4], [[170, 0, 0]; 4], [[170, 0, 0]; 4]].concat();
    for y in 0..16 {
        assert_eq!(pixels[y * 640..][..16], row);
    }
    assert_eq!(pixels.iter().filter(|&&pixel| pixel != [0; 3]).count(), 256);
}

#[test]
fn the_screen_is_saved_however_the_run_ends() {
    let spin = "#1\n0@r 1@- 0@w 1 1?";
    for (ending, option, status) in
        [("oops", "", 1), (spin, "--fuel 99", 3), (spin, "--timeout 1", 3)]
    {
        let folder = Scratch::with("a.zs", hi() + ending);
        let args = format!("run --pc text --dump-screen dump --screenshot a.png {option} a.zs");
        folder.run(&args).expect(status, "a.zs:");
        assert!(folder.read("dump").starts_with(b"Hi\n"));
        assert_eq!(decode(folder.read("a.png")).0, (640, 400));
    }
}

#[test]
fn a_file_that_cannot_be_written_fails_the_run_but_hides_no_trap() {
    let folder = Scratch::with("a.zs", hi());
    folder.write("b.zs", "oops");
    folder.run("run --pc text --dump-screen no/dump a.zs").expect(2, "cannot write no/dump");
    let both = folder.run("run --pc text --dump-screen no/dump b.zs");
    both.expect(1, "cannot write no/dump");
    both.expect(1, "unknown macro");
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Scratch::with("a.zs", hi());
    folder.write("keys", "a");
    for args in ["--dump-screen ./a.zs", "--keys keys --screenshot keys"] {
        folder.run(&format!("run --pc text {args} a.zs")).expect(2, "is also an input");
    }
    assert_eq!((folder.read("a.zs"), folder.read("keys")), (hi().into(), b"a".into()));
}

#[test]
#[cfg(unix)]
fn an_output_keeps_links_and_permissions_and_leaves_nothing_else() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Scratch::with("a.zs", hi());
    folder.write("real", "old");
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.run("run --pc text --dump-screen link a.zs").success();
    assert!(folder.path("link").is_symlink() && folder.read("real").starts_with(b"Hi\n"));
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_screen_that_nobody_sees_is_pointed_out() {
    let folder = Scratch::with("text.zs", hi());
    folder.write("pixels.zs", poke(0xA_0000, [1; 4]));
    folder.write("prints.zs", hi() + "65 .");
    folder.write("endless.zs", hi() + "#1\n0@r 1@- 0@w 1 1?");
    folder.run("run text.zs").expect(0, "run it with --pc text");
    folder.run("run pixels.zs").expect(0, "run it with --pc 13h");
    folder.run("run --fuel 99 endless.zs").expect(3, "run it with --pc text");
    assert_eq!(folder.run("run prints.zs").success(), b"A");
    folder.run("run --pc text text.zs").expect(0, "standard output is not a terminal");
}

#[test]
fn options_that_do_not_fit_the_pc_are_refused() {
    let folder = Scratch::with("a.zs", hi());
    folder.run("run --dump-screen - a.zs").expect(2, "--pc");
    folder.run("run --pc text --memory 64K a.zs").expect(2, "--memory 740K or more");
    folder.run("run --pc text --keys missing a.zs").expect(2, "cannot read missing");
}
