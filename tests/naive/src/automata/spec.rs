//! A small network as plain data, which both the engine and the brute-force search are given.

#![allow(missing_docs, reason = "the names are those of timed automata")]

/// The largest constant of a clock comparison.
pub const LARGEST: u8 = 3;
/// Integers are below this.
pub const MODULUS: u8 = 3;
pub const INTS: usize = 2;
pub const CHANNELS: usize = 2;

/// A comparison.
#[derive(Clone, Copy, Debug)]
pub enum Cmp {
    Below,
    AtMost,
    Is,
    AtLeast,
    Above,
}

/// A formula. Automata, locations, integers and clocks go by their positions.
#[derive(Clone, Debug)]
pub enum Pred {
    /// An automaton is at a location.
    At(usize, u8),
    /// An integer compares with a constant.
    Int(usize, Cmp, u8),
    /// The first integer less the second compares with zero.
    Difference(Cmp),
    /// A clock compares with a constant.
    Clock(usize, Cmp, u8),
    /// The formula does not hold.
    Not(Box<Pred>),
    /// All of them hold.
    All(Vec<Pred>),
    /// One of them holds.
    Any(Vec<Pred>),
}

/// A query.
#[derive(Clone, Debug)]
pub enum Ask {
    Possibly(Pred),
    Always(Pred),
    Eventually(Pred),
    PossiblyAlways(Pred),
    LeadsTo(Pred, Pred),
    LeadsToWithin(Pred, Pred, u8),
    DeadlockFree,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub invariant: Pred,
    pub urgent: bool,
    pub committed: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Link {
    Alone,
    Send(usize),
    Receive(usize),
    Join,
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub automaton: usize,
    pub source: u8,
    pub target: u8,
    pub guard: Pred,
    pub link: Link,
    pub resets: Vec<usize>,
    /// Sets an integer to a constant, plus another integer if one is given, modulo [`MODULUS`].
    pub sets: Vec<(usize, u8, Option<usize>)>,
}

/// A network.
#[derive(Clone, Debug)]
pub struct Spec {
    pub clocks: usize,
    pub automata: Vec<Vec<Place>>,
    pub arrows: Vec<Arrow>,
    pub ended: Pred,
}
