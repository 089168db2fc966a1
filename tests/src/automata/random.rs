//! Draws networks and queries from a seed.

use fastrand::Rng;
use protoclock_naive::automata::{Arrow, Ask, Cmp, Link, Place, Pred, Spec, CHANNELS, INTS, LARGEST, MODULUS};

const LOCATIONS: u8 = 3;

/// Which clock comparisons may be drawn.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bounds {
    /// Only `<=`, `==` and `>=`, with queries for which whole times are enough.
    Closed,
    /// Strict ones too, and any query.
    Any,
    /// Strict ones too, but no invariant whose bound depends on integers.
    Exportable,
}

/// A source of one network and of queries on it.
pub struct Generator {
    rng: Rng,
    bounds: Bounds,
    clocks: usize,
    automata: usize,
}

impl Generator {
    /// The same seed gives the same draws.
    pub fn new(seed: u64, bounds: Bounds) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (clocks, automata) = (rng.u8(1..=3).into(), rng.u8(1..=3).into());
        Generator { rng, bounds, clocks, automata }
    }

    /// Draws a network.
    pub fn network(&mut self) -> Spec {
        let automata = (0..self.automata).map(|_| (0..LOCATIONS).map(|rank| self.place(rank == 0)).collect()).collect();
        let mut arrows = Vec::new();
        for automaton in 0..self.automata {
            for index in 0..self.rng.u8(3..=6) {
                arrows.push(self.arrow(automaton, index % LOCATIONS));
            }
        }
        let ended = if self.chance(3) { self.pred(1, true, false) } else { Pred::Any(Vec::new()) };
        Spec { clocks: self.clocks, automata, arrows, ended }
    }

    /// Draws one query of each kind.
    pub fn queries(&mut self) -> [Ask; 7] {
        // Between two whole times a formula on clocks can fail unseen, so what has to last is then free of clocks.
        let lasting = self.bounds != Bounds::Closed;
        let mut pred = |timed| self.pred(2, true, timed);
        let not = |pred| Pred::Not(Box::new(pred));
        [
            Ask::Possibly(Pred::All(vec![pred(true), pred(true)])),
            Ask::Always(not(Pred::All(vec![pred(true), pred(true)]))),
            Ask::Eventually(pred(lasting)),
            Ask::PossiblyAlways(Pred::Any(vec![pred(lasting), pred(lasting)])),
            Ask::LeadsTo(pred(true), pred(lasting)),
            Ask::LeadsToWithin(pred(true), pred(lasting), self.rng.u8(0..=LARGEST)),
            Ask::DeadlockFree,
        ]
    }

    fn chance(&mut self, one_in: u8) -> bool {
        self.rng.u8(..one_in) == 0
    }

    fn below(&mut self, count: usize) -> usize {
        self.rng.u8(..count as u8).into()
    }

    fn place(&mut self, initial: bool) -> Place {
        let mut parts = Vec::new();
        if !self.chance(4) {
            let strict = self.bounds != Bounds::Closed && self.chance(3);
            let (cmp, least) = if strict { (Cmp::Below, 1) } else { (Cmp::AtMost, self.rng.u8(0..=2)) };
            let bound = Pred::Clock(self.below(self.clocks), cmp, self.rng.u8(least..=LARGEST));
            let conditional = self.bounds != Bounds::Exportable && self.chance(6);
            parts.push(if conditional { Pred::Any(vec![self.pred(0, false, false), bound]) } else { bound });
        }
        if !initial && self.chance(8) {
            parts.push(self.pred(1, false, false));
        }
        Place { invariant: Pred::All(parts), urgent: self.chance(14), committed: self.chance(14) }
    }

    fn arrow(&mut self, automaton: usize, source: u8) -> Arrow {
        let link = match self.rng.u8(..if self.automata == 1 { 30 } else { 10 }) {
            0 | 1 => Link::Send(self.below(CHANNELS)),
            2 | 3 => Link::Receive(self.below(CHANNELS)),
            4 => Link::Join,
            _ => Link::Alone,
        };
        let guard = if self.chance(3) { Pred::All(Vec::new()) } else { self.pred(2, false, true) };
        let resets = (0..self.clocks).filter(|_| self.chance(2)).collect();
        let mut sets = Vec::new();
        while self.chance(if link == Link::Alone { 3 } else { 2 }) {
            sets.push((self.below(INTS), self.rng.u8(..MODULUS), self.chance(2).then(|| self.below(INTS))));
        }
        Arrow { automaton, source, target: self.rng.u8(..LOCATIONS), guard, link, resets, sets }
    }

    fn pred(&mut self, depth: u8, located: bool, timed: bool) -> Pred {
        const CMPS: [Cmp; 5] = [Cmp::AtMost, Cmp::Is, Cmp::AtLeast, Cmp::Below, Cmp::Above];
        let closed = self.bounds == Bounds::Closed;
        if depth > 0 && self.chance(2) {
            let kind = self.rng.u8(..5);
            let mut part = |timed| self.pred(depth - 1, located, timed);
            return match kind {
                0 => Pred::Not(Box::new(part(timed && !closed))),
                1 | 2 => Pred::All(vec![part(timed), part(timed)]),
                _ => Pred::Any(vec![part(timed), part(timed)]),
            };
        }
        if located && self.chance(2) {
            Pred::At(self.below(self.automata), self.rng.u8(..LOCATIONS))
        } else if timed && !self.chance(4) {
            Pred::Clock(self.below(self.clocks), CMPS[self.below(if closed { 3 } else { 5 })], self.rng.u8(0..=LARGEST))
        } else if self.chance(4) {
            Pred::Difference(CMPS[self.below(5)])
        } else {
            Pred::Int(self.below(INTS), CMPS[self.below(5)], self.rng.u8(..=MODULUS))
        }
    }
}
