//! A set in one sorted vector.

use crate::map::search;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{BitXor, Sub};

/// A set in the order of its items. As in a [`SortedMap`](crate::SortedMap), an insertion moves all later ones.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedSet<T>(Vec<T>);

impl<T> SortedSet<T> {
    pub const fn new() -> Self {
        SortedSet(Vec::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }

    pub fn first(&self) -> Option<&T> {
        self.0.first()
    }

    pub fn last(&self) -> Option<&T> {
        self.0.last()
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }
}

impl<T: Ord> SortedSet<T> {
    #[inline]
    fn position(&self, item: &T) -> Result<usize, usize> {
        let items = self.0.as_slice();
        search(items.len(), |at| items[at].cmp(item))
    }

    pub fn contains(&self, item: &T) -> bool {
        self.position(item).is_ok()
    }

    pub fn get(&self, item: &T) -> Option<&T> {
        let Ok(at) = self.position(item) else { return None };
        Some(&self.0.as_slice()[at])
    }

    pub fn insert(&mut self, item: T) -> bool {
        let Err(at) = self.position(&item) else { return false };
        self.0.insert(at, item);
        true
    }

    pub fn remove(&mut self, item: &T) -> bool {
        let Ok(at) = self.position(item) else { return false };
        self.0.remove(at);
        true
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|item| other.contains(item))
    }
}

impl<T: Ord + Clone> SortedSet<T> {
    /// Goes through both sets in order. `keeps` is told whether an item is in the first, and whether in the second.
    fn merge(&self, other: &Self, keeps: fn(bool, bool) -> bool) -> Self {
        let (mut left, mut right, mut merged) = (self.0.as_slice(), other.0.as_slice(), Vec::new());
        loop {
            let (item, order) = match (left, right) {
                ([a, ..], [b, ..]) => match a.cmp(b) {
                    Ordering::Greater => (b, Ordering::Greater),
                    order => (a, order),
                },
                ([a, ..], []) => (a, Ordering::Less),
                ([], [b, ..]) => (b, Ordering::Greater),
                ([], []) => return SortedSet(merged),
            };
            if keeps(order.is_le(), order.is_ge()) {
                merged.push(item.clone());
            }
            (left, right) = (&left[usize::from(order.is_le())..], &right[usize::from(order.is_ge())..]);
        }
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $keeps:expr;)*) => {$(
        impl<T: Ord + Clone> $operator for &SortedSet<T> {
            type Output = SortedSet<T>;

            fn $method(self, other: Self) -> SortedSet<T> {
                self.merge(other, $keeps)
            }
        }
    )*};
}

operators! {
    BitXor::bitxor = |left, right| left != right;
    Sub::sub = |left, right| left && !right;
}

impl<T> Default for SortedSet<T> {
    fn default() -> Self {
        SortedSet::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for SortedSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

impl<T: Ord> Extend<T> for SortedSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<'a, T: Ord + Copy> Extend<&'a T> for SortedSet<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
        for &item in items {
            self.insert(item);
        }
    }
}

impl<T: Ord> FromIterator<T> for SortedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = SortedSet::new();
        for item in items {
            set.insert(item);
        }
        set
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for SortedSet<T> {
    fn from(items: [T; N]) -> Self {
        SortedSet::from_iter(items)
    }
}

impl<T> IntoIterator for SortedSet<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a SortedSet<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
