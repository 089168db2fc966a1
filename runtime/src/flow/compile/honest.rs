//! The reliable and the lossy network: an automaton for each transmission.

use super::receives::Route;
use super::variables::{Flag, Move, Timer};
use super::{Compiler, Link, Share};
use crate::error::Error;
use crate::flow::deed::{Act, Deed, Line, Packet};
use crate::flow::unfold::{NodeId, SourceId};
use crate::model::Comparison::AtLeast;
use crate::model::{Action, MessageId, Network};
use crate::trace::Message;
use crate::zone::{Automaton, Formula, Location};
use std::collections::BTreeMap;

/// The parts of a transmission's automaton that do not depend on what it carries.
#[derive(Clone, Copy)]
struct Carrier {
    automaton: Automaton,
    unsent: Location,
    gone: Location,
}

impl Compiler<'_> {
    /// Lists which nodes wait for which sends.
    pub(super) fn match_sends(&mut self) -> Result<(), Error> {
        let (cast, tree) = (self.cast, self.tree);
        for node in &tree.nodes {
            self.poll()?;
            let (Some(parent), Action::Receive(receive)) = (node.parent, &cast.role(node.actor)[node.state].action)
            else {
                continue;
            };
            for source in tree.senders(cast, node, receive.message) {
                if node.message.as_ref() == Some(&tree[source].content) {
                    self.waiting.entry(source).or_default().insert(parent);
                }
            }
        }
        Ok(())
    }

    pub(super) fn honest_routes(&mut self, node: NodeId, id: MessageId, message: &Message) -> Vec<Route> {
        let (cast, tree) = (self.cast, self.tree);
        let route = |source: SourceId| {
            let (step, peer) = (Move::when(self.is_next(node, source)), cast.agent(tree[source].actor).to_string());
            Route { step, link: Some(Link::Deliver(source)), peer, packet: None }
        };
        tree.senders(cast, &tree[node], id).filter(|&source| tree[source].content == *message).map(route).collect()
    }

    /// On a reliable network, a run that waits for several messages of one sender takes them in the order sent.
    fn is_next(&mut self, node: NodeId, source: SourceId) -> Formula {
        let (tree, is_ordered) = (self.tree, self.cast.scenario.network == Network::Reliable);
        let goes_first = |other: SourceId| {
            is_ordered && tree[other].actor == tree[source].actor && tree[other].message < tree[source].message
        };
        let ahead = self.waiting.iter().filter(|&(&other, nodes)| goes_first(other) && nodes.contains(&node));
        let ahead: Vec<_> = ahead.map(|(&other, _)| Flag::Pending(other)).collect();
        !Formula::any(ahead.into_iter().map(|flag| self.is(flag)))
    }

    pub(super) fn transmissions(&mut self) -> Result<(), Error> {
        let (tree, mut carriers) = (self.tree, BTreeMap::new());
        for id in tree.source_ids().filter(|&id| tree[id].leak.is_none()) {
            let (sender, number) = (tree[id].actor, tree[id].message.number());
            for resend in 0..=self.cast.tables[tree[id].message].resend.map_or(0, |(times, _)| times) {
                self.poll()?;
                let packet = Packet { sender, number, resend };
                let carrier = *carriers.entry(packet).or_insert_with(|| {
                    let automaton = self.net.automaton(format!("run{}_message{number}_{resend}", sender.number()));
                    let [unsent, gone] = ["unsent", "gone"].map(|name| self.net.location(automaton, name));
                    Carrier { automaton, unsent, gone }
                });
                self.carry(id, packet, carrier);
            }
        }
        Ok(())
    }

    fn carry(&mut self, id: SourceId, packet: Packet, Carrier { automaton, unsent, gone }: Carrier) {
        let (cast, source) = (self.cast, &self.tree[id]);
        let (written, launch) = (&cast.tables[source.message], Some(Link::Launch(id, packet.resend)));
        let (sender, addressee) = (cast.agent(source.actor), cast.addressee(source.actor, source.message));
        let least = cast.instance.time(written.least_delay).max(cast.distance(sender, addressee));
        let most = written.most_delay.map(|most| cast.instance.time(most));
        let is_out_of_reach = most.is_some_and(|most| most < least);
        if is_out_of_reach || cast.scenario.network == Network::Lossy {
            self.draft((unsent, gone), Move::when(true), launch, Share::Lose);
        }
        if is_out_of_reach {
            return;
        }
        let [flying, held] = ["in flight", "set aside"].map(|name| self.net.location(automaton, name));
        let (flight, carry, deliver) = (Timer::Flight(packet), Share::Carry(packet), Some(Link::Deliver(id)));
        let pending = |step: Move, value| if packet.resend == 0 { step.set(Flag::Pending(id), value) } else { step };
        self.draft((unsent, flying), pending(Move::when(true), 1).reset(flight.clone()), launch, carry.clone());
        self.net.restless_when(flying.into());
        let mut due = false.into();
        if let Some(most) = most {
            let clock = self.clock(flight.clone());
            self.net.invariant(flying, clock.at_most(most));
            due = clock.at_least(most);
        }
        let arrives = self.compare(flight, AtLeast, least).and(self.spaced(due));
        self.draft((flying, gone), pending(Move::when(arrives.clone()), 0), deliver, carry.clone());

        // What comes while no run waits for it is set aside, and handled the moment that one does.
        let mut awaited = Vec::new();
        for node in self.waiting.get(&id).cloned().unwrap_or_default() {
            awaited.push(self.is_at(node).and(self.is_next(node, id)));
        }
        let (is_awaited, gap) = (Formula::any(awaited), self.clock(Timer::Gap));
        self.net.invariant(held, is_awaited.clone().implies(gap.at_most(0)));
        self.draft((held, gone), pending(Move::when(true), 0), deliver, carry);
        let may_take = |&actor: &_| cast.agent(actor) == addressee && cast[actor].role == written.to;
        // With no run of the addressee, the step goes under the sender's.
        let run = cast.ids().find(may_take).unwrap_or(source.actor);
        let line = Line { number: packet.number, peer: sender.to_string(), text: self.text(&source.content) };
        let deed = Deed { packet: Some(packet), ..Deed::new(run, Act::Hold(line)) };
        self.draft((flying, held), Move::when(arrives.and(!is_awaited)), None, Share::Deed(deed));
    }
}
