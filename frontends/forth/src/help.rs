//! What `help` says, and the reference of the system's words, which has the same text.

use std::fmt::Write;

use bootlace_forth_machine::memory::{self, ORIGIN};
use bootlace_forth_machine::{Cell, Header};
use bootlace_runtime::State;

use crate::dictionary;
use crate::source_map::SourceMap;

/// See [`bootlace_forth_machine::glossary`].
const GLOSSARY: &str = include_str!(concat!(env!("OUT_DIR"), "/glossary.tsv"));

const OVERVIEW: &str = "\
help WORD       describes a word
words           lists the words
see WORD        lists a word's bytecode
.s              prints the stack
show-stack on   prints it after every line, until `show-stack off`
include FILE    loads a file
bye             leaves
";

const PREFACE: &str = "\
# Forth's words

These are all the words of [Bootlace's Forth](forth.md), as `help WORD` describes them. The page is
generated from the `\\G` comments in [the system's source](../frontends/forth/system), by
`BOOTLACE_BLESS=1 cargo test --test suite forth::help`.

A stack effect shows what a word takes and what it leaves, with the top of the stack on the right.
`F:` marks the float stack and `R:` the return stack, and a bar separates alternatives. A word that
shapes a definition, such as `if`, is shown with the effect of the code that it compiles.

| Symbol | Meaning |
| --- | --- |
| `x`, `n`, `u` | Any cell, a signed number, an unsigned number |
| `d`, `ud` | A signed or an unsigned double: two cells, with the high one on top |
| `r` | A float |
| `flag` | 0 for false. A word gives -1 for true, and takes any other cell as true. |
| `addr`, `addr u` | An address, and a string or a buffer of u bytes |
| `char`, `xchar` | A byte, a code point |
| `xt`, `nt`, `wid` | An execution token, a name token, a word list |
| `fileid`, `fam`, `ior` | An open file, how to open one, and 0 or a code for `throw` |
| `orig`, `dest` | An entry of the control-flow stack for a jump forward or back |
| `\"name\"` | Text that the word takes from the source after it |
";

/// The section, the name, the stack effect and the description of each word.
fn entries() -> impl Iterator<Item = [&'static str; 4]> {
    GLOSSARY.lines().map(|line| {
        let mut fields = line.split('\t');
        [(); 4].map(|()| fields.next().unwrap_or_default())
    })
}

/// What `help` says of the word whose header is at `address`, or of the prompt for 0.
pub fn describe(address: u64, map: &SourceMap, state: &State) -> String {
    let Some(word) = Header::read(memory::from(state, ORIGIN), address) else {
        return OVERVIEW.into();
    };
    let is_system = address < Cell::Fence.get(state);
    let entry = entries().find(|entry| is_system && entry[1].as_bytes() == word.name);
    let name = dictionary::name(&word);
    match (entry, map.definition(&word, state).map(|opener| opener.position())) {
        (Some([_, _, effect, text]), _) => format!("{name} {effect}\n  {text}\n"),
        (None, Some(at)) => format!("{name} is defined at {at}\n  {}\n", at.excerpt.trim()),
        (None, None) => format!("{name} has no description\n"),
    }
}

/// The text of docs/forth-words.md.
pub fn reference() -> String {
    let (mut page, mut last) = (String::from(PREFACE), "");
    for [section, name, effect, text] in entries() {
        if std::mem::replace(&mut last, section) != section {
            let _ = write!(
                page,
                "\n## {section}\n\n| Word | Effect | Meaning |\n| --- | --- | --- |\n"
            );
        }
        let cells = [format!("`{name}`"), format!("`{effect}`"), text.into()];
        let _ = writeln!(page, "| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
    }
    page
}
