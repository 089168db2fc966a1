//! Collects errors.

use proc_macro2::Span;
use std::fmt::Display;

/// More than this many are noise, and slow to join.
const MOST_SHOWN: usize = 100;

/// A mistake, on the token that it is about.
#[derive(Debug)]
pub struct Error {
    /// The token.
    pub span: Span,
    /// What is wrong, and what to do about it.
    pub message: String,
}

impl Error {
    pub(crate) fn new(span: Span, message: impl Display) -> Self {
        Error { span, message: message.to_string() }
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<Error>,
    seen: Vec<String>,
}

impl Diagnostics {
    pub fn report(&mut self, span: Span, message: impl Display) {
        self.push(Error::new(span, message));
    }

    /// A mistake that several branches run into is reported once.
    pub fn push(&mut self, error: Error) {
        let key = format!("{error:?}");
        if self.errors.len() < MOST_SHOWN && !self.seen.contains(&key) {
            self.seen.push(key);
            self.errors.push(error);
        }
    }

    /// Records the error, if it is one.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn finish(self) -> Result<(), Vec<Error>> {
        if self.errors.is_empty() {
            Ok(())
        } else {
            Err(self.errors)
        }
    }
}

pub fn fail<T>(span: Span, message: impl Display) -> Result<T> {
    Err(Error::new(span, message))
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let length = word.chars().count();
    let (mut best, mut most) = (None, length.div_ceil(3).min(length.saturating_sub(1)));
    for candidate in candidates {
        match strsim::osa_distance(&lower, &candidate.to_lowercase()) {
            0 => return Some(candidate),
            distance if distance <= most => (best, most) = (Some(candidate), distance - 1),
            _ => {}
        }
    }
    best
}

/// "`a`, `b` or `c`".
pub fn one_of(words: &[&str]) -> String {
    match words {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [rest @ .., last] => format!("`{}` or `{last}`", rest.join("`, `")),
    }
}
