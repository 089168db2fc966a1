//! Which terms each variable could be the first to show the intruder.
//!
//! Pruning: a variable is a source only for what this analysis finds. The reason is that a variable matters as a
//! source only if the intruder did not know its value before. Then the innermost cipher around the variable, where
//! the role received it, was not built by the intruder. So an honest send has that cipher written out, and the
//! variable's value is the corresponding part of that send: terms written there, or the contents of variables
//! there. Where a sealed part is opened later, that cipher may be around the sealed part, so what lies open in its
//! pattern gets its contents. The analysis is the least fixed point of these rules. Xor lets a role make a term come
//! apart differently, as do untyped powers, so with those any variable may hold anything that a role sends or expects.

use super::template::Move;
use super::Plan;
use crate::terms::{Ref, Tag};
use protoclock_base::model::{Action, StateId};
use protoclock_collections::{Gather, PushAll, SortedSet};

impl Plan {
    pub(super) fn find_contents(&self) -> Vec<Vec<Ref>> {
        let size = self.arena.nodes.len();
        let is_variable = |node: Ref| self.arena[node].tag.is_variable();
        let mut sent = SortedSet::new();
        for output in self.outputs() {
            sent.extend(self.reachable(output.node));
        }
        let mut contents = vec![SortedSet::new(); size];
        if self.has_xor || (self.has_powers && self.tables.intruder.untyped) || !self.pruning.contents {
            let mut all = sent;
            for pattern in self.patterns() {
                all.extend(self.reachable(pattern));
            }
            all.retain(|&node| !is_variable(node));
            (0..size).filter(|&node| is_variable(Ref::new(node))).for_each(|node| contents[node].clone_from(&all));
        } else {
            let mut flows = Vec::new();
            let received: SortedSet<Ref> =
                self.patterns().into_iter().flat_map(|pattern| self.reachable(pattern)).collect();
            for &cipher in received
                .iter()
                .filter(|&&node| self.arena[node].tag.is_cipher() && !self.is_transparent(self.arena[node].tag))
            {
                for &origin in sent.iter().filter(|&&node| !is_variable(node) && self.arena.may_unify(node, cipher)) {
                    self.align(self.arena[cipher].a, self.arena[origin].a, &mut flows);
                }
            }
            for (sealed, pattern) in self.openings() {
                self.align(pattern, sealed, &mut flows);
            }
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &(variable, from) in &flows {
                    let held = if is_variable(from) { contents[from.index()].clone() } else { [from].into() };
                    for node in held.into_iter().filter(|&node| self.can_hold(variable, node)) {
                        changed |= contents[variable.index()].insert(node);
                    }
                }
            }
        }
        let kept = |(variable, held): (usize, SortedSet<Ref>)| {
            held.into_iter().filter(|&node| self.can_hold(Ref::new(variable), node)).collect_vec()
        };
        contents.into_iter().enumerate().map(kept).collect_vec()
    }

    fn can_hold(&self, variable: Ref, node: Ref) -> bool {
        !self.arena.is_given(node)
            && !matches!(self.arena[node].tag, Tag::Pair | Tag::Xor)
            && self.arena.may_unify(variable, node)
    }

    fn receives(&self) -> impl Iterator<Item = &Move> {
        self.tables.role_ids().flat_map(move |role| {
            let is_receive = move |&state: &StateId| matches!(self.tables[role][state].action, Action::Receive(_));
            self.tables[role].state_ids().filter(is_receive).map(move |state| &self[role][state])
        })
    }

    /// Each sealed part that a role opens later, with the pattern that it must then match.
    fn openings(&self) -> impl Iterator<Item = (Ref, Ref)> + '_ {
        self.receives().flat_map(|step| step.equal.iter().copied())
    }

    /// Every pattern that a role matches a message or an old sealed part against.
    fn patterns(&self) -> Vec<Ref> {
        let mut patterns = self.receives().map(|step| step.term).collect_vec();
        patterns.push_all(self.openings().map(|(_, pattern)| pattern));
        patterns
    }

    /// Records what flows into the variables that lie in the open in `pattern`, when it is equal to `sent`.
    fn align(&self, pattern: Ref, sent: Ref, flows: &mut Vec<(Ref, Ref)>) {
        match self.arena[pattern].tag {
            Tag::Any => flows.push_all(self.reachable(sent).into_iter().map(|node| (pattern, node))),
            Tag::Typed(_) | Tag::Element => flows.push((pattern, sent)),
            tag if !self.is_transparent(tag) => {}
            tag if self.arena[sent].tag == tag => {
                self.contents_of(pattern)
                    .zip(self.contents_of(sent))
                    .for_each(|(part, sent)| self.align(part, sent, flows));
            }
            // `sent` is a variable, of whose value the pattern's variables get a part.
            _ => self.contents_of(pattern).for_each(|part| self.align(part, sent, flows)),
        }
    }
}
