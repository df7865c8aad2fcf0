//! Collects the errors of a source.

use bootlace_runtime::{ErrorLog, Errors};

use crate::sources::{Error, Sources, Span};

/// The errors so far. Later passes find errors at earlier places, so they are sorted at the end.
#[derive(Debug, Default)]
pub struct Mistakes {
    errors: Vec<Error>,
    gave_up: Option<&'static str>,
}

impl Mistakes {
    /// Records an error, unless its place has it already: the preprocessor can repeat a place.
    pub fn add(&mut self, span: Span, message: impl Into<String>) {
        let error = Error::new(span, message);
        if !self.is_full() && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    /// Notes why some of the program cannot be checked. The first reason stands.
    pub fn give_up(&mut self, reason: &'static str) {
        self.gave_up.get_or_insert(reason);
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    /// Whether there are more errors than will be shown, so that reading should stop.
    pub fn is_full(&self) -> bool {
        self.errors.len() > ErrorLog::LIMIT
    }

    /// Appends `remark` to every message.
    pub fn remark(&mut self, remark: &str) {
        self.errors.iter_mut().for_each(|error| error.message += remark);
    }

    /// The errors in the order of the text. There must be one.
    pub fn into_errors(mut self, sources: &Sources) -> Errors {
        self.errors.sort_by_key(|error| error.span.start);
        let mut log = ErrorLog::default();
        self.errors.into_iter().for_each(|error| log.push(sources.diagnostic(error)));
        self.gave_up.into_iter().for_each(|reason| log.give_up(reason));
        log.finish().expect_err("an error has been recorded")
    }
}
