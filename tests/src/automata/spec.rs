//! A small network as plain data, which both the engine and the brute-force search are given.

use protoclock::zone::{Clock, Formula, Int, Location, Network, Query};

/// The largest constant of a clock comparison.
pub(super) const LARGEST: u8 = 3;
/// Integers are below this.
pub(super) const MODULUS: u8 = 3;
pub(super) const INTS: usize = 2;
pub(super) const CHANNELS: usize = 2;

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
#[allow(missing_docs)]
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
pub(super) struct Place {
    pub invariant: Pred,
    pub urgent: bool,
    pub committed: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Link {
    Alone,
    Send(usize),
    Receive(usize),
    Join,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow {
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
    pub(super) clocks: usize,
    pub(super) automata: Vec<Vec<Place>>,
    pub(super) arrows: Vec<Arrow>,
    pub(super) ended: Pred,
}

/// A [`Spec`] as the engine has it.
pub struct Built {
    /// The network.
    pub network: Network,
    handles: Handles,
}

struct Handles {
    stretch: u64,
    clocks: Vec<Clock>,
    ints: Vec<Int>,
    locations: Vec<Vec<Location>>,
}

impl Spec {
    /// Builds it with every time multiplied by `stretch`, which changes no verdict.
    /// A location that nothing enters keeps the unit at one, so a large stretch needs wide matrix entries.
    pub fn build(&self, stretch: u64) -> Built {
        self.build_with(stretch, stretch > 1000)
    }

    /// Like [`Spec::build`], with no clock or integer but its own.
    pub fn build_unpadded(&self, stretch: u64) -> Built {
        self.build_with(stretch, false)
    }

    fn build_with(&self, stretch: u64, has_spares: bool) -> Built {
        let mut net = Network::builder("random");
        if has_spares {
            // Spares push the real clocks across the end of a vector, and the real integers across the end of a word.
            for _ in 0..6 {
                net.clock("spare");
            }
            net.int("spare", i32::MIN..=i32::MAX, -1);
            net.int("spare", 0..=(1 << 25) - 1, 1);
        }
        let clocks: Vec<_> = (0..self.clocks).map(|index| net.clock(format!("x{index}"))).collect();
        let ints = (0..INTS).map(|index| net.int(format!("n{index}"), 0..=i32::from(MODULUS) - 1, 0)).collect();
        let channels: Vec<_> = (0..CHANNELS).map(|index| net.channel(format!("c{index}"))).collect();
        let barrier = net.barrier("all");
        let mut locations = Vec::new();
        for (index, places) in self.automata.iter().enumerate() {
            let automaton = net.automaton(format!("A{index}"));
            locations.push((0..places.len()).map(|rank| net.location(automaton, format!("l{rank}"))).collect());
            let unreachable = net.location(automaton, "unreachable");
            net.invariant(unreachable, clocks[0].at_most(1));
        }
        let handles = Handles { stretch, clocks, ints, locations };
        for (place, &location) in self.automata.iter().flatten().zip(handles.locations.iter().flatten()) {
            net.invariant(location, handles.formula(&place.invariant));
            if place.urgent {
                net.urgent(location);
            }
            if place.committed {
                net.committed(location);
            }
        }
        for arrow in &self.arrows {
            let [source, target] =
                [arrow.source, arrow.target].map(|l| handles.locations[arrow.automaton][usize::from(l)]);
            let mut edge = net.edge(source, target).when(handles.formula(&arrow.guard));
            edge = arrow.resets.iter().fold(edge, |edge, &clock| edge.reset(handles.clocks[clock]));
            edge = arrow.sets.iter().fold(edge, |edge, &(int, constant, other)| match other {
                Some(other) => {
                    edge.set(handles.ints[int], (handles.ints[other] + i32::from(constant)) % i32::from(MODULUS))
                }
                None => edge.set(handles.ints[int], i32::from(constant)),
            });
            match arrow.link {
                Link::Alone => edge,
                Link::Send(channel) => edge.send(channels[channel]),
                Link::Receive(channel) => edge.receive(channels[channel]),
                Link::Join => edge.join(barrier),
            };
        }
        net.ended_when(handles.formula(&self.ended));
        Built { network: net.build().expect("random networks are well formed"), handles }
    }
}

impl Built {
    /// The locations of each automaton.
    pub fn locations(&self) -> &[Vec<Location>] {
        &self.handles.locations
    }

    /// The engine's form of `pred`.
    pub fn formula(&self, pred: &Pred) -> Formula {
        self.handles.formula(pred)
    }

    /// The engine's form of `ask`.
    pub fn query(&self, ask: &Ask) -> Query {
        let formula = |pred| self.formula(pred);
        match ask {
            Ask::Possibly(pred) => Query::possibly(formula(pred)),
            Ask::Always(pred) => Query::always(formula(pred)),
            Ask::Eventually(pred) => Query::eventually(formula(pred)),
            Ask::PossiblyAlways(pred) => Query::possibly_always(formula(pred)),
            Ask::LeadsTo(trigger, response) => Query::leads_to(formula(trigger), formula(response)),
            Ask::LeadsToWithin(trigger, response, deadline) => {
                Query::leads_to_within(formula(trigger), formula(response), u64::from(*deadline) * self.handles.stretch)
            }
            Ask::DeadlockFree => Query::deadlock_free(),
        }
    }
}

macro_rules! compare {
    ($left:expr, $cmp:expr, $right:expr) => {
        match $cmp {
            Cmp::Below => $left.below($right),
            Cmp::AtMost => $left.at_most($right),
            Cmp::Is => $left.is($right),
            Cmp::AtLeast => $left.at_least($right),
            Cmp::Above => $left.above($right),
        }
    };
}

impl Handles {
    fn formula(&self, pred: &Pred) -> Formula {
        match *pred {
            Pred::At(automaton, location) => self.locations[automaton][usize::from(location)].into(),
            Pred::Int(int, cmp, value) => compare!(self.ints[int], cmp, i32::from(value)),
            Pred::Difference(cmp) => compare!(self.ints[0] + -self.ints[1], cmp, 0),
            Pred::Clock(clock, cmp, value) => compare!(self.clocks[clock], cmp, u64::from(value) * self.stretch),
            Pred::Not(ref inner) => !self.formula(inner),
            Pred::All(ref parts) => Formula::all(parts.iter().map(|part| self.formula(part))),
            Pred::Any(ref parts) => Formula::any(parts.iter().map(|part| self.formula(part))),
        }
    }
}
