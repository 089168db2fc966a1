//! Handles to the parts of a network.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Tells one network from every other, so that a handle used with the wrong one is noticed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Owner(u64);

impl Owner {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Owner(NEXT.fetch_add(1, Relaxed))
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name {
            pub(crate) owner: Owner,
            index: usize,
        }

        impl $name {
            pub(crate) fn new(owner: Owner, index: usize) -> Self {
                $name { owner, index }
            }

            /// How many of its kind were added to its network before it.
            pub fn index(self) -> usize {
                self.index
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.index)
            }
        }
    )*};
}

handles! {
    /// One automaton of a network.
    Automaton,
    /// A location of an automaton. As a [`Formula`](super::Formula) it says that the automaton is there.
    Location,
    /// An edge of an automaton.
    Edge,
    /// A clock. It starts at zero, and any automaton may test and reset it.
    ///
    /// A clock is compared with a constant time, in which a plain number and a number of seconds are the same.
    ///
    /// ```
    /// let mut net = protoclock::zone::Network::builder("timers");
    /// let (x, y) = (net.clock("x"), net.clock("y"));
    /// let guard = x.at_most(2.5).and(y.above("300 ms"));
    /// ```
    ///
    /// It cannot be compared with another clock, since extrapolation is unsound for such diagonal guards.
    ///
    /// ```compile_fail,E0277
    /// let mut net = protoclock::zone::Network::builder("timers");
    /// let (x, y) = (net.clock("x"), net.clock("y"));
    /// let guard = x.at_most(y);
    /// ```
    ///
    /// ```compile_fail,E0369
    /// let mut net = protoclock::zone::Network::builder("timers");
    /// let (x, y) = (net.clock("x"), net.clock("y"));
    /// let difference = x - y;
    /// ```
    Clock,
    /// A bounded integer variable. Any automaton may read and set it.
    Int,
    /// A binary channel: an edge that sends moves together with one that receives, in another automaton.
    Channel,
    /// A many-way synchronisation: every automaton that has an edge on it takes one such edge, all in one step.
    Barrier,
}
