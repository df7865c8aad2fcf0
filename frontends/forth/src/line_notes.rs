//! What the host notes at the end of each line of source, for messages and for `help`.

use std::sync::Arc;

use bootlace_forth_machine::Header;

use crate::span::Span;
use crate::unclosed::Unclosed;

/// The most comments and strings that are noted as not closed. The last is always the latest.
const MAX_UNCLOSED: usize = 50;
/// The most words after a token that are searched for a definition.
const MAX_WORDS: usize = 1 << 15;

#[derive(Clone, Debug, Default)]
pub struct LineNotes {
    /// The newest header when the last line ended.
    latest: u64,
    /// A token of each line that has made headers, after the newest header before that line.
    definitions: Arc<Vec<(u64, Span)>>,
    /// The last token of the last line that had any.
    pub last_token: Option<Span>,
    pub unclosed: Vec<Unclosed>,
}

impl LineNotes {
    /// Notes a line's last `token`, and the newest header.
    pub fn end_line(&mut self, token: Option<Span>, latest: u64, in_file: bool) {
        let before = std::mem::replace(&mut self.latest, latest);
        if latest != before {
            let definitions = Arc::make_mut(&mut self.definitions);
            while definitions.pop_if(|(floor, _)| *floor >= latest).is_some() {}
            definitions.extend(token.clone().filter(|_| latest > before).map(|at| (before, at)));
        }
        // A prompt that has to wait asks for its line again.
        let Some(token) = token.filter(|token| Some(token) != self.last_token.as_ref()) else {
            return;
        };
        if let Some(unclosed) = Unclosed::after(&token, in_file) {
            self.unclosed.truncate(MAX_UNCLOSED - 1);
            self.unclosed.push(unclosed);
        }
        self.last_token = Some(token);
    }

    /// The defining word of `word` with the name after it, if the two stand in the source.
    /// `current` is the token that is being interpreted.
    pub fn definition(&self, word: &Header<'_>, current: Option<Span>) -> Option<Span> {
        let line = match word.address > self.latest {
            true => current?,
            false => {
                let count = self.definitions.partition_point(|(floor, _)| *floor < word.address);
                self.definitions[..count].last()?.1.clone()
            }
        };
        let mut words: Vec<_> = line.words_before().collect();
        words.reverse();
        words.extend([line.clone()].into_iter().chain(line.words_after().take(MAX_WORDS)));
        if word.name.is_empty() {
            return words.into_iter().rfind(|word| word.is(":noname"));
        }
        let pairs = words.array_windows().filter(|[_, name]| name.content() == word.name);
        let [definer, name] = pairs.min_by_key(|[definer, _]| !definer.is(":"))?;
        Some(line.part(definer.bytes.start..name.bytes.end))
    }
}
