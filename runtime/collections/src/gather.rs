//! Filling vectors from iterators, with a plain loop.

#![allow(clippy::while_let_on_iterator, reason = "`for` would cost a copy of `into_iter` for each call")]

use std::fmt::{Display, Write};

/// The standard `collect` and `partition`, for vectors and text.
pub trait Gather: Iterator + Sized {
    #[inline]
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        while let Some(item) = self.next() {
            items.push(item);
        }
        items
    }

    /// The values of all items, or the first `None` or error.
    fn try_collect_vec(mut self) -> <Self::Item as Fallible>::Of<Vec<<Self::Item as Fallible>::Value>>
    where
        Self::Item: Fallible,
    {
        let mut values = Vec::with_capacity(self.size_hint().0);
        while let Some(item) = self.next() {
            match item.value() {
                Ok(value) => values.push(value),
                Err(failure) => return failure,
            }
        }
        Self::Item::success(values)
    }

    /// The items that pass the test, and the others.
    fn partition_vec(mut self, mut test: impl FnMut(&Self::Item) -> bool) -> (Vec<Self::Item>, Vec<Self::Item>) {
        let (mut passed, mut others) = (Vec::new(), Vec::new());
        while let Some(item) = self.next() {
            if test(&item) { &mut passed } else { &mut others }.push(item);
        }
        (passed, others)
    }

    /// The items' texts, with the separator between them.
    fn join(mut self, separator: &str) -> String
    where
        Self::Item: Display,
    {
        let (mut text, mut before) = (String::new(), "");
        while let Some(item) = self.next() {
            append(&mut text, before, &item);
            before = separator;
        }
        text
    }
}

impl<I: Iterator> Gather for I {}

fn append(text: &mut String, separator: &str, item: &dyn Display) {
    text.push_str(separator);
    write!(text, "{item}").expect("a string takes any text");
}

/// The standard `extend`, for vectors.
pub trait PushAll<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    #[inline]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}

/// An `Option` or a `Result`.
pub trait Fallible {
    type Value;
    /// The same type around another value.
    type Of<T>;

    fn success<T>(value: T) -> Self::Of<T>;

    fn value<T>(self) -> Result<Self::Value, Self::Of<T>>;
}

impl<V> Fallible for Option<V> {
    type Value = V;
    type Of<T> = Option<T>;

    fn success<T>(value: T) -> Option<T> {
        Some(value)
    }

    fn value<T>(self) -> Result<V, Option<T>> {
        match self {
            Some(value) => Ok(value),
            None => Err(None),
        }
    }
}

impl<V, E> Fallible for Result<V, E> {
    type Value = V;
    type Of<T> = Result<T, E>;

    fn success<T>(value: T) -> Result<T, E> {
        Ok(value)
    }

    fn value<T>(self) -> Result<V, Result<T, E>> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(Err(error)),
        }
    }
}
