//! Every kind of image, each with a program that shows that it works.

use crate::support::Scratch;

/// Writes `H` and `i` to cells a mebibyte apart, which are one while the A20 gate is shut, and
/// shows them. The blanks put the rest of the text on another track.
fn zerostrap(show: &str, blanks: usize) -> String {
    format!("1864 3145728@w 1897 2097152@w{}{show}", " ".repeat(blanks))
}

/// An image, what to type at it, and what it must then have written.
pub struct Kind {
    pub args: String,
    pub is_serial: bool,
    /// What the screen shows when the image is ready for keys.
    pub prompt: &'static str,
    pub keys: String,
    pub answer: &'static str,
}

/// A folder with the programs, and the kinds of image that `boot` makes with `options`.
pub fn all(options: &str) -> (Scratch, Vec<Kind>) {
    let (draw, write) = ("3145728@r 753664@w 2097152@r 753666@w", "3145728@r . 2097152@r .");
    let folder = Scratch::with("screen.zs", zerostrap(draw, 30_000));
    folder.write("serial.zs", zerostrap(write, 30_000));
    // Enough lines that the screen scrolls.
    folder.write("a.bas", "10 i=i+1\n20 print i\n30 if i-30 goto 10\n999 print \"n=\";6*7\n");
    folder.write("a.cmn", format!("0 {} 0 \"Hi\" --> ->", "++ ".repeat(256 * 80 + 33)));
    folder.write("a.fth", ".( n=) 6 7 * .\n");

    let kinds = [
        ("screen.zs", false, "", String::new(), "Hi"),
        ("serial.zs", true, "", String::new(), "Hi"),
        ("--lang zerostrap", false, "", zerostrap(draw, 1) + "\x1b", "Hi"),
        ("--lang zerostrap", true, "", zerostrap(write, 1), "Hi"),
    ];
    let either = [
        ("a.bas", "", "", "n=42"),
        ("--lang basic", ">", "print 111*111\n", "12321"),
        ("a.cmn", "", "", "Hi!"),
        ("a.fth", "", "", "n=42"),
        ("--lang forth", "Bootlace Forth", "111 dup * .\n", "12321"),
    ];
    let either = either.into_iter().flat_map(|(args, prompt, keys, answer)| {
        [false, true].map(|is_serial| (args, is_serial, prompt, keys.to_owned(), answer))
    });
    let kind = |(args, is_serial, prompt, keys, answer)| {
        let console = if is_serial { "serial" } else { "screen" };
        let args = format!("boot {args} {options} --console {console} -o disk.img");
        Kind { args, is_serial, prompt, keys, answer }
    };
    (folder, kinds.into_iter().chain(either).map(kind).collect())
}
