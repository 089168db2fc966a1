//! Gives a random network to the engine.

use protoclock::zone::{Clock, Formula, Int, Location, Network, Query};
use protoclock_naive::automata::{Ask, Cmp, Link, Pred, Spec, CHANNELS, INTS, MODULUS};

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

impl Built {
    /// Builds a network with every time multiplied by `stretch`, which changes no verdict.
    /// A location that nothing enters keeps the unit at one, so a large stretch needs wide matrix entries.
    pub fn new(spec: &Spec, stretch: u64) -> Built {
        Built::with(spec, stretch, stretch > 1000)
    }

    /// Like [`Built::new`], with no clock or integer but its own.
    pub fn unpadded(spec: &Spec, stretch: u64) -> Built {
        Built::with(spec, stretch, false)
    }

    fn with(spec: &Spec, stretch: u64, has_spares: bool) -> Built {
        let mut net = Network::builder("random");
        if has_spares {
            // Spares push the real clocks across the end of a vector, and the real integers across the end of a word.
            for _ in 0..6 {
                net.clock("spare");
            }
            net.int("spare", i32::MIN..=i32::MAX, -1);
            net.int("spare", 0..=(1 << 25) - 1, 1);
        }
        let clocks: Vec<_> = (0..spec.clocks).map(|index| net.clock(format!("x{index}"))).collect();
        let ints = (0..INTS).map(|index| net.int(format!("n{index}"), 0..=i32::from(MODULUS) - 1, 0)).collect();
        let channels: Vec<_> = (0..CHANNELS).map(|index| net.channel(format!("c{index}"))).collect();
        let barrier = net.barrier("all");
        let mut locations = Vec::new();
        for (index, places) in spec.automata.iter().enumerate() {
            let automaton = net.automaton(format!("A{index}"));
            locations.push((0..places.len()).map(|rank| net.location(automaton, format!("l{rank}"))).collect());
            let unreachable = net.location(automaton, "unreachable");
            net.invariant(unreachable, clocks[0].at_most(1));
        }
        let handles = Handles { stretch, clocks, ints, locations };
        for (place, &location) in spec.automata.iter().flatten().zip(handles.locations.iter().flatten()) {
            net.invariant(location, handles.formula(&place.invariant));
            if place.urgent {
                net.urgent(location);
            }
            if place.committed {
                net.committed(location);
            }
        }
        for arrow in &spec.arrows {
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
        net.ended_when(handles.formula(&spec.ended));
        Built { network: net.build().expect("random networks are well formed"), handles }
    }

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
