//! The messages that the intruder tries on a run.

use super::knowledge::Knowledge;
use super::term::{Ground, INTRUDER};
use super::{Naive, Run, World};
use protoclock_collections::SortedSet;
use protoclock_model::{Kind, Receive, Term, TermId, ValueId};

/// The most messages tried for one receive.
const MOST_TRIES: usize = 400;

impl Naive<'_> {
    /// The run with each way to fill in what the receive gives it.
    pub(super) fn guesses(&self, world: &World, knowledge: &Knowledge, run: &Run, receive: &Receive) -> Vec<Run> {
        let mut terms = SortedSet::from([Ground::Junk, Ground::Agent(INTRUDER)]);
        knowledge.held.keys().for_each(|held| held.subterms(&mut terms));
        let opened = receive.opens.iter().flat_map(|&(sealed, pattern)| [sealed, pattern]);
        let mut slots = Vec::new();
        [receive.pattern].into_iter().chain(opened).for_each(|pattern| self.slots(pattern, &mut slots));
        let mut runs = vec![run.clone()];
        for slot in slots.into_iter().filter(|slot| !run.bound.contains_key(slot)) {
            let options = match self.tables[slot] {
                Term::Value(value) => self.values_for(world, value, receive.loose.contains(&value), terms.clone()),
                Term::Sealed(part) if matches!(self.tables[part], Term::Power(..)) => {
                    self.elements(knowledge, run, &terms)
                }
                _ => terms.clone(),
            };
            let with = |run: &Run, option: &Ground| {
                self.effort.set(self.effort.get() + 1);
                let mut run = run.clone();
                run.bound.insert(slot, option.clone());
                self.may_build(knowledge, &run, receive.pattern).then_some(run)
            };
            runs = runs
                .iter()
                .flat_map(|run| options.iter().filter_map(move |option| with(run, option)))
                .take(MOST_TRIES)
                .collect();
        }
        runs
    }

    /// Whether the intruder can build each part of a tuple that has been filled in so far.
    fn may_build(&self, knowledge: &Knowledge, run: &Run, pattern: TermId) -> bool {
        match self.tables[pattern] {
            Term::Pair(a, b) => self.may_build(knowledge, run, a) && self.may_build(knowledge, run, b),
            _ => self.evaluate(run, pattern).is_none_or(|part| knowledge.earliest(&part).is_some()),
        }
    }

    fn values_for(
        &self,
        world: &World,
        value: ValueId,
        is_loose: bool,
        mut options: SortedSet<Ground>,
    ) -> SortedSet<Ground> {
        let declared = &self.tables[value];
        let numbers = match (declared.kind, declared.lifetime) {
            (Kind::Counter, _) => 1..=self.most_runs as i32,
            (Kind::Timestamp, _) if self.tables.reads_once => world.now - 1..=world.now + 2,
            (_, Some(lifetime)) => world.now..=world.now + self.time(lifetime),
            (Kind::Timestamp, None) => 0..=1,
            _ => 0..=0,
        };
        options.extend(numbers.map(|number| Ground::Value(declared.kind, None, number)));
        if is_loose {
            let atoms: Vec<_> =
                options.iter().filter(|term| matches!(term, Ground::Value(..) | Ground::Xor(_))).cloned().collect();
            options.extend(atoms.iter().flat_map(|a| atoms.iter().map(|b| a.xor(b))));
        } else if !self.tables.intruder.untyped {
            options.retain(|term| matches!(term, Ground::Value(kind, ..) if *kind == declared.kind));
        }
        options
    }

    /// The elements that exist, and each of those raised to one private key that the intruder has, or to its inverse.
    fn elements(&self, knowledge: &Knowledge, run: &Run, terms: &SortedSet<Ground>) -> SortedSet<Ground> {
        let mut elements: SortedSet<_> = terms.iter().filter(|term| term.is_element()).cloned().collect();
        elements.extend(run.agents.iter().map(|&agent| Ground::public(agent)).chain([Ground::Generator]));
        let keys =
            knowledge.held.keys().filter(|key| matches!(key, Ground::Private(_) | Ground::Value(Kind::Exponent, ..)));
        let own = Ground::Private(INTRUDER);
        let steps: Vec<_> = keys.flat_map(|key| [(key, 1), (key, -1)]).chain([(&own, 1)]).collect();
        let raised = elements.iter().flat_map(|element| steps.iter().map(|&(key, times)| element.raised(key, times)));
        let others = terms.iter().filter(|_| self.tables.intruder.untyped).cloned();
        let one = self.tables.intruder.small_subgroups.then_some(Ground::One);
        raised.chain(elements.iter().cloned()).chain(others).chain(one).collect()
    }

    fn slots(&self, term: TermId, slots: &mut Vec<TermId>) {
        match self.tables[term] {
            Term::Value(_) | Term::Sealed(_) => slots.extend((!slots.contains(&term)).then_some(term)),
            ref other => other.parts().into_iter().for_each(|part| self.slots(part, slots)),
        }
    }
}
