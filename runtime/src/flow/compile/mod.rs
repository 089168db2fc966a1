//! Compiles the trees of a scenario to a network of timed automata.
//!
//! There is an automaton for each run and each pass. On an honest network there is one for each transmission too.
//! The intruder has none: what it knows is a guard on what has been sent, and how long ago.
//!
//! Two things hold of every such network, and liveness rests on both. Time never locks: whatever bounds a wait has a
//! step that is enabled at the bound. And there are no loops, since each step moves a run or a transmission on, so a
//! trace that goes on for ever ends in a wait.

mod dates;
mod goals;
mod honest;
mod intruder;
mod receives;
mod runs;
mod variables;

use super::cast::Cast;
use super::deed::{Act, Deed, Packet};
use super::readings::Claim;
use super::spend;
use super::unfold::{Knowledge, NodeId, SourceId, Tree};
use crate::budget::Budget;
use crate::error::Error;
use crate::zone::{self, Automaton, Channel, Clock, Edge, Formula, Int, Location, Network, NetworkBuilder};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use variables::{Flag, Move, Timer};

/// What a network is for. Without an intruder it makes no difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Goal,
    /// The intruder may fall silent. To other goals that is the same as waiting.
    Deadlock,
    /// A run's refusal of the intruder's message is a step, though it changes nothing.
    Simulation,
}

/// How a run and a transmission meet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Link {
    /// The run sends, after so many earlier transmissions.
    Launch(SourceId, u16),
    Deliver(SourceId),
}

/// An edge's share in the meaning of a step.
#[derive(Clone)]
enum Share {
    Deed(Deed),
    Carry(Packet),
    Lose,
}

/// An edge, until it is known which of the clocks and integers that it writes are ever read.
struct Draft {
    ends: (Location, Location),
    step: Move,
    link: Option<Link>,
    share: Share,
}

pub(super) struct Compiler<'a> {
    cast: &'a Cast,
    tree: &'a Tree,
    intruders: Vec<Knowledge<'a>>,
    purpose: Purpose,
    budget: &'a Budget,
    net: NetworkBuilder,
    clocks: BTreeMap<Timer, Clock>,
    ints: BTreeMap<Flag, Int>,
    /// One for each actor.
    automata: Vec<Automaton>,
    /// For each actor, where it starts.
    starts: Vec<Location>,
    /// One for each node.
    locations: Vec<Location>,
    /// For each send, the nodes that wait for it.
    waiting: BTreeMap<SourceId, BTreeSet<NodeId>>,
    /// What a run waits for, at each location where it has not ended.
    unfinished: HashMap<Location, Unfinished>,
    drafts: Vec<Draft>,
}

/// A location at which an actor is stuck if nothing more can happen.
struct Unfinished {
    phrase: String,
    /// For an actor that some branch has no part for: it is stuck only while another is at one of these.
    only_if: Option<Vec<Location>>,
}

/// A scenario's network, with what it takes to read its traces.
pub(super) struct Compiled {
    pub cast: Cast,
    pub network: Network,
    automata: Vec<Automaton>,
    unfinished: HashMap<Location, Unfinished>,
    /// One for each edge.
    meanings: Vec<(Share, Vec<Claim>)>,
}

impl<'a> Compiler<'a> {
    pub fn new(cast: &'a Cast, tree: &'a Tree, purpose: Purpose, budget: &'a Budget) -> Result<Self, Error> {
        let mut compiler = Compiler {
            cast,
            tree,
            intruders: Knowledge::everywhere(cast, tree, budget)?,
            purpose,
            budget,
            net: Network::builder(&*cast.tables.name),
            clocks: BTreeMap::new(),
            ints: BTreeMap::new(),
            automata: Vec::new(),
            starts: Vec::new(),
            locations: Vec::new(),
            waiting: BTreeMap::new(),
            unfinished: HashMap::new(),
            drafts: Vec::new(),
        };
        if cast.has_intruder() {
            compiler.runs()?;
            compiler.silence();
        } else {
            compiler.match_sends()?;
            compiler.runs()?;
            compiler.transmissions()?;
        }
        Ok(compiler)
    }

    pub fn finish(mut self) -> Result<Compiled, Error> {
        let (mut channels, mut meanings) = (BTreeMap::<Link, Channel>::new(), Vec::new());
        for Draft { ends, step, link, share } in self.drafts {
            let name = format!("message{}", channels.len());
            let channel = link.map(|link| *channels.entry(link).or_insert_with(|| self.net.channel(name)));
            let mut edge = self.net.edge(ends.0, ends.1).when(step.guard);
            for clock in step.resets.iter().chain([&Timer::Gap]).filter_map(|timer| self.clocks.get(timer)) {
                edge = edge.reset(*clock);
            }
            // A pass of a role with no main part is ready at time zero, which starts nothing.
            let begins = (!matches!(share, Share::Deed(Deed { act: Act::Repeat, .. }))).then_some(&(Flag::Begun, 1));
            for (flag, value) in step.sets.iter().chain(begins) {
                if let Some(int) = self.ints.get(flag) {
                    edge = edge.set(*int, *value);
                }
            }
            if let Share::Deed(deed) = &share {
                edge = edge.label(deed.to_string());
            }
            match channel {
                Some(channel) if matches!(share, Share::Deed(_)) => edge.send(channel),
                Some(channel) => edge.receive(channel),
                None => edge,
            };
            meanings.push((share, step.claims));
        }
        let network = self.net.build().map_err(|error| Error::new(format!("the scenario is too large: {error}")))?;
        Ok(Compiled {
            cast: self.cast.clone(),
            network,
            automata: self.automata,
            unfinished: self.unfinished,
            meanings,
        })
    }

    fn draft(&mut self, ends: (Location, Location), step: Move, link: Option<Link>, share: Share) {
        self.drafts.push(Draft { ends, step, link, share });
    }

    fn poll(&self) -> Result<(), Error> {
        spend(self.budget, 0, self.tree.nodes.len() + self.drafts.len())
    }

    fn location(&self, node: NodeId) -> Location {
        self.locations[node.index()]
    }

    /// In strict time an event needs an instant of its own, unless it is `due`: it cannot wait any longer.
    fn spaced(&mut self, due: Formula) -> Formula {
        match self.cast.scenario.strict {
            true => Formula::any([!self.is(Flag::Begun), self.clock(Timer::Gap).above(0), due]),
            false => true.into(),
        }
    }
}

impl Compiled {
    /// What the edges of one step do together.
    pub fn deed(&self, edges: &[Edge]) -> Deed {
        let mut shares = edges.iter().map(|edge| &self.meanings[edge.index()].0);
        let Some(Share::Deed(deed)) = shares.next() else { unreachable!("a step lists its sending edge first") };
        match shares.next() {
            Some(Share::Carry(packet)) => Deed { packet: Some(*packet), ..deed.clone() },
            Some(Share::Lose) => Deed { lost: true, ..deed.clone() },
            _ => deed.clone(),
        }
    }

    /// What they take for granted about clock readings.
    pub fn claims<'a>(&'a self, edges: &'a [Edge]) -> impl Iterator<Item = &'a Claim> {
        edges.iter().flat_map(|edge| &self.meanings[edge.index()].1)
    }

    /// A phrase for each run that has not ended.
    pub fn unfinished(&self, state: &zone::State) -> Vec<&str> {
        let locations: Vec<_> = self.automata.iter().filter_map(|&automaton| state.location(automaton)).collect();
        let is_stuck = |actor: &&Unfinished| {
            actor.only_if.as_ref().is_none_or(|senders| senders.iter().any(|at| locations.contains(at)))
        };
        locations
            .iter()
            .filter_map(|at| self.unfinished.get(at))
            .filter(is_stuck)
            .map(|actor| actor.phrase.as_str())
            .collect()
    }
}
