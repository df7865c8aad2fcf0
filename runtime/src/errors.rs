//! The errors of a program that a front end goes on reading after the first.

use crate::source::Diagnostic;

/// One error or more, in the order in which they were found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Errors {
    /// The first.
    pub first: Diagnostic,
    /// The others.
    pub later: Vec<Diagnostic>,
    /// Why the rest of the program was not checked, if reading stopped before its end.
    pub gave_up: Option<String>,
}

impl From<Diagnostic> for Errors {
    fn from(first: Diagnostic) -> Self {
        Self { first, later: Vec::new(), gave_up: None }
    }
}

/// Collects [`Errors`].
#[derive(Debug, Default)]
pub struct ErrorLog(Option<Errors>);

impl ErrorLog {
    /// The most errors that are kept.
    pub const LIMIT: usize = 50;

    /// Records an error. One more than [`Self::LIMIT`] closes the log.
    pub fn push(&mut self, error: Diagnostic) {
        match &mut self.0 {
            None => self.0 = Some(error.into()),
            Some(Errors { gave_up: Some(_), .. }) => {}
            Some(errors) if errors.later.len() + 1 < Self::LIMIT => errors.later.push(error),
            Some(_) => self.give_up(Self::too_many()),
        }
    }

    /// The reason for giving up at [`Self::LIMIT`].
    pub fn too_many() -> String {
        format!("there are more than {} errors", Self::LIMIT)
    }

    /// Closes the log because reading cannot go on after the errors so far. `reason` completes
    /// "the rest was not checked: ". It does nothing if the log is empty or already closed.
    pub fn give_up(&mut self, reason: impl Into<String>) {
        if let Some(errors) = &mut self.0 {
            errors.gave_up.get_or_insert_with(|| reason.into());
        }
    }

    /// Whether no error has been recorded.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether it takes no more errors, so that reading should stop.
    pub fn is_closed(&self) -> bool {
        self.0.as_ref().is_some_and(|errors| errors.gave_up.is_some())
    }

    /// The errors, if there were any.
    pub fn finish(self) -> Result<(), Errors> {
        self.0.map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_closes_at_one_error_more_than_its_limit() {
        let mut log = ErrorLog::default();
        for number in 0..=ErrorLog::LIMIT {
            assert!(!log.is_closed());
            log.push(Diagnostic::new(number.to_string()));
        }
        let errors = log.finish().unwrap_err();
        assert_eq!((errors.first.message.as_str(), errors.later.len()), ("0", 49));
        assert_eq!(errors.gave_up.unwrap(), "there are more than 50 errors");
    }
}
