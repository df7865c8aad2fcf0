//! Comments and strings that are not closed. The standard lets the end of the input close them,
//! so they are never errors, but they swallow text that was meant to be run.

use bootlace_runtime::source::Diagnostic;

use crate::span::Span;

/// The words whose text runs to a double quote on the same line.
const QUOTING: [&str; 6] = [".\"", "s\"", "c\"", "abort\"", "s\\\"", ".\\\""];

/// A word whose text seems to have run further than was meant.
#[derive(Clone, Debug)]
pub struct Unclosed {
    pub opener: Span,
    end: End,
}

/// Where its text ends.
#[derive(Clone, Debug)]
enum End {
    /// With the line, for want of this character.
    Line(char),
    /// With the file.
    File,
    /// At the `)` of the comment that this starts.
    OtherComment(Span),
}

impl Unclosed {
    /// Looks at the text of `token`, the last word of its line to be interpreted. A comment may
    /// span lines only `in_file`.
    pub fn after(token: &Span, in_file: bool) -> Option<Self> {
        let lacks = |closer| !token.rest_of_line().contains(&(closer as u8));
        let end = match token.content() {
            b"(" | b".(" if !lacks(')') => return None,
            b"(" if in_file => Self::end_of_comment(token)?,
            b"(" | b".(" => End::Line(')'),
            [.., b'"'] if lacks('"') && QUOTING.iter().any(|word| token.is(word)) => End::Line('"'),
            _ => return None,
        };
        Some(Self { opener: token.clone(), end })
    }

    fn end_of_comment(token: &Span) -> Option<End> {
        let text = token.text.source.text();
        let Some(len) = text[token.bytes.end..].iter().position(|&byte| byte == b')') else {
            return Some(End::File);
        };
        let closer = token.part(token.bytes.end + len..token.bytes.end + len + 1);
        closer.words_before().find(|word| word.is("(")).map(End::OtherComment)
    }

    /// Whether it has swallowed all the rest of a file, and that is more than blanks.
    pub fn hides_the_rest(&self) -> bool {
        let rest = &self.opener.text.source.text()[self.opener.bytes.end..];
        matches!(self.end, End::File) && !rest.trim_ascii().is_empty()
    }

    pub fn warning(&self) -> Diagnostic {
        let opener = self.opener.quoted();
        let message = match &self.end {
            End::Line(closer) => {
                format!("this {opener} has no `{closer}`, so it ends with its line")
            }
            End::File => "this `(` is never closed, so the rest of the file is a comment".into(),
            End::OtherComment(other) => {
                let line = other.position().line;
                format!("this `(` is closed only by the `)` of another comment, on line {line}")
            }
        };
        Diagnostic::at(self.opener.position(), message)
    }
}
