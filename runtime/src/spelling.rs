//! Likely causes of a name that is not defined: a slip in typing, or a blank that is no space.

use crate::source::printable;

/// Longer names get no suggestion, which bounds the cost of one comparison.
const MAX_LEN: usize = 128;
/// Only this many of the known names are looked at, which bounds the cost of one message.
const MAX_KNOWN: usize = 100_000;

/// The known name that `unknown` was most likely meant to be, if any is close.
///
/// Close means one edit for a name of three to five characters, and two for a longer one. An edit
/// adds, drops or changes a character, or swaps two neighbours. A change of case is free. Of names
/// that are equally close, the first wins. It compares every name, so call it only for a message.
pub fn nearest<T: AsRef<[u8]>>(unknown: &[u8], known: impl IntoIterator<Item = T>) -> Option<T> {
    if unknown.len() > MAX_LEN {
        return None;
    }
    let folded = |name: &[u8]| String::from_utf8_lossy(name).to_lowercase();
    let typed = folded(unknown);
    let len = typed.chars().count();
    let allowed = (len / 3).min(2);
    let scored = known.into_iter().take(MAX_KNOWN).filter_map(|name| {
        let bytes = name.as_ref();
        // An edit changes the length by four bytes at most.
        let may_be_close = bytes != unknown && bytes.len().abs_diff(unknown.len()) <= 4 * allowed;
        let meant = may_be_close.then(|| folded(bytes))?;
        if meant.chars().count().abs_diff(len) > allowed {
            return None;
        }
        let edits = strsim::osa_distance(&typed, &meant);
        (edits <= allowed).then(|| (edits, strsim::jaro_winkler(&typed, &meant), name))
    });
    scored.min_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1))).map(|(.., name)| name)
}

/// A remark on the first character of `text` that looks like a space, or like nothing, but does
/// not separate words.
pub fn false_blank(text: &[u8]) -> Option<String> {
    let characters = text.utf8_chunks().flat_map(|chunk| {
        // Latin-1 and Windows-1252 write a no-break space as this one byte.
        chunk.valid().chars().chain((chunk.invalid() == b"\xa0").then_some('\u{a0}'))
    });
    let is_blank =
        |c: &char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}');
    let blank = characters.filter(|c| !c.is_ascii()).find(is_blank)?;
    let name = match blank {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ", a no-break space,",
        _ => "",
    };
    Some(format!("U+{:04X} in it{name} does not count as a space", u32::from(blank)))
}

/// What to append to a message about the name `unknown`, in brackets after a space: a
/// [`false_blank`] in it or just after it in a definition, or else its [`nearest`] name. It is
/// empty if there is neither.
pub fn hint<T: AsRef<[u8]>>(unknown: &[u8], known: impl IntoIterator<Item = T>) -> String {
    let known: Vec<T> = known.into_iter().take(MAX_KNOWN).collect();
    let run_together = |name: &T| {
        let rest = name.as_ref().strip_prefix(unknown)?;
        let remark = false_blank(rest).filter(|_| !rest[0].is_ascii())?;
        Some(format!("`{}` is defined, but {remark}", printable(name.as_ref())))
    };
    let suggestion = |name: &T| format!("did you mean `{}`?", printable(name.as_ref()));
    let remark = false_blank(unknown)
        .or_else(|| known.iter().find_map(run_together))
        .or_else(|| nearest(unknown, &known).map(suggestion));
    remark.map(|remark| format!(" ({remark})")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOWN: [&str; 7] = ["dp", "dup", "drop", "swap", "variable", "Go", "+"];

    #[test]
    fn only_a_close_name_is_suggested() {
        let meant = |typed: &str| nearest(typed.as_bytes(), KNOWN);
        assert_eq!(meant("dupp"), Some("dup"));
        assert_eq!(meant("drp"), Some("drop"));
        assert_eq!(meant("SWPA"), Some("swap"));
        assert_eq!(meant("varibel"), Some("variable"));
        assert_eq!(meant("go"), Some("Go"));
        for typed in ["", "x", "do", "swap", "frobnicate"] {
            assert_eq!(meant(typed), None, "{typed}");
        }
    }

    #[test]
    fn a_false_blank_is_named_before_any_suggestion() {
        let no_break = " (U+00A0 in it, a no-break space, does not count as a space)";
        assert_eq!(hint("dup\u{a0}".as_bytes(), KNOWN), no_break);
        assert_eq!(hint(b"dup\xa0", KNOWN), no_break);
        assert_eq!(hint("dupà".as_bytes(), KNOWN), " (did you mean `dup`?)");
        assert_eq!(hint(b"x", KNOWN), "");
        assert!(hint(b"x", ["x\u{a0}1"]).starts_with(" (`x\u{a0}1` is defined, but U+00A0"));
    }
}
