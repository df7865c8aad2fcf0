//! Collects the descriptions of the system's words from its source.
//!
//! A line that starts with `\G`, which the system never sees, has one of three forms:
//!
//! ```text
//! \G == Title                      starts a section
//! \G Text.                         describes the next line's definition, which gives the effect
//! \G name ... ( effect ) Text.     describes those names, wherever they are defined
//! ```
//!
//! A `synonym` that has no description of its own is described as the same as its original.

use std::path::Path;

use crate::bootstrap::{GLOSSARY, KERNEL, Line, SYSTEM, read};

struct Entry {
    section: String,
    name: String,
    effect: String,
    text: String,
}

/// A line for each word of the system in `folder`: its section, its name, its stack effect and
/// its description, with tabs between them.
pub fn glossary(folder: &Path) -> Result<String, String> {
    let lines = read(folder, &[KERNEL, SYSTEM].concat())?;
    let mut entries: Vec<Entry> = Vec::new();
    let (mut section, mut is_external) = ("", true);
    for (index, Line { place, text: line }) in lines.iter().enumerate() {
        let words: Vec<_> = line.split_ascii_whitespace().collect();
        let entry = |name: &str, effect: &str, text: &str| Entry {
            section: section.into(),
            name: name.into(),
            effect: effect.into(),
            text: text.into(),
        };
        match (line.strip_prefix(GLOSSARY), &words[..]) {
            (Some(rest), [_, "==", ..]) => section = &rest[3..],
            (Some(rest), _) if let Some(start) = rest.find(" ( ") => {
                let (effect, text) = split_effect(&rest[start + 1..]);
                entries.extend(rest[..start].split(' ').map(|name| entry(name, effect, text)));
            }
            (Some(text), _) => {
                let defined = lines.get(index + 1).and_then(|next| definition(&next.text));
                let (name, effect) = defined.ok_or(format!("{place}: no definition follows"))?;
                entries.push(entry(name, effect, text));
            }
            (None, ["external"]) => is_external = true,
            (None, ["internal"] | [_, "current", "!"]) => is_external = false,
            (None, ["synonym", ..]) if is_external => {
                for &[_, new, old] in words.as_chunks().0 {
                    let find = |name| entries.iter().find(|entry| entry.name == name);
                    if find(new).is_none() {
                        let old = find(old).ok_or(format!("{place}: `{old}` is not described"))?;
                        let text = format!("Is the same as `{}`. {}", old.name, old.text);
                        entries.push(entry(new, &old.effect, &text));
                    }
                }
            }
            (None, _) => {}
        }
    }
    let row =
        |Entry { section, name, effect, text }| format!("{section}\t{name}\t{effect}\t{text}\n");
    Ok(entries.into_iter().map(row).collect())
}

/// The name that a line defines, and its stack comments.
fn definition(line: &str) -> Option<(&str, &str)> {
    let rest = line.strip_prefix(": ").or_else(|| Some(line.split_once(" special: ")?.1))?;
    let (name, rest) = rest.split_once(' ')?;
    Some((name, split_effect(rest).0)).filter(|(_, effect)| !effect.is_empty())
}

/// Splits text after the comments in parentheses that it starts with.
fn split_effect(text: &str) -> (&str, &str) {
    let mut rest = text;
    while let Some((_, after)) = rest.strip_prefix("( ").and_then(|rest| rest.split_once(" )")) {
        rest = after.trim_start();
    }
    (text[..text.len() - rest.len()].trim_end(), rest)
}
