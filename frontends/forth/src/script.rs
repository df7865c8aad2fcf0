//! Source that ends by calling `main`, as a script does.

/// The length of `text` without a final `main` or `main bye`, if it has one. The word must start a
/// line or follow a `;`, so that no other word can be waiting to parse it.
pub fn before_final_main(text: &[u8]) -> Option<usize> {
    let mut end = text.len();
    let mut may_be_bye = true;
    for line in text.rsplit(|&byte| byte == b'\n') {
        let start = end - line.len();
        end = start.saturating_sub(1);
        let mut next = start;
        let spans = line.split(|&byte| byte <= b' ').map(|word| {
            next += word.len() + 1;
            (next - word.len() - 1, word)
        });
        let code = spans.filter(|(_, word)| !word.is_empty()).take_while(|(_, word)| word != b"\\");
        let mut words: Vec<_> = code.collect();
        while let Some((at, word)) = words.pop() {
            if !(std::mem::take(&mut may_be_bye) && word.eq_ignore_ascii_case(b"bye")) {
                let is_free = words.last().is_none_or(|(_, before)| before == b";");
                return (is_free && word.eq_ignore_ascii_case(b"main")).then_some(at);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_call_at_the_very_end_counts() {
        let kept =
            |text: &'static str| super::before_final_main(text.as_bytes()).map(|n| &text[..n]);
        assert_eq!(kept(": main ;\nmain"), Some(": main ;\n"));
        assert_eq!(kept(": main ; MAIN \\ go\n\tbye\n\n\\ main\n"), Some(": main ; "));
        for text in
            ["", "bye", ": main ;", "' main", "5 main", "main cr", "\\ a ; main", "main bye bye"]
        {
            assert_eq!(kept(text), None, "{text}");
        }
    }
}
