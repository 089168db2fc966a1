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
mod pools;
mod receives;
mod runs;
mod swaps;
mod variables;

use crate::cast::Cast;
use crate::deed::{Act, Deed, Packet};
use crate::limits::spend;
use crate::readings::Claim;
use crate::unfold::{Knowledge, NodeId, Rules, SourceId, Tree};
use hashbrown::HashMap;
use honest::Stage;
use protoclock_base::budget::Budget;
use protoclock_base::error::Error;
use protoclock_base::model::{Action, Instance, Scenario};
use protoclock_collections::{Gather, SortedMap, SortedSet};
use protoclock_zone::InnerBuilder;
use protoclock_zone::{
    self as zone, Automaton, Channel, Clock, Edge, Formula, Int, Location, Network, NetworkBuilder, Swap,
};
use std::collections::VecDeque;
use variables::{Flag, Move, Timer};

/// What a network is for. Without an intruder it makes no difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Goal,
    /// The intruder may fall silent. To other goals that is the same as waiting.
    Deadlock,
    /// A run's refusal of the intruder's message is a step, though it changes nothing.
    Simulation,
}

/// How a run and a transmission meet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Link {
    /// The run sends, after so many earlier transmissions. For a pool, all resends count as the first.
    Launch(SourceId, u16),
    Deliver(SourceId),
    /// A copy in a pool is set aside.
    Shelve(SourceId),
}

/// An edge's share in the meaning of a step.
#[derive(Clone)]
enum Share {
    Deed(Deed),
    /// In a pool, the packet only names the slot.
    Carry(Packet),
    /// A copy of this first transmission is added to those set aside, or taken from them.
    Shelf(Packet),
    Lose,
}

/// An edge, until it is known which of the clocks and integers that it writes are ever read.
struct Draft {
    ends: (Location, Location),
    step: Move,
    link: Option<Link>,
    share: Share,
}

pub(crate) struct Compiler<'a> {
    cast: &'a Cast,
    tree: &'a Tree,
    intruders: Vec<Knowledge<'a>>,
    purpose: Purpose,
    budget: &'a Budget,
    net: NetworkBuilder,
    clocks: SortedMap<Timer, Clock>,
    ints: SortedMap<Flag, Int>,
    /// One for each actor.
    automata: Vec<Automaton>,
    /// For each actor, where it starts.
    starts: Vec<Location>,
    /// One for each node.
    locations: Vec<Location>,
    carriers: SortedMap<Packet, Automaton>,
    stages: SortedMap<(Packet, Stage), Location>,
    /// For each send, the nodes that wait for it.
    waiting: SortedMap<SourceId, SortedSet<NodeId>>,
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
pub struct Compiled {
    pub(crate) cast: Cast,
    pub network: Network,
    /// `None` unless the network is lean.
    pub(crate) swaps: Option<Vec<Swap>>,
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
            clocks: SortedMap::new(),
            ints: SortedMap::new(),
            automata: Vec::new(),
            starts: Vec::new(),
            locations: Vec::new(),
            carriers: SortedMap::new(),
            stages: SortedMap::new(),
            waiting: SortedMap::new(),
            unfinished: HashMap::new(),
            drafts: Vec::new(),
        };
        if compiler.is_lean() {
            compiler.net.see_locations();
        }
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
        let (mut channels, mut meanings) = (SortedMap::<Link, Channel>::new(), Vec::new());
        let first_steps = self.first_steps();
        for Draft { ends, step, link, share } in std::mem::take(&mut self.drafts) {
            let name = format!("message{}", channels.len());
            let channel = link.map(|link| *channels.or_insert_with(link, || self.net.channel(name)));
            let mut edge = self.net.edge(ends.0, ends.1).when(step.guard);
            for clock in step.resets.iter().chain(Some(&Timer::Gap)).filter_map(|timer| self.clocks.get(timer)) {
                edge = edge.reset(*clock);
            }
            // A pass of a role with no main part is ready at time zero, which starts nothing.
            let begins = match &share {
                Share::Deed(Deed { act: Act::Repeat, .. }) => false,
                Share::Deed(Deed { act: Act::Silence, .. }) => true,
                _ => first_steps.as_ref().is_none_or(|sources| sources.contains(&ends.0)),
            };
            for (flag, value) in step.sets.iter().chain(begins.then_some(&(Flag::Begun, 1))) {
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
        let swaps = self.is_lean().then(|| self.swaps(&channels)).transpose()?;
        let network = self.net.build().map_err(|error| Error::new(format!("the scenario is too large: {error}")))?;
        Ok(Compiled {
            cast: self.cast.clone(),
            network,
            swaps,
            automata: self.automata,
            unfinished: self.unfinished,
            meanings,
        })
    }

    /// Whether the network serves only to judge one goal, so that nobody sees its automata.
    fn is_lean(&self) -> bool {
        self.tree.rules == Rules::All
    }

    /// In a lean network, where the first step of all can start. No other has to set [`Flag::Begun`].
    fn first_steps(&self) -> Option<SortedSet<Location>> {
        let (cast, tree) = (self.cast, self.tree);
        let passes =
            tree.ids().filter(|&id| matches!(cast.role(tree[id].actor)[tree[id].state].action, Action::Repeat));
        self.is_lean().then(|| passes.map(|id| self.location(id)).chain(self.starts.iter().copied()).collect())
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
    pub fn instance(&self) -> &Instance {
        &self.cast.instance
    }

    pub fn scenario(&self) -> &Scenario {
        &self.cast.scenario
    }

    /// What each step does. It follows each copy of a message through its pool.
    pub(crate) fn deeds(&self, steps: &[zone::Step]) -> Vec<Deed> {
        let (mut aboard, mut shelves) = (SortedMap::new(), SortedMap::<Packet, VecDeque<_>>::new());
        let deed = |step: &zone::Step| {
            let mut deed = self.deed(step.edges());
            let shares = step.edges().iter().map(|edge| &self.meanings[edge.index()].0).collect_vec();
            deed.packet = match (&deed.act, &shares[..]) {
                (Act::Send(_), [Share::Deed(own), Share::Carry(slot)]) => {
                    aboard.insert(Some(*slot), own.packet);
                    own.packet
                }
                (Act::Send(_), _) => deed.packet,
                (Act::Receive(_) | Act::Refuse(..), [_, Share::Shelf(first)]) => {
                    shelves.or_default(*first).pop_front().flatten()
                }
                _ => aboard.get(&deed.packet).copied().unwrap_or(deed.packet),
            };
            if let (Act::Hold(_), [_, Share::Shelf(first)]) = (&deed.act, &shares[..]) {
                shelves.or_default(*first).push_back(deed.packet);
            }
            deed
        };
        steps.iter().map(deed).collect_vec()
    }

    /// What the edges of one step do together, but for which copy they take from a pool.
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
    pub(crate) fn claims<'a>(&'a self, edges: &'a [Edge]) -> impl Iterator<Item = &'a Claim> {
        edges.iter().flat_map(|edge| &self.meanings[edge.index()].1)
    }

    /// A phrase for each run that has not ended.
    pub fn unfinished(&self, state: &zone::State) -> Vec<&str> {
        let locations = self.automata.iter().filter_map(|&automaton| state.location(automaton)).collect_vec();
        let is_stuck = |actor: &&Unfinished| {
            actor.only_if.as_ref().is_none_or(|senders| senders.iter().any(|at| locations.contains(at)))
        };
        locations
            .iter()
            .filter_map(|at| self.unfinished.get(at))
            .filter(is_stuck)
            .map(|actor| actor.phrase.as_str())
            .collect_vec()
    }
}
